"""What the name of a by-age argument says of its values: the unit that they are wanted in, and their shape."""

import numpy as np

from octocalc.messages import _, note
from octocalc.numerics.equations import Array
from octocalc.tables.ages import Ages
from octocalc.tables.grid import Grid
from octocalc.tables.time.periods import Periods
from octocalc.tables.units import GRAMS, Units, subject_of

FALL = 0.7  # of a younger age's mean weight or maturity: sampling noise and spent adults stay above it
SLIP = 50.0  # times an age's usual weight: no growth explains it, but g for kg does


def converted(grid: Grid, values: Array, units: Units, steps: int | None) -> Array:
    """Rates per period of a year of `steps`, prices per kg, and shares for percentages."""
    if not units.stated:
        return values
    subject = subject_of(grid.name)
    if subject == "rate" and steps and (unit := units.of("per_time", subject)) and unit.size != 1 / steps:
        text = _(
            "{name} is stated per {unit}, so it is multiplied by {factor:.4g} to give a rate per {period}.",
            name=grid.name,
            unit=unit.word,
            factor=1 / steps / unit.size,
            period=Periods((), steps).unit,
        )
        note(text)
        return values / (steps * unit.size)
    if subject == "price" and (unit := units.of("per_mass", subject)):
        return values * (GRAMS["kg"] / unit.size)
    # A cell that shows 50% holds 0.5, whatever its header says.
    if subject == "maturity" and units.of("percent", subject) and values.max() > 1:
        return values / 100
    return values


def warn_of_shape(grid: Grid, values: Array, ages: Ages, periods: Periods | None = None) -> None:
    """Warn of weights or maturities, as (periods, ages), that fall with age, and of a weight in another unit."""
    if grid.name not in ("weight", "maturity"):
        return
    # Published tables have a weight of 0 where nothing was caught.
    known = values > 0 if grid.name == "weight" else np.ones(values.shape, dtype=bool)
    usual = np.sort(np.where(known, values, np.inf), axis=0)[known.sum(axis=0) // 2, np.arange(len(ages))]
    usual[np.isinf(usual)] = np.nan
    best = np.fmax.accumulate(usual)
    for a in np.flatnonzero(usual < FALL * best)[:1]:
        problem = _(
            "it falls with age, from {high:g} to {low:g} at age {age}. Check its order and its units.",
            high=best[a],
            low=usual[a],
            age=ages.labels()[a],
        )
        grid.doubt(problem)
    if periods and grid.name == "weight":
        for t, a in np.argwhere(known & ((values > SLIP * usual) | (values * SLIP < usual)))[:1]:
            problem = _(
                "in {period}, age {age} weighs {value:g}, but usually {usual:g}. Check its unit.",
                period=periods.name(t),
                age=ages.labels()[a],
                value=values[t, a],
                usual=usual[a],
            )
            grid.doubt(problem)
