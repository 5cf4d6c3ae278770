"""Label columns, then a column for each age."""

import re
from dataclasses import replace

import numpy as np

from octocalc.messages import _
from octocalc.tables import accounts
from octocalc.tables.ages import age_of, is_plus_mark, limit_of, read_ages
from octocalc.tables.grid import HEADER_ROWS, Cell, Grid, show
from octocalc.tables.layouts.layout import Layout, unit_cells
from octocalc.tables.numbers import as_number, holds_number, is_missing, looks_numeric
from octocalc.tables.time import calendar
from octocalc.tables.time.periods import is_placeholder, read_periods, role_of
from octocalc.tables.time.years import in_full, is_year, year_label
from octocalc.tables.words import is_total, means

_LABEL_COLUMNS = 30  # how far right the first age is looked for


def find_wide(grid: Grid, named: bool, weights: bool) -> Layout | None:
    """With `named`, some label column must have a header such as 'year'."""
    roles = {h for h, texts in grid.words.items() if any(map(role_of, texts.values()))}
    for h, header in enumerate(grid.rows[:HEADER_ROWS]):
        if named and h not in roles and h - 1 not in roles or not weights and is_year(header[0]):
            continue
        first = next((c for c, cell in enumerate(header[:_LABEL_COLUMNS]) if _is_class(cell, weights)), 0)
        if not first or any(_is_period(cell) for cell in header[:first]):
            continue
        if weights and sum(map(_is_period, header[first : first + 2])) == 2 and _years(header[first:]):
            continue
        if not weights and _is_row_of_years(grid, h, first):
            continue
        labels = _named_labels(grid, h, first) if named else _guessed_labels(grid, h, first)
        if labels and not _is_second_label_row(grid, h, first) and not _is_title(grid, h, first, weights):
            return _layout(grid, h, first, labels, weights)
    return None


def _is_class(cell: Cell, weights: bool) -> bool:
    return (limit_of(cell) if weights else age_of(cell)) is not None


def _is_period(cell: Cell) -> bool:
    return is_year(cell) or bool(calendar.dates_of(cell))


def _is_label(cell: Cell) -> bool:
    """Whether the cell could be any part of a period's label."""
    return (
        holds_number(cell) or _is_period(cell) or bool(calendar.month_of(cell) or calendar.quarter_of(cell))
    )


def _years(cells: list[Cell]) -> bool:
    """Weight limits can look like years or dates, but do not go up by one, or stay put, as years do."""
    a, b = (as_number(cell) for cell in cells[:2])
    return a is None or b is None or abs(b - a) <= 1 or a >= 10_000


def _is_row_of_years(grid: Grid, h: int, first: int) -> bool:
    """In a transposed table, years cut to two digits could pass for ages: what stands under 'year' tells."""
    header = grid.rows[h]
    under = [row[first - 1] for row in grid.rows[h + 1 : h + 14] if row[first - 1] is not None]
    if role_of(header[first - 1]) != "year" or not under or is_year(under[0]):
        return False
    if (
        role_of(under[0])
        or means(under[0], "age")
        or not year_label(under[0])
        and age_of(under[0]) is not None
    ):
        return True
    across, down = ([x for x in map(year_label, line) if x] for line in (header[first:], under))
    return in_full(across) != across and in_full(down) == down


def _is_title(grid: Grid, h: int, first: int, weights: bool) -> bool:
    """A line such as 'Table, 3' has a single number, above a header with several."""
    if any(_is_class(cell, weights) for cell in grid.rows[h][first + 1 : first + 3]):
        return False
    below = [row for row in grid.rows[h + 1 : h + 6] if sum(_is_class(cell, weights) for cell in row) > 1]
    return bool(below) and not any(map(_is_label, below[0][:first]))


