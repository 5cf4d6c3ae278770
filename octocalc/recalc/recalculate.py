"""Recalculating a workbook with no spreadsheet program."""

import re
from dataclasses import dataclass
from functools import partial

from octocalc.messages import InputError, _, joined
from octocalc.recalc.cells import Cells, F
from octocalc.recalc.charts import update_charts
from octocalc.recalc.engine import FORMAT_NAME, Engine
from octocalc.recalc.forms import TEXT, bindable
from octocalc.recalc.keeping import agree, list_calculated
from octocalc.recalc.package import MAIN, Package
from octocalc.recalc.saved import Formula
from octocalc.tables.grid import CellError, Table

FORMAT_VERSION = 1  # of the templates, kept in the name FORMAT_NAME
VALUES_NAME = "octocalc_values_copy"  # 1 in a copy whose results no longer follow its inputs
MESSAGES_SHEET = "octocalc messages"
_SPILLED = re.compile(rf"{TEXT}|(?:_xlfn\.)?ANCHORARRAY\(((?:'[^']*'|[^()'])+)\)")
_LINK_KINDS = ("externalLinkPath", "xlPathMissing", "xlStartup", "xlAlternateStartup", "xlLibrary")


@dataclass(frozen=True)
class Recalculated:
    """The new file, its problems as (cell, message), and each named result's cells."""

    data: bytes
    failures: list[tuple[str, str]]
    warnings: list[tuple[str, str]]
    results: dict[str, Table]


def recalculate(
    data: bytes, name: str = "workbook", values: bool = False, everything: bool = False
) -> Recalculated:
    """Calculate the OCTO_ formulas, what they feed and what has no value, and save each formula with its value.

    With `values`, OCTO_ formulas give way to their results. With `everything`, every formula is calculated.
    """
    package = Package(data, name)
    check_format(package, values)
    engine = Engine(package, everything)
    engine.evaluate()

    calculated = [f for f in engine.formulas if f.ours or not (f.frozen or f.kept)]
    resizing = [formula for formula in calculated if formula.resizes]
    for formula in resizing:  # clear first: one result may move into cells that another has left
        area, taken = formula.area, engine.layout.taken[formula.sheet.name]
        for at in formula.saved_area.cells() if not formula.saved_area.within(area) else ():
            if not area.holds(*at) and at not in taken:
                formula.sheet.write(at, None)
    warnings = [(f.address, text) for f in engine.formulas for text in _warnings(f)]
    for formula in calculated:
        _write(formula, as_values=values and formula.ours)
    list_calculated(formula for formula in calculated if not formula.ours)
    for sheet in {formula.sheet for formula in resizing}:
        sheet.update_dimension()
    update_charts(package, calculated, engine.changes(), engine.value_at)
    for link, part in package.related(package.book_part, "calcChain").items():
        package.remove(link, part)  # an index of formula cells, which a spreadsheet rebuilds
    if values:
        _remove_link_to_addin(package)
        _fix_spill_references(engine)

    _list_hidden_messages(package, [f for f in engine.formulas if f.error and f.error not in f.values[0]])
    if engine.iteration and calculated and engine.book.last_cycle_telemetry().capped_sccs:
        text = _(
            "A circular calculation had not settled after {count} iterations.", count=engine.iteration[0]
        )
        warnings.append((name, text))
    return Recalculated(package.to_bytes(), _failures(engine), warnings, _results(engine))


def _results(engine: Engine) -> dict[str, Table]:
    by_area = {formula.unpadded: formula.values for formula in engine.formulas if formula.resizes}
    named = {n.name: engine.resolve(n.name, n.scope) for n in engine.names.all.values()}
    return {
        name: [row[: area.width] for row in by_area[area][: area.height]]
        for name, area in named.items()
        if area and area in by_area
    }


def check_format(package: Package, values: bool = False) -> None:
    """Refuse a template of a later release. With `values`, mark the workbook as a values copy."""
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


def _failures(engine: Engine) -> list[tuple[str, str]]:
    zones = [zone for _name, _area, zone in engine.names.zones()]
    paste = _("If this input was pasted from another sheet, paste values only (Paste Special).")
    failures = [
        (f.address, joined([text, paste]) if any(map(f.saved_area.sized(1, 1).within, zones)) else text)
        for f in engine.formulas
        if (text := _failure(f))
    ]
    status, level = (engine.resolve(name, "") for name in ("Status", "Status_level"))
    if not failures and status and level and engine.book and engine.names.find(FORMAT_NAME):
        said, verdict = (engine.value_at(area.sheet, (area.top, area.left)) for area in (status, level))
        return [(f"{status.sheet}!{status.a1()}", str(said))] if verdict == 2 else []
    return failures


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
    if formula.stale:
        return [
            _(
                "The saved value is kept, but looks stale: the formula now gives another. Recalculate the workbook "
                "in your spreadsheet, or add --all."
            )
        ]
    if formula.kept:
        return []
    warnings = list(dict.fromkeys(formula.warnings))
    first = formula.values[0][0]
    if isinstance(first, CellError) and not formula.ours and first != formula.before:
        warnings.append(_("The formula gives {code}.", code=first.code))
    confirmed = (
        formula.untested and formula.from_spreadsheet and agree(formula.saved_values(), formula.values)
    )
    if formula.untested and not (confirmed or formula.error):
        untested = ", ".join(dict.fromkeys(formula.untested))
        text = _(
            "This use of {functions} is not among those tested against a spreadsheet. Check the value in yours.",
            functions=untested,
        )
        warnings.append(text)
    return warnings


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


def _fix_spill_references(engine: Engine) -> None:
    """A1# means nothing once the result at A1 is values, so it gives way to that result's range."""
    areas = {f.area.sized(1, 1): f.area for f in engine.formulas if f.ours}

    def fixed(sheet: str, found: re.Match[str]) -> str:
        first = engine.resolve(found[1] or "", sheet)
        return str(areas[first]) if first in areas else found[0]

    for formula in (f for f in engine.formulas if not f.ours and "ANCHORARRAY" in f.text):
        element = formula.sheet.cells[formula.at].find(F)
        element.text = element.text and _SPILLED.sub(partial(fixed, formula.sheet.name), element.text)
        engine.package.touch(formula.sheet.part)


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
