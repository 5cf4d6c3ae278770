"""Management scenarios, the corrections that build their reference, and spans of years."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, _, note, warn
from octocalc.methods.assessment.model.projection import Rules
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import age_of
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.numbers import looks_numeric
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.calendar import month_of, quarter_of
from octocalc.tables.time.closures import read_closures
from octocalc.tables.time.periods import ROLES, Periods, warn_of_calendars
from octocalc.tables.time.years import years_in
from octocalc.tables.units import GRAMS, units_in
from octocalc.tables.words import key, means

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


def read_scenarios(
    grid: Grid, like: AgeTable, weight: Array, sizes: Grid | None = None, weight_unit: str | None = None
) -> Scenarios:
    """A row a scenario. A minimum weight protects the ages that `sizes` gives, or else all lighter ages.

    It is in the unit of `weight`, which is `weight_unit` if that is known, unless it states its own.
    """
    records = read_records(grid, optional=COLUMNS, aliases=ALIASES, empty=True)
    for c, head in records.headed.items():
        if c not in records.columns.values() and key(show(head)) not in _NAMES:
            warn(_("The scenario column '{name}' is only a label: it changes no result.", name=show(head)))

    closed = read_closures(records)
    by_period = open_share(closed, like.periods) * read_efforts(records)[:, None]
    ages = np.array(like.ages.values)
    by_size = _first_age_by_weight(records, ages, weight.mean(axis=0), sizes, weight_unit)
    by_age = _first_ages(records, ages)
    if ((by_size != by_age) & np.isfinite(by_size + by_age)).any():
        warn(_("In some scenarios min_weight and first_age disagree. The stricter of the two is used."))
    first = np.fmax(by_size, by_age)
    rules = Rules(by_period, (~(ages < first[:, None])).astype(float))
    return Scenarios(rules, *_echo(records, first))


def _echo(records: Records, first: Array) -> tuple[list, Table]:
    """The user's columns, with the first age that is really used. A header keeps a unit other than g."""
    view, names = records.grid, {c: name for name, c in records.columns.items()}
    header, columns = [], list[list]()
    for c, head in records.headed.items():
        name, cells = names.get(c), [view.rows[r][c] for r in records.rows]
        if name == "first_age":
            given = zip(records.values(name), first.tolist(), strict=True)
            cells = [
                own if age != age or own is not None and age_of(own) == age else age for own, age in given
            ]
        elif name in COLUMNS[2:]:
            typed = zip(records.values(name), records.rows, strict=True)
            cells = [view.number(r, c) if looks_numeric(own) else own for own, r in typed]
        unit = records.unit(name, "mass") if name == "min_weight" else None
        ours = next((text for text in HEADERS if text == name and means(head, name)), head)
        if unit and unit.name != "g":
            ours = head if units_in(head) else f"{head} ({unit.name})"
        header.append(ours)
        columns.append(cells)
    return header, list(map(list, zip(*columns, strict=True)))


def read_efforts(records: Records) -> Array:
    """The F multipliers. A large one is more likely a percentage."""
    efforts = records.numbers("f_multiplier", 1.0, low=0)
    if (efforts > 4).any():
        i = int(efforts.argmax())
        doubt = _("this multiplies effort by {value:g}. For 20% less effort, write 0.8.", value=efforts[i])
        if efforts[i] > 10:
            records.fail(i, "f_multiplier", doubt)
        records.grid.doubt(doubt, (records.rows[i], records.columns["f_multiplier"]))
    return efforts


def open_share(closed: Array, periods: Periods) -> Array:
    """From the closed share of each month (..., 12) to the open share of each period (..., periods)."""
    by_step = closed.reshape(*closed.shape[:-1], periods.steps_per_year, 12 // periods.steps_per_year).mean(
        axis=-1
    )
    if periods.steps_per_year == 1 and closed.any():
        warn(_("With yearly data, a closed season only cuts the year's F by its share of the year."))
    if periods.steps_per_year == 4 and (by_step % 1).any() and not closed[..., 4:].any():
        warn(_("With quarterly data, closed months are still months: 3 is March. For a quarter, write Q3."))
    return 1 - by_step[..., periods.step - 1]


def _first_ages(records: Records, ages: Array) -> Array:
    first = np.full(len(records), np.nan)
    for i, cell in enumerate(records.values("first_age")):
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


def _limits(records: Records, weight: Array, unit: str | None) -> Array:
    """The minimum weights in the unit of the mean weights. If that is not known it is g, unless no age is so heavy."""
    limits = records.measures("min_weight", "mass", unit or "g", np.nan)
    stated = records.unit("min_weight", "mass")
    if unit is None and stated and stated.name in GRAMS and stated.size > 1 and (limits > weight.max()).any():
        note(
            _(
                "The mean weights state no unit, and are taken to be in {unit}, like min_weight.",
                unit=stated.name,
            )
        )
        return records.measures("min_weight", "mass", stated.name, np.nan)
    return limits


def _first_age_by_weight(
    records: Records, ages: Array, weight: Array, sizes: Grid | None, unit: str | None
) -> Array:
    limits = _limits(records, weight, unit).round(12)
    first = np.full(len(records), np.nan)
    if sizes is not None:
        table = read_records(sizes, ("min_weight", "first_age"), aliases={**ALIASES, "first_age": ("age",)})
        age_for = dict(zip(_limits(table, weight, unit).round(12), _first_ages(table, ages), strict=True))
    else:
        age_for = {
            w: ages[np.argmax(weight.round(12) >= w)]
            for w in np.unique(limits)
            if weight.max().round(12) >= w
        }
        for i in np.flatnonzero((limits > 0) & (limits < weight[0]))[:1]:
            problem = _(
                "a minimum weight of {value:g} protects no age: the youngest weighs {least:g}. Check its unit.",
                value=limits[i],
                least=weight[0],
            )
            records.grid.doubt(problem, (records.rows[i], records.columns["min_weight"]))
    for i in np.flatnonzero(limits > 0):
        first[i] = age_for.get(limits[i], np.nan)
        if np.isnan(first[i]):
            problem = _(
                "no age goes with a minimum weight of {value:g}: the heaviest weighs {most:g}. "
                "Check its unit (you can write 350 g), or give its first age in the table of sizes (Size to age).",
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
    records, corrected = records.in_time_order(True, periods.start)
    warn_of_calendars(grid, corrected, periods)
    factors = records.numbers("f_multiplier", 1.0, low=0)
    step_of = month_of if periods.steps_per_year == 12 else quarter_of
    for i, (index, copied) in enumerate(zip(corrected.index, records.values("same_as_month"), strict=True)):
        step = step_of(copied) if copied is not None else corrected.step[i]
        year = (
            index - periods.start
        ) // periods.steps_per_year  # the other month is of the same fishing year
        other = (
            year * periods.steps_per_year
            + periods.start
            + (step - 1 - periods.start) % periods.steps_per_year
            if step
            else None
        )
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
    if not (span := years_in(text, years)):
        raise InputError(
            _(
                "Years to pool: '{text}' is not a span within the data. Write it as {first}-{last}.",
                text=text,
                first=years[0],
                last=years[-1],
            )
        )
    return list(range(years.index(span[0]), years.index(span[1]) + 1))
