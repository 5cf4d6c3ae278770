"""Catch curves, and the selection ogive of their rising limb (Pauly 1984, in Sparre and Venema 1998).

    ln(C / dt) = intercept - Z t            over the classes that are fully fished
    S = C / (dt exp(intercept - Z t))       ln(1 / S - 1) = T1 - T2 t,  over the classes before them

t is a class's middle age, and dt the time spent in it. Z is per unit of t.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from octocalc.numerics.equations import Array

FEWEST_POINTS = 3


@dataclass(frozen=True)
class Line:
    z: float
    intercept: float
    se: float
    r2: float
    points: int

    def at(self, ages: Array) -> Array:
        return self.intercept - self.z * ages

    def margin(self, level: float) -> float:
        """Half the width of Z's interval."""
        from scipy.special import stdtrit

        return self.se * float(stdtrit(self.points - 2, (1 + level) / 2))


@dataclass(frozen=True)
class Selection:
    """`linear` if it was fitted as a straight line of logits."""

    t1: float
    t2: float
    linear: bool

    def at(self, ages: Array) -> Array:
        return np.exp(-np.logaddexp(0, self.t1 - self.t2 * ages))

    def age(self, share: ArrayLike) -> Array:
        return (self.t1 + np.log(share) - np.log1p(np.negative(share))) / self.t2


def fit_line(ages: Array, logs: Array) -> Line:
    x, y = ages - ages.mean(), logs - logs.mean()
    z = -(x @ y) / (x @ x)
    left = ((y + z * x) ** 2).sum()
    se = np.sqrt(left / max(len(x) - 2, 1) / (x @ x))
    return Line(z, logs.mean() + z * ages.mean(), se, 1 - left / (y @ y), len(x))


def fit_selection(ages: Array, shares: Array) -> Selection | None:
    """None if the shares do not rise. One of 0, or of 1 or more, has no logit: then the shares themselves are fitted."""
    from scipy.optimize import least_squares

    inside = (shares > 0) & (shares < 1)
    if inside.sum() < 2:
        return None
    line = fit_line(ages[inside], np.log(1 / shares[inside] - 1))
    found = Selection(line.intercept, line.z, True)
    if not inside.all():
        fit = least_squares(lambda x: Selection(x[0], x[1], False).at(ages) - shares, [found.t1, found.t2])
        found = Selection(fit.x[0], fit.x[1], False)
    return found if found.t2 > 0 else None
