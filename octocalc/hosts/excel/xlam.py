"""Building octocalc.xlam, the Excel add-in, from the registry, addin/excel and the installed xlwings."""

import io
import json
import re
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape, unescape

import octocalc.hosts.excel.link as excel_link
import octocalc.hosts.excel.vba as vba
from octocalc import __version__
from octocalc.hosts.excel.cells import clipped
from octocalc.hosts.menu import TEXTS, Item, every_item, menu
from octocalc.hosts.parts import ADDIN, filled, source, stamp, zipped
from octocalc.messages import LANGUAGES, _, translate
from octocalc.registry import functions

_SHEET, _RIBBON = "xl/worksheets/sheet1.xml", "customUI/customUI14.xml"
_ICONS = {
    "new": "FileNew",
    "example": "FileOpen",
    "refresh": "Refresh",
    "report": "ExportWord",
    "next": "CalendarInsert",
    "values": "FileSaveAs",
    "workings": "SheetUnhide",
    "audit": "ErrorChecking",
    "help": "Help",
}
_WEB_FOLDER = _("That folder is on the web (OneDrive or SharePoint). Choose a folder under This PC.")


def build_xlam() -> bytes:
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "octocalc.xlam"
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            project.delete_module("Module1")
            for name, text in modules().items():
                text = text.replace("\n", "\r\n")
                book.set_module(name, text) if name in book.module_names() else project.add_module(name, text)
            book.save()
        with zipfile.ZipFile(path) as archive:
            parts: dict[str, str | bytes] = {name: archive.read(name) for name in archive.namelist()}

    def replace(part: str, pattern: str, new: str) -> None:
        content = parts[part]
        text = content.decode() if isinstance(content, bytes) else content
        parts[part], count = re.subn(pattern, lambda _found: new, text, count=1)
        assert count, f"pyopenvba's blank add-in has no {pattern}"

    kind = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"
    link = f'<Relationship Id="rIdRibbon" Type="{kind}" Target="{_RIBBON}"/>'
    replace("_rels/.rels", "</Relationships>", link + "</Relationships>")
    about = f"<dc:title>octocalc {__version__}</dc:title><dc:creator>octocalc</dc:creator>"
    replace("docProps/core.xml", "<dc:creator>.*</cp:lastModifiedBy>", about)
    rows = list(_texts())
    replace(_SHEET, "<dimension [^>]*>", f'<dimension ref="A1:C{len(rows)}"/>')
    replace(_SHEET, "<sheetData/>", _sheet_data(rows))
    return zipped({**parts, _RIBBON: _ribbon()})


def modules() -> dict[str, str]:
    """Each VBA module's source, by its name."""
    paths = sorted(path for path in (ADDIN / "excel").iterdir() if path.suffix in (".bas", ".cls"))
    found = {path.stem: source(f"excel/{path.name}") for path in paths}
    marks = {
        **excel_link.borrowed(),
        "folder": vba.literal(str(excel_link.dll_folder())),
        "command": vba.literal(excel_link.command()),
    }
    found["OctoXlwings"] = filled(found["OctoXlwings"], marks)
    return {**found, "OctoFunctions": vba.functions_module()}


def read_stamp(data: bytes) -> dict[str, str]:
    """What an add-in was built from; empty if it is not ours, or is damaged."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            found = re.search(r">(\{[^<]*\})<", archive.read(_SHEET).decode())
            return json.loads(unescape(found[1])) if found and archive.testzip() is None else {}
    except Exception:  # zipfile and its decompressors raise many kinds
        return {}


def _texts() -> Iterator[list[str]]:
    """The rows of the add-in's hidden sheet: a key, and its text in each language."""
    texts = {
        "stamp": json.dumps(stamp()),
        "functions": "|".join(functions()),
        "web_folder": _WEB_FOLDER,
        **TEXTS,
    }
    texts |= {f"label.{item.command}": item.label for item in every_item()}
    texts |= {f"tip.{item.command}": item.tip for item in menu()}
    for key, text in texts.items():
        yield [key, *(translate(text, lang).replace("\u202f", "\xa0") for lang in LANGUAGES)]
    for name, function in functions().items():
        lines = [function.summary, *(argument.help for argument in function.arguments)]
        said = ([clipped(" ".join(translate(line, lang).split())) for line in lines] for lang in LANGUAGES)
        yield [name, *map("\n".join, said)]


def _sheet_data(rows: list[list[str]]) -> str:
    def cell(address: str, text: str) -> str:
        return f'<c r="{address}" t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>'

    written = (
        f'<row r="{r}">{"".join(cell(f"{c}{r}", text) for c, text in zip("ABC", row, strict=True))}</row>'
        for r, row in enumerate(rows, 1)
    )
    return f"<sheetData>{''.join(written)}</sheetData>"


def _ribbon() -> str:
    def control(item: Item, top: bool) -> str:
        identity = re.sub(r"\W", "_", f"octocalc.{item.command}")
        settings = f'id="{identity}" tag="{item.command}" getLabel="OctocalcLabel"'
        if top:
            settings += (
                f' size="large" imageMso="{_ICONS.get(item.command, "MacroPlay")}" getSupertip="OctocalcTip"'
            )
        if item.items:
            return f"<menu {settings}>{''.join(control(child, False) for child in item.items)}</menu>"
        return f'<button {settings} onAction="OctocalcClick"/>'

    return (
        '<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui"><ribbon><tabs>'
        f'<tab id="octocalc_tab" label="octocalc"><group id="octocalc_group" label="octocalc {__version__}">'
        f"{''.join(control(item, True) for item in menu())}</group></tab></tabs></ribbon></customUI>"
    )
