"""Age tables: periods by ages, read from any layout and written back in the input's orientation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from octocalc.messages import _, note
from octocalc.numerics.equations import Array
from octocalc.tables import accounts
from octocalc.tables.ages import Ages
from octocalc.tables.grid import CellError, Grid, Table
from octocalc.tables.layouts import Layout, find_layout
from octocalc.tables.numbers import is_missing
from octocalc.tables.time.periods import Periods, in_order, role_of
from octocalc.tables.units import ANIMALS, Units, agreed


@dataclass(frozen=True)
class AgeTable:
    """Values of shape (periods, ages), with the periods in order and none missing."""

    values: Array
    periods: Periods
    ages: Ages
    transposed: bool = False
    units: Units = Units()

    def animals(self, count_unit: str = "animals") -> float:
        """How many animals a 1 in this table stands for: as it states, or else as `count_unit` says."""
        stated = self.units.of("count", "catch")
        if stated is None or count_unit != "animals":
            return ANIMALS[agreed(stated, count_unit, "count_unit") or count_unit]
        if stated.size != 1:
            problem = _("the numbers are read as {unit}, as stated here.", unit=stated.word)
            note(_("{cell}: {problem}", cell=stated.where, problem=problem))
        return stated.size

    def table(self, values: ArrayLike | None = None, ages: Ages | None = None) -> Table:
        """Cells for `values`, under this table's periods and its ages (or the `ages` given)."""
        body = np.asarray(self.values if values is None else values).tolist()
        header: list[Any] = [*self.periods.header, *(ages or self.ages).labels()]
        rows = [header, *(labels + row for labels, row in zip(self.periods.labels(), body, strict=True))]
        if not self.transposed:
            return rows
        if len(self.periods.header) == 1:
            header[0] = _("age")
        return list(map(list, zip(*rows, strict=True)))

    def about(self, period: int, age: int) -> str:
        """A cell's place in words."""
        return _("{period}, age {age}", period=self.periods.name(period), age=self.ages.labels()[age])

    def check_like(self, other: AgeTable, grid: Grid) -> None:
        """Refuse this table, read from `grid`, unless it has the other's ages and periods."""
        check_ages(grid, self.ages, other.ages)
        mine, theirs = self.periods, other.periods
        if (mine.index, mine.steps_per_year) != (theirs.index, theirs.steps_per_year):
            problem = _(
                "its periods, {mine}, disagree with those of the other tables, {theirs}. Make them the same.",
                mine=f"{mine.name(0)} … {mine.name(-1)}",
                theirs=f"{theirs.name(0)} … {theirs.name(-1)}",
            )
            grid.refuse(problem)


def carrying(table: AgeTable, grid: Grid) -> Grid:
    """The grid of a table that is known already."""
    object.__setattr__(grid, "checked", table)
    return grid


def check_ages(grid: Grid, mine: Ages, theirs: Ages) -> None:
    if mine.values != theirs.values:
        problem = _(
            "its ages, {mine}, disagree with those of the other tables, {theirs}. Make them the same.",
            mine=str(mine),
            theirs=str(theirs),
        )
        grid.refuse(problem)


def read_age_table(
    grid: Grid, weights: bool = False, like: AgeTable | None = None, blanks: bool = False
) -> AgeTable:
    """A table of numbers that are not negative. `weights`: its columns are weight classes; `blanks`: allow NaN."""
    table = not weights and grid.checked or from_layout(read_layout(grid, weights), blanks=blanks)
    if like is not None:
        table.check_like(like, grid)
    return table


def read_layout(grid: Grid, weights: bool = False) -> Layout:
    """The layout of the age table that the grid must hold."""
    layout = find_layout(grid, weights)
    if layout is None:
        for r, c in grid.filled():
            if isinstance(grid.rows[r][c], CellError):
                grid.number(r, c)
        if len(grid.rows) == 1 and any(map(role_of, grid.rows[0])):
            grid.refuse(_("the table has no rows under its header. Fill it in."))
        problem = _(
            "no table of periods and ages was found. It needs a header row with 'year', 'month' and "
            "the ages, then a row of numbers for each period. Include the labels in the range."
        )
        grid.refuse(problem)
    return layout


