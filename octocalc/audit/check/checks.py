"""Runs the checks in order, the surest first, so that each fault is reported once."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from octocalc.audit.check import cells as check_cells
from octocalc.audit.check import inputs as check_inputs
from octocalc.audit.check.confidence import judge
from octocalc.audit.check.findings import Finding
from octocalc.audit.check.laws import Verdict, check_laws
from octocalc.audit.check.patterns import PatternCheck
from octocalc.audit.check.results import ResultCheck
from octocalc.audit.check.solver import Problem, check_solver
from octocalc.audit.check.sums import check_sums
from octocalc.audit.check.twins import Twins, check_tables
from octocalc.audit.check.verdict import Reach, by_cause, earned
from octocalc.audit.read.book import Area, Cell
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels, laws
from octocalc.audit.recognise.find import Finder
from octocalc.audit.recognise.model import Model

_VAGUE = ("wrong_formula", "wrong_value", "unconverged")


class Checks:
    """`models` are those that stood the test of their own equations, the firm ones first."""

    def __init__(self, space: Workspace, named: Mapping[str, Area], dismissed: Collection[Area]) -> None:
        self.space, self.finder, self.verdict = space, Finder(space), Verdict()
        self.models: list[Model] = []
        self.rejected: list[Model] = []
        self._found: list[Finding] = []
        self._compared: set[Cell] = set()
        self._totals: set[Cell] = set()
        for model in self.finder.search(named):
            if model.n.area not in dismissed:
                self._test(model)
        self.models.sort(key=lambda x: (not x.named, x.confidence != "firm", x.step is laws.UNFISHED))
        self.reach = Reach(space, self.models)

    def _test(self, model: Model) -> None:
        own, verdict = Verdict(), self.verdict
        check_laws(self.space, model, own)
        if not judge(self.space, model, own.tallies):
            self.rejected += [model] * (labels.hint(self.space, model.n) == "n")
            return
        if model.c and any(x.relation.role == "c" and x.is_contradicted for x in own.tallies):
            model.derived.append(model.c)  # one fleet's catch, perhaps, or what is left after discards
            model.c, model.relations = None, [x for x in model.relations if x.role != "c"]
        self.models.append(model)
        self._add(model, [check_inputs.trace_to_factor(self.space, model, x) for x in own.findings])
        verdict.obeyed |= own.obeyed
        verdict.inputs |= own.inputs
        verdict.judged |= own.judged
        verdict.inherited += own.inherited

    def _add(self, model: Model, findings: list[Finding]) -> None:
        for finding in findings:
            finding.cures = True
            if model.confidence != "firm" and finding.severity == "error":
                finding.severity = "warning"
            if model.confidence != "firm" and len(finding.cells) > 1:
                finding.fixes = {}  # to rewrite a block takes more than a guess at its role
        self._found += findings

    def _reported(self) -> set[Cell]:
        return {cell for finding in self._found if finding.severity != "note" for cell in finding.cells}

    def findings(self, solved: list[Problem]) -> list[Finding]:
        """All that is wrong, one finding for each cause."""
        self._inputs()
        self._formulas()
        self._values()
        faulty = {cell for x in self._found if x.severity == "error" or x.fixes for cell in x.cells}
        for problem in solved:  # a fault upstream is why its target is missed
            if faulty.isdisjoint({problem.objective, *self.space.upstream([problem.objective])}):
                self._found += filter(None, [check_solver(self.space, problem)])
        known = self._reported()
        self._found = [x for x in self._found if x.severity != "note" or x.cell not in known]
        return by_cause(self.space, self.reach.home, earned(self.reach, self._found))

    def _inputs(self) -> None:
        space = self.space
        in_use = [float(np.nanmedian(x.m.read(space.numbers.get, x.n.shape))) for x in self.models]
        for model in self.models:
            self._add(model, check_inputs.check_m(space, model, self.finder.labelled_m, in_use))
            self._add(model, check_inputs.check_timing(model) + check_inputs.check_multipliers(space, model))
            self._add(
                model, check_inputs.check_catches(space, model) + check_inputs.check_shares(space, model)
            )

    def _formulas(self) -> None:
        space = self.space
        patterns, twins = PatternCheck(space, self.models, self.verdict), Twins(space)
        with space.engine.trying(space.bridges):
            self._found += patterns.findings(self._reported())
        self._found += check_sums(space, self.reach.home, self._reported())
        filled = set.union(*patterns.regular.values())
        results = ResultCheck(space, self.reach, filled, self.verdict.inputs)
        self._found += results.findings(self._reported())
        self._found += twins.findings(self.reach.inputs, self._reported())
        self._found += check_tables(space, filled | self.reach.home.keys(), self._reported())
        self._compared, self._totals = filled | twins.agreed, results.totals

    def _values(self) -> None:
        space, found, known = self.space, self._found, self._reported()
        found += [x for x in check_cells.check_text(space, self.reach.home) if x.cell not in known]
        found += check_cells.check_errors(space, self.reach.home, found)
        known, at = self._reported(), {x.cell: x for x in found if x.severity != "note"}
        for finding in self.verdict.inherited:
            sources = space.upstream([finding.cell], 3)
            for root in (
                at[cell] for cell in sources & at.keys() if at[cell].fixes and cell not in self.reach.home
            ):
                if root.kind != "wrong_formula":  # a slip in the workings, which breaks the model's equation
                    root.severity, root.cures = "error", True
            if not known & sources and finding.cell not in space.unknown:
                found.append(finding)
        stale = [x for x in check_cells.check_stale(space) if x.cell not in known]
        found += stale
        if iteration := [] if any(len(x.cells) > 1 for x in stale) else check_cells.check_iteration(space):
            # Within an unfinished iteration no cell obeys its law.
            found[:] = [x for x in found if x.cell not in space.engine.circular or x.kind not in _VAGUE]
            found += [x for x in iteration if not self._reported() & space.looped]

    def coverage(self) -> dict[str, int]:
        """How many formulas had each kind of check, the strongest first. Call it after `findings`."""
        unknown = {cell for x in self._found if x.kind == "not_checked" for cell in x.cells}
        left, counts = self.space.formulas.keys() - self.space.held, {}
        kinds = {
            "equation": self.verdict.judged - unknown,
            "total": self._totals,
            "neighbours": self._compared,
        }
        for kind, cells in kinds.items():
            counts[kind], left = len(left & cells), left - cells
        return counts | {
            "not_checked": len(self.space.formulas) + len(self.space.book.spills) - sum(counts.values())
        }
