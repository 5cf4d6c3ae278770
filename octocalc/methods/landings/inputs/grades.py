"""Commercial grades, and the animals weighed in them. Weights come back in grams."""

from dataclasses import dataclass, replace

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.landings.model.landings import ENOUGH_WEIGHED, Indices, Weighings
from octocalc.numerics.equations import Array
from octocalc.tables.fleets import FLEET_WORDS
from octocalc.tables.grid import Cell, Grid, Table, show
from octocalc.tables.records import Records, read_records, without_empty
from octocalc.tables.time.calendar import month_of
from octocalc.tables.time.periods import ROLES, Periods, read_dates, warn_of_calendars
from octocalc.tables.units import GRAMS, units_in
from octocalc.tables.words import key, unknown

ALIASES = {
    "grade": ("grades", "category", "categorie", "calibre", "categoria", "commercial_category"),
    "fleet": FLEET_WORDS,
    "count": ("number", "numbers", "n", "nombre", "effectif", "frequency"),
    "min_weight": ("min", "lower", "lower_limit"),
    "max_weight": ("max", "upper", "upper_limit"),
}
_MITSUBISHI = (4500, 3000, 2000, 1500, 1200, 800, 500, 300, 200, 50)  # gutted; T10's is the lightest age's


@dataclass(frozen=True)
class Grades:
    """In the user's order. An open grade's `high` is infinite."""

    names: list[str]
    low: Array
    high: Array

    def position(self, cell: Cell) -> int | None:
        keys = [key(name).replace("_", "") for name in self.names]
        own = key(show(cell)).replace("_", "")
        own = "t10" if own == "pulpo" and own not in keys else own
        return keys.index(own) if own in keys else None

    def listed(self, chosen: np.ndarray) -> str:
        return ", ".join(self.names[g] for g in np.flatnonzero(chosen))

    def of(self, records: Records) -> Indices:
        """The position of each record's grade."""
        texts = records.texts("grade")
        found = {text: self.position(text) for text in dict.fromkeys(texts)}
        for text, position in found.items():
            if position is None:
                records.fail(texts.index(text), "grade", unknown(text, self.names))
        return np.array([found[text] for text in texts])


def mitsubishi() -> Table:
    """The octopus grades T1 to T10, from Table 1 of Thiaw et al. (2011)."""
    limits = enumerate(zip(_MITSUBISHI, (None, *_MITSUBISHI), strict=False), 1)
    return [[_("grade"), _("min_weight"), _("max_weight")], *([f"T{i}", *pair] for i, pair in limits)]


def grams_in(header: Cell, default: str = "g") -> float:
    """The grams in the unit that a header states, as 'weight_kg' or 'Poids (g)' does."""
    return next((unit.size for unit in units_in(header) if unit.kind == "mass"), GRAMS[default])


def grams(records: Records, name: str, blank: float | None = None) -> Array:
    """A column of weights, converted from the unit that the table states. A limit that states none has the other's."""
    limits = ("min_weight", "max_weight")
    units = (records.unit(other, "mass") for other in limits if name in limits)
    shared = next((unit.name for unit in units if unit and unit.name in GRAMS), "g")
    return records.measures(name, "mass", "g", blank, shared, "weight")


def read_grades(grid: Grid | None) -> Grades:
    """A blank upper limit is the next grade's lower one; for the heaviest grade it is open."""
    records = read_records(
        grid or Grid.of(mitsubishi(), "grades"), ["grade", "min_weight"], ["max_weight"], ALIASES
    )
    low, high = grams(records, "min_weight"), grams(records, "max_weight", np.nan)
    order = np.argsort(low)
    following = np.append(low[order][1:], np.inf)[np.argsort(order)]
    grades = Grades(records.texts("grade"), low, np.where(np.isnan(high), following, high))
    for i, name in enumerate(grades.names):
        if grades.position(name) != i:
            records.fail(i, "grade", _("the grade '{name}' is there twice. Keep one.", name=name))
        if (
            not low[i] < grades.high[i] <= following[i] * (1 + 1e-9)
            or low[i] == 0
            and np.isinf(grades.high[i])
        ):
            problem = _(
                "the limits of grade '{name}' are reversed, or overlap the next grade's. Correct them.",
                name=name,
            )
            records.fail(i, "min_weight", problem)
    return grades


