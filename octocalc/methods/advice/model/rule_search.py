"""Yield and spawners under many rules at once, when the fleet does not simply obey them.

A rule closes periods, scales effort by x and protects the ages below a first age. With E the mean F over the
ages, o the open share of a period and d the displaced share, the F of a legal age is

    F' = F x o (1 + d sum(E (1 - o)) / sum(E o))          sums over the period's calendar year

An undersized age bears (landed + dead) F', of which only landed F' is yield. The projection is Thompson and
Bell's (projection.py). Rates are per period.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.methods.assessment.model.per_recruit import Recruits, per_recruit
from octocalc.methods.assessment.model.projection import Stock, project, sum_by_year
from octocalc.numerics.cohort import accumulate
from octocalc.numerics.equations import Array, mean_survival, survival

_CELLS_AT_ONCE = 800_000  # in a block of rules: fewer cost more calls, and more outgrow the cache
_MOST_LEVELS = 32  # each takes as much memory as the stock's own tables
# Of one animal of some age at the start of a period: the share that survives, its yield, and what it adds to SPR.
Fate = tuple[Array, Array | None, Array | None]
Fates = Callable[[int, bool], Fate]  # by age, and whether that age is legal
Span = tuple[slice, slice, int]  # some periods, their years, and the periods in each of those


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
    batches = [np.broadcast_to(x, shape).reshape(-1, 1, *shape[-2:]).T for x in tables]
    by_age = np.array(batches, order="C")
    factors = by_period.reshape(-1, *by_period.shape[-2:]).T
    distinct, position = np.unique(firsts, return_inverse=True)
    block = max(1, _CELLS_AT_ONCE // (by_age[0, 0].size * (len(distinct) + len(tables))))
    steady = spawning is not None and spawning.cohorts.last_age == "plus"
    plus_group, spans = stock.plus_group != "none", _spans(fishery.year)
    parts = [
        _followed(by_age[0], plus_group, spans, distinct.tolist(), n_rules, fates)
        for n_rules, fates in _fates_of(factors, block, fishery.response, by_age, steady)
    ]
    yields, spr = (np.concatenate(part, axis=-2)[position] for part in zip(*parts, strict=True))
    batch = slice(None) if len(shape) > 2 else 0
    return yields.transpose(3, 2, 0, 1)[batch], (spr if spawning else spr * np.nan).T[batch]


def _fate(response: Response, by_age: Array, steady: bool, factor: Array, age: int, legal: bool) -> Fate:
    """`by_age` is N, F, M, worth and perhaps SPR per animal, each (ages, periods, 1, batch)."""
    _n, f, m, worth, *spawners = by_age[:, age]
    landed = 1.0 if legal else response.undersized_landed
    dying = 1.0 if legal else landed + response.undersized_dead
    z = m + (f * dying) * factor if dying else m
    if not (landed or spawners):
        return survival(z), None, None
    alive, mean_alive = survival(z), mean_survival(z)
    yield_ = mean_alive * factor * (f * worth * landed) if landed else None
    spr = spawners[0] * mean_alive if spawners else None
    if spr is not None and steady and age == by_age.shape[1] - 1:
        spr /= 1 - alive
    return alive, yield_, spr


def _fates_of(
    factors: Array, block: int, response: Response, by_age: Array, steady: bool
) -> Iterator[tuple[int, Fates]]:
    """Each block's number of rules, and fates. Closures and efforts have few distinct factors, which are looked up."""
    fate = partial(_fate, response, by_age, steady)
    blocks = (factors[:, i : i + block] for i in range(0, factors.shape[1], block))
    levels = np.unique(factors)
    if factors.shape[2] > 1 or len(levels) > min(factors.shape[1] / 2, _MOST_LEVELS):
        yield from ((factor.shape[1], partial(fate, factor)) for factor in blocks)
        return
    known = cache(partial(fate, levels[:, None]))
    first_level = np.arange(len(factors))[:, None] * len(levels)

    def looked_up(places: NDArray[np.intp], age: int, legal: bool) -> Any:
        return tuple(
            x if x is None or x.shape[1] < len(levels) else x.reshape(-1, x.shape[2]).take(places, axis=0)
            for x in known(age, legal)
        )

    for factor in blocks:
        yield factor.shape[1], partial(looked_up, first_level + np.searchsorted(levels, factor[..., 0]))


def _spans(year: NDArray[np.int_]) -> list[Span]:
    """The runs of years that are equally long: whole ones, and perhaps a part at either end."""
    spans, period, first = [], 0, 0
    for steps, run in groupby(np.unique(year, return_counts=True)[1].tolist()):
        years = len(list(run))
        spans.append((slice(period, period + years * steps), slice(first, first + years), steps))
        period, first = period + years * steps, first + years
    return spans


def _followed(
    first_n: Array, plus_group: bool, spans: list[Span], firsts: list[int], n_rules: int, fates: Fates
) -> tuple[Array, Array]:
    """Yield (firsts, years, rules, batch) and SPR (firsts, rules, batch), following every cohort an age at a time.

    `first_n` is the VPA's N. Until a first age is reached, its cohorts are those of the last row, in which every age
    is undersized.
    """
    n_ages, n_periods, _one, batch = first_n.shape
    cohorts = np.empty((len(firsts) + 1, n_periods + n_ages, n_rules, batch))
    yields = np.zeros((len(cohorts), spans[-1][1].stop, n_rules, batch))
    spr, legal = np.zeros_like(yields[:, 0]), 0
    for age, start in enumerate(first_n):
        # Seen from one place earlier, the last age's survivors are in the next period.
        numbers = cohorts[:, n_ages - age :][:, :n_periods]
        if age == 0:
            numbers[-1] = start
        numbers[:, 0] = start[0]
        if age in firsts:
            numbers[legal], yields[legal], spr[legal] = numbers[-1], yields[-1], spr[-1]
            legal += 1
        groups = [(slice(legal), True)] * bool(legal) + [(slice(-1, None), False)] * (legal < len(firsts))
        for rows, is_legal in groups:
            n, (alive, yield_, spawning) = numbers[rows], fates(age, is_legal)
            if spawning is not None:
                spr[rows] += np.einsum("ftrb,trb->frb", n, spawning)
            if age == n_ages - 1 and plus_group:
                accumulate(n.swapaxes(0, 1), alive[:-1, None])
            if yield_ is not None:
                _add_by_year(yields[rows], n, yield_, spans)
            if age < n_ages - 1:
                n *= alive
    return yields[:-1], spr[:-1]


def _add_by_year(totals: Array, n: Array, per_animal: Array, spans: list[Span]) -> None:
    for periods, years, steps in spans:
        shape = (-1, steps, *n.shape[2:])
        factors = n[:, periods].reshape(len(n), *shape), per_animal[periods].reshape(shape)
        totals[:, years] += np.einsum("fysrb,ysrb->fyrb", *factors)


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
