"""The periods of a season: days, weeks or months, dated or numbered."""

from __future__ import annotations

import datetime as dt
import math
from calendar import monthrange
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octocalc.messages import _
from octocalc.numerics.equations import Array
from octocalc.tables.records import Records
from octocalc.tables.time import calendar
from octocalc.tables.time.periods import MAX_PERIODS, read_dates

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
CLOCKS = ("date", "week", "day", "month", "year")
CLOCK_ALIASES = {
    "date": ("step", "pass", "passage", "t"),
    "week": ("weeks", "semaine", "semana"),
    "day": ("jour", "dia"),
}


@dataclass(frozen=True)
class Clock:
    """`time` counts periods from the first. `label` names the period, or the day, in which a time falls."""

    time: Array
    header: str
    label: Callable[[float], Any]
    days: float | None = None  # in a period, where the table says

    @property
    def dated(self) -> bool:
        return isinstance(self.label(0), str)


@dataclass(frozen=True)
class _Ticks:
    """A time column as whole numbers. `label` names any point among them, and `days` is the length of one."""

    column: str
    values: Any
    header: str
    label: Callable[[float], Any] = math.floor
    days: float | None = None


def in_order(records: Records) -> tuple[Records, Clock]:
    """The records of one season sorted by period, and its clock."""
    ticks = _ticks(records)
    order = np.argsort(ticks.values, kind="stable")
    records, values = replace(records, rows=[records.rows[i] for i in order]), ticks.values[order]
    for i in np.flatnonzero(np.diff(values) == 0)[:1]:
        problem = _(
            "this period is repeated (see also {other}). Give one row a period, with the sum of the fleet. "
            "For several seasons, add a column headed season.",
            other=records.grid.where(records.rows[i], records.columns[ticks.column]),
        )
        records.fail(i + 1, ticks.column, problem)
    first, step = int(values[0]), max(int(np.gcd.reduce(values - values[0])), 1)
    time = (values - first) // step
    gaps = np.diff(time)
    if len(gaps) and (usual := np.sort(gaps)[len(gaps) // 2]) > 3:
        problem = _(
            "the periods are not evenly spaced. Correct this one, or number the rows 1, 2, 3 instead."
        )
        odd = int(np.argmax(abs(gaps - usual)))  # a mistyped year sorts to one end
        records.fail(odd + (odd > 0), ticks.column, problem)
    if time[-1] >= MAX_PERIODS:
        records.grid.refuse(_("there are more than 5,000 periods, which is the limit."))
    days = ticks.days and ticks.days * step
    return records, Clock(time.astype(float), ticks.header, lambda t: ticks.label(first + t * step), days)


def _ticks(records: Records) -> _Ticks:
    column = next((name for name in CLOCKS if name in records), None)
    if column is None or column == "year" and len(set(records.cells(column))) == 1:
        return _Ticks("catch", np.arange(1, len(records) + 1), _("period"))
    if calendar.dates_of(records.cells(column)[0]):
        return _dated(column, read_dates(records.grid, records.rows, records.columns[column]))
    if column in ("day", "month") and "year" in records and "month" in records:
        return _dated(column, _dates_from_parts(records))
    if column != "month":
        return _numbered(records, column)
    months = [calendar.month_of(cell) or 0 for cell in records.cells(column)]
    if 0 in months:
        return _numbered(records, column)
    turns = np.append(0, np.cumsum(np.diff(months) < 0))
    if turns[-1] > 1:
        problem = _("the months are out of order. Sort them, or add a column for the year.")
        records.fail(int(np.argmax(turns)), column, problem)
    return _Ticks(
        column, months + 12 * turns, _("month"), lambda t: math.floor(t - 1) % 12 + 1, DAYS["month"]
    )


def _dates_from_parts(records: Records) -> list[dt.date]:
    months = records.periods().in_calendar()
    days = records.numbers("day") if "day" in records else np.ones(len(records))
    dates: list[dt.date] = []
    for i, (year, month, day) in enumerate(zip(months.year, months.step, days, strict=True)):
        text = f"{year}-{month:02d}-{day:02g}"
        problem = _("'{text}' is not a date. Write it as 2004-07-01.", text=text)
        dates += calendar.dates_of(text) or records.fail(i, "day" if "day" in records else "year", problem)
    return dates


def _dated(column: str, dates: list[dt.date]) -> _Ticks:
    """Days, unless every date has the same place in its month."""
    if len({date.day for date in dates}) > 1 and {(date + dt.timedelta(1)).day for date in dates} != {1}:
        days = np.array([date.toordinal() for date in dates])
        return _Ticks(column, days, _("date"), lambda t: dt.date.fromordinal(math.floor(t)).isoformat(), 1.0)

    def day_in_month(t: float) -> str:
        year, month = divmod(math.floor(t), 12)
        return dt.date(year, month + 1, 1 + int(t % 1 * monthrange(year, month + 1)[1])).isoformat()

    months = np.array([12 * date.year + date.month - 1 for date in dates])
    return _Ticks(column, months, _("date"), day_in_month, DAYS["month"])


def _numbered(records: Records, column: str) -> _Ticks:
    numbers = records.numbers(column, low=-1e6, high=1e6)
    for i in np.flatnonzero(numbers % 1)[:1]:
        records.fail(i, column, _("{value:g} is not a whole number.", value=numbers[i]))
    back = np.flatnonzero(np.diff(numbers) < 0)
    if len(back) == 1 and len(numbers) > 2 and numbers[-1] < numbers[0]:
        problem = _("the numbering starts again here. Number on, as in 52, 53, 54, or use dates.")
        records.fail(back[0] + 1, column, problem)
    header = {"week": _("week"), "day": _("day"), "month": _("month"), "year": _("year")}
    return _Ticks(column, numbers.astype(int), header.get(column, _("period")), days=DAYS.get(column))
