"""Checks each cell of a model against its law, and says how the cells that break it went wrong."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from octocalc.audit.check.findings import Finding, Severity, advice, combined
from octocalc.audit.check.neighbours import departure, expected
from octocalc.audit.read.book import Cell, CellError
from octocalc.audit.read.engine import Content, differ
from octocalc.audit.read.formulas import Formula, literals
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import laws
from octocalc.audit.recognise.grids import Position
from octocalc.audit.recognise.laws import Data, fits
from octocalc.audit.recognise.model import Model, Relation
from octocalc.audit.recognise.relations import starts, unfished_tail
from octocalc.messages import _, joined
from octocalc.numerics.equations import Array

_SOLVER_SLACK = 1e-3  # relative: Solver and Goal Seek stop about here
_MOST_TRACED = 60  # in a table of values


@dataclass
class Verdict:
    """What the laws said of a book's cells."""

    findings: list[Finding] = field(default_factory=list)
    obeyed: set[Cell] = field(default_factory=set)
    inputs: set[Cell] = field(default_factory=set)  # assumptions, which may rightly be typed
    inherited: list[Finding] = field(default_factory=list)  # faults only if nothing upstream explains them


def observed(relation: Relation, model: Model, d: Data, space: Workspace) -> Array:
    """What the relation's cells hold in `d`."""
    if relation.role == "total":
        return relation.observed if d.total is None else d.total
    return getattr(d, relation.role)


def broken(relation: Relation, d: Data, values: Array) -> tuple[np.ndarray, np.ndarray]:
    """The cells that break the law, and those that obey it. It says nothing of the others."""
    if relation.solved:
        d = d.but(slack=max(d.slack, _SOLVER_SLACK))
    rounding = d.rounding.get("n" if relation.role == "later" else relation.role, 0.0)
    if relation.role == "later" and isinstance(rounding, np.ndarray):
        rounding = laws.ahead(rounding, d.lag, 1)
    good = fits(relation.law, d, values, rounding)
    for law in relation.others:
        good |= fits(law, d, values, rounding)
    return relation.mask & ~good & np.isfinite(relation.law.value(d)), relation.mask & good


def check_laws(space: Workspace, model: Model, verdict: Verdict) -> None:
    """Add one model's findings."""
    d = model.data(space.numbers.get)
    if model.c and not model.typed and model.form == "catch":
        d = d.but(c=np.nan_to_num(d.c))  # as formulas read a blank
    exempt = _assumed(space, model, d)
    verdict.inputs.update(
        model.f.block.cell(t, a) for t, a in np.argwhere(exempt).tolist() if model.f and model.f.block
    )
    faults = []
    for relation in model.relations:
        bad, good = broken(relation, d, observed(relation, model, d, space))
        if model.form != "forward":
            excused = exempt & (relation.role == "f" or _starts_here(model, d))
            bad &= ~excused
            if relation.role == "n":
                verdict.obeyed.update(relation.grid.cell(t, a) for t, a in np.argwhere(excused).tolist())
        verdict.obeyed.update(relation.grid.cell(t, a) for t, a in np.argwhere(good).tolist())
        faults.append((relation, bad, good))
    if model.typed:
        _trace_values(space, model, d, faults)
    _keep_latest_of_cohort(model, faults)
    for relation, bad, good in faults:
        if bad.any():
            _Diagnosis(space, model, relation, d, good, verdict).report(bad)


def _assumed(space: Workspace, model: Model, d: Data) -> np.ndarray:
    """The cells whose F is an assumption: at the edges, and before a closure that ends the cohort's catches."""
    if model.form == "forward":
        return np.zeros(d.n.shape, dtype=bool)
    stepped = next(r.mask for r in model.relations if r.role == "n" and not r.optional)
    return ~stepped | (unfished_tail(d) if model.c else False)


def _starts_here(model: Model, d: Data) -> np.ndarray:
    """Where N comes from a terminal F, or is carried forward through a closure from a cell that does."""
    rounding = d.rounding.get("n", 0.0)
    started = [fits(law, d, d.n, rounding) for law in starts(model.step, model.harvest)]
    carried = [fits(law, d, d.n, rounding) & (d.c == 0) for law in (laws.SURVIVED, laws.CARRIED)]
    return np.any(started + carried, axis=0)


Faults = list[tuple[Relation, np.ndarray, np.ndarray]]


def _keep_latest_of_cohort(model: Model, faults: Faults) -> None:
    """A solved F was right for the survivors that it was solved with: only a cohort's last fault is a root."""
    for relation, bad, _good in faults:
        if relation.solved:
            in_n = np.any([other for r, other, _ in faults if r is not relation], axis=0)
            after = np.zeros(bad.shape, dtype=bool)
            for a in range(bad.shape[1] - 2, -1, -1):
                after[:, a] = laws.ahead((after | bad | in_n)[:, a : a + 2] * 1.0, model.lag, 1)[:, 0] == 1
            bad &= ~after & ~in_n


