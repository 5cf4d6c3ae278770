"""The time axis of a table: reading it from label columns, checking it, and writing it back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import _
from octocalc.tables.grid import Cell, CellError, Grid, show
from octocalc.tables.numbers import is_missing
from octocalc.tables.time import calendar, years
from octocalc.tables.time.dates import read_dates
from octocalc.tables.time.years import YearLabel
from octocalc.tables.words import key, means

MAX_PERIODS = 5_000
ROLES = ("date", "year", "month", "quarter")


@dataclass(frozen=True)
class Periods:
    """Periods as `calendar year * steps_per_year + step`, with the step counted from 0.

    A fishing year begins at the step `start`, and has the number of the calendar year in which it does.
    """

    index: tuple[int, ...]
    steps_per_year: int
    dates: tuple[str, ...] | None = None  # where the user labelled the periods with dates
    start: int = 0
    seasons: bool = False  # whether the user wrote years as 1996/97
    marked: tuple[int, ...] = ()  # years whose label says that they are incomplete
    typed: tuple[int, ...] | None = field(default=None, compare=False)  # each one's row, if sorting moved it

    def __len__(self) -> int:
        return len(self.index)

    @property
    def year(self) -> NDArray[np.int_]:
        """The year, or fishing year, that each period counts towards."""
        return (np.array(self.index, dtype=int) - self.start) // self.steps_per_year

    @property
    def step(self) -> NDArray[np.int_]:
        """Calendar month or quarter, from 1."""
        return np.array(self.index, dtype=int) % self.steps_per_year + 1

    @property
    def years(self) -> list[int]:
        return sorted({(i - self.start) // self.steps_per_year for i in self.index})

    @property
    def part_years(self) -> list[int]:
        """The years that lack some of their periods, or are labelled as incomplete."""
        counts = Counter((i - self.start) // self.steps_per_year for i in set(self.index))
        return [y for y in sorted(counts) if counts[y] < self.steps_per_year or y in self.marked]

    def year_name(self, year: int) -> int | str:
        """1996, or 1996/97 for a fishing year."""
        return f"{year}/{(year + 1) % 100:02d}" if self.start or self.seasons else year

    def year_labels(self) -> list[Any]:
        """What stands beside the total of each of `years`: 1996, '1996/97' or '1996 (part)'."""
        part = self.part_years
        return [
            _("{year} (part)", year=self.year_name(y)) if y in part else self.year_name(y) for y in self.years
        ]

    def in_calendar(self) -> Periods:
        """The same periods, counted towards calendar years."""
        return replace(self, start=0, seasons=False) if self.start else self

    @property
    def unit(self) -> str:
        return {12: _("month"), 4: _("quarter"), 1: _("year")}[self.steps_per_year]

    @property
    def header(self) -> list[str]:
        if self.dates:
            return [_("date")]
        if self.steps_per_year == 1:
            return [_("year")]
        return [_("fishing_year") if self.start else _("year"), self.unit]

    def labels(self) -> list[list[Any]]:
        """The label cells of each period, to go under `header`."""
        if self.dates:
            return [[date] for date in self.dates]
        names = self.year.tolist()
        if self.seasons or self.marked and self.steps_per_year == 1:
            shown = self.year_labels() if self.steps_per_year == 1 else map(self.year_name, self.years)
            names = list(map(dict(zip(self.years, shown, strict=True)).get, names))
        if self.steps_per_year == 1:
            return [[name] for name in names]
        return list(map(list, zip(names, self.step.tolist(), strict=True)))

    def name(self, position: int) -> str:
        """One period in a message or on a chart, such as 1996-07."""
        return self.name_of(self.index[position])

    def name_of(self, index: int) -> str:
        year, step = divmod(index, self.steps_per_year)
        if self.steps_per_year == 1:
            return str(self.year_name(year))
        return f"{year}-{step + 1:02d}" if self.steps_per_year == 12 else f"{year}-Q{step + 1}"

    def pick(self, positions: Sequence[int]) -> Periods:
        dates = self.dates and tuple(self.dates[i] for i in positions)
        return replace(self, index=tuple([self.index[i] for i in positions]), dates=dates, typed=None)

    def before(self, position: int) -> Periods:
        """The first periods, still remembering how they were typed."""
        typed = self.typed and tuple(np.argsort(np.argsort(self.typed[:position])).tolist())
        return replace(self.pick(range(position)), typed=typed)

    def sorted_by(self, order: Sequence[int]) -> Periods:
        """The periods in the `order` that `in_order` gives, remembering how they were typed."""
        return (
            self if list(order) == list(range(len(self))) else replace(self.pick(order), typed=tuple(order))
        )


def role_of(cell: Any) -> str | None:
    """The label column that a header cell names, if any."""
    return _role_of(cell) if isinstance(cell, str) else None


@lru_cache(maxsize=4096)
def _role_of(text: str) -> str | None:
    return next((role for role in ROLES if means(text, role)), None)


def is_placeholder(cells: Sequence[Cell]) -> bool:
    """Whether a column of months or seasons says nothing, as FLR's 'all' does in yearly data."""
    first = cells[0]
    idle = is_missing(first) or isinstance(first, str) and key(first) in ("all", "unique")
    return idle and first is not None and cells.count(first) == len(cells)


