"""A rectangle of cells, as any host or file hands it over, that knows where it came from."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import iadd, itemgetter
from typing import Any, NoReturn

import numpy as np

from octocalc.messages import InputError, _, warn
from octocalc.numerics.equations import Array
from octocalc.tables import numbers

MAX_ROWS = 1_000_000
HEADER_ROWS = 60
LONG_ROWS = 1_000  # from which a table is worth handling in bulk
ERROR_CODES = frozenset({
    "#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#SPILL!", "#CALC!",
    "#VALEUR!", "#NOM?", "#NOMBRE!", "#NUL!", "#EPARS!",
})  # fmt: skip


@dataclass(frozen=True)
class CellError:
    """An error value, such as #DIV/0!."""

    code: str = "#VALUE!"

    def __str__(self) -> str:
        return self.code


Cell = float | str | bool | dt.date | CellError | None
Table = list[list[Any]]  # a function's result: rows of numbers and text; None or NaN where there is no value


@dataclass(frozen=True)
class Origin:
    """Where a grid's first cell is: a sheet's or a file's name, and a row and column counted from 0."""

    source: str
    row: int = 0
    column: int = 0
    is_file: bool = False
    date1904: bool = False
    lines: tuple[int, ...] = ()  # each row's line, from 1, where a file's rows are not those of the grid


