"""Catch at weight, and the ages that it is to be divided among."""

from dataclasses import replace

import numpy as np

from octocalc.messages import _, note
from octocalc.methods.landings.inputs.grades import ALIASES
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable, from_layout, read_age_table
from octocalc.tables.ages import Ages, read_ages
from octocalc.tables.grid import Grid, Table
from octocalc.tables.layouts import find_layout
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.periods import role_of
from octocalc.tables.units import Unit
from octocalc.tables.vectors import mass_unit, read_age_vector, read_numbers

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
    return replace(records, rows=rows), read_ages(view, [(r, column) for r in rows])


def read_age_limits(grid: Grid, classes: AgeTable) -> tuple[Ages, Array]:
    """Each age's lower limit, which must rise."""
    records, ages = read_age_records(grid, ["min_weight"], [])
    limits = records.numbers("min_weight", low=0)
    limits = limits * _to_classes(records.unit("min_weight", "mass"), limits, classes)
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
        means = vector[None]
    means = means * _to_classes(mass_unit(grid), means, classes)
    for _t, a in np.argwhere(np.diff(means, prepend=0) <= 0)[:1]:
        grid.refuse(
            _("weights must be above 0 and rise with age, but not so at age {age}.", age=ages.labels()[a])
        )
    if len(ages) < 2:
        grid.refuse(_("give the mean weights of at least two ages."))
    return ages, means


def class_grams(classes: AgeTable) -> float:
    """The grams in the unit of the classes' limits."""
    return stated.size if (stated := classes.units.of("mass", "weight")) else 1.0


def _to_classes(unit: Unit | None, weights: Array, classes: AgeTable) -> float:
    """What puts weights in the classes' unit. Classes that state none are in g, unless they suit the weights as they are."""
    if unit and (classes.units.of("mass", "weight") or weights.max() * 30 < classes.ages.values[-1]):
        return unit.size / class_grams(classes)
    return 1.0


def at_age(classes: AgeTable, numbers: Array, ages: Ages) -> Table:
    """The catch at age, which has no title to carry the unit of its numbers."""
    if (stated := classes.units.of("count", "catch")) and stated.size != 1:
        note(
            _(
                "The catch at age is in {unit}, like the catch it comes from. Say so in count_unit.",
                unit=stated.word,
            )
        )
    return classes.table(numbers, ages)


def read_cv(grid: Grid, ages: Ages) -> Array:
    """One CV, or one for each age."""
    cv = read_numbers(grid) if grid.single() else np.array(read_age_vector(grid, ages)[1])
    if len(cv) not in (1, len(ages)) or not ((cv >= 0.001) & (cv <= 1)).all():
        grid.refuse(_("a CV is a share above 0 and at most 1, such as 0.3. Give one, or one for each age."))
    return cv