def read_periods(
    grid: Grid, rows: Sequence[int], columns: Mapping[str, int], start: int = 0, repeats: bool = False
) -> Periods:
    """The period of each of `rows`, from label `columns` by role.

    A blank year is the one above, if there are months or the table `repeats` its periods. `start` serves for
    fishing years whose rows do not show their own.
    """
    date1904 = bool(grid.origin and grid.origin.date1904)
    cells = {role: [grid.rows[r][c] for r in rows] for role, c in columns.items()}
    seasons = [role for role in cells if years.are_seasons(cells[role], role in ROLES[1::2], date1904)]
    roles = {r: r for r in cells if r == "year" or not (r in seasons or is_placeholder(cells[r]))}
    for role in () if "year" in roles else cells:  # years under a header such as 'season' or 'period'
        first = cells[role][0]
        counted = role == "date" and len(cells) == 1 and calendar.whole(first, 0, 2200) is not None
        if (
            role in seasons
            or counted
            or role != "month"
            and years.is_year(first)
            and not calendar.dates_of(first)
        ):
            roles = {**{r: r for r in roles if r != role}, "year": role}
    step_role = "month" if "month" in roles else "quarter" if "quarter" in roles else None
    for role, own in roles.items():
        dated = own not in seasons and calendar.dates_of(cells[own][0])
        if not (step_role and "year" in roles) if role == "date" else dated:
            return _dated_periods(grid, rows, columns[own])
    if "year" not in roles:
        grid.refuse(_("there is no year column. Add one, headed 'year'."))

    at, labels = columns[roles["year"]], list[YearLabel]()
    for r, cell in zip(rows, cells[roles["year"]], strict=True):
        label = years.year_label(cell) or seasons and years.season_label(cell, date1904)
        if cell is None and labels and (step_role or repeats):
            label = labels[-1]
        labels.append(label or _refuse(grid, r, at, _("'{text}' is not a year.", text=show(cell))))
    if not step_role:
        return periods_of(grid, labels, [0] * len(rows), 1, (rows[0], at))
    step_of = calendar.month_of if step_role == "month" else calendar.quarter_of
    known = {cell: step_of(cell) for cell in set(cells[step_role])}
    places = [(known[cell] or 0) - 1 for cell in cells[step_role]]
    if -1 in places:
        text = show(cells[step_role][places.index(-1)])
        problems = {
            "month": _("'{text}' is not a month. Use 1 to 12 or a month's name.", text=text),
            "quarter": _("'{text}' is not a quarter. Use 1 to 4.", text=text),
        }
        _refuse(grid, rows[places.index(-1)], columns[step_role], problems[step_role])
    return periods_of(grid, labels, places, 12 if step_role == "month" else 4, (rows[0], at), start)


