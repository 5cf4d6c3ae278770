"""Where the values of an age table stand, and what stands around them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import _
from octocalc.tables import accounts
from octocalc.tables.ages import Ages, read_ages
from octocalc.tables.grid import Grid
from octocalc.tables.time.periods import Periods
from octocalc.tables.units import Units
from octocalc.tables.words import means

At = tuple[int, int]


@dataclass(frozen=True)
class Layout:
    """Where each (period, age) stands in `grid`, with the periods still in the user's order."""

    grid: Grid
    periods: Periods
    period_cells: list[At]
    ages: Ages
    rows: NDArray[np.int_]
    columns: NDArray[np.int_]
    left_out: Sequence[accounts.LeftOut] = ()
    headers: Sequence[At] = ()  # the cells that head the values

    def units(self) -> Units:
        """What the headers, titles and notes say of the values' units."""
        stated = Units.read(self.grid, self.headers, accounts.words_in(self.grid, self.left_out)).stated
        return Units(stated + self.ages.units)


def unit_cells(grid: Grid, h: int, rows: Sequence[int]) -> list[At]:
    """One cell for each entry of a column headed 'unit'."""
    columns = [c for c, head in enumerate(grid.rows[h]) if means(head, "unit")]
    return [at for c in columns for at in {grid.rows[r][c]: (r, c) for r in reversed(rows)}.values()]


def gather(
    grid: Grid, periods: Periods, age_cells: list[At], value_cells: list[At], weights: bool = False
) -> Layout:
    """A layout from one (period, age, value) an entry."""
    labels = [grid.rows[r][c] for r, c in age_cells]
    first_cell = dict(zip(reversed(labels), reversed(age_cells), strict=True))
    age_of = {
        label: read_ages(grid, [first_cell[label]], weights).values[0] for label in dict.fromkeys(labels)
    }
    entry_age = [age_of[label] for label in labels]
    last_cell = dict(zip(entry_age, age_cells, strict=True))
    falling = list(last_cell) == sorted(last_cell, reverse=True)
    ages = read_ages(grid, [last_cell[age] for age in sorted(last_cell, reverse=falling)], weights)
    firsts: dict[int, int] = {}
    found: dict[tuple[int, float], int] = {}
    for i, pair in enumerate(zip(periods.index, entry_age, strict=True)):
        firsts.setdefault(pair[0], i)
        if found.setdefault(pair, i) != i:
            problem = _(
                "period {period}, age {age:g} is repeated (see also {other}). Correct the label or, if the rows "
                "are parts of one whole, such as two fleets, combine them.",
                period=periods.name(i),
                age=pair[1],
                other=grid.where(*value_cells[found[pair]]),
            )
            grid.fail(*value_cells[i], problem)
    for index, i in firsts.items():
        for age in ages.values:
            if (index, age) not in found:
                problem = _(
                    "period {period} has no value for age {age:g}. Add its row: one left out is not taken as zero.",
                    period=periods.name(i),
                    age=age,
                )
                grid.fail(*value_cells[i], problem)
    cells = np.array([[value_cells[found[index, age]] for age in ages.values] for index in firsts])
    starts = list(firsts.values())
    return Layout(
        grid, periods.pick(starts), [value_cells[i] for i in starts], ages, *cells.transpose(2, 0, 1)
    )
