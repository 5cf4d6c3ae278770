"""SIMULATED white shrimp fisheries off Senegal, 1996-2005.

Thiaw et al. (2008) print their fitted models, but show their series only in figures. Abundance here follows
the printed Fréon models (their Tables 3 and 4), with noise. Efforts, environments and logbooks are made up.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from octocalc.messages import _
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Table

YEARS = range(1996, 2006)
POWER_CLASSES = {300: -0.3, 500: -0.1, 700: 0.1, 900: 0.3}  # horsepower, and its effect on ln CPUE


@dataclass(frozen=True)
class Stock:
    """Index = a V^b exp(c mE) in kg a day. mE is relative effort, and `e_msy` days are -1 / c of it."""

    area: str
    a: float
    b: float
    c: float
    e_msy: float
    mean_environment: float
    printed_msy: float  # tonnes
    relative_effort: tuple[float, ...]
    environment: tuple[float, ...]

    @property
    def effort(self) -> Array:
        return np.array(self.relative_effort) * self.e_msy * -self.c

    @property
    def index(self) -> Array:
        noise = np.random.RandomState(int(self.e_msy)).normal(0, 0.06, len(YEARS))
        return (
            self.a
            * np.power(self.environment, self.b)
            * np.exp(self.c * np.array(self.relative_effort) + noise)
        )


NORTH = Stock(
    _("north"), 34.59, 1.43, -0.73, 6980, 3.74, 608,
    (0.7, 1.3, 1.7, 0.6, 1.1, 0.8, 1.6, 1.4, 0.5, 1.0),
    (3.6, 2.4, 2.9, 4.9, 4.5, 4.7, 3.9, 3.7, 3.1, 3.7),
)  # fmt: skip
SOUTH = Stock(
    _("south"), 12570.293, -0.615, -1.545, 7838, 205.63, 1473,
    (0.35, 0.45, 0.4, 0.6, 0.7, 0.65, 0.85, 1.0, 1.15, 1.05),
    (190, 240, 165, 215, 180, 255, 200, 170, 230, 211),
)  # fmt: skip


def series() -> Table:
    """Landings and the environment. Effort and index are left to the logbooks."""
    rows = [
        [year, stock.area, round(float(kg) / 1e3, 1), None, None, environment]
        for stock in (NORTH, SOUTH)
        for year, kg, environment in zip(YEARS, stock.index * stock.effort, stock.environment, strict=True)
    ]
    return [[_("year"), _("area"), _("catch_t"), _("effort"), _("index"), _("environment")], *rows]


def logbook(months: range = range(1, 13)) -> Table:
    """A sample of the fleet: a row for each year, area, month and power class."""
    random = np.random.RandomState(2008)
    rows: Table = [[_("year"), _("area"), _("month"), _("power_class"), _("catch_kg"), _("effort_days")]]
    for stock in (NORTH, SOUTH):
        cells = itertools.product(zip(YEARS, stock.index, strict=True), months, POWER_CLASSES.items())
        for (year, index), month, (power, strength) in cells:
            season, noise = 0.4 * np.cos(2 * np.pi * (month - 3) / 12), random.normal(-(0.5**2) / 2, 0.5)
            days = int(random.randint(5, 25))
            rows.append(
                [
                    year,
                    stock.area,
                    month,
                    power,
                    round(days * index * np.exp(season + strength + noise)),
                    days,
                ]
            )
    return rows
