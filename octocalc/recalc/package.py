"""An .xlsx file as its parts. Only the parts that are changed are rewritten, so all else stays intact."""

from __future__ import annotations

import io
import mmap
import posixpath
import re
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree

from octocalc.messages import InputError, _
from octocalc.tables.formats.files import check_workbook, damaged

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPES = "[Content_Types].xml"
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
_TREE = 25  # bytes of memory, for a byte of a sheet's XML once it is parsed
Element = Any


@dataclass(frozen=True)
class Name:
    """A defined name; `scope` is its sheet, or "" for the whole workbook."""

    name: str
    scope: str
    element: Element


class Package:
    def __init__(self, data: bytes, name: str) -> None:
        if check_workbook(data, name) != "xlsx":
            raise InputError(_("{file} is not an .xlsx or .xlsm workbook. Save it as one first.", file=name))
        self.name = name
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.parts = {part.filename: archive.read(part) for part in archive.infolist()}
        self._trees: dict[str, Element] = {}
        self._changed: set[str] = set()
        self._strings: list[Element] = []
        books = self.related("", "officeDocument")
        if not books or self.xml(next(iter(books.values()))).find(MAIN + "sheets") is None:
            raise damaged(name)
        self.book_part = next(iter(books.values()))
        self.book = self.xml(self.book_part)

    def xml(self, part: str) -> Element:
        """A part's root element. Call `touch` after changing it."""
        if part not in self._trees:
            try:
                require_memory(_TREE * len(self.parts[part]))
                self._trees[part] = etree.fromstring(self.parts[part], _PARSER)
            except (KeyError, etree.XMLSyntaxError) as error:
                if getattr(error, "code", None) == etree.ErrorTypes.ERR_NO_MEMORY:
                    raise MemoryError from None
                raise damaged(self.name) from None
        return self._trees[part]

    def touch(self, part: str) -> None:
        self._changed.add(part)

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that `part` links to, by relationship id."""
        if _relations(part) not in self.parts:
            return {}
        links = (link for link in self.xml(_relations(part)) if link.get("Type", "").endswith("/" + kind))
        folder = "/" + posixpath.dirname(part)
        return {
            link.get("Id"): posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/")
            for link in links
        }

    def sheets(self) -> dict[str, str]:
        """Worksheet name to part."""
        parts = self.related(self.book_part, "worksheet")
        ids = {
            sheet.get("name"): sheet.get(f"{{{_RELATION}}}id") for sheet in self.book.find(MAIN + "sheets")
        }
        return {name: parts[link] for name, link in ids.items() if link in parts}

    def names(self) -> list[Name]:
        sheets = [sheet.get("name") for sheet in self.book.find(MAIN + "sheets")]
        return [
            Name(
                element.get("name"),
                sheets[int(scope)] if (scope := element.get("localSheetId")) else "",
                element,
            )
            for element in self.book.iterfind(f"{MAIN}definedNames/{MAIN}definedName")
        ]

    def strings(self) -> list[Element]:
        """The texts that cells share."""
        parts = () if self._strings else self.related(self.book_part, "sharedStrings").values()
        self._strings += [text for part in parts for text in self.xml(part).iterfind(MAIN + "si")]
        return self._strings

    def setting(self, tag: str, attribute: str, default: str = "") -> str:
        element = self.book.find(MAIN + tag)
        return default if element is None else element.get(attribute, default)

    def flag(self, tag: str, attribute: str, default: bool = False) -> bool:
        return self.setting(tag, attribute, str(int(default))) in ("1", "true")

    def add_sheet(self, name: str) -> str:
        """Append an empty worksheet, and return its part."""
        folder = posixpath.dirname(self.book_part)
        target = next(
            t for n in range(1, 10**6) if f"{folder}/{(t := f'worksheets/sheet{n}.xml')}" not in self.parts
        )
        part, link = f"{folder}/{target}", "rIdOctocalc" + target[16:-4]
        self.parts[part] = f'<worksheet xmlns="{MAIN[1:-1]}"><sheetData/></worksheet>'.encode()
        content = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
        self._append(_TYPES, "Override", PartName="/" + part, ContentType=content)
        self._append(
            _relations(self.book_part), "Relationship", Id=link, Type=_RELATION + "/worksheet", Target=target
        )
        sheets = self.book.find(MAIN + "sheets")
        number = 1 + max(int(sheet.get("sheetId")) for sheet in sheets)
        etree.SubElement(
            sheets, MAIN + "sheet", {"name": name, "sheetId": str(number), f"{{{_RELATION}}}id": link}
        )
        self.touch(self.book_part)
        return part

    def _append(self, part: str, tag: str, **attributes: str) -> None:
        root = self.xml(part)
        etree.SubElement(root, etree.QName(etree.QName(root).namespace, tag), attributes)
        self.touch(part)

    def remove(self, link: str, part: str) -> None:
        """Take out a part that the workbook links to."""
        for listing, attribute, value in (
            (_relations(self.book_part), "Id", link),
            (_TYPES, "PartName", "/" + part),
        ):
            for element in [element for element in self.xml(listing) if element.get(attribute) == value]:
                element.getparent().remove(element)
                self.touch(listing)
        self.parts.pop(part, None)
        self.parts.pop(_relations(part), None)

    def to_bytes(self, instead: Mapping[str, bytes] | None = None) -> bytes:
        """The file. With `instead`, a quick uncompressed copy in which those parts are replaced."""
        stream = io.BytesIO()
        method = zipfile.ZIP_DEFLATED if instead is None else zipfile.ZIP_STORED
        with zipfile.ZipFile(stream, "w") as archive:
            for part, data in self.parts.items():
                if instead and part in instead:
                    data = instead[part]
                elif part in self._changed:
                    data = serialise(self._trees[part])
                archive.writestr(zipfile.ZipInfo(part), data, method)
        return stream.getvalue()


def require_memory(size: int) -> None:
    """Raise MemoryError now if so many bytes cannot be had. Linux would promise them, and then kill the process."""
    if size < 2**24:
        return
    try:
        mmap.mmap(-1, size).close()
    except OSError:
        raise MemoryError from None
    with suppress(OSError):
        free = re.findall(r"(?:MemAvailable|SwapFree): *(\d+) kB", Path("/proc/meminfo").read_text())
        if len(free) == 2 and size > 1024 * sum(map(int, free)):
            raise MemoryError


def serialise(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def _relations(part: str) -> str:
    folder, file = posixpath.split(part)
    return posixpath.join(folder, "_rels", file + ".rels")
