"""One worksheet's cells, read and written in its own XML."""

import bisect
import copy
import math
import re
from collections.abc import Callable, Container, Mapping
from functools import cache
from typing import Any

from lxml import etree

from octocalc.recalc.forms import is_filler
from octocalc.recalc.package import MAIN, Element, Package, serialise
from octocalc.tables.formats.files import damaged
from octocalc.tables.grid import CellError, column_letters
from octocalc.tables.references import Area, column_number

Position = tuple[int, int]
F, V, INLINE = MAIN + "f", MAIN + "v", MAIN + "is"
_SAVED_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
_MAY_CALCULATE = re.compile(rb"f(?:(?<=[<:]f)[\s>]|(?<=<\x00f))")  # an <f>, in UTF-8 or UTF-16
_READERS: dict[str, Callable[[str], Any]] = {"n": float, "b": lambda text: text == "1", "e": CellError}
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_column = cache(column_number)


class Cells:
    def __init__(self, package: Package, name: str, part: str) -> None:
        self.package, self.name, self.part = package, name, part
        self.root = package.xml(part)
        self.data = self.root.find(MAIN + "sheetData")
        self.rows: dict[int, Element] = {}
        self.cells: dict[Position, Element] = {}
        r = -1
        for row in self.data.iterchildren(MAIN + "row"):
            r, c = int(row.get("r", r + 2)) - 1, -1
            row.set("r", str(r + 1))
            self.rows[r] = row
            for cell in row.iterchildren(MAIN + "c"):
                if letters := cell.get("r", "").rstrip("0123456789"):
                    c = _column(letters)
                else:
                    c += 1
                    cell.set("r", f"{column_letters(c)}{r + 1}")
                self.cells[r, c] = cell
        self._row_order = sorted(self.rows)
        self._width = 0
        for element in [element for element in self.data.iter(F) if is_filler(element)]:
            element.getparent().remove(element)

    def formulas(self) -> dict[Position, Element]:
        """The formula elements, by cell."""
        found = ((element.getparent(), element) for element in self.data.iter(F))
        return {
            (int(cell.getparent().get("r")) - 1, _column(cell.get("r").rstrip("0123456789"))): element
            for cell, element in found
        }

    def filled(self, besides: Container[Position] = ()) -> set[Position]:
        return {
            at
            for at, cell in self.cells.items()
            if at not in besides
            and len(cell)
            and ((first := cell[0]).text or first.tag != V or len(cell) > 1)
        }

    def width(self) -> int:
        self._width = self._width or 1 + max((c for _r, c in self.cells), default=0)
        return self._width

    def reserved(self) -> list[Area]:
        """Merged cells and Excel tables, which no array may cover."""
        merged = self.root.iterfind(f"{MAIN}mergeCells/{MAIN}mergeCell")
        tables = map(self.package.xml, self.package.related(self.part, "table").values())
        return [area for e in (*merged, *tables) if (area := Area.parse(e.get("ref", ""), self.name))]

    def saved(self, at: Position) -> Any:
        """The value saved with a formula, or in a cell of its array."""
        cell = self.cells[at]
        text, kind = cell.findtext(V), cell.get("t", "n")
        if kind in ("s", "inlineStr"):
            return _text_of(self.package.strings()[int(text)] if kind == "s" else cell)
        if not text:
            return "" if kind == "str" and text is not None else None
        return _READERS.get(kind, _unescaped)(text)

    def write(self, at: Position, value: Any, calculated: bool = True, like: Position | None = None) -> None:
        """Set a cell's value, keeping its formula and format. A new cell takes the format of the cell `like`."""
        if at not in self.cells:
            if value is None:
                return
            self._create(at, self.cells[like].get("s") if like in self.cells else None)
        write_value(self.cells[at], value, calculated)
        self.package.touch(self.part)

    def _create(self, at: Position, style: str | None) -> None:
        r, c = at
        if r not in self.rows:
            self.rows[r] = row = etree.Element(MAIN + "row", r=str(r + 1))
            place = bisect.bisect(self._row_order, r)
            if place:
                self.rows[self._row_order[place - 1]].addnext(row)
            else:
                self.data.insert(0, row)
            self._row_order.insert(place, r)
        row = self.rows[r]
        row.attrib.pop("spans", None)
        self.cells[at] = cell = etree.Element(MAIN + "c", r=f"{column_letters(c)}{r + 1}")
        own = row.get("s") if row.get("customFormat") in ("1", "true") else self._column_style(c)
        if style := own or style:
            cell.set("s", style)
        before = next((self.cells[r, k] for k in range(c - 1, -1, -1) if (r, k) in self.cells), None)
        if before is None:
            row.insert(0, cell)
        else:
            before.addnext(cell)

    def _column_style(self, c: int) -> str | None:
        for column in self.root.iterfind(f"{MAIN}cols/{MAIN}col"):
            if int(column.get("min")) <= c + 1 <= int(column.get("max")):
                return column.get("style") if column.get("style") != "0" else None
        return None

    def copy_with(self, formulas: Mapping[Position, str | None]) -> bytes:
        """The sheet's XML, with these formulas and no values in these cells. None empties a cell."""
        rows = {r: self._emptied(r) for r in {r for r, _c in formulas} & self.rows.keys()}
        for at, cell in self.cells.items():
            if at[0] not in rows:
                continue
            if at not in formulas:
                rows[at[0]].append(copy.copy(cell))
            elif formulas[at] is not None:
                bare = etree.SubElement(rows[at[0]], cell.tag, r=cell.get("r"))
                etree.SubElement(bare, F).text = formulas[at]
        for r, row in rows.items():
            self.data.replace(self.rows[r], row)
        xml = serialise(self.root)
        for r, row in rows.items():
            self.data.replace(row, self.rows[r])
        return xml

    def _emptied(self, r: int) -> Element:
        return self.data.makeelement(self.rows[r].tag, self.rows[r].attrib, self.rows[r].nsmap)

    def update_dimension(self) -> None:
        """Readers that stream a sheet trust its declared size."""
        dimension = self.root.find(MAIN + "dimension")
        if dimension is not None and self.cells:
            rows, columns = zip(*self.cells, strict=True)
            dimension.set("ref", Area("", min(rows), min(columns), max(rows), max(columns)).a1())


