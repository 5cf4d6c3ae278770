"""Yield and spawners under many rules at once, when the fleet does not simply obey them.

A rule closes periods, scales effort by x and protects the ages below a first age. With E the mean F over the
ages, o the open share of a period and d the displaced share, the F of a legal age is

    F' = F x o (1 + d sum(E (1 - o)) / sum(E o))          sums over the period's calendar year

An undersized age bears (landed + dead) F', of which only landed F' is yield. The projection is Thompson and
Bell's (projection.py). Rates are per period.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.methods.assessment.model.per_recruit import Recruits, per_recruit
from octocalc.methods.assessment.model.projection import Stock, project, sum_by_year
from octocalc.numerics.cohort import accumulate
from octocalc.numerics.equations import Array, mean_survival, survival

_CELLS_AT_ONCE = 8_000  # rules are projected in blocks that fit the processor's cache
_MOST_LEVELS = 32  # each takes as much memory as the stock's own tables
# Of one animal of some age at the start of a period: the share that survives, its yield, and what it adds to SPR.
Fate = tuple[Array, Array | None, Array | None]
Fates = Callable[[int, bool], Fate]  # by age, and whether that age is legal


@dataclass(frozen=True)
class Response:
    """What the fleet does, as shares. All zero is the papers' full compliance."""

    displaced: float = 0.0  # of the closed periods' effort, which moves to the open ones
    undersized_landed: float = 0.0  # of the F that undersized animals would have borne
    undersized_dead: float = 0.0  # of the same F: killed, but not landed


@dataclass(frozen=True)
class Fishery:
    """A stock, its reference F, and what a caught animal is worth, as (periods, ages) or a batch of them."""

    stock: Stock
    f: Array
    worth: Array
    year: NDArray[np.int_]
    response: Response = Response()


@dataclass(frozen=True)
class Spawning:
    """The cohorts whose SPR counts, and the periods in which they recruit."""

    cohorts: Recruits
    recruited: NDArray[np.int_]


def effort_by_period(fishery: Fishery, open_share: Array, effort: Array) -> Array:
    """The factor on F, (..., rules, periods), once the displaced effort has moved to the open periods."""
    factor = open_share * effort[:, None]
    if not fishery.response.displaced:
        return factor
    usual = fishery.f.mean(axis=-1)[..., None, :]
    kept, lost = (sum_by_year(usual * share, fishery.year) for share in (open_share, 1 - open_share))
    moved = fishery.response.displaced * np.divide(lost, kept, out=np.zeros_like(lost), where=kept > 0)
    return factor * (1 + moved[..., fishery.year - fishery.year[0]])


def under_size_limit(legal: Array, first: int, response: Response) -> tuple[Array, Array]:
    """The F that kills and the F that lands, when the columns before `first` are undersized."""
    small = np.arange(legal.shape[-1]) < first
    landed = legal * np.where(small, response.undersized_landed, 1)
    return landed + legal * small * response.undersized_dead, landed


