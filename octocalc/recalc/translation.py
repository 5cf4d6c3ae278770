"""Giving each of a workbook's formulas the text that the engine needs, with its names, tables and ranges resolved."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import formualizer

from octocalc.recalc.cells import Position, Sheets
from octocalc.recalc.forms import TEXT, uses_octocalc
from octocalc.recalc.formulas import rewrite
from octocalc.recalc.names import Names
from octocalc.recalc.ordinary.display import left_out_of_subtotal
from octocalc.recalc.ordinary.tested import SIGNATURES
from octocalc.recalc.saved import Formula
from octocalc.recalc.structured import ExcelTables
from octocalc.tables.grid import Table
from octocalc.tables.references import LAST_ROW, Area

VISIBLE = "OCTO__VISIBLE"
_MEASURE = re.compile(rf"{TEXT}|'(?:[^']|'')*'|(?<![\w.])(ROWS|COLUMNS)\((\w+)\)")
_SPARE_ROWS, _SPARE_COLUMNS = 20_000, 500  # beyond a sheet's cells, into which a result may grow


class Translator:
    def __init__(self, sheets: Sheets, names: Names, formulas: Sequence[Formula]) -> None:
        self._sheets, self._names, self._tables = sheets, names, ExcelTables(sheets.package)
        self.calls: list[
            tuple[Formula, list[str]]
        ] = []  # each OCTO_ call's formula and arguments, by its number
        self._subtotals: list[set[Position]] = []
        self._results = {f.saved_area: f for f in formulas if f.is_array and uses_octocalc(f.text)}
        for area, room in names.rooms().values():
            if result := self._results.get(room) or self._results.get(area):
                self._results[area] = self._results[room] = result
        self.passed: dict[
            tuple[str, str], Formula
        ] = {}  # by name and sheet, the results that go by `_first_cell`

    def prepare(self, formula: Formula) -> None:
        sheet, calls, depth = formula.sheet.name, len(self.calls), iter(range(500))

        def expand(reference: str) -> str | None:
            if area := self._tables.resolve(reference, formula.at[0]):
                return str(area)
            defined = self._names.definition(reference, sheet, formula.at)
            return defined and (defined if next(depth, None) is not None else "#NAME?")  # it refers to itself

        def is_range(reference: str) -> bool:
            area = self._names.resolve(reference, sheet)
            return area is not None and (area.top != area.bottom or area.left != area.right)

        def note_call(arguments: list[str]) -> int:
            self.calls.append((formula, arguments))
            return len(self.calls) - 1

        narrows = not (formula.is_array or uses_octocalc(formula.text))
        adapt = partial(self._adapted, sheet)
        try:
            formula.for_engine = rewrite(
                formula.text, expand, is_range, note_call, narrows, formula.untested, adapt
            )
        except (formualizer.TokenizerError, RecursionError):
            formula.freeze()
        formula.ours = len(self.calls) > calls
        formula.resizes |= formula.ours

    def measured(self, formula: Formula) -> str:
        """The text for the engine, with the present size of each name in place of its ROWS and COLUMNS.

        These read no cell, yet the engine would visit all that depends on them for each cell of the name that it fills.
        """

        def size(found: re.Match[str]) -> str:
            area = found[2] and self._names.resolve(found[2], formula.sheet.name)
            return str(area.height if found[1] == "ROWS" else area.width) if area else found[0]

        text = formula.for_engine or formula.text
        if "ROWS(" not in text and "COLUMNS(" not in text or re.search(r"(?i)(LET|LAMBDA)\(", text):
            return text  # a variable may hide a name
        return _MEASURE.sub(size, text)

    def _adapted(self, sheet: str, function: str, arguments: list[str]) -> list[str] | None:
        if function.startswith("OCTO_"):
            return [self._first_cell(sheet, text) or self._trimmed(sheet, text) for text in arguments]
        if SIGNATURES[function] == "|r":  # these all pass over blanks
            return [self._trimmed(sheet, part) for text in arguments for part in self._by_sheet(text)]
        if function == "SUBTOTAL":
            seen = [self._subtotalled(sheet, arguments[0], text) or "" for text in arguments[1:]]
            return arguments[:1] + seen if all(seen) else None
        return arguments

    def _first_cell(self, sheet: str, text: str) -> str | None:
        """A named result goes whole from one OCTO_ function to the next. The engine is told only of its first cell.

        So none is calculated from a result cut to its old size; and the engine, which visits all that depends on a
        cell each time that it fills one, has far less to visit.
        """
        area = self._names.resolve(text, sheet) if self._names.find(text, sheet) else None
        if area is None or area not in self._results:
            return None
        self.passed[text, sheet] = self._results[area]
        return str(area.sized(1, 1))

    def _by_sheet(self, reference: str) -> list[str]:
        """Jan:Mar!B2 as Jan!B2, Feb!B2 and Mar!B2."""
        span, _mark, cells = reference.rpartition("!")
        ends, order = span.strip("'").replace("''", "'").split(":"), list(self._sheets.parts)
        if len(ends) != 2 or not set(ends) <= set(order) or not (area := Area.parse(cells)):
            return [reference]
        first, last = sorted(map(order.index, ends))
        return [str(replace(area, sheet=sheet)) for sheet in order[first : last + 1]]

    def _trimmed(self, sheet: str, reference: str) -> str:
        """A range selected far too large, such as A1:Z1000000, cut to its sheet's cells. Whole columns need no cut."""
        area = self._names.resolve(reference, sheet)
        if not area or area.sheet not in self._sheets.parts:
            return reference
        height, width = area.height, area.width
        if _SPARE_ROWS < height <= LAST_ROW:
            height = min(height, max(self._sheets.height(area.sheet) - area.top, 0) + _SPARE_ROWS)
        if width > 2 * _SPARE_COLUMNS and height <= LAST_ROW:
            width = min(width, max(self._sheets[area.sheet].width() - area.left, 0) + _SPARE_COLUMNS)
        return reference if (height, width) == (area.height, area.width) else str(area.sized(height, width))

    def _subtotalled(self, sheet: str, code: str, reference: str) -> str | None:
        area = self._names.resolve(reference, sheet)
        if not (code.isdigit() and area and area.sheet in self._sheets.parts):
            return None
        left_out = left_out_of_subtotal(self._sheets[area.sheet], area, int(code))
        self._subtotals.append({(r - area.top, c - area.left) for r, c in left_out})
        return f"{VISIBLE}({len(self._subtotals) - 1},{reference})"

    def visible(self, number: float, value: Any) -> Table:
        """What the engine calls as VISIBLE: a subtotal's range, with blanks for the cells that it leaves out."""
        left_out, rows = self._subtotals[int(number)], value if isinstance(value, list) else [[value]]
        return [[None if (r, c) in left_out else v for c, v in enumerate(row)] for r, row in enumerate(rows)]
