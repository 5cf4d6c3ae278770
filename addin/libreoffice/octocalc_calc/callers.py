"""Finding the formula that is calling.

Calc gives an add-in values alone: no address, no size of array, and 0 for a blank cell. So the document's OCTO_
formulas are listed, and those whose arguments could have given these values are kept. A formula's value is read
only where it is known not to wait for this very call, since Calc would take that for a circular reference.
"""

from __future__ import annotations

import contextlib
import re
import time
from dataclasses import dataclass, replace
from typing import Any

import unohelper
from com.sun.star.uno import Exception as UnoException
from com.sun.star.util import XModifyListener

from . import office, syntax

_REFERENCE = re.compile(r"(\$?(?:'(?:[^']|'')+'|[^\s'.:;()\[\]#]+)\.)?\$?[A-Z]*\$?\d*(:\$?[A-Z]*\$?\d*)?")
_PAUSE = 0.2  # seconds with no call, after which the user may have edited the document
_MOST_CELLS = 50_000  # of a range that is worth reading a second time
_MOST_PRECEDENTS = 2_000


@dataclass(frozen=True)
class Cells:
    """An argument that is a reference. `content` is its values, where they have been read."""

    area: office.Area
    content: Any = None
    blank: bool = False


@dataclass(frozen=True)
class Expression:
    """An argument whose value cannot be known from here."""

    sheet: str
    text: str
    may_be_blank: bool


@dataclass(frozen=True)
class Caller:
    area: office.Area | None  # None for a call in the definition of a name
    shown: bool  # whether the area shows the result, rather than a sum or a part of it
    arguments: tuple[Any, ...]  # each is Cells, an Expression, or a constant (None if omitted)

    def argument(self, index: int) -> Any:
        return self.arguments[index] if index < len(self.arguments) else None

    def could_pass(self, values: tuple[Any, ...]) -> bool:
        return all(_could_be(self.argument(index), value) for index, value in enumerate(values))


def _could_be(argument: Any, value: Any) -> bool:
    if isinstance(argument, Expression):
        return True
    if isinstance(argument, float):  # a formula shows 15 digits
        return isinstance(value, float) and abs(value - argument) <= 1e-14 * abs(value)
    if not isinstance(argument, Cells):
        return argument == value
    rows = value if isinstance(value, tuple) else ((value,),)
    if value is None or (len(rows), len(rows[0])) != office.size(argument.area):
        return False
    return argument.content in (None, rows) or (argument.content == (("",),) and value == 0)


_Site = tuple[Any, "office.Area | None", syntax.Call]  # the sheet, the formula's cells, and a call in it


class Index(unohelper.Base, XModifyListener):
    """One document's OCTO_ calls. They are listed once for each burst of calculation."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.used = 0.0
        self._sites: dict[str, list[_Site]] | None = None
        self._read: dict[tuple[str, str], Any] = {}
        document.addModifyListener(self)

    def modified(self, _event: Any = None) -> None:
        self._sites = None

    def disposing(self, _event: Any) -> None:
        self.document, self._sites, self._read = None, None, {}

    def find(self, name: str, values: tuple[Any, ...]) -> list[Caller]:
        """The formulas that may be making this call."""
        sites = self._sites if time.monotonic() - self.used < _PAUSE else None
        found = []
        for sheet, area, call in (sites or self._list()).get(name, ()):
            for index, text in enumerate(call.arguments[: len(values)]):
                if values[index] == 0:  # Calc may calculate before it tells of an edit, so look again
                    self._read.pop((sheet.getName(), text), None)
            arguments = tuple(self._argument(sheet, text) for text in call.arguments)
            found.append(Caller(area, call.shown and area is not None, arguments))
        found = [caller for caller in found if caller.could_pass(values)]
        if sites and not found:
            self.modified()
            return self.find(name, values)
        return found

    def narrow(self, found: list[Caller], values: tuple[Any, ...]) -> list[Caller]:
        """Fewer of them, told apart by the values of their arguments' formulas."""
        running = [caller.area for caller in found if caller.area]
        if len(running) < len(found):
            return found

        def known(argument: Any) -> Any:
            unread = isinstance(argument, Cells) and argument.content is None
            if not unread or self._may_wait(argument.area, running):
                return argument
            return replace(argument, content=office.cells_of(self.document, argument.area).getDataArray())

        read = (replace(caller, arguments=tuple(map(known, caller.arguments))) for caller in found)
        return [caller for caller in read if caller.could_pass(values)] or found

    def _may_wait(self, area: office.Area, running: list[office.Area]) -> bool:
        """Whether those cells may depend on any of these. Calc's own list of precedents keeps to one sheet."""
        seen, waiting = {area}, [area]
        while waiting:
            area = waiting.pop()
            if len(seen) > _MOST_PRECEDENTS or any(office.meet(area, other) for other in running):
                return True
            cells = office.cells_of(self.document, area)
            for _area, formula, _is_array in office.formulas(cells):
                texts = syntax.references(formula)
                used = [self._argument(cells.getSpreadsheet(), text) for text in texts or ()]
                if texts is None or any(isinstance(argument, Expression) for argument in used):
                    return True
                areas = {argument.area for argument in used if isinstance(argument, Cells)} - seen
                seen |= areas
                waiting += areas
        return False

    def _list(self) -> dict[str, list[_Site]]:
        sheets = list(self.document.getSheets())
        formulas: list[tuple[Any, office.Area | None, str]] = []
        for sheet in sheets:
            formulas += [(sheet, area, text) for area, text, _array in office.formulas(sheet, "OCTO_")]
            formulas += [(sheet, None, name.getContent()) for name in sheet.NamedRanges]
        formulas += [(sheets[0], None, name.getContent()) for name in self.document.NamedRanges]
        sites: dict[str, list[_Site]] = {}
        for sheet, area, text in formulas:
            for call in syntax.calls_in(text) if "OCTO_" in text.upper() else ():
                sites.setdefault(call.name, []).append((sheet, area, call))
        self._sites, self._read = sites, {}
        return sites

    def _argument(self, sheet: Any, text: str) -> Any:
        constant = syntax.constant(text)
        if constant is not None or not text:
            return constant
        key = sheet.getName(), text
        if key not in self._read:
            self._read[key] = Expression(*key, syntax.may_be_blank(text))
            self._read[key] = self._resolved(sheet, text) or self._read[key]
        return self._read[key]

    def _resolved(self, sheet: Any, text: str) -> Cells | Expression | None:
        for names in (sheet.NamedRanges, self.document.NamedRanges):
            if names.hasByName(text):
                content, cells = names.getByName(text).getContent(), names.getByName(text).getReferredCells()
                if cells and syntax.is_absolute(content) and _REFERENCE.fullmatch(content):
                    return _read(cells)
                return Expression(sheet.getName(), text, syntax.may_be_blank(content))
        reference = _REFERENCE.fullmatch(text)
        with contextlib.suppress(UnoException):
            if reference and reference[1]:
                return _read(self.document.getSheets().getCellRangesByName(text)[0])
            if reference:
                return _read(sheet.getCellRangeByName(text))
        return None


def _read(cells: Any) -> Cells:
    area = office.area_of(cells)
    height, width = office.size(area)
    if height * width > _MOST_CELLS or cells.queryContentCells(office.FORMULA).getCount():
        return Cells(area)
    content = cells.getDataArray()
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
