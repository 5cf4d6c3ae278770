"""Finds the models of a book: first by their formulas' references, then by their numbers alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from octocalc.audit.read.book import Area, Cell
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import grids, labels, laws, values
from octocalc.audit.recognise.candidates import Pool
from octocalc.audit.recognise.extras import add_extras, own_fishing_term
from octocalc.audit.recognise.grids import (
    DOWN,
    RIGHT,
    STILL,
    Grid,
    Step,
    alike,
    back,
    beside,
    over,
    overlap,
    single,
)
from octocalc.audit.recognise.identify import Identifier
from octocalc.audit.recognise.model import Model, Term
from octocalc.audit.recognise.recurrences import neighbours_read, oriented, recurrences
from octocalc.audit.recognise.relations import relate
from octocalc.audit.recognise.tables import rectangles
from octocalc.messages import InputError, _

_NEAREST = 24  # tables tried as partners of each possible N


class Finder:
    """The search through one book."""

    def __init__(self, space: Workspace) -> None:
        self.space = space
        self.models: list[Model] = []
        self.taken: set[Cell] = set()
        self._steps = neighbours_read(space)
        self.sources = cache(lambda grid: grids.sources(space, grid))
        self.readers = cache(lambda grid: grids.readers(space, grid))

    def search(self, named: Mapping[str, Area]) -> list[Model]:
        """Every model, the one with the user's `named` ranges first."""
        if "n" in named:
            self._keep(self._from_ranges(named))
        for n, lag, direction in recurrences(self.space, self._steps):
            crosses = not lag and any(
                cell in model.n.positions for model in self.models for cell in n.positions
            )
            if not crosses and not self._is_taken(n):
                self._keep(self._from_formulas(n, lag, direction))
        blocks = [cell for model in self.models for _role, grid in model.blocks for cell in grid.positions]
        workings = self.space.downstream(c for c in blocks if c in self.space.formulas)
        for area in sorted(self.tables, key=lambda a: (a[1] - a[3]) * (a[4] - a[2]))[: values.MOST_TRIED]:
            free = (area[0], *area[3:]) not in workings and not self._is_taken(over(area))
            if min(area[3] - area[1], area[4] - area[2]) > 1 and free:
                self._keep(self._from_table(area))
        for line, others in values.falling_lines(self.space, self.taken):
            if not self._is_taken(line):
                pool = Pool(others=others + self._labelled(line))
                self._keep(Identifier(self.space, line, 0, "", pool).model(), need_catch=True)
        fished = {g.area for m in self.models if m.step is not laws.UNFISHED for g in m.m.grids}
        kept = [
            m
            for m in self.models
            if m.step is not laws.UNFISHED
            or m.named
            or any(g.area in fished or labels.hint(self.space, g) == "m" for g in m.m.grids)
        ]
        first = int("n" in named)
        return kept[:first] + sorted(kept[first:], key=lambda m: (m.step is laws.UNFISHED, m.n.origin))

    @cached_property
    def tables(self) -> list[Area]:
        """Rectangles of numbers."""
        return rectangles(self.space)

    @cached_property
    def labelled_m(self) -> list[Cell]:
        """The numbers that stand just after or under a label of M."""
        space = self.space
        titles = [c for c, v in space.shown.items() if isinstance(v, str) and labels.role_of(v) == "m"]
        places = [[beside(c, RIGHT), beside(c, RIGHT, 2), beside(c, DOWN)] for c in titles]
        return [next(c for c in near if c in space.numbers) for near in places if space.numbers.keys() & near]

    def _is_taken(self, grid: Grid) -> bool:
        return sum(grid.cell(*at) in self.taken for at in grid.sample()) > len(grid.sample()) / 2

    def _keep(self, model: Model | None, need_catch: bool = False) -> None:
        if not model or (need_catch and not model.c and labels.hint(self.space, model.n) != "n"):
            return
        if any(other.n.area == model.n.area for other in self.models):
            return
        relate(self.space, model)
        add_extras(self.space, model, self.readers, self.sources, self.tables)
        self.models.append(model)
        self.taken.update(model.n.positions)
        for grid in (*model.derived, *(g for role, g in model.blocks if g.is_full)):
            self.taken.update(c for c in grid.positions if not self._recurs(c, model))

    def _recurs(self, cell: Cell, model: Model) -> bool:
        """A projection reads the VPA too, but is a model of its own."""
        return cell in self._steps and cell not in model.n.positions

    def _pool(self, n: Grid, forward: bool = False) -> Pool:
        def outside(found: list[Grid]) -> list[Grid]:
            inside = [sum(g.cell(*at) in n.positions for at in g.sample()) / len(g.sample()) for g in found]
            return list(dict.fromkeys(g for g, part in zip(found, inside, strict=True) if part < 0.3))[:30]

        def behind(blocks: list[Grid]) -> list[Grid]:
            return outside([source for block in blocks for source in self.sources(block)])

        lag = int(n.shape[0] > 1)
        steps = (n.shifted(lag, 1) if forward else n).sized(n.shape[0] - lag, n.shape[1] - 1)
        direct = outside([grid.sized(*n.shape) for grid in self.sources(steps)])
        after = outside(self.readers(n))
        after += outside([reader for block in after for reader in self.readers(block)])
        second = behind(direct + after)
        read = outside(direct + second + behind(second))
        corners = [n.cell(t, a) for t in (0, -2 % n.shape[0]) for a in (0, 1, n.shape[1] - 2)]
        for cell in sorted(self.space.upstream(corners, 1)):  # an M that was not anchored is right only here
            if cell in self.labelled_m:
                read.append(single(cell, n.shape))
        return Pool(direct, read, after + self._labelled(n))

    def _labelled(self, n: Grid) -> list[Grid]:
        """The nearest cells labelled M, each as one value and as a value for each age."""
        found = []
        for cell in sorted(self.labelled_m, key=lambda cell: _distance(cell, n.origin))[:3]:
            lines = [Grid(cell, STILL, step, n.shape) for step in (RIGHT, DOWN)]
            lines = [g for g in lines if (np.abs(g.read(self.space.numbers.get)) < 15).all()]
            found += [single(cell, n.shape), *lines]
        return found

    def _from_formulas(self, n: Grid, lag: int, direction: str) -> Model | None:
        n = n if lag else self._whole_line(n)
        pool = self._pool(n, direction == "forward")
        model = Identifier(self.space, n, lag, direction, pool).model()
        if direction == "back" and (not model or not (model.c and model.f)):
            pool.others += self._partners(n) if lag else values.parallels(self.space, n)
            model = Identifier(self.space, n, lag, direction, pool).model()
        if direction == "forward" and not (model and self._accounts_for(model, pool.direct)):
            return own_fishing_term(self.space, n, lag, pool) or model
        if (
            direction == "back" and model and model.c
        ):  # a plus group that starts from terminal F reads no neighbour
            model.c = self._in_line(model.n, model.c) if lag else model.c
            for periods, ages in ((0, 1), (0, 1), (lag, 0)):
                if self._goes_on(model, periods, ages):
                    model = _resized(model, model.n.shape[0] + periods, model.n.shape[1] + ages)
                    if ages and not model.m.grids:  # the new age may have its own M typed in
                        model = Identifier(
                            self.space, model.n, lag, direction, self._pool(model.n, False)
                        ).finished(model)
        return model

    def _in_line(self, n: Grid, catch: Grid) -> Grid:
        """Where every step reads the catch one cell off, the cells that start the cohorts show the right ones."""
        periods, ages = n.shape
        edge = [(periods - 1, a) for a in range(ages)] + [(t, ages - 1) for t in range(min(periods - 1, 12))]

        def support(grid: Grid) -> float:
            whole = all(grid.cell(*at) in self.space.shown for at in ((0, 0), (periods - 1, ages - 1)))
            return whole * float(
                np.mean([grid.cell(*at) in self.space.precedents(n.cell(*at)) for at in edge])
            )

        moved = max((catch.shifted(t, a) for t in (-1, 0, 1) for a in (-1, 0, 1)), key=support)
        return moved if support(moved) > 0.7 and support(catch) < 0.3 else catch

    def _whole_line(self, n: Grid) -> Grid:
        """A number typed over the first or last formula hides that age, which the lines beside it still read."""
        beside_it = [g for g in self.readers(n) if not overlap(g.area, n.area)]
        for age in (n.shape[1], -1):
            cell = n.cell(0, age)
            if self.space.is_typed(cell) and any(
                g.cell(0, age) in self.space.readers.get(cell, ()) for g in beside_it
            ):
                n = n.shifted(0, min(age, 0)).sized(1, n.shape[1] + 1)
        return n

    def _accounts_for(self, model: Model, read: list[Grid]) -> bool:
        """Whether all that N's formulas read is part of the model, or calculated from a part."""
        parts = {grid.origin for _, grid in model.blocks}
        left = [g for g in read if g.origin not in parts and not parts & self.space.upstream([g.origin], 2)]
        return bool(model.c) or not left

    def _goes_on(self, model: Model, periods: int, ages: int) -> bool:
        """Whether the line after N's edge is still calculated from the catch."""
        (last_t, last_a), space = model.n.shape, self.space
        line = (
            [(t, last_a) for t in range(last_t)] if ages else [(last_t, a) for a in range(last_a)] * periods
        )
        assert model.c
        reads = [
            model.c.cell(*at) in space.numbers and model.c.cell(*at) in space.formulas[cell].cells
            for at in line
            if (cell := model.n.cell(*at)) in space.formulas
        ]
        return sum(reads) > len(line) / 2

    def _near(self, n: Grid) -> list[Area]:
        others = [area for area in self.tables if not overlap(area, n.area)]
        return sorted(others, key=lambda area: _distance(area[:3], n.origin))

    def _partners(self, n: Grid) -> list[Grid]:
        """The nearest tables of about N's size, laid over it."""
        return [grid.sized(*n.shape) for grid in self._laid_over(n) if alike(grid.shape, n.shape, 2)]

    def _laid_over(self, n: Grid) -> list[Grid]:
        found = []
        near = [a for a in self._near(n) if min(a[3] - a[1], a[4] - a[2]) > 1]
        for area in near[:_NEAREST]:
            for grid in (over(area, n.by_period[0] != 0), over(area, n.by_period[0] == 0)):
                if min(n.by_period) < 0:  # the latest year first
                    grid = replace(grid.shifted(grid.shape[0] - 1, 0), by_period=back(grid.by_period))
                found.append(grid)
        return found

    def _from_table(self, area: Area) -> Model | None:
        grid = oriented(self.space, over(area))
        flipped = replace(grid.shifted(grid.shape[0] - 1, 0), by_period=back(grid.by_period))
        years = [
            x for line in labels.axis_labels(self.space, [grid], 0)[:1] for x in line if isinstance(x, float)
        ]
        n = flipped if labels.are_years(np.array(years)) and years[0] > years[-1] else grid
        if not values.falls(self.space, n):
            return None
        partners = [other for other in self._laid_over(n) if values.go_together(self.space, n, other)]
        if not partners:
            return None
        if any(other.shape == n.shape for other in partners):  # the oldest age's F may have passed for a mean
            partners = [
                g.sized(*n.shape)
                if g.shape == (n.shape[0], n.shape[1] - 1) and g.cell(0, g.shape[1]) in self.space.numbers
                else g
                for g in partners
            ]
        sizes = np.array([other.shape for other in partners])
        periods, ages = np.minimum(n.shape, sizes.min(axis=0)).tolist()
        n = n.sized(periods + (n.shape[0] == periods + 1), ages)
        pool = self._pool(n)
        pool.others += [other.sized(*n.shape) for other in partners] + self._partners(n)
        model = Identifier(self.space, n, 1, "", pool).model()
        return model if model and values.holds(self.space, model) else None

    def _from_ranges(self, named: Mapping[str, Area]) -> Model:
        n = over(named["n"])
        n = oriented(self.space, n) if min(n.shape) > 1 else Grid(n.origin, STILL, *_as_line(n))
        lag = int(n.shape[0] > 1)
        steps = [s for at in n.sample() for s in self._steps.get(n.cell(*at), ())]
        onward = (n.by_age[0] + n.by_period[0], n.by_age[1] + n.by_period[1])
        votes = {"": len(n.sample()) / 4, "back": steps.count(onward), "forward": steps.count(back(onward))}
        direction = max(votes, key=votes.__getitem__)
        pool = self._pool(n, direction == "forward")
        pool.others += self._partners(n) if lag else values.parallels(self.space, n)
        pool.named = {role: _aligned(role, area, n) for role, area in named.items() if role != "n"}
        extras = [(role, pool.named.pop(role)) for role in ("weight", "maturity") if role in pool.named]
        model = Identifier(self.space, n, lag, direction, pool).model()
        if (
            direction == "forward"
            and not (model and self._accounts_for(model, pool.direct))
            and "f" not in named
        ):
            model = own_fishing_term(self.space, n, lag, pool) or model
        if not model:
            raise InputError(
                _("The ranges that you named follow no VPA, projection or per-recruit equation. "
                  "Select the numbers only, without headers or totals, and name M as well.")
            )  # fmt: skip
        model.extras += extras
        model.named = set(named)
        return model


