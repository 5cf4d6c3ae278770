"""Tables that are read by their column headers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import _, joined, warn
from octocalc.numerics.equations import Array
from octocalc.tables import accounts
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Cell, CellError, Grid, show
from octocalc.tables.headers import find_header, record_rows
from octocalc.tables.numbers import is_missing, readings
from octocalc.tables.time.periods import ROLES, Periods, in_order, read_periods
from octocalc.tables.time.years import year_label
from octocalc.tables.units import SIZES, Kind, Unit, Units, amount_in, is_unit, subject_of
from octocalc.tables.words import key, means, nearest, spellings, unknown


@dataclass(frozen=True)
class Records:
    """The data rows of a grid, and its columns by name."""

    grid: Grid
    header_row: int
    rows: list[int]
    columns: dict[str, int]
    notes: tuple[tuple[int, int], ...] = ()  # the cells of the titles and notes around the records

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
        return self.grid.column(self.columns[name], self.rows)

    def values(self, name: str) -> list[Cell]:
        """A column with None for each mark of a missing value, such as NA or a dash."""
        cells = self.cells(name)
        marks = {cell for cell in set(cells) if isinstance(cell, str) and is_missing(cell)}
        return [None if cell in marks else cell for cell in cells] if marks else cells

    def codes(self, name: str) -> tuple[Records, NDArray[np.intp]]:
        """The first record with each value of a column, so that it is read once, and each record's place among them."""
        cells = self.cells(name)
        places: dict[Cell, int] = defaultdict(count().__next__)
        code = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
        first = np.flatnonzero(np.diff(np.maximum.accumulate(code), prepend=-1))
        return replace(self, rows=[self.rows[i] for i in first.tolist()]), code

    def has_values(self, name: str) -> bool:
        """Whether the column is there, and not wholly blank or missing."""
        column, rows = self.columns.get(name), self.grid.rows
        return column is not None and not all(is_missing(rows[r][column]) for r in self.rows)

    def fail(self, position: int, name: str, problem: str) -> NoReturn:
        """Stop, naming the cell of that record and column."""
        self.grid.fail(self.rows[position], self.columns[name], problem)

    def numbers(
        self, name: str, blank: float | None = None, low: float = -np.inf, high: float = np.inf
    ) -> Array:
        """A column of numbers within limits. A blank or NA is refused, unless `blank` says what it stands for."""
        return self._numbers(name, blank, low, high)

    def unit(self, name: str, kind: Kind, subject: str = "") -> Unit | None:
        """The unit of that kind that the column's header, a row of units, a title or a note states."""
        if name not in self.columns:
            return None
        column, rows, h = self.columns[name], self.grid.rows, self.header_row
        # A line with a cell for each of several columns speaks of each alone.
        beside = [(r, c) for r, c in self.notes if abs(r - h) == 1 and is_unit(rows[r][c]) and rows[h][c]]
        beside = [(r, c) for r, c in beside if r > h or c != min(self.headed)]
        own = [(h, column), *((r, c) for r, c in beside if c == column)]
        titles = [at for at in self.notes if at not in beside]
        for c, head in self.headed.items():
            if means(head, "unit") and self.rows:
                titles += {rows[r][c]: (r, c) for r in reversed(self.rows)}.values()
        return Units.read(self.grid, own, titles).of(kind, subject or subject_of(name))

    def measures(
        self,
        name: str,
        kind: Kind,
        unit: str,
        blank: float | None = None,
        default: str = "",
        subject: str = "",
    ) -> Array:
        """A column of masses, counts or lengths in `unit`, none negative.

        They are converted from the unit in a cell ('350 g'), or else the one stated, or else `default`.
        """
        stated = self.unit(name, kind, subject)
        size = stated.size if stated else SIZES[default or unit]
        return self._numbers(name, blank, 0, np.inf, (kind, size, SIZES[unit]))

    def _numbers(
        self,
        name: str,
        blank: float | None,
        low: float,
        high: float,
        units: tuple[Kind, float, float] | None = None,
    ) -> Array:
        if name not in self.columns and blank is not None:
            return np.full(len(self), blank)
        column, cells = self.columns[name], self.cells(name)
        values = self.grid.at_once(cells)
        if values is None:
            known = dict(zip(reversed(cells), reversed(self.rows), strict=True))
            read = {}
            for cell, r in sorted(known.items(), key=lambda item: item[1]):
                if blank is not None and is_missing(cell):
                    read[cell] = np.nan
                elif (
                    units and (amount := amount_in(cell, units[0])) and len(found := readings(amount[0])) == 1
                ):
                    read[cell] = found[0] * amount[1] / units[1]
                elif name == "year" and isinstance(cell, str) and (label := year_label(cell)):
                    read[cell] = label.year
                else:
                    read[cell] = self.grid.number(r, column)
            for i in [i for i, cell in enumerate(cells) if type(cell) is bool][
                :1
            ]:  # True passes for 1 as a key
                self.grid.number(self.rows[i], column)
            values = np.array([read[cell] for cell in cells], dtype=float)
        for i in np.flatnonzero((values < low) | (values > high))[:1]:
            self.fail(i, name, out_of_range(values[i], low, high))
        if units and units[1] != units[2]:
            values = values * units[1] / units[2]
        return values if blank is None else np.where(np.isnan(values), blank, values)

    def texts(self, name: str, blank: str | None = None) -> list[str]:
        """A column of labels; 2004.0 reads '2004'. A blank is refused, unless `blank` stands for it."""
        cells = self.cells(name) if blank is None else self.values(name)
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

    def periods(self, start: int = 0) -> Periods:
        """Each record's period. Ask `read_records` for the optional columns in `periods.ROLES`."""
        return read_periods(self.grid, self.rows, {r: self.columns[r] for r in ROLES if r in self}, start)

    def in_time_order(self, gaps: bool = False, start: int = 0) -> tuple[Records, Periods]:
        """The records sorted by period, and those periods; none may repeat or, unless `gaps`, be missing."""
        periods = self.periods(start)
        at = max(self.columns[role] for role in ROLES if role in self)
        order = in_order(self.grid, periods, [(r, at) for r in self.rows], gaps)
        return replace(self, rows=[self.rows[i] for i in order]), periods.sorted_by(order)


