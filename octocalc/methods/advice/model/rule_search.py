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

from octocalc.methods.assessment.model.per_recruit import Recruits, along_cohorts, per_recruit
from octocalc.methods.assessment.model.projection import Stock, project, sum_by_year
from octocalc.numerics.equations import Array, mean_survival

_CELLS_AT_ONCE = 24_000  # rules are projected in blocks that fit the processor's cache
_UNDERFLOW = 1e-200


@dataclass(frozen=True)
class Response:
    """What the fleet does, as shares. All zero is the papers' full compliance."""

    displaced: float = 0.0  # of the closed periods' effort, which moves to the open ones
    undersized_landed: float = 0.0  # of the F that undersized animals would have borne
    undersized_dead: float = 0.0  # of the same F: killed, but not landed


@dataclass(frozen=True)
class Fishery:
    """One stock, its reference F, and what a caught animal is worth, as (periods, ages)."""

    stock: Stock
    f: Array
    worth: Array
    year: NDArray[np.int_]
    response: Response = Response()


@dataclass(frozen=True)
class Spawning:
    """The cohorts whose SPR counts (one batch member), and the periods in which they recruit."""

    cohorts: Recruits
    recruited: NDArray[np.int_]


def effort_by_period(fishery: Fishery, open_share: Array, effort: Array) -> Array:
    """The factor on F, (rules, periods), once the displaced effort has moved to the open periods."""
    factor = open_share * effort[:, None]
    if not fishery.response.displaced:
        return factor
    usual = fishery.f.mean(axis=-1)
    kept, lost = (sum_by_year(usual * share, fishery.year) for share in (open_share, 1 - open_share))
    moved = fishery.response.displaced * np.divide(lost, kept, out=np.zeros_like(lost), where=kept > 0)
    return factor * (1 + moved[:, fishery.year - fishery.year[0]])


def under_size_limit(legal: Array, first: int, response: Response) -> tuple[Array, Array]:
    """The F that kills and the F that lands, when the columns before `first` are undersized."""
    small = np.arange(legal.shape[-1]) < first
    landed = legal * np.where(small, response.undersized_landed, 1)
    return landed + legal * small * response.undersized_dead, landed


def outcomes(
    fishery: Fishery, by_period: Array, firsts: Sequence[int], spawning: Spawning | None = None
) -> tuple[Array, Array]:
    """Yield (rules, firsts, years) and SPR (rules, firsts) for each row of `by_period` and first legal column."""
    block = max(1, _CELLS_AT_ONCE // fishery.f.size)
    parts = []
    for start in range(0, len(by_period), block):
        legal = fishery.f * by_period[start : start + block, :, None]
        parts.append(
            _spliced(fishery, legal, firsts, spawning) or _one_by_one(fishery, legal, firsts, spawning)
        )
    yields, ssb = (np.concatenate(part, axis=1).swapaxes(0, 1) for part in zip(*parts, strict=True))
    unfished = per_recruit(spawning.cohorts, 0.0).ssb[0] if spawning else np.nan
    return sum_by_year(yields, fishery.year), ssb / unfished


def _one_by_one(
    fishery: Fishery, legal: Array, firsts: Sequence[int], spawning: Spawning | None
) -> tuple[Array, Array]:
    """Yield by period and SSB per recruit, with a projection for each first age."""
    stock = fishery.stock
    yields, ssb = np.empty((len(firsts), *legal.shape[:2])), np.zeros((len(firsts), len(legal)))
    for i, first in enumerate(firsts):
        f, landed = under_size_limit(legal, first, fishery.response)
        yields[i] = (project(stock, f) * mean_survival(f + stock.m) * landed * fishery.worth).sum(axis=-1)
        if spawning:
            cohorts = replace(spawning.cohorts, f=along_cohorts(f, spawning.recruited))
            ssb[i] = per_recruit(cohorts, 1.0).ssb
    return yields, ssb


def _spliced(
    fishery: Fishery, legal: Array, firsts: Sequence[int], spawning: Spawning | None
) -> tuple[Array, Array] | None:
    """The same from two projections, one with every age legal and one with none; None where that cannot be.

    A cohort follows the second until its first legal age. From there it follows the first, scaled by the
    ratio of the two at that age. A plus group mixes cohorts, so it cannot be spliced.
    """
    stock, response = fishery.stock, fishery.response
    if stock.plus_group != "none" or (spawning and spawning.cohorts.last_age == "plus"):
        return None
    dying = response.undersized_landed + response.undersized_dead
    small = legal * dying if dying else np.zeros_like(legal[:1])
    n_legal, n_small = project(stock, legal), project(stock, small)
    if ((n_legal < _UNDERFLOW) & (n_small > 0)).any():
        return None
    ratio = np.moveaxis(n_small / np.maximum(n_legal, _UNDERFLOW), -1, 0).copy()
    mean_legal, mean_small = (
        n_legal * mean_survival(legal + stock.m),
        n_small * mean_survival(small + stock.m),
    )

    def splice(if_legal: Array, if_small: Array) -> Array:
        total = np.empty((len(firsts), *legal.shape[:2]))
        by_age, n_periods = np.moveaxis(if_legal, -1, 0).copy(), legal.shape[1]
        for i, first in enumerate(firsts):
            total[i] = if_small[..., :first].sum(axis=-1)
            for lag, amount in enumerate(by_age[first:]):
                total[i, :, :lag] += amount[:, :lag]  # already legal in the first period
                total[i, :, lag:] += amount[:, lag:] * ratio[first, :, : max(n_periods - lag, 0)]
        return total

    landed = legal * fishery.worth
    yields = splice(mean_legal * landed, mean_small * landed * response.undersized_landed)
    if spawning is None:
        return yields, np.zeros(yields.shape[:2])
    per_animal = _ssb_per_animal(stock, spawning)
    return yields, splice(mean_legal * per_animal, mean_small * per_animal).sum(axis=-1)


def _ssb_per_animal(stock: Stock, spawning: Spawning) -> Array:
    """What one animal of each period and age adds to the pooled SSB per recruit."""
    cohorts, recruits = spawning.cohorts, stock.n[spawning.recruited, 0]
    per_recruit_ = np.divide(cohorts.share[0], recruits, out=np.zeros_like(recruits), where=recruits > 0)
    ages, table = np.arange(stock.n.shape[1]), np.zeros_like(stock.n)
    table[spawning.recruited[:, None] + ages, ages] = (cohorts.weight * cohorts.maturity)[0] * per_recruit_[
        :, None
    ]
    return table


def frontier(gain: Array, spr: Array) -> NDArray[np.intp]:
    """The rules that no other beats on both gain and SPR, by rising SPR."""
    order = np.lexsort((-gain, -spr))
    best_so_far = np.maximum.accumulate(gain[order])
    return order[np.concatenate([[True], np.diff(best_so_far) > 0])][::-1]
