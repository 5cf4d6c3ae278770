"""The periods in which recruits arrive, as the user names them."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from octocalc.messages import _
from octocalc.methods.depletion.inputs.clock import CLOCK_ALIASES, CLOCKS, Clock
from octocalc.tables.grid import Cell, CellError, Grid, show
from octocalc.tables.records import read_records
from octocalc.tables.time import calendar
from octocalc.tables.words import means

_Named = tuple[tuple[int, int], Cell]  # a cell's position, and one period that it names


def says(grid: Grid, *words: str) -> bool:
    at = grid.single()
    return at is not None and any(means(show(grid.rows[at[0]][at[1]]), word) for word in words)


def read_pulses(grid: Grid, clocks: Sequence[Clock], used: Any) -> tuple[int, ...]:
    """Rows of the seasons laid end to end, each moved on to the first that is `used`.

    A date names one period. A month's name or a period's number stands for every season that has it.
    """
    found = set()
    for at, period in _named(grid, clocks[0].dated):
        rows, first = [], 0
        for clock in clocks:
            fitted = np.flatnonzero(used[first : first + len(clock.time)])
            places = np.searchsorted(fitted, _rows(grid, at, period, clock))
            rows += [first + int(fitted[place]) for place in places if 0 < place < len(fitted)]
            first += len(clock.time)
        if not rows:
            problem = _(
                "no pulse can be fitted at '{text}'. Name a period after the first one fitted, from {first} to {last}.",
                text=show(period),
                first=clocks[0].label(0),
                last=clocks[-1].label(clocks[-1].time[-1]),
            )
            grid.fail(*at, problem)
        found |= set(rows)
    return tuple(sorted(found))


def _named(grid: Grid, dated: bool) -> Iterator[_Named]:
    words = [word for name in CLOCKS for word in (name, *CLOCK_ALIASES.get(name, ()))]
    cells = grid.filled()
    if len(grid.rows) > 1 and any(means(cell, word) for cell in grid.rows[cells[0][0]] for word in words):
        records = read_records(grid, [], CLOCKS, CLOCK_ALIASES)
        column = records.columns[next(name for name in CLOCKS if name in records)]
        cells = [(r, column) for r in records.rows]
        if dated and "year" in records and "month" in records:
            periods = records.periods()
            yield from zip(cells, map(periods.name, range(len(periods))), strict=True)
            return
    for r, c in cells:
        cell = grid.rows[r][c]
        if isinstance(cell, CellError):
            grid.number(r, c)
        parts: list[Any] = re.split("[;,]", cell) if isinstance(cell, str) else [cell]
        for part in parts:
            whole = not isinstance(part, str) or calendar.dates_of(part.strip())
            yield from (((r, c), piece) for piece in ([part] if whole else part.split()))


def _rows(grid: Grid, at: tuple[int, int], period: Cell, clock: Clock) -> list[int]:
    """The rows of one season in which that period falls, or that follow it if it has no row."""
    labels = [clock.label(time) for time in clock.time]
    ends = [clock.label(time + 1) for time in clock.time]
    dates = calendar.dates_of(period, bool(grid.origin and grid.origin.date1904))
    wanted: Any = calendar.whole(period, -1_000_000, 1_000_000)
    if clock.dated and dates:
        within = [date.isoformat() for date in dates if labels[0] <= date.isoformat() < ends[-1]]
        if len(within) > 1:
            problem = _("the date '{text}' can be read two ways. Write it as 2004-07-01.", text=show(period))
            grid.fail(*at, problem)
        wanted = (within or [""])[0]
    elif month := calendar.month_name(period):
        if not clock.dated and clock.header != "month":
            return []
        months = [dt.date.fromisoformat(label).month if clock.dated else label for label in labels]
        return [i for i, own in enumerate(months) if own == month and months[i - 1 : i] != [month]]
    elif wanted is None:
        problem = _(
            "'{text}' is not a period. Write find, none, or periods as the table has them, such as 5; 12.",
            text=show(period),
        )
        grid.fail(*at, problem)
    elif clock.dated:
        labels, ends = list(clock.time + 1), list(clock.time + 2)
    if wanted in labels:
        return [labels.index(wanted)]
    return [i for i, end in enumerate(ends) if labels[0] <= wanted < end][:1]
