"""What a sheet shows of its cells, where that changes a result: hidden rows, and precision as displayed."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from octocalc.recalc.cells import Cells, Position
from octocalc.recalc.package import MAIN, Package
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

_DECORATION = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_DIGITS = re.compile(r"[#0?][#0?,]*(?:\.([#0?]*))?(,*)([eE][+-])?")
_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)


def left_out_of_subtotal(sheet: Cells, area: Area, code: int) -> set[Position]:
    """Filtered rows and other subtotals; and, for the codes above 100, rows hidden by hand."""
    tables = map(sheet.package.xml, sheet.package.related(sheet.part, "table").values())
    filters = (e for root in (sheet.root, *tables) for e in root.iterfind(MAIN + "autoFilter"))
    filtered = [found for e in filters if (found := Area.parse(e.get("ref", "")))]

    hidden = {r for r, row in sheet.rows.items() if row.get("hidden") in ("1", "true")}
    rows = {r for r in hidden if code > 100 or any(found.top < r <= found.bottom for found in filtered)}
    formulas = sheet.formulas()
    totals = {at for at, f in formulas.items() if "SUBTOTAL(" in (f.text or "").upper()}
    shared = {formulas[at].get("si") for at in totals} - {None}
    totals |= {at for at, f in formulas.items() if f.get("si") in shared}
    return {at for at in sheet.cells if (at[0] in rows or at in totals) and area.holds(*at)}


class Precision:
    """Rounding to a cell's number format, in a workbook set to "precision as displayed"."""

    def __init__(self, package: Package) -> None:
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        self._formats = []
        for styles in map(package.xml, package.related(package.book_part, "styles").values()):
            own = {int(e.get("numFmtId")): e.get("formatCode") for e in styles.iterfind(f"{MAIN}numFmts/*")}
            codes = BUILTIN_FORMATS | own
            self._formats = [
                codes.get(int(e.get("numFmtId", 0)), "") for e in styles.iterfind(f"{MAIN}cellXfs/*")
            ]

    def shown(self, values: Table, sheet: Cells, at: Position) -> Table:
        rows = enumerate(values, at[0])
        return [[self._rounded(v, sheet, (r, c)) for c, v in enumerate(row, at[1])] for r, row in rows]

    def _rounded(self, value: Any, sheet: Cells, at: Position) -> Any:
        style = int(sheet.cells[at].get("s", 0)) if at in sheet.cells else 0
        if type(value) is not float or not value or style >= len(self._formats):
            return value
        sections = _DECORATION.sub("", self._formats[style]).split(";")
        section = sections[value < 0 and len(sections) > 1]
        digits = _DIGITS.search(section)
        if not digits or re.search(r"[/ymdhs]", section):
            return value
        exact = Decimal(f"{value:.15g}")
        thousands = len(digits[2]) or (not digits[1] and len(digits[0]) - len(digits[0].rstrip(",")))
        scale = -exact.adjusted() if digits[3] else 2 * section.count("%") - 3 * thousands
        return float(exact.quantize(Decimal(1).scaleb(-len(digits[1] or "") - scale), context=_HALF_UP))
