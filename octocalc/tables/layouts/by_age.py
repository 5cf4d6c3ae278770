"""Finding the cells of a by-age argument that is no age table: a bare line of values, or ages and values."""

from collections import Counter
from dataclasses import dataclass

from octocalc.messages import _
from octocalc.tables import accounts
from octocalc.tables.ages import age_of, is_plus_mark
from octocalc.tables.grid import Cell, Grid
from octocalc.tables.layouts.layout import At, unit_cells
from octocalc.tables.numbers import holds_number, is_missing
from octocalc.tables.time.periods import role_of
from octocalc.tables.units import Units, is_unit, is_unit_row
from octocalc.tables.words import is_total, key, means

_ALSO = {"f_last": "f", "f_oldest": "f", "selectivity": "f", "usual_m": "m", "catch_weight": "weight"}
_QUANTITIES = ("weight", "maturity", "price", "m", "min_weight", "max_weight", "catch_weight", "length")


@dataclass(frozen=True)
class Labelled:
    """An age/value table, in the view of the grid in which it runs down. `column` is None if it has no such values."""

    view: Grid
    rows: list[int]
    ages: int
    column: int | None
    header: int | None

    def left_out(self) -> list[accounts.LeftOut]:
        heads = [self.rows[0] if self.header is None else self.header]
        rows = [r for r in self.rows if r not in heads]
        return accounts.account(
            self.view, rows or self.rows, [self.column or 0], heads, [self.ages], by_header=True
        )

    def units(self) -> Units:
        view, h = self.view, self.header
        titles = accounts.words_in(view, self.left_out())
        if h is None or self.column is None:
            return Units.read(view, (), titles)
        own = [(h, self.column), *unit_cells(view, h, self.rows)]
        if is_unit_row(view.rows[h + 1]):
            own, titles = [*own, (h + 1, self.column)], [at for at in titles if at[0] != h + 1]
        return Units.read(view, own, titles)


def is_named(grid: Grid, head: object) -> bool:
    """Whether a header names the argument that the grid was given for."""
    return means(head, grid.name) or means(head, _ALSO.get(grid.name, grid.name))


def _is_value(cell: Cell) -> bool:
    return not isinstance(cell, str) or holds_number(cell) and not _is_age_word(cell) or is_missing(cell)


def _is_age_word(cell: Cell) -> bool:
    return isinstance(cell, str) and (
        means(cell, "age") or not holds_number(cell) and age_of(cell) is not None
    )


def find_line(grid: Grid) -> list[At]:
    """The cells of a single row or column, from its first value to its last, headings and titles aside.

    A dash or NA is a value that is missing, and never a heading.
    """
    if len(grid.rows) == grid.width == 1:
        return [(0, 0)]
    if _is_block(grid):
        return []
    filled = grid.filled()
    if not _is_straight(filled):
        words = [(r, c) for r, c in filled if not _is_value(grid.rows[r][c])]
        filled = [at for at in filled if _is_value(grid.rows[at[0]][at[1]])]
        lines = Counter(r for r, _c in words)
        labels = (_is_age_word(cell) or role_of(cell) for cell in (grid.rows[r][c] for r, c in words))
        if len(filled) < 2 or not _is_straight(filled) or max(lines.values()) > 1 or any(labels):
            return []
    while len(filled) > 1 and not _is_value(grid.rows[filled[0][0]][filled[0][1]]):
        filled = filled[1:]
    if len(filled) > 1 and is_unit(grid.rows[filled[-1][0]][filled[-1][1]]):
        filled = filled[:-1]
    if not filled:
        return []
    (top, left), (bottom, right) = filled[0], filled[-1]
    return [(r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)]


def _is_block(grid: Grid) -> bool:
    """A quick sign that the grid holds more than two lines of numbers each way."""
    return len(grid.rows) > 3 and all(list(map(type, row)).count(float) > 2 for row in grid.rows[-3:])


def _is_straight(cells: list[At]) -> bool:
    return len({r for r, _c in cells}) <= 1 or len({c for _r, c in cells}) <= 1


def widened(grid: Grid, cells: list[At], count: int) -> list[At]:
    """A lone value that ends `count` like cells, as in 'maturity, , , , 1', is the last of a line and not for all."""
    line = grid.rows[0] if len(grid.rows) == 1 else [row[0] for row in grid.rows] if grid.width == 1 else []
    start = len(line) - count
    if (
        len(cells) > 1
        or count < 3
        or start < 0
        or len(set(line[start:-1])) > 1
        or start
        and line[start - 1] == line[start]
    ):
        return cells
    return [(0, i) if len(grid.rows) == 1 else (i, 0) for i in range(start, len(line))]


def find_labelled(grid: Grid) -> Labelled | None:
    """An age/value table, down or across."""
    for view in (grid, grid.T):
        for h, texts in view.words.items():
            header, at = view.rows[h], next((c for c, cell in texts.items() if means(cell, "age")), None)
            others = [c for c, cell in enumerate(header) if cell is not None and c != at]
            if at is None or not others or any(holds_number(header[c]) for c in others):
                continue
            if any(map(role_of, header)):
                return None
            if sum(_is_age_word(header[c]) for c in others) > 1:
                continue
            others = [c for c in others if c > at or any(row[c] is not None for row in view.rows[h + 1 :])]
            if others:
                return _under_header(view, h, at, others)
    if _is_block(grid) or any(role_of(cell) for row in grid.rows[:5] for cell in row[:5]):
        return None
    for view in (grid, grid.T):
        rows = [
            r
            for r, row in enumerate(view.rows)
            if any(map(holds_number, row)) and not any(map(is_total, row))
        ]
        columns = sorted({c for r in rows for c, cell in enumerate(view.rows[r]) if cell is not None})
        if len(columns) == 2 and len(rows) > 1:
            ages = [age_of(view.rows[r][columns[0]]) for r in rows]
            if all(age is not None and age == int(age) for age in ages) and len(set(ages)) == len(ages):
                rows = [r for r, row in enumerate(view.rows) if age_of(row[columns[0]]) is not None]
                headed = rows[0] and view.rows[rows[0] - 1][columns[1]] is not None
                return Labelled(view, rows, columns[0], columns[1], rows[0] - 1 if headed else None)
    return None


def _under_header(view: Grid, h: int, at: int, others: list[int]) -> Labelled:
    header, name = view.rows[h], _ALSO.get(view.name, view.name)
    named = [c for c in others if is_named(view, header[c])]
    named = [c for c in named if means(header[c], view.name)] or named
    named = [c for c in named if key(str(header[c])) == view.name] or named
    if name in _QUANTITIES:  # a column that names another quantity never stands in for this one
        others = [c for c in others if not any(means(header[c], other) for other in _QUANTITIES)]
    others = [c for c in others if not accounts.is_aside(header[c])]
    if len(named or others) > 1:
        view.fail(
            h, at, _("head one column '{name}', or select only the ages and their values.", name=view.name)
        )
    column = next(iter(named or others), None)
    rows = [
        r
        for r, row in enumerate(view.rows[h + 1 :], h + 1)
        if (
            column is not None
            and row[column] is not None
            or age_of(row[at]) is not None
            or is_plus_mark(row[at])
        )
        and not is_total(row[at])
        and not (r == h + 1 and is_unit_row(row))
    ]
    if not rows:
        view.refuse(_("the table has no rows under its header. Fill it in."))
    return Labelled(view, rows, at, column, h)
