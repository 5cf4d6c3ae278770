"""What the audit reports."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from octocalc.audit.read.book import Cell
from octocalc.audit.read.engine import Content
from octocalc.audit.recognise.grids import clusters
from octocalc.messages import _

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


@dataclass(frozen=True)
class Change:
    """A result with the fault and without it. None stands for an error value, or no result."""

    before: float | None
    after: float | None

    @property
    def percent(self) -> float | None:
        """How far off the faulty result is, against the corrected one."""
        if self.before is None or not self.after:
            return 0.0 if self.before == self.after else None
        return 100 * (self.before - self.after) / abs(self.after)


@dataclass
class Finding:
    """One fault. `cell` is its root; `cells` are all the cells that have it, and `fixes` put them right."""

    cell: Cell
    severity: Severity
    kind: str
    message: str
    fixes: dict[Cell, Content] = field(default_factory=dict)
    cells: tuple[Cell, ...] = ()
    effect: dict[str, Change] = field(default_factory=dict)
    size: float = 0.0  # the largest change, in percent, that it makes to a result of any period
    cures: bool = False  # it lies outside the model's blocks, but is why cells of theirs break their equation

    def __post_init__(self) -> None:
        self.cells = self.cells or (self.cell,)

    @property
    def is_placed(self) -> bool:
        """Whether it is about its cell, and not about the whole book."""
        return self.kind not in ("no_model", "values_only")


def combined(findings: list[Finding]) -> Finding:
    """Findings of one kind as one, at the first."""
    first = min(findings, key=lambda x: (SEVERITIES.index(x.severity), x.cell))
    fixes = {cell: fix for finding in findings for cell, fix in finding.fixes.items()}
    cells = tuple(sorted({cell for finding in findings for cell in finding.cells}))
    return Finding(first.cell, first.severity, first.kind, first.message, fixes, cells, cures=first.cures)


def merged(findings: list[Finding]) -> list[Finding]:
    """Findings of one kind in cells that touch are one fault, filled along."""
    result = []
    for key in dict.fromkeys((x.kind, x.severity) for x in findings):
        alike = [x for x in findings if (x.kind, x.severity) == key]
        owner = {cell: i for i, finding in enumerate(alike) for cell in finding.cells}
        done: set[int] = set()
        for group in clusters(owner):
            if members := {owner[cell] for cell in group} - done:
                result.append(combined([alike[i] for i in members]))
                done |= members
    return result


def kind_name(kind: str) -> str:
    """A kind of finding in words."""
    return {
        "typed_value": _("Typed value among formulas"),
        "drifted_reference": _("Reference that drifted"),
        "wrong_sign": _("Wrong sign"),
        "m_missing": _("M missing"),
        "m_inconsistent": _("M inconsistent"),
        "m_time_unit": _("M in the wrong time unit"),
        "short_sum": _("Sum that stops short"),
        "leftover_multiplier": _("Leftover multiplier"),
        "number_as_text": _("Number stored as text"),
        "error_cell": _("Error cell"),
        "stale_value": _("Stale saved value"),
        "unconverged": _("Not converged"),
        "harvest_rate_as_f": _("Harvest rate taken for F"),
        "wrong_logarithm": _("LOG in place of LN"),
        "mixed_timing": _("Two timings of the catch"),
        "wrong_formula": _("Formula unlike the model"),
        "wrong_value": _("Value unlike the model"),
        "missing_formula": _("Formula missing"),
        "hidden_constant": _("Constant hidden in a formula"),
        "suspect_input": _("Suspect input"),
        "not_checked": _("Not checked"),
        "not_a_model": _("Not taken for a model"),
        "no_model": _("No model recognised"),
        "values_only": _("Values only"),
    }[kind]


def advice(kind: str) -> str:
    """What a fault of this kind in a model's formula is, for the kinds that need no more detail."""
    return {
        "typed_value": _("A number was typed over the formula, so this cell no longer follows its inputs."),
        "drifted_reference": _("A reference points to the wrong cell."),
        "wrong_sign": _("A sign in the equation is wrong."),
        "m_missing": _("Natural mortality is left out of the equation."),
        "m_inconsistent": _("This formula uses another M than the rest of the model."),
        "m_time_unit": _("M is 12 times too large or too small here: a yearly and a monthly rate are mixed."),
        "short_sum": _("The range stops short of the one that its neighbours cover."),
        "leftover_multiplier": _("The formula holds a multiplier that the equation does not have."),
        "error_cell": _("The formula gives an error, which passes to every cell that reads it."),
        "unconverged": _("This F does not solve the catch equation: run Solver or the iteration again."),
        "harvest_rate_as_f": _(
            "A harvest rate (catch / N) is taken for F. It is always below the instantaneous rate F."
        ),
        "wrong_logarithm": _("LOG is the logarithm to base 10. The equation needs LN."),
        "wrong_formula": _("The formula is not the equation that the rest of the model follows."),
        "wrong_value": _(
            "The value does not follow from the cells around it: a typed number, a wrong formula, or a "
            "catch or M that was changed afterwards."
        ),
        "missing_formula": _("The cell is empty or holds text, where its neighbours have a formula."),
    }[kind]


def severity_name(severity: Severity) -> str:
    """A severity in words."""
    return {"error": _("Error"), "warning": _("Warning"), "note": _("Note")}[severity]


def quantity_name(quantity: str) -> str:
    """A result that faults are measured by, in words."""
    return {
        "recruits": _("Recruits"),
        "biomass": _("Biomass"),
        "f": _("Mean F"),
        "yield": _("Yield"),
        "cell": _("The cell itself"),
    }[quantity]
