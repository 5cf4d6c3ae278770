"""Finding the cells of an age table in a grid: wide, transposed, long, or a block a year."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import _
from octocalc.tables.ages import Ages, age_of, class_of, read_ages
from octocalc.tables.grid import Cell, Grid, show
from octocalc.tables.numbers import as_number, looks_numeric, readings
from octocalc.tables.time import calendar
from octocalc.tables.time.periods import Periods, read_periods, role_of
from octocalc.tables.words import is_total, key, means

_HEADER_ROWS = 60  # how far down a header is looked for
_VALUE_HEADERS = ("catch", "value", "number", "numbers", "n", "nombre", "data")


@dataclass(frozen=True)
class Layout:
    """Where each (period, age) stands in `grid`, with the periods still in the user's order."""

    grid: Grid
    periods: Periods
    period_cells: list[tuple[int, int]]
    ages: Ages
    rows: NDArray[np.int_]
    columns: NDArray[np.int_]


def find_layout(grid: Grid, weights: bool = False) -> Layout | None:
    """The age table in the grid, or None if it holds none. With `weights`, classes are weight limits."""
    layout = _long(grid, weights) or (None if weights else _blocks(grid))
    for named in (True, False):
        layout = layout or _wide(grid, named, weights) or _wide(grid.T, named, weights)
    return layout


def _is_class(cell: Cell, weights: bool) -> bool:
    return (class_of(cell) if weights else age_of(cell)) is not None


def _is_period(cell: Cell) -> bool:
    return calendar.year_of(cell) is not None or bool(calendar.dates_of(cell))


def _is_label(cell: Cell) -> bool:
    """Whether the cell could be any part of a period's label."""
    return (
        looks_numeric(cell) or _is_period(cell) or bool(calendar.month_of(cell) or calendar.quarter_of(cell))
    )


def _wide(grid: Grid, named: bool, weights: bool) -> Layout | None:
    for h, header in enumerate(grid.rows[:_HEADER_ROWS]):
        first = next((c for c, cell in enumerate(header) if _is_class(cell, weights)), 0)
        if not first or any(_is_period(cell) for cell in header[:first]):
            continue
        if weights and sum(map(_is_period, header[first : first + 2])) == 2 and _years(header[first:]):
            continue
        labels = _named_labels(grid, h, first) if named else _guessed_labels(grid, h, first)
        if labels and not _is_second_label_row(grid, h, first):
            return _wide_layout(grid, h, first, labels, weights)
    return None


def _years(cells: list[Cell]) -> bool:
    """Weight limits can look like years or dates, but do not go up by one, or stay put, as years do."""
    a, b = (as_number(cell) for cell in cells[:2])
    return a is None or b is None or abs(b - a) <= 1 or a >= 10_000


def _is_second_label_row(grid: Grid, h: int, first: int) -> bool:
    """In a transposed table, the row of months under the row of years could pass for ages."""
    own = {role_of(cell) for cell in grid.rows[h][:first]}
    if own & {"month", "quarter"} and "year" not in own:
        return bool(h and calendar.year_of(grid.rows[h - 1][first])) or any(
            means(row[first - 1], "year") for row in grid.rows[max(h - 1, 0) : h + 2]
        )
    return False


def _named_labels(grid: Grid, h: int, first: int) -> dict[str, int]:
    labels: dict[str, int] = {}
    for c in range(first):
        above = grid.rows[h - 1][c] if h else None  # a header merged over two rows
        if role := role_of(grid.rows[h][c] or above):
            labels.setdefault(role, c)
    return {**_guessed_labels(grid, h, first, set(labels.values())), **labels} if labels else {}


def _guessed_labels(grid: Grid, h: int, first: int, taken: set[int] | None = None) -> dict[str, int]:
    """Label columns told by what stands under them."""
    below = [row for row in grid.rows[h + 1 : h + 14] if any(map(looks_numeric, row[first:]))]
    labels: dict[str, int] = {}
    for c in range(first):
        cells = [row[c] for row in below if row[c] is not None and not is_total(row[c])]
        if not cells or c in (taken or ()):
            continue
        if taken and grid.rows[h][c] is not None:
            if len(set(cells)) > 1 and len(taken) == 1 and all(map(calendar.month_name, cells)):
                labels.setdefault("month", c)
        elif _is_period(below[0][c]) and 2 * sum(map(_is_period, cells)) > len(cells) and not labels:
            labels["year"] = c
        elif (labels or taken) and all(map(calendar.month_of, cells)):
            labels.setdefault("month", c)
        elif (labels or taken) and all(map(calendar.quarter_of, cells)):
            labels.setdefault("quarter", c)
    return labels if taken or "year" in labels else {}


