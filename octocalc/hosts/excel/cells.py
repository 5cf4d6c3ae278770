"""A call from an Excel cell, as addin/excel/OctoCells.bas sends it and wants it back.

Values come as COM gives them, since xlwings' converters would read an error value that they do not know,
such as #SPILL!, as a large negative number.
"""

import re
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from octocalc.hosts import calls
from octocalc.messages import _
from octocalc.registry import Outcome
from octocalc.tables.grid import CellError, Origin, Table
from octocalc.tables.references import Area

LONGEST_TEXT = 255  # in an array of Variants; one longer text turns the whole array into #VALUE!
ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
FIRST_ERROR = -2146828288  # COM gives the error value n as the integer 0x800A0000 + n, and numbers as floats
_REMEMBERED = 4096
_LINK = r"(?:[\w.]*!)?"
_MORE = " ..."

_last_areas: OrderedDict[tuple[Any, ...], Area] = OrderedDict()


@dataclass(frozen=True)
class Caller:
    """The calling cells, counted from 1. They are `fixed` where the result cannot spill."""

    book: str
    sheet: str
    row: int
    column: int
    height: int
    width: int
    formula: str
    fixed: bool

    @property
    def area(self) -> Area:
        return Area(self.sheet, self.row - 1, self.column - 1, 0, 0).sized(self.height, self.width)

    def shows(self, name: str) -> bool:
        """Whether the formula is that one call, and not, say, its TRANSPOSE. A hidden one is taken to be."""
        return not self.formula or bool(re.fullmatch(rf"[=+@\s]*{_LINK}{name}\s*", self._outline(name)))

    def picks_first(self, name: str) -> bool:
        """Whether each call of that function stands in INDEX(..., 1, 1)."""
        outline = self._outline(name)
        picked = re.findall(rf"\bINDEX\(\s*{_LINK}{name}\s*,\s*1\s*,\s*1\s*\)", outline)
        return 0 < len(picked) == len(re.findall(rf"{name}\b", self.formula.upper()))

    def _outline(self, name: str) -> str:
        """The formula without its texts, and without the brackets and arguments of that function."""
        text = re.sub(r"""\"(?:[^"]|"")*"|'(?:[^']|'')*'""", "", self.formula).upper()
        kept, depth = "", 0
        for letter in text:
            if depth or (letter == "(" and kept.endswith(name)):
                depth += (letter == "(") - (letter == ")")
            else:
                kept += letter
        return kept


def calculate(name: str, caller: Sequence[Any] | None, *given: Any) -> list[Any]:
    """`given` is, for each argument, its place and then its value.

    A place is (sheet, row, column, 1904 dates, number of areas), or None for what is not a range.
    """
    places, values = given[::2], [_rows(value) for value in given[1::2]]
    lang = calls.language(name, values)
    if any(place and place[4] > 1 for place in places):  # Excel would hand over the first alone
        text = _("An argument is made of several separate ranges. Give one rectangle of cells.")
        outcome = Outcome([], text.say(lang), bad_input=True)
    else:
        origins = [p and Origin(p[0], p[1] - 1, p[2] - 1, date1904=bool(p[3])) for p in places]
        outcome = calls.evaluate(name, values, origins)
    return _flat(_fitted(name, outcome, Caller(*caller) if caller else None, lang))


def _rows(value: Any) -> Any:
    if not isinstance(value, tuple):
        return _cell(value)
    rows = (
        value if value and isinstance(value[0], tuple) else [value]
    )  # Excel passes {1,2,3} with one dimension
    return [[_cell(cell) if type(cell) is int else cell for cell in row] for row in rows]


def _cell(value: Any) -> Any:
    if type(value) is int and 0 <= value - FIRST_ERROR < 0x10000:
        return CellError(ERRORS.get(value - FIRST_ERROR, "#N/A"))
    return value


def _fitted(name: str, outcome: Outcome, caller: Caller | None, lang: str) -> Table:
    if caller and caller.picks_first(name):  # alone, a text may be of any length
        return [outcome.shown()[0][:1]]
    if name == "OCTO_CHECK" and outcome.cells and not (caller and caller.fixed):
        outcome = replace(outcome, cells=[_continued(*outcome.cells[0])])
    if caller is None or not caller.shows(name):
        return outcome.shown()
    if caller.fixed:
        small = calls.overflows(name, outcome, caller.area)
        return calls.too_small(outcome, caller.area, lang) if small else calls.shown(outcome, caller.area)
    # A failure that spilled over two cells would leave the others blank, and a sum of those would be 0.
    key = caller.book, caller.sheet, caller.row, caller.column, name
    if outcome.error is not None:
        return calls.failed(outcome.error, _last_areas.get(key))
    _last_areas[key] = caller.area.sized(len(outcome.cells), len(outcome.cells[0]))
    _last_areas.move_to_end(key)
    if len(_last_areas) > _REMEMBERED:
        _last_areas.popitem(last=False)
    return outcome.cells


def _continued(message: Any, *numbers: Any) -> list[Any]:
    """A check's row, with the rest of a long message in the cells after it."""
    pieces = []
    while len(message) > LONGEST_TEXT:
        pieces.append(clipped(message))
        message = message[len(pieces[-1]) - len(_MORE) :].lstrip()
    first, *rest = [*pieces, message]
    return [first, *numbers, *rest]


def _flat(table: Table) -> list[Any]:
    """Height, width, whether all is text, and then the cells by rows, with None for an error value."""
    cells = [None if isinstance(cell, CellError) else cell for row in table for cell in row]
    only_text = all(isinstance(cell, str) for cell in cells)  # an array of Strings has no limit on length
    if not only_text:
        cells = [clipped(cell) if isinstance(cell, str) else cell for cell in cells]
    return [len(table), len(table[0]), only_text, *cells]


def clipped(text: str, length: int = LONGEST_TEXT) -> str:
    """Cut between words, so that no number is left with half of its digits."""
    if len(text) <= length:
        return text
    return (text[: length - 3].rpartition(" ")[0] or text[: length - len(_MORE)]) + _MORE
