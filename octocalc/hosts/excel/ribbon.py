"""The Python half of the ribbon's commands. Each gives addin/excel/OctoRibbon.bas a flat list."""

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from octocalc.hosts import commands, refresh
from octocalc.hosts.excel.cells import clipped
from octocalc.hosts.menu import every_item
from octocalc.messages import OctocalcError, translate
from octocalc.tables.formats.files import read_bytes

_LONGEST_MESSAGE = 1000  # MsgBox drops what is beyond about 1,024 characters
_snapshots: set[str] = set()


def _suffix(book: str) -> str:
    """A workbook that was never saved has none."""
    suffix = PureWindowsPath(book).suffix.lower()
    return suffix if suffix.startswith((".xl", ".ods", ".csv")) else ".xlsx"


def _stem(book: str) -> str:
    return book[: -len(_suffix(book))] if book.lower().endswith(_suffix(book)) else book


def suggest(command: str, book: str) -> list[str]:
    """A name for the file that a command writes, and its pattern."""
    name = next(item.file for item in every_item() if item.command == command).format(book=_stem(book))
    if command == "values" and _suffix(book) == ".xlsm":
        name = name.removesuffix(".xlsx") + ".xlsm"
    return [name, f"*{PureWindowsPath(name).suffix}"]


def exists(path: str) -> list[bool]:
    """VBA's own Dir fails on letters outside the computer's code page."""
    return [Path(path).exists()]


def snapshot(book: str) -> list[str]:
    """Where Excel is to save a passing copy of a workbook: never beside it, which may be on OneDrive."""
    path = str(Path(tempfile.mkdtemp(prefix="octocalc-")) / (_stem(book) + _suffix(book)))
    _snapshots.add(path)
    return [path]


@contextlib.contextmanager
def _using(path: str) -> Iterator[None]:
    try:
        yield
    finally:
        if path in _snapshots:
            _snapshots.remove(path)
            shutil.rmtree(Path(path).parent, ignore_errors=True)


def _for_dialog(text: str, lang: str) -> str:
    """MsgBox has no narrow space."""
    return clipped(translate(text, lang).replace("\u202f", "\xa0"), _LONGEST_MESSAGE)


def run(command: str, lang: str, source: str, target: str) -> list[str]:
    """A message, and a workbook to open."""
    with _using(source):
        reply = commands.run(command, lang, source, target)
    if reply.document and sys.platform == "win32":
        with contextlib.suppress(OSError):  # with no word processor, the message still says where it is
            os.startfile(reply.document)
    return [_for_dialog(reply.message, lang), reply.workbook]


def plan(path: str, lang: str, *series: str) -> list[Any]:
    """A message, whether it is a refusal, and then four items for each step of a refresh."""
    try:
        with _using(path):
            found = refresh.plan(read_bytes(Path(path)), Path(path).name)
    except OctocalcError as error:
        return [_for_dialog(error.text, lang), True]
    steps: list[tuple[Any, ...]] = [("name", scope, name, f"={area}") for scope, name, area in found.names]
    steps += [("array", old.sheet, old.a1(), new.a1()) for old, new in found.arrays]
    followed = enumerate(zip(series, map(found.follow_series, series), strict=True), 1)
    steps += [("series", number, new, "") for number, (old, new) in followed if new != old]
    return [_for_dialog(found.report(), lang), False, *(item for step in steps for item in step)]


def reentered(formula: str) -> list[str]:
    return [refresh.reentered(formula)]


REQUESTS: dict[str, Callable[..., list[Any]]] = {
    request.__name__: request for request in (suggest, exists, snapshot, run, plan, reentered)
}
