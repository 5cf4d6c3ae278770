"""The audit from end to end: read, find the models, check, and size what was found."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from octocalc.audit.check import cells as check_cells
from octocalc.audit.check import inputs as check_inputs
from octocalc.audit.check.effects import Outcome, measure
from octocalc.audit.check.findings import SEVERITIES, Finding, merged
from octocalc.audit.check.laws import Verdict, check_laws
from octocalc.audit.check.patterns import PatternCheck
from octocalc.audit.check.solver import Problem, check_solver, problems
from octocalc.audit.check.sums import check_sums
from octocalc.audit.read.book import Area, Book
from octocalc.audit.read.files import read_book
from octocalc.audit.read.formulas import SLOT
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.find import Finder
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


def audit_file(path: Path, ranges: Mapping[str, str] | None = None) -> Audit:
    """`ranges` names blocks that the audit does not find alone, such as {"n": "VPA!C14:L20"}."""
    return audit_book(read_book(path), path.name, ranges)


def audit_book(book: Book, name: str, ranges: Mapping[str, str] | None = None) -> Audit:
    """The audit of a book that has been read."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # NaN stands for a cell with no number
        space = Workspace(book)
        finder = Finder(space)
        models = finder.search(_areas(space, ranges or {}))
        solved = problems(space)
        findings = _check(space, models, finder, solved)
        findings.sort(key=lambda x: (SEVERITIES.index(x.severity), x.cell))
        outcomes = measure(space, models, findings, solved)
    findings.sort(key=lambda x: (SEVERITIES.index(x.severity), -x.size))
    return Audit(name, space, models, findings + _limits(space, models), outcomes)


def _areas(space: Workspace, ranges: Mapping[str, str]) -> dict[str, Area]:
    if ranges and "n" not in ranges:
        raise InputError(_("Name the range of N as well: the other ranges are laid over it."))
    areas: dict[str, Area] = {}
    for role, text in ranges.items():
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


def _check(space: Workspace, models: list[Model], finder: Finder, solved: list[Problem]) -> list[Finding]:
    verdict = Verdict()
    findings: list[Finding] = []
    in_use = [float(np.nanmedian(model.m.read(space.numbers.get, model.n.shape))) for model in models]
    for model in models:
        verdict.findings = []
        check_laws(space, model, verdict)
        findings += [check_inputs.trace_to_factor(space, model, finding) for finding in verdict.findings]
        findings += check_inputs.check_m(space, model, finder.labelled_m, in_use)
        findings += check_inputs.check_timing(model)
        findings += check_inputs.check_multipliers(space, model) + check_inputs.check_catches(space, model)

    def reported() -> set[tuple[int, int, int]]:
        return {cell for finding in findings if finding.severity != "note" for cell in finding.cells}

    patterns = PatternCheck(space, models, verdict)
    with space.engine.trying(space.bridges):
        findings += patterns.findings(reported())
    findings += check_sums(space, patterns.home, reported())
    known = reported()
    findings += [x for x in check_cells.check_text(space, patterns.home) if x.cell not in known]
    findings += check_cells.check_errors(space, patterns.home, findings)
    known = reported()
    for finding in verdict.inherited:
        if not known & space.upstream([finding.cell], 3) and finding.cell not in space.unknown:
            finding.severity = "warning"  # its formula is the same as those that obey the law
            findings.append(finding)
    stale = [x for x in check_cells.check_stale(space) if x.cell not in known]
    findings += stale
    iteration = [] if any(len(x.cells) > 1 for x in stale) else check_cells.check_iteration(space)
    if iteration:  # within an unfinished iteration no cell obeys its law
        findings = [x for x in findings if x.cell not in space.engine.circular or x.kind not in _VAGUE]
        findings += [x for x in iteration if not reported() & space.looped]
    faulty = {cell for x in findings if x.severity == "error" for cell in x.cells}
    for problem in solved:
        if not faulty & space.upstream([problem.objective], 50) and (
            unsolved := check_solver(space, problem)
        ):
            findings.append(unsolved)
    return merged(findings)


_VAGUE = ("wrong_formula", "wrong_value", "unconverged")


def _limits(space: Workspace, models: list[Model]) -> list[Finding]:
    """What the audit could not do."""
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
    if space.held:
        message = _(
            "{count} formulas use other files, tables or functions that the audit does not calculate. Their saved "
            "values were taken as they are.",
            count=len(space.held),
        )
        found.append(Finding(min(space.held), "note", "not_checked", message))
    return found
