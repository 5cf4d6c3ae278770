"""What each fault did to recruits, biomass, F and yield."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from octocalc.audit import laws
from octocalc.audit.book import Cell, cells_of
from octocalc.audit.engine import Content, differ
from octocalc.audit.findings import Change, Finding
from octocalc.audit.formulas import functions
from octocalc.audit.grids import Grid
from octocalc.audit.model import Model
from octocalc.audit.solver import Problem, solve
from octocalc.audit.workspace import Workspace
from octocalc.models.equations import Array

QUANTITIES = ("recruits", "biomass", "f", "yield")
Series = dict[str, Array]  # by quantity, a value for each period; NaN for an error
_MOST_WORK = 1_500_000  # formulas calculated to size the findings one by one


@dataclass(frozen=True)
class Outcome:
    """A model's results as the book shows them, and with every error put right."""

    before: Series
    after: Series


class Gauge:
    """Reads a model's results, from the sheet's own totals where it has them."""

    def __init__(self, space: Workspace, model: Model) -> None:
        self.space, self.model, self.weight = space, model, model.extra("weight")
        self.amounts = {"biomass": model.extra("biomass"), "yield": model.extra("yield")}
        self.totals = {
            role: self._totals(
                self.amounts[role] or (root if self.weight else None), self.amounts[role] is None
            )
            for role, root in (("biomass", model.n), ("yield", model.c))
        }
        grids = [grid for _, grid in model.blocks]
        self.cells = list(
            {*(c for g in grids for c in g.positions), *(c for x in self.totals.values() for c in x)}
        )

    def _totals(self, grid: Grid | None, weighed: bool) -> list[Cell]:
        """A cell for each period that sums the block over its ages; none unless every period has one."""
        found: list[Cell] = []
        for t in range(grid.shape[0]) if grid else ():
            assert grid
            areas = [
                grid.shifted(t, 0).sized(1, grid.shape[1] - k).area for k in range(min(4, grid.shape[1] - 1))
            ]
            sums = [
                (c, self.space.formulas[c]) for area in areas for c in self.space.range_readers.get(area, ())
            ]
            sums = [
                (cell, f)
                for cell, f in sums
                if functions(f.template) == {"SUMPRODUCT" if weighed else "SUM"}
                and len(f.areas) == 1 + weighed
                if not weighed or (self.weight and any(a[:3] in self.weight.positions for a in f.areas))
            ]
            if not sums:
                return []
            found.append(sums[0][0])
        return found

    def read(self, values: Mapping[Cell, object]) -> Series:
        """From the values of `cells`. Without weights, biomass and yield are numbers."""

        def number(cell: Cell, default: float) -> float:
            value = (
                self.space.text_numbers.get(cell)
                if isinstance(values.get(cell), str)
                else values.get(cell, 0.0)
            )
            return value if isinstance(value, float) else 0.0 if value is None else default

        model, d = self.model, self.model.data(number)
        weight = self.weight.read(number) if self.weight else 1.0
        f = d.f if model.f else (laws.F_FROM_N.value(d)[: len(d.n) - d.lag or 1, :-1])
        series = {"recruits": d.n[:, 0], "f": np.resize(f.mean(axis=1), len(d.n))}
        for role, numbers in (("biomass", d.n), ("yield", d.c)):
            grid = self.amounts[role]
            series[role] = (grid.read(number) if grid else numbers * weight).sum(axis=1)
            if self.totals[role]:
                series[role] = np.array([number(cell, np.nan) for cell in self.totals[role]])
        if (
            model.f
            and not all(model.f.grids[0].cell(len(d.n) - 1, a) in self.space.shown for a in (0, 1))
            and d.lag
        ):
            series["f"][-1] = series["f"][-2]  # N goes one period further than the rates
        return series

    def now(self) -> Series:
        """As the engine stands."""
        values = dict(zip(self.cells, self.space.engine.values(self.cells), strict=True))
        return self.read(values)


def _live(space: Workspace, model: Model, findings: list[Finding]) -> dict[Cell, Content]:
    """Formulas for a model that has only values, so that a correction reaches the cells that inherit it."""
    faulty = {cell for finding in findings for cell in finding.cells}
    formulas: dict[Cell, Content] = {}
    for relation in (
        model.relations if model.typed and any(g.positions.keys() & faulty for _, g in model.blocks) else ()
    ):
        for t, a in np.argwhere(relation.mask).tolist() if not relation.optional else ():
            cell = relation.grid.cell(t, a)
            if cell in space.numbers and (formula := model.formula(relation.law, t, a)):
                formulas[cell] = formula
    return formulas


