"""The octocalc menu, which is the same in Excel's ribbon and in LibreOffice, and its dialogs' texts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NoReturn

from octocalc.messages import LANGUAGES, _
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template, templates

_OWN_NAMES = {"en": "English", "fr": "Français"}

TEXTS = {
    "save_as": _("Save the new workbook as"),
    "workbooks": _("Workbooks"),
    "replace": _("A file of that name exists already. Replace it?"),
    "in_use": _("That file is open. Choose another name."),
    "no_workbook": _("Open a workbook first."),
    "working": _("octocalc is working..."),
    "protected": _("Nothing was changed, because this sheet is protected. Unprotect it, then refresh:"),
    "read_only": _("This workbook is read-only. Save a copy of it, then refresh."),
    "not_entered": _("These formulas could not be entered again, and are as they were:"),
    "not_moved": _("These charts could not be adjusted. Check their ranges:"),
    "no_python": _("octocalc's Python did not answer. Run the installer again, or `octocalc doctor`."),
    "failed": _("The command could not be finished:"),
}


@dataclass(frozen=True)
class Item:
    """A command, or a submenu. A command's words, such as `new assessment fr`, are joined by dots."""

    command: str
    label: str
    tip: str = ""
    items: tuple["Item", ...] = ()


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
        Item("values", _("Save values copy"), _("A copy for readers who do not have octocalc.")),
        Item("audit", _("Audit this workbook"), _("Look for wrong cells, and mark them in a copy.")),
        Item("help", _("Help"), _("Every function, with its arguments.")),
    )


def _by_language(command: str) -> tuple[Item, ...]:
    titles = {name: _title(template, command == "example") for name, template in templates().items()}
    return tuple(
        Item(
            f"{command}.{lang}",
            _OWN_NAMES[lang],
            items=tuple(Item(f"{command}.{name}.{lang}", title) for name, title in titles.items()),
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
