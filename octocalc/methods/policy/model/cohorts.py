"""The Bayesian cohort model of Järvenpää et al., "Bioeconomic analysis of the Mauritanian cephalopods fishery".

Twelve monthly cohorts of two sexes are followed for life. Weights are grams and mortalities are per month.

    N = hatchlings x upwelling index                              at hatching      (5)
    W = min(start_weight exp(30 a (age - start_age)), max_weight)                  (11, 12)
    M2 = M_spawning x logistic(c + d W), and 0 under maturity_min                  (9, 10)
    Z = M + M2 + F, with F = 0 in a closed month or under the minimum weight       (8)
    yield = N (1 - exp(-Z)) F / Z x W,  value = yield x price of W's grade         (14, 15, 17)
    spawners = N (1 - exp(-Z)) M2 / Z                                              (16)

With the standard timing, N is the number alive at the start of the month. Equation 7 as printed makes it the
number left at the end, so that each month's catch and spawners are short by exp(-Z): the published timing.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass, replace
from functools import lru_cache, reduce
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.methods.policy.model.upwelling import Posterior
from octocalc.numerics.equations import Array, mean_survival, survival

Timing = Literal["standard", "published"]
Spawners = Literal["numbers", "biomass"]
Index = NDArray[np.intp]
QUANTITIES = ("value", "yield", "ssb")
MAX_F = 10  # a month: a whole life of it stays within floating-point range
BATCH = 1024  # draws made at a time
_DIMENSIONS = 23  # random numbers in a draw
_TOGETHER = 8  # policies worked on at a time, so as to stay in the processor's cache


@dataclass(frozen=True)
class Mortality:
    """A monthly rate, distributed as low + (high - low) Beta(alpha, beta)."""

    low: float
    high: float
    alpha: float
    beta: float

    def quantile(self, share: Array) -> Array:
        beta = _beta_quantile(self.alpha, self.beta, np.asarray(share, float).tobytes())
        return self.low + (self.high - self.low) * beta.reshape(np.shape(share))


@lru_cache(maxsize=32)
def _beta_quantile(alpha: float, beta: float, shares: bytes) -> Array:
    """Remembered, since it is the slowest part of a draw, and every run of a seed asks for the same."""
    from scipy.special import betaincinv

    return betaincinv(alpha, beta, np.frombuffer(shares))


@dataclass(frozen=True)
class Biology:
    """Arrays are (hatching season: cold, warm; sex: female, male). Ages are months."""

    growth: Array  # a, per day: normal, and never below 0
    growth_sd: Array
    start_weight: Array  # exp(a b), at `start_age`: lognormal, with this median
    start_weight_sd: Array  # of its logarithm
    maturity_weight: Array  # -c / d, where half are mature
    maturity_range: Array  # 2 ln 3 / d, from 25% to 75% mature
    maturity_min: float
    max_weight: float
    start_age: int  # younger animals are neither fished nor mature
    lifespan: int
    female_share: float
    m: Mortality
    m_spawning: Mortality

    @property
    def ages(self) -> Index:
        return np.arange(self.start_age, self.lifespan)

    def weight(self, growth: Array, start_weight: Array) -> Array:
        """Weight at the start of each of `ages`, on a new first axis."""
        exponent = np.multiply.outer(30.0 * (self.ages - self.start_age), growth)
        return np.minimum(start_weight * np.exp(np.minimum(exponent, 100)), self.max_weight)

    def maturity(self, weight: Array) -> Array:
        """Share mature, for weights of shape (..., season, sex, draws)."""
        logit = 2 * np.log(3) * (weight - self.maturity_weight[..., None]) / self.maturity_range[..., None]
        return (1 + np.tanh(logit / 2)) / 2 * (weight >= self.maturity_min)


@dataclass(frozen=True)
class Model:
    """Everything but the policy. Prices are per kg, for grades that start at the rising `grade_limits`."""

    biology: Biology
    hatchlings: Array  # (12,), for each unit of the upwelling index
    warm: NDArray[np.bool_]  # (12,), the cohorts that hatch in the warm season
    upwelling: Posterior
    grade_limits: Array
    prices: Array
    timing: Timing = "standard"
    spawners: Spawners = "numbers"


@dataclass(frozen=True)
class Policies:
    """A row a policy: minimum weight, the closed share of each month (policies, 12), and F when open."""

    min_weight: Array
    closed: Array
    f: Array

    def __len__(self) -> int:
        return len(self.f)

    def __getitem__(self, rows: slice | Index) -> Policies:
        return Policies(self.min_weight[rows], self.closed[rows], self.f[rows])

    @classmethod
    def joined(cls, *parts: Policies) -> Policies:
        return cls(*(np.concatenate(field) for field in zip(*map(astuple, parts), strict=True)))

    def at(self, f: Array) -> Policies:
        """Each policy at each F in turn."""
        return replace(self[np.arange(len(self)).repeat(len(f))], f=np.tile(f, len(self)))


@dataclass(frozen=True)
class Draws:
    """Possible states of nature. Draws are the last axis, along which numpy works fastest."""

    recruits: Array  # (12, draws)
    growth: Array  # (season, sex, draws)
    start_weight: Array
    m: Array  # (draws,)
    m_spawning: Array


def random_draws(model: Model, count: int, seed: int) -> Iterator[Draws]:
    """Independent draws, a batch at a time. A seed gives the same ones whatever the policies or the count."""
    generator = np.random.default_rng(seed)
    for done in range(0, count, BATCH):
        yield _draws(model, generator.random((min(BATCH, count - done), _DIMENSIONS)))


def even_shares(count: int, seed: int) -> Array:
    """Sobol points for `even_draws`, as many as the next power of two."""
    from scipy.stats import qmc

    return qmc.Sobol(_DIMENSIONS, seed=np.random.default_rng(seed)).random_base2((count - 1).bit_length())


def even_draws(model: Model, shares: Array) -> Iterator[Draws]:
    """Draws that give accurate means from few runs, but no intervals: recruits are at their expectation."""
    expected = model.hatchlings * model.upwelling.mean()
    for done in range(0, len(shares), BATCH):
        draws = _draws(model, shares[done : done + BATCH])
        yield replace(draws, recruits=np.repeat(expected[:, None], len(draws.m), axis=1))


def _draws(model: Model, shares: Array) -> Draws:
    """By inverting distributions, so that a small change in a prior makes a small change in each draw."""
    from scipy.special import ndtri

    biology, u = model.biology, np.clip(shares.T, 1e-12, 1 - 1e-12)
    growth, size = ndtri(u[:8]).reshape(2, 2, 2, -1)
    return Draws(
        recruits=(model.hatchlings * model.upwelling.draw(u[10], ndtri(u[11:]).T)).T,
        growth=np.maximum(biology.growth[..., None] + biology.growth_sd[..., None] * growth, 0),
        start_weight=biology.start_weight[..., None] * np.exp(biology.start_weight_sd[..., None] * size),
        m=biology.m.quantile(u[8]),
        m_spawning=biology.m_spawning.quantile(u[9]),
    )


@dataclass(frozen=True)
class _Fishing:
    """What one season's cohorts meet under a few policies with the same minimum weight and monthly values of F."""

    rows: Index
    min_weight: float
    spared: dict[
        float, Array
    ]  # for each value of F, exp(-C[age]) at the ages that meet it: (policies x cohorts, ages)
    credit: Array  # exp(C[age]), with one age more for those that never reach the size: (policies, cohorts, ages + 1)


