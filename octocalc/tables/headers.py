"""Finding the header of a table of records, and telling its records from the lines around them."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from octocalc.messages import _
from octocalc.tables import accounts
from octocalc.tables.grid import HEADER_ROWS, Cell, Grid, show
from octocalc.tables.numbers import holds_number, is_missing
from octocalc.tables.time.calendar import month_name
from octocalc.tables.time.periods import ROLES, is_placeholder, role_of
from octocalc.tables.time.years import is_year, names_fishing_year, year_label
from octocalc.tables.units import is_unit_row
from octocalc.tables.words import is_mean, is_total, key, means

_RULES = {
    "closed_months",
    "first_age",
    "f_multiplier",
}  # a rule may be named "Total closure"
Names = Mapping[str, Sequence[str]]


def find_header(grid: Grid, names: Names) -> tuple[Grid, int, dict[str, int]]:
    """The view of the grid in which the records run down, its header row, and the column of each name found."""
    view, h, columns = _down(grid, names)
    if len(columns) < len(names) and len(grid.rows) <= 200:
        across = _down(grid.T, names)
        if len(across[2]) > max(len(columns), 1) or across[2] and not columns and _is_header(*across[:2]):
            return across
    return view, h, columns


def _is_header(grid: Grid, h: int) -> bool:
    row = [cell for cell in grid.rows[h] if cell is not None]
    return len(row) > 1 and not any(map(holds_number, row)) and any(map(role_of, row))


def _down(grid: Grid, names: Names) -> tuple[Grid, int, dict[str, int]]:
    h, columns = _best_row(grid, names)
    if "year" in names and "year" not in columns and "date" not in columns and (at := _unnamed_years(grid)):
        header = grid.rows[at[0]]
        titled = [
            ("fishing year" if cell else "year") if c == at[1] else cell for c, cell in enumerate(header)
        ]
        named = replace(grid, rows=[*grid.rows[: at[0]], titled, *grid.rows[at[0] + 1 :]])
        if (found := _best_row(named, names))[0] == at[0]:
            return named, *found
    return grid, h, columns


def _unnamed_years(grid: Grid) -> tuple[int, int] | None:
    """The header of a column of years that has none, as R's row names have not, or is headed 'season'."""
    for h, row in enumerate(grid.rows[: min(HEADER_ROWS, len(grid.rows) - 2)]):
        if any(isinstance(cell, str) for cell in row) and not any(map(holds_number, row)):
            for c, head in enumerate(row[:10]):
                if head is None or names_fishing_year(head) and len(show(head)) < 25:
                    below = [line[c] for line in grid.rows[h + 1 : h + 8] if line[c] is not None]
                    labels = [label for cell in below if is_year(cell) and (label := year_label(cell))]
                    steady = all(abs(a.year - b.year) < 6 for a, b in zip(labels, labels[1:], strict=False))
                    if below and is_year(below[0]) and 2 * len(labels) > len(below) and steady:
                        return h, c
    return None


def _best_row(grid: Grid, names: Names) -> tuple[int, dict[str, int]]:
    best: tuple[int, dict[str, int]] = (0, {})
    filled = 0
    for h, row in enumerate(grid.rows[:HEADER_ROWS]):
        texts = {c: cell for c, cell in enumerate(row[:300]) if isinstance(cell, str) and not cell.isdigit()}
        found: dict[str, int] = {}
        for match in (
            (lambda cell, word: key(cell) == key(word), means) if texts else ()
        ):  # exact headers first
            for name, words in names.items():
                hits = [c for w in words for c, cell in texts.items() if match(cell, w)]
                free = [c for c in hits if c not in found.values()]
                if free and name not in found:
                    found[name] = free[0]
        # A title such as 'Catch (t)' gives way to a fuller line under it that names as much.
        fuller = (
            found.keys() == best[1].keys() and filled == 1 < len(texts) and not any(map(holds_number, row))
        )
        if len(found) > len(best[1]) or fuller:
            best, filled = (h, found), len(row) - row.count(None)
        if len(found) == len(names) and filled > 1:
            break
    return best


