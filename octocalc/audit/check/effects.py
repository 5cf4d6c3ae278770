"""What each fault did to recruits, biomass, F and yield."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from octocalc.audit.check.findings import Change, Finding
from octocalc.audit.check.solver import Problem, solve
from octocalc.audit.read.book import Cell, Value
from octocalc.audit.read.engine import Content, differ
from octocalc.audit.read.formulas import functions
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import laws
from octocalc.audit.recognise.grids import Grid
from octocalc.audit.recognise.model import Model
from octocalc.numerics.equations import Array

QUANTITIES = ("recruits", "biomass", "f", "yield")
Series = dict[str, Array]  # by quantity, a value for each period; NaN for an error
_MOST_WORK = 1_500_000  # formulas calculated to size the findings one by one
_FEWEST_SIZED = 8
_RECALCULATED = ("stale_value", "unconverged")  # cured without changing a cell


@dataclass(frozen=True)
class Outcome:
    """A model's results as the book shows them, and with every error put right."""

    before: Series
    after: Series
    corrected: Mapping[Cell, Value | None]  # the cells of its blocks

    @property
    def changed(self) -> bool:
        """Whether the corrections move any result."""
        return _gap(self.before, self.after) > 1e-6


class Gauge:
    """Reads a model's results, from the sheet's own totals where it has them."""

    def __init__(self, space: Workspace, model: Model) -> None:
        self.space, self.model, self.weight = space, model, model.extra("weight")
        self.amounts = {
            "biomass": model.extra("biomass"),
            "yield": model.c if model.landed else model.extra("yield"),
        }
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
        series = {"recruits": d.n[:, 0], "f": np.resize(f.mean(axis=1), len(d.n)) / model.step_length}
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


def _live(space: Workspace, model: Model, findings: list[Finding]) -> dict[Cell, Content]:
    """Formulas for a model that has only values, so that a correction reaches the cells that inherit it."""
    faulty = {cell for finding in findings for cell in finding.cells}
    if not model.typed or not any(grid.positions.keys() & faulty for _, grid in model.blocks):
        return {}
    formulas: dict[Cell, Content] = {}
    for relation in model.relations:
        for t, a in np.argwhere(relation.mask).tolist() if not relation.optional else ():
            cell = relation.grid.cell(t, a)
            if cell in space.numbers and (formula := model.formula(relation.law, t, a)):
                formulas[cell] = formula
    return formulas


class _State(NamedTuple):
    """The book with some cells changed: its models' results, and the values of the cells that are watched."""

    series: list[Series]
    values: Mapping[Cell, Value | None]


def measure(
    space: Workspace, models: list[Model], findings: list[Finding], problems: list[Problem]
) -> list[Outcome]:
    """Give each finding its effect, which is how the results differ when it alone is left uncorrected."""
    engine, gauges = space.engine, [Gauge(space, model) for model in models]
    sized = [x for x in findings if x.severity != "note" and (x.fixes or _needs_recalculating(x))]
    errors = [x for x in sized if x.severity == "error"]
    watched = list({*(x.cell for x in sized), *(cell for gauge in gauges for cell in gauge.cells)})

    loops = space.looped | space.upstream(space.looped)
    recalculated = any(map(_needs_recalculating, sized))

    def read(values: Mapping[Cell, Value | None]) -> _State:
        return _State([gauge.read(values) for gauge in gauges], values)

    def state(changes: Mapping[Cell, Content], moved: Sequence[Problem] = ()) -> _State:
        with engine.trying(changes, settle=recalculated or not loops.isdisjoint([*changes, *fixes])):
            solved = {cell: x for problem in moved for cell, x in solve(space, problem).items()}
            with engine.trying(solved):
                return read(dict(zip(watched, engine.values(watched), strict=True)))

    engine.set({cell: space.saved[cell] for cell in space.text_numbers})
    live = {cell: formula for model in models for cell, formula in _live(space, model, errors).items()}
    fixes = {cell: fix for finding in errors for cell, fix in finding.fixes.items()} | live
    faulty = {cell: engine.contents.get(cell) for cell in fixes}
    shown = read(space.shown)
    if errors:
        engine.set({cell: fix for cell, fix in fixes.items() if cell not in engine.circular})
    circling = {cell: fix for cell, fix in fixes.items() if cell in engine.circular}
    corrected = state(circling) if errors else shown
    for finding in sized[: max(_FEWEST_SIZED, _MOST_WORK // (len(space.formulas) + 3 * len(watched) + 1))]:
        moved = _moved(space, problems, finding)
        if not finding.fixes:
            before, after = shown, state({cell: faulty[cell] for cell in fixes.keys() - circling.keys()})
        elif finding.severity == "error":
            kept = {cell: fix for cell, fix in circling.items() if cell not in finding.fixes}
            undone = {cell: faulty[cell] for cell in finding.fixes if cell not in circling}
            before = shown if len(errors) == 1 else state(kept | undone)
            after = state(circling, moved) if moved else corrected
        else:
            before, after = corrected, state(circling | finding.fixes, moved)
        _record(finding, models, before, after)
    pairs = zip(shown.series, corrected.series, strict=True)
    return [Outcome(before, after, corrected.values) for before, after in pairs]


def _needs_recalculating(finding: Finding) -> bool:
    return finding.kind in _RECALCULATED and finding.severity == "error"


def _moved(space: Workspace, problems: list[Problem], finding: Finding) -> list[Problem]:
    """The Solver problems whose objective the finding's cell is, or goes straight into."""
    if finding.kind == "unconverged":
        return []
    return [p for p in problems if finding.cell in {p.objective, *space.upstream([p.objective], 2)}]


def headline(series: Series, last: bool = False) -> dict[str, float | None]:
    """The mean over the periods, or the `last` period's value."""
    chosen = {name: x[-1:] if last else x for name, x in series.items()}
    return {name: float(x.mean()) if np.isfinite(x).all() else None for name, x in chosen.items()}


def _gap(old: Series, new: Series) -> float:
    """The largest difference in percent; infinite where the fault turns a result into an error."""
    if any((np.isnan(old[q]) & ~np.isnan(new[q])).any() for q in QUANTITIES):
        return np.inf
    with np.errstate(all="ignore"):
        scales = {q: np.maximum(np.abs(new[q]), 1e-3 * np.abs(new[q]).mean()) for q in QUANTITIES}
        gaps = np.concatenate([np.abs(old[q] - new[q]) / scales[q] for q in QUANTITIES])
    return 100 * float(np.nan_to_num(gaps, posinf=0).max())


def _record(finding: Finding, models: list[Model], before: _State, after: _State) -> None:
    if sizes := [_gap(old, new) for old, new in zip(before.series, after.series, strict=True)]:
        worst = int(np.argmax(sizes))
        old, new = headline(before.series[worst]), headline(after.series[worst])
        finding.effect = {name: Change(old[name], new[name]) for name in models[worst].results}
        finding.size = sizes[worst]
    values = (state.values.get(finding.cell) for state in (before, after))
    own = finding.effect["cell"] = Change(*(x if isinstance(x, float) else None for x in values))
    if finding.size < 1e-6 and differ(own.before, own.after):
        finding.size = abs(own.percent or 0)
