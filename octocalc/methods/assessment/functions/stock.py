"""The stock's history, from a VPA."""

from typing import Literal

import numpy as np

from octocalc.messages import InputError, _, note, warn
from octocalc.methods.assessment.data import senegal
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.case import (
    HELP,
    KILOGRAMS,
    CountUnit,
    FAlong,
    WeightUnit,
    example,
    read_f_ages,
    read_m,
    weight_unit_of,
)
from octocalc.methods.assessment.inputs.catch import read_catch
from octocalc.methods.assessment.model.per_recruit import cohort_mean_f
from octocalc.methods.assessment.model.projection import Stock, mean_by_year, pooled, sum_by_year
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.age_table import read_age_table
from octocalc.tables.grid import Grid, Table
from octocalc.tables.time.periods import Periods, warn_of_calendars
from octocalc.tables.vectors import read_by_age, read_series

LANDINGS_TOLERANCE = 5.0  # percent


@worksheet_function(
    "OCTO_STOCK",
    _("Recruits, catch, biomass, spawning biomass and mean F, by year or by period."),
    example=lambda: example("catch", "n", "f", "weight", "maturity"),
    by=_("year (sums and means over each year) or period."),
    in_order="catch n f weight maturity by f_ages weight_unit count_unit",
    carry_plus=_(
        "yes to count the last age as a pool of its own survivors and the age before's (Thiaw et al.)."
    ),
    **HELP | {"m": _("The VPA's M. Needed for carry_plus and m_before.")},
)
def stock(
    catch: Grid,
    n: Grid,
    f: Grid,
    biology: Biology,
    by: Literal["year", "period", "month"] = "year",
    f_ages: str = "",
    *,
    m: Grid | None = None,
    carry_plus: bool = False,
    f_along: FAlong = "periods",
) -> Table:
    caught = read_catch(catch)[0]
    counted, fishing = read_age_table(n, like=caught), read_age_table(f, like=caught).values
    of, periods, ages = biology.like(caught), caught.periods, read_f_ages(f_ages, caught.ages)
    own = counted.units.of("count", "catch")
    if own and not caught.units.of("count", "catch") and own.size != of.animals:
        problem = _(
            "N is in {unit}, but the catch is not said to be. If it is too, set count_unit.", unit=own.word
        )
        n.doubt(problem)
    numbers = counted.values * (own.size / of.animals if own else 1)
    if m is None and (carry_plus or any((of.before_spawning or ())[1:])):
        raise InputError(_("carry_plus and m_before need the VPA's M. Give it as m."))
    natural = np.zeros_like(fishing) if m is None else read_m(m, caught)
    biomass = (pooled(Stock(numbers, fishing, natural)) if carry_plus else numbers) * of.weight * of.tonnes
    landed = (caught.values * of.catch_weight).sum(axis=1) * of.tonnes
    flows = np.array([numbers[:, 0] * of.animals / 1e3, landed])
    states = np.array(
        [
            biomass.sum(axis=1),
            (biomass * of.spawning(fishing, natural)).sum(axis=1),
            _mean_f(fishing, ages, periods, f_along),
        ]
    )
    mean_f = {12: _("mean_f_per_month"), 4: _("mean_f_per_quarter"), 1: _("mean_f_per_year")}
    header = [
        _("recruits_thousands"),
        _("catch_t"),
        _("biomass_t"),
        _("ssb_t"),
        mean_f[periods.steps_per_year],
    ]
    if by != "year":
        body = np.vstack([flows, states]).T.tolist()
        return [[_("period"), *header], *([periods.name(t), *row] for t, row in enumerate(body))]
    warn_of_part_years(periods)
    yearly = np.vstack([sum_by_year(flows, periods.year), mean_by_year(states, periods.year)]).T.tolist()
    return [
        [_("year"), *header],
        *([year, *row] for year, row in zip(periods.year_labels(), yearly, strict=True)),
    ]


