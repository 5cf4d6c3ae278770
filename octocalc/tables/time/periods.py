"""The time axis of a table: reading it from label columns, checking it, and writing it back."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import _
from octocalc.tables.grid import CellError, Grid, show
from octocalc.tables.time import calendar
from octocalc.tables.words import means

MAX_PERIODS = 5_000
ROLES = ("date", "year", "month", "quarter")


@dataclass(frozen=True)
class Periods:
    """Periods as `year * steps_per_year + step`, with the step counted from 0."""

    index: tuple[int, ...]
    steps_per_year: int
    dates: tuple[str, ...] | None = None  # where the user labelled the periods with dates

    def __len__(self) -> int:
        return len(self.index)

    @property
    def year(self) -> NDArray[np.int_]:
        return np.array(self.index, dtype=int) // self.steps_per_year

    @property
    def step(self) -> NDArray[np.int_]:
        """Month or quarter, from 1."""
        return np.array(self.index, dtype=int) % self.steps_per_year + 1

    @property
    def years(self) -> list[int]:
        return sorted({i // self.steps_per_year for i in self.index})

    @property
    def unit(self) -> str:
        return {12: _("month"), 4: _("quarter"), 1: _("year")}[self.steps_per_year]

    @property
    def header(self) -> list[str]:
        if self.dates:
            return [_("date")]
        return [_("year")] if self.steps_per_year == 1 else [_("year"), self.unit]

    def labels(self) -> list[list[Any]]:
        """The label cells of each period, to go under `header`."""
        if self.dates:
            return [[date] for date in self.dates]
        pairs = zip(self.year.tolist(), self.step.tolist(), strict=True)
        return [list(pair[: len(self.header)]) for pair in pairs]

    def name(self, position: int) -> str:
        """One period in a message or on a chart, such as 1996-07."""
        return self.name_of(self.index[position])

    def name_of(self, index: int) -> str:
        year, step = divmod(index, self.steps_per_year)
        return {12: f"{year}-{step + 1:02d}", 4: f"{year}-Q{step + 1}", 1: str(year)}[self.steps_per_year]

    def pick(self, positions: Sequence[int]) -> Periods:
        dates = self.dates and tuple(self.dates[i] for i in positions)
        return Periods(tuple(self.index[i] for i in positions), self.steps_per_year, dates)


def role_of(cell: Any) -> str | None:
    """The label column that a header cell names, if any."""
    return next((role for role in ROLES if means(cell, role)), None)


def read_periods(grid: Grid, rows: Sequence[int], columns: Mapping[str, int]) -> Periods:
    """The period of each of `rows`, from label `columns` by role. A blank year repeats the one above."""
    step_role = "month" if "month" in columns else "quarter" if "quarter" in columns else None
    for role, column in columns.items():
        first = grid.rows[rows[0]][column]
        plain_years = role == "date" and calendar.whole(first, 0, 2200) is not None
        if plain_years and len(columns) == 1:
            return read_periods(grid, rows, {"year": column})
        if not (step_role and "year" in columns) if role == "date" else calendar.dates_of(first):
            return _dated_periods(grid, rows, column)
    if "year" not in columns:
        grid.refuse(_("there is no year column. Add one, headed 'year'."))

    steps = {None: 1, "month": 12, "quarter": 4}[step_role]
    index: list[int] = []
    year = None
    for r in rows:
        if grid.rows[r][columns["year"]] is not None or year is None or not step_role:
            year = _label(grid, r, columns["year"], "year")
        step = _label(grid, r, columns[step_role], step_role) if step_role else 1
        index.append(year * steps + step - 1)
    return Periods(tuple(index), steps)


def _label(grid: Grid, row: int, column: int, role: str) -> int:
    cell = grid.rows[row][column]
    if role == "year":
        value, problem = calendar.whole(cell, 0, 2200), _("'{text}' is not a year.", text=show(cell))
    elif role == "month":
        value = calendar.month_of(cell)
        problem = _("'{text}' is not a month. Use 1 to 12 or a month's name.", text=show(cell))
    else:
        value = calendar.quarter_of(cell)
        problem = _("'{text}' is not a quarter. Use 1 to 4.", text=show(cell))
    if value is None:
        grid.fail(row, column, _("this row has no period. Fill it in.") if cell is None else problem)
    return value


def read_dates(grid: Grid, rows: Sequence[int], column: int, by_month: bool = False) -> list[dt.date]:
    """A column of dates. Day and month are told apart by the whole column, or else the user is asked."""
    date1904 = bool(grid.origin and grid.origin.date1904)
    options = [calendar.dates_of(grid.rows[r][column], date1904) for r in rows]
    for r, found in zip(rows, options, strict=True):
        cell = grid.rows[r][column]
        if isinstance(cell, CellError):
            grid.number(r, column)
        if not found:
            grid.fail(r, column, _("'{text}' is not a date. Write it as 2004-07-01.", text=show(cell)))
    two_ways = [r for r, found in zip(rows, options, strict=True) if len(found) > 1]
    orders = [[found[0] for found in options], [found[-1] for found in options]]
    if not two_ways:
        return orders[0]
    # A day above 12 shows its own place; failing that, a monthly table does not repeat its months.
    texts = [show(grid.rows[r][column]) for r in rows]
    votes = {
        text.lstrip("0").startswith(str(found[0].day))
        for text, found in zip(texts, options, strict=True)
        if len(found) == 1 and found[0].day > 12 and not text[:4].isdigit()
    }
    if not votes and by_month:
        counts = [len({(date.year, date.month) for date in order}) for order in orders]
        votes = {counts[0] > counts[1]} if counts[0] != counts[1] else set()
    if len(votes) != 1:
        text = show(grid.rows[two_ways[0]][column])
        problem = _("the date '{text}' can be read two ways. Write it as 2004-07-01.", text=text)
        grid.fail(two_ways[0], column, problem)
    return orders[0] if votes.pop() else orders[1]


def _dated_periods(grid: Grid, rows: Sequence[int], column: int) -> Periods:
    dates = read_dates(grid, rows, column, by_month=True)
    months = np.array([date.year * 12 + date.month - 1 for date in dates])
    gap = int(np.gcd.reduce(months - months[0]))
    span = 12 if gap and gap % 12 == 0 else 3 if gap and gap % 3 == 0 else 1
    return Periods(tuple((months // span).tolist()), 12 // span, tuple(d.isoformat() for d in dates))


def in_order(grid: Grid, periods: Periods, cells: Sequence[tuple[int, int]], gaps: bool = False) -> list[int]:
    """The positions that sort the periods, which must not repeat or, unless `gaps`, skip."""
    if len(periods) > MAX_PERIODS:
        grid.refuse(_("there are more than 5,000 periods, which is the limit."))
    order = sorted(range(len(periods)), key=periods.index.__getitem__)
    for before, after in zip(order, order[1:], strict=False):
        if periods.index[after] == periods.index[before]:
            problem = _(
                "period {period} is repeated (see also {other}). Keep one, or correct the label.",
                period=periods.name(after),
                other=grid.where(*cells[before]),
            )
            grid.fail(*cells[after], problem)
    for before, after in zip(order, order[1:], strict=False):
        if not gaps and periods.index[after] > periods.index[before] + 1:
            problem = _(
                "period {period} is missing before this one. Add it, with zeros if nothing was caught.",
                period=periods.name_of(periods.index[before] + 1),
            )
            grid.fail(*cells[after], problem)
    return order