def _wide_layout(grid: Grid, h: int, first: int, labels: dict[str, int], weights: bool) -> Layout | None:
    header = grid.rows[h]
    columns = [c for c in range(first, grid.width) if _is_class(header[c], weights)]
    rows, year_rows = _data_rows(grid, h, labels, columns)
    if not rows:
        return None
    ages = read_ages(grid, [(h, c) for c in columns], weights)
    _refuse_stray_columns(grid, h, rows, columns, max(labels.values()) + 1)
    if year_rows:  # years that head their months from a row of their own
        cells = list(grid.rows)
        for r, year in year_rows.items():
            cells[r] = [year if c == labels["year"] else cell for c, cell in enumerate(cells[r])]
        grid = Grid(cells, grid.name, grid.origin, grid.decimal, grid.transposed)
    at = max(labels.values())
    row_of, column_of = np.meshgrid(rows, columns, indexing="ij")
    return Layout(grid, read_periods(grid, rows, labels), [(r, at) for r in rows], ages, row_of, column_of)


def _data_rows(
    grid: Grid, h: int, labels: dict[str, int], columns: list[int]
) -> tuple[list[int], dict[int, Cell]]:
    """The rows that hold a period, without titles, repeated headers and totals."""
    rows: list[int] = []
    year_rows: dict[int, Cell] = {}
    pending = None
    heads = [grid.rows[h][c] for c in columns]
    for r in range(h + 1, len(grid.rows)):
        row = grid.rows[r]
        own, data = [row[c] for c in labels.values()], [row[c] for c in columns]
        if any(map(is_total, row[: columns[0]])) or data == heads and not any(map(_is_label, own)):
            continue
        if all(cell is None or isinstance(cell, str) and not looks_numeric(cell) for cell in data):
            filled = [cell for cell in own if cell is not None]
            if len(own) > 1 and len(filled) == 1 and "year" in labels and calendar.year_of(filled[0]):
                pending = filled[0]
                continue
            if not any(map(_is_label, filled)):
                continue
        elif all(cell is None for cell in own) and rows and _is_sum(grid, r, rows, columns):
            continue
        if pending is not None and row[labels["year"]] is None:
            year_rows[r] = pending
        pending = None
        rows.append(r)
    return rows, year_rows


def _loose(grid: Grid, rows: list[int], columns: list[int]) -> NDArray[np.float64]:
    """Numbers where there are any, for telling whether an unlabelled line is a total."""
    numeric = [[grid.number(r, c) if looks_numeric(grid.rows[r][c]) else 0 for c in columns] for r in rows]
    return np.array(numeric, dtype=float)


def _is_sum(grid: Grid, r: int, rows: list[int], columns: list[int]) -> bool:
    running = _loose(grid, rows[::-1], columns).cumsum(axis=0)[min(1, len(rows) - 1) :]
    return bool(np.isclose(running, _loose(grid, [r], columns), rtol=1e-4).all(axis=1).any())


def _refuse_stray_columns(grid: Grid, h: int, rows: list[int], columns: list[int], start: int) -> None:
    """A column of numbers that touches the ages, but has no age, may be an age with a damaged header."""
    for c in sorted(set(range(start, grid.width)) - set(columns)):
        head = grid.rows[h][c]
        cells = [grid.rows[r][c] for r in rows]
        if c > columns[-1] and head is None and all(cell is None for cell in cells):
            return
        if is_total(head) or 2 * sum(map(looks_numeric, cells)) <= len(rows):
            continue
        if c < columns[0] and len(set(cells)) == 1:
            continue
        if not np.allclose(_loose(grid, rows, columns).sum(axis=1), _loose(grid, rows, [c])[:, 0], rtol=1e-4):
            problem = _(
                "'{text}' heads a line of numbers but is not an age. Correct it, or leave that line out.",
                text=show(head),
            )
            grid.fail(h, c, problem)


def _long(grid: Grid, weights: bool) -> Layout | None:
    for h, header in enumerate(grid.rows[:_HEADER_ROWS]):
        labels = {role: c for c, cell in enumerate(header) if (role := role_of(cell))}
        words = ("weight", "min_weight", "class") if weights else ("age",)
        at = next((c for c, cell in enumerate(header) if any(means(cell, w) for w in words)), None)
        others = [c for c, cell in enumerate(header) if cell is not None and c not in (*labels.values(), at)]
        if not labels or at is None or not others:
            continue
        if any(class_of(header[c]) or calendar.month_name(header[c]) for c in others):
            continue
        for names in ((grid.name,), _VALUE_HEADERS):
            chosen = [c for c in others if any(means(header[c], name) for name in names)]
            if chosen:
                break
        if len(chosen or others) > 1:
            grid.fail(
                h, others[0], _("several columns could hold the values. Keep only one beside the labels.")
            )
        return _long_layout(grid, h, labels, at, (chosen or others)[0], weights)
    return None


