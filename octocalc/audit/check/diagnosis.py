"""Says how the cells that break a law went wrong, and how sure that is."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cached_property

import numpy as np

from octocalc.audit.check.findings import Finding, Severity, advice, combined
from octocalc.audit.check.neighbours import departure, expected
from octocalc.audit.check.results import is_customary, is_unit
from octocalc.audit.check.solver import settings
from octocalc.audit.read.book import Cell, CellError
from octocalc.audit.read.engine import Content, differ
from octocalc.audit.read.formulas import Formula, literals
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import laws
from octocalc.audit.recognise.grids import Position
from octocalc.audit.recognise.laws import Data, fits
from octocalc.audit.recognise.model import Model, Relation
from octocalc.messages import _, joined
from octocalc.numerics.equations import Array

_DOUBLES = re.compile(r"(?<![\d./])2\*|\*2(?![\d.])")


class Diagnosis:
    """Why the cells of one relation break it. `contrary` counts those that no slip accounts for."""

    def __init__(
        self,
        space: Workspace,
        model: Model,
        relation: Relation,
        d: Data,
        values: Array,
        good: np.ndarray,
        bad: np.ndarray,
    ) -> None:
        self.space, self.model, self.relation, self.d, self.bad = space, model, relation, d, bad
        self.values, self.right = values, relation.law.value(d)
        self.inherited: list[Finding] = []
        self.contrary = 0
        self.good = {relation.grid.cell(t, a) for t, a in np.argwhere(good).tolist()}
        self.usual = {space.formulas[cell].template for cell in self.good if cell in space.formulas}
        self.m_cells = m_cells(space, model)
        self.calculated = bool(relation.grid.where(space.formulas.__contains__)[relation.mask].mean() > 0.5)
        self.widespread = bool(bad.sum() > max(len(self.good), 2))

    def findings(self) -> list[Finding]:
        """One for each fault: one for all the cells, where most of the block has it."""
        space, relation, bad, widespread = self.space, self.relation, self.bad, self.widespread
        groups: dict[str, list[Position]] = defaultdict(list)
        for t, a in np.argwhere(bad).tolist():
            formula = space.formulas.get(relation.grid.cell(t, a))
            groups[formula.template if formula else ""].append((t, a))
        by_kind = defaultdict(list)
        for template, places in groups.items():
            together = (template and template not in self.usual) or widespread or len(places) > 40
            for part in [places] if together else [[at] for at in places]:
                cause = self._miswritten(part)
                for at in part:
                    if finding := self._finding(at, cause, widespread):
                        by_kind[finding.kind, finding.severity].append(self._doubted(finding, at, cause))
        return [x for alike in by_kind.values() for x in ([combined(alike)] if widespread else alike)]

    def _doubted(self, finding: Finding, at: Position, cause: tuple[str, float] | None) -> Finding:
        """The finding, made milder where the formula may be a choice of the author's and not a slip."""
        formula, kind = self.space.formulas.get(finding.cell), finding.kind
        if finding.severity == "note":
            return finding
        factor = None
        if kind == "leftover_multiplier" and formula:
            extra = set(literals(formula.template)).difference(*map(literals, self.usual))
            factor = cause[1] if cause and cause[0] == kind else min(extra, default=None)
        vague = self.widespread and kind == "drifted_reference" and formula and formula.template in self.usual
        own_term = bool(
            formula
            and (vague or kind in ("wrong_formula", "leftover_multiplier"))
            and self._own_term(formula)
        )
        astray = kind == "drifted_reference" and not self.model.lag  # a whole line that reads elsewhere
        if self.widespread and (own_term or astray or kind in ("wrong_formula", "wrong_value")):
            self.contrary += 1
            message = _(
                "These cells do not follow the usual equation, and no common slip accounts for it. They may "
                "hold a term of the sheet's own: check them by eye."
            )
            return Finding(
                finding.cell, "note" if own_term else "warning", "not_checked" if own_term else kind, message
            )
        if self.widespread and factor and is_unit(factor):
            message = _("These cells are in another unit: they hold a factor of {x:g}.", x=factor)
            return Finding(finding.cell, "note", kind, message)
        doubles = bool(formula and _DOUBLES.search(formula.template))
        share = factor and factor != 12 and is_customary(factor) and not doubles  # such as half a year
        if own_term or share or self._has_own_rule(at, kind):
            message = joined([finding.message, _("It may be meant, so no correction is offered.")])
            return Finding(finding.cell, "warning", kind, message)
        return finding

    def _has_own_rule(self, at: Position, kind: str) -> bool:
        """Whether the cell is where authors do depart from the equation: an edge, a whole age or a whole period."""
        (t, a), mask, model = at, self.relation.mask, self.model
        if kind == "wrong_value":  # among values, many misfits are more likely another method
            return bool(self.bad.sum() > max(2, 0.05 * mask.sum()))
        if self.widespread or kind not in ("wrong_formula", "typed_value"):
            return False
        recruits = model.lag and model.form != "forward" and at == (mask.shape[0] - 1, 0)  # often a mean
        period = model.lag and mask[t].sum() > 1 and self.bad[t, mask[t]].all()
        age = self.bad[mask[:, a], a].all() and (model.lag or a == 0)
        return bool(recruits or period or (kind == "wrong_formula" and (age or self.relation.optional)))

    def _own_term(self, formula: Formula) -> bool:
        """Whether the formula reads a number that is not the model's, nor calculated from the model's alone."""

        def is_own(cell: Cell) -> bool:
            sources = self.space.formulas[cell].cells if cell in self.space.formulas else []
            return cell not in self._known and not (sources and self._known.issuperset(sources))

        return any(cell in self.space.numbers and is_own(cell) for cell in formula.cells)

    @cached_property
    def _known(self) -> set[Cell]:
        """The blocks of the equations, and the assumptions that F links to."""
        model = self.model
        grids = [grid for role, grid in model.blocks if (role, grid) not in model.extras]
        cells = {
            cell
            for grid in (*grids, *(model.landed.grids if model.landed else ()))
            for cell in grid.positions
        }
        return cells | self.m_cells | {self.space.source(cell) for cell in cells}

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
        if relation.optional and widespread and not (cause and formula) and not self._drifts(cell):
            if not self.calculated or not formula or formula.template in self._step_templates():
                return None  # typed survivors, or a cohort that goes on in another block
            message = _("These cells follow a rule that the audit does not know, so they were not checked.")
            return Finding(cell, "note", "not_checked", message)
        if kind == "missing_formula" and (abs(self.right[at]) < 1e-9 or not self.calculated):
            return None
        if kind == "wrong_value" and abs(self.values[at] / self.right[at] - 1) < 2e-3:
            severity = "warning"
        finding = Finding(cell, severity, kind, self._message(kind, at, cause), {cell: fix})
        if formula and formula.template in self.usual and not widespread and not usual:
            usual = expected(space, cell)
        if formula and any(formula.same(x.formula) for x in usual) and not relation.solved:
            if cell in space.engine.circular:
                return None  # the iteration is checked by itself
            if all(
                self._own_term(space.formulas[c])
                for c in list(self.good & space.formulas.keys())[:5] or [cell]
            ):
                return None  # all hold a term of the sheet's own, which is neutral in those that obey
            self.inherited.append(self._inherited(finding, at))
            return None
        if cell in space.unknown and formula and (kind == "wrong_formula" or formula.same(fix)):  # type: ignore[arg-type]
            return None  # its error comes from elsewhere
        return finding

    def _inherited(self, finding: Finding, at: Position) -> Finding:
        """The formula is written as those that obey, so nothing in it has drifted, and nothing is to be corrected."""
        changing = settings(self.space)[1] & self.space.upstream([finding.cell], 3)
        values = _(
            "The cell holds {here:.6g}; the equation gives {right:.6g}.",
            here=self.values[at],
            right=self.right[at],
        )
        if changing:
            message = _("The equation holds here only once Solver has met its target. Run Solver again.")
            return Finding(finding.cell, "warning", "unconverged", joined([message, values]))
        message = _("The formula is like its neighbours, but one of the cells that it reads is out of line.")
        return Finding(finding.cell, "warning", "wrong_value", joined([message, values]))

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
        right = self.model.formula(self.relation.law, *self.relation.grid.positions[cell])
        in_place = right is not None and set(right.cells) == set(formula.cells)
        if not in_place and (self._drifts(cell) or (formula.template in self.usual and not cause)):
            return "drifted_reference"
        if cause:
            return cause[0]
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