def outcomes(
    fishery: Fishery, by_period: Array, firsts: Sequence[int], spawning: Spawning | None = None
) -> tuple[Array, Array]:
    """Yield (..., rules, firsts, years) and SPR (..., rules, firsts) by row of `by_period` and first legal column.

    A leading axis is the stock's batch, if it has one.
    """
    stock, shape = fishery.stock, fishery.stock.n.shape
    worth = np.array(np.broadcast_to(fishery.worth, shape))
    if stock.plus_group == "terminal":  # the plus group moves in proportion to a pool of survivors
        pool = project(replace(stock, plus_group="dynamic"), stock.f)[..., -1]
        worth[..., -1] *= np.divide(stock.n[..., -1], pool, out=np.ones_like(pool), where=pool > 0)
    tables = [stock.n, fishery.f, stock.m, worth, *([_spr_per_animal(stock, spawning)] if spawning else [])]
    batches = [np.broadcast_to(x, shape).reshape(-1, *shape[-2:]).transpose(2, 0, 1) for x in tables]
    by_age = np.array(batches, order="C")
    factors = by_period.reshape(-1, *by_period.shape[-2:]).swapaxes(0, 1)
    distinct, position = np.unique(firsts, return_inverse=True)
    block = max(1, _CELLS_AT_ONCE // by_age[0, 0].size)
    steady = spawning is not None and spawning.cohorts.last_age == "plus"
    blocks = [factors[i : i + block] for i in range(0, len(factors), block)]
    each = zip(blocks, _fates_of(blocks, fishery.response, by_age, steady), strict=True)
    parts = [_followed(fishery, by_age[0], len(own), distinct.tolist(), fates) for own, fates in each]
    yields, spr = (np.concatenate(part, axis=1)[position].swapaxes(0, 2) for part in zip(*parts, strict=True))
    batch = slice(None) if len(shape) > 2 else 0
    return yields[batch], (spr if spawning else spr * np.nan)[batch]


def _fate(response: Response, by_age: Array, steady: bool, factor: Array, age: int, legal: bool) -> Fate:
    """`by_age` is N, F, M, worth and perhaps SPR per animal, each (ages, batch, periods)."""
    _n, f, m, worth, *spawners = by_age[:, age]
    landed = 1.0 if legal else response.undersized_landed
    dying = 1.0 if legal else landed + response.undersized_dead
    z = m + (f * dying) * factor if dying else m
    alive, mean_alive = survival(z), mean_survival(z)
    yield_ = mean_alive * factor * (f * worth * landed) if landed else None
    spr = spawners[0] * mean_alive if spawners else None
    if spr is not None and steady and age == by_age.shape[1] - 1:
        spr /= 1 - alive
    return alive, yield_, spr


def _fates_of(blocks: list[Array], response: Response, by_age: Array, steady: bool) -> Iterator[Fates]:
    """For each block of factors. Closures and efforts have few distinct ones, whose fates are then looked up."""
    fate, shape = partial(_fate, response, by_age, steady), by_age.shape[2:]
    levels = np.unique(np.concatenate(blocks))
    if len(levels) > min(sum(map(len, blocks)) / 2, _MOST_LEVELS):
        yield from (partial(fate, factor) for factor in blocks)
        return
    known = cache(partial(fate, levels[:, None, None]))
    cells = np.arange(math.prod(shape)).reshape(shape)

    def looked_up(places: NDArray[np.intp], age: int, legal: bool) -> Any:
        return tuple(x if x is None or x.shape == shape else x.take(places) for x in known(age, legal))

    for factor in blocks:
        yield partial(looked_up, np.searchsorted(levels, factor) * cells.size + cells)


def _followed(
    fishery: Fishery, first_n: Array, n_rules: int, firsts: list[int], fates: Fates
) -> tuple[Array, Array]:
    """Yield (firsts, rules, batch, years) and SPR (firsts, rules, batch), following every cohort an age at a time.

    `first_n` is the VPA's N, (ages, batch, periods). Until a first age is reached, its cohorts are those of the last
    row, in which every age is undersized.
    """
    n_ages, shape = len(first_n), (len(firsts) + 1, n_rules, *first_n.shape[1:])
    # Each row is one run of memory. Seen from one place earlier, its survivors are in the next period.
    size = math.prod(shape[1:])
    cohorts, yields, scratch = np.empty((shape[0], size + n_ages)), np.zeros(shape), np.empty(shape)
    spr, legal = np.zeros(shape[:-1]), 0
    for age, start in enumerate(first_n):
        numbers = cohorts[:, n_ages - age :][:, :size].reshape(shape)
        if age == 0:
            numbers[-1] = start
        numbers[..., 0] = start[:, 0]
        if age in firsts:
            numbers[legal], yields[legal], spr[legal] = numbers[-1], yields[-1], spr[-1]
            legal += 1
        groups = [(slice(legal), True)] * bool(legal) + [(slice(-1, None), False)] * (legal < len(firsts))
        for rows, is_legal in groups:
            n, (alive, yield_, spawning) = numbers[rows], fates(age, is_legal)
            if spawning is not None:
                spr[rows] += np.einsum("...t,...t->...", n, spawning)
            if age == n_ages - 1 and fishery.stock.plus_group != "none":
                carried = np.broadcast_to(alive, shape[1:]).copy()
                carried[..., -1] = 0  # the next place in memory is another rule's or stock's
                accumulate(n.reshape(-1, size), carried.ravel()[:-1], shape[-1])
            if yield_ is not None:
                yields[rows] += np.multiply(n, yield_, out=scratch[rows])
            if age < n_ages - 1:
                n *= alive
    return sum_by_year(yields[:-1], fishery.year), spr[:-1]


def _spr_per_animal(stock: Stock, spawning: Spawning) -> Array:
    """What one animal of each period and age adds to the pooled SPR, as (batch, periods, ages)."""
    cohorts, n = spawning.cohorts, stock.n.reshape(-1, *stock.n.shape[-2:])
    recruits = n[:, spawning.recruited, 0] * per_recruit(cohorts, 0.0).ssb[:, None]
    share = np.divide(cohorts.share, recruits, out=np.zeros_like(recruits), where=recruits > 0)
    ages, table = np.arange(n.shape[-1]), np.zeros_like(n)
    table[:, spawning.recruited[:, None] + ages, ages] = cohorts.weight * cohorts.maturity * share[..., None]
    return table.reshape(stock.n.shape)


def frontier(gain: Array, spr: Array) -> NDArray[np.intp]:
    """The rules that no other beats on both gain and SPR, by rising SPR."""
    order = np.lexsort((-gain, -spr))
    best_so_far = np.maximum.accumulate(gain[order])
    return order[np.concatenate([[True], np.diff(best_so_far) > 0])][::-1]
