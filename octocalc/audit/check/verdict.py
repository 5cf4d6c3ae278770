"""Which findings have earned the name of error, and which share one cause."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property

from octocalc.audit.check.findings import Finding, combined, merged
from octocalc.audit.read.book import Cell
from octocalc.audit.read.formulas import Formula
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import Grid
from octocalc.audit.recognise.model import Model

# Facts about a cell, whatever its formula should be: these are errors wherever they reach a firm model.
_FACTS = ("error_cell", "number_as_text", "stale_value", "unconverged", "suspect_input")
_MANY = 3  # more findings than this, alike in all but their place, have one cause


class Reach:
    """How the cells of a book stand to some of its models."""

    def __init__(self, space: Workspace, models: list[Model]) -> None:
        self.space, self.models = space, models
        self.home: dict[Cell, Grid] = {}  # the block that a cell belongs to
        for model in models:
            for grid in (*model.derived, *(grid for _role, grid in model.blocks)):
                self.home.update(dict.fromkeys(grid.positions, grid))

    @cached_property
    def inputs(self) -> set[Cell]:
        """All that the numbers at age are calculated from."""
        return self.space.upstream(cell for model in self.models for cell in model.n.positions)

    @cached_property
    def results(self) -> set[Cell]:
        """All that is calculated from the numbers at age."""
        return self.space.downstream(cell for model in self.models for cell in model.n.positions)

    @cached_property
    def own(self) -> set[Cell]:
        """The blocks, and the formulas that read them directly, such as their totals."""
        blocks = [cell for cell, grid in self.home.items() if grid.size != (1, 1)]
        return self.home.keys() | self.space.downstream(blocks, 1)

    @cached_property
    def whole(self) -> set[Cell]:
        """Every cell that feeds the blocks or follows from them."""
        return self.own | self.results | self.space.upstream(self.home)


def earned(reach: Reach, findings: list[Finding]) -> list[Finding]:
    """Every error comes through here, and is made a warning unless it lies in a firmly recognised model."""
    models = [model for model in reach.models if model.confidence == "firm"]
    firm = reach if len(models) == len(reach.models) else Reach(reach.space, models)
    for finding in findings:
        if finding.severity == "error":
            within = firm.whole if finding.kind in _FACTS or finding.cures else firm.own
            read = {a[:3] for fix in finding.fixes.values() if isinstance(fix, Formula) for a in fix.areas}
            if within.isdisjoint(finding.cells) and firm.home.keys().isdisjoint(read):
                finding.severity = "warning"
    return findings


def by_cause(space: Workspace, home: dict[Cell, Grid], findings: list[Finding]) -> list[Finding]:
    """One finding for a fault that was filled along, scattered over a block, or copied with its sheet."""

    def scattered(x: Finding) -> Hashable:
        formula = space.formulas.get(x.cell)
        return home.get(
            x.cell, x.cell[0]
        ), formula.template if formula else x.kind == "typed_value" and x.cell

    def copied(x: Finding) -> Hashable:
        return x.cell[1:], space.book.formulas.get(x.cell) or x.kind == "unconverged" or x.cell[0]

    findings = merged(findings)
    for cause, most in ((scattered, _MANY), (copied, 1)):
        groups = defaultdict(list)
        for finding in findings:
            apart = finding.kind == "drifted_reference" and cause is scattered  # each drifts its own way
            groups[finding.kind, finding.severity, cause(finding), apart and finding.cell].append(finding)
        findings = [
            x for alike in groups.values() for x in ([combined(alike)] if len(alike) > most else alike)
        ]
    return findings
