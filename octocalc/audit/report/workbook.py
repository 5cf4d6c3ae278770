"""The audit as a workbook: a summary, the findings, their effects, and marked copies of the sheets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from octocalc.audit.check.effects import Outcome, headline
from octocalc.audit.check.findings import Change, Finding, kind_name, quantity_name, severity_name
from octocalc.audit.read.book import Area, address, area_address
from octocalc.audit.recognise import axes
from octocalc.audit.recognise.model import Model
from octocalc.audit.report import copies, summary
from octocalc.audit.run import Audit
from octocalc.messages import _, joined
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.sheet import Sheet
from octocalc.tables import references

_MOST_LISTED = 5000
_ON_SUMMARY = 5
_CELL: style.Style = style.TEXT | {"bottom": 1, "bottom_color": "#D9D9D9", "align": "left"}
_HEAD: style.Style = style.HEADER | style.HEADER_FILL | {"align": "left"}
_RIGHT: style.Style = {"align": "right"}
_BASES = {
    "user": _("your option"),
    "equations": _("the equations"),
    "label": _("its label"),
    "guess": (_("a guess: check it"), style.DOUBTFUL),
}


def report(audit: Audit, lang: str = "en") -> bytes:
    """The .xlsx file. It holds no formula."""
    return _Report(audit, lang).write()


class _Report:
    def __init__(self, audit: Audit, lang: str) -> None:
        self.audit, self.book = audit, Book(lang)
        self.names: dict[int, str] = {}

    def write(self) -> bytes:
        audit, book = self.audit, self.book
        note = _("The audited file was not changed. Correct it by hand, then audit it again.")
        first = book.sheet(_("Summary"), _("Audit of {file}", file=audit.name), note, portrait=True)
        note = _(
            "Errors first, the largest effect first. Click a cell's address to see it in a copy of its sheet."
        )
        listing = book.sheet(_("Findings"), _("Findings"), note)
        note = _(
            "Means over the periods: with this fault alone, then with every error corrected. Where the book has no "
            "weights, biomass and yield are numbers of animals."
        )
        sized = [(i, x) for i, x in enumerate(audit.findings[:_MOST_LISTED], 1) if x.effect]
        effects = book.sheet(_("Effects"), _("What each fault does to the results"), note) if sized else None
        for number, (model, outcome) in enumerate(zip(audit.models, audit.outcomes, strict=True), 1):
            if model.lag and outcome.changed:
                self._history(number, model, outcome)
        self.names = copies.copy_names(audit, [sheet.name for sheet in book.sheets])
        self._summary(first)
        self._findings(listing)
        if effects:
            self._effects(effects, sized)
        copies.write_copies(book, audit, self.names)
        return book.close()

    def _row(self, sheet: Sheet, cells: Sequence[Any], look: style.Style = _CELL) -> int:
        """The next row, as tall as its longest text needs. A pair is a value and a look of its own."""
        r, lines = sheet.next_row, 1
        for c, cell in enumerate(cells):
            value, own = cell if isinstance(cell, tuple) else (cell, {})
            value = self.book.say(value)
            if isinstance(value, str):
                value = copies.inert(value)
                lines = max(lines, math.ceil(1.08 * len(value) / sheet.widths.get(c, 9)))
            sheet.put(r, c, value, look | own)
        sheet.xlsx.set_row(r, min(15 * lines + 3, 400))
        sheet.skip()
        return r

    def _link(self, sheet: Sheet, row: int, column: int, area: Area) -> None:
        target = "internal:'" + self.names[area[0]].replace("'", "''") + "'!" + area_address(area)
        look = self.book.format(_CELL | style.LINK)
        sheet.xlsx.write_url(row, column, target, look, area_address(area))

    def _place(self, sheet: Sheet, row: int, column: int, finding: Finding) -> None:
        if finding.is_placed:
            self._link(sheet, row, column, (*finding.cell, *finding.cell[1:]))

    def _sheet_of(self, finding: Finding) -> str | None:
        return self.audit.space.book.sheets[finding.cell[0]] if finding.is_placed else None

    def _summary(self, sheet: Sheet) -> None:
        audit = self.audit
        sheet.widths |= {0: 34, 1: 22, 2: 22, 3: 24}
        look = style.BAD if not audit.passed else style.DOUBTFUL if audit.has_doubts else style.GOOD
        sheet.paragraph(summary.verdict(audit), "A4", style.TEXT | look | {"bold": True})
        if checked := summary.coverage(audit):
            sheet.paragraph(checked)
        for finding in audit.findings:
            if not finding.is_placed:
                sheet.paragraph(finding.message)
        worst = [x for x in audit.findings if x.severity != "note" and x.is_placed][:_ON_SUMMARY]
        if worst:
            sheet.heading(_("What matters most"))
            self._row(sheet, [_("Finding"), _("Sheet"), _("Cell"), (_("Largest effect"), _RIGHT)], _HEAD)
        for finding in worst:
            kind = (kind_name(finding.kind), copies.MARKS[finding.severity])
            self._place(
                sheet, self._row(sheet, [kind, self._sheet_of(finding), None, _size(finding)]), 2, finding
            )
        for number, (model, outcome) in enumerate(zip(audit.models, audit.outcomes, strict=True), 1):
            self._model(sheet, number, model, outcome)
        if audit.models:
            sheet.heading(_("If a role is wrong"))
            sheet.paragraph(
                _(
                    "Name the right range: octocalc audit BOOK --model 1 --weight Sheet!B4:B11, and likewise --n, "
                    "--catch, --f, --m and --maturity. --ignore 2 dismisses a model that is none."
                )
            )
        sheet.heading(_("In the copies of the sheets"))
        sheet.paragraph(
            _(
                "The copies hold values only. Typed numbers are blue. Errors are red, warnings amber and notes grey; "
                "the root of each has a thick border and a comment. Blocks are tinted as above."
            )
        )

    def _model(self, sheet: Sheet, number: int, model: Model, outcome: Outcome) -> None:
        sheet.heading(_("Model {number}", number=number))
        sheet.paragraph(model.method)
        look = style.NOTE if model.confidence == "firm" else style.TEXT | style.DOUBTFUL
        sheet.paragraph(summary.confidence(model), look=look)
        self._row(sheet, [_("Block"), _("Sheet"), _("Range"), _("Role known from")], _HEAD)
        for role, grid in model.blocks:
            tint = {"bg_color": copies.TINTS.get({"u": "f"}.get(role, role), copies.TINTS["other"])}
            cells: list[Any] = [(_role_name(role), tint), self.audit.space.book.sheets[grid.origin[0]], None]
            cells.append(_BASES[summary.basis(self.audit, model, role, grid)])
            self._link(sheet, self._row(sheet, cells), 2, self.audit.area(grid))
        if not model.m.grids:
            self._row(sheet, [_role_name("m"), _("In no cell of its own"), _typed_m(model), None])
        if not outcome.changed:
            return
        sheet.skip()
        heads = [(head, _RIGHT) for head in (_("Before"), _("After correction"), _("Off by"))]
        titles = (_("Mean over the periods"), _("Last period")) if model.lag else (_("Result"),)
        for last, title in enumerate(titles):
            self._row(sheet, [title, *heads], _HEAD)
            before, after = (headline(series, bool(last)) for series in (outcome.before, outcome.after))
            for name in model.results:
                self._row(sheet, [_quantity(model, name), *_compared(Change(before[name], after[name]))])

    def _findings(self, sheet: Sheet) -> None:
        audit, lang = self.audit, self.book.lang
        sheet.widths |= dict(enumerate((5, 14, 15, 9, 20, 60, 36, 36, 11)))
        heads = [_("No."), _("Severity"), _("Sheet"), _("Cell"), _("Finding"), _("What is wrong"), _("Now")]
        sheet.next_row = 3
        self._row(sheet, [*heads, _("Correction"), (_("Largest effect"), _RIGHT)], _HEAD)
        sheet.xlsx.freeze_panes(4, 0)
        sheet.xlsx.repeat_rows(3)
        code = {"font_name": "Consolas", "font_size": 9, "num_format": "@"}
        for number, finding in enumerate(audit.findings[:_MOST_LISTED], 1):
            cells = [
                number,
                (severity_name(finding.severity), copies.MARKS[finding.severity]),
                self._sheet_of(finding),
            ]
            cells += [None, kind_name(finding.kind), summary.message(finding, audit.space.book.sheets)]
            now = summary.held(audit, finding.cell, lang) if finding.is_placed else None
            cells += [(now, code), (summary.correction(audit, finding, lang), code), _size(finding)]
            self._place(sheet, self._row(sheet, cells), 3, finding)
        if not audit.findings:
            sheet.paragraph(summary.verdict(audit))
        elif len(audit.findings) > _MOST_LISTED:
            sheet.paragraph(
                _("{count} more findings are listed by --json.", count=len(audit.findings) - _MOST_LISTED)
            )

    def _effects(self, sheet: Sheet, findings: list[tuple[int, Finding]]) -> None:
        sheet.widths |= dict(enumerate((5, 20, 9, 32, 24, 18, 18, 18)))
        heads = (_("With the fault"), _("After correction"), _("Off by"))
        sheet.next_row = 3
        self._row(
            sheet,
            [_("No."), _("Sheet"), _("Cell"), _("Finding"), _("Result"), *((x, _RIGHT) for x in heads)],
            _HEAD,
        )
        sheet.xlsx.freeze_panes(4, 0)
        sheet.xlsx.repeat_rows(3)
        for number, finding in findings:
            for i, (name, change) in enumerate(finding.effect.items()):
                about = [number, self._sheet_of(finding), address(finding.cell), kind_name(finding.kind)]
                look = _CELL if i == len(finding.effect) - 1 else style.TEXT | {"align": "left"}
                r = self._row(
                    sheet, [*(about if not i else [None] * 4), quantity_name(name), *_compared(change)], look
                )
                if not i:
                    self._place(sheet, r, 2, finding)

    def _history(self, number: int, model: Model, outcome: Outcome) -> None:
        title = _("Model {number}, before and after correction", number=number)
        note = _(
            "Before is what the book shows. After has every error corrected, and no warning. Units are the book's."
        )
        sheet = self.book.sheet(_("Model {number}", number=number), title, note)
        periods = axes.periods_of(self.audit.space, model)
        names, count = model.results, model.n.shape[0]
        sheet.widths |= dict.fromkeys(range(9), 16)
        sheet.next_row = top = 35
        pairs = [(name, when) for name in names for when in (_("Before"), _("After correction"))]
        heads = [(joined([_quantity(model, name), when], " - "), _RIGHT) for name, when in pairs]
        self._row(sheet, [_("Period"), *heads], _HEAD)
        for t in range(count):
            values = [float(x[name][t]) for name in names for x in (outcome.before, outcome.after)]
            self._row(sheet, [periods.name(t) if periods else t + 1, *map(_number, values)])
        for i, name in enumerate(names):
            x, old, new = (
                references.Area(sheet.name, top + 1, c, top + count, c) for c in (0, 1 + 2 * i, 2 + 2 * i)
            )
            series = [Series(_("After correction"), new), Series(_("Before"), old, kind="dash")]
            place: dict[str, Any] = {
                "at": f"A{4 + 15 * (i // 2)}",
                "size": (515, 290),
                "offset": 525 * (i % 2),
            }
            axis = {
                "num_format": "General"
                if name == "f"
                else "#,##0"
                if outcome.after[name].max() > 100
                else "General"
            }
            sheet.chart("line", _quantity(model, name), x, series, y_axis=axis, **place)
        sheet.xlsx.set_h_pagebreaks([top])


def _quantity(model: Model, name: str) -> str:
    if name == "f" and model.harvest:
        return _("Mean harvest rate")
    if name in ("biomass", "yield") and not model.extra("weight"):
        return _("Total numbers") if name == "biomass" else _("Catch in numbers")
    return quantity_name(name)


def _typed_m(model: Model) -> str:
    values = model.m.read(lambda _cell, default: default, model.n.shape)
    low, high = float(values.min()), float(values.max())
    return (
        _("M = {m:.4g}", m=low)
        if math.isclose(low, high)
        else _("M = {low:.4g} to {high:.4g}", low=low, high=high)
    )


def _number(value: float | None) -> tuple[Any, style.Style]:
    if value is None or not math.isfinite(value):
        return _("no value"), _RIGHT
    size = abs(value)
    return value, _RIGHT | {
        "num_format": "0.000E+00" if size > 1e12 else "#,##0" if size >= 1000 else "0.000"
    }


def _compared(change: Change) -> list[tuple[Any, style.Style]]:
    percent = change.percent
    gap = (None if percent is None else round(percent / 100, 9), _RIGHT | {"num_format": "+0.00%;-0.00%;0%"})
    return [_number(change.before), _number(change.after), gap]


def _size(finding: Finding) -> tuple[Any, style.Style]:
    if not math.isfinite(finding.size):
        return _("no value"), _RIGHT
    return finding.size / 100 if finding.effect else None, _RIGHT | {"num_format": "0.0%"}


def _role_name(role: str) -> str:
    return {
        "catch": _("Catch"),
        "n": _("Numbers at age"),
        "f": _("Fishing mortality"),
        "u": _("Harvest rate"),
        "z": _("Total mortality"),
        "m": _("Natural mortality M"),
        "f_multiplier": _("F multiplier"),
        "u_multiplier": _("Harvest rate"),
        "selectivity": _("Selectivity"),
        "weight": _("Weight"),
        "maturity": _("Maturity"),
        "fecundity": _("Fecundity"),
        "price": _("Price"),
        "biomass": _("Biomass"),
        "yield": _("Yield"),
    }[role]