class Simulator:
    """Runs policies on any draws.

    Let C[age] be the sum of a cohort's F before that age, as if there were no minimum weight. Animals that reach
    the minimum weight at age r escape fishing until a later age with probability exp(-C[age]) exp(C[r]). Only r
    depends on the draw, so the sum over ages is a product of matrices: policies by ages, and ages by draws.
    """

    def __init__(self, model: Model, policies: Policies) -> None:
        self.size = len(policies)
        seasons = ((season, np.flatnonzero(model.warm == season)) for season in (0, 1))
        self._seasons = [
            (season, cohorts, _plan(policies, cohorts, model.biology.ages))
            for season, cohorts in seasons
            if len(cohorts)
        ]

    def run(self, model: Model, draws: Draws) -> Array:
        """A year's value, yield (kg) and spawners (numbers or kg) as (policies, 3, draws): equations 18 to 20.

        `model` may differ from the first in anything but its ages and seasons.
        """
        weight = model.biology.weight(draws.growth, draws.start_weight)
        m2 = draws.m_spawning * model.biology.maturity(weight)
        totals = np.zeros((self.size, 3, len(draws.m)))
        for season, cohorts, plan in self._seasons:
            months = Months.of(model, weight[:, season], draws.m, m2[:, season])
            dying, recruits = lru_cache(maxsize=8)(months.dying), draws.recruits[cohorts]
            unfished = months.worth[2] * dying(0.0)
            sizes = {
                limit: _Legal.of(
                    weight[:, season].reshape(unfished.shape) >= limit, months.worth, unfished, recruits
                )
                for limit in {fishing.min_weight for fishing in plan}
            }
            for fishing in plan:
                totals[fishing.rows] += _fished(fishing, sizes[fishing.min_weight], months, dying, recruits)
        return totals

    def mean(self, model: Model, batches: Iterable[Draws]) -> Array:
        """The mean of `run` over all the draws, as (policies, 3)."""
        sums, counts = zip(*((self.run(model, d).sum(axis=-1), len(d.m)) for d in batches), strict=True)
        return np.sum(sums, axis=0) / sum(counts)


