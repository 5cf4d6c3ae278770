"""Follows a model into its totals and headlines, where no neighbour shows what the formula should be."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

from octocalc.audit.check.findings import Finding, Severity
from octocalc.audit.check.solver import settings
from octocalc.audit.check.sums import SUMS
from octocalc.audit.check.verdict import Reach
from octocalc.audit.read import syntax
from octocalc.audit.read.book import Area, Cell, area_address, area_of, cells_of
from octocalc.audit.read.formulas import SLOT, Formula, functions, is_trusted
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import captions, labels
from octocalc.audit.recognise.grids import DOWN, RIGHT, Step, beside
from octocalc.messages import _, joined

# Halves and quarters, steps in a year, normal quantiles, pounds and tons, inches.
_CUSTOMARY = (2, 3, 4, 12, 24, 52, 365, 365.25, 0.75, 1.28, 1.64, 1.645, 1.96, 2.2, 2.2046, 1.1023, 2.54)
_LONGEST = 1000  # cells of a range that is looked through


def is_unit(x: float) -> bool:
    """Whether a factor is a power of ten, or 0."""
    return x <= 0 or math.isclose(math.log10(x), round(math.log10(x)), abs_tol=1e-9)


def is_customary(x: float) -> bool:
    """Whether a typed factor is one that needs no explaining: a unit, a share of the year, a sex ratio."""
    scaled = [y * k for y in (x, 1 / (x or 1)) for k in (1, 1e-3)]
    return is_unit(x) or any(math.isclose(y, known, rel_tol=1e-3) for y in scaled for known in _CUSTOMARY)


def _is_trial(x: float) -> bool:
    """Whether a factor looks like a "what if": some tens of percent up or down."""
    return 0.5 < x < 2 and not is_customary(x)


class ResultCheck:
    """`totals` collects the cells that were read as a total of a model's block."""

    def __init__(
        self, space: Workspace, reach: Reach, filled: Collection[Cell], terminal: Collection[Cell]
    ) -> None:
        """`filled` are the formulas that were filled along a line, and `terminal` the cells that a model assumes."""
        self.space, self.reach, self.filled, self.terminal = space, reach, filled, terminal
        self.totals = {
            cell
            for area, cells in space.range_readers.items()
            if area[:3] in reach.home and (area[0], *area[3:]) in reach.home
            for cell in cells
            if functions(space.formulas[cell].template) <= SUMS and cell not in reach.home
        }
        self.objectives, self.solved = settings(space)

    def findings(self, reported: Collection[Cell]) -> list[Finding]:
        """At most one for each cell that is not yet `reported`."""
        space, found = self.space, []
        for cell, formula in space.formulas.items():
            alone = cell not in self.filled and (cell not in self.reach.home or self._is_input(cell))
            if cell not in reported and (
                alone or cell in self.totals or cell in self.terminal or not formula.areas
            ):
                checks = (self._constant, self._multiplier, self._added, self._empty, self._wrong_line)
                found.append(next(filter(None, (check(cell, formula) for check in checks)), None))
        typed = (c for c in space.numbers if space.is_typed(c) and c not in space.book.dates)
        found += [self._typed(cell) for cell in typed if cell not in reported and self.reach.models]
        return [finding for finding in found if finding]

    def _is_input(self, cell: Cell) -> bool:
        return cell in self.terminal or (cell in self.reach.inputs and cell not in self.reach.results)

    def _constant(self, cell: Cell, formula: Formula) -> Finding | None:
        """An input that is arithmetic on typed numbers, such as =0.35*1.25."""
        if formula.areas or functions(formula.template) or cell not in self.reach.whole:
            return None
        factors = [(power, syntax.constant(piece)) for power, piece in syntax.factors(formula)[1:]]
        if all(
            x is not None and (is_unit(x) or is_customary(x) and (power < 0 or x > 2)) for power, x in factors
        ):
            return None
        message = _(
            "This input is worked out from numbers typed in its formula, where no reader sees them. If one is "
            "left from a trial, remove it; if it is meant, give it a labelled cell."
        )
        return Finding(cell, "warning", "hidden_constant", message)

    def _multiplier(self, cell: Cell, formula: Formula) -> Finding | None:
        is_total = cell in self.totals
        typed = [
            x
            for x in syntax.multipliers(formula.template)
            if _is_trial(x.number) or is_total and not is_unit(x.number)
        ]
        if not formula.areas or not typed:
            return None
        caption = captions.caption(self.space, cell)
        if captions.is_qualified(caption):
            return None
        plain = is_total and captions.is_plain(caption)
        for x, depth, without in typed:
            halved = x in (0.5, 2) and plain and labels.role_of(caption) in ("yield", "catch")
            if not (halved or (not is_customary(x) if is_total and not depth else _is_trial(x))):
                continue
            if self._is_input(cell):
                message = _(
                    "This input holds a factor of {x:g} in its formula, where no reader sees it. If it is meant, "
                    "give it a labelled cell.",
                    x=x,
                )
                names = (caption, *(captions.caption(self.space, source) for source in formula.cells))
                usual = 1.4 < x < 1.9 and "m" in map(labels.role_of, names)  # M and the growth rate K
                return Finding(
                    cell, "note" if usual or cell in self.filled else "warning", "hidden_constant", message
                )
            if depth and not is_total:
                continue
            message = _(
                "This result holds a typed factor of {x:g}. If that is left from a trial, remove it; if it is "
                "meant, give it a labelled cell.",
                x=x,
            )
            sure = plain and _is_trial(x) and not depth and not formula.cells
            severity: Severity = "error" if sure else "warning"
            return Finding(
                cell, severity, "leftover_multiplier", message, {cell: formula._replace(template=without)}
            )
        return None

    def _added(self, cell: Cell, formula: Formula) -> Finding | None:
        """A number added to a total."""
        added = [x for piece in syntax.terms(formula) if (x := syntax.constant(piece)) and x != 1]
        if cell not in self.totals or not added or not captions.is_plain(captions.caption(self.space, cell)):
            return None
        message = _(
            "A typed {x:g} is added to this total, or taken from it. Give it a labelled cell.", x=added[0]
        )
        return Finding(cell, "warning", "hidden_constant", message)

    def _empty(self, cell: Cell, formula: Formula) -> Finding | None:
        """Arithmetic on a cell that is empty, and has no label to make it an input left blank."""
        space = self.space
        if cell not in space.numbers or cell in space.unknown:
            return None  # its error value is reported as such
        if formula.template == SLOT or "IF" in formula.template or not is_trusted(formula.template):
            return None
        for area in formula.areas if self.reach.models or space.dependents(cell) else ():
            large = (area[3] - area[1] + 1) * (area[4] - area[2] + 1) > _LONGEST
            if large or not space.shown.keys().isdisjoint(cells_of(area)):
                continue
            titles = [
                beside(area[:3], step, -1) for step in ((RIGHT, DOWN) if area[3] > area[1] else (RIGHT,))
            ]
            if not any(map(space.text, titles)):
                message = _("The formula reads {cell}, which is empty.", cell=area_address(area))
                return Finding(cell, "warning", "drifted_reference", message)
        return None

    def _wrong_line(self, cell: Cell, formula: Formula) -> Finding | None:
        """A total of one block under the name of another, which nothing totals."""
        if cell not in self.totals or cell in self.filled or len(formula.areas) > 1:
            return None
        caption = captions.caption(self.space, cell)
        role = labels.role_of(caption) if captions.is_plain(caption) else None
        summed = self.reach.home[formula.areas[0][:3]]
        for line in self._untotalled(cell, role):
            if line != formula.areas[0] and labels.hint(self.space, summed) not in (role, None):
                message = _(
                    "The label names what {line} holds, but the formula adds up another line.",
                    line=area_address(line),
                )
                return Finding(
                    cell, "warning", "drifted_reference", message, {cell: formula._replace(areas=(line,))}
                )
        return None

    def _untotalled(self, cell: Cell, role: str | None) -> Iterator[Area]:
        """The lines by age of the cell's sheet that have that role, and that no formula sums."""
        for model in self.reach.models if role else ():
            by_label = [(labels.hint(self.space, grid), grid) for grid in model.derived]
            for name, grid in (*model.blocks, *by_label) if not model.lag else ():
                if name == role and grid.origin[0] == cell[0] and grid.area not in self.space.range_readers:
                    yield grid.area

    def _typed(self, cell: Cell) -> Finding | None:
        """A number where a result of the model is expected."""
        space, reach = self.space, self.reach
        if cell in reach.home or cell in self.solved:
            return None
        if not space.numbers[cell] or (self._in_data(cell) and cell not in self.objectives):
            return None
        caption = captions.caption(space, cell)
        if cell not in self.objectives and (
            cell in reach.inputs or not caption or captions.is_input(caption)
        ):
            return None
        role = labels.role_of(caption) if captions.is_plain(caption) else None
        line = next(self._untotalled(cell, role), None) or self._unread_line(cell)
        if not (line or cell in self.objectives or self._among_results(cell, caption)):
            return None
        message = _("A number is typed where a result is expected, so it does not follow the model.")
        if not line:
            return Finding(cell, "warning", "typed_value", message)
        total = sum(space.numbers.get(c, 0.0) for c in cells_of(line))
        detail = _(
            "No formula adds up {line}, whose sum is {total:.6g}.", line=area_address(line), total=total
        )
        fix = Formula(f"SUM({SLOT})", (line,), ("",))
        return Finding(cell, "warning", "typed_value", joined([message, detail]), {cell: fix} if role else {})

    def _in_data(self, cell: Cell) -> bool:
        """Whether the cell is one of three typed numbers in a line."""
        for step in (DOWN, RIGHT):
            near = {k: beside(cell, step, k) for k in (-2, -1, 1, 2)}
            typed = {k for k, c in near.items() if c in self.space.numbers and self.space.is_typed(c)}
            if any(pair <= typed for pair in ({-2, -1}, {-1, 1}, {1, 2})):
                return True
        return False

    def _among_results(self, cell: Cell, caption: str) -> bool:
        """Whether the cell is in a list of labelled results, with no other typed number next to it."""
        space = self.space
        along = RIGHT if space.text(beside(cell, DOWN, -1)) == caption else DOWN
        near = [c for k in (-1, 1) if (c := beside(cell, along, k)) in space.numbers]
        listed = all(
            c in space.formulas and c not in self.reach.home and captions.caption(space, c) != caption
            for c in near
        )
        return listed and any(c in self.reach.results for c in near)

    def _unread_line(self, cell: Cell) -> Area | None:
        """A line of the model's results that ends just before the cell, and that nothing reads."""
        space = self.space
        for step in (DOWN, RIGHT):
            end = next((c for k in range(1, 5) if (c := beside(cell, step, -k)) in space.numbers), None)
            line = self._run(end, step) if end else []
            if len(line) > 3 and not any(map(space.dependents, line)):
                return area_of(line)
        return None

    def _run(self, cell: Cell, step: Step) -> list[Cell]:
        line: list[Cell] = []
        formulas, end = self.space.formulas, cell
        while cell in self.reach.results and formulas[cell].template == formulas[end].template:
            line.append(cell)
            cell = beside(cell, step, -1)
        return line
