"""Finds the cells that break the pattern of the formulas around them, in the model or anywhere else."""

from __future__ import annotations

import re

from octocalc.audit.check.findings import Finding, Severity, advice
from octocalc.audit.check.laws import Verdict, m_cells
from octocalc.audit.check.neighbours import Expected, departure, expected, regular
from octocalc.audit.check.solver import settings
from octocalc.audit.check.verdict import Reach
from octocalc.audit.read.book import Cell, CellError, cells_of
from octocalc.audit.read.engine import differ
from octocalc.audit.read.formulas import SLOT, Formula, difference, is_opaque
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import DOWN, RIGHT, Step, beside
from octocalc.audit.recognise.model import Model
from octocalc.messages import _, joined

_INTERVALS = (2, 3, 4, 12)


class PatternCheck:
    """A model's blocks tell which cells are alike; elsewhere only strong agreement of neighbours counts."""

    def __init__(self, space: Workspace, models: list[Model], verdict: Verdict) -> None:
        self.space, self.verdict = space, verdict
        self.regular = {step: regular(space, step) for step in (DOWN, RIGHT)}
        self.m_cells = {cell for model in models for cell in m_cells(space, model)}
        self.home = Reach(space, models).home
        self.part: dict[Cell, object] = dict(
            self.home
        )  # cells are compared within a part: a block's body, or one edge
        self.objectives, self.solved = settings(space)
        self.calculated: set[Cell] = set()  # the blocks that the equations give
        self.assumed: set[Cell] = set()  # those that they are given, which may be overridden at an age
        self.closable: set[Cell] = set()  # rates that a closure may rightly set to 0
        for model in models:
            self._divide(model)

    def _divide(self, model: Model) -> None:
        periods, ages = model.n.shape
        for role, grid in model.blocks:
            given = role not in (
                "n",
                "z",
                "biomass",
                "yield",
                *(("catch",) if model.form == "forward" else ("f", "u")),
            )
            (self.assumed if given else self.calculated).update(grid.positions)
        if model.form == "forward":
            for cell, (t, a) in model.n.positions.items():
                if a == 0 or t < model.lag:
                    self.verdict.inputs.add(cell)
                    self.part[cell] = (model.n, a == 0, t < model.lag)
            self.closable.update(c for grid in (model.f.grids if model.f else ()) for c in grid.positions)
        elif model.f and (f := model.f.block):
            for cell, (t, a) in f.positions.items():
                if cell in self.verdict.inputs:
                    self.part[cell] = (
                        f,
                        t == periods - 1,
                        max(a, ages - 3) if t < periods - 1 else a == ages - 1,
                    )
        for relation in model.relations:
            if relation.optional:
                self.part.update(
                    {c: id(relation) for c, at in relation.grid.positions.items() if relation.mask[at]}
                )

    def findings(self, reported: set[Cell]) -> list[Finding]:
        """What the neighbours say of the cells that are not yet `reported`."""
        space, both = self.space, self.regular[DOWN] & self.regular[RIGHT]
        suspects = {cell for cell in space.formulas if cell not in both}
        for step, cells in self.regular.items():
            ends = {
                near for c in cells for k in (-1, 1) if (near := beside(c, step, k)) not in space.formulas
            }
            suspects |= {cell for cell in ends if min(cell) >= 0}
        suspects |= {cell for cell in self.home if cell not in space.formulas and self._among_formulas(cell)}
        odd = {
            c: x for c in sorted(suspects - reported - space.book.filled) if (x := self._broken_pattern(c))
        }
        suspect = reported | {cell for cell, usual in odd.items() if usual.flanked}
        odd = {c: x for c, x in odd.items() if x.flanked or len(set(x.witnesses) - suspect) > 1}
        values = space.engine.evaluate([usual.formula for usual in odd.values()])
        found = (
            self._finding(cell, usual, value)
            for (cell, usual), value in zip(odd.items(), values, strict=True)
        )
        return [finding for finding in found if finding]

    def _among_formulas(self, cell: Cell) -> bool:
        return any(beside(cell, step, k) in self.space.formulas for step in (DOWN, RIGHT) for k in (-1, 1))

    def _broken_pattern(self, cell: Cell) -> Expected | None:
        space, part = self.space, self.part.get(cell)
        formula = space.formulas.get(cell)
        own = [step for step, cells in self.regular.items() if cell in cells]
        steps = [s for s in (DOWN, RIGHT) if s not in own and self._has_pair(cell, s)]
        if own:  # then only a pattern on both sides counts against it
            steps = [
                s for s in steps if difference(*(space.formulas.get(beside(cell, s, k)) for k in (-1, 1)))
            ]
        options = expected(space, cell, lambda other: self.part.get(other) == part, steps)
        if not options or (formula and any(formula.same(x.formula) for x in options if len(x.witnesses) > 1)):
            return None
        usual = options[0]
        slip = departure(formula, usual.formula, self.m_cells) if formula else None
        support = len(usual.witnesses)
        if is_opaque(usual.formula.template) or not (
            (formula or cell in space.numbers)
            and usual.flanked
            and support > 3
            or self._lands(cell, usual, slip)
        ):
            return None
        if formula and self._is_chosen(cell, formula, usual, slip):
            return None
        if own:  # a whole line that differs from the lines on both sides of it
            return usual if slip and usual.flanked and support > 3 and slip != "typed_value" else None
        if not formula and cell not in space.numbers:
            return usual if usual.flanked and support > 2 and space.text(cell) is None else None
        if not formula and part is None and any(self._typed_line(cell, step) for step in usual.steps):
            return None
        if usual.flanked:
            return usual if support > 2 or slip or part else None
        if any(self._has_company(cell, usual, step) for step in usual.steps):
            return None
        starts_run = any(w in usual.formula.cells or cell in space.formulas[w].cells for w in usual.witnesses)
        return usual if (support > 2 or part) and not starts_run and (slip or not formula) else None

    def _is_chosen(self, cell: Cell, formula: Formula, usual: Expected, slip: str | None) -> bool:
        """Whether the cell was written by hand among others that were, so that no pattern binds it."""
        space = self.space
        if cell in self.objectives and slip in (None, "drifted_reference"):
            return True  # Solver's target, at the end of the line that it tests
        if cell in self.home:
            return False
        texts = {space.book.formulas[witness] for witness in usual.witnesses}
        by_name = not re.search(r"\b[A-Z]{1,3}\$?\d", space.book.formulas[cell])  # filling moves no name
        if slip in (None, "drifted_reference") and len(usual.witnesses) < 3 * len(usual.steps):
            gaps = [difference(usual.formula, space.formulas[witness]) or () for witness in usual.witnesses]
            jumps = any(
                max(map(abs, x), default=0) > _apart(w, cell)
                for x, w in zip(gaps, usual.witnesses, strict=True)
            )
            if jumps or (by_name and len(texts) > 1) or formula.template == SLOT:
                return True
        if not slip and any(
            set(usual.witnesses) & set(cells_of(a)) for a in formula.areas if a[1:3] != a[3:]
        ):
            return True  # a subtotal
        return all(self._alternates(cell, formula, usual, step) for step in usual.steps)

    def _alternates(self, cell: Cell, formula: Formula, usual: Expected, step: Step) -> bool:
        """Whether the cell's own formula comes back at an interval, as in columns of mean, limit, mean, limit."""
        for interval in _INTERVALS:
            others = (self.space.formulas.get(beside(cell, step, k * interval)) for k in (-2, -1, 1, 2))
            gaps = {k: difference(formula, other) for k, other in zip((-2, -1, 1, 2), others, strict=True)}
            like = {k: gap for k, gap in gaps.items() if gap is not None}
            if formula.template != usual.formula.template and len(like) > 1:
                return True
            strides = [tuple(x / k for x in gap) for k, gap in like.items()]
            if any(set(x) - {0} == {interval} or strides.count(x) > 1 and any(x) for x in strides):
                return True
        return False

    def _has_company(self, cell: Cell, usual: Expected, step: Step) -> bool:
        """Whether the cell that ends a run of formulas also starts a run of its own kind."""
        beyond = beside(cell, step, -1 if beside(cell, step) in usual.witnesses else 1)
        own, other = (self.space.formulas.get(c) for c in (cell, beyond))
        if self.part.get(beyond) != self.part.get(cell) or beyond not in self.space.numbers:
            return False
        return own.template == other.template != usual.formula.template if own and other else own is other

    def _has_pair(self, cell: Cell, step: Step) -> bool:
        return sum(beside(cell, step, k) in self.space.formulas for k in (-2, -1, 1, 2)) > 1

    def _typed_line(self, cell: Cell, step: Step) -> bool:
        """Whether the cell is one of a line of inputs that crosses the formulas, and is not just beside a table."""
        space, across = self.space, (step[1], step[0])

        def crosses(other: Cell) -> bool:
            between = any(beside(other, step, k) in space.formulas for k in (-1, 1))
            return space.is_typed(other) and other in space.numbers and between

        typed = {k for k in (-2, -1, 1, 2) if crosses(beside(cell, across, k))}
        return any({k, other} <= typed for k, other in ((-2, -1), (-1, 1), (1, 2)))

    def _lands(self, cell: Cell, usual: Expected, slip: str | None) -> bool:
        """Whether the formula, filled into `cell`, would read cells like those that its neighbours read."""
        space, witness = self.space, self.space.formulas[min(usual.witnesses, key=lambda w: _apart(w, cell))]
        anchored = usual.flanked or cell in self.home or bool(slip and len(usual.witnesses) > 3)
        for new, old in zip(usual.formula.areas, witness.areas, strict=True):
            for here, there in ((new[:3], old[:3]), ((new[0], *new[3:]), (old[0], *old[3:]))):
                if here == there:
                    continue
                if here == cell or (here not in space.numbers and there in space.numbers):
                    return False
                if there in self.home:
                    if self.home.get(here) != self.home[there]:
                        return False
                    anchored = True
                elif there in space.formulas and not usual.flanked:
                    if (
                        here not in space.formulas
                        or space.formulas[here].template != space.formulas[there].template
                    ):
                        return False
                    anchored = True
        return anchored

    def _finding(self, cell: Cell, usual: Expected, value: object) -> Finding | None:
        space = self.space
        formula, now = space.formulas.get(cell), space.fresh.get(cell)
        now = space.engine.values([cell])[0] if formula else space.numbers.get(cell, now)
        matters = differ(now, value, 1e-7) and cell not in space.held  # type: ignore[arg-type]
        kind = departure(formula, usual.formula, self.m_cells) if formula else "typed_value"
        fixes: dict[Cell, Formula] = {cell: usual.formula}
        if isinstance(space.shown.get(cell), CellError) and not formula:
            return Finding(cell, "error", "error_cell", advice("error_cell"), {**fixes})
        if not formula and cell not in space.numbers:
            if not isinstance(value, float) or value == 0 or cell in self.verdict.inputs:
                return None  # a 0/0 deleted by hand
            severity: Severity = "error" if cell in self.calculated else "warning"
            return Finding(cell, severity, "missing_formula", advice("missing_formula"), {**fixes})
        if not formula and cell in self.verdict.inputs:
            text = _(
                "A number is typed among the formulas that give the other assumptions. Check that it is meant."
            )
            alone = usual.flanked and len(usual.witnesses) > 2 and matters and now and cell not in self.solved
            return Finding(cell, "warning", "typed_value", text, {**fixes}) if alone else None
        if (
            not formula
            and now == 0
            and (cell in self.closable or not matters or isinstance(value, CellError))
        ):
            return Finding(
                cell,
                "note",
                "typed_value",
                _("A 0 is typed among the formulas. It will stay 0 if the inputs change."),
            )
        if formula and isinstance(value, CellError):
            return None  # the neighbours' formula would fail here
        if formula and (
            (not kind and cell in self.verdict.obeyed) or (not matters and kind in (None, "wrong_sign"))
        ):
            return None
        reads_model = any(area[:3] in self.home for area in usual.formula.areas)
        sure = cell in self.home or bool(kind and reads_model and len(usual.witnesses) > 2)
        by_cell = kind == "leftover_multiplier" and formula and len(formula.areas) > len(usual.formula.areas)
        if (kind is None or by_cell) and (cell in self.verdict.inputs or cell in self.closable):
            sure = False  # another assumption for this one period or age
        message = advice(kind) if kind else _("The formula is unlike those of its neighbours.")
        if not matters:
            message = joined(
                [message, _("It gives the right value today, and will not when the inputs change.")]
            )
            sure = cell in self.home and (
                not formula or (sure and kind == "drifted_reference" and usual.flanked)
            )
        if (
            cell in self.assumed
            and not (formula and usual.flanked)
            or (matters and cell in self.verdict.obeyed)
        ):
            sure = False
        severity = "error" if sure and kind else "warning"
        return Finding(cell, severity, kind or "wrong_formula", message, {**fixes})


def _apart(a: Cell, b: Cell) -> int:
    return abs(a[1] - b[1]) + abs(a[2] - b[2])
