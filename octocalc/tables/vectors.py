"""Arguments given by age or by period: a number, a row or column, a labelled list, or an age table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from octocalc.messages import _, note
from octocalc.numerics.equations import Array
from octocalc.tables import accounts
from octocalc.tables.age_table import AgeTable, check_ages, covering, from_layout, out_of_range
from octocalc.tables.ages import Ages, age_of, read_ages
from octocalc.tables.grid import Grid, show
from octocalc.tables.layouts import find_layout
from octocalc.tables.layouts.by_age import Labelled, find_labelled, find_line, is_named, widened
from octocalc.tables.numbers import holds_number, is_missing, looks_numeric
from octocalc.tables.quantities import converted, warn_of_shape
from octocalc.tables.records import read_records, without_empty
from octocalc.tables.time.periods import ROLES, Periods, role_of
from octocalc.tables.time.years import is_year
from octocalc.tables.units import GRAMS, Unit, Units
from octocalc.tables.words import key

Cells = list[tuple[int, int]]


def read_by_age(grid: Grid, like: AgeTable, high: float = np.inf) -> Array:
    """A by-age argument as (periods, ages), to go with the table `like`. No value may be negative.

    Values with no labels follow the rows and columns of `like` as they were typed. A rate comes back per period,
    a price per kg and a percentage as a share; weights stay in their own unit, which `units_of` gives.
    """
    steps, view = like.periods.steps_per_year, grid.T if like.transposed else grid
    if (len(view.rows), view.width) == like.values.shape and min(like.values.shape) > 2 and _is_bare(view):
        cells = [(r, c) for r in range(len(view.rows)) for c in range(view.width)]
        values = _numbers(view, cells, high).reshape(like.values.shape)
        values = _in_age_order(grid, _in_time_order(grid, values, like.periods), like.ages)
    elif not find_line(grid) and not is_labelled(grid) and (layout := find_layout(grid)):
        table = from_layout(layout, np.inf if layout.units().stated else high, only=like.periods)
        table.check_like(like, grid)
        values = converted(grid, table.values, table.units, steps)
        if values.max() > high:
            from_layout(layout, high, only=like.periods)
    else:
        return np.broadcast_to(read_age_vector(grid, like.ages, high, steps)[1], like.values.shape)
    warn_of_shape(grid, values, like.ages, like.periods)
    return values


def read_age_vector(
    grid: Grid, ages: Ages | None = None, high: float = np.inf, steps: int | None = None
) -> tuple[Ages, Array]:
    """One value an age. With no `ages` to match, the grid's own labels are returned, or 1, 2, ...

    With `steps`, the periods in a year, a rate stated for another period is converted.
    """
    if line := find_line(grid):
        view, ages = grid, ages or Ages(tuple(range(1, len(line) + 1)))
        cells, units = widened(grid, line, len(ages)), _around(grid, line)
        if len(cells) not in (1, len(ages)):
            problem = _(
                "it has {count} values, but there are {ages} ages ({span}). Give one for each age.",
                count=len(cells),
                ages=len(ages),
                span=str(ages),
            )
            grid.refuse(problem)
    else:
        found = find_labelled(grid)
        if not found:
            grid.refuse(_("give a number, one number for each age, or a table of ages and values."))
        own, cells = _by_age(found)
        check_ages(grid, own, ages or own)
        view, ages, units = found.view, ages or own, found.units()
    values = converted(grid, _numbers(view, cells, np.inf), units, steps)
    if values.max() > high:
        _numbers(view, cells, high)
    values = _in_age_order(grid, values, ages) if line else values
    if len(values) > 1:
        warn_of_shape(grid, values[None], ages)
    return ages, np.broadcast_to(values, len(ages))


def _by_age(found: Labelled) -> tuple[Ages, Cells]:
    view = found.view
    if found.column is None:
        view.refuse(_("no column is headed {names}. Include the header row in the range.", names=view.name))
    ages = {r: age_of(view.rows[r][found.ages]) for r in found.rows}
    rows = sorted(found.rows, key=lambda r: np.inf if ages[r] is None else ages[r] or 0)
    own = read_ages(view, [(r, found.ages) for r in rows])
    accounts.warn_of(view, found.left_out())
    falling = len(rows) > 1 and rows == found.rows[::-1]
    return Ages(own.values, own.plus, falling), [(r, found.column) for r in rows]


def _in_age_order(grid: Grid, values: Array, ages: Ages) -> Array:
    if not ages.falling or (values == values[..., :1]).all():
        return values
    note(_("{name} has no ages, so it follows the table beside it: oldest first.", name=grid.name))
    return values[..., ::-1]


def _in_time_order(grid: Grid, values: Array, periods: Periods) -> Array:
    if not periods.typed or (values == values[:1]).all():
        return values
    problem = _(
        "it has no periods, so it follows the table beside it, which starts with {period}. "
        "Results are listed oldest first: to use it with them, give it its periods.",
        period=periods.name(periods.typed.index(0)),
    )
    grid.doubt(problem)
    return values[list(periods.typed)]


def read_by_period(grid: Grid, periods: Periods, partial: bool = False) -> Array:
    """One value a period, not negative. With `partial`, the periods that a table leaves out are NaN.

    Values with no labels follow the periods as they were typed.
    """
    if cells := find_line(grid):
        cells = widened(grid, cells, len(periods))
        if len(cells) not in (1, len(periods)):
            problem = _(
                "it has {count} values, but there are {periods} periods. Give one for each period.",
                count=len(cells),
                periods=len(periods),
            )
            grid.refuse(problem)
        values = converted(grid, _numbers(grid, cells, np.inf), _around(grid, cells), periods.steps_per_year)
        return np.broadcast_to(_in_time_order(grid, values, periods), len(periods))
    given, values = read_series(grid, partial, periods.start)
    unmatched = set(given.index) ^ set(periods.index)
    if not covering(grid, given, periods) and (
        given.steps_per_year != periods.steps_per_year or unmatched - set(periods.index if partial else ())
    ):
        grid.refuse(_("its periods disagree with those of the catch. Make them the same."))
    by_index = dict(zip(given.index, values, strict=True))
    return np.array([by_index.get(index, np.nan) for index in periods.index])


def read_series(grid: Grid, gaps: bool = False, start: int = 0, mass: str = "") -> tuple[Periods, Array]:
    """A table of periods and one column of values. With `gaps`, periods may be missing or blank (NaN).

    `start` is as in `read_periods`. With `mass`, values that state another unit of mass are converted to it.
    """
    down = any(any(map(role_of, row)) and not any(map(looks_numeric, row)) for row in grid.rows[:60])
    across = not down and any(role_of(row[0]) and any(map(holds_number, row)) for row in grid.rows[:60])
    records = read_records(grid.T if across else grid, optional=ROLES)
    others = {c: head for c, head in records.headed.items() if c not in records.columns.values()}
    records = without_empty(records, ROLES[2:])  # yearly values in a table that has room for months
    named = [c for c, head in others.items() if is_named(grid, head)]
    named = named or [c for c, head in others.items() if not accounts.is_aside(head)]
    if len(named) != 1:
        grid.refuse(_("give the periods and one column of values, under a header row."))
    records.columns["value"] = named[0]
    records, periods = records.in_time_order(gaps, start)
    blank = np.nan if gaps else None
    if mass:
        return periods, records.measures("value", "mass", mass, blank, subject="catch weight")
    rate = Units(tuple(filter(None, [records.unit("value", "per_time", "rate")])))
    return periods, converted(grid, records.numbers("value", blank, low=0), rate, periods.steps_per_year)


def read_numbers(grid: Grid, low: float = -np.inf, high: float = np.inf) -> Array:
    """A list: a row or column of numbers, blanks aside, or one cell such as '0.1; 0.25; 0.3'."""
    if (at := grid.single()) and isinstance(text := grid.rows[at[0]][at[1]], str):
        grid = Grid.of([re.split(r"\s*;\s*|,\s+|,(?=\d*\.)", text)], grid.name, decimal=grid.decimal)
    cells = [(r, c) for r, c in find_line(grid) if not is_missing(grid.rows[r][c])]
    if not cells:
        grid.refuse(_("give a row or a column of numbers."))
    return _numbers(grid, cells, high, low)


def _is_bare(grid: Grid) -> bool:
    """Numbers alone, with no row of headers or column of years."""
    return all(map(looks_numeric, grid.rows[0])) and not all(is_year(row[0]) for row in grid.rows[1:])


def is_labelled(grid: Grid) -> bool:
    """Whether the grid is an age/value table."""
    return not find_line(grid) and find_labelled(grid) is not None


def has_values(grid: Grid | None) -> TypeGuard[Grid]:
    """Whether an optional by-age argument was given: its column of an age/value table may be blank, or gone."""
    if grid is None:
        return False
    if line := find_line(grid):
        return not all(is_missing(grid.rows[r][c]) for r, c in line)
    if not (found := find_labelled(grid)):
        return True
    return found.column is not None and not all(
        is_missing(found.view.rows[r][found.column]) for r in found.rows
    )


def units_of(grid: Grid) -> Units:
    """What a by-age argument states of its values' units, in any of its forms."""
    if cells := find_line(grid):
        return _around(grid, cells)
    found = find_labelled(grid) or find_layout(grid)
    return found.units() if found else Units()


