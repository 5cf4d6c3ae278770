"""The risk in each rule's gain, and the assumption that matters most."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, note
from octocalc.methods.advice.functions.intervals import history, whole_cohorts
from octocalc.methods.advice.inputs.comparison import Comparison, Spawners, compare
from octocalc.methods.advice.inputs.draws import (
    SOURCE_LABELS,
    SOURCES,
    UNUSED_BIOLOGY,
    Plan,
    Runs,
    Study,
    read_maturity,
    rerun,
)
from octocalc.methods.advice.inputs.rule_lists import RECOMMEND_RESULTS, RuleList, read_rules
from octocalc.methods.advice.model.decision import NO_CHANGE
from octocalc.methods.advice.model.hypotheses import median, shared_out
from octocalc.methods.advice.model.rule_search import Response
from octocalc.methods.advice.model.uncertainty import Errors, extremes, interval
from octocalc.methods.assessment.functions.stock import warn_of_part_years
from octocalc.methods.assessment.inputs.baseline import Baseline
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.case import HELP, example, read_f_ages
from octocalc.methods.assessment.inputs.scenarios import ALIASES, COLUMNS
from octocalc.methods.assessment.model.per_recruit import spawning_ratio
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.grid import MAX_ROWS, Grid, Table
from octocalc.tables.records import read_records
from octocalc.tables.vectors import read_by_age

Quantity = Literal["recruits", "biomass", "ssb", "f", "spr", "gain"]
_TORNADO_DRAWS = 200
_TORNADO_DRAWS_AMONG_RIVALS = 59  # for the bars of noise, which that of the hypotheses dwarfs
_HELP = {name: HELP[name] for name in ("scenarios", "f_ages")}


def _compared(
    study: Study, biology: Biology, scenarios: Grid, response: Response, baseline: Baseline
) -> tuple[Comparison, RuleList]:
    table = study.assessment.catch
    weights = biology.landed(table)
    comparison = compare(table, study.leader.f, weights, baseline, response)
    return comparison, read_rules(scenarios, table, weights, baseline.sizes, (), biology.known_unit)


@worksheet_function(
    "OCTO_GAIN_RISK",
    _(
        "Each rule's percent gain with its interval, and the chance that it loses, from rerunning the whole chain."
    ),
    example=lambda: {**example("catch", "m", "weight", "scenarios"), "draws": 20},
    by=_("year (a row for each year, then all years pooled) or all (pooled only)."),
    in_order="catch m weight scenarios errors draws level seed by response f_oldest f_last method plus_group "
    "corrections years measure price sizes",
    leaving_out=UNUSED_BIOLOGY,
    **_HELP,
)
def gain_risk(
    plan: Plan,
    biology: Biology,
    scenarios: Grid,
    response: Response,
    baseline: Baseline,
    by: Literal["year", "all"] = "year",
) -> Table:
    header = [_("period"), *RECOMMEND_RESULTS[:4], _("p_year_loses"), _("p_best")]
    if not (given := read_records(scenarios, optional=COLUMNS, aliases=ALIASES, empty=True)):
        return [[*given.headed.values(), *header]]
    study = plan.study()
    comparison, rules = _compared(study, biology, scenarios, response, baseline)
    labels = [*(comparison.table.periods.year_labels()[i] for i in comparison.kept), _("all")]
    shown = range(len(labels)) if by == "year" else [-1]
    if len(rules.rows) * len(shown) > MAX_ROWS:
        raise InputError(_("{name} has more than 1,000,000 rows, which is the limit.", name="OCTO_GAIN_RISK"))
    numbers = _risks(study, comparison, rules, plan.level)
    rows = ([*own, labels[y], *row[y]] for own, row in zip(rules.rows, numbers, strict=True) for y in shown)
    return [rules.header + header, *rows]


@cached
def _risks(study: Study, comparison: Comparison, rules: RuleList, level: float) -> Array:
    """The result's numbers as (rules, periods, columns)."""
    best = study.mean(lambda runs: comparison.of(runs, rules)[0])
    drawn = study.drawn(lambda runs: comparison.of(runs, rules)[0], best.size)
    known = np.where(np.isnan(best), np.nan, 1.0)
    loses = (drawn < -NO_CHANGE).mean(axis=0) * known
    a_year_loses = np.column_stack([loses[:, :-1], np.nanmean(loses[:, :-1], axis=1)])
    leads = drawn >= drawn.max(axis=1, keepdims=True) - NO_CHANGE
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
    in_order="catch m weight scenarios quantity maturity errors level response f_oldest f_last method plus_group "
    "f_ages corrections years measure price sizes",
    leaving_out=f"draws seed {UNUSED_BIOLOGY}",
    **_HELP,
)
def tornado(
    plan: Plan,
    biology: Biology,
    response: Response,
    baseline: Baseline,
    scenarios: Grid | None = None,
    quantity: Quantity | None = None,
    f_ages: str = "",
) -> Table:
    study, quantity = plan.study(), quantity or ("biomass" if scenarios is None else "gain")
    if quantity != "gain":
        measured = _stock_quantity(quantity, study, biology.weight, biology.maturity, f_ages, baseline.years)
    elif scenarios is None:
        raise InputError(_("The tornado of a gain needs scenarios. Give the rule in their first row."))
    else:
        comparison, rules = _compared(study, biology, scenarios, response, baseline)
        first = rules.first_alone()

        def measured(runs: Runs) -> Array:
            return comparison.of(runs, first)[0][:, 0, -1]

    # The errors are tried under the hypothesis that gives the median result.
    each = study.under_each(measured)
    base = median(each, study.weights)
    middle = study.live[int(np.abs(each - base).argmin())]
    draws = _TORNADO_DRAWS_AMONG_RIVALS if study.has_rivals else _TORNADO_DRAWS
    bars: list[tuple[str, float | None, Array]] = []
    if study.has_rivals:
        spread = each[shared_out(study.weights, _TORNADO_DRAWS)]
        bars.append((_("Rival hypotheses"), None, np.array(interval(spread, plan.level))))
        note(_("The other bars are measured under: {name}.", name=middle.name))
    for source, label in zip(map(str.__str__, SOURCES), SOURCE_LABELS, strict=True):
        cv = getattr(study.errors, source)
        alone = Study(middle.assessment, Errors(**{source: cv}), draws, 1, (middle,), study.quick)
        bars.append((label, cv, _ends(alone, label, measured, plan.level) if cv else np.full(2, base)))
    rows: Table = [
        [label, cv, *np.round(ends - base if quantity == "gain" else 100 * (ends / base - 1), 9)]
        for label, cv, ends in bars
    ]
    rows.sort(key=lambda row: -np.ptp(np.nan_to_num([0, *row[2:]])))
    if quantity == "gain":
        return [[_("assumption"), _("cv"), _("at_low_points"), _("at_high_points")], *rows]
    return [[_("assumption"), _("cv"), _("at_low_percent"), _("at_high_percent")], *rows]


