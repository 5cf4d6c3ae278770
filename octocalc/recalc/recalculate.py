"""Recalculating a workbook with no spreadsheet program."""

from dataclasses import dataclass

from octocalc.messages import InputError, _
from octocalc.recalc.cells import Cells, F
from octocalc.recalc.charts import update_charts
from octocalc.recalc.engine import Engine
from octocalc.recalc.forms import bindable
from octocalc.recalc.package import MAIN, Package
from octocalc.recalc.saved import Formula
from octocalc.tables.grid import CellError, Table

FORMAT_VERSION = 1  # of the templates, kept in the name below
FORMAT_NAME = "octocalc_format"
VALUES_NAME = "octocalc_values_copy"  # 1 in a copy whose results no longer follow its inputs
MESSAGES_SHEET = "octocalc messages"
_LINK_KINDS = ("externalLinkPath", "xlPathMissing", "xlStartup", "xlAlternateStartup", "xlLibrary")


@dataclass(frozen=True)
class Recalculated:
    """The new file, its problems as (cell, message), and each named result's cells."""

    data: bytes
    failures: list[tuple[str, str]]
    warnings: list[tuple[str, str]]
    results: dict[str, Table]


def recalculate(data: bytes, name: str = "workbook", values: bool = False) -> Recalculated:
    """Evaluate every formula and save its value. With `values`, OCTO_ formulas give way to their results."""
    package = Package(data, name)
    _check_format(package, values)
    engine = Engine(package)
    engine.evaluate()

    for formula in engine.formulas:  # clear first: one result may move into cells that another has left
        for at in formula.saved_area.cells() if formula.resizes else ():
            if not formula.area.holds(*at) and at not in engine.taken[formula.sheet.name]:
                formula.sheet.write(at, None)
    for formula in engine.formulas:
        if not formula.frozen or formula.ours:
            _write(formula, as_values=values and formula.ours)
    resizing = [formula for formula in engine.formulas if formula.resizes]
    for sheet in {formula.sheet for formula in resizing}:
        sheet.update_dimension()
    update_charts(package, resizing, engine.changes())
    for link, part in package.related(package.book_part, "calcChain").items():
        package.remove(link, part)  # an index of formula cells, which a spreadsheet rebuilds
    if values:
        _remove_link_to_addin(package)

    failures = [(f.address, text) for f in engine.formulas if (text := _failure(f))]
    _list_hidden_messages(package, [f for f in engine.formulas if f.error and f.error not in f.values[0]])
    warnings = [(f.address, text) for f in engine.formulas for text in _warnings(f)]
    by_area = {formula.area: formula.values for formula in resizing}
    named = {n.name: engine.resolve(n.name, n.scope) for n in engine.names.values()}
    results = {name: by_area[area] for name, area in named.items() if area in by_area}
    return Recalculated(package.to_bytes(), failures, warnings, results)


def _check_format(package: Package, values: bool) -> None:
    for name in package.names():
        text = name.element.text or ""
        if name.name == FORMAT_NAME and text.isdigit() and int(text) > FORMAT_VERSION:
            raise InputError(
                _("{file} was made by a newer octocalc. Upgrade octocalc to use it.", file=package.name)
            )
        if name.name == VALUES_NAME and values:
            name.element.text = "1"
            package.touch(package.book_part)


def _write(formula: Formula, as_values: bool) -> None:
    sheet, area, saved = formula.sheet, formula.area, formula.saved_area
    cell = sheet.cells[formula.at]
    element = cell.find(F)
    if as_values:
        cell.remove(element)
        cell.attrib.pop("cm", None)
    elif formula.resizes and (formula.is_array or area != saved):
        element.attrib.pop("si", None)
        element.attrib.update({"t": "array", "ref": area.a1()})
        element.text = formula.text
    elif formula.ours and element.get("t") == "shared":  # its neighbours may have become arrays
        element.attrib.clear()
        element.text = formula.text
    if formula.ours:
        element.text = element.text and bindable(element.text)
        for flag in ("ca", "aca"):  # "calculate on opening", which with no add-in would discard these values
            element.attrib.pop(flag, None)
    for r, row in enumerate(formula.values, area.top):
        for c, value in enumerate(row, area.left):
            like = (min(r, saved.bottom), min(c, saved.right)) if saved.height > 1 else None
            sheet.write((r, c), value, not as_values, like)


def _failure(formula: Formula) -> str | None:
    first = formula.values[0][0]
    if first == CellError("#Circ"):
        return _("The formula depends on its own result. Break the circle, or turn on iterative calculation.")
    if first == CellError("#Spill"):
        return _("The formula's result has no room. Clear the cells beside it.")
    if formula.error is None and formula.ours and isinstance(first, CellError):
        return _("The formula gives {code}.", code=first.code)
    return formula.error


def _warnings(formula: Formula) -> list[str]:
    if formula.frozen:
        return [
            _(
                "This formula cannot be recalculated here, and keeps its saved value, which may be out of date."
            )
        ]
    first = formula.values[0][0]
    if isinstance(first, CellError) and not formula.ours and first != formula.before:
        return [_("The formula gives {code}.", code=first.code)]
    return list(dict.fromkeys(formula.warnings))


def _list_hidden_messages(package: Package, hidden: list[Formula]) -> None:
    """A failure with no room for its message beside it has it on a sheet of ours, which later runs renew."""
    part = package.sheets().get(MESSAGES_SHEET) or (package.add_sheet(MESSAGES_SHEET) if hidden else None)
    if part is None:
        return
    sheet = Cells(package, MESSAGES_SHEET, part)
    for at in [at for at in sheet.cells if at[1] == 0]:
        sheet.write(at, None)
    for r, formula in enumerate(hidden):
        sheet.write((r, 0), f"{formula.address}: {formula.error}", calculated=False)


def _remove_link_to_addin(package: Package) -> None:
    """Formulas number their links, so only the last can go without renumbering."""
    references = package.book.find(MAIN + "externalReferences")
    links = package.related(package.book_part, "externalLink")
    link = next(iter(references[-1].attrib.values())) if references is not None and len(references) else None
    if link not in links:
        return
    if any(
        "octocalc.xlam" in target.lower()
        for kind in _LINK_KINDS
        for target in package.related(links[link], kind).values()
    ):
        package.remove(link, links[link])
        references.remove(references[-1])
        if not len(references):
            package.book.remove(references)
        package.touch(package.book_part)
