"""The blocks that may be numbers at age: those whose formulas each read a neighbour."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from octocalc.audit.read.book import Cell, area_of
from octocalc.audit.read.formulas import shape_of
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels
from octocalc.audit.recognise.grids import DOWN, RIGHT, STILL, Grid, Step, back, beside, clusters, over, runs
from octocalc.audit.recognise.laws import middle


def neighbours_read(space: Workspace) -> dict[Cell, list[Step]]:
    """For each formula that reads a cell touching it, in which directions.

    A link reads what its source reads, as where a period starts with the survivors at the end of the last.
    """
    found = defaultdict(list)
    for cell, formula in space.formulas.items():
        linked = space.formulas.get(space.source(cell), formula)
        recurs = linked is not formula and any(c[0] == cell[0] and _in_line(c, cell) for c in linked.cells)
        for sheet, row, column, bottom, right in set((linked if recurs else formula).areas):
            step = (row - cell[1], column - cell[2])
            if sheet == cell[0] and (row, column) == (bottom, right) and max(map(abs, step)) == 1:
                found[cell].append(step)
    return dict(found)


def _in_line(source: Cell, cell: Cell) -> bool:
    return source in (beside(cell, DOWN, -1), beside(cell, RIGHT, -1))


def recurrences(space: Workspace, read: dict[Cell, list[Step]]) -> Iterator[tuple[Grid, int, str]]:
    """N, its lag and its direction: blocks that read their diagonal neighbour, then lines that read the next cell."""
    by_step = defaultdict(list)
    for cell, steps in read.items():
        for step in steps:
            by_step[step].append(cell)
    found = []
    for step, cells in by_step.items():
        if all(step):
            blocks = ((group, _block(space, group, step)) for group in _groups(space, cells))
        else:
            blocks = ((group, _block_off_its_cohorts(space, group, step)) for group in clusters(cells))
        found += [(-len(group), *block) for group, block in blocks if block]
    yield from ((n, 1, direction) for _, n, direction in sorted(found, key=lambda x: (x[0], x[1].origin)))
    lines = [
        line
        for step, cells in by_step.items()
        for run in (() if all(step) else runs(cells, DOWN if step[0] else RIGHT, gap=2))
        if len(run) > 2 and (line := _line(space, run, step))
    ]
    yield from ((n, 0, direction) for n, direction in sorted(lines, key=lambda line: -line[0].shape[1]))


def _groups(space: Workspace, cells: list[Cell]) -> Iterator[list[Cell]]:
    """Cells that touch, or that only a line of typed numbers parts."""
    own = set(cells)
    bridges = {
        between
        for step in (DOWN, RIGHT)
        for cell in cells
        if (between := beside(cell, step)) not in own and beside(cell, step, 2) in own
        if space.is_typed(between) and between in space.numbers
    }
    for group in clusters(own | bridges, diagonal=True):
        yield [cell for cell in group if cell in own]


def _block(space: Workspace, group: list[Cell], step: Step) -> tuple[Grid, str] | None:
    if len(group) < 4:
        return None
    own = area_of(group)
    if min(own[3] - own[1], own[4] - own[2]) < 1 or len(group) < 0.4 * np.prod(over(own).shape):
        return None
    area = area_of([own[:3], group[-1], (own[0], *own[3:]), *(beside(cell, step) for cell in group)])
    # Years may run from last to first, and then only the numbers say which way the formulas go.
    falls = np.mean([space.numbers.get(cell, 0) < space.numbers.get(beside(cell, step), 0) for cell in group])
    backward = step == (1, 1) or (step != (-1, -1) and falls < 0.5)
    down, right = step if backward else back(step)
    origin = (area[0], area[1] if down > 0 else area[3], area[2] if right > 0 else area[4])
    grid = oriented(space, Grid(origin, (down, 0), (0, right), over(area).shape))
    return grid, "back" if backward else "forward"


def _block_off_its_cohorts(space: Workspace, group: list[Cell], step: Step) -> tuple[Grid, str] | None:
    """A VPA that starts its cohorts along two edges, but whose steps go straight instead of diagonally."""
    inner = over(area_of(group))
    rows, columns = inner.shape
    if min(step) < 0 or min(rows, columns) < 3 or len(group) < 0.8 * rows * columns:
        return None
    cells = (inner.cell(1, 1), inner.cell(rows, 1), inner.cell(1, columns), inner.cell(rows, columns))
    body, *edges = (shape_of(space.formulas[c].template) if c in space.formulas else "" for c in cells)
    if "EXP(" not in body or "EXP(" not in edges[0] or body == edges[0] or len(set(edges)) > 1:
        return None
    return oriented(space, inner.sized(rows + 1, columns + 1)), "back"


def _line(space: Workspace, run: list[Cell], step: Step) -> tuple[Grid, str] | None:
    written = (space.formulas.get(space.source(cell), space.formulas[cell]) for cell in run)
    shapes = Counter(shape_of(formula.template) for formula in written)
    if max(shapes.values()) <= len(run) / 2:
        return None  # a row of a table whose columns each read the one before
    along = (abs(step[0]), abs(step[1]))
    first, last = min(run[0], beside(run[0], step)), max(run[-1], beside(run[-1], step))
    grid = Grid(first, STILL, along, (1, last[1] - first[1] + last[2] - first[2] + 1))
    values = grid.read(space.numbers.get)[0]
    steps = np.diff(values)
    if grid.shape[1] > 400 or np.ptp(steps) < 1e-9 or not np.mean(values > 0) > 0.6:
        return None
    if np.mean(steps < 0) < 0.6 and not any("EXP(" in shape for shape in shapes):
        return None
    return grid, "back" if step == along else "forward"


def oriented(space: Workspace, grid: Grid) -> Grid:
    """Periods along the axis that is labelled with years; failing that, ages along the one where N falls."""
    timed = [labels.is_time(space, grid, axis) for axis in (0, 1)]
    if timed[0] != timed[1]:
        return grid if timed[0] else grid.turned()
    logs = np.log(np.abs(grid.read(space.numbers.get)))
    falls = [middle(np.diff(logs, axis=axis))[0] for axis in (0, 1)]
    return grid.turned() if falls[0] < falls[1] else grid