def _mean_f(f: Array, ages: list[int], periods: Periods, along: FAlong) -> Array:
    within = f[:, ages].mean(axis=1)
    if along == "periods":
        return within
    by_cohort = cohort_mean_f(f, ages)
    unfinished = np.isin(periods.year, periods.year[np.isnan(by_cohort)])
    if unfinished.any():
        year = periods.year[unfinished][0]
        note(_("From {year}, cohorts outlive the data, so mean F is taken within periods.", year=int(year)))
    return np.where(unfinished, within, by_cohort)


def warn_of_part_years(periods: Periods) -> None:
    for year in periods.part_years:
        warn(
            _("{year} is incomplete: its figures cover only part of the year.", year=periods.year_name(year))
        )


@worksheet_function(
    "OCTO_EXPLOITATION",
    _("The exploitation pattern: mean F at each age, over all periods and in each quarter of the year."),
    example=lambda: example("f"),
    **HELP,
)
def exploitation(f: Grid) -> Table:
    table = read_age_table(f)
    steps = table.periods.steps_per_year
    quarter = (table.periods.step - 1) * 4 // steps + 1 if steps > 1 else np.zeros(len(table.periods))
    chosen = [table.values, *(table.values[quarter == q] for q in range(1, 5))]
    means = [part.mean(axis=0) if len(part) else np.full(len(table.ages), np.nan) for part in chosen]
    header = [_("age"), _("all"), _("Jan-Mar"), _("Apr-Jun"), _("Jul-Sep"), _("Oct-Dec")]
    return [header, *map(list, zip(table.ages.labels(), *means, strict=True))]


@worksheet_function(
    "OCTO_LANDINGS_CHECK",
    _("Catch times weight, in tonnes, against reported landings. Warns above a 5% gap."),
    example=lambda: {**example("catch", "weight"), "landings": senegal.landings()[:5]},
    landings=_("Reported tonnes, under the headers year, month (optional) and landings_t."),
    **HELP,
)
def landings_check(
    catch: Grid,
    weight: Grid,
    landings: Grid | None = None,
    weight_unit: WeightUnit | None = None,
    count_unit: CountUnit = "animals",
) -> Table:
    caught = read_catch(catch)[0]
    scale = KILOGRAMS[weight_unit_of(weight, weight_unit)] * caught.animals(count_unit) / 1e3
    periods, tonnes = caught.periods, (caught.values * read_by_age(weight, caught)).sum(axis=1) * scale
    given, values = (
        read_series(landings, True, periods.start, "t") if landings else (Periods((), 1), np.zeros(0))
    )
    names = [periods.name_of(index) for index in periods.index]
    if given.steps_per_year == 1:
        warn_of_part_years(periods)
        names, tonnes = periods.year_labels(), sum_by_year(tonnes, periods.year)
        periods = Periods(tuple(periods.years), 1)
    if landings:
        warn_of_calendars(landings, given, periods)
        outside = set(given.index) - set(periods.index)
        if given.steps_per_year != periods.steps_per_year or len(outside) == len(given):
            landings.refuse(_("its periods disagree with those of the catch. Make them the same."))
        if outside:
            note(_("Landings outside the periods of the catch are not used: {count}.", count=len(outside)))
    by_index = dict(zip(given.index, values, strict=True))
    reported = np.array([by_index.get(index, np.nan) for index in periods.index])
    gap = 100 * (tonnes / np.where(reported > 0, reported, np.nan) - 1)
    far = np.abs(tonnes - reported) > reported * LANDINGS_TOLERANCE / 100
    if far.any():
        warn(
            _(
                "Catch x weight is more than 5% from the reported landings in {count} periods, first in {period}. "
                "Check the weights and the units.",
                count=int(far.sum()),
                period=periods.name(int(far.argmax())),
            )
        )
    header = [_("period"), _("catch_t"), _("landings_t"), _("difference_percent")]
    return [header, *map(list, zip(names, tonnes, reported, gap, strict=True))]
