"""Length classes in place of weight classes, as the catch that is divided among ages."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from octocalc.messages import _, note, warn
from octocalc.methods.landings.inputs.weight_classes import read_age_records
from octocalc.methods.length.inputs.frequencies import has_lengths, read_frequencies
from octocalc.methods.length.model.growth import Growth
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable, read_age_table
from octocalc.tables.ages import Ages
from octocalc.tables.grid import Grid
from octocalc.tables.words import means

Classes = Literal["weight", "length"]


def in_lengths(classes: Classes | None, catch: Grid, ages: Grid) -> bool:
    """Whether the classes are lengths: as chosen, or else as the two tables are headed."""
    if classes:
        return classes == "length"

    def headed(name: str) -> bool:
        return any(means(cell, name) for row in ages.rows[:60] for cell in row[:60])

    if headed("min_length") != headed("min_weight"):
        return headed("min_length")
    if not headed("length"):
        return False
    if has_lengths(catch) or not headed("weight"):
        return True
    note(
        _(
            "The ages have both lengths and weights. The classes are read as weights, unless classes says length."
        )
    )
    return False


def read_catch_at_length(grid: Grid) -> AgeTable:
    """An age table whose `ages` are the classes' lower limits, from any layout of numbers by length."""
    if not has_lengths(grid):
        return read_age_table(grid, weights=True)
    table = read_frequencies(grid)
    periods = table.years or [date.isoformat() for date in table.dates]
    if not periods:
        grid.refuse(_("head each column of catch with its year or its date."))
    rows = ([period, *counts] for period, counts in zip(periods, table.counts, strict=True))
    header = ["year" if table.years else "date", *table.lengths]
    return replace(read_age_table(Grid.of([header, *rows], grid.name), weights=True), units=table.units)


def read_age_lengths(grid: Grid, name: str, classes: AgeTable) -> tuple[Ages, Array]:
    """Each age's `length` or `min_length`, which must rise, in the classes' unit."""
    records, ages = read_age_records(grid, [name], [])
    unit = classes.units.of("length", "length")
    lengths = records.measures(name, "length", unit.name) if unit else records.numbers(name, low=0)
    for i in np.flatnonzero(np.diff(lengths, prepend=0 if name == "length" else -1) <= 0)[:1]:
        records.fail(i, name, _("lengths must be above 0 and rise with age. Correct this one."))
    return ages, lengths


@dataclass(frozen=True)
class LengthCurve:
    growth: Growth
    t0: float

    def length(self, age: Array) -> Array:
        return self.growth.length(np.maximum(age - self.t0, 0))


def read_length_curve(grid: Grid) -> LengthCurve | None:
    """The rows that OCTO_ELEFAN gives, or l_inf, k and t0 typed in, per year. None if no row is named l_inf."""

    def value(name: str) -> float | None:
        cells = ((r, c + 1) for r, c in grid.filled() if means(grid.rows[r][c], name) and c + 1 < grid.width)
        return next((grid.number(r, c) for r, c in cells if grid.rows[r][c] is not None), None)

    if (l_inf := value("l_inf")) is None:
        return None
    k, t0 = value("k"), value("t0")
    if k is None or min(l_inf, k) <= 0 or any(means(cell, "time_unit") for row in grid.rows for cell in row):
        grid.refuse(
            _("a curve in length needs l_inf and k above 0. It is always per year, and has no time_unit.")
        )
    if t0 is None:
        note(_("The curve has no t0, so ages count from the time at which it gives a length of 0."))
    if value("amplitude"):
        warn(_("The ages' lengths leave out the curve's seasons. Let the decomposition shift its means."))
    return LengthCurve(Growth(l_inf, k), t0 or 0.0)
