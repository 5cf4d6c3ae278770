"""A column of dates, with day and month told apart."""

import datetime as dt
from collections.abc import Sequence

from octocalc.messages import _
from octocalc.tables.grid import CellError, Grid, show
from octocalc.tables.time import calendar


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
