"""The formulas that a sheet was saved with."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from octocalc.recalc.cells import Cells, Position
from octocalc.recalc.package import Element
from octocalc.tables.grid import CellError, Table
from octocalc.tables.references import Area


@dataclass(eq=False)
class Formula:
    """A formula cell, and what the last evaluation made of it."""

    sheet: Cells
    at: Position
    text: str
    saved_area: Area
    is_array: bool
    resizes: bool
    before: Any  # its saved value
    ours: bool = False  # it calls an OCTO_ function
    for_engine: str | None = None  # its text, where the engine needs another
    frozen: Table | None = None  # values that stand in for a formula the engine cannot evaluate
    values: Table = field(default_factory=list)
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    untested: list[str] = field(default_factory=list)  # its functions and forms outside the tested set
    listed: bool = False  # its saved values are those of an earlier run
    from_spreadsheet: bool = False  # they are those of Excel or LibreOffice
    kept: Table | None = None  # those values, if they stay
    found: Table = field(default_factory=list)  # and what the engine gives in their place
    stale: bool = False
    size: tuple[int, int] | None = None  # of a result that `values` pads with spare cells

    @property
    def area(self) -> Area:
        return (
            self.saved_area.sized(len(self.values), len(self.values[0])) if self.values else self.saved_area
        )

    @property
    def address(self) -> str:
        return f"{self.sheet.name}!{self.saved_area.sized(1, 1).a1()}"

    @property
    def unpadded(self) -> Area:
        return self.area.sized(*self.size) if self.size else self.area

    def saved_values(self, blank: Any = None) -> Table:
        area, cells = self.saved_area, self.sheet
        saved = (cells.saved(at) if at in cells.cells else None for at in area.cells())
        known = [blank if value is None else value for value in saved]
        return [known[i : i + area.width] for i in range(0, len(known), area.width)]

    def freeze(self) -> None:
        """Let the saved values stand in for the formula."""
        self.frozen = self.saved_values(CellError("#N/A"))


def formulas_of(sheet: Cells) -> list[Formula]:
    elements: dict[Position, Element] = sheet.formulas()
    masters = {
        f.get("si"): _shifter(at, f.text) for at, f in elements.items() if f.get("t") == "shared" and f.text
    }
    formulas = []
    for at, element in elements.items():
        kind, text = element.get("t", "normal"), element.text or ""
        if kind == "shared" and not text and element.get("si") in masters:
            text = masters[element.get("si")](at)
        if not text and kind != "dataTable":
            continue
        is_array = kind in ("array", "dataTable")
        own = Area(sheet.name, *at, *at)
        area = (Area.parse(element.get("ref", ""), sheet.name) or own) if is_array else own
        dynamic = kind == "array" and sheet.cells[at].get("cm") is not None
        formulas.append(Formula(sheet, at, text.removeprefix("="), area, is_array, dynamic, sheet.saved(at)))
        if kind == "dataTable":  # Excel's what-if table, which the engine does not have
            formulas[-1].freeze()
    return formulas


def _shifter(origin: Position, text: str) -> Callable[[Position], str]:
    """Gives a shared formula as it reads in another cell."""
    from openpyxl.formula.translate import Translator

    translator = Translator("=" + text, Area("", *origin, *origin).a1())
    return lambda at: translator.translate_formula(row_delta=at[0] - origin[0], col_delta=at[1] - origin[1])
