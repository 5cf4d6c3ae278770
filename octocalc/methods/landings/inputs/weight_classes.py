"""Catch at weight, and the ages that it is to be divided among."""

import numpy as np

from octocalc.messages import _
from octocalc.methods.landings.inputs.grades import ALIASES, grams, grams_in
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable, from_layout, read_age_table
from octocalc.tables.ages import Ages, read_ages
from octocalc.tables.grid import Grid
from octocalc.tables.layouts import find_layout
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.periods import role_of
from octocalc.tables.vectors import read_age_vector, read_numbers, unit_in

MAX_CELLS = 20_000_000  # periods x classes x ages or grades, which bounds the memory used


def read_catch_at_weight(grid: Grid) -> AgeTable:
    """An age table whose `ages` are the classes' lower limits."""
    table = read_age_table(grid, weights=True)
    if len(table.ages) < 2:
        grid.refuse(_("there must be at least two weight classes."))
    return table


def edges_of(table: AgeTable) -> Array:
    """The classes' limits, with the last class as wide as the one before."""
    limits = np.array(table.ages.values)
    return np.append(limits, 2 * limits[-1] - limits[-2])


def read_age_records(grid: Grid, required: list[str], optional: list[str]) -> tuple[Records, Ages]:
    """A row an age, put in order."""
    records = read_records(grid, ["age", *required], optional, ALIASES)
    view, column = records.grid, records.columns["age"]
    rows = sorted(records.rows, key=lambda r: read_ages(view, [(r, column)]).values)
    return Records(view, records.header_row, rows, records.columns), read_ages(
        view, [(r, column) for r in rows]
    )


def read_age_limits(grid: Grid, classes: AgeTable) -> tuple[Ages, Array]:
    """Each age's lower limit, which must rise."""
    records, ages = read_age_records(grid, ["min_weight"], [])
    limits = records.numbers("min_weight", low=0)
    limits = grams(records, "min_weight") if _needs_grams(limits, classes) else limits
    for i in np.flatnonzero(np.diff(limits) <= 0)[:1]:
        records.fail(i + 1, "min_weight", _("weights must be above 0 and rise with age. Correct this one."))
    return ages, limits


def read_mean_weights(grid: Grid, classes: AgeTable) -> tuple[Ages, Array]:
    """Each age's mean weight as (1, ages), or as (periods, ages) from an age table."""
    dated = any(role_of(cell) for view in (grid, grid.T) for row in view.rows[:60] for cell in row[:5])
    if dated and (layout := find_layout(grid)):
        table = from_layout(layout)
        if table.periods.index != classes.periods.index:
            grid.refuse(_("its periods disagree with those of the catch. Make them the same."))
        ages, means = table.ages, table.values
    else:
        ages, vector = read_age_vector(grid)
        means = vector[None] * (grams_in(unit_in(grid, ["kg"])) if _needs_grams(vector, classes) else 1)
    for _t, a in np.argwhere(np.diff(means, prepend=0) <= 0)[:1]:
        grid.refuse(
            _("weights must be above 0 and rise with age, but not so at age {age}.", age=ages.labels()[a])
        )
    if len(ages) < 2:
        grid.refuse(_("give the mean weights of at least two ages."))
    return ages, means


def _needs_grams(weights: Array, classes: AgeTable) -> bool:
    """Class limits carry no unit. Weights headed kg are converted, unless the classes are in kg too."""
    return bool(weights.max() * 30 < classes.ages.values[-1])


def read_cv(grid: Grid, ages: Ages) -> Array:
    """One CV, or one for each age."""
    cv = read_numbers(grid) if grid.single() else np.array(read_age_vector(grid, ages)[1])
    if len(cv) not in (1, len(ages)) or not ((cv >= 0.001) & (cv <= 1)).all():
        grid.refuse(_("a CV is a share above 0 and at most 1, such as 0.3. Give one, or one for each age."))
    return cv
