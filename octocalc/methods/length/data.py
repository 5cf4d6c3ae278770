"""A SIMULATED coastal fish, known in every respect. No real fishery is behind it.

Unlike the models' animals, these differ in their final length, hatch over some weeks, and are sampled.
"""

import datetime as dt
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from octocalc.messages import _
from octocalc.methods.length.model.growth import Growth, Season
from octocalc.numerics.equations import Array, mean_survival, survival
from octocalc.tables.grid import Table

YEARS = (2023, 2024, 2025)
_STEP = 1 / 96  # years
_DEVIATES = np.array([NormalDist().inv_cdf((i + 0.5) / 41) for i in range(41)])


@dataclass(frozen=True)
class Truth:
    """Lengths are in cm, weights in g and rates per year. `f` is that of the animals that the gear always keeps."""

    l_inf: float = 30.0
    k: float = 0.7
    m: float = 1.0
    f: float = 1.6
    l50: float = 11.0
    l75: float = 12.5
    mesh: float = 40.0
    l_mature: float = 17.0
    a: float = 0.012
    b: float = 3.0
    recruits: float = 2e8
    l_inf_cv: float = 0.06
    hatching: float = 0.3  # as a share of the year
    hatching_sd: float = 0.07
    season: Season = Season()

    @property
    def ages(self) -> Array:
        return np.arange(_STEP / 2, 8 / self.m, _STEP)

    def lengths(self, ages: Array) -> Array:
        """(animals, ages)"""
        return np.outer(1 + self.l_inf_cv * _DEVIATES, Growth(self.l_inf, self.k).length(ages))

    def life(
        self, effort: float = 1.0, mesh: float = 40.0, min_length: float = 0.0
    ) -> tuple[Array, Array, Array]:
        """A year's recruits through life: their length, mean number and catch, each (animals, ages)."""
        lengths = self.lengths(self.ages)
        kept = 1 / (1 + 3 ** ((self.l50 - lengths * self.mesh / mesh) / (self.l75 - self.l50)))
        f = effort * self.f * kept * (lengths >= min_length)
        z = (f + self.m) * _STEP
        alive = self.recruits / len(lengths) * survival(z.cumsum(axis=1) - z) * mean_survival(z) * _STEP
        return lengths, alive, alive * f

    def yield_and_spawners(self, **rule: float) -> tuple[float, float]:
        """In tonnes, in the long run."""
        lengths, alive, caught = self.life(**rule)
        tonnes = self.a * lengths**self.b / 1e6
        return (caught * tonnes).sum(), (alive * tonnes)[lengths >= self.l_mature].sum()


def catch(truth: Truth = Truth(), seed: int = 3) -> Table:  # noqa: B008
    """Each year's catch, raised from 5,000 animals measured."""
    random, (lengths, _alive, caught) = np.random.RandomState(seed), truth.life()
    limits = np.arange(4, 27)
    expected = np.histogram(lengths, [*limits, np.inf], weights=caught)[0]
    years = [random.multinomial(5000, expected / expected.sum()) * expected.sum() / 5000 for _year in YEARS]
    prices = np.select([limits < 14, limits < 20], [400, 700], 1200)
    body = np.column_stack([limits, prices, np.round(years, -3).T])
    return [[_("length_cm"), _("price"), *YEARS], *body.tolist()]


def samples(truth: Truth = Truth(), seed: int = 3, size: int = 600) -> Table:  # noqa: B008
    """`size` animals from the catch on the 15th of each month."""
    random, caught, clock = np.random.RandomState(seed), truth.life()[2], truth.season.clock
    limits, columns = np.arange(4, 33), []
    dates = [dt.date(YEARS[-1], month, 15) for month in range(1, 13)]
    for date in dates:
        now = (date.timetuple().tm_yday - 1) / 365
        late = (now - truth.ages - truth.hatching + 0.5) % 1 - 0.5
        present = caught * np.exp(-0.5 * (late / truth.hatching_sd) ** 2)
        lengths = truth.lengths(clock(now) - clock(now - truth.ages))
        expected = np.histogram(lengths, [*limits, np.inf], weights=present)[0]
        columns.append(random.multinomial(size, expected / expected.sum()))
    return [[_("length_cm"), *map(dt.date.isoformat, dates)], *np.column_stack([limits, *columns]).tolist()]
