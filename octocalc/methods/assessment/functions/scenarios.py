"""Projections, and the gain or loss from closed seasons, minimum sizes and effort."""

from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.assessment.data import senegal
from octocalc.methods.assessment.inputs.case import (
    ANIMALS,
    HELP,
    KILOGRAMS,
    CountUnit,
    WeightUnit,
    example,
    read_assessment,
    read_stock,
    solve,
    weight_unit_of,
)
from octocalc.methods.assessment.inputs.scenarios import read_corrections, read_scenarios, read_years
from octocalc.methods.assessment.model.projection import (
    Rules,
    Stock,
    gains,
    mean_by_year,
    project,
    sum_by_year,
    yearly_yield,
)
from octocalc.methods.assessment.model.vpa import PlusGroup
from octocalc.numerics.cohort import Method
from octocalc.numerics.equations import Array, catch_fraction
from octocalc.progress import track
from octocalc.registry import worksheet_function
from octocalc.tables.age_table import AgeTable, read_age_table
from octocalc.tables.grid import MAX_ROWS, Grid, Table
from octocalc.tables.vectors import has_values, read_by_age, read_numbers

Measure = Literal["yield", "value"]
_HELP = {**HELP, "measure": _("yield (weight landed) or value (needs prices).")}


def reference_f(f: Array, table: AgeTable, corrections: Grid | None) -> Array:
    """F with the past closures undone, for an `f` of shape (..., periods, ages)."""
    source, multiplier = read_corrections(corrections, table.periods)
    return f[..., source, :] * multiplier[:, None]


def read_worth(weight: Array, table: AgeTable, measure: Measure | None, price: Grid | None) -> Array:
    """What one animal counts for: its weight, or its weight times its price."""
    if measure == "yield" or (measure is None and not has_values(price)):
        return weight
    if not has_values(price):
        raise InputError(_("Gains in value need prices. Fill them in, or measure yield."))
    return weight * read_by_age(price, table)


@worksheet_function(
    "OCTO_REFERENCE_F",
    _("F as it would have been with no closure: the reference that gains are measured against."),
    example=lambda: {**example("f"), "corrections": senegal.corrections()},
    **HELP,
)
def corrected_f(f: Grid, corrections: Grid | None = None) -> Table:
    table = read_age_table(f)
    return table.table(reference_f(table.values, table, corrections))


@worksheet_function(
    "OCTO_GAIN_LOSS",
    _("Percent gain or loss in yield from each scenario, for each year and for all years pooled."),
    example=lambda: example("n", "f", "m", "weight", "scenarios"),
    **_HELP,
)
def gain_loss(
    n: Grid,
    f: Grid,
    m: Grid,
    weight: Grid,
    scenarios: Grid,
    corrections: Grid | None = None,
    years: str = "",
    measure: Measure | None = None,
    price: Grid | None = None,
    sizes: Grid | None = None,
) -> Table:
    table, stock = read_stock(n, f, m)
    weights = read_by_age(weight, table)
    chosen = read_scenarios(scenarios, table, weights, sizes)
    worth = read_worth(weights, table, measure, price)
    header, percent = _gains(table, stock, worth, chosen.rules, corrections, years)
    return [chosen.header + header, *(own + row for own, row in zip(chosen.rows, percent, strict=True))]


def _gains(
    table: AgeTable, stock: Stock, worth: Array, rules: Rules, corrections: Grid | None, years: str
) -> tuple[list[Any], Table]:
    f, periods = reference_f(stock.f, table, corrections), table.periods
    kept = read_years(years, periods.years)
    unchanged = Rules(np.ones((1, len(periods))), np.ones((1, len(table.ages))))
    reference, yields = (yearly_yield(stock, f, worth, r, periods.year)[:, kept] for r in (unchanged, rules))
    if not reference.any():
        raise ModelError(_("The reference yield is zero, so no gain can be measured against it."))
    return [*(periods.years[i] for i in kept), _("all")], gains(yields, reference).tolist()


