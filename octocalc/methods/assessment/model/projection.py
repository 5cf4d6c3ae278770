"""Thompson and Bell's projection of a VPA's recruits under other fishing mortalities.

    N[t+1, a+1] = N[t, a] exp(-Z)      C = N F / Z (1 - exp(-Z))      Y = C W      B = N W
    gain = 100 (scenario yield - reference yield) / reference yield

Source: Jouffre and Caverivière (2005). The first period's numbers and every period's recruits are the
VPA's. Arrays are (..., periods, ages), and leading axes broadcast.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from octocalc.methods.assessment.model.vpa import PlusGroup
from octocalc.numerics.cohort import accumulate
from octocalc.numerics.equations import Array, catch_fraction, survival

_CELLS_AT_ONCE = 60_000  # scenarios are projected in blocks that fit the processor's cache


@dataclass(frozen=True)
class Stock:
    """A VPA's results, and the M and plus-group convention that it was run with."""

    n: Array
    f: Array
    m: Array
    plus_group: PlusGroup = "none"


@dataclass(frozen=True)
class Rules:
    """Scenarios, as factors on the reference F."""

    by_period: Array  # (scenarios, periods): the share of the period that is open, times effort
    by_age: Array  # (scenarios, ages): 0 below the minimum size, else 1


def project(stock: Stock, f: Array) -> Array:
    """Numbers at the start of each period, had the fishing mortality been `f`."""
    alive = survival(f + stock.m)
    n: Array = np.empty(np.broadcast_shapes(alive.shape, stock.n.shape))
    n[..., 0, :], n[..., 0] = stock.n[..., 0, :], stock.n[..., 0]
    for a in range(1, n.shape[-1]):
        n[..., 1:, a] = n[..., :-1, a - 1] * alive[..., :-1, a - 1]
    if stock.plus_group != "none":
        _carry_forward(n, alive)
    if stock.plus_group == "terminal":
        # That convention does not tie the plus group to its past, so it moves in proportion to the pool.
        pool = pooled(stock)[..., -1]
        n[..., -1] *= np.divide(stock.n[..., -1], pool, out=np.ones_like(pool), where=pool > 0)
    return n


def pooled(stock: Stock) -> Array:
    """The VPA's N, with the last age carried forward as a pool of its own survivors and those of the age before."""
    alive = survival(stock.f + stock.m)
    n: Array = np.broadcast_to(stock.n, np.broadcast_shapes(alive.shape, stock.n.shape)).copy()
    n[..., 1:, -1] = n[..., :-1, -2] * alive[..., :-1, -2]
    _carry_forward(n, alive)
    return n


def _carry_forward(n: Array, alive: Array) -> None:
    """Add its own survivors to the last age, which holds those that enter it."""
    pool, carried = (np.moveaxis(x[..., -1], -1, 0) for x in np.broadcast_arrays(n, alive))
    pool = pool.copy()
    accumulate(pool, carried[:-1])
    n[..., -1] = np.moveaxis(pool, 0, -1)


def yearly_yield(stock: Stock, f: Array, worth: Array, rules: Rules, year: ArrayLike) -> Array:
    """Catch times `worth` (weight, or weight x price) as (scenarios, years), for one stock and reference F."""
    block = max(1, _CELLS_AT_ONCE // f.size)
    totals = []
    for first in range(0, len(rules.by_period), block):
        chosen = slice(first, first + block)
        ruled = f * rules.by_period[chosen, :, None] * rules.by_age[chosen, None, :]
        catch = project(stock, ruled) * catch_fraction(ruled, stock.m)
        totals.append(sum_by_year(np.einsum("sta,ta->st", catch, worth), year))
    return np.concatenate(totals)


def gains(yields: Array, reference: Array) -> Array:
    """Percent gain for each year (last axis), then pooled as a ratio of sums; NaN with no reference yield."""
    yields, reference = (np.concatenate([y, y.sum(-1, keepdims=True)], -1) for y in (yields, reference))
    return 100 * (yields - reference) / np.where(reference > 0, reference, np.nan)


def sum_by_year(by_period: Array, year: ArrayLike) -> Array:
    """Sum the last axis within each run of equal `year`."""
    return np.add.reduceat(by_period, np.unique(year, return_index=True)[1], axis=-1)


def mean_by_year(by_period: Array, year: ArrayLike) -> Array:
    """Average the last axis within each run of equal `year`."""
    return sum_by_year(by_period, year) / np.unique(year, return_counts=True)[1]
