"""Long form: a row for each period and age."""

from dataclasses import replace

from octocalc.messages import _
from octocalc.tables import accounts
from octocalc.tables.ages import class_of, limit_of
from octocalc.tables.grid import Grid, show
from octocalc.tables.layouts.layout import Layout, gather, unit_cells
from octocalc.tables.numbers import holds_number, is_missing
from octocalc.tables.time import calendar
from octocalc.tables.time.periods import is_placeholder, read_periods, role_of
from octocalc.tables.time.years import is_year, names_fishing_year
from octocalc.tables.units import is_unit_row
from octocalc.tables.words import is_total, means

_VALUE_HEADERS = ("catch", "value", "number", "numbers", "n", "nombre", "data")


def find_long(grid: Grid, weights: bool) -> Layout | None:
    sizes = [("weight", "min_weight", "class"), ("length",)][:: 1 if "weight" in grid.name else -1]
    for h, texts in grid.words.items():
        header = grid.rows[h]
        classes = (
            c
            for words in (sizes if weights else [("age",)])
            for c in texts
            if any(means(texts[c], w) for w in words)
        )
        if (at := next(classes, None)) is None:
            continue
        labels = {role: c for c, cell in texts.items() if (role := role_of(cell))}
        for c in (c for c in texts if names_fishing_year(texts[c]) and c not in labels.values()):
            labels.setdefault("year", c)
        taken = {*labels.values(), at}
        others = [c for c, cell in enumerate(header) if cell is not None and c not in taken]
        if not labels or not others:
            continue
        if any(
            limit_of(cell) or calendar.month_name(cell) or is_year(cell)
            for cell in (header[c] for c in others)
        ):
            continue
        return _layout(grid, h, labels, at, _value_column(grid, h, others), weights)
    return None


def _value_column(grid: Grid, h: int, others: list[int]) -> int:
    header, below = grid.rows[h], grid.rows[h + 1 : h + 200]
    choices = [
        [c for c in others if any(means(header[c], n) for n in names)]
        for names in ((grid.name,), _VALUE_HEADERS)
    ]
    numeric = [
        c for c in others if not accounts.is_aside(header[c]) and any(holds_number(row[c]) for row in below)
    ]
    chosen = next(filter(None, [*choices, numeric, others[:1]]))
    if len(chosen) > 1:
        problem = _(
            "several columns could hold the values: {columns}. Head the one to use '{name}', and no other. "
            "If they are parts of a whole, give their sum that header.",
            columns=", ".join(show(header[c]) for c in chosen[:6]),
            name=grid.name,
        )
        grid.fail(h, chosen[0], problem)
    return chosen[0]


def _layout(grid: Grid, h: int, labels: dict[str, int], at: int, value: int, weights: bool) -> Layout | None:
    body = grid.rows[h + 1 :]
    telling = [
        at,
        *(c for c in labels.values() if body and not is_placeholder([row[c] for row in body[:40]])),
    ]
    totals = {cell for c in telling for cell in {row[c] for row in body} if is_total(cell)}
    rows = [
        r
        for r, row in enumerate(body, h + 1)
        if (not is_missing(row[value]) or class_of(row[at]) or row[value] and not is_missing(row[at]))
        and (row[at], row[value]) != (grid.rows[h][at], grid.rows[h][value])
        and not (totals and any(row[c] in totals for c in telling))
        and not (r == h + 1 and is_unit_row(row))
    ]
    if len(rows) > 2 and body[rows[-1] - h - 1][at] is None:
        values = accounts.loose(grid, rows, [value])
        rows = rows[:-1] if accounts.is_summary(values[:-1], values[-1]) else rows
    if not rows:
        return None
    periods = read_periods(grid, rows, labels, repeats=True)
    layout = gather(grid, periods, [(r, at) for r in rows], [(r, value) for r in rows], weights)
    left_out = accounts.account(grid, rows, [value], [h], [*labels.values(), at], by_header=True)
    headers = [(h, value), *unit_cells(grid, h, rows), *[(h, at)] * weights]
    if is_unit_row(body[0]):
        headers.append((h + 1, value))
        left_out = [line for line in left_out if line.cells[0][0] != h + 1]
    return replace(layout, left_out=left_out, headers=headers)
