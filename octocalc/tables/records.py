"""Tables that are read by their column headers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NoReturn

import numpy as np

from octocalc.messages import _, joined, warn
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Cell, CellError, Grid, show
from octocalc.tables.numbers import looks_numeric
from octocalc.tables.time.periods import ROLES, Periods, in_order, read_periods
from octocalc.tables.words import is_total, key, means, nearest, spellings, unknown


@dataclass(frozen=True)
class Records:
    """The data rows of a grid, and its columns by name."""

    grid: Grid
    header_row: int
    rows: list[int]
    columns: dict[str, int]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    @property
    def headed(self) -> dict[int, Cell]:
        """Every column that has a header, asked for or not, and that header as the user wrote it."""
        return {c: cell for c, cell in enumerate(self.grid.rows[self.header_row]) if cell is not None}

    def cells(self, name: str) -> list[Cell]:
        """A column as it stands; all blank if the table lacks it."""
        if name not in self.columns:
            return [None] * len(self)
        column, rows = self.columns[name], self.grid.rows
        return [rows[r][column] for r in self.rows]

    def has_values(self, name: str) -> bool:
        """Whether the column is there, and not wholly blank."""
        return any(cell is not None for cell in self.cells(name))

    def fail(self, position: int, name: str, problem: str) -> NoReturn:
        """Stop, naming the cell of that record and column."""
        self.grid.fail(self.rows[position], self.columns[name], problem)

    def numbers(
        self, name: str, blank: float | None = None, low: float = -np.inf, high: float = np.inf
    ) -> Array:
        """A column of numbers within limits. A blank is refused, unless `blank` says what it stands for."""
        if name not in self.columns and blank is not None:
            return np.full(len(self), blank)
        column, number = self.columns[name], self.grid.number
        values = np.array(
            [
                cell
                if type(cell) is float
                else np.nan
                if cell is None and blank is not None
                else number(r, column)
                for r, cell in zip(self.rows, self.cells(name), strict=True)
            ],
            dtype=float,
        )
        for i in np.flatnonzero((values < low) | (values > high))[:1]:
            self.fail(i, name, out_of_range(values[i], low, high))
        return values if blank is None else np.where(np.isnan(values), blank, values)

    def texts(self, name: str, blank: str | None = None) -> list[str]:
        """A column of labels; 2004.0 reads '2004'. A blank is refused, unless `blank` stands for it."""
        cells = self.cells(name)
        for i, cell in enumerate(cells):
            if isinstance(cell, CellError):
                self.grid.number(self.rows[i], self.columns[name])
            if cell is None and blank is None:
                self.fail(i, name, _("the cell is blank. Fill it in."))
        shown = {cell: show(cell) or blank or "" for cell in set(cells)}
        return [shown[cell] for cell in cells]

    def options(self, name: str, choices: Sequence[str], blank: str | None = None) -> list[str]:
        """A column of words from a list, in any case or language."""
        known = {spelling: choice for choice in choices for spelling in spellings(choice)}
        texts = self.texts(name, blank)
        for i, text in enumerate(texts):
            if key(text) not in known:
                self.fail(i, name, unknown(text, choices))
        return [known[key(text)] for text in texts]

    def periods(self) -> Periods:
        """Each record's period. Ask `read_records` for the optional columns in `periods.ROLES`."""
        return read_periods(self.grid, self.rows, {r: self.columns[r] for r in ROLES if r in self})

    def in_time_order(self, gaps: bool = False) -> tuple[Records, Periods]:
        """The records sorted by period, and those periods; none may repeat or, unless `gaps`, be missing."""
        periods = self.periods()
        at = max(self.columns[role] for role in ROLES if role in self)
        order = in_order(self.grid, periods, [(r, at) for r in self.rows], gaps)
        rows = [self.rows[i] for i in order]
        return Records(self.grid, self.header_row, rows, self.columns), periods.pick(order)


