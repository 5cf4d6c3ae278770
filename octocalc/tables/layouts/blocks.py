"""The papers' form: a block a year, with ages down and months across."""

import re
from dataclasses import replace

from octocalc.messages import _
from octocalc.tables import accounts
from octocalc.tables.ages import age_of
from octocalc.tables.grid import Cell, Grid, show
from octocalc.tables.layouts.layout import At, Layout, gather
from octocalc.tables.numbers import holds_number, is_missing
from octocalc.tables.time import calendar
from octocalc.tables.time.periods import periods_of
from octocalc.tables.time.years import YearLabel, is_year, year_label
from octocalc.tables.words import is_total, means


def _steps(row: list[Cell]) -> tuple[dict[int, int], int]:
    """Column to month or quarter, and their number in a year, if the row heads a year's block."""
    texts = {c: cell for c, cell in enumerate(row) if isinstance(cell, str) and not cell.isdigit()}
    months = {c: month for c, cell in texts.items() if (month := calendar.month_name(cell))}
    quarters = {c: quarter for c, cell in texts.items() if (quarter := calendar.quarter_name(cell))}
    at = next((c for c, cell in texts.items() if means(cell, "age")), len(row))
    if (
        not months
        and not quarters
        and all(is_total(c) or not c or calendar.month_of(c) for c in row[at + 1 :])
    ):
        months = {c: month for c in range(at + 1, len(row)) if (month := calendar.month_of(row[c]))}
    found, steps = (months, 12) if months else (quarters, 4)
    return found if len(set(found.values())) == len(found) > 1 else {}, steps


def _year_in(cells: list[Cell]) -> YearLabel | None:
    """The one year or season that some label cells or a title name."""
    text = " | ".join(show(cell) for cell in cells if cell is not None)
    words = re.findall(r"(?<![\d.])(?:\d{4}(?:\s*[-/–]\s*\d{2,4})?|\d\d/\d\d)(?!\.?\d)", text)
    years = [year_label(word) for word in words if is_year(word)]
    return years[0] if len(years) == 1 else None


def find_blocks(grid: Grid) -> Layout | None:
    if not any(_steps(grid.rows[h])[0] for h in grid.words):
        return None
    across: dict[int, int] = {}
    year, year_cell, steps = None, (0, 0), 12
    years: list[YearLabel] = []
    places: list[int] = []
    age_cells: list[At] = []
    value_cells: list[At] = []
    heads, corners = [], []
    for r, row in enumerate(grid.rows):
        heading, count = _steps(row)
        across, steps = (heading, count) if heading else (across, steps)
        labels = row[: min(across)] if across else []
        ages = [] if heading else [c for c, cell in enumerate(labels) if age_of(cell) is not None]
        if not heading and any(map(is_total, labels)):
            continue
        if heading:
            heads.append(r)
            corners += [(r, c) for c in range(len(labels))]
        elif (
            not ages
            and years
            and sum(holds_number(row[c]) or bool(row[c]) and is_missing(row[c]) for c in across) > 1
        ):
            above = accounts.loose(
                grid, sorted({at[0] for at in age_cells if at[0] > heads[-1]}), list(across)
            )
            if accounts.is_summary(above, accounts.loose(grid, [r], list(across))[0]):
                continue
            grid.fail(r, max(min(across) - 1, 0), _("this row of numbers has no age. Fill it in."))
        if own := _year_in(labels[: ages[-1]] if ages else labels if heading else row):
            year, year_cell = own, year_cell if years else (r, 0)
            heads += [r] * (not ages and not heading and len(row) - row.count(None) == 1 and is_year(row[0]))
        if ages:
            if year is None:
                return None
            years += [year] * len(across)
            places += [step - 1 for step in across.values()]
            age_cells += [(r, ages[-1])] * len(across)
            value_cells += [(r, c) for c in across]
    if not years:
        return None
    periods = periods_of(grid, years, places, steps, (age_cells[0][0], year_cell[1]))
    # The months before the data begin and after they end are left blank in the first and last blocks.
    used = [i for i, (r, c) in zip(periods.index, value_cells, strict=True) if grid.rows[r][c] is not None]
    if not used:
        return None
    span = range(min(used), max(used) + 1)
    kept = [k for k, i in enumerate(periods.index) if i in span]
    layout = gather(grid, periods.pick(kept), [age_cells[k] for k in kept], [value_cells[k] for k in kept])
    rows, columns = (sorted(set(axis)) for axis in zip(*value_cells, strict=True))
    left_out = accounts.account(grid, rows, columns, heads, range(columns[0]))
    return replace(layout, left_out=left_out, headers=corners)
