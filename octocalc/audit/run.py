"""The audit from end to end: read, find the models, check, and size what was found."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from octocalc.audit.check.checks import Checks
from octocalc.audit.check.effects import Outcome, measure
from octocalc.audit.check.findings import SEVERITIES, Finding
from octocalc.audit.check.solver import problems
from octocalc.audit.read.book import Area, Book
from octocalc.audit.read.files import read_book
from octocalc.audit.read.formulas import SLOT
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import Grid
from octocalc.audit.recognise.model import Model
from octocalc.messages import InputError, _


@dataclass
class Audit:
    """What was found in one book. Findings are ranked: errors first, the largest effect first."""

    name: str
    space: Workspace
    models: list[Model]
    findings: list[Finding]
    outcomes: list[Outcome]
    coverage: dict[str, int] = field(default_factory=dict)  # how many formulas had each kind of check

    def count(self, severity: str) -> int:
        """How many findings have that severity."""
        return sum(finding.severity == severity for finding in self.findings)

    def area(self, grid: Grid) -> Area:
        """Where a block's numbers are: N may go one period further than the catch and the rates."""
        periods, ages = grid.shape
        empty = periods > 1 and not any(grid.cell(periods - 1, a) in self.space.shown for a in range(ages))
        return grid.sized(periods - empty, ages).area

    @property
    def passed(self) -> bool:
        """A book in which no model was recognised has not passed."""
        return bool(self.models) and not self.count("error")

    @property
    def has_doubts(self) -> bool:
        """Whether there is a warning, or something that could not be checked."""
        return any(x.severity == "warning" or x.kind in ("not_checked", "values_only") for x in self.findings)

    @property
    def share_checked(self) -> float | None:
        """Of the formulas; None where there is none."""
        total = sum(self.coverage.values())
        return 1 - self.coverage["not_checked"] / total if total else None


def audit_file(
    path: Path,
    ranges: Mapping[str, str] | None = None,
    model: int | None = None,
    ignored: Collection[int] = (),
) -> Audit:
    """`ranges` names blocks that the audit does not find alone, such as {"n": "VPA!C14:L20"}.

    Without "n", they correct the roles of `model`, by default the first. The models numbered in `ignored`
    are not taken for models. Numbers are those of an audit with neither.
    """
    return audit_book(read_book(path), path.name, ranges, model, ignored)


def audit_book(
    book: Book,
    name: str,
    ranges: Mapping[str, str] | None = None,
    model: int | None = None,
    ignored: Collection[int] = (),
) -> Audit:
    """The audit of a book that has been read."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # NaN stands for a cell with no number
        space = Workspace(book)
        named, dismissed = _told(space, ranges or {}, model, ignored)
        checks = Checks(space, named, dismissed)
        solved = problems(space)
        findings = checks.findings(solved)
        findings.sort(key=lambda x: (SEVERITIES.index(x.severity), x.cell))
        outcomes = measure(space, checks.models, findings, solved)
    reach = checks.reach.whole
    findings.sort(key=lambda x: (SEVERITIES.index(x.severity), x.cell not in reach, -x.size))
    return Audit(name, space, checks.models, findings + _limits(space, checks), outcomes, checks.coverage())


def _told(
    space: Workspace, ranges: Mapping[str, str], number: int | None, ignored: Collection[int]
) -> tuple[dict[str, Area], set[Area]]:
    """The ranges that the user named, and the N of each model that they dismissed."""
    corrects = bool(ranges) and "n" not in ranges
    models = Checks(space, {}, set()).models if corrects or ignored else []
    if corrects and not models:
        raise InputError(_("Name the range of N as well: the other ranges are laid over it."))
    for wanted in (*ignored, *[number or 1] * corrects):
        if not 1 <= wanted <= len(models):
            raise InputError(
                _("There is no model {number}: the audit finds {count}.", number=wanted, count=len(models))
            )
    named = _areas(space, ranges, {"n": models[(number or 1) - 1].n.area} if corrects else {})
    return named, {models[i - 1].n.area for i in ignored}


def _areas(space: Workspace, ranges: Mapping[str, str], areas: dict[str, Area]) -> dict[str, Area]:
    for role, text in sorted(ranges.items(), key=lambda item: item[0] != "n"):
        sheet, _mark, cells = text.lstrip("=").rpartition("!")
        if sheet and not sheet.startswith("'"):
            text = "'" + sheet.replace("'", "''") + "'!" + cells
        formula = space.parser.parse(f"SUM({text.lstrip('=')})", (areas["n"][0] if "n" in areas else 0, 0, 0))
        if formula.template != f"SUM({SLOT})":
            raise InputError(
                _(
                    "{text} is not a range of this book. Write it as Sheet!B4:G54, or give a defined name. "
                    "The sheets are: {sheets}.",
                    text=ranges[role],
                    sheets=", ".join(space.book.sheets),
                )
            )
        areas[role] = formula.areas[0]
    return areas


def _limits(space: Workspace, checks: Checks) -> list[Finding]:
    """What the audit could not do."""
    models = checks.models
    found = []
    top = (0, 0, 0)
    if not models:
        message = _(
            "No model recognised: no VPA, projection or per-recruit table was found, so no equation was checked. "
            "This is not a pass. If the book holds one, name its ranges with --n, --catch, --f and --m."
        )
        found.append(Finding(top, "warning", "no_model", message))
    if space.book.values_only:
        message = _(
            "The formulas of an .xls file can only be read through LibreOffice, which is absent or failed, so only its "
            "values were audited. "
            "Save it as .xlsx for a full audit."
        )
        found.append(Finding(top, "note", "values_only", message))
    elif typed := [model for model in models if model.typed]:
        message = _("This model has no formulas that the audit can follow, so only its values were audited.")
        found += [Finding(model.n.origin, "note", "values_only", message) for model in typed]
    for model in models:
        if model.step is None:
            message = _(
                "The survivors lose M and then a fishing term of the sheet's own, which the audit cannot "
                "recompute. These cells were only compared with each other."
            )
            found.append(Finding(model.n.origin, "note", "not_checked", message))
        if model.confidence != "firm":
            message = _(
                "This model is only tentatively recognised, so none of its findings counts as an error. If its "
                "roles are right, confirm them with --n; if not, correct them, or dismiss it with --ignore."
            )
            found.append(Finding(model.n.origin, "note", "not_checked", message))
    if checks.rejected:
        message = _(
            "These cells fall like a cohort's numbers, but were not taken for a model: too little confirms it, or "
            "most of them contradict its equations. If they are one, name them with --n."
        )
        cells = tuple(checks.rejected[0].n.positions)
        found.append(Finding(cells[0], "note", "not_a_model", message, cells=cells))
    if space.uncalculated:
        message = _(
            "{count} octocalc formulas were saved without their results, by a program that had no add-in. Use "
            "`octocalc run` on the book, then audit it again.",
            count=len(space.uncalculated),
        )
        found.append(Finding(min(space.uncalculated), "warning", "not_checked", message))
    if ours := space.ours - space.uncalculated:
        message = _(
            "{count} octocalc formulas were not calculated again, so their saved results may be out of date. "
            "`octocalc run` renews them.",
            count=len(ours),
        )
        found.append(Finding(min(ours), "note", "not_checked", message))
    if held := space.held - space.ours:
        message = _(
            "{count} formulas were not checked: they use other files, or arrays, tables or functions that the audit does "
            "not calculate. Their saved values were taken as they are.",
            count=len(held),
        )
        found.append(Finding(min(held), "note", "not_checked", message))
    return found
