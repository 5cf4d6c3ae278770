"""The account of the cells around a table's data: each is a title, a note or a total, or is named in a warning."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from octocalc.messages import _
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Cell, CellError, Grid, show
from octocalc.tables.numbers import holds_number, looks_numeric, readings
from octocalc.tables.units import is_unit_row
from octocalc.tables.words import is_mean, is_total, key

TITLE, NOTE, TOTAL, SUMMARY, OTHER = _("title"), _("note"), _("total"), _("summary"), _("other column")
HEADER, UNUSED, WRONG_TOTAL = _("repeated header"), _("unused numbers"), _("total that does not add up")
_ASIDES = {
    *("note", "notes", "remark", "remarks", "remarque", "remarques", "comment", "comments", "commentaire"),
    *("commentaires", "obs", "observation", "observations", "source", "sources", "ref", "id", "code", "iter"),
    *("stock", "species", "espece", "area", "zone", "unit", "unite", "sex", "sexe", "fleet", "flottille"),
}
_MAX_WARNINGS = 3


@dataclass(frozen=True)
class LeftOut:
    """The filled cells of one row or column that were not read as data, and why."""

    cells: list[tuple[int, int]]
    reason: str


def is_figure(cell: Cell) -> bool:
    """Whether leaving this cell out could lose a value."""
    return holds_number(cell) or isinstance(cell, CellError)


def has_figures(cells: Sequence[Cell]) -> bool:
    """Whether a line holds values, however they are spoilt: one figure, or several texts such as '700 est.'."""
    digits = sum(isinstance(cell, str) and bool(re.search(r"\d", cell)) for cell in cells)
    return (any(map(is_figure, cells)) or digits > max(len(cells) // 2, 1)) and not is_unit_row(cells)


def is_aside(head: Cell) -> bool:
    """Whether a header says that its column holds remarks or codes."""
    return isinstance(head, str) and key(head) in _ASIDES


def counts_rows(cells: Sequence[Cell]) -> bool:
    """Whether these are the row numbers that R and pandas write."""
    return any(all(show(cell) == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def loose(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> Array:
    """Numbers where there are any and NaN elsewhere, for telling whether a line is a total."""
    cells = [grid.rows[r][c] for r in rows for c in columns]
    values = grid.at_once(cells)
    if values is None:
        known = {cell: _loose(grid, cell) for cell in set(cells)}
        values = np.array([known[cell] for cell in cells], dtype=float)
    return values.reshape(len(rows), len(columns))


def _loose(grid: Grid, cell: Cell) -> float:
    if isinstance(cell, str) and (found := readings(cell)):
        return found[0] if len(found) == 1 else grid.settled(cell, found) or found[0]
    return cell if type(cell) is float else np.nan


def sums_to(parts: Array, total: Array, labelled: bool = False) -> bool:
    """Whether `total` is the sum of the first lines of `parts`. One `labelled` as such may sum rounded figures."""
    given = ~np.isnan(total)
    if not given.any() or not len(parts):
        return False
    running = np.nancumsum(parts[:, given], axis=0)
    slack = 1e-4 * np.abs(running)
    if labelled:
        whole = (running % 1 == 0).all(axis=0)
        slack = 50 * slack + whole * np.sqrt(np.arange(1, len(parts) + 1))[:, None]
    hits = np.asarray((np.abs(running - total[given]) <= slack).all(axis=1))
    return bool(hits.any() if labelled else total[given].any() and hits[min(1, len(parts) - 1) :].any())


def is_summary(parts: Array, line: Array) -> bool:
    """Whether a line with no telling label is the sum of all the `parts`, or their mean."""
    total = np.nansum(parts, axis=0, keepdims=True)
    return sums_to(total, line) or len(parts) > 2 and sums_to(total / len(parts), line)


def account(
    grid: Grid,
    rows: Sequence[int],
    columns: Sequence[int],
    heads: Collection[int],
    labels: Collection[int],
    by_header: bool = False,
) -> list[LeftOut]:
    """All that lies outside the data (`rows` by `columns`), their header rows and their label columns.

    `by_header`: columns are chosen by their headers, so one with another header needs no excuse.
    """
    found: list[LeftOut] = []
    if len(rows) + len(heads) < len(grid.rows):
        found += _rows(grid, sorted(rows), columns, heads, by_header)
    for c in sorted(set(range(grid.width)) - {*columns, *labels}):
        head = next((grid.rows[h][c] for h in sorted(heads) if grid.rows[h][c] is not None), None)
        if by_header and head is not None:
            found.append(LeftOut([(min(heads), c)], OTHER))  # its header stands for it
        elif cells := [(r, c) for r in sorted([*heads, *rows]) if grid.rows[r][c] is not None]:
            found.append(LeftOut(cells, _column_reason(grid, rows, columns, c, head)))
    return found


def _rows(
    grid: Grid, rows: list[int], columns: Sequence[int], heads: Collection[int], by_header: bool
) -> Iterator[LeftOut]:
    headers, data = [grid.rows[h] for h in heads], None
    for r in sorted(set(range(len(grid.rows))).difference(rows, heads)):
        row = grid.rows[r]
        filled = [cell for cell in row if cell is not None]
        if not filled:
            continue
        figures = sum(map(is_figure, filled))
        among = sum(is_figure(row[c]) for c in columns)
        worded = isinstance(filled[0], str) and not is_figure(filled[0])
        if any(all(row[c] == header[c] for c in columns) for header in headers) and r > min(heads):
            reason = HEADER
        elif among and any(map(is_mean, filled)):
            reason = SUMMARY
        elif r < min(heads) and (figures < 2 or worded and among <= max(len(columns) // 2, 1)):
            reason = TITLE
        elif not figures or worded and not among or is_unit_row(filled):
            reason = NOTE
        else:
            data = loose(grid, rows, columns) if data is None else data
            line, labelled = loose(grid, [r], columns)[0], any(map(is_total, filled))
            at = int(np.searchsorted(rows, r))
            sides = (data[:at][::-1], data[at:], np.nansum(data, axis=0, keepdims=True))
            lines = [line]
            if by_header and labelled:  # rates and labels have no sum, so one column will do
                lines = [np.where(np.arange(len(line)) == i, line, np.nan) for i in range(len(line))]
            if any(sums_to(side, own, labelled) for side in sides for own in lines):
                reason = TOTAL
            else:
                reason = SUMMARY if is_summary(data, line) else WRONG_TOTAL if labelled else UNUSED
        yield LeftOut([(r, c) for c, cell in enumerate(row) if cell is not None], reason)


def _column_reason(grid: Grid, rows: Sequence[int], columns: Sequence[int], c: int, head: Cell) -> str:
    cells = [grid.rows[r][c] for r in rows]
    if is_aside(head) or not any(map(is_figure, cells)) or c < min(columns) and counts_rows(cells):
        return NOTE
    if is_mean(head):
        return SUMMARY
    data, line = loose(grid, rows, columns).T, loose(grid, rows, [c])[:, 0]
    if is_total(head):
        return TOTAL if sums_to(data, line, True) or sums_to(data[::-1], line, True) else WRONG_TOTAL
    return TOTAL if is_summary(data, line) else UNUSED


def warn_of(grid: Grid, left_out: Sequence[LeftOut]) -> None:
    """Name the numbers that were left out for no sure reason."""
    doubtful = [line for line in left_out if line.reason in (UNUSED, WRONG_TOTAL)]
    for line in doubtful[:_MAX_WARNINGS]:
        figures = [(r, c) for r, c in line.cells if is_figure(grid.rows[r][c])]
        if line.reason == WRONG_TOTAL:
            at = next((r, c) for r, c in line.cells if is_total(grid.rows[r][c]))
            problem = _(
                "'{text}' is left out as a total, but is not the sum of the numbers that were read. "
                "Check that none is missing or mistyped.",
                text=show(grid.rows[at[0]][at[1]]),
            )
            grid.doubt(problem, at)
        else:
            problem = _(
                "numbers outside the table start here, and are not used (cells: {count}). "
                "If they belong to it, give them their labels.",
                count=len(figures),
            )
            grid.doubt(problem, figures[0])
    if len(doubtful) > _MAX_WARNINGS:
        grid.doubt(
            _("{count} more rows or columns of numbers are not used.", count=len(doubtful) - _MAX_WARNINGS)
        )


def words_in(grid: Grid, left_out: Sequence[LeftOut]) -> list[tuple[int, int]]:
    """The cells of titles and notes, in which a unit may be stated. A repeated text counts once."""
    cells = [at for line in left_out if line.reason in (TITLE, NOTE) for at in line.cells]
    texts = {grid.rows[r][c]: (r, c) for r, c in reversed(cells) if not looks_numeric(grid.rows[r][c])}
    return sorted(texts.values())