@dataclass(frozen=True)
class Grid:
    """The cells given for the argument `name`. Rows are equally long; blanks are None."""

    rows: list[list[Cell]]
    name: str = "table"
    origin: Origin | None = None
    decimal: str = ""  # the decimal mark, where the source settles it
    transposed: bool = field(default=False, repr=False)
    title: str = ""  # one that is in no cell, as a Lowestoft file's is not
    # The age table that these cells were written from, which need not be read again. No altered copy has it.
    checked: Any = field(default=None, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, value: Any, name: str = "table", origin: Origin | None = None, decimal: str = "") -> Grid:
        """From a value, a list, rows or an array. Blank rows and columns at the far edges are dropped."""
        if isinstance(value, Grid):
            return value if value.name == name else replace(value, name=name)
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if not isinstance(value, list | tuple):
            value = [[value]]
        rows = [
            [c if type(c) is float and c - c == 0 or c is None else clean(c) for c in row]
            if isinstance(row, list | tuple | np.ndarray)
            else [clean(row)]
            for row in value
        ]
        return cls.of_clean(rows, name, origin, decimal)

    @classmethod
    def of_clean(cls, rows: list[list[Cell]], name: str, origin: Origin | None, decimal: str) -> Grid:
        """The same, from rows whose cells have been through `clean`. It takes them over."""
        while rows and not rows[-1]:
            rows.pop()
        if len(set(map(len, rows))) == 1 and len(rows) <= MAX_ROWS and rows[-1][-1] is not None:
            return cls(rows, name, origin, decimal)
        for row in rows:
            while row and row[-1] is None:
                row.pop()
        while rows and not rows[-1]:
            rows.pop()
        if len(rows) > MAX_ROWS + 1:
            raise InputError(_("{name} has more than 1,000,000 rows, which is the limit.", name=name))
        width = max(map(len, rows), default=0)
        for row in rows:
            if len(row) < width:
                row.extend([None] * (width - len(row)))
        return cls(rows, name, origin, decimal)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the fields alone, so that a cache key does not depend on what has been asked of the grid."""
        return Grid, (self.rows, self.name, self.origin, self.decimal, self.transposed, self.title)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @cached_property
    def T(self) -> Grid:
        """Rows as columns. Messages still name the real cells."""
        rows = list(map(list, zip(*self.rows, strict=True)))
        return Grid(rows, self.name, self.origin, self.decimal, not self.transposed, self.title)

    @cached_property
    def words(self) -> dict[int, dict[int, str]]:
        """The texts by row and column, in the rows near the top in which a header is looked for."""
        rows = ((h, row) for h, row in enumerate(self.rows[:HEADER_ROWS]) if set(map(type, row)) != {float})
        texts = ((h, {c: cell for c, cell in enumerate(row) if isinstance(cell, str)}) for h, row in rows)
        return {h: found for h, found in texts if found}

    def column(self, column: int, rows: Sequence[int]) -> list[Cell]:
        """The cells of one column, in those rows."""
        if len(rows) < max(len(self.rows) / 2, LONG_ROWS) or len(self._flat) != len(self.rows) * self.width:
            return [self.rows[r][column] for r in rows]
        whole = self._flat[column :: self.width]  # far quicker than a visit to each row of a long table
        return list(itemgetter(*rows)(whole))

    @cached_property
    def _flat(self) -> list[Cell]:
        return reduce(iadd, self.rows, [])

    def filled(self) -> list[tuple[int, int]]:
        """The positions of the cells that hold something, row by row."""
        return [(r, c) for r, row in enumerate(self.rows) for c, cell in enumerate(row) if cell is not None]

    def single(self) -> tuple[int, int] | None:
        """The position of the only filled cell, if there is just one."""
        filled = self.filled() if len(self.rows) * self.width <= 10_000 else []
        return filled[0] if len(filled) == 1 else None

    def where(self, row: int, column: int) -> str:
        """A cell's name for a message: its address where the host gave one."""
        if self.transposed:
            row, column = column, row
        if self.origin is None:
            if len(self.rows) <= 1 and self.width <= 1:
                return self.name
            return _("{name}, row {row}, column {column}", name=self.name, row=row + 1, column=column + 1)
        if self.origin.lines:
            return _("{file}, line {row}", file=self.origin.source, row=self.origin.lines[row])
        row, column = row + self.origin.row, column + self.origin.column
        address = f"{column_letters(column)}{row + 1}"
        if self.origin.is_file:
            return _(
                "{file}, line {row}, column {column} (cell {address})",
                file=self.origin.source,
                row=row + 1,
                column=column + 1,
                address=address,
            )
        return f"{self.origin.source}!{address}"

    def fail(self, row: int, column: int, problem: str) -> NoReturn:
        """Stop, naming the cell."""
        raise InputError(_("{cell}: {problem}", cell=self.where(row, column), problem=problem))

    def refuse(self, problem: str) -> NoReturn:
        """Stop, naming the argument and where it starts."""
        raise InputError(self._about(problem))

    def doubt(self, problem: str, at: tuple[int, int] | None = None) -> None:
        """Warn, naming the cell or else the argument."""
        warn(_("{cell}: {problem}", cell=self.where(*at), problem=problem) if at else self._about(problem))

    def _about(self, problem: str) -> str:
        if self.origin is None:
            return _("{cell}: {problem}", cell=self.name, problem=problem)
        at = self.origin.source if self.origin.is_file else self.where(0, 0)
        return _("{cell}: {problem}", cell=f"{self.name} ({at})", problem=problem)

    @cached_property
    def _marks(self) -> numbers.Marks:
        return numbers.marks_in(self.rows, self.decimal)

    def settled(self, text: str, readings: Sequence[float]) -> float | None:
        """The only reading of a number, or the one that the grid's other numbers bear out."""
        return readings[0] if len(readings) == 1 else self._marks.choose(text, readings)

    def number(self, row: int, column: int, about: str = "") -> float:
        """The cell as a number, or a message. `about` says what the cell stands for, such as its period."""
        cell = self.rows[row][column]
        if type(cell) is float:
            return cell
        if isinstance(cell, str) and (readings := numbers.readings(cell)):
            if (settled := self.settled(cell, readings)) is not None:
                return settled
            problem = _(
                "'{text}' can be read two ways, {first:g} or {second:g}. "
                "Enter it as a number, or without the thousands separator.",
                text=cell,
                first=readings[0],
                second=readings[1],
            )
        elif cell is None:
            problem = _("the cell is blank or marked missing. Blank is not zero: its true value is needed.")
        elif numbers.is_missing(cell):
            problem = _(
                "'{text}' is not a number, and counts as a blank. Blank is not zero: its true value is needed.",
                text=cell,
            )
        elif numbers.holds_number(cell):
            problem = _("'{text}' is not a number. Move the mark or the unit out of the cell.", text=cell)
        elif isinstance(cell, CellError):
            problem = _("the cell holds the error {code}. Mend that cell first.", code=cell.code)
        else:
            problem = _("'{text}' is not a number. Enter a number.", text=str(cell)[:60])
        problem = _("({about}) {problem}", about=about, problem=problem) if about else problem
        raise InputError(_("{cell}: {problem}", cell=self.where(row, column), problem=problem))

    def at_once(self, cells: list[Cell]) -> Array | None:
        """Some of this grid's cells as numbers, if none needs a closer look."""
        if cells and type(cells[0]) is float and set(map(type, cells)) == {float}:
            return np.array(cells, dtype=float)
        found, doubtful = numbers.plain_numbers(cells)
        if found is None or doubtful and not doubtful <= self._marks.decimal - self._marks.thousands:
            return None
        values = np.array(found, dtype=float)
        return values if np.isfinite(values).all() else None

    def block(self, rows: Iterable[int], columns: Sequence[int]) -> Array:
        """Those rows and columns as numbers, or a message."""
        cells, number = self.rows, self.number
        return np.array(
            [[v if type(v := cells[r][c]) is float else number(r, c) for c in columns] for r in rows],
            dtype=float,
        ).reshape(-1, len(columns))


def clean(cell: Any) -> Cell:
    """One value from any source as a Cell."""
    if isinstance(cell, str):
        text = cell.strip(" \t\r\n\0\xa0\u202f\u200b\ufeff")
        if text[:1] in ("#", "E") and (text in ERROR_CODES or re.fullmatch(r"Err:\d{3}", text)):
            return CellError(text)
        return (cell if text == cell else text) or None
    if cell is None or isinstance(cell, CellError):
        return cell
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, dt.date):
        return dt.date(cell.year, cell.month, cell.day) if cell == cell else None
    try:
        number = float(cell)
    except (TypeError, ValueError):
        return str(cell)
    if math.isnan(number):
        return None
    return number if math.isfinite(number) else CellError("#NUM!")


def column_letters(column: int) -> str:
    """0 is A, 26 is AA."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def show(cell: Cell) -> str:
    """A cell as a user would write it."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else cell if isinstance(cell, str) else str(cell)