def from_layout(
    layout: Layout, high: float = np.inf, blanks: bool = False, only: Periods | None = None
) -> AgeTable:
    """The checked numbers that a layout points to. If it has more periods than `only`, the rest are left out."""
    grid = layout.grid
    order = in_order(grid, layout.periods, layout.period_cells)
    periods = layout.periods.sorted_by(order)
    if only is not None and (kept := covering(grid, periods, only)):
        order, periods = [order[i] for i in kept], periods.pick(kept)
    rows, columns = layout.rows[order], layout.columns[order]
    table = AgeTable(np.empty(0), periods, layout.ages, grid.transposed, layout.units())
    lines = grid.rows
    cells = [lines[r][c] for r, c in zip(rows.ravel().tolist(), columns.ravel().tolist(), strict=True)]
    values = grid.at_once(cells)
    for i, cell in enumerate(cells) if values is None else ():
        if blanks and is_missing(cell):
            cells[i] = np.nan
        elif type(cell) is not float:
            at = int(rows.flat[i]), int(columns.flat[i])
            try:
                cells[i] = grid.number(*at)
            except ValueError:
                grid.number(*at, about=table.about(*divmod(i, rows.shape[1])))
    table = replace(
        table, values=np.asarray(cells if values is None else values, dtype=float).reshape(rows.shape)
    )
    if (outside := (table.values < 0) | (table.values > high)).any():
        t, a = np.argwhere(outside)[0]
        problem = _(
            "({about}) {problem}", about=table.about(t, a), problem=out_of_range(table.values[t, a], 0, high)
        )
        grid.fail(int(rows[t, a]), int(columns[t, a]), problem)
    accounts.warn_of(grid, layout.left_out)
    _warn_of_totals(layout, table)
    return table


def _warn_of_totals(layout: Layout, table: AgeTable) -> None:
    """A total may carry the label of one more year or age, as when the labels were dragged too far."""
    values = table.values
    if min(values.shape) < 3:
        return
    last = int(np.argmax(table.periods.typed)) if table.periods.typed else len(values) - 1
    for line, whole, at in (
        (values[last], values.sum(axis=0), layout.period_cells[-1]),
        (values[:, -1], values.sum(axis=1), (int(layout.rows[0, -1]), int(layout.columns[0, -1]))),
    ):
        if (np.abs(whole - 2 * line) < 1e-4 * line + 1e-300).all() and len(set(line.tolist())) > 2:
            problem = _(
                "this line is the sum of the others, but is read as data. If it is a total, label it so."
            )
            layout.grid.doubt(problem, at)


def covering(grid: Grid, own: Periods, wanted: Periods) -> list[int] | None:
    """The positions of the `wanted` periods, with a note, if the grid has them all and more."""
    if own.steps_per_year != wanted.steps_per_year or not set(wanted.index) < set(own.index):
        return None
    text = _(
        "{name} covers {mine}. Only the periods of the catch, {theirs}, are used.",
        name=grid.name,
        mine=f"{own.name(0)} … {own.name(-1)}",
        theirs=f"{wanted.name(0)} … {wanted.name(-1)}",
    )
    note(text)
    place = {index: i for i, index in enumerate(own.index)}
    return [place[index] for index in wanted.index]


def out_of_range(value: float, low: float, high: float) -> str:
    """The message for a number outside its limits."""
    if value < 0 <= low:
        return _("{value:g} is negative, which it cannot be. Correct it.", value=value)
    if value < low:
        return _("{value:g} is below {low:g}, the least it can be. Correct it.", value=value, low=low)
    return _("{value:g} is above {high:g}, the most it can be. Correct it.", value=value, high=high)
