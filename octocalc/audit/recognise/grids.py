"""Blocks of cells addressed by period and age, and how one block leads to another through references."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import mode

import numpy as np

from octocalc.audit.read.book import Area, Cell, area_of
from octocalc.audit.read.formulas import Formula, reference
from octocalc.audit.read.workspace import Workspace
from octocalc.numerics.equations import Array

Step = tuple[int, int]  # rows, columns
STILL, DOWN, RIGHT = (0, 0), (1, 0), (0, 1)
Position = tuple[int, int]  # period, age
_SAMPLE = (7, 10)  # periods and ages looked at when following references


@dataclass(frozen=True)
class Grid:
    """Cell (t, a) is at `origin + t * by_period + a * by_age`. A step of STILL repeats a row or a cell."""

    origin: Cell
    by_period: Step
    by_age: Step
    shape: tuple[int, int]

    def cell(self, t: int, a: int) -> Cell:
        """Also beyond the block's edge."""
        (sheet, row, column), p, q = self.origin, self.by_period, self.by_age
        return (sheet, row + t * p[0] + a * q[0], column + t * p[1] + a * q[1])

    @property
    def size(self) -> tuple[int, int]:
        """The number of distinct cells along each axis."""
        return (self.shape[0] if any(self.by_period) else 1, self.shape[1] if any(self.by_age) else 1)

    @property
    def is_full(self) -> bool:
        """Whether each period and age has a cell of its own."""
        return self.size == self.shape

    @cached_property
    def positions(self) -> dict[Cell, Position]:
        """Each distinct cell, period by period."""
        return {self.cell(t, a): (t, a) for t in range(self.size[0]) for a in range(self.size[1])}

    @property
    def area(self) -> Area:
        """Where it lies."""
        return area_of([self.origin, self.cell(self.shape[0] - 1, self.shape[1] - 1)])

    def shifted(self, t: int, a: int) -> Grid:
        """The same block, starting at (t, a)."""
        return replace(self, origin=self.cell(t, a))

    def sized(self, periods: int, ages: int) -> Grid:
        """The same block, cut or extended."""
        return replace(self, shape=(periods, ages))

    def turned(self) -> Grid:
        """The same cells with periods and ages exchanged."""
        return Grid(self.origin, self.by_age, self.by_period, (self.shape[1], self.shape[0]))

    def read(self, number: Callable[[Cell, float], float]) -> Array:
        """(periods, ages), NaN where there is no number. `number` is a dictionary's `get`."""
        values = np.array([number(cell, np.nan) for cell in self.positions], dtype=float)
        return np.broadcast_to(values.reshape(self.size), self.shape)

    def where(self, test: Callable[[Cell], bool]) -> np.ndarray:
        """(periods, ages) of booleans."""
        return np.broadcast_to(np.reshape([test(cell) for cell in self.positions], self.size), self.shape)

    def reference(self, t: int, a: int) -> Formula:
        """A reference to (t, a), with dollar signs where it must not move."""
        rows, columns = (self.by_period[i] or self.by_age[i] for i in (0, 1))
        if self.is_full:
            return reference(self.cell(t, a))
        return reference(self.cell(t, a), f"{'' if columns else '$'}A{'' if rows else '$'}1")

    def sample(self) -> list[Position]:
        """A corner of the block that is large enough to outvote its faults."""
        periods, ages = self.size
        first = max(0, periods - _SAMPLE[0])
        return [(t, a) for t in range(first, periods) for a in range(min(ages, _SAMPLE[1]))]


def single(cell: Cell, shape: tuple[int, int]) -> Grid:
    """One cell for all periods and ages."""
    return Grid(cell, STILL, STILL, shape)


def over(area: Area, periods_down: bool = True) -> Grid:
    """The block that covers `area`."""
    grid = Grid(area[:3], DOWN, RIGHT, (area[3] - area[1] + 1, area[4] - area[2] + 1))
    return grid if periods_down else grid.turned()


def typical(space: Workspace, grid: Grid) -> Position:
    """A place where the block has its commonest formula, so that one fault does not mislead."""
    written = {at: f.template for at in grid.sample() if (f := space.formulas.get(grid.cell(*at)))}
    if not written:
        return (0, 1)
    usual = mode(written.values())
    places = [at for at, template in written.items() if template == usual]

    def reach(at: Position) -> tuple[tuple[int, int], ...]:
        _, row, column = grid.cell(*at)
        return tuple((r - row, c - column) for _, r, c in space.formulas[grid.cell(*at)].cells)

    shared = Counter(link for at in places for link in enumerate(reach(at)))
    cells = Counter(link for at in places for link in enumerate(space.formulas[grid.cell(*at)].cells))

    def support(at: Position) -> int:
        links = zip(reach(at), space.formulas[grid.cell(*at)].cells, strict=True)
        return sum(max(shared[i, step], cells[i, cell]) for i, (step, cell) in enumerate(links))

    return max(places, key=support)


