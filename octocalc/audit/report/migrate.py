"""Puts the inputs of an audited model into our template, with the old and new results side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from octocalc.audit.check.effects import Outcome
from octocalc.audit.read.book import Cell
from octocalc.audit.recognise import axes, laws
from octocalc.audit.recognise.laws import Data
from octocalc.audit.recognise.model import Model
from octocalc.audit.run import Audit
from octocalc.messages import InputError, _, warn
from octocalc.methods.assessment.inputs.scenarios import HEADERS
from octocalc.numerics.equations import Array, catch_fraction
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import templates
from octocalc.sheets.refs import Call
from octocalc.sheets.sheet import Sheet
from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import Ages
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

_GAP = "+0.000%;-0.000%;0%"


def migrated(audit: Audit, number: int | None = None, lang: str = "en") -> bytes:
    """The calculated workbook for model `number`, counted from 1; by default the first that can be moved."""
    usable = [
        i
        for i, model in enumerate(audit.models, 1)
        if (model.c if model.lag else model.f and model.extra("weight"))
    ]
    if not usable:
        raise InputError(
            _("There is nothing to migrate: that needs catches at age, or F and weights per recruit.")
        )
    if number is not None and number not in usable:
        raise InputError(
            _(
                "Model {number} cannot be migrated. Choose from: {numbers}.",
                number=number,
                numbers=", ".join(map(str, usable)),
            )
        )
    number = number or usable[0]
    if len(usable) > 1:
        warn(
            _(
                "The book has several models. Model {number} was migrated; --model chooses another.",
                number=number,
            )
        )
    move = _Migration(audit, audit.models[number - 1], audit.outcomes[number - 1])
    done = recalculate((move.assessment(lang) if move.model.lag else move.per_recruit(lang)).close())
    for text in dict.fromkeys([*move.notes, *(text for _cell, text in done.failures[:1])]):
        warn(text)
    return done.data


class _Migration:
    """Inputs are taken with the audit's errors corrected; old results are as the book shows them."""

    def __init__(self, audit: Audit, model: Model, outcome: Outcome) -> None:
        self.audit, self.model, self.notes = audit, model, list[str]()
        space = audit.space
        self.numbers = space.text_numbers | _numbers(outcome.corrected)
        self.inputs: Data = model.data(self.numbers.get)
        self.old: Data = model.data((space.text_numbers | _numbers(space.shown)).get)
        ages = axes.ages_of(space, model)
        if ages is None:
            ages = Ages(tuple(map(float, range(1, model.n.shape[1] + 1))))
            self.notes.append(_("The ages are not labelled in the book, so they are numbered from 1."))
        self.ages = replace(ages, plus=model.plus_group != "none")
        if audit.count("error"):
            self.notes.append(
                _("The audit found errors. The old results include them, and the new ones do not.")
            )

    def _by_age(self, role: str) -> list[Any]:
        grid = self.model.extra(role)
        if grid is None:
            return [None] * len(self.ages)
        values = grid.read(self.numbers.get)
        values = values[np.isfinite(values).any(axis=1)]
        if np.ptp(values, axis=0).any():
            self.notes.append(
                _("Weights, maturity or prices vary with time in the book. Their means were taken.")
            )
        return _cells(values.mean(axis=0))

    def assessment(self, lang: str) -> Book:
        """The assessment template."""
        model, d = self.model, self.inputs
        count = int(np.flatnonzero(np.isfinite(d.c).any(axis=1))[-1]) + 1  # N may go one period further
        periods = axes.periods_of(self.audit.space, model)
        if periods is None:
            periods = axes.numbered_periods(model)
            self.notes.append(
                _("The periods are not labelled in the book, so they are numbered from year 1.")
            )
        catch, m = d.c[:count] if model.typed else np.nan_to_num(d.c[:count]), d.m[:count]
        if np.ptp(m, axis=0).max() > 1e-12:
            self.notes.append(_("M varies with time in the book. The template has its mean for each age."))
        table = AgeTable(catch, periods.pick(range(count)), self.ages)
        f, m = np.nan_to_num(self._rates(d)[:count]), np.round(m.mean(axis=0), 12)
        by_age = zip(self.ages.labels(), *map(self._by_age, ("weight", "maturity", "price")), strict=True)
        rules = _rules(table)
        inputs = {
            "Catch": table.table(np.array([_cells(row) for row in catch], dtype=object)),
            "Ages": [[_("age"), _("weight"), _("maturity"), _("price")], *map(list, by_age)],
            "M": _cells(m if np.ptp(m) else m[:1]),
            "F_oldest": "auto"
            if model.plus_group == "dynamic"
            else _cells(f[:, -1 - (model.plus_group == "terminal")]),
            "F_last": _cells(f[-1]),
            "Method": "pope" if model.form == "catch" else "baranov",
            "Plus_group": {"none": _("none"), "terminal": _("terminal"), "dynamic": _("dynamic")}[
                model.plus_group
            ],
            "M_values": [round(float(m.mean()) * k, 4) for k in (0.75, 1, 1.25)],
            "Scenarios": rules,
            "Chosen_rules": rules,
        }
        self._explain_assessment()
        book = Book(lang, inputs=inputs)
        templates()["assessment"].build(book)
        sheet = self._old_and_new(book)
        old_f = self._rates(self.old) if model.f and model.harvest else self.old.f
        _compare(sheet, table, self.old.n[:count], old_f[:count] if model.f else None)
        return book

    def _rates(self, d: Data) -> Array:
        """The book's F. Where it has none, the F with which Baranov's equation takes its catch from its N."""
        if self.model.f and not self.model.harvest:
            return d.f
        from scipy.optimize.elementwise import find_root

        with np.errstate(all="ignore"):
            root = find_root(
                lambda f, m, share: catch_fraction(f, m) - share, (1e-12, 50.0), args=(d.m, d.c / d.n)
            )
        return np.where(d.c > 0, np.where(root.success, root.x, np.nan), 0)

    def _explain_assessment(self) -> None:
        model = self.model
        if model.form == "catch" and (model.step is not laws.POPE or model.timing != 0.5):
            self.notes.append(
                _("The book times its catch otherwise than Pope's mid-period, so the results differ.")
            )
        if model.start is laws.POPE_START:
            self.notes.append(
                _(
                    "The book finds terminal N by Pope's approximation and octocalc by Baranov's equation: "
                    "results differ a little."
                )
            )
        self.notes.append(
            _("Terminal F was copied as numbers. Type auto in Settings to use the usual rules instead.")
        )
        if model.extra("weight"):
            self.notes.append(
                _("The book's units are not known. Set those of the weights and catches in Settings.")
            )
        else:
            self.notes.append(
                _("No weights were found. Fill them in on Biology: only N and F can be had without them.")
            )

    def _old_and_new(self, book: Book) -> Sheet:
        note = _(
            "Old: {method}, in {file}. New: octocalc, from the same inputs.",
            method=self.model.method,
            file=self.audit.name,
        )
        sheet = book.sheet(_("Old and new"), _("Old and new results"), note)
        sheet.xlsx.activate()
        for text in dict.fromkeys(self.notes):
            sheet.paragraph(text)
        sheet.skip()
        return sheet

    def per_recruit(self, lang: str) -> Book:
        """One F vector has no template, so this is a small workbook in the same manner."""
        model, d, book = self.model, self.inputs, Book(lang)
        sheet = book.sheet(
            _("Settings"), _("Per recruit"), _("One value for each age, along the row."), inputs=True
        )
        sheet.setting("Age_labels", _("Age"), self.ages.labels(), row=True)
        rows = {
            "f": ("F_vector", _("Fishing mortality"), _cells(np.nan_to_num(self._rates(d)[0]))),
            "m": ("M", _("Natural mortality M"), _cells(d.m[0])),
            "weight": ("Weights", _("Weight"), self._by_age("weight")),
            "maturity": ("Maturity", _("Maturity"), self._by_age("maturity")),
        }
        given: dict[str, Any] = {
            role: sheet.setting(*row, row=True, number_format="0.0000")
            for role, row in rows.items()
            if None not in row[2]
        }
        given["last_age"] = "none" if model.plus_group == "none" else "plus"
        self.notes.append(
            _("Results per recruit are in the unit of the book's weights, whatever the headers say.")
        )
        results = book.sheet(
            _("Per recruit"), _("Per recruit"), _("An F multiplier of 1 is the fishing in the book.")
        )
        results.result(
            "Reference_points",
            _("Reference points"),
            Call.of("OCTO_REFERENCE_POINTS", **given),
            "A5",
            "0.000",
            fixed=True,
        )
        curve = results.result(
            "Per_recruit", _("Per recruit"), Call.of("OCTO_PER_RECRUIT", **given), "D5", "0.000"
        )
        weight = np.array(rows["weight"][2], dtype=float)
        old = float(np.sum(self.old.c[0] * weight) / self.old.n[0, 0])
        sheet = self._old_and_new(book)
        r = sheet.next_row + 2
        line = [
            _("Yield per recruit"),
            *_cells(np.array([old])),
            "=" + curve.lookup("1", 1),
            _gap(f"B{r}", f"C{r}"),
        ]
        sheet.constants(
            [[_("Result"), _("Old"), _("New"), _("Difference")], line],
            formats=("General", "0.0000", "0.0000", _GAP),
        )
        return book


