"""The OCTO_ functions, as Calc calls them."""

from __future__ import annotations

import struct
import time
from functools import partialmethod
from typing import Any

import uno
import unohelper

from . import callers, office
from .worker import NoAnswer, Worker

# Calc keeps an error in an array as a NaN that carries the error's number.
_CODES = {503: "#NUM!", 519: "#VALUE!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 0x7FFF: "#N/A"}
_FAILED = struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | 519))[0]


class _Functions(unohelper.Base):
    def __init__(self, worker: Worker, no_python: str) -> None:
        self._worker, self._no_python = worker, no_python

    def _call(self, name: str, document: Any, *values: Any) -> Any:
        index = None
        try:
            index = callers.index_of(document)
            reply = self._ask(name, values, index)
            if reply.get("too_small") and index and not index.fresh:  # it may just have been resized
                index.modified()
                reply = self._ask(name, values, index)
            rows = tuple(tuple(map(_to_calc, row)) for row in reply["cells"])
        except NoAnswer as error:
            rows = ((_FAILED, f"{self._no_python} ({error})"),)
        except Exception as error:  # Calc would show an error value, with no reason
            rows = ((_FAILED, f"octocalc: {error!r}"),)
        if index:
            index.used = time.monotonic()
        return rows

    def _ask(self, name: str, values: tuple[Any, ...], index: callers.Index | None) -> dict[str, Any]:
        found = index.find(name, values) if index else []
        sent, origins, doubt = [], [], ""
        for i, value in enumerate(values):
            given = [caller.arguments[i] if i < len(caller.arguments) else None for caller in found]
            areas = {argument.area if isinstance(argument, callers.Cells) else None for argument in given}
            blanks = [argument for argument in given if isinstance(argument, callers.Cells) and argument.blank]
            if blanks and len(blanks) < len(given):
                doubt = blanks[0].address
            sent.append(None if blanks else _from_calc(value))
            origins.append(areas.pop() if len(areas) == 1 else None)
        groups: dict[Any, list[Any]] = {}
        for caller in found:
            groups.setdefault(caller.unknowns(), []).append(caller.array)
        return self._worker.ask(
            "call",
            name=name,
            values=sent,
            origins=origins,
            callers=list(groups.values()),
            date1904=bool(index and index.document.NullDate.Year == 1904),
            doubt=doubt,
        )


def _from_calc(value: Any) -> Any:
    if isinstance(value, tuple):
        return [[cell if cell == cell else _from_calc(cell) for cell in row] for row in value]
    if value != value:
        return {"error": _CODES.get(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF, "#VALUE!")}
    return value


def _to_calc(cell: Any) -> Any:
    return _FAILED if isinstance(cell, dict) else cell


def create(context: Any, settings: dict[str, Any], worker: Worker) -> Any:
    """The add-in, with a method for each function. Its interface exists only once the extension is installed."""
    methods = {name: partialmethod(_Functions._call, name) for name in settings["functions"]}
    interface = uno.getClass("org.octocalc.XFunctions")
    no_python = settings["texts"][office.language(context)]["no_python"]
    return type("Functions", (_Functions, interface), methods)(worker, no_python)