@dataclass(frozen=True)
class Months:
    """What a hatchling never fished before gives in a month of F: worth x dying(F) x scale(F).

    The animals are one season's females of every draw, then its males.
    """

    worth: Array  # (3, ages, animals)
    natural: Array  # (ages, animals): M + M2
    published: bool

    @classmethod
    def of(cls, model: Model, weight: Array, m: Array, m2: Array) -> Months:
        biology, published = model.biology, model.timing == "published"
        natural = m + m2
        # Equation 7 as printed has no deaths in the month of hatching, and counts each month's before its catch.
        suffered = np.tensordot(np.tri(len(weight), k=published - 1), natural, 1)
        alive = survival(m * (biology.start_age - published) + suffered)
        alive *= np.array([[biology.female_share], [1 - biology.female_share]])
        price = np.append(0.0, model.prices)[np.searchsorted(model.grade_limits, weight, side="right")]
        landed = alive * weight / 1e3
        worth = np.stack([landed * price, landed, m2 * (landed if model.spawners == "biomass" else alive)])
        return cls(worth.reshape(3, len(weight), -1), natural.reshape(len(weight), -1), published)

    def dying(self, f: float) -> Array:
        return mean_survival(f + self.natural)

    def scale(self, f: float) -> Array:
        """For each of the three amounts."""
        return np.array([f, f, 1.0]) * (survival(f) if self.published else 1.0)


@dataclass(frozen=True)
class _Legal:
    """One season's animals against a minimum weight. Arrays start at the first age at which any is legal."""

    ages: slice
    worth: Array  # that of the months, but 0 for the undersized
    first: Index  # (sex, draws): r, the first legal age
    spawning: Array  # (ages, animals): what the legal give in a closed month
    undersized: Array  # (draws,): the spawners that never meet fishing

    @classmethod
    def of(cls, legal: NDArray[np.bool_], worth: Array, unfished: Array, recruits: Array) -> _Legal:
        first = len(legal) - legal.sum(axis=0).reshape(2, -1)
        ages, mask = slice(first.min(), None), legal.astype(float)
        spawning = unfished * mask
        undersized = (unfished - spawning).reshape(-1, first.shape[1]).sum(axis=0) * recruits.sum(axis=0)
        return cls(ages, worth[:, ages] * mask[ages], first, spawning[ages], undersized)


def _fished(
    fishing: _Fishing, legal: _Legal, months: Months, dying: Callable[[float], Array], recruits: Array
) -> Array:
    """One season's part of the totals, from its recruits (cohorts, draws)."""
    ages, animals, (policies, cohorts) = legal.ages, legal.first.size, fishing.credit.shape[:2]
    parts = (
        np.multiply.outer(months.scale(f), spared[:, ages]) @ (legal.worth * dying(f)[ages])
        for f, spared in fishing.spared.items()
        if f
    )
    life = reduce(np.add, parts) if any(fishing.spared) else np.zeros((3, policies * cohorts, animals))
    if 0 in fishing.spared:
        life[2] += fishing.spared[0][:, ages] @ legal.spawning
    hatched = fishing.credit.take(legal.first, axis=-1)
    hatched *= recruits[:, None]
    totals = np.einsum("qpksd,pksd->pqd", life.reshape(3, *hatched.shape), hatched)
    totals[:, 2] += legal.undersized
    return totals


def _plan(policies: Policies, cohorts: Index, ages: Index) -> list[_Fishing]:
    by_month = policies.f[:, None] * (1 - policies.closed)
    alike = defaultdict(list)
    for row, (limit, rates) in enumerate(zip(policies.min_weight, by_month.tolist(), strict=True)):
        alike[tuple(sorted({*rates} - {0})), limit].append(row)
    plan = []
    for (_rates, limit), members in sorted(alike.items()):
        for rows in np.array_split(members, -(-len(members) // _TOGETHER)):
            f = by_month[rows][:, (cohorts[:, None] + ages) % 12]
            left = survival(np.insert(f.cumsum(axis=-1), 0, 0, axis=-1))
            spared = {
                rate: (left[..., :-1] * (f == rate)).reshape(-1, len(ages)) for rate in np.unique(f).tolist()
            }
            plan.append(_Fishing(rows, limit, spared, 1 / left))
    return plan