def _ends(study: Study, label: str, measured: Callable[[Runs], Array], level: float) -> Array:
    """The result at the two ends of a single number's interval; or, for an input of many numbers, its own."""
    if study.errors.catch or study.errors.landings or study.errors.weight:
        return np.array(interval(study.drawn(measured), level))
    both = extremes(study.errors, level)
    ends = [rerun(study.assessment, both.of([end]), study.quick) for end in range(2)]
    if not all(len(runs.weight) for runs in ends):
        problem = _("The VPA does not converge at one end of the range of: {name}. Lower its CV.", name=label)
        if not study.quick:
            raise ModelError(problem)
        note(problem)
    return np.array([measured(runs)[0] if len(runs.weight) else np.nan for runs in ends])


def _stock_quantity(
    quantity: Quantity, study: Study, weight: Grid, maturity: Grid | None, f_ages: str, years: str
) -> Callable[[Runs], Array]:
    table = study.assessment.catch
    weights, mature = read_by_age(weight, table), read_maturity(maturity, table)
    if quantity in ("ssb", "spr") and not (mature > 0).any():
        raise InputError(_("{name} needs maturity. Give each age its share mature.", name=quantity))
    if quantity == "spr":
        spawners = Spawners(weights, mature, whole_cohorts(table, Runs.of(study.leader), years))
        return lambda runs: spawning_ratio(spawners.of(runs, table).cohorts, 1.0)
    warn_of_part_years(table.periods)
    ages, row = read_f_ages(f_ages, table.ages), ["recruits", "biomass", "ssb", "f"].index(quantity)
    return lambda runs: history(runs, weights, mature, ages, table.periods.year)[:, row, -1]
