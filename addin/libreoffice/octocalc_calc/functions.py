"""The OCTO_ functions, as Calc calls them."""

from __future__ import annotations

import struct
import time
from functools import partialmethod
from typing import Any

import uno
import unohelper

from . import callers, office
from .callers import Caller, Cells, Expression
from .worker import NoAnswer, Worker

# Calc keeps an error in an array as a NaN that carries the error's number: 519 is #VALUE!.
_FAILED = struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | 519))[0]


class _Functions(unohelper.Base):
    def __init__(self, worker: Worker, no_python: str) -> None:
        self._worker, self._no_python = worker, no_python

    def _call(self, name: str, document: Any, *values: Any) -> Any:
        index = None
        try:
            index = callers.index_of(document)
            reply = self._ask(name, values, index.find(name, values) if index else [], document)
            if index and reply["doubtful"]:  # look harder, before failing a formula that may be sound
                index.modified()
                reply = self._ask(name, values, index.narrow(index.find(name, values), values), document)
            rows = tuple(tuple(map(_to_calc, row)) for row in reply["cells"])
        except NoAnswer as error:
            rows = ((_FAILED, f"{self._no_python} ({error})"),)
        except Exception as error:  # Calc would show an error value, with no reason
            rows = ((_FAILED, f"octocalc: {error!r}"),)
        if index:
            index.used = time.monotonic()
        return rows

    def _ask(self, name: str, values: tuple[Any, ...], found: list[Caller], document: Any) -> dict[str, Any]:
        sent, origins, blank, fetched = [], [], None, ""
        for i, value in enumerate(values):
            given = [caller.argument(i) for caller in found]
            areas = {argument.area if isinstance(argument, Cells) else None for argument in given}
            blanks = [argument for argument in given if isinstance(argument, Cells) and argument.blank]
            if value == 0:
                blank = blanks[0].area if 0 < len(blanks) < len(given) else blank
                fetched = next(
                    (a.text for a in given if isinstance(a, Expression) and a.may_be_blank), fetched
                )
            sent.append(None if blanks else _from_calc(value))
            origins.append(areas.pop() if len(areas) == 1 else None)
        return self._worker.ask(
            "call",
            name=name,
            values=sent,
            origins=origins,
            arrays=[caller.area if caller.shown else None for caller in found],
            date1904=bool(found and document.NullDate.Year == 1904),
            blank=blank,
            fetched=fetched,
        )


def _from_calc(value: Any) -> Any:
    if isinstance(value, tuple):
        end, empty = len(value), ("",) * len(value[0])
        while end > 1 and value[end - 1] == empty:  # a whole column has a million rows
            end -= 1
        return [[cell if cell == cell else _from_calc(cell) for cell in row] for row in value[:end]]
    return value if value == value else {"error": "#VALUE!"}


def _to_calc(cell: Any) -> Any:
    return _FAILED if isinstance(cell, dict) else cell


def create(context: Any, settings: dict[str, Any], worker: Worker) -> Any:
    """The add-in, with a method for each function. Its interface exists only once the extension is installed."""
    methods = {name: partialmethod(_Functions._call, name) for name in settings["functions"]}
    interface = uno.getClass("org.octocalc.XFunctions")
    no_python = settings["texts"][office.language(context)]["no_python"]
    return type("Functions", (_Functions, interface), methods)(worker, no_python)
