"""A short forecast of yield and biomass, under several assumptions about recruitment."""

from dataclasses import replace
from typing import Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.advice.functions.rule_search import RULE_HELP
from octocalc.methods.advice.inputs.draws import read_maturity
from octocalc.methods.advice.inputs.rule_lists import read_response, read_rules
from octocalc.methods.advice.model.rule_search import Fishery, effort_by_period, under_size_limit
from octocalc.methods.assessment.functions.scenarios import reference_f
from octocalc.methods.assessment.inputs.case import (
    ANIMALS,
    HELP,
    KILOGRAMS,
    CountUnit,
    WeightUnit,
    example,
    read_stock,
    weight_unit_of,
)
from octocalc.methods.assessment.model.forecast import carried_on, recent_mean
from octocalc.methods.assessment.model.projection import mean_by_year, sum_by_year
from octocalc.methods.environment.inputs import read_variables
from octocalc.methods.environment.model import regress
from octocalc.numerics.equations import Array, catch_fraction
from octocalc.registry import BadArgument, worksheet_function
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import MAX_ROWS, Grid, Table
from octocalc.tables.time.periods import Periods
from octocalc.tables.vectors import has_values, read_by_age, read_numbers
from octocalc.tables.words import key, spellings, unknown

OPTIONS = (_("geometric_mean"), _("mean"), _("recent"), _("low"), _("high"), _("environment"))
MAX_YEARS = 10
_TAIL = 0.1  # low and high leave this share beyond them
_WEAK_P = 0.1


@worksheet_function(
    "OCTO_FORECAST",
    _("Yield and biomass in the next years, from the VPA's survivors, for each recruitment option and rule."),
    example=lambda: example("n", "f", "m", "weight", "maturity"),
    recruitment=_(
        "geometric_mean, mean, recent, low, high or environment; or thousands of recruits a year. Default: all."
    ),
    horizon=_("Calendar years to forecast, from 1 to 10, after the rest of an unfinished one."),
    environment=_("Years and one environmental index, for past years and for those to forecast."),
    scale=_("Regress the log of recruits on the environment, or natural numbers as Thiaw et al. do."),
    recent_years=_("The last years, whose mean F, M and weights carry on."),
    response=RULE_HELP["response"],
    **HELP,
)
def forecast(
    n: Grid,
    f: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None = None,
    recruitment: Grid | None = None,
    horizon: int = 2,
    scenarios: Grid | None = None,
    environment: Grid | None = None,
    scale: Literal["log", "natural"] = "log",
    recent_years: int = 3,
    response: Grid | None = None,
    corrections: Grid | None = None,
    price: Grid | None = None,
    sizes: Grid | None = None,
    weight_unit: WeightUnit | None = None,
    count_unit: CountUnit = "animals",
) -> Table:
    table, stock = read_stock(n, f, m)
    past, steps, thousands = table.periods, table.periods.steps_per_year, ANIMALS[count_unit] / 1e3
    if not 1 <= horizon <= MAX_YEARS:
        raise BadArgument("horizon", _("give a number of years from 1 to 10."))
    if recent_years < 1:
        raise BadArgument("recent_years", _("give a number, 1 or more."))
    future = Periods(tuple(range(past.index[-1] + 1, (past.years[-1] + horizon + 1) * steps)), steps)
    if len(future) % steps:
        warn(_("The forecast for {year} covers only the rest of that year.", year=future.years[0]))

    weights = read_by_age(weight, table)
    prices = read_by_age(price, table) * 1e3 if has_values(price) else weights * np.nan
    tables = (
        reference_f(stock.f, table, corrections),
        stock.m,
        weights,
        read_maturity(maturity, table),
        prices,
    )
    usual, natural, mean_weight, mature, per_tonne = recent_mean(
        np.array(tables), len(future), steps, recent_years
    )
    tonnes = mean_weight * KILOGRAMS[weight_unit_of(weight, weight_unit)] * thousands
    fishery = Fishery(stock, usual, tonnes, future.year, read_response(response))
    plans: list[tuple[str, Array, Array]] = [(_("recent F"), usual, usual)]
    if scenarios is not None:
        # Whole years, so that the effort displaced is that of a year, and sizes as the past weights give them.
        whole = Periods(
            tuple(range(future.index[-1] + 1 - len(future.years) * steps, future.index[-1] + 1)), steps
        )
        rules = read_rules(scenarios, replace(table, periods=whole), weights, sizes)
        all_year = replace(fishery, f=usual[-steps:][whole.step - 1], year=whole.year)
        by_period = effort_by_period(all_year, rules.open_share, rules.effort)[:, -len(future) :]
        for words, pair, first in zip(rules.words, rules.pair, rules.first, strict=True):
            legal = usual * by_period[pair, :, None]
            plans.append((words, *under_size_limit(legal, rules.firsts[first], fishery.response)))

    years, by_season = _past_recruits(table, stock.n[:, 0] * thousands)
    options = _options(
        recruitment, years, by_season.sum(axis=1), future.years, recent_years, environment, scale
    )
    if len(options) * len(plans) * len(future.years) > MAX_ROWS:
        raise InputError(_("{name} has more than 1,000,000 rows, which is the limit.", name="OCTO_FORECAST"))
    season = (by_season / by_season.sum(axis=1, keepdims=True)).mean(axis=0)[future.step - 1]
    rows: Table = [
        [
            _("recruitment"),
            _("rule"),
            _("year"),
            _("recruits_thousands"),
            _("yield_t"),
            _("biomass_t"),
            _("ssb_t"),
            _("value"),
        ]
    ]
    for rule, fishing, landed in plans:
        for option, yearly in options:
            recruits = yearly[future.year - future.years[0]] * season
            biomass = carried_on(stock, recruits / thousands, fishing, natural) * tonnes
            caught = biomass * catch_fraction(landed, natural + fishing - landed)
            flows = sum_by_year(
                np.array([recruits, caught.sum(axis=1), (caught * per_tonne).sum(axis=1)]), future.year
            )
            states = mean_by_year(np.sum([biomass, biomass * mature], axis=2), future.year)
            results = np.vstack([future.years, flows[:2], states, flows[2]]).T
            rows += [[option, rule, *row] for row in results[np.isfinite(yearly).cumprod() > 0]]
    return rows


