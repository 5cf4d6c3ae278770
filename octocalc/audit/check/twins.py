"""Formulas that should be alike though none was filled from another: in copies of a sheet, and in summary tables."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection

from octocalc.audit.check.findings import Finding, advice
from octocalc.audit.check.neighbours import departure
from octocalc.audit.read.book import Cell
from octocalc.audit.read.formulas import Formula, is_opaque, shape_of
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import DOWN, RIGHT, beside
from octocalc.messages import _, joined

_OWN = -1  # stands for the formula's own sheet
_FEWEST_FORMULAS = 10
_MOST_SHEETS = 60
_AROUND = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]


class Twins:
    """`agreed` are the formulas that most of their sheet's copies share; `odd` has what the others lack."""

    def __init__(self, space: Workspace) -> None:
        self.space = space
        self.agreed: set[Cell] = set()
        self.odd: dict[Cell, Formula] = {}
        sheets: dict[int, dict[tuple[int, int], Formula]] = defaultdict(dict)
        for cell, formula in space.formulas.items():
            sheets[cell[0]][cell[1:]] = _on(formula, cell[0], _OWN)
        keys = {
            sheet: {(place, f[:2]) for place, f in formulas.items()}
            for sheet, formulas in list(sheets.items())[:_MOST_SHEETS]
            if len(formulas) >= _FEWEST_FORMULAS
        }
        for sheet, own in keys.items():
            copies = [s for s, x in keys.items() if s != sheet and len(own & x) > 0.8 * max(len(own), len(x))]
            votes = Counter(key for other in copies for key in keys[other])
            for (place, written), count in votes.items():
                if count > 1 and count > 0.7 * len(copies):
                    if (place, written) in own:
                        self.agreed.add((sheet, *place))
                    else:
                        copy = next(other for other in copies if (place, written) in keys[other])
                        self.odd[sheet, *place] = _on(sheets[copy][place], _OWN, sheet)

    def findings(self, inputs: Collection[Cell], reported: Collection[Cell]) -> list[Finding]:
        """Warnings, since a scenario may differ on purpose: `inputs`, and whole lines, are let be."""
        space, found = self.space, []
        for cell, usual in self.odd.items():
            formula = space.formulas.get(cell)
            if cell in reported or cell not in space.numbers or is_opaque(usual.template):
                continue
            if any(beside(cell, step, k) in self.odd for step in (DOWN, RIGHT) for k in (-1, 1)):
                continue
            kind = departure(formula, usual, ()) if formula else None if cell in inputs else "typed_value"
            if kind:
                message = joined(
                    [advice(kind), _("The other copies of this sheet agree on another formula.")]
                )
                found.append(Finding(cell, "warning", kind, message, {cell: usual}))
        return found


def check_tables(space: Workspace, filled: Collection[Cell], reported: Collection[Cell]) -> list[Finding]:
    """Summary tables, whose cells read names or other sheets, and so are alike without being `filled` along."""
    found = []
    for cell, formula in space.formulas.items():
        if cell in filled or cell in reported or not formula.areas or cell not in space.numbers:
            continue
        near = {(i, j): space.formulas.get((cell[0], cell[1] + i, cell[2] + j)) for i, j in _AROUND}
        like = {at: f for at, f in near.items() if f and shape_of(f.template) == shape_of(formula.template)}
        templates = {f.template for f in like.values()}
        if len(like) > 2 and len(templates) == 1 and formula.template not in templates:
            message = _("A number typed in this formula differs from the one in all the formulas around it.")
            fix = formula._replace(template=templates.pop())
            found.append(Finding(cell, "warning", "hidden_constant", message, {cell: fix}))
        elif _repeats(formula, like) and not formula.same(space.formulas.get(beside(cell, DOWN, -2))):
            message = _(
                "The formula repeats the one above it, while those beside it move on from row to row."
            )
            found.append(Finding(cell, "warning", "drifted_reference", message))
    return found


def _repeats(formula: Formula, like: dict[tuple[int, int], Formula]) -> bool:
    beside_it = [(like[0, j], like[-1, j]) for j in (-1, 1) if (0, j) in like and (-1, j) in like]
    if not formula.same(like.get((-1, 0))) or formula.same(like.get((1, 0))):
        return False
    return bool(beside_it) and not any(x.same(above) for x, above in beside_it)


def _on(formula: Formula, old: int, new: int) -> Formula:
    return formula._replace(areas=tuple((new, *a[1:]) if a[0] == old else a for a in formula.areas))