class Sheets(dict[str, Cells]):
    """A workbook's sheets by name. Each is parsed when it is first asked for: one of data alone may never be."""

    def __init__(self, package: Package) -> None:
        self.package, self.parts = package, package.sheets()

    def __missing__(self, name: str) -> Cells:
        return self.setdefault(name, Cells(self.package, name, self.parts[name]))

    def _xml(self, name: str) -> bytes:
        if self.parts[name] not in self.package.parts:
            raise damaged(self.package.name)
        return self.package.parts[self.parts[name]]

    def with_formulas(self) -> dict[str, Cells]:
        return {name: self[name] for name in self.parts if _MAY_CALCULATE.search(self._xml(name))}

    def height(self, name: str) -> int:
        xml = self._xml(name)
        last = re.match(rb'<row [^>]*?\br="(\d+)"', xml[xml.rfind(b"<row") :][:500])
        return int(last[1]) if last else max(self[name].rows, default=-1) + 1


def _escaped(text: str) -> str:
    return _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:32_767])


def _unescaped(text: str) -> str:
    return (
        re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
    )


def _text_of(element: Element) -> str:
    return _unescaped("".join(part.text or "" for part in element.iter(MAIN + "t")))


def write_value(cell: Element, value: Any, calculated: bool = True) -> None:
    """`calculated` text is a formula's saved value; other text is a constant."""
    if len(cell) == 1 and (saved := cell[0]).tag == V:  # by far the commonest: a value in place of its like
        kind = cell.get("t")
        if kind is None and type(value) is float and math.isfinite(value):
            saved.text = repr(value).removesuffix(".0")
            return
        if kind == "str" and calculated and type(value) is str:
            saved.text = value and _escaped(value)
            return
    for child in [child for child in cell if child.tag in (V, INLINE)]:
        cell.remove(child)
    cell.attrib.pop("t", None)
    cell.attrib.pop("vm", None)
    if value is None or (value == "" and not calculated):
        return
    if isinstance(value, float) and not math.isfinite(value):
        value = CellError("#NUM!")
    element = etree.Element(V)
    if isinstance(value, str):
        text = _escaped(value)
        cell.set("t", "str" if calculated else "inlineStr")
        if calculated:
            element.text = text
        else:
            element = etree.Element(INLINE)
            etree.SubElement(
                element, MAIN + "t", {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}
            ).text = text
    elif isinstance(value, CellError):
        cell.set("t", "e")
        element.text = value.code if value.code in _SAVED_ERRORS else "#VALUE!"
    elif isinstance(value, bool):
        cell.set("t", "b")
        element.text = str(int(value))
    else:
        element.text = repr(float(value)).removesuffix(".0")
    cell.insert(int(len(cell) > 0 and cell[0].tag == F), element)