def _past_recruits(table: AgeTable, recruits: Array) -> tuple[Array, Array]:
    """The whole years that have recruits, and those as (years, seasons)."""
    year, steps = table.periods.year, table.periods.steps_per_year
    years = [y for y in table.periods.years if (year == y).sum() == steps and recruits[year == y].any()]
    if not years:
        raise ModelError(_("A forecast needs at least one whole calendar year of recruits."))
    return np.array(years), np.array([recruits[year == y] for y in years])


def _options(
    recruitment: Grid | None,
    years: Array,
    recruits: Array,
    ahead: list[int],
    recent: int,
    environment: Grid | None,
    scale: str,
) -> list[tuple[str, Array]]:
    """Each option's name and its thousands of recruits in the years `ahead`; NaN where it has none."""
    same = np.ones(len(ahead))
    wanted = list(OPTIONS)
    at = recruitment.single() if recruitment else None
    word = recruitment.rows[at[0]][at[1]] if recruitment and at else None
    if recruitment and isinstance(word, str) and not any(map(str.isdigit, word)):
        wanted = [option for option in OPTIONS if key(word) in spellings(option) | spellings("all")]
        if not wanted:
            recruitment.refuse(unknown(word, OPTIONS))
    elif recruitment:
        given = read_numbers(recruitment, low=0)
        if len(given) not in (1, len(ahead)):
            recruitment.refuse(
                _("give one number, or one for each of the {count} years forecast.", count=len(ahead))
            )
        return [(_("given"), given * same)]
    logs = np.log(recruits)
    levels = (
        np.exp(logs.mean()),
        recruits.mean(),
        np.exp(logs[-recent:].mean()),
        *np.quantile(recruits, [_TAIL, 1 - _TAIL]),
    )
    options: list[tuple[str, Array]] = [
        (name, x * same) for name, x in zip(OPTIONS, levels, strict=False) if name in wanted
    ]
    if "environment" in wanted and (environment or not options):
        if environment is None:
            raise InputError(_("That option needs an environment table: years, and one index."))
        options += _from_environment(
            environment, years, recruits, ahead, scale == "log", required=not options
        )
    return options


def _from_environment(
    grid: Grid, years: Array, recruits: Array, ahead: list[int], log: bool, required: bool
) -> list[tuple[str, Array]]:
    variables = read_variables(grid)
    if len(variables.values) != 1 or variables.periods.steps_per_year != 1:
        grid.refuse(_("give a year column and one column of the index, under a header row."))
    by_year = dict(zip(variables.periods.index, *variables.values.values(), strict=True))
    known, coming = (np.array([by_year.get(y, np.nan) for y in span]) for span in (years.tolist(), ahead))
    if np.isnan(coming[0]):
        problem = _(
            "The environment has no value for {year}, so it gives no forecast. Add one.", year=ahead[0]
        )
        if required:
            raise InputError(problem)
        warn(problem)
        return []
    line = regress(known, recruits, log)
    if line.p > _WEAK_P:
        warn(_("The environment explains little of past recruitment (p = {p:.2f}).", p=line.p))
    if ((coming < np.nanmin(known)) | (coming > np.nanmax(known))).any():
        warn(_("An environmental value to forecast from is outside the range of past years."))
    central = line.predict(coming)
    if (central <= 0).any():
        raise ModelError(_("The regression forecasts no recruits, or fewer. Use the log scale."))
    low, high = line.interval(coming, 1 - 2 * _TAIL)
    return [(OPTIONS[-1], central), (_("environment_low"), np.maximum(low, 0)), (_("environment_high"), high)]
