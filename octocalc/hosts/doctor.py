"""`octocalc doctor`: each usual failure, looked for in turn, with its cure."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote

from octocalc import __version__
from octocalc.hosts import libraries
from octocalc.messages import _


def diagnosis(book: Path | None = None) -> Iterator[tuple[bool, str]]:
    """Lines of whether all is well, and what to tell the user."""
    yield True, f"octocalc {__version__}, Python {sys.version.split()[0]}, {sys.executable}"
    faults = list(libraries.faults())
    yield from ((False, fault) for fault in faults)
    if faults:  # the other checks need them
        return
    yield True, _("The libraries that octocalc needs are installed.")

    from octocalc.hosts.excel import doctor as doctor_excel
    from octocalc.hosts.libreoffice import installation as libreoffice

    yield from doctor_excel.diagnosis()
    yield from libreoffice.diagnosis()
    if book:
        yield _link(book)


def _link(book: Path) -> tuple[bool, str]:
    """Excel saves the add-in's path in a workbook, unless the add-in is in its start-up folder."""
    from octocalc.hosts.excel.installation import addin_path
    from octocalc.recalc.package import Package
    from octocalc.tables.formats.files import read_bytes

    package = Package(read_bytes(book), book.name)
    parts = [name for name in package.parts if re.fullmatch(r"xl/externalLinks/_rels/.+\.rels", name)]
    links = [
        link
        for part in parts
        for link in package.xml(part)
        if not link.get("Type", "").endswith("/xlStartup")
    ]
    for target in (unquote(link.get("Target", "")).removeprefix("file:///") for link in links):
        path = PureWindowsPath(target)
        if path.name.lower() == "octocalc.xlam" and path != PureWindowsPath(addin_path()):
            return False, _(
                "{file} looks for the add-in at {path}, as on another computer. Open it, do not update its "
                "links, and choose Refresh in the octocalc menu.",
                file=book.name,
                path=target,
            )
    return True, _("{file} has no link to another computer's add-in.", file=book.name)
