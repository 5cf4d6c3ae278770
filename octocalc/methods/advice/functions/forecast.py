"""A short forecast of yield and biomass, under several assumptions about recruitment."""

from dataclasses import replace
from typing import Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.advice.inputs.draws import Plan, Runs
from octocalc.methods.advice.inputs.outlook import Outlook, recruited_years
from octocalc.methods.advice.model.uncertainty import interval, like_the_past
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.case import Estimates, example
from octocalc.methods.assessment.model.projection import sum_by_year
from octocalc.methods.assessment.model.terminal import reference_ages
from octocalc.methods.environment.inputs import read_variables
from octocalc.methods.environment.model import regress
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.grid import MAX_ROWS, Grid, Table
from octocalc.tables.vectors import read_numbers
from octocalc.tables.words import key, spellings, unknown

OPTIONS = (_("geometric_mean"), _("mean"), _("recent"), _("low"), _("high"), _("environment"))
_TAIL = 0.1  # low and high leave this share beyond them
_WEAK_P = 0.1
_FEWEST_YEARS = 3  # to tell how much years differ


@worksheet_function(
    "OCTO_FORECAST",
    _("Yield and biomass in the next years, from the VPA's survivors, for each recruitment option and rule."),
    example=lambda: example("n", "f", "m", "weight", "maturity"),
    in_order="n f m weight maturity recruitment horizon scenarios environment scale recent_years response "
    "corrections price sizes weight_unit count_unit",
    leaving_out="f_before m_before",
    recruitment=_(
        "geometric_mean, mean, recent, low, high or environment; or thousands of recruits a year. Default: all."
    ),
    environment=_("Years and one environmental index, for past years and for those to forecast."),
    scale=_("Regress the log of recruits on the environment, or natural numbers as Thiaw et al. do."),
)
def forecast(
    estimates: Estimates,
    biology: Biology,
    outlook: Outlook,
    recruitment: Grid | None = None,
    environment: Grid | None = None,
    scale: Literal["log", "natural"] = "log",
) -> Table:
    table, stock = estimates
    future, thousands = outlook.after(table, stock.f, biology), table.animals(biology.count_unit) / 1e3
    ahead, (years, periods) = future.periods, recruited_years(table, stock.n[:, 0])
    past = stock.n[periods, 0] * thousands
    options = _options(
        recruitment, years, past.sum(axis=1), ahead.years, outlook.recent_years, environment, scale
    )
    if len(options) * len(future.names) * len(ahead.years) > MAX_ROWS:
        raise InputError(_("{name} has more than 1,000,000 rows, which is the limit.", name="OCTO_FORECAST"))
    season = (past / past.sum(axis=1, keepdims=True)).mean(axis=0)[future.season]
    recruits = np.array([yearly[ahead.year - ahead.years[0]] * season for _name, yearly in options])
    results = future.results(stock, recruits / thousands)
    rows: Table = [
        [
            *(_("recruitment"), _("rule"), _("year"), _("recruits_thousands")),
            *(_("yield_t"), _("biomass_t"), _("ssb_t"), _("value")),
        ]
    ]
    for r, rule in enumerate(future.names):
        for o, (option, yearly) in enumerate(options):
            numbers = zip(
                ahead.year_labels(), sum_by_year(recruits[o], ahead.year), *results[o, r], strict=True
            )
            rows += [[option, rule, *row] for row in numbers][: np.isfinite(yearly).cumprod().sum()]
    return rows


@worksheet_function(
    "OCTO_FORECAST_INTERVALS",
    _(
        "The next years' yield and spawners, with intervals that hold the errors of the VPA, recruitment and effort."
    ),
    example=lambda: {**example("catch", "m", "weight", "maturity"), "draws": 20},
    in_order="catch m weight maturity horizon scenarios hypotheses errors draws level seed recent_years response "
    "f_oldest f_last method plus_group corrections sizes weight_unit count_unit",
    leaving_out="f_before m_before price",
)
def forecast_intervals(plan: Plan, biology: Biology, outlook: Outlook) -> Table:
    study = plan.study()
    table = study.assessment.catch
    future = outlook.after(table, study.leader.f, biology)
    ahead, periods = future.periods, recruited_years(table, study.leader.n[:, 0])[1]
    if len(periods) < _FEWEST_YEARS:
        raise ModelError(
            _("Intervals on a forecast need at least three whole years, to show how years differ.")
        )
    random, year = np.random.default_rng([plan.seed, 1]), ahead.year - ahead.years[0]

    def measured(runs: Runs) -> Array:
        stock, count = runs.stock, len(ahead.years)
        past = stock.n[:, periods, 0]
        totals, f = (
            past.sum(axis=2),
            stock.f[:, periods][..., reference_ages(len(table.ages))].mean(axis=(2, 3)),
        )
        like = random.integers(len(periods), size=(len(past), count))[
            :, year
        ]  # the year whose seasons come again
        seasons = (past / totals[..., None])[np.arange(len(past))[:, None], like, future.season]
        typical = np.exp(np.log(totals).mean(axis=1, keepdims=True))
        recruits = (typical * like_the_past(totals, count, random))[:, year] * seasons
        effort = like_the_past(f[:, f.all(axis=0)], count, random, outlook.recent_years)[:, year]
        drawn = replace(
            future, tonnes=future.tonnes * runs.weight, landed_tonnes=future.landed_tonnes * runs.weight
        )
        return drawn.results(stock, recruits, effort)[:, :, [0, 2]]

    drawn = study.drawn(measured, 2 * len(future.names) * len(ahead.years))
    numbers = np.stack([np.median(drawn, axis=0), *interval(drawn, plan.level)], axis=2)
    rows: Table = [
        [
            _("rule"),
            _("year"),
            _("yield_t"),
            _("yield_low"),
            _("yield_high"),
            _("ssb_t"),
            _("ssb_low"),
            _("ssb_high"),
        ]
    ]
    for rule, columns in zip(future.names, numbers, strict=True):
        rows += [[rule, *row] for row in zip(ahead.year_labels(), *columns.reshape(6, -1), strict=True)]
    return rows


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
