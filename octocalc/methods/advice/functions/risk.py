"""The risk in each rule's gain, and the assumption that matters most."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, ModelError, _
from octocalc.methods.advice.functions.intervals import history, whole_cohorts
from octocalc.methods.advice.functions.rule_search import RULE_HELP
from octocalc.methods.advice.inputs.draws import (
    HELP,
    SOURCE_LABELS,
    SOURCES,
    Runs,
    Study,
    estimate,
    last_age_for,
    read_level,
    read_maturity,
    read_study,
    rerun,
)
from octocalc.methods.advice.inputs.rule_lists import RuleList, read_response, read_rules
from octocalc.methods.advice.model.rule_search import Fishery, Response, effort_by_period, outcomes
from octocalc.methods.advice.model.status import pooled_cohorts
from octocalc.methods.advice.model.uncertainty import Errors, extremes, interval
from octocalc.methods.assessment.functions.scenarios import Measure, read_worth
from octocalc.methods.assessment.functions.stock import warn_of_part_years
from octocalc.methods.assessment.inputs.case import example, read_assessment, read_f_ages
from octocalc.methods.assessment.inputs.scenarios import read_corrections, read_years
from octocalc.methods.assessment.model.per_recruit import spawning_ratio
from octocalc.methods.assessment.model.projection import gains
from octocalc.methods.assessment.model.vpa import PlusGroup
from octocalc.numerics.cohort import Method
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import MAX_ROWS, Grid, Table
from octocalc.tables.vectors import read_by_age

Quantity = Literal["recruits", "biomass", "ssb", "f", "spr", "gain"]
_NO_CHANGE = 1e-9  # percent: rounding, neither a gain nor a loss
_TORNADO_DRAWS = 200


@dataclass(frozen=True)
class _Comparison:
    """Rules against the reference, in the chosen years of any VPA of the table."""

    table: AgeTable
    rules: RuleList
    worth: Array
    response: Response
    corrections: tuple[NDArray[np.int_], Array]
    kept: list[int]

    def gains(self, runs: Runs) -> Array:
        """Percent gains as (draws, rules, years and then all)."""
        rules, (source, multiplier) = self.rules, self.corrections
        unchanged, results = np.ones((1, len(source))), []
        for stock, weight in runs.each():
            f = stock.f[source] * multiplier[:, None]
            fishery = Fishery(stock, f, self.worth * weight, self.table.periods.year, self.response)
            by_period = np.vstack([unchanged, effort_by_period(fishery, rules.open_share, rules.effort)])
            yields = outcomes(fishery, by_period, [0, *rules.firsts])[0][..., self.kept]
            if not yields[0, 0].any():
                raise ModelError(_("The reference yield is zero, so no gain can be measured against it."))
            results.append(gains(yields[1:, 1:][rules.pair, rules.first], yields[0, 0]))
        return np.array(results)


def _comparison(
    table: AgeTable,
    weight: Grid,
    scenarios: Grid,
    response: Grid | None,
    corrections: Grid | None,
    years: str,
    measure: Measure | None,
    price: Grid | None,
    sizes: Grid | None,
) -> _Comparison:
    weights, periods = read_by_age(weight, table), table.periods
    rules, worth = read_rules(scenarios, table, weights, sizes), read_worth(weights, table, measure, price)
    past, kept = read_corrections(corrections, periods), read_years(years, periods.years)
    return _Comparison(table, rules, worth, read_response(response), past, kept)


@worksheet_function(
    "OCTO_GAIN_RISK",
    _(
        "Each rule's percent gain with its interval, and the chance that it loses, from rerunning the whole chain."
    ),
    example=lambda: {**example("catch", "m", "weight", "scenarios"), "draws": 20},
    by=_("year (a row for each year, then all years pooled) or all (pooled only)."),
    **HELP,
    **RULE_HELP,
)
def gain_risk(
    catch: Grid,
    m: Grid,
    weight: Grid,
    scenarios: Grid,
    errors: Grid | None = None,
    draws: int = 1000,
    level: float = 0.9,
    seed: int = 1,
    by: Literal["year", "all"] = "year",
    response: Grid | None = None,
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusGroup = "none",
    corrections: Grid | None = None,
    years: str = "",
    measure: Measure | None = None,
    price: Grid | None = None,
    sizes: Grid | None = None,
) -> Table:
    inputs, level = read_assessment(catch, m, f_oldest, f_last, method, plus_group), read_level(level)
    comparison = _comparison(
        inputs.catch, weight, scenarios, response, corrections, years, measure, price, sizes
    )
    labels = [*(inputs.catch.periods.years[i] for i in comparison.kept), _("all")]
    shown = range(len(labels)) if by == "year" else [-1]
    if len(comparison.rules.rows) * len(shown) > MAX_ROWS:
        raise InputError(_("{name} has more than 1,000,000 rows, which is the limit.", name="OCTO_GAIN_RISK"))
    numbers = _risks(read_study(inputs, errors, f_last, draws, seed), comparison, level)
    header = [
        _("period"),
        _("gain_percent"),
        _("low"),
        _("high"),
        _("p_loss"),
        _("p_year_loses"),
        _("p_best"),
    ]
    rows = (
        [*own, labels[y], *row[y]]
        for own, row in zip(comparison.rules.rows, numbers, strict=True)
        for y in shown
    )
    return [comparison.rules.header + header, *rows]


@cached
def _risks(study: Study, comparison: _Comparison, level: float) -> Array:
    """The result's numbers as (rules, periods, columns)."""
    (best,) = comparison.gains(estimate(study.assessment))
    drawn = np.concatenate([comparison.gains(runs) for runs in study.runs(best.size)])
    known = np.where(np.isnan(best), np.nan, 1.0)
    loses = (drawn < -_NO_CHANGE).mean(axis=0) * known
    a_year_loses = np.column_stack([loses[:, :-1], np.nanmean(loses[:, :-1], axis=1)])
    leads = drawn >= drawn.max(axis=1, keepdims=True) - _NO_CHANGE
    is_best = (leads / np.maximum(leads.sum(axis=1, keepdims=True), 1)).mean(axis=0) * known
    return np.stack([best, *interval(drawn, level), loses, a_year_loses, is_best], axis=-1)


