"""A closure that is already in force: finding it, and the F that reopening might bring."""

import numpy as np
from numpy.typing import NDArray

from octocalc.numerics.equations import Array

_EMPTY = 1e-3  # of the mean period: a few stray animals do not open a month


def always_closed(values: Array, step: NDArray[np.int_]) -> list[int]:
    """The months or quarters (`step`, from 1) that are empty in every year of (periods, ages) catches or F."""
    totals = values.sum(axis=1)
    empty = totals <= _EMPTY * totals.mean()
    return [s for s in np.unique(step).tolist() if empty[step == s].all() and not empty.all()]


def reopened(f: Array, closed: NDArray[np.bool_]) -> Array:
    """(..., periods, ages) F, with the `closed` periods on a line between the open ones on each side.

    This is an extrapolation: the data say nothing of how hard those months would be fished.
    """
    t, fished = np.arange(len(closed)), np.flatnonzero(~closed)
    place = np.interp(t, fished, np.arange(len(fished)))
    share = (place % 1)[:, None]
    before, after = fished[np.floor(place).astype(int)], fished[np.ceil(place).astype(int)]
    return f[..., before, :] * (1 - share) + f[..., after, :] * share
