"""Monthly series kept as a row a year and a column a month."""

import numpy as np

from octocalc.messages import _
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid
from octocalc.tables.records import read_records
from octocalc.tables.time.calendar import month_of
from octocalc.tables.time.periods import Periods
from octocalc.tables.words import is_total, means


def read_year_by_month(grid: Grid, gaps: bool = False, low: float = -np.inf) -> tuple[Periods, Array] | None:
    """The series in such a table or its transpose, or None for any other layout.

    Blanks before the first value and after the last are dropped. With `gaps`, the others are NaN.
    """
    for view in (grid, grid.T) if len(grid.rows) <= 200 else (grid,):
        for header in view.rows[:60]:
            at = next(
                (c for c, cell in enumerate(header) if means(cell, "year") or means(cell, "month")), None
            )
            heads = {c: cell for c, cell in enumerate(header) if cell is not None and not is_total(cell)}
            months = {month_of(cell): c for c, cell in heads.items() if c != at}
            if at is not None and len(heads) == 13 and set(months) == set(range(1, 13)):
                columns = [months[month] for month in range(1, 13)]
                rows = [[_("year") if c == at else cell for c, cell in enumerate(header)]]
                top = view.rows.index(header)
                named = [*view.rows[:top], *rows, *view.rows[top + 1 :]]
                if not any(means(row[at], "year") for row in view.rows if row is not header):
                    return _series(
                        Grid(named, view.name, view.origin, view.decimal, view.transposed), columns, gaps, low
                    )
    return None


def _series(grid: Grid, columns: list[int], gaps: bool, low: float) -> tuple[Periods, Array]:
    records, years = read_records(grid, ["year"]).in_time_order(gaps)
    by_month = []
    for column in columns:
        records.columns["value"] = column
        by_month.append(records.numbers("value", np.nan, low))
    values, index = np.array(by_month).T.ravel(), (12 * years.year[:, None] + np.arange(12)).ravel()
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        grid.refuse(_("the table has no rows under its header. Fill it in."))
    span = np.arange(known[0], known[-1] + 1)
    for i in span[np.isnan(values[span]) & (not gaps)][:1]:
        grid.number(records.rows[i // 12], columns[i % 12])
    return Periods(tuple(index[span].tolist()), 12), values[span]
