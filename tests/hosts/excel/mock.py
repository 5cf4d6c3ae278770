"""xlwings' real COM server class and `call_udf` on any system, with only pywin32 and ctypes' DLL loaders mocked."""

import atexit
import contextlib
import ctypes
import datetime as dt
import importlib
import sys
from functools import cache
from unittest import mock

from octocalc.hosts.excel.cells import ERRORS, FIRST_ERROR
from octocalc.tables.grid import CellError

MODULE = "octocalc.hosts.excel.udf"
OMITTED = -2147352572  # DISP_E_PARAMNOTFOUND, which is how COM hands over a missing argument
_PYWIN32 = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com "
    "win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"
)
_modules = {}


def _swapped(name):
    return name == MODULE or name.split(".")[0] in ("xlwings", *_PYWIN32.split())


@contextlib.contextmanager
def as_on_windows():
    """xlwings as Windows imports it is in sys.modules inside this block alone."""
    outside = {name: sys.modules.pop(name) for name in list(sys.modules) if _swapped(name)}
    sys.modules.update(_modules)
    try:
        yield
    finally:
        _modules.update({name: sys.modules.pop(name) for name in list(sys.modules) if _swapped(name)})
        sys.modules.update(outside)


@cache
def _server():
    for name in (
        "xlwings",
        "asyncio",
        "concurrent.futures.thread",
    ):  # what they import must see the true system
        importlib.import_module(name)
    fakes = {name: mock.MagicMock(name=name, __file__=name) for name in _PYWIN32.split()}
    for name, fake in fakes.items():
        if "." in name:
            setattr(fakes[name.rpartition(".")[0]], name.rpartition(".")[2], fake)
    fakes["pywintypes"].TimeType = dt.datetime
    fakes["win32com.server.util"].unwrap.side_effect = ValueError  # as for whatever is not a COM object
    _modules.update(fakes)
    loaders = {name: mock.MagicMock() for name in ("oledll", "windll", "PyDLL")}
    with as_on_windows(), mock.patch.multiple(ctypes, create=True, **loaders):
        with mock.patch("sys.platform", "win32"):
            importlib.import_module(MODULE)
        server = sys.modules["xlwings.com_server"]
        atexit.register(server.loop.close)
        return server.XLPython()


def call_udf(module, function, arguments):
    """What VBA's `CallUDF` gets back."""
    server = _server()
    with as_on_windows():
        return server.CallUDF(module, function, tuple(arguments))


def as_com(value):
    """As `Range.Value2` reaches Python: a date is its serial number, and one cell is not an array."""
    if isinstance(value, list | tuple):
        rows = tuple(tuple(map(as_com, row if isinstance(row, list | tuple) else [row])) for row in value)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows
    if isinstance(value, CellError):
        return FIRST_ERROR + next(number for number, code in ERRORS.items() if code == value.code)
    if isinstance(value, dt.date):
        return float(value.toordinal() - dt.date(1899, 12, 30).toordinal())
    return value if value is None or value is OMITTED or isinstance(value, str | bool) else float(value)


def as_given(name, arguments, caller=None, places=()):
    """What OctoCells.bas sends."""
    pairs = ((dict(enumerate(places)).get(i), as_com(value)) for i, value in enumerate(arguments))
    return [name, caller, *(item for pair in pairs for item in pair)]


def as_rows(reply):
    height, width, _only_text, *cells = reply
    cells = [CellError() if cell is None else cell for cell in cells]
    return [cells[r * width : (r + 1) * width] for r in range(height)]


def call(name, *arguments, caller=None, places=()):
    """The rows that Excel shows. An argument is a cell's value, rows of them, or OMITTED; None is a blank."""
    return as_rows(call_udf(MODULE, "calculate", as_given(name, arguments, caller, places)))
