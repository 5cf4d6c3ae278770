"""Management scenarios, the corrections that build their reference, and spans of years."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, _, warn
from octocalc.methods.assessment.model.projection import Rules
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import age_of
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.calendar import month_of, quarter_of
from octocalc.tables.time.closures import read_closures
from octocalc.tables.time.periods import ROLES, Periods
from octocalc.tables.words import key

HEADERS = (_("closed_months"), _("first_age"), _("min_weight"), _("f_multiplier"))
COLUMNS = tuple(map(str.__str__, HEADERS))
ALIASES = {
    "closed_months": ("closure", "closed", "closed_season", "fermeture"),
    "first_age": ("first_fished_age", "min_age"),
    "min_weight": ("min_size", "minimum_size", "minimum_weight"),
    "f_multiplier": ("effort", "multiplier", "effort_multiplier"),
}
_NAMES = {
    "name",
    "nom",
    "scenario",
    "label",
    "rule",
    "regle",
    "note",
    "notes",
    "comment",
    "id",
    "description",
}


@dataclass(frozen=True)
class Scenarios:
    """The rules, and the user's own columns to show beside their results."""

    rules: Rules
    header: list
    rows: Table


def read_scenarios(grid: Grid, like: AgeTable, weight: Array, sizes: Grid | None = None) -> Scenarios:
    """A row a scenario. A minimum weight protects the ages that `sizes` gives, or else all lighter ages."""
    records = read_records(grid, optional=COLUMNS, aliases=ALIASES)
    for c, head in records.headed.items():
        if c not in records.columns.values() and key(show(head)) not in _NAMES:
            warn(_("The scenario column '{name}' is only a label: it changes no result.", name=show(head)))

    closed = read_closures(records)
    by_period = open_share(closed, like.periods) * read_efforts(records)[:, None]
    ages = np.array(like.ages.values)
    by_size = _first_age_by_weight(records, ages, weight.mean(axis=0), sizes)
    by_age = _first_ages(records, ages)
    if ((by_size != by_age) & np.isfinite(by_size + by_age)).any():
        warn(_("In some scenarios min_weight and first_age disagree. The stricter of the two is used."))
    fished = ~(ages < np.fmax(by_size, by_age)[:, None])

    ours = {key(name): name for name in HEADERS} | {key(name.say("fr")): name for name in HEADERS}
    shown = [ours.get(key(show(head)), head) for head in records.headed.values()]
    numeric = {records.columns.get(name) for name in COLUMNS[2:]}
    view = records.grid
    rows = [
        [
            view.number(r, c) if c in numeric and view.rows[r][c] is not None else view.rows[r][c]
            for c in records.headed
        ]
        for r in records.rows
    ]
    return Scenarios(Rules(by_period, fished.astype(float)), shown, rows)


def read_efforts(records: Records) -> Array:
    """The F multipliers. A large one is more likely a percentage."""
    efforts = records.numbers("f_multiplier", 1.0, low=0)
    if (efforts > 4).any():
        i = int(efforts.argmax())
        doubt = _("this multiplies effort by {value:g}. For 20% less effort, write 0.8.", value=efforts[i])
        if efforts[i] > 10:
            records.fail(i, "f_multiplier", doubt)
        cell = records.grid.where(records.rows[i], records.columns["f_multiplier"])
        warn(_("{cell}: {problem}", cell=cell, problem=doubt))
    return efforts


def open_share(closed: Array, periods: Periods) -> Array:
    """From the closed share of each month (..., 12) to the open share of each period (..., periods)."""
    by_step = closed.reshape(*closed.shape[:-1], periods.steps_per_year, -1).mean(axis=-1)
    if periods.steps_per_year == 1 and closed.any():
        warn(_("With yearly data, a closed season only cuts the year's F by its share of the year."))
    return 1 - by_step[..., periods.step - 1]


def _first_ages(records: Records, ages: Array) -> Array:
    first = np.full(len(records), np.nan)
    for i, cell in enumerate(records.cells("first_age")):
        if cell is not None:
            age = age_of(cell)
            if age is None or age > ages[-1] or (age > ages[0] and age not in ages):
                problem = _(
                    "'{text}' is not one of the ages, {first:g} to {last:g}. For a weight, use min_weight.",
                    text=show(cell),
                    first=ages[0],
                    last=ages[-1],
                )
                records.fail(i, "first_age", problem)
            first[i] = max(age, ages[0])
    return first


def _first_age_by_weight(records: Records, ages: Array, weight: Array, sizes: Grid | None) -> Array:
    limits = records.numbers("min_weight", np.nan, low=0)
    first = np.full(len(records), np.nan)
    if sizes is not None:
        table = read_records(sizes, ("min_weight", "first_age"), aliases={**ALIASES, "first_age": ("age",)})
        age_for = dict(zip(table.numbers("min_weight", low=0), _first_ages(table, ages), strict=True))
    else:
        age_for = {w: ages[np.argmax(weight >= w)] for w in np.unique(limits) if (weight >= w).any()}
    for i in np.flatnonzero(limits > 0):
        first[i] = age_for.get(limits[i], np.nan)
        if np.isnan(first[i]):
            problem = _(
                "no age goes with a minimum weight of {value:g}: the heaviest weighs {most:g}. "
                "Change it, or give its first age in the table of sizes (Size to age).",
                value=limits[i],
                most=weight.max(),
            )
            records.fail(int(i), "min_weight", problem)
    return first


def read_corrections(grid: Grid | None, periods: Periods) -> tuple[NDArray[np.int_], Array]:
    """For each period, the period whose F stands in for it and a multiplier: `F[source] * multiplier`."""
    source, multiplier = np.arange(len(periods)), np.ones(len(periods))
    if grid is None:
        return source, multiplier
    records = read_records(
        grid, optional=(*ROLES, "f_multiplier", "same_as_month"), aliases=ALIASES, empty=True
    )
    if not records:
        return source, multiplier
    if "f_multiplier" not in records and "same_as_month" not in records:
        grid.refuse(
            _("no column is headed {names}. Include the header row in the range.", names="f_multiplier")
        )
    records, corrected = records.in_time_order(gaps=True)
    factors = records.numbers("f_multiplier", 1.0, low=0)
    step_of = month_of if periods.steps_per_year == 12 else quarter_of
    for i, (index, copied) in enumerate(zip(corrected.index, records.cells("same_as_month"), strict=True)):
        step = step_of(copied) if copied is not None else corrected.step[i]
        other = index - corrected.step[i] + step if step else None
        if corrected.steps_per_year != periods.steps_per_year or not {index, other} <= set(periods.index):
            problem = _(
                "this correction is for a period that is not in the catch table. Correct it or clear it."
            )
            records.fail(i, min(records.columns, key=records.columns.__getitem__), problem)
        at = periods.index.index(index)
        source[at], multiplier[at] = periods.index.index(other), factors[i]
    return source, multiplier


def read_years(text: str, years: list[int]) -> list[int]:
    """The positions in `years` of a span such as '1996-1999'; all of them for a blank."""
    if key(text) in ("", "all", "tout", "toutes"):
        return list(range(len(years)))
    span = re.fullmatch(r"(\d+)(?:\s*[-–:]\s*(\d+))?", text.strip())
    first, last = (int(span[1]), int(span[2] or span[1])) if span else (-1, -1)
    if first not in years or last not in years or last < first:
        raise InputError(
            _(
                "Years to pool: '{text}' is not a span within the data. Write it as {first}-{last}.",
                text=text,
                first=years[0],
                last=years[-1],
            )
        )
    return list(range(years.index(first), years.index(last) + 1))
