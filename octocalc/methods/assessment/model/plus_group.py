"""The dynamic plus group, which carries its own survivors forward.

    N[t+1, +] = N[t, last true age] exp(-Z) + N[t, +] exp(-Z),      F[t, +] = ratio F[t, last true age]

Run backwards, this fixes the numbers at the last true age, so no other terminal F is needed there.
"""

import numpy as np
from numpy.typing import NDArray

from octocalc.numerics.cohort import Method, fishing_mortality, pool_numbers, share_of_pool
from octocalc.numerics.equations import Array, survival


def linked_periods(fished: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Periods with a catch in both the plus group and the last true age, whose F can so be tied."""
    return fished[:, -2] & fished[:, -1]


def run_back(
    n_end: Array, end: int, catch: Array, m: Array, ratio: Array, method: Method, near: Array | None = None
) -> tuple[Array, Array]:
    """N and F of the last two columns before period `end`, where the plus group numbers `n_end`.

    `catch` and `m` are (batch, periods, ages); the results are (batch, end, 2). An F `near` the answer saves steps.
    """
    linked = linked_periods(catch.max(axis=0) > 0)
    f_ratio = np.stack([np.ones_like(ratio), ratio])
    caught, natural = (np.ascontiguousarray(x[:, :end, -2:].T) for x in (catch, m))
    n, f = np.empty((2, *caught.shape))
    pooled, t = n_end, end - 1
    while t >= 0:
        if linked[t]:
            first = int(np.flatnonzero(~linked[:t]).max(initial=-1)) + 1
            run = np.s_[:, first : t + 1]
            start = None if near is None else near.T[run][0]
            n[run], f[run] = pool_numbers(pooled, caught[run], natural[run], f_ratio[:, None], method, start)
        else:
            first, last_fished = t, max(np.flatnonzero(linked[:t]).tolist(), default=None)
            survivors = pooled * _shares_without_catch(pooled, catch, m, ratio, method, t, last_fished)
            f[:, t] = fishing_mortality(survivors, caught[:, t], natural[:, t], method)
            n[:, t] = survivors / survival(f[:, t] + natural[:, t])
        pooled, t = n[1, first], first - 1
    return n.T, f.T


def _shares_without_catch(
    pooled: Array, catch: Array, m: Array, ratio: Array, method: Method, t: int, last_fished: int | None
) -> Array:
    """In a closed period, split the pool as if all its cohorts had been tied when they were last fished."""
    n_ages = catch.shape[2]
    share = np.full(len(catch), 0.5)
    if last_fished is not None and (youngest := n_ages - 2 - (t - last_fished)) >= 0:
        ages, steps = np.arange(youngest, n_ages), np.arange(1, t - last_fished + 1)
        since = m[:, last_fished + steps, np.minimum(ages[:, None] + steps, n_ages - 1)].sum(axis=2)
        f_ratio = np.where(ages[:, None] == n_ages - 1, ratio, 1.0)
        caught = (catch[:, last_fished, ages] * survival(since)).T
        entering = share_of_pool(pooled, caught, m[:, last_fished, ages].T, f_ratio, method)[0]
        share = np.where(entering > 0, entering, share)
    return np.stack([share, 1 - share])


def shares_by_age(entering: Array, alive: Array, known: Array) -> Array:
    """The share of each age in a pool whose ages are all fished alike, as (periods, ages).

    `entering` is the share that is new in each period, and `alive` the pool's survival. A period whose row of
    `known` has no NaN keeps it; the others inherit the ages of the period before, or of a steady state.
    """
    shares = known.copy()
    before = alive[0] ** np.arange(known.shape[1])
    before[-1] /= 1 - alive[0]
    for t in range(len(shares)):
        older = np.append(before[:-2], before[-2:].sum())
        expected = np.append(entering[t], (1 - entering[t]) * older / older.sum())
        given = int(np.isfinite(known[t]).sum()) - 1  # the last age given holds all the older ones too
        rest = expected[given:] + 1e-12
        shares[t, given:] = known[t, given] * rest / rest.sum()
        before = shares[t] if shares[t].any() else expected
    return shares
