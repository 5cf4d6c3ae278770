"""What effort, an index or a closed season says of rival hypotheses.

Each gives residuals under each hypothesis's VPA, on a log scale:

    effort   mean F over effort, which is constant if catchability is
    index    the index over what it measures in the VPA
    closure  how much harder the old are fished than the young just after a closure, against other periods.
             A closure leaves more old animals, the more so the higher F is; a VPA with the wrong F reads
             that as a change of target.

With S the sum of their squares, the likelihood is S^(-n / 2). Neighbouring months err together, and every hypothesis
is somewhat wrong, so n counts years, not months.
"""

import numpy as np
from numpy.typing import NDArray

from octocalc.numerics.equations import Array


def from_ratios(ratios: Array, series: NDArray[np.intp]) -> Array:
    """Residuals from (hypotheses, values) ratios that should be constant within each series."""
    usable = (np.isfinite(ratios) & (ratios > 0)).all(axis=0)
    logs, series = np.log(ratios[:, usable]), series[usable]
    for one in np.unique(series):
        logs[:, series == one] -= logs[:, series == one].mean(axis=1, keepdims=True)
    return logs


def from_closures(f: Array, closed: NDArray[np.bool_]) -> Array:
    """Residuals for the periods that follow a `closed` one, from (hypotheses, periods, ages) F on well-fished ages."""
    usable = (f > 0).all(axis=(0, 2)) & ~closed
    after = np.append(False, closed[:-1])[usable]
    if after.all():
        return np.empty((len(f), 0))
    slope = np.log(f[:, usable]) @ (np.arange(f.shape[2]) - (f.shape[2] - 1) / 2)
    return slope[:, after] - slope[:, ~after].mean(axis=1, keepdims=True)


def updated(weights: Array, residuals: Array, years: int) -> Array:
    """The weights, times the likelihood of (hypotheses, values) residuals. NaN if there are too few."""
    if residuals.shape[1] < 3:
        return weights * np.nan
    squares = np.maximum((residuals**2).sum(axis=1), 1e-20)
    weights = weights * (squares / squares.min()) ** (-min(years, residuals.shape[1]) / 2)
    return weights / weights.sum()
