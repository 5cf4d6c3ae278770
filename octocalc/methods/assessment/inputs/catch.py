"""The catch at age, and what its last age is: a true age, a plus group, or one that changes over the years."""

from dataclasses import replace
from itertools import groupby
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.assessment.model import plus_group as pool
from octocalc.methods.assessment.model import vpa
from octocalc.methods.assessment.model.terminal import LastF, MeanOfYears
from octocalc.numerics.cohort import Method
from octocalc.numerics.equations import Array, survival
from octocalc.tables.age_table import AgeTable, read_age_table
from octocalc.tables.ages import Ages
from octocalc.tables.fleets import by_fleet
from octocalc.tables.grid import Grid

PlusChoice = Literal["none", "terminal", "dynamic", "label"]


class _Default(str):
    """An option that the user left out, which equals the one that they could have typed."""


UNCHOSEN: Any = _Default("none")


def choose_plus_group(choice: PlusChoice, ages: Ages) -> vpa.PlusGroup:
    if choice == "label":
        return "terminal" if ages.plus else "none"
    if not isinstance(choice, _Default):
        return choice
    if ages.plus:
        warn(
            _(
                "Age {age} is marked as a plus group, but is run as a true age, which can make the stock several times "
                "too large. Set plus_group to terminal or dynamic, or to none if you mean it.",
                age=ages.labels()[-1],
            )
        )
    return "none"


def read_catch(grid: Grid) -> tuple[AgeTable, NDArray[np.int_]]:
    """The catch of all fleets together, and how many ages each period reports."""
    tables, reported = read_fleet_catches(grid)
    first, *others = tables.values()
    if others:
        first = replace(first, values=first.values + sum(table.values for table in others))
    return first, reported


def read_fleet_catches(grid: Grid) -> tuple[dict[str, AgeTable], NDArray[np.int_]]:
    """The same by fleet, where the table has a fleet column. All must have the same periods and ages."""
    read = {name: _read_catch(own) for name, own in (by_fleet(grid) or {"": grid}).items()}
    (first, (like, reported)), *others = read.items()
    for name, (table, own) in others:
        if table.periods.index != like.periods.index or (own != reported).any():
            problem = _(
                "fleets '{one}' and '{other}' differ in their periods or blank ages. Give each fleet a row for every "
                "period, also where it did not fish.",
                one=first,
                other=name,
            )
            grid.refuse(problem)
    tables = {name: table for name, (table, _own) in read.items()}
    if len(tables) > 2:
        total = sum(table.values for table in tables.values())
        for name, table in list(tables.items()):
            if np.allclose(2 * table.values, total, rtol=2e-3, atol=2):
                warn(_("'{name}' is the sum of the other fleets, so it is left out as a total.", name=name))
                del tables[name]
    return tables, reported


def _read_catch(grid: Grid) -> tuple[AgeTable, NDArray[np.int_]]:
    """The catch, and how many ages each period reports. Ages that lie within a younger plus group hold 0.

    They are blank, for whole years on end. Last periods with no catch at all yet are left out.
    Any other blank is refused.
    """
    try:
        table = read_age_table(grid)
        return table, np.full(len(table.periods), len(table.ages))
    except InputError as refusal:
        try:
            table = read_age_table(grid, blanks=True)
        except InputError:
            raise refusal from None
        end = int(np.flatnonzero(~np.isnan(table.values).all(axis=1)).max(initial=0)) + 1
        if 1 < end < len(table.periods):
            problem = _(
                "it has no catch from {period} on, so those periods are left out.",
                period=table.periods.name(end),
            )
            grid.doubt(problem)
            table = replace(table, values=table.values[:end], periods=table.periods.before(end))
        given = ~np.isnan(table.values)
        reported, steps = given.sum(axis=1), table.periods.steps_per_year
        runs = [len(list(run)) for count, run in groupby(reported.tolist()) if count < len(table.ages)]
        regular = (given == (np.arange(len(table.ages)) < reported[:, None])).all()
        if not given.all() and not (
            table.ages.plus and regular and reported.min() >= 3 and min(runs, default=0) >= max(2, steps)
        ):
            raise refusal from None
        return replace(table, values=np.nan_to_num(table.values)), reported


def warn_if_the_oldest_age_stops(catch: AgeTable) -> None:
    """Zeros typed where the plus group has moved to a younger age are read as an age that nobody fishes."""
    oldest, before = catch.values[:, -1], catch.values[:, -2]
    fished = np.flatnonzero(oldest)
    if len(fished) in (0, len(oldest)):
        return
    for span in (range(fished[0]), range(fished[-1] + 1, len(oldest))):
        if np.count_nonzero(before[span]) >= max(2, catch.periods.steps_per_year):
            warn(
                _(
                    "Age {age} has no catch from {first} to {last}. If its animals are then counted with a younger "
                    "age, these zeros can double the stock: leave those cells blank.",
                    age=catch.ages.labels()[-1],
                    first=catch.periods.name(span[0]),
                    last=catch.periods.name(span[-1]),
                )
            )


def with_every_age(
    catch: AgeTable, reported: NDArray[np.int_], m: Array, f_last: LastF, method: Method
) -> AgeTable:
    """Share each younger plus group's catch among its ages, by a VPA that pools those ages in every period."""
    first, steps = int(reported.min()) - 1, catch.periods.steps_per_year
    oldest = catch.values[:, first:]
    pooled = np.column_stack([catch.values[:, :first], oldest.sum(axis=1)])
    last = f_last if isinstance(f_last, MeanOfYears) else np.asarray(f_last)[: first + 1]
    result = vpa.vpa(pooled, m[:, : first + 1], None, last, method, "dynamic", steps)
    age, period = catch.ages.labels()[first], catch.periods.name(int(reported.argmin()))
    if not result.converged:
        raise ModelError(
            _(
                "The plus group starts at age {age} in {period}. Add up the ages from {age} in every period.",
                age=age,
                period=period,
            )
        )
    alive = survival(result.f + m[:, : first + 1])
    entering = np.append(1 - alive[0, -1], (result.n * alive)[:-1, -2] / np.maximum(result.n[1:, -1], 1e-300))
    known = np.where(np.arange(first, len(catch.ages)) < reported[:, None], oldest, np.nan)
    shared = pool.shares_by_age(np.clip(entering, 0, 1), alive[:, -1], known)
    warn(
        _(
            "The plus group starts at age {age} in {period}, where the older ages are blank. Its catch is shared among "
            "them as if they were all fished like the age before.",
            age=age,
            period=period,
        )
    )
    return replace(catch, values=np.column_stack([catch.values[:, :first], shared]))
