"""The built add-in's own VBA, run by pyopenvba's interpreter on its in-memory model of Excel.

This is a simulation, not Excel. The DLL is replaced by excel_mock, and what the model lacks is added here: calling
VBA functions from cells, charts' series, dialogs, links and the function wizard.
"""

import contextlib
import os
import re
from functools import cache
from pathlib import Path
from unittest import mock

from pyopenvba import ExcelFile
from pyopenvba._a1 import Area
from pyopenvba.apps.excel import Application, ExcelApplication, Range, Workbook, Worksheet
from pyopenvba.apps.excel._io import save_workbook
from pyopenvba.formula._calc import registry
from pyopenvba.formula._calc import values as formula
from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    NULL,
    Collection,
    VBAArray,
    VBAErrorValue,
    VBAInt,
    VBAObject,
    member,
    method,
    setter,
)
from pyopenvba.interpreter._values import error

from octocalc.hosts.excel import cells as excel_cells
from octocalc.hosts.excel.cells import ERRORS, FIRST_ERROR
from octocalc.hosts.excel.xlam import build_xlam
from octocalc.registry import functions
from octocalc.tables.grid import CellError
from tests.hosts.excel import mock as excel_mock

_NO_DLL = "Public Function PythonServer() As Object\nSet PythonServer = Application.TestServer\nEnd Function"


@cache
def xlam():
    return build_xlam()


def to_com(value):
    """As pywin32 turns a Variant into Python."""
    if isinstance(value, VBAArray):
        rows, *columns = (range(low, high + 1) for low, high in value.bounds)
        if columns:
            return tuple(tuple(to_com(value.get([r, c])) for c in columns[0]) for r in rows)
        return tuple(to_com(value.get([r])) for r in rows)
    if isinstance(value, VBAErrorValue):
        return FIRST_ERROR + value.number
    assert not isinstance(value, VBAObject), "an object would cost a round trip for each property"
    if value is MISSING:
        return excel_mock.OMITTED
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value


def from_com(value):
    if isinstance(value, list):
        return VBAArray([(0, len(value) - 1)], items=list(map(from_com, value)))
    return NULL if value is None else VBAInt(value, "Long") if type(value) is int else value


class Series(VBAObject):
    def __init__(self, text):
        self.text = text

    @member
    def Formula(self):
        return self.text

    @setter("Formula")
    def _set(self, value):
        self.text = value


class Thing(VBAObject):
    """An object whose members are these values, or what these functions give."""

    def __init__(self, **members):
        self.members = {name.lower(): value for name, value in members.items()}

    def vba_get(self, name, args=(), named=None):
        found = self.members[name.lower()]
        return found(*args) if callable(found) else found


def collection(items):
    found = Collection()
    for item in items:
        found.vba_get("Add", [item])
    return found


