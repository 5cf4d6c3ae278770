"""Projections, and the gain or loss from closed seasons, minimum sizes and effort."""

from itertools import chain
from typing import Any, Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, collect_warnings, note, warn
from octocalc.methods.assessment.data import senegal
from octocalc.methods.assessment.inputs.baseline import Baseline, reference_f
from octocalc.methods.assessment.inputs.biology import Biology, ByAge
from octocalc.methods.assessment.inputs.case import (
    HELP,
    Estimates,
    example,
    read_assessment,
    solve,
)
from octocalc.methods.assessment.inputs.catch import UNCHOSEN, PlusChoice
from octocalc.methods.assessment.inputs.scenarios import read_scenarios, read_years
from octocalc.methods.assessment.model.projection import (
    Rules,
    Stock,
    gains,
    mean_by_year,
    project,
    sum_by_year,
    yearly_yield,
)
from octocalc.numerics.cohort import Method
from octocalc.numerics.equations import Array, catch_fraction
from octocalc.progress import track
from octocalc.registry import worksheet_function
from octocalc.tables.age_table import AgeTable, read_age_table
from octocalc.tables.grid import MAX_ROWS, Grid, Table
from octocalc.tables.time.periods import Periods
from octocalc.tables.vectors import has_values, read_by_age, read_numbers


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
    in_order="n f m weight scenarios corrections years measure price sizes",
    leaving_out="maturity count_unit f_before m_before",
    scenarios=HELP["scenarios"],
)
def gain_loss(estimates: Estimates, biology: Biology, scenarios: Grid, baseline: Baseline) -> Table:
    table, stock = estimates
    weights = biology.landed(table)
    chosen = read_scenarios(scenarios, table, weights, baseline.sizes, biology.known_unit)
    header, percent = _gains(table, stock, baseline.worth(weights, table), chosen.rules, baseline)
    return [chosen.header + header, *(own + row for own, row in zip(chosen.rows, percent, strict=True))]


def _gains(
    table: AgeTable, stock: Stock, worth: Array, rules: Rules, baseline: Baseline
) -> tuple[list[Any], Table]:
    (today, f), periods = baseline.fishing(stock.f, table), table.periods
    kept = read_years(baseline.years, periods.years)
    unchanged = Rules(np.ones((1, len(periods))), np.ones((1, len(table.ages))))
    reference = yearly_yield(stock, today, worth, unchanged, periods.year)[:, kept]
    if not reference.any():
        raise ModelError(_("The reference yield is zero, so no gain can be measured against it."))
    header = [*_year_headers(periods, kept), _("all")]
    if not len(rules.by_period):
        return header, []
    return header, gains(yearly_yield(stock, f, worth, rules, periods.year)[:, kept], reference).tolist()


def _year_headers(periods: Periods, kept: list[int]) -> list[Any]:
    labels = periods.year_labels()
    return [labels[i] for i in kept]


def _tonnes(
    table: AgeTable, stock: Stock, of: ByAge, rules: Rules, baseline: Baseline, biomass: bool
) -> tuple[list[Any], Table]:
    """Each rule's yield or mean biomass in each year, then their mean: Jouffre and Caverivière's Figure 1."""
    f, periods = baseline.fishing(stock.f, table)[1], table.periods
    kept = read_years(baseline.years, periods.years)
    header = [*_year_headers(periods, kept), _("mean")]
    if not len(rules.by_period):
        return header, []
    if biomass:
        ruled = (
            f * by_period[:, None] * by_age
            for by_period, by_age in zip(rules.by_period, rules.by_age, strict=True)
        )
        amounts = mean_by_year(
            np.array([(project(stock, x) * of.weight).sum(axis=1) for x in ruled]), periods.year
        )
    else:
        amounts = yearly_yield(stock, f, of.catch_weight, rules, periods.year)
    amounts = amounts[:, kept] * of.tonnes
    return header, np.column_stack([amounts, amounts.mean(1)]).tolist()