def _is_second_label_row(grid: Grid, h: int, first: int) -> bool:
    """In a transposed table, the row of months under the row of years could pass for ages."""
    own = {role_of(cell) for cell in grid.rows[h][:first]}
    if own & {"month", "quarter"} and "year" not in own:
        return bool(h and is_year(grid.rows[h - 1][first])) or any(
            means(row[first - 1], "year") for row in grid.rows[max(h - 1, 0) : h + 2]
        )
    return False


def _named_labels(grid: Grid, h: int, first: int) -> dict[str, int]:
    labels: dict[str, int] = {}
    for c in range(first):
        above = grid.rows[h - 1][c] if h else None  # a header merged over two rows
        if role := role_of(grid.rows[h][c] or above):
            labels.setdefault(role, c)
    below = grid.rows[h + 1 : h + 3]
    if list(labels) == ["year"] and (c := labels["year"]) + 1 < first:  # R prints 'year' on a line of its own
        labels["year"] += len(below) > 1 and all(row[c] is None and is_year(row[c + 1]) for row in below)
    if not labels or len(labels) == first:
        return labels
    return {**_guessed_labels(grid, h, first, labels), **labels}


def _guessed_labels(grid: Grid, h: int, first: int, taken: dict[str, int] | None = None) -> dict[str, int]:
    """Label columns told by what stands under them."""
    below = [row for row in grid.rows[h + 1 : h + 14] if any(map(holds_number, row[first:]))]
    labels: dict[str, int] = {}
    for c in range(first):
        cells = [row[c] for row in below if row[c] is not None and not is_total(row[c])]
        if not cells or c in (taken or {}).values():
            continue
        dated = bool(labels) or not {"year", "date"}.isdisjoint(taken or ())
        if not dated and _is_period(cells[0]) and 2 * sum(map(_is_period, cells)) > len(cells):
            labels["year"] = c
        elif taken and grid.rows[h][c] is not None:
            if len(set(cells)) > 1 and len(taken) == 1 and all(map(calendar.month_name, cells)):
                labels.setdefault("month", c)
        elif taken and c < min(taken.values()) and accounts.counts_rows(cells):
            continue
        elif (labels or taken) and all(map(calendar.month_of, cells)):
            labels.setdefault("month", c)
        elif (labels or taken) and all(map(calendar.quarter_of, cells)):
            labels.setdefault("quarter", c)
    return labels if taken or "year" in labels else {}


def _layout(grid: Grid, h: int, first: int, labels: dict[str, int], weights: bool) -> Layout | None:
    header = grid.rows[h]
    columns = [c for c in range(first, grid.width) if _is_class(header[c], weights)]
    if not weights and columns[-1] + 1 < grid.width and is_plus_mark(header[columns[-1] + 1]):
        columns.append(columns[-1] + 1)
    rows, year_rows = _data_rows(grid, h, labels, columns)
    if not rows:
        return None
    ages = read_ages(grid, [(h, c) for c in columns], weights)
    heads = [h, *year_rows.values()]
    left_out = accounts.account(grid, rows, columns, heads, labels.values())
    _refuse_stray_columns(grid, h, rows, columns, left_out, max(labels.values()) + 1)
    if year_rows:  # years that head their months from a row of their own
        cells = list(grid.rows)
        for r, source in year_rows.items():
            year = next(cells[source][c] for c in labels.values() if cells[source][c] is not None)
            cells[r] = [year if c == labels["year"] else cell for c, cell in enumerate(cells[r])]
        grid = replace(grid, rows=cells)
    at, shape = max(labels.values()), (len(rows), len(columns))
    row_of, column_of = np.empty((2, *shape), dtype=int)
    row_of.T[:], column_of[:] = rows, columns[::-1] if ages.falling else columns
    headers = [(h, c) for c in (*labels.values(), *columns) if isinstance(header[c], str)]
    headers += unit_cells(grid, h, rows)
    periods = read_periods(grid, rows, labels)
    if not weights and periods.steps_per_year == 1 and min(periods.index) < min(ages.values[0], 10) > 8:
        problem = _(
            "{ages} are read as ages, and {first} to {last} as years. If it is the reverse, write the years in full.",
            ages=str(ages),
            first=min(periods.index),
            last=max(periods.index),
        )
        grid.doubt(problem, (h, first))
    return Layout(grid, periods, [(r, at) for r in rows], ages, row_of, column_of, left_out, headers)


