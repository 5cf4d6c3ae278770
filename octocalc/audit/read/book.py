"""A workbook as the audit sees it: saved values, formula text, and the addresses of both."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache

Cell = tuple[int, int, int]  # sheet, row, column, each counted from 0
Area = tuple[int, int, int, int, int]  # sheet, first row, first column, last row, last column
MAX_CELLS = 1_000_000
_CORNER = re.compile(r"\$?([A-Za-z]{0,3})\$?(\d*)")


@dataclass(frozen=True)
class CellError:
    """An error value such as #DIV/0!."""

    code: str


Value = float | bool | str | CellError


@dataclass
class Book:
    """What the file holds. Dates are serial numbers, and their cells are listed in `dates`."""

    sheets: list[str] = field(default_factory=list)
    saved: dict[Cell, Value] = field(default_factory=dict)
    formulas: dict[Cell, str] = field(default_factory=dict)  # in Excel's syntax, without the "="
    arrays: set[Cell] = field(default_factory=set)  # formulas entered as one-cell arrays
    filled: set[Cell] = field(default_factory=set)  # the results of larger arrays and of Data Tables
    dates: set[Cell] = field(default_factory=set)
    names: dict[tuple[int | None, str], str] = field(default_factory=dict)  # (sheet or None, lower case)
    iterates: bool = False  # iterative calculation is switched on
    values_only: bool = False  # the file may hold formulas, but their text could not be had
    spills: dict[Area, str] = field(default_factory=dict)  # the formulas of the larger arrays
    rounds: bool = False  # "precision as displayed" is on, so saved values are rounded as they are shown

    def where(self, cell: Cell) -> str:
        """Sheet!A1."""
        return f"{quoted(self.sheets[cell[0]])}!{address(cell)}"


@cache
def column_letters(column: int) -> str:
    """A for 0, AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def address(cell: Cell) -> str:
    """A1."""
    return f"{column_letters(cell[2])}{cell[1] + 1}"


def area_address(area: Area) -> str:
    """A1:C9, or A1 for one cell."""
    first, last = address(area[:3]), address((area[0], *area[3:]))
    return first if first == last else f"{first}:{last}"


def area_of(cells: list[Cell] | tuple[Cell, ...]) -> Area:
    """The smallest area around those of `cells` that are on the first one's sheet."""
    rows, columns = zip(*(cell[1:] for cell in cells if cell[0] == cells[0][0]), strict=True)
    return (cells[0][0], min(rows), min(columns), max(rows), max(columns))


def cells_of(area: Area) -> list[Cell]:
    """Row by row."""
    sheet, top, left, bottom, right = area
    return [(sheet, r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)]


def corner(text: str) -> tuple[int | None, int | None]:
    """Row and column of B7; the one that a whole row or column leaves out is None."""
    match = _CORNER.fullmatch(text)
    assert match, text
    column = 0
    for letter in match[1].upper():
        column = column * 26 + ord(letter) - 64
    return int(match[2]) - 1 if match[2] else None, column - 1 if column else None


def quoted(sheet: str) -> str:
    """A sheet's name as a formula writes it."""
    if re.fullmatch(r"[A-Za-z_]\w*", sheet) and not re.fullmatch(
        r"(?i)[a-z]{1,3}\d+|r\d*(c\d*)?|c\d*", sheet
    ):
        return sheet
    return "'" + sheet.replace("'", "''") + "'"