def _trace_values(space: Workspace, model: Model, d: Data, faults: Faults) -> None:
    """Among values, a number changed afterwards also puts its neighbours in the wrong. Keep the one that
    clears the most when it is put right."""

    def still_bad(data: Data) -> list[np.ndarray]:
        return [bad & broken(r, data, observed(r, model, data, space))[0] for r, bad, _ in faults]

    left = [bad.copy() for _, bad, _ in faults]
    roots = [np.zeros_like(bad) for bad in left]
    if sum(bad.sum() for bad in left) > min(4 * _MOST_TRACED, 0.3 * d.n.size + 3):
        return
    for _round in range(_MOST_TRACED):
        places = np.argwhere(np.any(left, axis=0)).tolist()
        if not places:
            break
        t, a = (min if model.form == "forward" else max)(places, key=sum)
        trials = []
        for i, (relation, _bad, _good) in enumerate(faults):
            if left[i][t, a] and (relation.role != "total" or d.total is not None):
                name, at = ("n", (t + d.lag, a + 1)) if relation.role == "later" else (relation.role, (t, a))
                values = np.array(getattr(d, name))
                values[at] = relation.law.value(d)[t, a]
                trial = d.but(**{name: values})
                trials.append(
                    (sum((x & y).sum() for x, y in zip(still_bad(trial), left, strict=True)), i, trial)
                )
        i = next(i for i, bad in enumerate(left) if bad[t, a])
        if trials:
            _count, i, trial = min(trials, key=lambda x: x[:2])
            left = [x & y for x, y in zip(still_bad(trial), left, strict=True)]
        left[i][t, a], roots[i][t, a] = False, True
    for (_relation, bad, _good), root, rest in zip(faults, roots, left, strict=True):
        bad[:] = root | rest