class Excel:
    """`spills=False` is Excel 2019 or older. `locale` is that of its menus."""

    def __init__(self, folder, spills=True, locale=1033):
        self.spills, self.locale = spills, locale
        self.caller, self.broken, self.starts = VBAErrorValue(2023), "", 0
        self.save_as, self.offered, self.links, self.series, self.timers = False, None, [], {}, []
        self.wizard, self.is_addin, self.hidden_refused = {}, [True], False
        self.in_dialog = False
        path = folder / "octocalc.xlam"
        path.write_bytes(xlam())
        self.app = ExcelApplication()
        (folder / "addin.xlsm").write_bytes(xlam())  # the model opens no .xlam
        self.addin = self.app.application._this_workbook = self.app.open_workbook(folder / "addin.xlsm")
        self.app.application.workbooks_.remove(self.addin)  # an add-in is not among the workbooks
        self.addin.name = "octocalc.xlam"
        with ExcelFile(path) as book:
            for name in (name for name in book.module_names() if name.startswith("Octo")):
                self.app.add_module(_NO_DLL if name == "OctoXlwings" else book.get_module(name), name=name)

    def open(self, path):
        self.book = self.app.open_workbook(path)
        return self.book

    def new(self):
        self.book = self.app.add_workbook()
        return self.book

    def range(self, address):
        """A name, `Sheet!A1:B2`, or `A1:B2` on the first sheet."""
        if not re.search(r"!|^[A-Z]+(\d|:)", address):
            return self.book.vba_get("Names", [address]).vba_get("RefersToRange")
        sheet, _mark, cells = address.rpartition("!")
        return (self.book.sheet_named(sheet) if sheet else self.book.sheets_[0]).vba_get("Range", [cells])

    def read(self, address):
        area = self.range(address)
        rows = [
            [
                to_com(area.vba_get("Cells", [r + 1, c + 1]).vba_get("Value2"))
                for c in range(area.first.columns)
            ]
            for r in range(area.first.rows)
        ]
        return [[CellError(ERRORS[c - FIRST_ERROR]) if type(c) is int else c for c in row] for row in rows]

    def type(self, address, rows):
        for r, row in enumerate(rows, 1):
            for c, cell in enumerate(row, 1):
                self.range(address).vba_get("Cells", [r, c]).vba_set("Value", EMPTY if cell is None else cell)

    def enter(self, address, text, array=False):
        self.range(address).vba_set(
            "FormulaArray" if array else "Formula2" if self.spills else "Formula", text
        )

    def click(self, command):
        """Returns the last message box."""
        before = len(self.app.dialogs)
        self.app.run("OctocalcClick", Thing(Tag=command))
        return self.app.dialogs[-1][1] if len(self.app.dialogs) > before else ""

    def idle(self):
        while self.timers:
            self.app.run(self.timers.pop().removeprefix("'octocalc.xlam'!"))

    def _server(self):
        self.starts += 1
        if self.broken:
            raise error(1000, self.broken)
        return Thing(
            CallUDF=lambda module, udf, given: from_com(excel_mock.call_udf(module, udf, to_com(given)))
        )

    def _udf(self, name):
        def cells(area):
            return Range(
                self.book.sheet_named(area.sheet), [Area(area.top, area.left, area.bottom, area.right)]
            )

        def argument(value):
            if isinstance(value, formula.Reference):
                parts = [cells(area) for area in value.areas]
                return Range(parts[0].sheet, [part.first for part in parts])
            if isinstance(value, formula.Array):
                bounds = [(1, value.height), (1, value.width)][value.height == 1 :]
                return VBAArray(
                    bounds, items=[cell for column in zip(*value.rows, strict=True) for cell in column]
                )
            return MISSING if value is formula.EMPTY else value

        def called(context, *given):
            sheet = self.book.sheet_named(context.sheet)
            own = Area(context.row, context.column, context.row, context.column)
            arguments = list(map(argument, given))
            for area in (area for area in arguments if isinstance(area, Range) and area.first.rows < 10_000):
                area.vba_get("Value2")  # as Excel does, calculate the precedents first
            before, self.caller = (
                self.caller,
                Range(sheet, [sheet.array_formulas.get((own.top, own.left), own)]),
            )
            table = self.app.interpreter.run(name, arguments)
            self.caller = before
            rows = to_com(table)
            if table.element_type == "Variant" and any(len(str(cell)) > 255 for row in rows for cell in row):
                return formula.VALUE
            return formula.Array(
                [[formula.VALUE if type(cell) is int else cell for cell in row] for row in rows]
            )

        return registry.Function(name, called, (registry.R,), 0, len(functions()[name].arguments))

    def _toolbars(self):
        controls = Thing(Item=lambda _index: Thing(Enabled=not self.in_dialog))
        return Thing(Item=lambda _name: Thing(Controls=controls))

    def _describe(self, macro, description, category, helps):
        if self.hidden_refused and self.is_addin[-1]:
            raise error(1004, "Cannot edit a macro on a hidden workbook.")
        self.wizard[macro] = description, category, to_com(helps)

    def _members(self):
        excel = self

        class MoreApplication(VBAObject):
            Caller = member(lambda _self: excel.caller, name="Caller")
            TestServer = member(lambda _self: excel._server(), name="TestServer")
            Languages = member(
                lambda _self: Thing(LanguageID=lambda _kind: excel.locale), name="LanguageSettings"
            )
            Bars = member(lambda _self: excel._toolbars(), name="CommandBars")
            Separator = member(lambda _self: os.sep, name="PathSeparator")
            OnTime = method(lambda _self, when, macro: excel.timers.append(macro), name="OnTime")

            @method
            def MacroOptions(self, Macro, Description, Category, ArgumentDescriptions):
                excel._describe(Macro, Description, Category, ArgumentDescriptions)

            @method
            def GetSaveAsFilename(self, name, pattern, index, title):
                excel.offered = name, pattern
                return excel.save_as and str(excel.save_as)

        class MoreWorkbook(VBAObject):
            Date1904 = member(lambda _self: False, name="Date1904")
            Charts = member(lambda _self: Collection(), name="Charts")
            IsAddin = member(lambda book: book is excel.addin and excel.is_addin[-1], name="IsAddin")
            hide = setter("IsAddin")(lambda _self, value: excel.is_addin.append(value))
            Links = method(
                lambda _self, kind: from_com(excel.links) if excel.links else EMPTY, name="LinkSources"
            )
            SaveCopyAs = method(lambda book, path: save_workbook(book, Path(path)), name="SaveCopyAs")

        class MoreWorksheet(VBAObject):
            @member
            def ChartObjects(self):
                series = excel.series.get(self.name, [])
                return collection(Thing(Chart=Thing(SeriesCollection=collection([one]))) for one in series)

        return {Application: MoreApplication, Workbook: MoreWorkbook, Worksheet: MoreWorksheet}

    @contextlib.contextmanager
    def running(self):
        with contextlib.ExitStack() as stack:
            stack.enter_context(mock.patch.dict(registry.FUNCTIONS, {n: self._udf(n) for n in functions()}))
            stack.enter_context(mock.patch.dict(excel_cells._last_areas, clear=True))
            for target, more in self._members().items():
                stack.enter_context(mock.patch.dict(target._vba_members, more._vba_members))
            if not self.spills:
                get = Range.vba_get

                def older(area, name, *rest, **named):
                    if name == "Formula2":
                        raise error(438)
                    return get(area, name, *rest, **named)

                stack.enter_context(mock.patch.object(Range, "vba_get", older))
            yield self