@worksheet_function(
    "OCTO_M_SENSITIVITY",
    _("The gain or loss from each scenario at several values of M, each with its own VPA."),
    example=lambda: {**example("catch", "weight", "scenarios"), "m_values": [[0.1, 0.25, 0.3]]},
    m_values=_("Values of M per period to try: a row or a column."),
    usual_m=_("The assessment's own M. A warning is given if the values tried do not surround it."),
    output=_("gain (percent), or yield or biomass (tonnes)."),
    in_order="catch m_values weight scenarios f_oldest f_last method plus_group "
    "corrections years measure price sizes usual_m",
    leaving_out="maturity f_before m_before",
    **HELP,
)
def m_sensitivity(
    catch: Grid,
    m_values: Grid,
    biology: Biology,
    scenarios: Grid,
    baseline: Baseline,
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusChoice = UNCHOSEN,
    usual_m: Grid | None = None,
    *,
    output: Literal["gain", "yield", "biomass"] = "gain",
) -> Table:
    by_m, tried = [], read_numbers(m_values, low=0)
    first: dict[str, tuple[float, str]] = {}
    for m in track(tried, "M"):
        assessment = read_assessment(catch, Grid.of(m, "m_values"), f_oldest, f_last, method, plus_group)
        table = assessment.catch
        try:
            with collect_warnings() as doubts:
                result = solve(assessment)
        except ModelError as error:
            raise ModelError(_("With M = {m:g}: {problem}", m=m, problem=error.text)) from None
        for doubt in doubts:  # each M would repeat them with another figure
            first.setdefault(getattr(doubt, "template", doubt), (m, doubt))
        of, stock = biology.like(table), assessment.stock(result)
        chosen = read_scenarios(scenarios, table, of.catch_weight, baseline.sizes, biology.known_unit)
        if output == "gain":
            header, percent = _gains(
                table, stock, baseline.worth(of.catch_weight, table), chosen.rules, baseline
            )
        else:
            header, percent = _tonnes(table, stock, of, chosen.rules, baseline, output == "biomass")
        by_m.append([[*own, m, *row] for own, row in zip(chosen.rows, percent, strict=True)])
    for m, doubt in first.values():
        note(_("With M = {m:g}: {problem}", m=m, problem=doubt))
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
    in_order="n f m weight scenarios corrections price maturity sizes weight_unit count_unit",
    leaving_out="years measure",
    scenarios=HELP["scenarios"],
)
def project_years(
    estimates: Estimates, biology: Biology, baseline: Baseline, scenarios: Grid | None = None
) -> Table:
    table, stock = estimates
    of, periods = biology.like(table), table.periods
    per_tonne = read_by_age(baseline.price, table) * 1e3 if has_values(baseline.price) else np.nan
    reference, f = baseline.fishing(stock.f, table)
    factors: list[tuple[Array, Array]] = []
    if scenarios is not None:
        rules = read_scenarios(scenarios, table, of.catch_weight, baseline.sizes, biology.known_unit).rules
        factors += zip(rules.by_period, rules.by_age, strict=True)
    if (len(factors) + 1) * len(periods.years) > MAX_ROWS:
        raise InputError(_("{name} has more than 1,000,000 rows, which is the limit.", name="OCTO_PROJECT"))
    rows: Table = [[_("scenario"), _("year"), _("yield_t"), _("value"), _("biomass_t"), _("ssb_t")]]
    years = periods.year_labels()
    for i, fishing in enumerate(chain([reference], (f * when[:, None] * ages for when, ages in factors))):
        numbers = project(stock, fishing) * of.tonnes
        landed, biomass = numbers * of.catch_weight * catch_fraction(fishing, stock.m), numbers * of.weight
        flows = sum_by_year(np.sum([landed, landed * per_tonne], axis=2), periods.year)
        states = mean_by_year(
            np.sum([biomass, biomass * of.spawning(fishing, stock.m)], axis=2), periods.year
        )
        rows += [
            [i, year, *row] for year, row in zip(years, np.vstack([flows, states]).T.tolist(), strict=True)
        ]
    return rows