@worksheet_function(
    "OCTO_TORNADO",
    _("How far one result moves when each input alone spans its interval, the most telling first."),
    example=lambda: {**example("catch", "m", "weight"), "errors": "catch=0; landings=0"},
    quantity=_(
        "The last year's recruits, biomass, ssb or f; the pooled spr; or the gain from the first scenario. "
        "Default: gain if there are scenarios, else biomass."
    ),
    **HELP,
    **RULE_HELP,
)
def tornado(
    catch: Grid,
    m: Grid,
    weight: Grid,
    scenarios: Grid | None = None,
    quantity: Quantity | None = None,
    maturity: Grid | None = None,
    errors: Grid | None = None,
    level: float = 0.9,
    response: Grid | None = None,
    f_oldest: Grid | None = None,
    f_last: Grid | None = None,
    method: Method = "pope",
    plus_group: PlusGroup = "none",
    f_ages: str = "",
    corrections: Grid | None = None,
    years: str = "",
    measure: Measure | None = None,
    price: Grid | None = None,
    sizes: Grid | None = None,
) -> Table:
    inputs, level = read_assessment(catch, m, f_oldest, f_last, method, plus_group), read_level(level)
    table, best = inputs.catch, estimate(inputs)
    quantity = quantity or ("biomass" if scenarios is None else "gain")
    if quantity != "gain":
        measured = _stock_quantity(quantity, table, best, weight, maturity, f_ages, years)
    elif scenarios is None:
        raise InputError(_("The tornado of a gain needs scenarios. Give the rule in their first row."))
    else:
        comparison = _comparison(
            table, weight, scenarios, response, corrections, years, measure, price, sizes
        )
        comparison = replace(comparison, rules=comparison.rules.first_alone())

        def measured(runs: Runs) -> Array:
            return comparison.gains(runs)[:, 0, -1]

    base, cvs = measured(best)[0], read_study(inputs, errors, f_last, _TORNADO_DRAWS, 1).errors
    rows: Table = []
    for source, label in zip(map(str.__str__, SOURCES), SOURCE_LABELS, strict=True):
        cv = getattr(cvs, source)
        ends = (
            _ends(Study(inputs, Errors(**{source: cv}), _TORNADO_DRAWS, 1), label, measured, level)
            if cv
            else base
        )
        change = np.ones(2) * (ends - base if quantity == "gain" else 100 * (ends / base - 1))
        rows.append([label, cv, *np.round(change, 9)])
    rows.sort(key=lambda row: -np.ptp([0, *row[2:]]))
    if quantity == "gain":
        return [[_("assumption"), _("cv"), _("at_low_points"), _("at_high_points")], *rows]
    return [[_("assumption"), _("cv"), _("at_low_percent"), _("at_high_percent")], *rows]


def _ends(study: Study, label: str, measured: Callable[[Runs], Array], level: float) -> Array:
    """The result at the two ends of a single number's interval; or, for an input of many numbers, its own."""
    if study.errors.catch or study.errors.landings or study.errors.weight:
        return np.array(interval(np.concatenate([measured(runs) for runs in study.runs()]), level))
    runs = rerun(study.assessment, extremes(study.errors, level))
    if len(runs.weight) < 2:
        raise ModelError(
            _("The VPA does not converge at one end of the range of: {name}. Lower its CV.", name=label)
        )
    return measured(runs)


def _stock_quantity(
    quantity: Quantity,
    table: AgeTable,
    best: Runs,
    weight: Grid,
    maturity: Grid | None,
    f_ages: str,
    years: str,
) -> Callable[[Runs], Array]:
    weights, mature = read_by_age(weight, table), read_maturity(maturity, table)
    if quantity in ("ssb", "spr") and not (mature > 0).any():
        raise InputError(_("{name} needs maturity. Give each age its share mature.", name=quantity))
    if quantity == "spr":
        cohorts = whole_cohorts(table, best, years), last_age_for(table, best.stock)
        return lambda runs: spawning_ratio(
            pooled_cohorts(runs.stock, weights * runs.weight, mature, *cohorts), 1.0
        )
    warn_of_part_years(table.periods)
    ages, row = read_f_ages(f_ages, table.ages), ["recruits", "biomass", "ssb", "f"].index(quantity)
    return lambda runs: history(runs, weights, mature, ages, table.periods.year)[:, row, -1]
