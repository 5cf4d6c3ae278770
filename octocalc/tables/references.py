"""Rectangles on a sheet, and their A1 spelling."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from octocalc.tables.grid import column_letters

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
_CORNER = r"\$?([A-Za-z]{1,3})?\$?(\d{1,7})?"
_AREA = re.compile(rf"(?:(?:'((?:[^']|'')+)'|([^'!\[\]:(),]+))!)?{_CORNER}(:{_CORNER})?")


@dataclass(frozen=True)
class Area:
    """Rows `top` to `bottom` and columns `left` to `right`, counted from 0, ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str, sheet: str = "") -> Area | None:
        """From `Sheet!$A$1:$C$9`, `A1` or `A:C`; None for anything else."""
        found = _AREA.fullmatch(text.strip().removeprefix("="))
        if not found:
            return None
        quoted, bare, left, top, colon, right, bottom = found.groups()
        if not colon:
            right, bottom = left, top
        if (
            bool(left) != bool(right)
            or bool(top) != bool(bottom)
            or not (left and top or colon and (left or top))
        ):
            return None
        rows = sorted((int(top) - 1, int(bottom) - 1)) if top else (0, LAST_ROW)
        columns = sorted((column_number(left), column_number(right))) if left else (0, LAST_COLUMN)
        if rows[0] < 0 or rows[1] > LAST_ROW or columns[1] > LAST_COLUMN:
            return None
        return cls(
            quoted.replace("''", "'") if quoted else bare or sheet, rows[0], columns[0], rows[1], columns[1]
        )

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    def sized(self, height: int, width: int) -> Area:
        """The area of that size with the same first cell."""
        return Area(self.sheet, self.top, self.left, self.top + height - 1, self.left + width - 1)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def within(self, other: Area) -> bool:
        corners = other.holds(self.top, self.left) and other.holds(self.bottom, self.right)
        return corners and self.sheet.casefold() == other.sheet.casefold()

    def meets(self, other: Area) -> bool:
        return (
            self.left <= other.right
            and other.left <= self.right
            and self.top <= other.bottom
            and other.top <= self.bottom
            and self.sheet.casefold() == other.sheet.casefold()
        )

    def cells(self) -> Iterator[tuple[int, int]]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def a1(self, mark: str = "") -> str:
        """`A1:C9`, or with `mark="$"` its absolute form."""
        corners = ((self.top, self.left), (self.bottom, self.right))
        return ":".join(dict.fromkeys(f"{mark}{column_letters(c)}{mark}{r + 1}" for r, c in corners))

    def __str__(self) -> str:
        """The absolute reference, with its sheet."""
        plain = re.fullmatch(r"[A-Za-z_]{4,}", self.sheet)
        sheet = self.sheet if plain else "'" + self.sheet.replace("'", "''") + "'"
        return f"{sheet}!{self.a1('$')}"


def column_number(letters: str) -> int:
    """A is 0, AA is 26."""
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - 64
    return number - 1
