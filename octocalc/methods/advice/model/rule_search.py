"""Yield and spawners under many rules at once, when the fleet does not simply obey them.

A rule closes periods, scales effort by x and protects the ages below a first age. With E the mean F over the
ages, o the open share of a period and d the displaced share, the F of a legal age is

    F' = F x o (1 + d sum(E (1 - o)) / sum(E o))          sums over the period's calendar year

An undersized age bears (landed + dead) F', of which only landed F' is yield. The projection is Thompson and
Bell's (projection.py). Rates are per period.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.methods.assessment.model.per_recruit import Recruits, per_recruit
from octocalc.methods.assessment.model.projection import Stock, project, sum_by_year
from octocalc.numerics.equations import Array, mean_survival, survival

_CELLS_AT_ONCE = 8_000  # rules are projected in blocks that fit the processor's cache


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
    by_age = np.array([np.broadcast_to(x, shape).reshape(-1, 1, *shape[-2:]).T for x in tables], order="C")
    factors = by_period.reshape(-1, *by_period.shape[-2:]).T
    distinct, position = np.unique(firsts, return_inverse=True)
    block = max(1, _CELLS_AT_ONCE // by_age[0, 0].size)
    steady = spawning is not None and spawning.cohorts.last_age == "plus"
    parts = [
        _followed(fishery, by_age, factors[:, i : i + block].copy(), distinct.tolist(), steady)
        for i in range(0, factors.shape[1], block)
    ]
    yields, spr = (np.concatenate(part, axis=-2)[position] for part in zip(*parts, strict=True))
    batch = slice(None) if len(shape) > 2 else 0
    return yields.transpose(3, 2, 0, 1)[batch], (spr.T if spawning else spr.T * np.nan)[batch]


def _followed(
    fishery: Fishery, by_age: Array, factor: Array, firsts: list[int], steady: bool
) -> tuple[Array, Array]:
    """Yield (firsts, years, rules, batch) and SPR (firsts, rules, batch), following every cohort an age at a time.

    `by_age` is N, F, M, worth and perhaps SPR per animal, each (ages, periods, 1, batch). Until a first age is
    reached, its cohorts are those of the last row, in which every age is undersized.
    """
    response, (n_ages, n_periods, _one, batch) = fishery.response, by_age.shape[1:]
    cohorts = np.empty((len(firsts) + 1, n_periods + n_ages - 1, factor.shape[1], batch))
    cohorts[-1] = np.concatenate([by_age[0, :0:-1, 0], by_age[0, 0]])
    yields = np.zeros((len(firsts) + 1, n_periods, *cohorts.shape[2:]))
    spr, legal = np.zeros_like(yields[:, 0]), 0
    for age, (_n, f, m, worth, *spawners) in enumerate(by_age.swapaxes(0, 1)):
        if age in firsts:
            cohorts[legal], yields[legal], spr[legal] = cohorts[-1], yields[-1], spr[-1]
            legal += 1
        fates = [(slice(legal), 1.0, 1.0)] * bool(legal)
        if legal < len(firsts):
            landed = response.undersized_landed
            fates.append((slice(-1, None), landed + response.undersized_dead, landed))
        fishing, last = f * factor, age == n_ages - 1
        for rows, dying, landed in fates:
            n = cohorts[rows, n_ages - 1 - age :][:, :n_periods]
            z = m + (fishing if dying == 1 else fishing * dying if dying else 0)
            alive, mean_alive = survival(z), mean_survival(z)
            for share in spawners:
                share = share * mean_alive / (1 - alive) if last and steady else share * mean_alive
                spr[rows] += np.einsum("ktrb,trb->krb", n, share)
            if last and fishery.stock.plus_group != "none":
                for t in range(1, n_periods):
                    n[:, t] += n[:, t - 1] * alive[t - 1]
            if landed:
                yields[rows] += n * (mean_alive * fishing * (worth * landed))
            n *= alive
    starts = np.unique(fishery.year, return_index=True)[1]
    return np.stack([year.sum(axis=1) for year in np.split(yields[:-1], starts[1:], axis=1)], axis=1), spr[
        :-1
    ]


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