def _data_rows(
    grid: Grid, h: int, labels: dict[str, int], columns: list[int]
) -> tuple[list[int], dict[int, int]]:
    """The rows that hold a period, without titles, repeated headers and totals; and where their years stand apart."""
    rows: list[int] = []
    year_rows: dict[int, int] = {}
    pending = None
    body, left = grid.rows[h + 1 :], columns[0]
    heads, last = [grid.rows[h][c] for c in columns], max(labels.values())
    telling = [c for c in range(left) if body and not is_placeholder([row[c] for row in body[:40]])]
    totals = {cell for c in telling for cell in {row[c] for row in body} if is_total(cell)}
    for r, row in enumerate(body, h + 1):
        if totals and any(row[c] in totals for c in telling):
            continue
        if not (type(row[last]) is type(row[left]) is float):
            own = [row[c] for c in labels.values() if row[c] is not None]
            data, labelled = [row[c] for c in columns], any(map(_is_label, own))
            if not labelled and data == heads:
                continue
            if not accounts.has_figures(data):
                if len(labels) > 1 and len(own) == 1 and "year" in labels and is_year(own[0]):
                    pending = r
                    continue
                if not labelled and not _is_marked_row(own, data):
                    continue
            elif not labelled and rows and _is_summary(grid, r, rows, columns):
                continue
        if pending is not None and row[labels["year"]] is None:
            year_rows[r] = pending
        pending = None
        rows.append(r)
    return rows, year_rows


def _is_marked_row(own: list[Cell], data: list[Cell]) -> bool:
    """A line such as '2003 (closed), -, -' has no numbers, but is no note."""
    filled = [cell for cell in data if cell is not None]
    named = any(not is_missing(cell) for cell in own)
    return bool(filled) and named and (all(map(is_missing, filled)) or bool(re.match(r"\W*\d", show(own[0]))))


def _is_summary(grid: Grid, r: int, rows: list[int], columns: list[int]) -> bool:
    above, line = accounts.loose(grid, rows[::-1], columns), accounts.loose(grid, [r], columns)[0]
    return accounts.sums_to(above, line) or accounts.is_summary(above, line)


def _refuse_stray_columns(
    grid: Grid, h: int, rows: list[int], columns: list[int], left_out: list[accounts.LeftOut], start: int
) -> None:
    """A column of values that touches the ages, but has no age, may be an age with a damaged header."""
    inside = {h, *rows}
    reasons = {line.cells[0][1]: line.reason for line in left_out if line.cells[0][0] in inside}
    for c in sorted(set(range(start, grid.width)) - set(columns)):
        if c > columns[-1] and c not in reasons:
            return
        head, cells = grid.rows[h][c], [grid.rows[r][c] for r in rows]
        if c not in reasons or accounts.is_aside(head) or reasons[c] not in (accounts.UNUSED, accounts.NOTE):
            continue
        values = sum(_is_value(cell) for cell in cells if cell is not None)
        others = len(cells) - values - (cells.count(None) if head is not None else 0)
        constant = c < columns[0] and len(set(cells)) == 1 and looks_numeric(cells[0])
        if values > others and not constant:
            problem = _(
                "'{text}' heads a line of values but is not an age. Give it its age, such as 5 or 5+; "
                "or, if it is no age group, leave that line out.",
                text=show(head),
            )
            grid.fail(h, c, problem)


def _is_value(cell: Cell) -> bool:
    """Whether a filled cell is a value or stands for one, as '700 est.' or a dash does, and is no code or remark."""
    return accounts.is_figure(cell) or is_missing(cell) or bool(re.match(r"\W*\d[\d.,]* \S+$", show(cell)))