def read_records(
    grid: Grid,
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
    empty: bool = False,
    totals: bool = False,
    named: Mapping[str, str] | None = None,
) -> Records:
    """Find the header, in a row or else a column, and the records after it. `empty` allows none.

    Headers match in any case, in French, and with a unit after them. Titles, units and notes are set aside,
    and so are rows of totals or means unless `totals`; any other numbers left out are named in a warning.
    A header that is nearly one of the absent `optional` names is refused, since ignoring it would mislead.
    `named` gives the headers that the user chose for some names; a blank one is no choice.
    """
    names = {name: (name, *(aliases or {}).get(name, ())) for name in (*required, *optional)}
    chosen = {name: head for name, head in (named or {}).items() if head}
    names = {name: (head,) for name, head in chosen.items()} | {
        n: w for n, w in names.items() if n not in chosen
    }
    grid, h, columns = find_header(grid, names)
    header = grid.rows[h] if grid.rows else []
    for name in (name for name in chosen if name not in columns):
        grid.refuse(unknown(chosen[name], [show(cell) for cell in header if cell is not None]))
    absent = [name for name in names if name not in columns]
    for c, cell in enumerate(header):
        if isinstance(cell, CellError):
            grid.number(h, c)
        if isinstance(cell, str) and c not in columns.values():
            if guess := nearest(cell, absent, cutoff=0.84):
                hint = [_("'{text}' is not known.", text=cell), _("Did you mean '{guess}'?", guess=guess)]
                grid.fail(h, c, joined(hint))
            if any(key(cell) == key(show(header[at])) for at in columns.values()):
                grid.fail(h, c, twice(cell))
    if not columns or any(name in absent for name in required):
        wanted = [name for name in required if name in absent] or optional
        grid.refuse(
            _("no column is headed {names}. Include the header row in the range.", names=", ".join(wanted))
        )
    rows = record_rows(grid, h, columns, totals)
    if not rows and not empty:
        grid.refuse(_("the table has no rows under its header. Fill it in."))
    left_out = accounts.account(grid, rows, list(columns.values()), [h], (), by_header=True) if rows else []
    accounts.warn_of(grid, left_out)
    return Records(grid, h, rows, columns, tuple(accounts.words_in(grid, left_out)))


def twice(header: str) -> str:
    """The message for two columns with one header."""
    return _(
        "the column '{name}' is there twice. Rename one or, if they are parts of a whole, combine them.",
        name=header,
    )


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
    kept = {name: c for name, c in records.columns.items() if name not in names or records.has_values(name)}
    return replace(records, columns=kept)