def record_rows(grid: Grid, h: int, columns: Mapping[str, int], totals: bool) -> list[int]:
    """The rows under the header that are records: not notes, units, repeated headers or, unless `totals`, totals."""
    header, rules = grid.rows[h], not _RULES.isdisjoint(columns)
    headed = [c for c, cell in enumerate(header) if cell is not None]
    wanted = list(columns.values())
    # A title beside the header, as a transposed table has, heads nothing.
    first = next(
        (c for c in headed if c in wanted or any(row[c] is not None for row in grid.rows[h + 1 : h + 40])),
        headed[0],
    )
    headed = headed[headed.index(first) :]
    telling = [c for c in wanted if c != columns.get("year")] or wanted
    leads = [row[first] for row in grid.rows[h + 1 : h + 40] if row[first] is not None]
    numbered = 2 * sum(map(_is_numbered, leads)) > len(leads)
    notes = numbered and len(headed) > 1 and columns.get("closed_months") != first
    body = range(h + 1, len(grid.rows))
    steps = [columns[role] for role in ROLES[2:] if role in columns and body]
    steps = [c for c in steps if not is_placeholder(grid.column(c, body[:40]))]
    subtotals = {cell for c in steps for cell in set(grid.column(c, body)) if is_total(cell)}
    distinct = set(grid.column(first, body))
    plain = {
        lead
        for lead in distinct
        if lead is not None
        and lead != header[first]
        and not is_total(lead)
        and (_is_numbered(lead) or not (notes or is_missing(lead)))
    }
    dated = not columns.keys().isdisjoint(ROLES)  # a line of dashes with no period is then no record
    rows: list[int] = []
    doubtful = body if subtotals or plain != distinct else body[:1]
    for r in doubtful:
        row = grid.rows[r]
        lead = row[first]
        if subtotals and any(row[c] in subtotals for c in steps) or r == h + 1 and is_unit_row(row):
            continue
        if lead not in plain:
            if all(row[c] == header[c] for c in telling):
                continue
            alone = lead is not None and all(row[c] is None for c in headed[1:])
            if (
                notes and alone and not (rules and re.fullmatch(r"\D{0,8}\d.{0,12}", show(lead)))
            ):  # 'age 9' is a rule
                continue
            total = not totals and is_total(lead) and (not rules or key(show(lead)) == "total")
            if total and (numbered or _is_named_total(grid, r, first, rows, wanted)):
                continue
            if r == h + 1 and len(headed) > len(wanted) and all(map(is_missing, row)):
                continue  # dashes in place of units, where a record would have its name
            if is_missing(lead) and all(row[c] is None or dated and is_missing(row[c]) for c in wanted):
                continue
        rows.append(r)
    rows += body[len(doubtful) :]
    summed = not (totals or rules) and _ends_in_total(grid, h, rows, first, wanted, numbered)
    return rows[:-1] if summed else rows


def _is_numbered(cell: Cell) -> bool:
    """Whether a first cell is a number, a year or a date, and not a name or a note such as '1) provisional'."""
    if not isinstance(cell, str):
        return isinstance(cell, float | dt.date)
    worded = " " in cell and re.search(r"[^\W\d]{4}", cell)
    return holds_number(cell) or is_year(cell) or cell[0].isdigit() and not worded


def _is_named_total(grid: Grid, r: int, first: int, rows: list[int], wanted: list[int]) -> bool:
    """Among names, 'all' or 'mean' can be a record's own: there the numbers decide."""
    if "tot" in key(show(grid.rows[r][first])):
        return True
    above, line = accounts.loose(grid, rows, wanted), accounts.loose(grid, [r], wanted)[0]
    mean = np.nansum(above, axis=0) / max(len(rows), 1)
    averaged = is_mean(grid.rows[r][first]) and (np.abs(line - mean) < 0.01 * mean).any()
    return len(rows) > 1 and bool(averaged or accounts.sums_to(above[::-1], line))


def _ends_in_total(
    grid: Grid, h: int, rows: list[int], first: int, wanted: list[int], numbered: bool
) -> bool:
    """Whether the last row, though not labelled as one, is the sum of the others."""
    if len(rows) < 4:
        return False
    last = grid.rows[rows[-1]]
    labels = [last[c] for c in (first, *wanted) if c == first or role_of(grid.rows[h][c])]
    unlabelled = numbered and not any(_is_numbered(cell) or month_name(cell) for cell in labels)
    columns = [c for c in wanted if not role_of(grid.rows[h][c]) and (c != first or not unlabelled)]
    line = accounts.loose(grid, rows[-1:], columns)[0]
    sample = np.nansum(np.abs(accounts.loose(grid, rows[:-1][:200], columns)), axis=0)
    columns = [c for c, total, part in zip(columns, line, sample, strict=True) if total >= 0.999 * part > 0]
    if len(columns) < 2 - unlabelled:
        return False
    sums = np.nansum(accounts.loose(grid, rows[:-1], columns), axis=0)
    matches = np.isclose(sums, accounts.loose(grid, rows[-1:], columns)[0], rtol=1e-4, atol=0).sum()
    if matches < 2 - unlabelled:
        return False
    if not unlabelled:
        grid.doubt(_("this row is the sum of those above, so it is left out as a total."), (rows[-1], first))
    return True
