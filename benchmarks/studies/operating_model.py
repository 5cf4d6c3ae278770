"""A simulated octopus fishery whose truth is known, to test advice against. It imports nothing from octocalc.

It breaks the assessment's assumptions on purpose. Animals hatch every half month and grow at their own rates. They
mature, and die some time later. Two fleets fish by weight, each with its own season, and may be closed. The assessor
sees noisy landings by commercial grade, slices them into ages by the mean growth curve, and is told an M that is off.

A `Life` is the animals of one hatching and one growth rate. In each half month a life loses 1 - exp(-hazards) of its
number, shared between the causes in proportion to their hazards. There are four families of stock:

    by_age     exponential growth that levels off; spawning comes with age; the ogive is the one seen in the catch
    by_size    growth as a power of age, faster in summer; spawning comes with weight; small animals die faster;
               the assessor has a knife-edge ogive
    borrowed   Senegal's growth, age classes and ogive, whatever the true age at death; exact M; no closures
    aged       like by_age, but small samples are aged directly; 3 to 7 years; F from very light to very heavy

The standard hypotheses were designed with seeds below 3,000, and without by_size, which only ever tested them.
"""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtr

Array = NDArray[np.float64]
FAMILIES = ("by_age", "by_size", "borrowed", "aged")
FIRST_YEAR, FIRST_AGE = 2001, 5
STEP, STEPS_LIVED, GROWTH_RATES = 0.5, 32, 7  # months; from 4 months old to 20
AGE = FIRST_AGE - 1 + STEP * (np.arange(STEPS_LIVED) + 0.5)
GRADES = np.array([0, 200, 300, 500, 800, 1200, 1500, 2000, 3000, 4500])  # Mitsubishi's lower limits, g
SENEGAL_LIMITS = np.array([50, 100, 150, 250, 350, 550, 850, 1250, 1800, 2700])


@dataclass(frozen=True)
class Lives:
    """Arrays are (steps lived, lives). Hazards are per step."""

    number: Array  # (lives,), at 4 months old
    month: NDArray[np.int_]  # counted from the first January of the data; negative before
    weight: Array
    mature: Array  # share of the living
    natural: Array  # spawning deaths included
    fishing: Array