def _refuse(grid: Grid, row: int, column: int, problem: str) -> Any:
    cell = grid.rows[row][column]
    if isinstance(cell, CellError):
        grid.number(row, column)
    grid.fail(row, column, _("this row has no period. Fill it in.") if cell is None else problem)


def periods_of(
    grid: Grid,
    labels: Sequence[YearLabel],
    places: Sequence[int],
    steps: int,
    at: tuple[int, int],
    start: int = 0,
) -> Periods:
    """Periods from each one's year and step (from 0), in the order typed. `at` is the first year's cell."""
    labels = years.in_full(labels)
    numbers, seasons = [label.year for label in labels], any(label.season for label in labels)
    marked = tuple(sorted({label.year for label in labels if label.part}))
    if steps == 1:
        return Periods(tuple(numbers), 1, seasons=seasons, marked=marked)
    named = seasons or any(years.names_fishing_year(row[at[1]]) for row in grid.rows[: at[0] + 1][-60:])
    shown, stated = (
        years.shown_start(numbers, places, steps, strict=not named),
        years.stated_start(grid, steps),
    )

    def index_from(first: int) -> tuple[int, ...]:
        return tuple(
            (year + (place < first)) * steps + place for year, place in zip(numbers, places, strict=True)
        )

    if stated and not seasons:  # a title may speak of a fishing year over calendar labels
        gaps, calendar_gaps = (max(i) - min(i) + 1 > len(set(i)) for i in map(index_from, (stated, 0)))
        unproven = gaps or min(places) >= stated
        stated = None if gaps and not calendar_gaps or unproven and not named else stated
    known = start if named and len(set(places)) < steps else 0
    start = stated or known or shown or start * named
    if seasons and not start:
        problem = _(
            "the rows do not show in which month these seasons start. List each season's months in the order "
            "in which they pass, or add a title such as 'July to June'."
        )
        grid.fail(*at, problem)
    periods = Periods(index_from(start), steps, None, start, seasons and bool(start), marked)
    ends = {
        "first": periods.name_of(numbers[0] * steps + start),
        "last": periods.name_of((numbers[0] + 1) * steps + start - 1),
    }
    if stated and shown == 0 and min(places) < stated <= max(places):
        doubt = _(
            "as the title says, {year} is read as {first} to {last}, and the rows are put in that order. "
            "If month 1 is the first of the season, write the months' names.",
            year=periods.year_name(numbers[0]),
            **ends,
        )
        grid.doubt(doubt, at)
    elif start and not (named or stated):
        doubt = _(
            "the rows run past the new year under one label, so {year} is read as the fishing year {first} to {last}. "
            "If so, head the column 'fishing year'; if not, put the months in calendar order.",
            year=numbers[0],
            **ends,
        )
        grid.doubt(doubt, at)
    return periods


def warn_of_calendars(grid: Grid, own: Periods, other: Periods) -> None:
    """Say so where months in calendar years are matched with months in fishing years."""
    if other.start and own.steps_per_year > 1 and not (own.start or own.dates):
        grid.doubt(
            _(
                "its years are read as calendar years, though the catch is in fishing years. "
                "If they are fishing years too, head the column 'fishing year'."
            )
        )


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
    if (
        not order
        or len(set(periods.index)) == len(order) == periods.index[order[-1]] - periods.index[order[0]] + 1
    ):
        return order
    for before, after in zip(order, order[1:], strict=False):
        if periods.index[after] == periods.index[before]:
            problem = _(
                "period {period} is repeated (see also {other}). Correct the label or, if the rows are parts "
                "of one whole, such as two fleets, combine them.",
                period=periods.name(after),
                other=grid.where(*cells[before]),
            )
            grid.fail(*cells[after], problem)
    for before, after in zip(order, order[1:], strict=False):
        if not gaps and periods.index[after] > periods.index[before] + 1:
            problem = _(
                "period {period} is missing before this one. Add its row, or correct the label.",
                period=periods.name_of(periods.index[before] + 1),
            )
            grid.fail(*cells[after], problem)
    return order