def _as_line(grid: Grid) -> tuple[Step, tuple[int, int]]:
    return DOWN if grid.shape[0] > 1 else RIGHT, (1, max(grid.shape))


def _aligned(role: str, area: Area, n: Grid) -> Grid:
    """A range that the user named, laid over N."""
    grid = over(area, n.by_period[0] != 0)
    options = [single(grid.origin, n.shape)] if grid.shape == (1, 1) else []
    if min(grid.shape) == 1 and max(grid.shape) == n.shape[1]:
        options.append(Grid(grid.origin, STILL, _as_line(over(area))[0], n.shape))
    options += [
        g.sized(*n.shape) for slack in (0, 1) for g in (grid, grid.turned()) if alike(g.shape, n.shape, slack)
    ]
    if not options:
        raise InputError(
            _("The range given for {role} does not have the periods and ages of the range of N. "
              "Select the numbers only, without headers or totals.", role=role)
        )  # fmt: skip
    return options[0]


def _resized(model: Model, periods: int, ages: int) -> Model:
    def grid(old: Grid | None) -> Grid | None:
        return old and old.sized(periods, ages)

    def padded(x: np.ndarray) -> np.ndarray:
        return np.pad(x, [(0, periods - x.shape[0]), (0, ages - x.shape[1])], mode="edge")

    def term(old: Term) -> Term:
        factor = old.factor if isinstance(old.factor, float) else padded(old.factor)
        return Term(tuple(g.sized(periods, ages) for g in old.grids), factor)

    return replace(
        model,
        n=model.n.sized(periods, ages),
        c=grid(model.c),
        z=grid(model.z),
        m=term(model.m),
        f=model.f and term(model.f),
        rounding={name: padded(half) for name, half in model.rounding.items()},
    )


def _distance(a: Cell, b: Cell) -> tuple[int, int]:
    return abs(a[0] - b[0]), abs(a[1] - b[1]) + abs(a[2] - b[2])
