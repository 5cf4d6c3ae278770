"""A simulated octopus fishery, as landings, factory samples, weighings and tags, with the truth behind them.

Nothing here was observed. Growth, M, the ages and the grades follow the Senegal papers; recruitment, the
two fleets, the CV and the ratio of whole to gutted weight are invented. Samples are drawn animal by animal,
so they share no code with the decomposition that they test.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from octocalc.messages import _
from octocalc.methods.assessment.data import senegal
from octocalc.methods.landings.inputs.grades import mitsubishi, read_grades
from octocalc.methods.landings.model.gnomonic import DAYS_A_MONTH
from octocalc.methods.landings.model.growth import Curve
from octocalc.numerics.equations import Array, catch_fraction, survival
from octocalc.tables.grid import Grid, Table

FIRST_YEAR, M, WHOLE_RATIO = 2019, 0.25, 1.1
GROWTH_RATE, ANCHOR_AGE, ANCHOR_WEIGHT = 0.0135, 152, 80  # a day; days; grams, gutted
AGES = np.arange(5, 15)
_LABELS = [*AGES[:-1].tolist(), "14+"]
_FLEETS = (_("artisanal"), _("industrial"))
_SELECTIVITY = np.array([[0.15, 0.35, 0.6, 0.85, *[1] * 6], [0.02, 0.1, 0.3, 0.7, *[1] * 6]])
_UNSAMPLED = ((13, 1), (26, 0), (34, 1))  # (month of the series, fleet)
_TALLY = 25  # grams: weighings are counted in steps this wide, and recorded at their middles
_MONTHLY_GRADES = ("T8", "T9", "T10")  # weighed every month; the others are weighed over the whole series


@dataclass(frozen=True)
class Fishery:
    """What a user would have, with landings in whole weight and the rest gutted; then the truth."""

    landings: Table
    samples: Table
    grades: Table
    weighings: Table
    tagging: Table
    biology: Table
    true_ages: Table
    true_catch: Table
    true_recruits: Array


@lru_cache(maxsize=4)
def simulate(
    seed: int = 1, years: int = 4, cv: float = 0.25, sampled: int = 5000, weighed: int = 400
) -> Fishery:
    """Each fleet's monthly sample grades `sampled` animals, and a weighing of a grade has up to `weighed`."""
    random = np.random.RandomState(seed)  # its numbers are the same in every version of numpy
    curve = Curve("exponential", {"a": GROWTH_RATE}).through(ANCHOR_AGE, ANCHOR_WEIGHT)
    means, grades = curve.weight(AGES * DAYS_A_MONTH), read_grades(Grid.of(mitsubishi()))
    catch, recruits = _catch(random, years)
    labels = [[FIRST_YEAR + t // 12, t % 12 + 1] for t in range(12 * years)]

    def animals(by_age: Array, count: int) -> tuple[Array, np.ndarray]:
        """Weights and grades of animals drawn from a catch."""
        of_age = np.repeat(means, random.multinomial(count, by_age / by_age.sum()))
        weight = random.permutation(np.maximum(random.normal(of_age, cv * of_age), _TALLY))
        return weight, np.searchsorted(-grades.low[:-1], -weight)

    landings: Table = [[_("year"), _("month"), _("fleet"), _("landings_t")]]
    samples: Table = [[_("year"), _("month"), _("fleet"), *grades.names]]
    for t, fleet in np.ndindex(catch.shape[:2]):
        tonnes = float(catch[t, fleet] @ means) / 1e6
        landings.append([*labels[t], _FLEETS[fleet], round(tonnes * WHOLE_RATIO, 2)])
        weight, grade = animals(catch[t, fleet], sampled)
        if (t, fleet) not in _UNSAMPLED:  # the factories take half of the landings
            by_grade = np.bincount(grade, weight, len(grades.names)) / weight.sum() * tonnes / 2
            samples.append([*labels[t], _FLEETS[fleet], *by_grade.round(3).tolist()])

    weighings: Table = [[_("year"), _("month"), _("grade"), _("weight"), _("count")]]
    batches = [([None, None], catch.sum(axis=(0, 1)), 40, False)]
    for label, by_age, times, monthly in batches + [
        (labels[t], c, 1, True) for t, c in enumerate(catch.sum(axis=1))
    ]:
        weight, grade = animals(by_age, times * sampled)
        for g, name in enumerate(grades.names):
            if (name in _MONTHLY_GRADES) == monthly:
                step = _TALLY if monthly else 2 * _TALLY
                middles = (weight[grade == g][: weighed * (1 if monthly else 5)] // step + 0.5) * step
                tally = np.array(np.unique(middles, return_counts=True)).T.tolist()
                weighings += [[*label, name, *pair] for pair in tally]

    biology: Table = [[_("age"), _("maturity"), _("price"), _("min_weight"), _("weight")]]
    biology += [[label, int(age >= 13), None, None, None] for label, age in zip(_LABELS, AGES, strict=True)]
    limits = curve.weight((AGES - 0.5) * DAYS_A_MONTH).tolist()
    true_ages: Table = [
        [_("age"), _("min_weight"), _("weight")],
        *map(list, zip(_LABELS, limits, means.tolist(), strict=True)),
    ]
    true_catch: Table = [[_("year"), _("month"), *_LABELS]]
    true_catch += [label + row for label, row in zip(labels, catch.sum(axis=1).round().tolist(), strict=True)]
    tagging = _tagging(random, curve)
    return Fishery(
        landings, samples, mitsubishi(), weighings, tagging, biology, true_ages, true_catch, recruits
    )


def _catch(random: np.random.RandomState, years: int) -> tuple[Array, Array]:
    """Numbers caught as (months, fleets, ages), and each month's recruits, after a year of run-in."""
    month = np.arange(12 * (years + 1)) % 12 + 1
    strength = np.repeat(random.lognormal(0, 0.4, years + 1), 12) * random.lognormal(0, 0.25, len(month))
    recruits = 3e6 * strength * np.exp(np.cos((month - 3.5) * np.pi / 6))
    season = np.array(
        [0.22 + 0.12 * np.cos((month - 7.5) * np.pi / 6), 0.12 + 0.03 * np.cos((month - 9) * np.pi / 6)]
    )
    by_fleet = season.T[:, :, None] * _SELECTIVITY
    f = by_fleet.sum(axis=1)
    n = np.zeros(f.shape)
    n[:, 0] = recruits
    for a in range(1, len(AGES)):
        n[1:, a] = n[:-1, a - 1] * survival(f[:-1, a - 1] + M)
    return ((n * catch_fraction(f, M) / f)[:, None] * by_fleet)[12:], recruits[12:]


def _tagging(random: np.random.RandomState, curve: Curve, count: int = 250) -> Table:
    release, days = random.uniform(200, 1000, count).round(), random.randint(15, 100, count).astype(float)
    recapture = (curve.grown(release, days) * random.normal(1, 0.08, count)).round()
    return [
        [_("release_weight"), _("recapture_weight"), _("days")],
        *np.array([release, recapture, days]).T.tolist(),
    ]


def misplaced_percent(estimate: Table, truth: Table) -> float:
    """The share of the true catch that an age table puts in the wrong age: half the sum of the differences."""
    found, true = (np.array([row[2:] for row in table[1:]], dtype=float) for table in (estimate, truth))
    return float(50 * np.abs(found - true).sum() / true.sum())


def senegal_weights(seed: int = 1, cv: float = 0.3, sampled: int = 5000, drift: float = 0.0) -> Table:
    """Senegal's catch at age as 120 months of 160 weight classes, each month raised from a simulated sample.

    Weights are normal about the ages' means, which all move each month by a share of up to `drift`.
    """
    random, limits = np.random.RandomState(seed), 50.0 * np.arange(160)
    header, *rows = senegal.catch()
    means = np.array([row[1] for row in senegal.ages()[1:]])
    table = [header[:2] + limits.tolist()]
    for row in rows:
        total = sum(row[2:])
        of_age = np.repeat(means, random.multinomial(sampled, np.array(row[2:]) / total))
        of_age *= 1 + random.uniform(-drift, drift)
        counts = np.histogram(random.normal(of_age, cv * of_age), np.append(limits, np.inf))[0]
        table.append(row[:2] + (counts * total / counts.sum()).tolist())
    return table
