"""Finding the formula that is calling.

Calc gives an add-in values alone: no address, no size of array, and 0 for a blank cell. So the document's OCTO_
formulas are listed, and those whose arguments could have given these values are kept. No formula's value is ever
read here, since that could calculate a cell which waits for this very call.
"""

from __future__ import annotations

import contextlib
import re
import time
from dataclasses import dataclass
from typing import Any

import unohelper
from com.sun.star.uno import Exception as UnoException
from com.sun.star.util import XModifyListener

from . import office

_TOKEN = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'|[\w.]+\(|[\w.]+|.""", re.DOTALL)
_CALL = re.compile(r"(?:[\w.]*\.)?(OCTO_\w+)\(", re.IGNORECASE)
_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?", re.IGNORECASE)
_REFERENCE = re.compile(r"(\$?(?:'(?:[^']|'')+'|[^\s'.:;()\[\]#]+)\.)?\$?[A-Z]*\$?\d*(:\$?[A-Z]*\$?\d*)?")
_PAUSE = 0.2  # seconds with no call, after which the user may have edited the document


@dataclass(frozen=True)
class Cells:
    """An argument that is a reference. `content` is its values, unless formulas give them."""

    area: office.Area
    content: Any
    blank: bool

    @property
    def address(self) -> str:
        sheet, row, column = self.area[:3]
        letters = ""
        while column >= 0:
            letters, column = chr(65 + column % 26) + letters, column // 26 - 1
        return f"{sheet}!{letters}{row + 1}"


@dataclass(frozen=True)
class Expression:
    """An argument whose value cannot be known from here."""

    sheet: str
    text: str


@dataclass(frozen=True)
class Caller:
    array: office.Area | None  # None where the call is only a part of its formula
    arguments: tuple[Any, ...]  # each is Cells, an Expression, or a constant (None if omitted)

    def could_pass(self, values: tuple[Any, ...]) -> bool:
        given = self.arguments + (None,) * (len(values) - len(self.arguments))
        return all(map(_could_be, given, values))

    def unknowns(self) -> tuple[Any, ...]:
        """Two callers that could both pass some values, and agree on this, do pass the same."""
        return tuple(
            (i, a if isinstance(a, Expression) else a.area)
            for i, a in enumerate(self.arguments)
            if isinstance(a, Expression) or (isinstance(a, Cells) and a.content is None)
        )


def _could_be(argument: Any, value: Any) -> bool:
    if isinstance(argument, Expression):
        return value is not None
    if isinstance(argument, float):  # a formula shows 15 digits
        return isinstance(value, float) and abs(value - argument) <= 1e-14 * abs(value)
    if not isinstance(argument, Cells):
        return argument == value
    _sheet, top, left, bottom, right = argument.area
    rows = value if isinstance(value, tuple) else ((value,),)
    if value is None or (len(rows), len(rows[0])) != (bottom - top + 1, right - left + 1):
        return False
    return argument.content in (None, rows) or (argument.blank and value == 0)


def calls_in(formula: str) -> list[tuple[str, list[str], bool]]:
    """Each OCTO_ call: its name, its arguments' text, and whether it is the whole formula."""
    formula = formula.lstrip("=+ ").rstrip()
    found = []
    stack: list[tuple[str, int, list[int]]] = []
    for token in _TOKEN.finditer(formula):
        text = token[0]
        if text == "{" or (text.endswith("(") and text[0] not in "\"'"):
            stack.append((text, token.start(), [token.end()]))
        elif text == ";" and stack:
            stack[-1][2].append(token.end())
        elif text in (")", "}") and stack:
            opening, start, cuts = stack.pop()
            call = _CALL.fullmatch(opening)
            if call:
                ends = [*cuts[1:], token.end()]
                arguments = [formula[cut : ends[i] - 1].strip() for i, cut in enumerate(cuts)]
                found.append((call[1].upper(), arguments, start == 0 and token.end() == len(formula)))
    return found


class Index(unohelper.Base, XModifyListener):
    """One document's OCTO_ calls. They are listed once for each burst of calculation."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.used = 0.0
        self.fresh = False  # listed for the call in hand
        self._calls: dict[str, list[tuple[Any, office.Area, list[str], bool]]] | None = None
        self._read: dict[tuple[str, str], Any] = {}
        document.addModifyListener(self)

    def modified(self, _event: Any = None) -> None:
        self._calls = None

    def disposing(self, _event: Any) -> None:
        self.document, self._calls, self._read = None, None, {}

    def find(self, name: str, values: tuple[Any, ...]) -> list[Caller]:
        self.fresh = self._calls is None or time.monotonic() - self.used > _PAUSE
        calls = self._list() if self.fresh or self._calls is None else self._calls
        found = []
        for sheet, area, texts, whole in calls.get(name, ()):
            caller = Caller(area if whole else None, tuple(self._argument(sheet, area[0], t) for t in texts))
            if caller.could_pass(values):
                found.append(caller)
        if not found and not self.fresh:
            self.modified()
            return self.find(name, values)
        return found

    def _list(self) -> dict[str, list[tuple[Any, office.Area, list[str], bool]]]:
        calls: dict[str, list[tuple[Any, office.Area, list[str], bool]]] = {}
        for sheet in self.document.getSheets():
            for area, formula, _is_array in office.formulas(sheet, "OCTO_"):
                for name, arguments, whole in calls_in(formula):
                    calls.setdefault(name, []).append((sheet, area, arguments, whole))
        self._calls, self._read = calls, {}
        return calls

    def _argument(self, sheet: Any, sheet_name: str, text: str) -> Any:
        if not text:
            return None
        if _NUMBER.fullmatch(text):
            return float(text)
        if text[0] == '"' and _TOKEN.findall(text) == [text]:
            return text[1:-1].replace('""', '"')
        if (sheet_name, text) not in self._read:
            cells = self._referred(sheet, text)
            self._read[sheet_name, text] = Expression(sheet_name, text) if cells is None else _read(cells)
        return self._read[sheet_name, text]

    def _referred(self, sheet: Any, text: str) -> Any:
        for names in (sheet.NamedRanges, self.document.NamedRanges):
            if names.hasByName(text):
                name = names.getByName(text)
                fixed = not re.search(r"[.:][A-Z]|[A-Z]\d+(:|$)", name.getContent())  # not relative to its user
                return name.getReferredCells() if fixed else None
        reference = _REFERENCE.fullmatch(text)
        with contextlib.suppress(UnoException):
            if reference and reference[1]:
                return self.document.getSheets().getCellRangesByName(text)[0]
            if reference:
                return sheet.getCellRangeByName(text)
        return None


def _read(cells: Any) -> Cells:
    area = office.area_of(cells)
    content = None if cells.queryContentCells(office.FORMULA).getCount() else cells.getDataArray()
    return Cells(area, content, content == (("",),))


_indexes: list[Index] = []


def index_of(document: Any) -> Index | None:
    """None where there is no document, as in a macro's call."""
    if not hasattr(document, "getSheets"):
        return None
    _indexes[:] = [index for index in _indexes if index.document is not None]
    for index in _indexes:
        if index.document == document:
            return index
    _indexes.append(Index(document))
    return _indexes[-1]
