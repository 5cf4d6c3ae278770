"""Terminal F as users give it: numbers, or a rule such as `9-13 x 0.8` or `2 years`."""

import re

from octocalc.messages import _
from octocalc.methods.assessment.model.terminal import MeanOfAges, MeanOfYears
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable
from octocalc.tables.ages import age_range
from octocalc.tables.grid import Grid
from octocalc.tables.numbers import looks_numeric, readings
from octocalc.tables.vectors import read_age_vector, read_by_period

_MAX_F = 50.0


def read_f_oldest(grid: Grid | None, catch: AgeTable, plus_group: str) -> MeanOfAges | Array:
    """F at the oldest age: by period, or a mean over ages times a ratio."""
    if grid is None:
        return MeanOfAges()
    if (rule := _rule(grid)) is None:
        return _checked(grid, read_by_period(grid, catch.periods))
    text, ratio = rule
    oldest = len(catch.ages) - 1 - (plus_group == "terminal")
    columns = age_range(text, catch.ages) if text else None
    if text and (columns is None or max(columns) >= oldest):
        problem = _(
            "'{text}' is not a terminal rule. Give a number, or ages below the oldest, "
            "such as 'ages 9-13' or 'ages 9-13 x 0.8'.",
            text=text,
        )
        grid.refuse(problem)
    return MeanOfAges(columns, ratio)


def read_f_last(grid: Grid | None, catch: AgeTable) -> MeanOfYears | Array:
    """F in the last period: by age, or a mean over the years before times a ratio."""
    if grid is None:
        return MeanOfYears()
    if (rule := _rule(grid)) is None:
        return _checked(grid, read_age_vector(grid, catch.ages, steps=catch.periods.steps_per_year)[1])
    text, ratio = rule
    years = re.fullmatch(r"(?i)([1-9]\d?)\s*(years?|ans?|années?|años?)", text or "3 years")
    if not years:
        problem = _(
            "'{text}' is not a terminal rule. Give numbers, or years to average, "
            "such as '3 years' or '3 years x 1.2'.",
            text=text,
        )
        grid.refuse(problem)
    return MeanOfYears(int(years[1]), ratio)


def _rule(grid: Grid) -> tuple[str, float] | None:
    """A rule's words and its ratio, if the grid is one cell of text."""
    at = grid.single()
    cell = grid.rows[at[0]][at[1]] if at else None
    if not isinstance(cell, str) or looks_numeric(cell):
        return None
    with_ratio = re.fullmatch(r"(?i)(?:auto)?(.*?)\s*(?:[x*×]|ratio)\s*([\d.,]+)", cell)
    ratio = readings(with_ratio[2]) if with_ratio else ()
    return (with_ratio[1], ratio[0]) if with_ratio and ratio and ratio[0] > 0 else (cell, 1.0)


def _checked(grid: Grid, f: Array) -> Array:
    if f.max() > _MAX_F:
        problem = _(
            "{value:g} is too large for an F. If the spreadsheet turned '9-13' into a date, write 'ages 9-13'.",
            value=f.max(),
        )
        grid.refuse(problem)
    return f