def read_records(
    grid: Grid,
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
    empty: bool = False,
    totals: bool = False,
) -> Records:
    """Find the header, in a row or else a column, and the records after it. `empty` allows none.

    Headers match in any case, in French, and with a unit after them. Titles and blank rows are skipped,
    and so are rows of totals or means unless `totals`.
    A header that is nearly one of the absent `optional` names is refused, since ignoring it would mislead.
    """
    names = {name: (name, *(aliases or {}).get(name, ())) for name in (*required, *optional)}
    h, columns = _best_header(grid, names)
    if len(columns) < len(names) and len(grid.rows) <= 200:
        h_across, across = _best_header(grid.T, names)
        if len(across) > max(len(columns), 1):
            grid, h, columns = grid.T, h_across, across
    header = grid.rows[h] if grid.rows else []
    absent = [name for name in names if name not in columns]
    for c, cell in enumerate(header):
        if isinstance(cell, CellError):
            grid.number(h, c)
        if isinstance(cell, str) and c not in columns.values():
            if guess := nearest(cell, absent, cutoff=0.84):
                hint = [_("'{text}' is not known.", text=cell), _("Did you mean '{guess}'?", guess=guess)]
                grid.fail(h, c, joined(hint))
            if any(key(cell) == key(show(header[at])) for at in columns.values()):
                grid.fail(h, c, _("the column '{name}' is there twice. Keep one.", name=cell))
    if not columns or any(name in absent for name in required):
        wanted = [name for name in required if name in absent] or optional
        grid.refuse(
            _("no column is headed {names}. Include the header row in the range.", names=", ".join(wanted))
        )
    rows = _record_rows(grid, h, columns, totals)
    if not rows and not empty:
        grid.refuse(_("the table has no rows under its header. Fill it in."))
    return Records(grid, h, rows, columns)


def _best_header(grid: Grid, names: Mapping[str, Sequence[str]]) -> tuple[int, dict[str, int]]:
    best: tuple[int, dict[str, int]] = (0, {})
    for h, row in enumerate(grid.rows[:60]):
        texts = {c: cell for c, cell in enumerate(row[:300]) if isinstance(cell, str)}
        found: dict[str, int] = {}
        for match in (lambda cell, word: key(cell) == key(word), means):  # exact headers first
            for name, words in names.items():
                hits = [c for w in words for c, cell in texts.items() if match(cell, w)]
                free = [c for c in hits if c not in found.values()]
                if free and name not in found:
                    found[name] = free[0]
        if len(found) > len(best[1]):
            best = h, found
        if len(found) == len(names):
            break
    return best


def _record_rows(grid: Grid, h: int, columns: dict[str, int], totals: bool) -> list[int]:
    header = grid.rows[h]
    headed = [c for c, cell in enumerate(header) if cell is not None]
    first, wanted = headed[0], list(columns.values())
    below = grid.rows[h + 1 : h + 40]
    filled = [row[first] for row in below if row[first] is not None]
    numeric_first = 2 * sum(map(looks_numeric, filled)) > len(filled)
    free_text = columns.get("closed_months") == first
    rows, totalled = [], cache(is_total)
    for r in range(h + 1, len(grid.rows)):
        row = grid.rows[r]
        lead = row[first]
        if type(lead) is float:
            rows.append(r)
            continue
        if isinstance(lead, str) and not lead[0].isdigit():
            # "all" or "mean" can be a record's own name; beside numbers or periods it cannot
            if (
                row == header
                or not totals
                and totalled(lead)
                and (numeric_first or key(lead).startswith("tot"))
            ):
                continue
            if (
                numeric_first
                and len(headed) > 1
                and not free_text
                and all(row[c] is None for c in headed[1:])
            ):
                continue  # a title or a note
        if (lead is not None or any(row[c] is not None for c in wanted)) and not (
            "month" in columns and totalled(row[columns["month"]])
        ):
            rows.append(r)
    return rows


def refuse_catch_without_effort(records: Records, catch: Array, effort: Array) -> None:
    for i in np.flatnonzero((effort == 0) & (catch > 0))[:1]:
        records.fail(i, "effort", _("there is a catch but no effort. Enter the effort."))


def warn_of_rivals(records: Records, aliases: Mapping[str, Sequence[str]]) -> None:
    """Say which column was taken, where another had as good a claim."""
    spare = [head for c, head in records.headed.items() if c not in records.columns.values()]
    for name in (name for name in aliases if name in records):
        taken = show(records.headed[records.columns[name]])
        rivals = [show(head) for head in spare if any(means(head, word) for word in (name, *aliases[name]))]
        if rivals and key(taken) not in spellings(name):
            warn(
                _(
                    "The column '{taken}' was used, and not '{other}'. To choose, head one of them '{name}'.",
                    taken=taken,
                    other=rivals[0],
                    name=name,
                )
            )


def without_empty(records: Records, names: tuple[str, ...]) -> Records:
    """The records without those of these optional columns that are left blank."""
    columns = {
        name: c for name, c in records.columns.items() if name not in names or any(records.cells(name))
    }
    return Records(records.grid, records.header_row, records.rows, columns)
