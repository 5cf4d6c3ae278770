"""The points of a catch curve, from a catch at length or at age, and the stretch of them to fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.length.inputs.case import NEAR_L_INF
from octocalc.methods.length.inputs.frequencies import Frequencies
from octocalc.methods.length.model import catch_curve as model
from octocalc.methods.length.model.catch_curve import FEWEST_POINTS, Line, Selection
from octocalc.methods.length.model.growth import Growth
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, argument_group
from octocalc.tables.age_table import read_age_table
from octocalc.tables.grid import Grid
from octocalc.tables.time.calendar import dates_of
from octocalc.tables.time.periods import Periods
from octocalc.tables.vectors import is_labelled, read_age_vector
from octocalc.tables.words import key


@dataclass(frozen=True)
class Stretch:
    first: float | None
    last: float | None


@argument_group(
    first=_("The first length or age of the catch curve's line. Default: the class after the highest point."),
    last=_("Its last length or age. Default: before the first empty class, and under 90% of l_inf."),
)
def read_stretch(first: float | None = None, last: float | None = None) -> Stretch:
    return Stretch(first, last)


@dataclass(frozen=True)
class Points:
    """The classes that have a known span. `edges` are their limits, in length or age; `rates` are C / dt."""

    edges: Array
    ages: Array
    rates: Array
    trusted: NDArray[np.bool_]

    def fitted(self, stretch: Stretch) -> tuple[NDArray[np.int_], Line]:
        """The classes used, and their line."""
        start = self._holding("first", stretch.first, int(np.argmax(self.rates * self.trusted)) + 1)
        sound = np.append((self.rates > 0) & self.trusted, False)
        end = self._holding("last", stretch.last, start + int(sound[start:].argmin()) - 1)
        used = start + np.flatnonzero(self.rates[start : end + 1])
        if len(used) < FEWEST_POINTS:
            raise ModelError(
                _("The catch curve has fewer than three points to fit. Choose its first and last.")
            )
        if len(used) <= end - start:
            warn(_("Classes with no catch are left out of the catch curve, which makes Z too low."))
        line = self.line(used)
        if line.z <= 0:
            raise ModelError(
                _("The catch curve rises, so it gives no Z. Choose a stretch over which it falls.")
            )
        return used, line

    def line(self, used: NDArray[np.int_]) -> Line:
        return model.fit_line(self.ages[used], np.log(self.rates[used]))

    def shares(self, line: Line) -> Array:
        """The catch of each class, as a share of what the line gives it."""
        return self.rates / np.exp(line.at(self.ages))

    def selection(self, first: int, line: Line) -> Selection | None:
        rising = slice(int(np.argmax(self.rates > 0)), first)
        return model.fit_selection(self.ages[rising], self.shares(line)[rising])

    def _holding(self, name: str, value: float | None, otherwise: int) -> int:
        if value is None:
            return otherwise
        if not self.edges[0] <= value < self.edges[-1]:
            problem = _(
                "the curve's classes run from {first:g} to {last:g}. Choose among them.",
                first=self.edges[0],
                last=self.edges[-2],
            )
            raise BadArgument(name, problem)
        return int(np.searchsorted(self.edges, value, "right")) - 1


def by_length(table: Frequencies, catch: Array, growth: Growth) -> Points:
    """The last class is open, and one that reaches l_inf never ends: neither has a point."""
    edges = table.lengths[table.lengths < growth.l_inf]
    middles, spans = (edges[:-1] + edges[1:]) / 2, np.diff(growth.age(edges))
    if len(spans) < FEWEST_POINTS:
        raise ModelError(_("The catch curve has fewer than three points to fit. Choose its first and last."))
    return Points(
        edges, growth.age(middles), catch[: len(spans)] / spans, middles < NEAR_L_INF * growth.l_inf
    )


def by_age(grid: Grid, period: str, cohort: str) -> tuple[Points, str]:
    """One period's ages, one cohort's, or the mean of all periods; and the unit of age. A plus group has no point."""
    if period and cohort:
        raise InputError(_("Give a period or a cohort, not both."))
    unit: str = _("unit of age")
    if is_labelled(grid) and not (period or cohort):
        ages, catch = read_age_vector(grid)
        values = np.array(ages.values)
    else:
        table = read_age_table(grid)
        ages, periods, unit, values = (
            table.ages,
            table.periods,
            table.periods.unit,
            np.array(table.ages.values),
        )
        catch = table.values[position_of(period, periods)] if period else table.values.mean(axis=0)
        if cohort:
            born = np.arange(periods.index[0] - int(values[-1]), periods.index[-1] - int(values[0]) + 1)
            first = born[position_of(cohort, Periods(tuple(born.tolist()), periods.steps_per_year), "cohort")]
            rows = first + values.astype(int) - periods.index[0]
            seen = (rows >= 0) & (rows < len(periods))
            catch, values = table.values[rows[seen], np.flatnonzero(seen)], values[seen]
    closed = values < (ages.values[-1] if ages.plus else np.inf)
    if closed.sum() < FEWEST_POINTS:
        raise ModelError(_("The catch curve has fewer than three points to fit. Choose its first and last."))
    values = values[closed]
    return Points(np.append(values, values[-1] + 1), values + 0.5, catch[closed], closed[closed]), unit


def position_of(text: str, periods: Periods, argument: str = "period") -> int:
    """Which of the periods a user's text names."""
    dated = {(date.year * 12 + date.month - 1) * periods.steps_per_year // 12 for date in dates_of(text)}
    matches = [
        t for t, index in enumerate(periods.index) if index in dated or key(periods.name(t)) == key(text)
    ]
    if len(matches) != 1:
        problem = _(
            "'{text}' is not one of the periods, {first} to {last}. Write it in that way.",
            text=text,
            first=periods.name(0),
            last=periods.name(-1),
        )
        raise BadArgument(argument, problem)
    return matches[0]