def _long_layout(
    grid: Grid, h: int, labels: dict[str, int], at: int, value: int, weights: bool
) -> Layout | None:
    rows = [
        r
        for r, row in enumerate(grid.rows[h + 1 :], h + 1)
        if (row[at] is not None or row[value] is not None)
        and row != grid.rows[h]
        and not any(is_total(row[c]) for c in (*labels.values(), at))
    ]
    if not rows:
        return None
    periods = read_periods(grid, rows, labels)
    return _gather(grid, periods, [(r, at) for r in rows], [(r, value) for r in rows], weights)


def _gather(
    grid: Grid,
    periods: Periods,
    age_cells: list[tuple[int, int]],
    value_cells: list[tuple[int, int]],
    weights: bool = False,
) -> Layout:
    """A layout from one (period, age, value) an entry."""
    entry_age = [read_ages(grid, [cell], weights).values[0] for cell in age_cells]
    last_cell = dict(zip(entry_age, age_cells, strict=True))
    ages = read_ages(grid, [last_cell[age] for age in sorted(last_cell)], weights)
    firsts: dict[int, int] = {}
    found: dict[tuple[int, float], int] = {}
    for i, pair in enumerate(zip(periods.index, entry_age, strict=True)):
        firsts.setdefault(pair[0], i)
        if found.setdefault(pair, i) != i:
            problem = _(
                "period {period}, age {age:g} is repeated. Keep one, or correct the label.",
                period=periods.name(i),
                age=pair[1],
            )
            grid.fail(*value_cells[i], problem)
    for index, i in firsts.items():
        for age in ages.values:
            if (index, age) not in found:
                problem = _(
                    "period {period} has no value for age {age:g}. Add it, with 0 if nothing was caught.",
                    period=periods.name(i),
                    age=age,
                )
                grid.fail(*value_cells[i], problem)
    cells = np.array([[value_cells[found[index, age]] for age in ages.values] for index in firsts])
    starts = list(firsts.values())
    return Layout(
        grid, periods.pick(starts), [value_cells[i] for i in starts], ages, *cells.transpose(2, 0, 1)
    )


def _month_columns(row: list[Cell]) -> dict[int, int]:
    """Column to month, if the row heads a year's block."""
    months = {c: month for c, cell in enumerate(row) if (month := calendar.month_name(cell))}
    if not months:
        at = next((c for c, cell in enumerate(row) if means(cell, "age")), len(row))
        cells = {c: row[c] for c in range(at + 1, len(row)) if row[c] is not None and not is_total(row[c])}
        if all(map(calendar.month_of, cells.values())):
            months = {c: calendar.month_of(cell) or 0 for c, cell in cells.items()}
    return months if len(set(months.values())) == len(months) > 1 else {}


def _year_in(cells: list[Cell]) -> int | None:
    """The one year that some label cells or a title name."""
    words = [word for cell in cells if cell is not None for word in key(show(cell)).split("_")]
    years = [year for word in words if readings(word) and (year := calendar.year_of(word))]
    return years[0] if len(years) == 1 else None


def _blocks(grid: Grid) -> Layout | None:
    """The papers' form: a block a year, with ages down and months across."""
    if not any(map(_month_columns, grid.rows[:_HEADER_ROWS])):
        return None
    months: dict[int, int] = {}
    year = None
    index: list[int] = []
    age_cells, value_cells = [], []
    for r, row in enumerate(grid.rows):
        if heading := _month_columns(row):
            months = heading
            year = _year_in(row[: min(months)]) or year
            continue
        labels = row[: min(months)] if months else []
        ages = [c for c, cell in enumerate(labels) if age_of(cell) is not None]
        if any(map(is_total, labels)):
            continue
        if not ages:
            if months and sum(looks_numeric(row[c]) for c in months) > 1 and index:
                grid.fail(r, max(min(months) - 1, 0), _("this row of numbers has no age. Fill it in."))
            year = _year_in(row) or year
            continue
        year = _year_in(labels[: ages[-1]]) or year
        if year is None:
            return None
        index += [year * 12 + month - 1 for month in months.values()]
        age_cells += [(r, ages[-1])] * len(months)
        value_cells += [(r, c) for c in months]
    # The months before the data begin and after they end are left blank in the first and last blocks.
    used = [i for i, (r, c) in zip(index, value_cells, strict=True) if grid.rows[r][c] is not None]
    if not used:
        return None
    span = range(min(used), max(used) + 1)
    kept = [k for k, i in enumerate(index) if i in span]
    periods = Periods(tuple(index[k] for k in kept), 12)
    return _gather(grid, periods, [age_cells[k] for k in kept], [value_cells[k] for k in kept])
