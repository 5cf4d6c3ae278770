"""The sheet of a migration that sets the old results beside the new, with the cause of each difference."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from octocalc.audit.report import differences
from octocalc.messages import _, joined
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.refs import quoted
from octocalc.sheets.sheet import Sheet
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

_LARGE = 0.01


@dataclass(frozen=True)
class Compared:
    """One number, as the book shows it and as `formula` gives it in the new workbook."""

    place: tuple[Any, ...]
    quantity: str
    old: float
    new: float
    formula: str
    causes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        place: tuple[Any, ...],
        quantity: str,
        values: Sequence[float],
        formula: str,
        causes: Sequence[str],
    ) -> Compared:
        """`values` are old, corrected and new. `causes` are those that may part the last two."""
        old, corrected, new = np.array(values, dtype=float)
        left = bool(differences.differs(corrected, new))
        if left and not math.isfinite(corrected):
            causes = ["no_value"]
        mended = ["corrected"] * bool(differences.differs(old, corrected) and (causes or not left))
        return cls(place, quantity, float(old), float(new), formula, (*mended, *(causes if left else ())))

    @property
    def differs(self) -> bool:
        """Beyond twice the tolerance, which two steps within it may add up to."""
        return not self.size <= 2 * differences.SAME

    @property
    def size(self) -> float:
        """Of the difference, against the new value; infinite where there is no ratio."""
        if math.isclose(self.old, self.new, abs_tol=1e-9) or (math.isnan(self.old) and math.isnan(self.new)):
            return 0.0
        return abs(self.old / self.new - 1) if self.new and math.isfinite(self.old + self.new) else math.inf


def write_comparison(
    book: Book, sheet: Sheet, heads: list[str], rows: list[Compared], notes: list[str]
) -> list[str]:
    """Returns what it says of the differences. The new values are formulas, so they follow the inputs."""
    said, width = _findings(rows), len(heads)
    sheet.widths |= dict(enumerate([12] * width + [10 if heads else 24, 17, 17, 13, 44]))
    sheet.xlsx.activate()
    for text in said:
        sheet.paragraph(text, look=style.TEXT | {"bold": text is said[0]})
    for text in notes:
        sheet.paragraph(text, look=style.NOTE)
    sheet.skip()
    top = sheet.next_row
    sheet.skip(3)
    old, new = (chr(ord("B") + width + i) for i in (0, 1))
    none = quoted(book.say(_("no value")))
    table: Table = [[*heads, _("Result"), _("Old"), _("New"), _("Difference"), _("Why, when migrated")]]
    for r, row in enumerate(rows, sheet.next_row + 2):
        a, b = f"{old}{r}", f"{new}{r}"
        gap = f"=IF(AND(ISNUMBER({a}),ISNUMBER({b})),IF(ABS({a}-{b})<1E-9,0,IF({b}=0,{none},ROUND({a}/{b}-1,9))),{none})"
        why = joined([differences.describe(cause)[0] for cause in row.causes if row.differs], "; ")
        table.append(
            [*row.place, row.quantity, row.old if math.isfinite(row.old) else None, row.formula, gap, why]
        )
    number = "[>=1000]#,##0;0.0000"
    area = sheet.constants(
        table, formats=[*["General"] * (width + 1), number, number, "+0.00%;-0.00%;0%", "General"]
    )
    gaps = Area(sheet.name, area.top + 1, width + 3, area.bottom, width + 3)
    first, span, look = gaps.sized(1, 1).a1(), gaps.a1(), {"bold": True, "align": "right"}
    largest = f"=IF(COUNT({span})=0,{none},MAX(MAX({span}),-MIN({span})))"
    totals = (
        (_("Largest difference"), largest, "0.00%", "Largest_difference"),
        (_("Results with no value to compare"), f"=ROWS({span})-COUNT({span})", "0", "Not_compared"),
    )
    for r, (label, formula, code, name) in enumerate(totals, top):
        sheet.put(r, 0, label, {"bold": True})
        sheet.formula(r, width + 3, formula, look | {"num_format": code})
        book.define(name, Area(sheet.name, r, width + 3, r, width + 3))
    sheet.highlight(gaps, f"=IF(ISNUMBER({first}),ABS({first})>{_LARGE},TRUE)", style.DOUBTFUL)
    sheet.xlsx.repeat_rows(area.top)
    text = _("Some results differ from the old book's by over 1%, or cannot be compared: see Old and new.")
    sheet.doubt(_("Old and new results"), f"OR(Not_compared>0,Largest_difference>{_LARGE})", text)
    return said


def _findings(rows: list[Compared]) -> list[str]:
    differing = [row for row in rows if row.differs]
    if not differing:
        return [_("Results compared: {count}. All agree with the book's.", count=len(rows))]
    said: list[str] = [
        _(
            "{count} of the {total} results compared differ from the book's.",
            count=len(differing),
            total=len(rows),
        )
    ]
    for cause in dict.fromkeys(cause for row in differing for cause in row.causes):
        sizes = [row.size for row in differing if cause in row.causes]
        parts = [differences.describe(cause)[1], _("Results affected: {count}.", count=len(sizes))]
        if finite := [size for size in sizes if math.isfinite(size)]:
            parts.append(_("They differ by up to {percent:,.2f}%.", percent=100 * max(finite)))
        said.append(joined(parts))
    return said
