"""Cohorts to follow through life: one under a vector of F, or each year's in a VPA."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.case import HELP, Estimates, FAlong, read_f_ages
from octocalc.methods.assessment.model.per_recruit import (
    LastAge,
    Recruits,
    along_cohorts,
    cohort_mean_f,
    whole_years,
)
from octocalc.numerics.equations import Array
from octocalc.registry import argument_group
from octocalc.tables.ages import Ages
from octocalc.tables.grid import Grid
from octocalc.tables.vectors import has_values, is_labelled, read_age_vector, steps_of_ages

_HELP = {
    **HELP,
    "last_age": _(
        "The last age is a true age (none), a plus group (plus) or one for yield alone (thiaw). "
        "Default: thiaw if its label has a +, else none."
    ),
    "mean_of": _(
        "A year's cohorts count by their recruits, or as equal cohorts (Thiaw et al.), which flatters SPR."
    ),
}


@dataclass(frozen=True)
class Pattern:
    """One cohort, with its weights' unit."""

    ages: Ages
    recruits: Recruits
    unit: str


@dataclass(frozen=True)
class YearlyCohorts:
    """The years whose cohorts all reach the last age, as a batch member each, with their mean F."""

    years: list[int | str]
    each: Recruits
    f: Array
    unit: str


@argument_group(**_HELP | {"f": _("Fishing mortality per period: one for each age.")})
def read_pattern(
    f: Grid, m: Grid, biology: Biology, last_age: LastAge | None = None, price: Grid | None = None
) -> Pattern:
    labelled = [grid for grid in (f, biology.weight, m, biology.maturity) if grid and is_labelled(grid)]
    ages = max((read_age_vector(grid)[0] for grid in labelled[:1] or (f, biology.weight)), key=len)

    steps = steps_of_ages(labelled, [f, m])

    def by_age(grid: Grid, high: float = np.inf) -> Array:
        return read_age_vector(grid, ages, high, steps)[1][None, None, :]

    mature = (
        by_age(biology.maturity, 1) if has_values(biology.maturity) else np.full((1, 1, len(ages)), np.nan)
    )
    prices = by_age(price) if has_values(price) else None
    caught = biology.catch_weight
    landed = by_age(caught) * biology.to_unit(caught) if has_values(caught) else None
    arrays = by_age(f), by_age(m), by_age(biology.weight), mature, np.ones((1, 1))
    recruits = Recruits(*arrays, last_age_of(ages, last_age), biology.before_spawning, prices, landed)
    return Pattern(ages, _checked(recruits), biology.unit)


@argument_group(**_HELP)
def read_yearly_cohorts(
    estimates: Estimates,
    biology: Biology,
    last_age: LastAge | None = None,
    f_ages: str = "",
    *,
    f_along: FAlong = "periods",
    mean_of: Literal["recruits", "cohorts"] = "recruits",
) -> YearlyCohorts:
    table, stock = estimates
    years, periods = whole_years(table.periods.year, table.periods.steps_per_year, len(table.ages))
    known = stock.n[periods, 0].sum(axis=1) > 0
    if not known.any():
        raise ModelError(_("No year's cohorts reach the last age within the data. Add later periods."))
    of, periods, ages = biology.like(table), periods[known], read_f_ages(f_ages, table.ages)
    tables = stock.f, stock.m, of.weight, of.maturity, of.catch_weight
    f, m, weight, mature, landed = (along_cohorts(x, periods) for x in tables)
    size = stock.n[periods, 0] if mean_of == "recruits" else np.sign(stock.n[periods, 0])
    share, last = size / size.sum(axis=1, keepdims=True), last_age_of(table.ages, last_age)
    each = Recruits(f, m, weight, mature, share, last, of.before_spawning, None, landed)
    mean_f = cohort_mean_f(stock.f, ages) if f_along == "cohorts" else stock.f[:, ages].mean(axis=1)
    return YearlyCohorts(
        [table.periods.year_name(year) for year in np.array(years)[known].tolist()],
        _checked(each),
        mean_f[periods].mean(axis=1),
        of.unit,
    )


def last_age_of(ages: Ages, chosen: LastAge | None) -> LastAge:
    return chosen or ("thiaw" if ages.plus else "none")


def _checked(recruits: Recruits) -> Recruits:
    if recruits.last_age != "none" and not recruits.m[..., -1].all():
        raise InputError(_("A plus group needs an M above 0 at the last age."))
    return recruits
