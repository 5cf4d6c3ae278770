"""The inputs of an assessment, landings or advice workbook, in a new stock workbook."""

import datetime as dt
import io
from dataclasses import dataclass
from typing import Any

from octocalc.messages import InputError, _, listed
from octocalc.methods.stock.data.examples import ANY_STOCK
from octocalc.methods.stock.template.book import build
from octocalc.recalc.package import Package
from octocalc.recalc.recalculate import FORMAT_NAME, Recalculated, recalculate
from octocalc.recalc.refit import ZONE
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.words import spelled_rows
from octocalc.tables.grid import ERROR_CODES, Table
from octocalc.tables.references import Area

_RENAMED = {"Biology": "Ages", "Shrinkage": "Mean_pull"}  # in a landings workbook
_CALCULATED = ("Catch", "Ages")  # likewise
_YELLOW = {"FF" + look["bg_color"][1:] for look in (style.INPUT, style.INPUT_HEADER)}


@dataclass(frozen=True)
class Carried:
    """The new workbook, and the old one's inputs that have no place in it."""

    book: Recalculated
    left: list[str]


def carry(data: bytes, file: str, lang: str) -> Carried:
    """The new workbook is in French if the old one is. Formulas among the inputs are carried as their values."""
    old = _Old(data, file)
    lang = "fr" if _("Start").say("fr") in old.values.sheetnames else lang
    blank = Book(lang)
    build(blank)
    from_landings = "Biology" in old.areas
    inputs: dict[str, Any] = {}
    left = []
    for name in old.areas:
        new = _RENAMED.get(name, name) if from_landings else name
        if from_landings and name in _CALCULATED:
            continue
        if typed := blank.typed.get(new):
            rows = old.cells(name)
            if typed.is_table and typed.zone and len(rows[0]) > typed.zone.width:
                raise InputError(
                    _("{name} has more columns than its new place. Delete those of your own.", name=name)
                )
            inputs[new] = rows if typed.is_table else rows[0]
        elif old.is_yellow(name):
            left.append(name)
    if "Scenarios" in inputs:
        _add_fleet_columns(inputs["Scenarios"], lang)
    book = Book(lang, inputs=inputs)
    build(book)
    return Carried(recalculate(book.close(), file), left)


def _add_fleet_columns(rules: Table, lang: str) -> None:
    header = spelled_rows(ANY_STOCK[:1], lang)[0]
    if len(rules[0]) == len(header) - 2:
        rules[0] += header[-2:]


class _Old:
    def __init__(self, data: bytes, file: str) -> None:
        from openpyxl import load_workbook

        Package(data, file)  # names what is wrong with a file that is no workbook
        self.values, self.formulas = (
            load_workbook(io.BytesIO(data), data_only=only) for only in (True, False)
        )
        names = {name: Area.parse(defined.attr_text) for name, defined in self.values.defined_names.items()}
        if lost := [name for name, area in names.items() if not area and name + ZONE in names]:
            raise InputError(
                _("In {file}, the cells of {names} were deleted.", file=file, names=listed(lost))
            )
        self.zones = {
            name.removesuffix(ZONE): area for name, area in names.items() if area and name.endswith(ZONE)
        }
        self.areas = {
            name: area for name, area in names.items() if area and not name.endswith((ZONE, "_next"))
        }
        if FORMAT_NAME not in names or not {"Catch", "M", "Scenarios", "F_oldest"} <= self.areas.keys():
            problem = _(
                "{file} was not made from the assessment, landings or advice template. For another worksheet, "
                "see `octocalc audit`.",
                file=file,
            )
            raise InputError(problem)

    def is_yellow(self, name: str) -> bool:
        area = self.areas[name]
        return self.values[area.sheet].cell(area.top + 1, area.left + 1).fill.fgColor.rgb in _YELLOW

    def cells(self, name: str) -> Table:
        """With whatever has been typed past its range since the last Refresh."""
        area = self.zones.get(name, self.areas[name])
        sheet, formulas = self.values[area.sheet], self.formulas[area.sheet]
        bottom, right = min(area.bottom + 1, sheet.max_row), min(area.right + 1, sheet.max_column)
        found = list(
            sheet.iter_rows(area.top + 1, max(bottom, area.top + 1), area.left + 1, max(right, area.left + 1))
        )
        for cell in (cell for row in found for cell in row):
            unsaved = (
                cell.value is None and cell.data_type == "n" and formulas[cell.coordinate].data_type == "f"
            )
            if unsaved or cell.value in ERROR_CODES:
                problem = _("this input has no value to carry. Correct it, and save the workbook.")
                raise InputError(
                    _("{cell}: {problem}", cell=f"{area.sheet}!{cell.coordinate}", problem=problem)
                )
        filled = [
            (r, c) for r, row in enumerate(found) for c, cell in enumerate(row) if cell.value is not None
        ]
        height, width = (max(ends) + 1 for ends in zip((0, 0), *filled, strict=True))
        return [[_plain(cell.value) for cell in row[:width]] for row in found[:height]]


def _plain(value: Any) -> Any:
    """A date is written as text, which needs no number format and is read alike."""
    return f"{value:%Y-%m-%d}" if isinstance(value, dt.date) else value