def _numbers(values: Mapping[Cell, Any]) -> dict[Cell, float]:
    return {cell: value for cell, value in values.items() if isinstance(value, float)}


def _cells(values: Array) -> list[Any]:
    return [x if np.isfinite(x) else None for x in values.tolist()]


def _gap(old: str, new: str) -> str:
    return f'=IF(AND(ISNUMBER({old}),ISNUMBER({new})),IF({new}=0,IF({old}=0,0,""),ROUND({old}/{new}-1,9)),"")'


def _rules(table: AgeTable) -> Table:
    """A few rules to start from, that suit any ages."""
    rows: Table = [list(HEADERS), [None, None, None, 0.8], [None, None, table.ages.labels()[1], 1]]
    return rows + [["7-8", None, None, 1]] * (table.periods.steps_per_year > 1)


def _compare(sheet: Sheet, table: AgeTable, n: Array, f: Array | None) -> None:
    """A row for each period and age. The new values are formulas, so they follow the template's inputs."""
    labels, ages = len(table.periods.header), table.ages.labels()
    heads = [_("Old N"), _("New N"), _("Difference")] + [_("Old F"), _("New F"), _("Difference")] * (
        f is not None
    )
    largest = sheet.next_row
    sheet.skip(2)
    rows: Table = [[_("Period"), _("Age"), *heads]]
    for t, a in np.ndindex(n.shape):
        r = sheet.next_row + len(rows) + 1
        row = [table.periods.name(t), ages[a]]
        for name, old, (left, right) in (("N", n, "CD"), ("F_matrix", f, "FG")):
            if old is not None:
                new = f"=INDEX({name},{t + 2},{labels + a + 1})"
                row += [*_cells(old[t, a : a + 1]), new, _gap(f"{left}{r}", f"{right}{r}")]
        rows.append(row)
    area = sheet.constants(
        rows, formats=("General", "General", "#,##0.0", "#,##0.0", _GAP, "0.0000", "0.0000", _GAP)
    )
    sheet.put(largest, 0, _("Largest difference"), {"bold": True})
    for c in range(2, area.width):
        sheet.widen(c, max(13, sheet.widths.get(2, 0)))
        if c % 3 == 1:
            gaps = Area(sheet.name, area.top + 1, c, area.bottom, c)
            sheet.formula(
                largest,
                c,
                f"=MAX(MAX({gaps.a1()}),-MIN({gaps.a1()}))",
                {"bold": True, "num_format": "0.000%"},
            )
            first = gaps.sized(1, 1).a1()
            sheet.highlight(gaps, f"=IF(ISNUMBER({first}),ABS({first})>0.01,FALSE)", style.DOUBTFUL)
    sheet.xlsx.set_portrait()
    sheet.xlsx.repeat_rows(area.top)
