"""Arguments given by age or by period: a number, a row or column, a labelled list, or an age table."""

import re
from collections.abc import Sequence
from typing import TypeGuard

import numpy as np

from octocalc.messages import _
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable, check_ages, from_layout, out_of_range
from octocalc.tables.ages import Ages, age_of, read_ages
from octocalc.tables.grid import Grid
from octocalc.tables.layouts import find_layout
from octocalc.tables.numbers import looks_numeric
from octocalc.tables.records import read_records
from octocalc.tables.time.calendar import year_of
from octocalc.tables.time.periods import ROLES, Periods, role_of
from octocalc.tables.words import is_total, key, means

Cells = list[tuple[int, int]]
_ALSO = {"f_last": "f", "f_oldest": "f", "selectivity": "f"}


def read_by_age(grid: Grid, like: AgeTable, high: float = np.inf) -> Array:
    """A by-age argument as (periods, ages), to go with the table `like`. No value may be negative."""
    view = grid.T if like.transposed else grid
    if (len(view.rows), view.width) == like.values.shape and min(like.values.shape) > 2 and _is_bare(view):
        cells = [(r, c) for r in range(len(view.rows)) for c in range(view.width)]
        return _numbers(view, cells, high).reshape(like.values.shape)
    if not _line(grid) and not is_labelled(grid) and (layout := find_layout(grid)):
        table = from_layout(layout, high)
        table.check_like(like, grid)
        return table.values
    return np.broadcast_to(read_age_vector(grid, like.ages, high)[1], like.values.shape)


def read_age_vector(grid: Grid, ages: Ages | None = None, high: float = np.inf) -> tuple[Ages, Array]:
    """One value an age. With no `ages` to match, the grid's own labels are returned, or 1, 2, ..."""
    if cells := _line(grid):
        ages = ages or Ages(tuple(range(1, len(cells) + 1)))
        if len(cells) not in (1, len(ages)):
            problem = _(
                "it has {count} values, but there are {ages} ages ({span}). Give one for each age.",
                count=len(cells),
                ages=len(ages),
                span=str(ages),
            )
            grid.refuse(problem)
        return ages, np.broadcast_to(_numbers(grid, cells, high), len(ages))
    found = _labelled(grid)
    if not found:
        grid.refuse(_("give a number, one number for each age, or a table of ages and values."))
    view, rows, age_column, value_column = found
    rows = sorted(rows, key=lambda r: age_of(view.rows[r][age_column]) or 0)
    own = read_ages(view, [(r, age_column) for r in rows])
    check_ages(grid, own, ages or own)
    return ages or own, _numbers(view, [(r, value_column) for r in rows], high)


def read_by_period(grid: Grid, periods: Periods, partial: bool = False) -> Array:
    """One value a period, not negative. With `partial`, the periods that a table leaves out are NaN."""
    if cells := _line(grid):
        if len(cells) not in (1, len(periods)):
            problem = _(
                "it has {count} values, but there are {periods} periods. Give one for each period.",
                count=len(cells),
                periods=len(periods),
            )
            grid.refuse(problem)
        return np.broadcast_to(_numbers(grid, cells, np.inf), len(periods))
    given, values = read_series(grid, partial)
    unmatched = set(given.index) ^ set(periods.index)
    if given.steps_per_year != periods.steps_per_year or unmatched - set(periods.index if partial else ()):
        grid.refuse(_("its periods disagree with those of the catch. Make them the same."))
    by_index = dict(zip(given.index, values, strict=True))
    return np.array([by_index.get(index, np.nan) for index in periods.index])


def read_series(grid: Grid, gaps: bool = False) -> tuple[Periods, Array]:
    """A table of periods and one column of values. With `gaps`, periods may be missing or blank (NaN)."""
    across = not any(
        sum(map(bool, map(role_of, row))) and not any(map(looks_numeric, row)) for row in grid.rows[:60]
    )
    records = read_records(grid.T if across else grid, optional=ROLES)
    others = {c: head for c, head in records.headed.items() if c not in records.columns.values()}
    for role in ROLES[2:]:
        if role in records and not any(records.cells(role)):
            del records.columns[role]  # yearly values in a table that has room for months
    named = [c for c, head in others.items() if _is_named(grid, head)]
    if len(named or others) != 1:
        grid.refuse(_("give the periods and one column of values, under a header row."))
    records.columns["value"] = (named or list(others))[0]
    records, periods = records.in_time_order(gaps)
    return periods, records.numbers("value", np.nan if gaps else None, low=0)


