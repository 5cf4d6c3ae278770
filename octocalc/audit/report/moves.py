"""Builds the new workbook from a model's inputs: the assessment template, or a small per-recruit book."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from octocalc.audit.check.effects import Outcome
from octocalc.audit.read.book import Cell
from octocalc.audit.recognise import axes
from octocalc.audit.recognise.laws import Data
from octocalc.audit.recognise.model import Fleets, Model
from octocalc.audit.report import differences
from octocalc.audit.report.comparison import Compared, write_comparison
from octocalc.audit.run import Audit
from octocalc.messages import InputError, _, joined
from octocalc.methods.assessment.inputs.scenarios import HEADERS
from octocalc.numerics.brackets import find_root
from octocalc.numerics.equations import Array, catch_fraction, mean_survival
from octocalc.registry import call
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import templates
from octocalc.sheets.refs import Call
from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import Ages
from octocalc.tables.grid import Table, show

_CURVES = {
    "yield_per_recruit_{unit}": _("Yield per recruit"),
    "biomass_per_recruit_{unit}": _("Mean biomass per recruit"),
    "ssb_per_recruit_{unit}": _("Spawners per recruit"),
}
_POINTS = {
    "f_current": _("F in the book"),
    "f_max": "Fmax",
    "f_01": "F0.1",
    "f_spr": _("F at an SPR of 25%"),
    "ypr_current_{unit}": _("Yield per recruit"),
    "ypr_max_{unit}": _("Yield per recruit at Fmax"),
    "spr_current": "SPR",
    "spr_at_f_max": _("SPR at Fmax"),
}


def refusal(number: int, reason: str) -> InputError:
    return InputError(_("Model {number} cannot be migrated: {reason}", number=number, reason=reason))


class Migration:
    """Inputs are taken with the audit's errors corrected; old results are as the book shows them."""

    def __init__(self, audit: Audit, number: int, model: Model, outcome: Outcome) -> None:
        self.audit, self.number, self.model = audit, number, model
        self.said: list[str] = []  # how far the results differ, and why
        self.differs = False
        self.notes: list[str] = []
        self.doubted = {cell for x in audit.findings if x.severity == "warning" for cell in x.cells}
        space = audit.space
        self.numbers = space.text_numbers | _numbers(outcome.corrected)
        self.inputs: Data = model.data(self.numbers.get)
        self.old: Data = model.data((space.text_numbers | _numbers(space.shown)).get)
        ages = axes.ages_of(space, model)
        if ages is None:
            ages = Ages(tuple(map(float, range(1, model.n.shape[1] + 1))))
            self.notes.append(_("The ages are not labelled in the book, so they are numbered from 1."))
        self.ages = replace(ages, plus=model.plus_group != "none")

    def _called(self, function: str, **arguments: Any) -> Table:
        """What the new workbook will show."""
        outcome = call(function, **arguments)
        if outcome.error is not None:
            raise refusal(self.number, outcome.error)
        return outcome.cells

    def _by_age(self, role: str) -> list[Any]:
        grid = self.model.extra(role)
        if grid is None:
            return [None] * len(self.ages)
        values = grid.read(self.numbers.get)
        values = values[np.isfinite(values).all(axis=1)]
        if not len(values):
            return [None] * len(self.ages)
        if np.ptp(values, axis=0).any():
            self.notes.append(
                _("Weights, maturity or prices vary with time in the book. Their means were taken.")
            )
        return _cells(values.mean(axis=0))

    def assessment(self, lang: str) -> Book:
        """The assessment template."""
        model, d = self.model, self.inputs
        caught = np.flatnonzero(np.isfinite(d.c).any(axis=1))
        count = int(caught.max(initial=0)) + 1  # N may go one period further
        periods = axes.periods_of(self.audit.space, model)
        if periods is None:
            periods = axes.numbered_periods(model)
            self.notes.append(
                _("The periods are not labelled in the book, so they are numbered from year 1.")
            )
        catch, m = d.c[:count] if model.typed else np.nan_to_num(d.c[:count]), d.m[:count]
        table = AgeTable(catch, periods.pick(range(count)), self.ages)
        f, m = np.nan_to_num(self._rates(d)[:count]), np.round(m.mean(axis=0), 12)
        by_age = zip(self.ages.labels(), *map(self._by_age, ("weight", "maturity", "price")), strict=True)
        rules = _rules(table)
        inputs: dict[str, Any] = {
            "Catch": table.table(np.array([_cells(row) for row in catch], dtype=object)),
            "M": _cells(m if np.ptp(m) else m[:1]),
            "F_oldest": _cells(f[:, -1 - (model.plus_group != "none")]),
            "F_last": _cells(f[-1]),
            "Method": "pope" if differences.uses_pope(model) else "baranov",
            "Plus_group": _("none") if model.plus_group == "none" else _("terminal"),
        }
        if model.plus_group == "dynamic":
            inputs = self._nearer(table, inputs, inputs | {"F_oldest": "auto", "Plus_group": _("dynamic")})
        rows = self._compare_ages(table, m, inputs)
        self._advise()
        inputs |= {
            "Ages": [[_("age"), _("weight"), _("maturity"), _("price")], *map(list, by_age)],
            "M_values": [round(float(m.mean()) * k, 4) for k in (0.75, 1, 1.25)],
            "Weight_unit": "g",
            "Count_unit": _("animals"),
            "Scenarios": rules,
            "Chosen_rules": rules,
        }
        book = Book(lang, inputs=inputs)
        templates()["assessment"].build(book)
        self._write(book, [_("Period"), _("Age")], rows)
        return book

    def _vpa(self, function: str, table: AgeTable, inputs: dict[str, Any]) -> Array:
        given = {
            name.lower(): [x] if isinstance(x, list) and name != "Catch" else x for name, x in inputs.items()
        }
        rows = (row[len(table.periods.header) :] for row in self._called(function, **given)[1:])
        return np.array([[None if x == "" else x for x in row] for row in rows], dtype=float)

    def _nearer(self, table: AgeTable, terminal: dict[str, Any], dynamic: dict[str, Any]) -> dict[str, Any]:
        """Our dynamic plus group has the F of the age before. Where the book's has not, its own F does better."""

        def distance(inputs: dict[str, Any]) -> float:
            try:
                n = self._vpa("OCTO_VPA_N", table, inputs)
            except InputError:
                return np.inf
            return float(np.nanmean(np.minimum(np.abs(np.log(n / self.inputs.n[: len(n)])), 10)))

        return terminal if distance(terminal) < distance(dynamic) - differences.SAME else dynamic

    def _compare_ages(self, table: AgeTable, m: Array, inputs: dict[str, Any]) -> list[Compared]:
        model, (count, ages), labels = self.model, table.values.shape, len(table.periods.header)
        n, f = (self._vpa(function, table, inputs) for function in ("OCTO_VPA_N", "OCTO_VPA_F"))
        causes = differences.along_cohorts(model, self.inputs, m, n, self.doubted)
        both = [("N", "N", self.old.n, self.inputs.n, n, causes)]
        if model.f and not model.harvest:
            causes = differences.of_rates(model, self.inputs, causes)
            both.append(("F", "F_matrix", self.old.f, self.inputs.f, f, causes))
        return [
            Compared.of(
                (table.periods.name(t), table.ages.labels()[a]),
                quantity,
                [float(x[t, a]) for x in (old, corrected, new)],
                f"=INDEX({name},{t + 2},{labels + a + 1})",
                [cause for cause, cells in why.items() if cells[t, a]],
            )
            for t, a in np.ndindex(count, ages)
            for quantity, name, old, corrected, new, why in both
        ]

    def _write(self, book: Book, heads: list[str], rows: list[Compared]) -> None:
        if unexplained := [row for row in rows if row.differs and not row.causes]:
            worst = max(unexplained, key=lambda row: row.size)
            reason = _(
                "{quantity} would be {new:.6g} where the book has {old:.6g}, and the audit cannot tell why.",
                quantity=joined([worst.quantity, *map(show, worst.place)], ", "),
                new=worst.new,
                old=worst.old,
            )
            raise refusal(self.number, reason)
        self.differs = any(row.differs for row in rows)
        if self.audit.count("error") and not any("corrected" in row.causes for row in rows):
            self.notes.insert(
                0, _("The audit found errors in cells that are not compared here: see its report.")
            )
        note = _(
            "Old: {method}, in {file}. New: octocalc, from the same inputs.",
            method=self.model.method,
            file=self.audit.name,
        )
        sheet = book.sheet(_("Old and new"), _("Old and new results"), note, portrait=True)
        self.said = write_comparison(book, sheet, heads, rows, list(dict.fromkeys(self.notes)))

    def _rates(self, d: Data) -> Array:
        """The book's F. Where it has none, the F with which Baranov's equation takes its catch from its N."""
        model = self.model
        if not model.lag:
            return -np.log1p(-d.f) if model.harvest else d.f  # which leaves the same survivors
        root = find_root(
            lambda f, m, share: catch_fraction(f, m) - share, (1e-12, 50.0), args=(d.m, d.c / d.n)
        )
        implied = np.where(d.c > 0, np.where(root.success, root.x, np.nan), 0)
        return (
            np.where(differences.free_ends(model, d), implied, d.f)
            if model.f and not model.harvest
            else implied
        )

    def _advise(self) -> None:
        self.notes.append(
            _("Terminal F was copied as numbers. Type auto in Settings to use the usual rules instead.")
        )
        if self.model.form == "forward":
            self.notes.append(_("The catches are those that the book's model predicts, not observed ones."))
        if self.model.extra("weight"):
            self.notes.append(
                _("The book's units are not known. Set those of the weights and catches in Settings.")
            )
        else:
            self.notes.append(
                _("No weights were found. Fill them in on Biology: only N and F can be had without them.")
            )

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
        rows = {role: row for role, row in rows.items() if None not in row[2]}
        # Spawners are counted at the start of each age, where the book has its numbers.
        options = {"last_age": "none" if model.plus_group == "none" else "plus", "f_before": 0, "m_before": 0}
        values: dict[str, Any] = {role: [row[2]] for role, row in rows.items()} | options
        self._called("OCTO_REFERENCE_POINTS", **values)
        now = self._called("OCTO_PER_RECRUIT", **values, multipliers=1)[1]
        given: dict[str, Any] = {
            role: sheet.setting(*row, row=True, number_format="0.0000") for role, row in rows.items()
        }
        given |= options
        self.notes.append(_("Results per recruit are in the unit of the book's weights."))
        if "maturity" not in rows:
            self.notes.append(
                _("No maturity was found (fecundity is not maturity), so spawners and SPR are left empty.")
            )
        if isinstance(model.f, Fleets):
            self.notes.append(
                _("F is the sum of the fleets', and the yield counts all that they kill as landed.")
            )
        results = book.sheet(
            _("Per recruit"), _("Per recruit"), _("An F multiplier of 1 is the fishing in the book.")
        )
        points = Call.of("OCTO_REFERENCE_POINTS", **given)
        results.result(
            "Reference_points", _("Reference points"), points, "A5", "0.000", fixed=True, words=_POINTS
        )
        curves = Call.of("OCTO_PER_RECRUIT", **given)
        curve = results.result("Per_recruit", _("Per recruit"), curves, "D5", "0.000", words=_CURVES)
        self.notes.append(_("The old results are the book's numbers at age and catches, times its weights."))
        if not model.c:
            self.notes.append(
                _("The book's catch was not recognised, so the new yield was compared with nothing.")
            )
        weight, mature = (np.array(self._by_age(role), dtype=float) for role in ("weight", "maturity"))
        amounts: dict[int, tuple[str, Callable[[Data], Array]]] = {
            1: (_("Yield per recruit"), lambda x: x.c),
            2: (_("Mean biomass per recruit"), lambda x: x.n * mean_survival(self._rates(x) + x.m)),
            3: (_("Spawners per recruit"), lambda x: x.n * mature),
        }
        causes, compared = differences.per_recruit(model, d, self.doubted), []
        for column, (label, numbers) in amounts.items():
            old, corrected = (float(np.sum(numbers(x) * weight) / x.n[0, 0]) for x in (self.old, d))
            if np.isfinite(corrected) and now[column] != "":
                why = [cause for cause in causes if column == 1 or cause != "timing"]
                formula = "=" + curve.lookup("1", column)
                compared.append(Compared.of((), label, (old, corrected, now[column]), formula, why))
        if not compared:
            raise refusal(self.number, _("some of its cells have no value."))
        self._write(book, [], compared)
        return book


def _numbers(values: Mapping[Cell, Any]) -> dict[Cell, float]:
    return {cell: value for cell, value in values.items() if isinstance(value, float)}


def _cells(values: Array) -> list[Any]:
    return [x if np.isfinite(x) else None for x in values.tolist()]


def _rules(table: AgeTable) -> Table:
    """A few rules to start from, that suit any ages."""
    rows: Table = [list(HEADERS), [None, None, None, 0.8], [None, None, table.ages.labels()[1], 1]]
    return rows + [["7-8", None, None, 1]] * (table.periods.steps_per_year > 1)
