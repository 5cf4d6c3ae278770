"""OpenDocument spreadsheets, whose formula text no Python reader gives."""

from __future__ import annotations

import io
import re
import zipfile
from datetime import datetime
from typing import Any

from lxml import etree
from openpyxl.utils.datetime import to_excel

from octocalc.audit.read.book import MAX_CELLS, Book, CellError, Value, cells_of, quoted

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_PIECE = re.compile(r'"(?:[^"]|"")*"|\[((?:\'(?:[^\']|\'\')*\'|[^\]])*)\]|;|COM\.MICROSOFT\.')
_END = re.compile(r"\$?('(?:[^']|'')*'|[^.':]*)\.([$\w]+)")


def read_ods(data: bytes) -> Book:
    """Raises OverflowError where the book holds more than MAX_CELLS cells."""
    book, row = Book(), 0
    tags = [_TABLE + tag for tag in ("table", "table-row", "named-range", "named-expression", "iteration")]
    with zipfile.ZipFile(io.BytesIO(data)) as package, package.open("content.xml") as content:
        for event, node in etree.iterparse(content, ("start", "end"), tag=tags, resolve_entities=False):
            tag = node.tag.removeprefix(_TABLE)
            if event == "start":
                if tag == "table":
                    book.sheets.append(node.get(_TABLE + "name") or f"Sheet{len(book.sheets) + 1}")
                    row = 0
            elif tag == "table-row":
                repeat = int(node.get(_TABLE + "number-rows-repeated", 1))
                _read_row(book, node, row, repeat)
                row += repeat
                node.clear()
            elif tag == "iteration":
                book.iterates = node.get(_TABLE + "status") == "enable"
            elif tag != "table":
                local = node.getparent().getparent().tag == _TABLE + "table"
                area = node.get(_TABLE + "cell-range-address")
                text = _reference(area) if area else _formula(node.get(_TABLE + "expression", ""))
                book.names[len(book.sheets) - 1 if local else None, node.get(_TABLE + "name").lower()] = text
    return book


def _read_row(book: Book, node: Any, row: int, rows: int) -> None:
    sheet, column = len(book.sheets) - 1, 0
    for item in node:
        columns = int(item.get(_TABLE + "number-columns-repeated", 1))
        value, formula = _value(item), item.get(_TABLE + "formula")
        if value is not None or formula:
            span = [int(item.get(f"{_TABLE}number-matrix-{x}-spanned", 0)) for x in ("rows", "columns")]
            if len(book.saved) + len(book.formulas) + rows * columns + span[0] * span[1] > MAX_CELLS:
                raise OverflowError
            for cell in cells_of((sheet, row, column, row + rows - 1, column + columns - 1)):
                if value is not None:
                    book.saved[cell] = value
                if item.get(_OFFICE + "date-value"):
                    book.dates.add(cell)
                if span[0] * span[1] > 1:
                    area = (sheet, row, column, row + span[0] - 1, column + span[1] - 1)
                    book.filled.update(cells_of(area))
                    book.spills[area] = _formula(formula or "")
                elif formula:
                    book.formulas[cell] = _formula(formula)
                    if span[0]:
                        book.arrays.add(cell)
        column += columns


def _value(item: Any) -> Value | None:
    kind = item.get(_OFFICE + "value-type")
    if kind in ("float", "percentage", "currency") and item.get(_CALC + "value-type") != "error":
        return float(item.get(_OFFICE + "value"))
    if kind == "date":
        return float(to_excel(datetime.fromisoformat(item.get(_OFFICE + "date-value")).replace(tzinfo=None)))
    if kind == "boolean":
        return item.get(_OFFICE + "boolean-value") == "true"
    text = "\n".join("".join(line.itertext()) for line in item.findall(_TEXT + "p"))
    return CellError(text) if item.get(_CALC + "value-type") == "error" else text or None


def _formula(text: str) -> str:
    """of:=SUM([.A1:.B2];[$Data.C3]) as SUM(A1:B2,Data!C3)."""

    def piece(match: re.Match[str]) -> str:
        if match[1] is not None:
            return _reference(match[1])
        return {";": ",", "COM.MICROSOFT.": ""}.get(match[0], match[0])

    return _PIECE.sub(piece, re.sub(r"^(\w+:)?=", "", text))


def _reference(text: str) -> str:
    ends = _END.findall(text)
    if "#REF!" in text or not ends:
        return "#REF!"
    sheet = ends[0][0]
    if "'#" in text or ends[-1][0] not in ("", sheet):  # another file, or several sheets
        return f"[{text}]"
    prefix = (sheet if sheet.startswith("'") else quoted(sheet)) + "!" if sheet else ""
    return prefix + ":".join(end[1] for end in ends)