def read_numbers(grid: Grid, low: float = -np.inf, high: float = np.inf) -> Array:
    """A list: a row or column of numbers, blanks aside, or one cell such as '0.1; 0.25; 0.3'."""
    if (at := grid.single()) and isinstance(text := grid.rows[at[0]][at[1]], str):
        grid = Grid.of([re.split(r"\s*;\s*|,\s+|,(?=\d*\.)", text)], grid.name, decimal=grid.decimal)
    cells = [(r, c) for r, c in _line(grid) if grid.rows[r][c] is not None]
    if not cells:
        grid.refuse(_("give a row or a column of numbers."))
    return _numbers(grid, cells, high, low)


def _is_bare(grid: Grid) -> bool:
    """Numbers alone, with no row of headers or column of years."""
    return all(map(looks_numeric, grid.rows[0])) and not all(year_of(row[0]) for row in grid.rows[1:])


def is_labelled(grid: Grid) -> bool:
    """Whether the grid is an age/value table."""
    return not _line(grid) and _labelled(grid) is not None


def has_values(grid: Grid | None) -> TypeGuard[Grid]:
    """Whether an optional by-age argument was given: its column of an age/value table may be left blank."""
    if grid is None or _line(grid) or not (found := _labelled(grid)):
        return grid is not None
    view, rows, _age_column, column = found
    return any(view.rows[r][column] is not None for r in rows)


def unit_in(grid: Grid, units: Sequence[str]) -> str | None:
    """The unit that ends the header of this argument's values, as in 'weight_kg' or 'Poids (g)'."""
    heads = [
        key(cell)
        for row in grid.rows[:60]
        for cell in row[:60]
        if isinstance(cell, str) and _is_named(grid, cell)
    ]
    return next((unit for head in heads for unit in units if head.endswith("_" + unit)), None)


def _is_named(grid: Grid, head: object) -> bool:
    return means(head, grid.name) or means(head, _ALSO.get(grid.name, grid.name))


def _numbers(grid: Grid, cells: Cells, high: float, low: float = 0.0) -> Array:
    values = np.array([grid.number(*cell) for cell in cells])
    for i in np.flatnonzero((values < low) | (values > high))[:1]:
        grid.fail(*cells[int(i)], out_of_range(values[i], low, high))
    return values


def _line(grid: Grid) -> Cells:
    """The cells of a single row or column, from its first value to its last, headings aside."""
    filled = grid.filled()
    if len({r for r, _c in filled}) > 1 and len({c for _r, c in filled}) > 1:
        return []
    while len(filled) > 1 and isinstance(head := grid.rows[filled[0][0]][filled[0][1]], str):
        if looks_numeric(head):
            break
        filled = filled[1:]
    if not filled:
        return []
    (top, left), (bottom, right) = filled[0], filled[-1]
    return [(r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)]


def _labelled(grid: Grid) -> tuple[Grid, list[int], int, int] | None:
    """An age/value table, down or across: the view in which it runs down, its rows, and its two columns."""
    if any(role_of(cell) for view in (grid, grid.T) for row in view.rows[:5] for cell in row[:5]):
        return None
    for view in (grid, grid.T):
        for h, header in enumerate(view.rows[:60]):
            at = next((c for c, cell in enumerate(header) if means(cell, "age")), None)
            others = [c for c, cell in enumerate(header) if cell is not None and c != at]
            if at is None or not others or any(looks_numeric(header[c]) for c in others):
                continue
            others = [c for c in others if c > at or any(row[c] is not None for row in view.rows[h + 1 :])]
            if not others:
                continue
            named = [c for c in others if _is_named(grid, header[c])]
            if len(named or others) > 1:
                view.fail(
                    h,
                    at,
                    _("head one column '{name}', or select only the ages and their values.", name=grid.name),
                )
            column = (named or others)[0]
            rows = [
                r
                for r, row in enumerate(view.rows[h + 1 :], h + 1)
                if (row[column] is not None or age_of(row[at]) is not None) and not is_total(row[at])
            ]
            if not rows:
                grid.refuse(_("the table has no rows under its header. Fill it in."))
            return view, rows, at, column
    for view in (grid, grid.T):
        rows = [r for r, row in enumerate(view.rows) if any(map(looks_numeric, row))]
        columns = sorted({c for r in rows for c, cell in enumerate(view.rows[r]) if cell is not None})
        if len(columns) == 2 and len(rows) > 1:
            ages = [age_of(view.rows[r][columns[0]]) for r in rows]
            if all(age is not None and age == int(age) for age in ages) and len(set(ages)) == len(ages):
                return view, rows, columns[0], columns[1]
    return None
