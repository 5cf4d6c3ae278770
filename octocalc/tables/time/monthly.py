"""Monthly series kept as a row a year and a column a month."""

from dataclasses import replace

import numpy as np

from octocalc.messages import _
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid
from octocalc.tables.records import read_records
from octocalc.tables.time.calendar import month_of
from octocalc.tables.time.periods import Periods, periods_of, role_of
from octocalc.tables.time.years import YearLabel, names_fishing_year
from octocalc.tables.words import is_total, means


def read_year_by_month(
    grid: Grid, gaps: bool = False, low: float = -np.inf, mass: str = ""
) -> tuple[Periods, Array] | None:
    """The series in such a table or its transpose, or None for any other layout.

    Blanks before the first value and after the last are dropped. With `gaps`, the others are NaN.
    With `mass`, values that state another unit of mass are converted to it.
    """
    for view in (grid, grid.T) if len(grid.rows) <= 200 else (grid,):
        for h, texts in view.words.items():
            header = view.rows[h]
            heads = {c: cell for c, cell in enumerate(header) if cell is not None and not is_total(cell)}
            at = next((c for c, cell in texts.items() if role_of(cell) or names_fishing_year(cell)), None)
            at = min(heads) - 1 if at is None and len(heads) == 12 else at
            months = {month_of(cell) or 0: c for c, cell in heads.items() if c != at}
            if at is None or at < 0 or len(heads) > 13 or set(months) != set(range(1, 13)):
                continue
            if not any(means(row[at], "year") for row in view.rows if row is not header):
                title = "fishing year" if names_fishing_year(header[at]) else "year"
                named = [title if c == at else cell for c, cell in enumerate(header)]
                return _series(
                    replace(view, rows=[*view.rows[:h], named, *view.rows[h + 1 :]]), months, gaps, low, mass
                )
    return None


def _series(grid: Grid, months: dict[int, int], gaps: bool, low: float, mass: str) -> tuple[Periods, Array]:
    """`months`: each one's column, in the order in which they stand."""
    records, years = read_records(grid, ["year"]).in_time_order(gaps)
    labels = [YearLabel(year, years.seasons) for year in years.index for _month in months]
    at = records.rows[0], records.columns["year"]
    periods = periods_of(grid, labels, [month - 1 for month in months] * len(years), 12, at)
    by_month = []
    for column in months.values():
        records.columns["value"] = column
        by_month.append(
            records.measures("value", "mass", mass, np.nan, subject="catch weight")
            if mass
            else records.numbers("value", np.nan, low)
        )
    order, values = np.argsort(periods.index), np.array(by_month).T.ravel()
    known = np.flatnonzero(~np.isnan(values[order]))
    if not len(known):
        grid.refuse(_("the table has no rows under its header. Fill it in."))
    span = order[known[0] : known[-1] + 1]
    for i in span[np.isnan(values[span]) & (not gaps)][:1]:
        grid.number(records.rows[i // 12], list(months.values())[i % 12])
    return periods.pick(span.tolist()), values[span]