class _Diagnosis:
    """Why the cells of one relation break it."""

    def __init__(
        self, space: Workspace, model: Model, relation: Relation, d: Data, good: np.ndarray, verdict: Verdict
    ) -> None:
        self.space, self.model, self.relation, self.d, self.verdict = space, model, relation, d, verdict
        self.values, self.right = observed(relation, model, d, space), relation.law.value(d)
        self.good = {relation.grid.cell(t, a) for t, a in np.argwhere(good).tolist()}
        self.usual = {space.formulas[cell].template for cell in self.good if cell in space.formulas}
        self.m_cells = m_cells(space, model)
        self.calculated = bool(relation.grid.where(space.formulas.__contains__)[relation.mask].mean() > 0.5)

    def report(self, bad: np.ndarray) -> None:
        """Add a finding for each fault: one for all the cells, where most of the block has it."""
        space, relation = self.space, self.relation
        groups: dict[str, list[Position]] = defaultdict(list)
        for t, a in np.argwhere(bad).tolist():
            formula = space.formulas.get(relation.grid.cell(t, a))
            groups[formula.template if formula else ""].append((t, a))
        widespread = bad.sum() > max(len(self.good), 2)
        by_kind = defaultdict(list)
        for template, places in groups.items():
            together = (template and template not in self.usual) or widespread or len(places) > 40
            for part in [places] if together else [[at] for at in places]:
                cause = self._miswritten(part)
                for at in part:
                    if finding := self._finding(at, cause, widespread):
                        by_kind[finding.kind, finding.severity].append(finding)
        for alike in by_kind.values():
            self.verdict.findings += [combined(alike)] if widespread else alike

    def _miswritten(self, places: list[Position]) -> tuple[str, float] | None:
        """The commonest slip that gives these cells' values."""
        formula = self.space.formulas.get(self.relation.grid.cell(*places[0]))
        if self.relation.solved or (not formula and self.calculated):
            return None
        index = tuple(np.transpose(places))
        numbers = list(literals(formula.template)) if formula else []
        if formula:
            known = {
                cell for _, grid in self.model.blocks for cell in formula.cells if cell in grid.positions
            }
            numbers += [self.space.numbers.get(cell, 0) for cell in formula.cells if cell not in known]
        elif len(places) > 3:  # the multiplier or the M that the values imply
            ratio = (self.values / self.right)[index]
            numbers = [
                float(np.median(ratio)),
                float(np.median((self.d.m + self.right - self.values)[index])),
            ]
        rounding = self.d.rounding.get(self.relation.role, 0.0)
        for law in (self.relation.law, *self.relation.others[:3]):
            for kind, x, wrong in laws.miswritten(
                law, self.d, tuple({x for x in numbers if x not in (0, 1)})
            ):
                if fits(wrong, self.d, self.values, rounding)[index].mean() > 0.6:
                    return kind, x
        return None

    def _finding(self, at: Position, cause: tuple[str, float] | None, widespread: bool) -> Finding | None:
        space, relation = self.space, self.relation
        cell = relation.grid.cell(*at)
        formula = space.formulas.get(cell)
        usual = expected(space, cell, self.good.__contains__) if self.calculated and not widespread else []
        fix: Content = usual[0].formula if usual else None
        if not fix or (not usual[0].flanked and len(usual[0].witnesses) < 3):
            fix = self.model.formula(relation.law, *at) or fix
        if relation.solved or not self.calculated or fix is None:
            fix = float(self.right[at])
        kind = self._kind(cell, formula, usual[0].formula if usual else None, cause, widespread)
        severity: Severity = "error"
        if relation.optional and widespread and not cause and not self._drifts(cell):
            if not self.calculated or not formula or formula.template in self._step_templates():
                return None  # typed survivors, or a cohort that goes on in another block
            message = _("These cells follow a rule that the audit does not know, so they were not checked.")
            return Finding(cell, "note", "not_checked", message)
        if kind == "missing_formula" and (abs(self.right[at]) < 1e-9 or not self.calculated):
            return None
        if kind == "wrong_value" and (widespread or abs(self.values[at] / self.right[at] - 1) < 2e-3):
            severity = "warning"
        if kind == "wrong_formula" and widespread:  # it may be a method that we do not know
            severity = "warning"
        finding = Finding(cell, severity, kind, self._message(kind, at, cause), {cell: fix})
        if formula and formula.template in self.usual and not widespread and not usual:
            usual = expected(space, cell)
        if formula and any(formula.same(x.formula) for x in usual) and not relation.solved:
            if cell in space.engine.circular:
                return None  # the iteration is checked by itself
            self.verdict.inherited.append(finding)
            return None
        if cell in space.unknown and formula and (kind == "wrong_formula" or formula.same(fix)):  # type: ignore[arg-type]
            return None  # its error comes from elsewhere
        return finding

    def _step_templates(self) -> set[str]:
        first = self.space.formulas.get(self.model.n.origin)
        return {first.template} if first else set()

    def _drifts(self, cell: Cell) -> bool:
        """Whether a formula reads an empty cell."""
        formula = self.space.formulas.get(cell)
        return bool(formula and any(source not in self.space.shown for source in formula.cells))

    def _kind(
        self,
        cell: Cell,
        formula: Formula | None,
        usual: Formula | None,
        cause: tuple[str, float] | None,
        widespread: bool,
    ) -> str:
        if not formula:
            if isinstance(self.space.shown.get(cell), CellError):
                return "error_cell"
            if cell not in self.space.numbers:
                return "missing_formula"
            if self.relation.solved:
                return "unconverged"
            return "typed_value" if self.calculated else cause[0] if cause else "wrong_value"
        slip = departure(formula, usual, self.m_cells) if usual and not formula.same(usual) else None
        if slip == "drifted_reference" and cause and cause[0] == "m_time_unit":
            return cause[0]
        if slip or "#" in formula.template:
            return slip or "error_cell"
        if self.relation.solved:
            return "unconverged"
        if self._drifts(cell) or (formula.template in self.usual and not cause):
            return "drifted_reference"
        if cause:
            return cause[0]
        right = self.model.formula(self.relation.law, *self.relation.grid.positions[cell])
        blocks = {c for c in (right.cells if right else ()) if c not in self.m_cells}
        strays = [
            c
            for c in formula.cells
            if c not in blocks and any(c in g.positions for _, g in self.model.blocks if g.is_full)
        ]
        return "drifted_reference" if strays and blocks - set(formula.cells) else "wrong_formula"

    def _message(self, kind: str, at: Position, cause: tuple[str, float] | None) -> str:
        parts = [advice(kind)]
        if cause and cause[0] == kind == "leftover_multiplier":
            parts.append(_("The multiplier is {x:.6g}.", x=cause[1]))
        elif cause and cause[0] == kind == "m_inconsistent":
            parts.append(_("It uses {x:.6g} for {m:.6g}.", x=cause[1], m=self.d.m[at]))
        elif kind == "wrong_sign" and self.relation.law is laws.POPE:
            parts.append(
                _("Pope's equation is N = survivors × exp(M) + catch × exp(M/2); some papers misprint it.")
            )
        cell = self.relation.grid.cell(*at)
        if not differ(self.space.shown.get(cell), float(self.values[at]), 1e-6):
            here, right = self.values[at], self.right[at]
            parts.append(
                _("The cell holds {here:.6g}; the equation gives {right:.6g}.", here=here, right=right)
            )
        return joined(parts)


def m_cells(space: Workspace, model: Model) -> set[Cell]:
    """M's cells, and the single cells calculated from nothing else, such as exp(-M)."""
    cells = {cell for grid in model.m.grids for cell in grid.positions}
    if len(cells) < 300:
        near = {r for cell in cells for r in space.readers.get(cell, ())}
        cells |= {reader for reader in near if cells.issuperset(space.formulas[reader].cells)}
    return cells
