"""What the sheets and charts of a workbook draw on: its language, formats, names, and hidden calculations."""

import datetime as dt
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import xlsxwriter

from octocalc.messages import _, translate
from octocalc.registry import call
from octocalc.sheets import style
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.words import Words, glossary_rows
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

FIRST_ROW = 4  # under the title, the note and the status line
ROOM = "_room"  # the result `X` fills the start of the name `X_room`, which other formulas read
_GAP = 8  # free columns after a hidden result, for columns that the user adds to its input


@dataclass(frozen=True)
class Input:
    """Yellow cells. They may grow within `zone`, and must keep their distance from `anchor`, their label."""

    label: str
    area: Area
    zone: Area | None = None
    anchor: Area | None = None
    is_table: bool = False


@dataclass
class Result:
    """An OCTO_ formula. Its warnings stand on the first of `sheets` that is not hidden."""

    label: str
    ref: Ref
    call: Call
    warnings: tuple[str, ...]
    sheets: list[str] = field(default_factory=list)
    views: list[str] = field(default_factory=list)  # the names of the cells that show it in words


class Canvas:
    """`example` fills the input tables. `inputs` replaces the content of input names, rows or values."""

    def __init__(
        self, lang: str = "en", example: bool = False, inputs: Mapping[str, Any] | None = None
    ) -> None:
        self.lang, self.example, self.inputs = lang, example, dict(inputs or {})
        self._stream = io.BytesIO()
        self.xlsx = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        # A fixed date keeps a rebuilt template identical. Saved values show until an input is edited.
        self.xlsx.set_properties({"author": "octocalc", "created": dt.datetime(2026, 1, 1)})
        self.xlsx.set_calc_mode("auto", 191029)
        self.xlsx.calc_on_load = False
        self.results: dict[str, Result] = {}
        self.typed: dict[str, Input] = {}
        self.doubts: list[tuple[str, str, str, str]] = []  # see `Layout.doubt`
        self.examples: list[tuple[Area, Table]] = []
        self.backstage: list[Any] = []  # the hidden worksheets of results with machine labels
        self._next_column = 0
        self._glossaries: dict[tuple, Ref] = {}
        self._names: set[str] = set()
        self._formats: dict[str, Any] = {}

    def say(self, value: Any) -> Any:
        return translate(value, self.lang)

    def say_rows(self, rows: Iterable[Iterable[Any]]) -> Table:
        return [[self.say(cell) for cell in row] for row in rows]

    def format(self, look: style.Style) -> Any:
        key = repr(sorted(look.items()))
        if key not in self._formats:
            self._formats[key] = self.xlsx.add_format(look)
        return self._formats[key] if look else None

    def define(self, name: str, area: Area) -> None:
        assert name.casefold() not in self._names and not Area.parse(name), f"{name} cannot be a name here"
        self._names.add(name.casefold())
        self.xlsx.define_name(name, f"={area}")

    def example_of(self, cells: Area) -> Iterator[Any]:
        """What the example has in some cells of a result."""
        for area, rows in self.examples:
            if cells.meets(area):
                inside = ((r - area.top, c - area.left) for r, c in cells.cells() if area.holds(r, c))
                yield from (rows[r][c] for r, c in inside if r < len(rows) and c < len(rows[r]))

    def run(self, name: str, formula: Call) -> tuple[Call, Table, tuple[str, ...]]:
        """A call in the book's language, with its result and warnings in the example."""
        formula = formula.spoken(self.lang)
        outcome = call(formula.function, *formula.values())
        if outcome.error is not None:
            raise AssertionError(f"{name}: the example's inputs must work, but: {outcome.error}")
        return formula, outcome.cells, outcome.warnings

    def calculate(
        self, name: str, label: str, formula: Call, wide: bool = False, spare: tuple[int, int] = (0, 0)
    ) -> Ref:
        """An OCTO_ formula on a hidden sheet, with its line on Checks. `Sheet.show` can show it in words.

        A `wide` one may grow to the right. It may grow by `spare` rows and columns with no Refresh.
        """
        formula, rows, warnings = self.run(name, formula)
        height, width = len(rows) + spare[0], len(rows[0]) + spare[1]
        sheet, area = self._place_backstage(label, height, width, wide)
        corners = area.top, area.left, area.bottom, area.right
        sheet.write_dynamic_array_formula(*corners, formula.formula(), None, "")
        self.define(name, area.sized(len(rows), len(rows[0])))
        if any(spare):
            self.define(name + ROOM, area)
        ref = Ref(name + ROOM * any(spare), area, rows)
        self.results[name] = Result(label, ref, formula, warnings)
        self.examples.append((area, rows))
        return ref

    def result_of(self, ref: Ref) -> Result:
        return self.results[ref.name.removesuffix(ROOM)]

    def glossary(self, words: Words) -> Ref:
        """The cells that give OCTO_SHOW these words."""
        rows = tuple(glossary_rows(words, self.lang))
        if rows not in self._glossaries:
            name = f"Words_{len(self._glossaries) + 1}"
            sheet, area = self._place_backstage(_("Labels and their words"), len(rows), 2, gap=1)
            for r, (label, said, formula) in enumerate(rows, area.top):
                sheet.write_string(r, area.left, label)
                (sheet.write_formula if formula else sheet.write_string)(r, area.right, formula or said)
            self.define(name, area)
            self._glossaries[rows] = Ref(name, area, [list(row[:2]) for row in rows])
        return self._glossaries[rows]

    def zero(self) -> Area:
        """A cell that holds 0."""
        sheet, area = self._place_backstage("", 1, 1, gap=1)
        sheet.write_number(area.top, area.left, 0)
        return area

    def _place_backstage(
        self, label: str, height: int, width: int, wide: bool = False, gap: int = _GAP
    ) -> tuple[Any, Area]:
        """Side by side on one sheet, so that each can grow down. A wide result has a sheet to itself."""
        while len(self.backstage) < 1 + wide or (wide and self.backstage[-1].dim_rowmax > 1):
            number = f" {len(self.backstage) + 1}" if self.backstage else ""
            sheet = self.xlsx.add_worksheet(self.say(_("Calculations")) + number)
            sheet.write_string(
                0, 0, self.say(_("Results as the functions give them")), self.format(style.TITLE)
            )
            sheet.set_column(0, 16_383, 14)
            sheet.hide()
            self.backstage.append(sheet)
        sheet, left = (self.backstage[-1], 0) if wide else (self.backstage[0], self._next_column)
        self._next_column += 0 if wide else width + gap
        sheet.write_string(FIRST_ROW - 1, left, self.say(label), self.format(style.HEADING))
        return sheet, Area(sheet.name, FIRST_ROW, left, FIRST_ROW, left).sized(height, width)