def sources(space: Workspace, grid: Grid) -> list[Grid]:
    """The blocks that most of `grid`'s formulas read, each aligned with it."""
    return _follow(grid, lambda cell: space.formulas[cell].cells if cell in space.formulas else [])


def readers(space: Workspace, grid: Grid) -> list[Grid]:
    """The blocks that are calculated cell by cell from `grid`, each aligned with it."""
    found = _follow(grid, lambda cell: space.readers.get(cell, [])[:12])
    return [other for other in found if other.is_full]


def _follow(grid: Grid, links: Callable[[Cell], list[Cell]]) -> list[Grid]:
    """Every way of laying a block over the linked cells that a good share of the sample agrees with."""
    linked = {at: set(links(grid.cell(*at))[:16]) for at in grid.sample()}
    linked = {at: cells for at, cells in linked.items() if cells}
    if not linked:
        return []
    steps = [STILL, DOWN, RIGHT, (-1, 0), (0, -1)]
    along = [
        dict.fromkeys([*steps, step]) if size > 1 else [STILL]
        for step, size in zip((grid.by_period, grid.by_age), grid.size, strict=True)
    ]
    votes: Counter[tuple[Cell, Step, Step]] = Counter()
    for p in along[0]:
        for q in along[1]:
            if not (p[0] and q[0]) and not (p[1] and q[1]):
                votes.update(
                    ((s, r - t * p[0] - a * q[0], c - t * p[1] - a * q[1]), p, q)
                    for (t, a), cells in linked.items()
                    for s, r, c in cells
                )
    found = []
    enough = max(min(2, len(linked)), 0.3 * len(linked))
    for _, (origin, p, q) in sorted((-count, key) for key, count in votes.items() if count >= enough)[:40]:
        other = Grid(origin, p, q, grid.shape)
        agree = [at for at, cells in linked.items() if other.cell(*at) in cells]
        if len(agree) < enough:
            continue
        moves = [(i, step) for i, step in enumerate((p, q)) if any(step)]
        if all(len({at[i] for at in agree}) > 1 for i, _ in moves):
            found.append(other)
            for at in agree:  # a link explained once is not explained again by a weaker block
                linked[at].discard(other.cell(*at))
    return found


def clusters(cells: Iterable[Cell], diagonal: bool = False) -> Iterator[list[Cell]]:
    """Groups of cells that touch, each in reading order."""
    left = set(cells)
    around = [(0, 1), (1, 0), (0, -1), (-1, 0), *([(1, 1), (1, -1), (-1, 1), (-1, -1)] * diagonal)]
    for start in sorted(left):
        if start in left:
            left.remove(start)
            group = [start]
            for sheet, row, column in group:
                for down, right in around:
                    if (near := (sheet, row + down, column + right)) in left:
                        left.remove(near)
                        group.append(near)
            yield sorted(group)


def runs(cells: Iterable[Cell], step: Step, gap: int = 0) -> Iterator[list[Cell]]:
    """Stretches of cells along a row (RIGHT) or a column (DOWN), with at most `gap` missing in a row."""
    axis = 1 if step == DOWN else 2
    lines = defaultdict(list)
    for cell in sorted(cells):
        lines[cell[0], cell[3 - axis]].append(cell)
    for line in lines.values():
        start = 0
        for i in range(1, len(line) + 1):
            if i == len(line) or line[i][axis] - line[i - 1][axis] > gap + 1:
                yield line[start:i]
                start = i


def beside(cell: Cell, step: Step, times: int = 1) -> Cell:
    """The cell `times` steps away."""
    return (cell[0], cell[1] + step[0] * times, cell[2] + step[1] * times)


def back(step: Step) -> Step:
    """The opposite way."""
    return (-step[0], -step[1])


def overlap(a: Area, b: Area) -> bool:
    """Whether two areas share a cell."""
    return a[0] == b[0] and a[1] <= b[3] and b[1] <= a[3] and a[2] <= b[4] and b[2] <= a[4]


def alike(a: tuple[int, int], b: tuple[int, int], slack: int) -> bool:
    """Whether two shapes differ by at most `slack` each way."""
    return abs(a[0] - b[0]) <= slack and abs(a[1] - b[1]) <= slack