def period_index(records: Records, steps: int, by_month: bool = True, like: Periods | None = None) -> Indices:
    """Each record's period, numbered as in a table with `steps` periods a year and the fishing years of `like`."""
    if "date" in records and "year" not in records and steps > 1:
        dates = read_dates(records.grid, records.rows, records.columns["date"], by_month)
        return np.array([(date.year * 12 + date.month - 1) * steps // 12 for date in dates])
    periods = records.periods(like.start if like else 0)
    if like:
        warn_of_calendars(records.grid, periods, like)
    if periods.dates:
        return np.array([(int(date[:4]) * 12 + int(date[5:7]) - 1) * steps // 12 for date in periods.dates])
    if periods.steps_per_year < steps:
        records.grid.refuse(_("its periods are longer than those of the landings. Make them the same."))
    return np.array(periods.index) * steps // periods.steps_per_year


def read_weighings(grid: Grid, grades: Grades, periods: Periods | None) -> Weighings:
    """A row an animal, or `count` of them. Rows may be dated, or have a calendar month alone."""
    records = read_records(grid, ["grade", "weight"], ["count", *ROLES], ALIASES)
    grade, weight, count = grades.of(records), grams(records, "weight"), records.numbers("count", 1.0, low=0)
    low = np.where(grades.low == grades.low.min(), grades.low / 10, grades.low)[grade]
    high = np.where(np.isinf(grades.high), 4 * grades.low, grades.high)[grade]
    for i in np.flatnonzero((weight <= low / 2) | (weight > 2 * high))[:1]:
        problem = _(
            "{value:g} g is far outside grade {grade}. Correct it, or head the column weight_kg if it is in kg.",
            value=weight[i],
            grade=grades.names[grade[i]],
        )
        records.fail(i, "weight", problem)
    weighed = np.bincount(grade, count, len(grades.names))
    outside = np.bincount(grade, count * ((weight < low) | (weight > high)), len(grades.names))
    if names := grades.listed(outside > weighed / 4):
        warn(
            _(
                "Over a quarter of the animals weighed in {grades} are outside the grade. Are they gutted?",
                grades=names,
            )
        )
    if names := grades.listed((weighed > 0) & (weighed < ENOUGH_WEIGHED)):
        warn(
            _(
                "Fewer than 30 animals were weighed in {grades}, so their split into classes is rough.",
                grades=names,
            )
        )
    return Weighings(grade, weight, count, *_when(without_empty(records, ROLES), periods))


def _when(records: Records, periods: Periods | None) -> tuple[Indices, Indices]:
    period, season = np.full((2, len(records)), -1)
    labels = [records.values(role) for role in ROLES if role in records]
    dated = [i for i, cells in enumerate(zip(*labels, strict=True)) if any(cells)]
    if (
        periods is None
        or not dated
        or ("year" in records and len(labels) == 1 and periods.steps_per_year > 1)
    ):
        return period, season  # a year alone says nothing of the month, so such animals are pooled
    steps = periods.steps_per_year
    if (
        "month" in records
        and len(labels) == 1
        and all(months := [month_of(labels[0][i]) or 0 for i in dated])
    ):
        season[dated] = (np.array(months) - 1) * steps // 12
        return period, season
    rows = [records.rows[i] for i in dated]
    index = period_index(replace(records, rows=rows), steps, False, periods)
    period[dated] = np.where(np.isin(index, periods.index), index - periods.index[0], -1)
    season[dated] = index % steps
    return period, season
