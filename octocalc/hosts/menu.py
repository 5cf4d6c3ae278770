"""The octocalc menu, which is the same in Excel's ribbon and in LibreOffice, and its dialogs' texts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NoReturn

from octocalc.messages import LANGUAGES, _
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template, templates

_OWN_NAMES = {"en": "English", "fr": "Français"}

TEXTS = {
    "save_as": _("Save the new file as"),
    "documents": _("Word documents"),
    "workbooks": _("Workbooks"),
    "replace": _("A file of that name exists already. Replace it?"),
    "in_use": _("That file is open. Choose another name."),
    "not_opened": _("The file was written, but could not be opened:"),
    "no_workbook": _("Open a workbook first."),
    "no_workings": _("This workbook lists no hidden workings."),
    "working": _("octocalc is working..."),
    "protected": _("Nothing was changed, because this sheet is protected. Unprotect it, then refresh:"),
    "read_only": _("This workbook is read-only. Save a copy of it, then refresh."),
    "not_entered": _("These formulas could not be entered again, and are as they were:"),
    "not_moved": _("These charts could not be adjusted. Check their ranges:"),
    "no_python": _("octocalc's Python did not answer. Run the installer again, or `octocalc doctor`."),
    "blocked": _(
        "Windows did not let Excel start Python, probably by Microsoft Defender's rule against child processes. "
        "Save, and use `octocalc run`. `octocalc doctor` tells more."
    ),
    "in_dialog": _("Calculated when the dialog is closed. If this stays, choose Refresh."),
    "failed": _("The command could not be finished:"),
}


@dataclass(frozen=True)
class Item:
    """A command, or a submenu. A command's words, such as `new assessment fr`, are joined by dots.

    `file` is the name offered for what it writes, where {book} stands for the open workbook, which it then reads.
    """

    command: str
    label: str
    tip: str = ""
    items: tuple["Item", ...] = ()
    file: str = ""


@cache
def menu() -> tuple[Item, ...]:
    return (
        Item("new", _("New template"), _("A blank workbook for your own data."), _by_language("new")),
        Item(
            "example",
            _("Open example"),
            _("A template filled with a worked example."),
            _by_language("example"),
        ),
        Item(
            "refresh",
            _("Refresh"),
            _("Fit the tables to their data, and repair formulas that came from another computer."),
        ),
        Item(
            "report",
            _("Write the advice note"),
            _("The recommendation of a stock workbook, as a short Word document."),
            tuple(Item(f"report.{lang}", _OWN_NAMES[lang], file="{book}-note.docx") for lang in LANGUAGES),
        ),
        Item(
            "next",
            _("Keep this advice, and start next year"),
            _("A copy of a stock workbook that remembers this advice, to add the new data to."),
            file="{book}-next.xlsx",
        ),
        Item(
            "values",
            _("Save values copy"),
            _("A copy for readers who do not have octocalc."),
            file="{book}-values.xlsx",
        ),
        Item(
            "audit",
            _("Audit this workbook"),
            _("Look for wrong cells, and mark them in a copy."),
            file="{book}-audit.xlsx",
        ),
        Item("workings", _("Show or hide workings"), _("The hidden sheets on which a template calculates.")),
        Item("help", _("Help"), _("Every function, with its arguments.")),
    )


def every_item(items: Sequence[Item] | None = None) -> Iterator[Item]:
    for item in menu() if items is None else items:
        yield item
        yield from every_item(item.items)


def _by_language(command: str) -> tuple[Item, ...]:
    example = command == "example"
    offered = [
        (name, _title(template, example), f"{template.example if example else name}.xlsx")
        for first in templates().values()
        for name, template in ((first.name, first), *((one.example, one) for one in first.more if example))
    ]
    return tuple(
        Item(
            f"{command}.{lang}",
            _OWN_NAMES[lang],
            items=tuple(Item(f"{command}.{name}.{lang}", title, file=file) for name, title, file in offered),
        )
        for lang in LANGUAGES
    )


class _Titled(Exception):
    """Stops a template's builder as soon as it has given its title."""


class _TitlePage(Book):
    def start(self, title: str, note: str, steps: Sequence[str], notes: Sequence[str] = ()) -> NoReturn:
        raise _Titled(title)


def _title(template: Template, example: bool) -> str:
    try:
        template.build(_TitlePage(example=example))
    except _Titled as found:
        return found.args[0]
    return template.name