@dataclass(frozen=True)
class World:
    """A stock, its true history, and the arguments that its assessor would give."""

    lives: Lives
    years: int
    limits: Array  # the lower weight of each age class
    group: NDArray[
        np.int_
    ]  # the class that the assessor would put each life in at each step; -1 if too young
    death_lag: float  # months from maturity to death; infinite where spawning does not kill
    effort: Array  # by month, both fleets together
    data: dict[str, Any]

    def _hazard(self, closed: list[int], effort: float) -> Array:
        """Fishing under a rule that starts with the data."""
        month = self.lives.month
        factor = np.where(np.isin(np.arange(12) + 1, closed), 0, effort)
        return self.lives.fishing * np.where(month < 0, 1, factor[month % 12])

    def _exposed(self, fishing: Array) -> Array:
        """The mean number alive in each step."""
        dying = fishing + self.lives.natural
        left = np.exp(-np.cumsum(dying, axis=0))
        return self.lives.number * -np.diff(left, axis=0, prepend=1) / dying

    @property
    def _seen(self) -> NDArray[np.bool_]:
        return (self.lives.month >= 0) & (self.lives.month < 12 * self.years)

    def gain(self, closed: list[int], min_weight: float, effort: float) -> float:
        """The true percent change in all the years' landings, if undersized animals survive."""
        lives = self.lives
        ruled = self._hazard(closed, effort) * ((lives.weight >= min_weight) | (lives.month < 0))
        new, old = ((self._exposed(f) * f * lives.weight)[self._seen].sum() for f in (ruled, lives.fishing))
        return float(100 * (new / old - 1))

    def gains(self, closures: list[list[int]], min_weights: Array, efforts: Array) -> Array:
        """The same for many rules, (closures, efforts, weights), from what each animal would go on to yield."""
        lives, worth = self.lives, self.lives.weight * self._seen
        spared = lives.natural + lives.fishing * (lives.month < 0)
        arriving = lives.number * np.exp(spared - np.cumsum(spared, axis=0))
        legal = (lives.weight >= np.reshape(min_weights, (-1, 1, 1))) & (lives.month >= 0)
        first_legal = arriving * (np.cumsum(legal, axis=1) == 1) * legal
        is_open = np.array([~np.isin(np.arange(12) + 1, months) for months in closures])
        landed = np.zeros((len(closures), len(efforts), len(min_weights)))
        for e, effort in enumerate(efforts):
            dying = lives.natural + effort * lives.fishing
            taken = worth * effort * lives.fishing / dying * (1 - np.exp(-dying))
            to_come = np.zeros((len(closures), len(lives.number)))
            for step in reversed(range(STEPS_LIVED)):
                fished = taken[step] + np.exp(-dying[step]) * to_come
                rested = np.exp(-lives.natural[step]) * to_come
                to_come = np.where(is_open[:, lives.month[step] % 12], fished, rested)
                landed[:, e] += to_come @ first_legal[:, step].T
        return 100 * (landed / (self._exposed(lives.fishing) * lives.fishing * worth).sum() - 1)

    def status(self) -> tuple[float, float]:
        """Monthly F on the five classes before the last, and SPR, in the years whose cohorts the data follow."""
        lives, n_classes = self.lives, len(self.limits)
        years = (12 * self.years - n_classes + 1) // 12
        exposed = self._exposed(lives.fishing)
        caught, present = (
            _by_month(x, lives.month, self.group, 12 * years, n_classes)[:, -6:-1]
            for x in (exposed * lives.fishing, exposed * STEP)
        )
        year = lives.month[2] // 12  # of recruitment, at 5 months old
        fished, unfished = (
            (x * lives.weight * lives.mature).sum(axis=0) for x in (exposed, self._exposed(0 * lives.fishing))
        )
        spawners = [
            sum(x[year == y].sum() / lives.number[year == y].sum() for y in range(years))
            for x in (fished, unfished)
        ]
        return float(np.mean(caught[present > 0] / present[present > 0])), float(spawners[0] / spawners[1])

    def survey(self, random: np.random.Generator, cv: float = 0.2) -> list[list[Any]]:
        """A monthly index of the numbers in each age class."""
        lives = self.lives
        seen = _by_month(
            self._exposed(lives.fishing), lives.month, self.group, 12 * self.years, len(self.limits)
        )
        return _table(1e-4 * seen * _noise(random, cv, *seen.shape))


def _by_month(
    amount: Array, month: NDArray[np.int_], group: NDArray[np.int_], months: int, groups: int
) -> Array:
    kept = (month >= 0) & (month < months) & (group >= 0)
    totals = np.bincount((month * groups + group)[kept], amount[kept], months * groups)
    return np.asarray(totals, float).reshape(months, groups)


def _noise(random: np.random.Generator, sd: float, *shape: int) -> Array:
    return np.exp(sd * random.standard_normal(shape) - sd**2 / 2)


def _season(random: np.random.Generator, month: Any, strength: float) -> Array:
    """A factor with mean near 1 that peaks in a random month."""
    return np.exp(strength * np.cos((month - random.uniform(0, 12)) * np.pi / 6)) / np.i0(strength)