def measure(
    space: Workspace, models: list[Model], findings: list[Finding], problems: list[Problem]
) -> list[Outcome]:
    """Give each finding its effect, which is how the results differ when it alone is left uncorrected."""
    gauges = [Gauge(space, model) for model in models]
    shown = [gauge.read(space.shown) for gauge in gauges]
    serious = [x for x in findings if x.severity == "error"]
    live = {cell: formula for model in models for cell, formula in _live(space, model, serious).items()}
    engine, most = (
        space.engine,
        max(8, _MOST_WORK // (len(space.formulas) + sum(len(g.cells) for g in gauges) * 3 + 1)),
    )
    engine.set({cell: space.saved[cell] for cell in space.text_numbers})
    faulty = {cell: engine.contents.get(cell) for x in findings for cell in x.fixes}

    def results(
        changes: Mapping[Cell, Content], finding: Finding | None = None
    ) -> tuple[list[Series], object]:
        with engine.trying(changes, settle=True):
            again = {
                c: x for problem in _moved(space, problems, finding) for c, x in solve(space, problem).items()
            }
            with engine.trying(again):
                return [gauge.now() for gauge in gauges], engine.values([finding.cell])[
                    0
                ] if finding else None

    fixes = {cell: fix for finding in serious for cell, fix in finding.fixes.items()} | live
    if not any(x.fixes or x.kind in ("stale_value", "unconverged") for x in findings):
        return [Outcome(series, series) for series in shown]
    corrected = results(fixes)[0] if serious else shown
    for finding in [x for x in findings if x.severity != "note"][:most]:
        if finding.severity == "error" and finding.fixes:
            before, was = (
                results(fixes | {cell: faulty[cell] for cell in finding.fixes}, None)[0],
                space.shown.get(finding.cell),
            )
            after, becomes = (
                results(fixes, finding) if _moved(space, problems, finding) else (corrected, None)
            )
            if becomes is None:
                with engine.trying(fixes):
                    becomes = engine.values([finding.cell])[0]
        elif finding.fixes:
            before, was = corrected, space.shown.get(finding.cell)
            after, becomes = results(fixes | finding.fixes, finding)
        elif finding.kind in ("stale_value", "unconverged"):
            before, was = shown, space.shown.get(finding.cell)
            after, becomes = results({}, finding)
        else:
            continue
        _record(finding, before, after, was, becomes)
    return [Outcome(*pair) for pair in zip(shown, corrected, strict=True)]


def _moved(space: Workspace, problems: list[Problem], finding: Finding | None) -> list[Problem]:
    """The Solver problems whose objective the finding's cell is, or goes straight into."""
    if not finding or finding.kind == "unconverged":
        return []
    return [p for p in problems if finding.cell in {p.objective, *space.upstream([p.objective], 2)}]


def headline(series: Series) -> dict[str, float | None]:
    """The mean over the periods."""
    return {name: float(x.mean()) if np.isfinite(x).all() else None for name, x in series.items()}


def _record(
    finding: Finding, before: list[Series], after: list[Series], was: object, becomes: object
) -> None:
    def gap(old: Series, new: Series) -> float:
        gaps = [
            np.abs(old[q] - new[q]) / np.maximum(np.abs(new[q]), 1e-3 * np.abs(new[q]).mean())
            for q in QUANTITIES
        ]
        spoilt = any((np.isnan(old[q]) & ~np.isnan(new[q])).any() for q in QUANTITIES)
        return np.inf if spoilt else 100 * float(np.nan_to_num(np.concatenate(gaps), posinf=0).max())

    sizes = [gap(old, new) for old, new in zip(before, after, strict=True)]
    if sizes:
        worst = int(np.argmax(sizes))
        old, new = headline(before[worst]), headline(after[worst])
        finding.effect = {name: Change(old[name], new[name]) for name in QUANTITIES}
        finding.size = sizes[worst]
    own = Change(*(x if isinstance(x, float) else None for x in (was, becomes)))
    finding.effect["cell"] = own
    if finding.size < 1e-6 and differ(own.before, own.after):
        finding.size = abs(own.percent or 0)