@worksheet_function(
    "OCTO_M_SENSITIVITY",
    _("The gain or loss from each scenario at several values of M, each with its own VPA."),
    example=lambda: {**example("catch", "weight", "scenarios"), "m_values": [[0.1, 0.25, 0.3]]},
    m_values=_("Values of M per period to try: a row or a column."),
    usual_m=_("The assessment's own M. A warning is given if the values tried do not surround it."),
    **_HELP,
)
def m_sensitivity(
    catch: Grid,
    m_values: Grid,
    weight: Grid,
    scenarios: Grid,
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusGroup = "none",
    corrections: Grid | None = None,
    years: str = "",
    measure: Measure | None = None,
    price: Grid | None = None,
    sizes: Grid | None = None,
    usual_m: Grid | None = None,
) -> Table:
    by_m, tried = [], read_numbers(m_values, low=0)
    for m in track(tried, "M"):
        assessment = read_assessment(catch, Grid.of(m, "m_values"), f_oldest, f_last, method, plus_group)
        table = assessment.catch
        try:
            result = solve(assessment)
        except ModelError as error:
            raise ModelError(_("With M = {m:g}: {problem}", m=m, problem=error.text)) from None
        weights = read_by_age(weight, table)
        chosen = read_scenarios(scenarios, table, weights, sizes)
        stock = Stock(result.n, result.f, assessment.m, plus_group)
        worth = read_worth(weights, table, measure, price)
        header, percent = _gains(table, stock, worth, chosen.rules, corrections, years)
        by_m.append([[*own, m, *row] for own, row in zip(chosen.rows, percent, strict=True)])
    usual = read_by_age(usual_m, table).mean() if usual_m else tried[0]
    if not tried.min() - 1e-9 <= usual <= tried.max() + 1e-9:
        warn(
            _(
                "The other values of M to try do not surround your M of {m:.3g}. Choose some on each side of it.",
                m=usual,
            )
        )
    return [[*chosen.header, _("m"), *header], *(row for rows in zip(*by_m, strict=True) for row in rows)]


@worksheet_function(
    "OCTO_PROJECT",
    _(
        "Yield, value, biomass and spawning biomass by year: for the reference (scenario 0) and each scenario."
    ),
    example=lambda: example("n", "f", "m", "weight", "scenarios"),
    **HELP,
)
def project_years(
    n: Grid,
    f: Grid,
    m: Grid,
    weight: Grid,
    scenarios: Grid | None = None,
    corrections: Grid | None = None,
    price: Grid | None = None,
    maturity: Grid | None = None,
    sizes: Grid | None = None,
    weight_unit: WeightUnit | None = None,
    count_unit: CountUnit = "animals",
) -> Table:
    table, stock = read_stock(n, f, m)
    weights, periods = read_by_age(weight, table), table.periods
    tonnes = weights * KILOGRAMS[weight_unit_of(weight, weight_unit)] * ANIMALS[count_unit] / 1e3
    per_tonne = read_by_age(price, table) * 1e3 if has_values(price) else np.nan
    mature = read_by_age(maturity, table, high=1) if has_values(maturity) else np.nan
    reference = reference_f(stock.f, table, corrections)
    factors = [(np.ones(len(periods)), np.ones(len(table.ages)))]
    if scenarios is not None:
        rules = read_scenarios(scenarios, table, weights, sizes).rules
        factors += zip(rules.by_period, rules.by_age, strict=True)
    if len(factors) * len(periods.years) > MAX_ROWS:
        raise InputError(_("{name} has more than 1,000,000 rows, which is the limit.", name="OCTO_PROJECT"))
    rows: Table = [[_("scenario"), _("year"), _("yield_t"), _("value"), _("biomass_t"), _("ssb_t")]]
    for i, (by_period, by_age) in enumerate(factors):
        fishing = reference * by_period[:, None] * by_age
        biomass = project(stock, fishing) * tonnes
        landed = biomass * catch_fraction(fishing, stock.m)
        flows = sum_by_year(np.sum([landed, landed * per_tonne], axis=2), periods.year)
        states = mean_by_year(np.sum([biomass, biomass * mature], axis=2), periods.year)
        rows += [[i, *row] for row in np.vstack([periods.years, flows, states]).T.tolist()]
    return rows