def _table(values: Array) -> list[list[Any]]:
    ages: list[Any] = list(range(FIRST_AGE, FIRST_AGE + values.shape[1]))
    rows = ([FIRST_YEAR + t // 12, t % 12 + 1, *row] for t, row in enumerate(values.tolist()))
    return [["year", "month", *ages[:-1], f"{ages[-1]}+"], *rows]


def _growth(random: np.random.Generator, family: str, month: NDArray[np.int_]) -> tuple[Array, Array]:
    """Each life's weights, and the lower limits of the age classes on the mean curve."""
    lives, n_classes = month.shape[1], 10 if family == "borrowed" else random.integers(8, 12)
    rank = (np.arange(lives) % GROWTH_RATES + random.uniform(0.2, 0.8, lives)) / GROWTH_RATES
    own = np.array([NormalDist().inv_cdf(p) for p in rank])
    edges, since = np.arange(n_classes), AGE[:, None] - FIRST_AGE
    if family == "by_size":
        power, top = random.uniform(2.6, 3.6), random.uniform(1500, 3500)
        start = edges[-1] / ((top / 50) ** (1 / power) - 1)
        pace = (
            np.cumsum(_season(random, month, 0.2), axis=0) * STEP - STEP / 2 + AGE[0] - STEP / 2 - FIRST_AGE
        )
        size = np.maximum(1 + pace / start, 0.1) ** power * np.exp(random.uniform(0.15, 0.35) * own)
        return 50 * size, 50 * (1 + edges / start) ** power
    rate, cap = (0.47, 9000) if family == "borrowed" else (random.uniform(3.7, 4.6) / edges[-1], 8000)
    free = 55 * np.exp(rate * (since + (since + 2) * random.uniform(0.04, 0.11) * own))
    mean = 55 * np.exp(rate * edges)
    return free / (1 + free / cap), SENEGAL_LIMITS * 1.0 if family == "borrowed" else mean / (1 + mean / cap)


def _spawning(
    random: np.random.Generator, family: str, weight: Array, limits: Array
) -> tuple[Array, Array, float, float]:
    """The share mature, the hazard of spawning death, the mean age at maturity, and the months from that to death."""
    last = FIRST_AGE + len(limits) - 1
    if family == "borrowed":
        matures, lag = 13.0, random.uniform(-0.5, 3.0)
    else:
        matures, lag = last - random.uniform(0.3, 2.0), random.uniform(0.3, 2.5)
    lag = np.inf if random.random() < 0.25 else lag
    clock = np.broadcast_to(AGE[:, None], weight.shape)
    if family == "by_size":  # the age that the weight suggests counts for more than the true age
        clock = 0.3 * clock + 0.7 * np.interp(
            np.log(weight), np.log(limits), FIRST_AGE + np.arange(len(limits))
        )
        clock += 0.7 * np.maximum(np.log(weight / limits[-1]), 0) / np.log(limits[-1] / limits[-2])
    spread = random.uniform(0.6, 1.3)
    left = np.maximum(ndtr((matures + lag - clock - STEP / 2) / spread), 1e-30)
    hazard = np.clip(-np.diff(np.log(left), axis=0, prepend=0), 0, 5)
    hazard[left < 1e-20] = 5
    ripe = matures if lag > 1 else matures + lag - 1  # every animal is mature for a month before it dies
    young = ndtr((ripe - clock) / spread) / np.maximum(ndtr((matures + lag - clock) / spread), 1e-30)
    return np.clip(1 - young, 0, 1), hazard, matures, lag


def _fleets(
    random: np.random.Generator, family: str, weight: Array, month: NDArray[np.int_], years: int
) -> tuple[Array, Array]:
    """The fishing hazard of trawlers, which take all but the smallest, and of jigs and pots; and their effort."""
    calendar = np.arange(month.min(), month.max() + 1)
    lightest, heaviest = np.log((0.08, 1.3) if family == "aged" else (0.15, 0.8))
    level, trawled = np.exp(random.uniform(lightest, heaviest)), random.uniform(0.25, 0.75)
    is_open = np.ones(12)
    if family != "borrowed" and random.random() < 0.3:
        is_open[(random.integers(12) + np.arange(random.integers(1, 3))) % 12] = 0
    trawl = expit(np.log(weight / random.uniform(100, 450)) / random.uniform(0.2, 0.5))
    jig = expit(np.log(weight / random.uniform(300, 1100)) / random.uniform(0.2, 0.5))
    jig *= 1 - max(random.uniform(-0.5, 0.5), 0) * expit(np.log(weight / 2500) / 0.3)
    hazard, total = np.zeros_like(weight), np.zeros(len(calendar))
    for share, chosen, strength in ((trawled, trawl, 0.5), (1 - trawled, jig, 1.3)):
        effort = level * share * _season(random, calendar, random.uniform(0.2, 1) * strength)
        effort *= _noise(random, 0.2, years + 6)[calendar // 12 + 3] * _noise(random, 0.2, len(calendar))
        effort *= is_open[calendar % 12] * np.exp(random.normal(0, 0.03) * (calendar / 12 - years / 2))
        hazard, total = hazard + STEP * effort[month - calendar[0]] * chosen, total + effort
    return hazard * (weight >= 50), total[(calendar >= 0) & (calendar < 12 * years)]


def simulate(seed: int, family: str = "by_age") -> World:
    random = np.random.default_rng([seed, FAMILIES.index(family)])
    years = 10 if family == "borrowed" else int(random.integers(*(3, 8) if family == "aged" else (5, 13)))
    hatched = np.arange(-STEPS_LIVED, 24 * years)
    month = (hatched.repeat(GROWTH_RATES) + np.arange(STEPS_LIVED)[:, None]) // 2
    number = _season(random, hatched / 2, random.uniform(0.3, 1.5))
    number += random.uniform(0, 0.6) * _season(random, hatched / 2, 2.0)
    number *= _noise(random, 0.6, years + 2)[hatched // 24 + 2] * _noise(random, 0.3, len(hatched))

    weight, limits = _growth(random, family, month)
    mature, spawning, matures, lag = _spawning(random, family, weight, limits)
    told_m = 0.25 if family == "borrowed" else random.uniform(0.15, 0.3)
    m = told_m * (1 if family == "borrowed" else _noise(random, 0.15))
    natural = STEP * m * (weight / 600) ** (-0.15 if family == "by_size" else 0) + spawning
    fishing, effort = _fleets(random, family, weight, month, years)
    lives = Lives(2e5 * number.repeat(GROWTH_RATES), month, weight, mature, natural, fishing)
    group = np.searchsorted(limits, weight, "right") - 1
    grade, boxes = np.searchsorted(GRADES, weight, "right") - 1, (300, 3000)
    if family == "aged":
        group = np.minimum(AGE.astype(int) - FIRST_AGE, len(limits) - 1)[:, None] + 0 * group
        grade, boxes = np.maximum(group, 0), (100, 600)
    world = World(lives, years, limits, group, lag, effort, {"m": told_m})

    # Each month's landings are shared between grades by a sample, and each grade between ages by one pooled key.
    caught = world._exposed(fishing) * fishing * world._seen
    group, grades = np.maximum(group, 0), grade.max() + 1
    tonnage = _by_month(caught * weight, month, grade, 12 * years, grades)
    key = _by_month(caught, grade, group, grades, len(limits))
    key /= np.maximum(tonnage.sum(axis=0), 1e-30)[:, None]
    landed, sampled = tonnage.sum(axis=1, keepdims=True), random.integers(*boxes)
    sample = random.multinomial(sampled, tonnage / np.maximum(landed, 1e-30) * (1 - 1e-12)) / sampled
    landed *= _noise(random, 0.1, 12 * years, 1) * _noise(random, 0.07, years).repeat(12)[:, None]
    count, mass, ripe = (np.bincount(group.ravel(), (caught * x).ravel()) for x in (1, weight, mature))
    ogive = (
        ripe / count if family in ("by_age", "aged") else FIRST_AGE + np.arange(len(limits)) + 0.5 >= matures
    )
    world.data.update(
        catch=_table(np.round(sample * _noise(random, 0.1, *sample.shape) * landed @ key)),
        weight=np.round(mass / count).tolist(),
        maturity=np.round(ogive * 1.0, 2).tolist(),
    )
    return world