def steps_of_ages(labelled: Sequence[Grid], rates: Sequence[Grid]) -> int | None:
    """The periods in a year, where there is no catch to say: by a header such as 'age_month'.

    Two `rates` stated for different periods are refused unless the ages settle it.
    """
    for found in filter(None, map(find_labelled, labelled)):
        head = key(show(found.view.rows[found.header][found.ages])) if found.header is not None else ""
        for words, steps in (("months?|mois|meses", 12), ("quarters?|trimestres?", 4), ("years?|ans?", 1)):
            if re.search(f"_({words})$", head):
                return steps
    stated = (units_of(grid).of("per_time", "rate") for grid in rates)
    Units(tuple(replace(unit, own=True) for unit in stated if unit)).of("per_time", "rate")
    return None


def mass_unit(grid: Grid) -> Unit | None:
    """The unit that a by-age argument of weights states. A title such as 'Stock, kg' will do, but not one in tonnes."""
    units = units_of(grid)
    return units.of("mass", "weight") or Units(
        tuple(unit for unit in units.stated if unit.size <= GRAMS["kg"])
    ).of("mass", "catch")


def unit_in(grid: Grid, units: Sequence[str]) -> str | None:
    """The name of `mass_unit`, if it is one of `units`."""
    stated = mass_unit(grid)
    return stated.name if stated and stated.name in units else None


def _around(grid: Grid, line: Cells) -> Units:
    values = set(line)
    words = [at for at in grid.filled() if at not in values]
    return Units.read(grid, [at for at in words if at < line[0]][-1:], words)


def _numbers(grid: Grid, cells: Cells, high: float, low: float = 0.0) -> Array:
    values = np.array([grid.number(*cell) for cell in cells])
    for i in np.flatnonzero((values < low) | (values > high))[:1]:
        grid.fail(*cells[int(i)], out_of_range(values[i], low, high))
    return values
