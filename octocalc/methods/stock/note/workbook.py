"""A stock workbook's results, freshly calculated, by their defined names."""

import re
from collections.abc import Collection
from functools import partial

from octocalc.messages import LANGUAGES, InputError, ModelError, _, is_note
from octocalc.methods.stock.inputs import history
from octocalc.recalc.engine import Engine
from octocalc.recalc.package import Package
from octocalc.recalc.recalculate import VALUES_NAME, check_format
from octocalc.registry import Outcome, call, lookup
from octocalc.registry.check import VALUES
from octocalc.tables.grid import Cell, Grid, show
from octocalc.tables.records import Records, read_records

_OWN_NAMES = ("Stock_name", "Inputs_now", "History", "Headlines", "Recommended", "Status_level")
_LEVEL, _MESSAGE, _WHOLE_MESSAGE = 1, 2, 3  # columns of the workings of the checks


class Workbook:
    """It calculates in `lang`, or else as its formulas say. See `opened`."""

    def __init__(self, data: bytes, name: str, lang: str | None = None) -> None:
        self.data, self.name, package = data, name, Package(data, name)
        check_format(package)
        if {own.casefold() for own in _OWN_NAMES} - {own.name.casefold() for own in package.names()}:
            raise InputError(
                _(
                    "{file} is not a workbook of the stock template. Start one with `octocalc new stock`.",
                    file=name,
                )
            )
        self.engine = Engine(package, calling=partial(_call_in, lang) if lang else call)
        self.engine.evaluate()
        first = self.grid("Inputs_now").rows[0][0]
        self.lang = lang or next((x for x in LANGUAGES if show(first).lower() == _("name").say(x)), "en")

    def has(self, name: str) -> bool:
        """Whether a name that is only a mark is set."""
        mark = self.engine.names.find(name)
        return mark is not None and mark.element.text == "1"

    def grid(self, name: str) -> Grid:
        area = self.engine.resolve(name, "")
        if area is None:
            raise InputError(
                _(
                    "{file} has lost the cells named {name}. Undo that, or start from a new template.",
                    file=self.name,
                    name=name,
                )
            )
        rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
        return Grid.of([[self.engine.value_at(area.sheet, (r, c)) for c in columns] for r in rows], name)

    def cell(self, name: str) -> Cell:
        return next((row[0] for row in self.grid(name).rows), None)

    def records(self, name: str, columns: str) -> Records:
        return read_records(self.grid(name), columns.split(), totals=True)

    def warnings(self, results: Collection[str]) -> list[str]:
        """What the checks say of the inputs, and of these results, that needs action. Each is given once."""
        checks = self.engine.resolve("First_check", "")
        if checks is None:
            return []
        levels = [f for f in self.engine.formulas if f.sheet.name == checks.sheet and f.at[1] == _LEVEL]
        said = []
        for level in levels:
            checked = re.search(r"ROWS\((\w+?)(_room)?\)", level.text)
            if level.at[0] < checks.top or checked and checked[1] in results:
                column = _WHOLE_MESSAGE if checked else _MESSAGE
                said += show(self.engine.value_at(checks.sheet, (level.at[0], column))).splitlines()
        if any(formula.frozen for formula in self.engine.formulas):
            said.append(_("A formula in the workbook could not be recalculated, and kept its saved value."))
        return list(dict.fromkeys(text for text in said if text and not is_note(text)))


def opened(data: bytes, name: str) -> Workbook:
    """A stock workbook whose results pass its checks, and follow from its inputs."""
    book = Workbook(data, name)
    failed = next((formula.error for formula in book.engine.formulas if formula.error), None)
    if book.cell("Status_level") not in (0, 1) or failed:
        reason = (
            show(book.cell("Status"))
            if book.cell("Status_level") == 2
            else failed or show(book.cell("Status"))
        )
        raise ModelError(
            _("{file} fails its checks, so it gives no advice. {reason}", file=name, reason=reason)
        )
    if book.has(VALUES_NAME):
        for own, saved in history.read_inputs(book.grid("Inputs_now")).items():
            if call("OCTO_FINGERPRINT", book.grid(own), True).cells != [[saved.value]]:
                problem = _(
                    "{file} is a values copy, and an input was edited after it was made ({label}), so its results are "
                    "out of date. Use the workbook that it came from.",
                    file=name,
                    label=saved.label,
                )
                raise InputError(problem)
    return book


def speaking(book: Workbook, lang: str) -> Workbook:
    """The same workbook with its results in `lang`. Its checks hold only in its own language."""
    if lang == book.lang:
        return book
    if book.has(VALUES_NAME):
        raise InputError(
            _(
                "{file} is a values copy, whose sentences cannot be put in another language. "
                "Use the workbook that it came from.",
                file=book.name,
            )
        )
    return Workbook(book.data, book.name, lang)


def _call_in(lang: str, name: str, *grids: Grid) -> Outcome:
    def arguments(function: str) -> list[str]:
        return [argument.name for argument in lookup(function).arguments]

    given = dict(zip(arguments(name), grids, strict=False)) | {"lang": Grid.of(lang)}
    if name == "OCTO_CHECK":  # which passes the checked function's own language on
        given[VALUES[arguments(show(grids[0].rows[0][0])).index("lang")]] = given["lang"]
    return call(name, **given)
