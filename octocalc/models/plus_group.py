"""The dynamic plus group, which carries its own survivors forward.

    N[t+1, +] = N[t, last true age] exp(-Z) + N[t, +] exp(-Z),      F[t, +] = ratio F[t, last true age]

Run backwards, this fixes the numbers at the last true age, so no other terminal F is needed there.
"""

import numpy as np
from numpy.typing import NDArray

from octocalc.models.cohort import Method, fishing_mortality, share_of_pool
from octocalc.models.equations import Array, survival


def linked_periods(fished: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Periods with a catch in both the plus group and the last true age, whose F can so be tied."""
    return fished[:, -2] & fished[:, -1]


def run_back(
    n_end: Array, end: int, catch: Array, m: Array, ratio: Array, method: Method
) -> tuple[Array, Array]:
    """N and F of the last two columns before period `end`, where the plus group numbers `n_end`.

    `catch` and `m` are (batch, periods, ages); the results are (batch, end, 2).
    """
    linked = linked_periods(catch.max(axis=0) > 0)
    f_ratio = np.stack([np.ones_like(ratio), ratio])
    n, f = np.empty((2, len(catch), end, 2))
    pooled = n_end
    for t in range(end - 1, -1, -1):
        caught, natural = catch[:, t, -2:].T, m[:, t, -2:].T
        if linked[t]:
            shares = share_of_pool(pooled, caught, natural, f_ratio, method)
        else:
            shares = _shares_without_catch(catch, linked, t)
        f_now = fishing_mortality(pooled * shares, caught, natural, method)
        n_now = pooled * shares / survival(f_now + natural)
        n[:, t], f[:, t], pooled = n_now.T, f_now.T, n_now[1]
    return n, f


def _shares_without_catch(catch: Array, linked: NDArray[np.bool_], t: int) -> Array:
    """In a closed period, the two groups stand as their catches did when they were last fished."""
    share = np.full(len(catch), 0.5)
    earlier = np.flatnonzero(linked[:t])
    if len(earlier):
        age_then = catch.shape[2] - 2 - (t - earlier[-1])
        if age_then >= 0:
            then = catch[:, earlier[-1], age_then:]
            share = np.where(then[:, 0] > 0, then[:, 0] / then.sum(axis=1), share)
    return np.stack([share, 1 - share])
