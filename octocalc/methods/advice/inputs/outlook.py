"""The years to forecast, their biology, and the rules under which they are fished."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import ModelError, _, warn
from octocalc.methods.advice.inputs.rule_lists import RuleList, read_rules
from octocalc.methods.advice.model.rule_search import Fishery, Response, effort_by_period, under_size_limit
from octocalc.methods.assessment.inputs.baseline import closed_months, reference_f
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.case import HELP
from octocalc.methods.assessment.model.forecast import carried_on, recent_mean
from octocalc.methods.assessment.model.projection import Stock, mean_by_year, sum_by_year
from octocalc.numerics.equations import Array, catch_fraction
from octocalc.registry import BadArgument, argument_group
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid
from octocalc.tables.time.periods import Periods
from octocalc.tables.vectors import has_values, read_by_age

MAX_YEARS = 10


@dataclass(frozen=True)
class Future:
    """A checked forecast. Biology is (periods ahead, ages)."""

    table: AgeTable
    periods: Periods
    whole_years: Periods  # so that the effort displaced is that of a year
    recent_years: int
    rules: RuleList | None
    response: Response
    corrections: Grid | None
    tonnes: Array  # in one unit of the catch
    landed_tonnes: Array
    mature: Array
    per_tonne: Array

    @property
    def season(self) -> NDArray[np.int_]:
        """Each period's place in its year, from 0."""
        return (self.periods.step - 1 - self.periods.start) % self.periods.steps_per_year

    @property
    def names(self) -> list[str]:
        return [_("recent F"), *(self.rules.words if self.rules else [])]

    def results(self, stock: Stock, recruits: Array, effort: Array | float = 1.0) -> Array:
        """Yield, biomass, SSB and value as (..., rules, 4, years), from recruits and effort (..., periods ahead)."""
        ahead, steps, year = len(self.periods), self.periods.steps_per_year, self.periods.year
        past = reference_f(stock.f, self.table, self.corrections)
        usual, natural = (recent_mean(x, ahead, steps, self.recent_years) for x in (past, stock.m))
        fished = usual * np.asarray(effort)[..., None]
        plans = [(fished, fished)]
        if rules := self.rules:
            all_year = usual[..., np.arange(len(self.whole_years)) % steps - steps, :]
            fishery = Fishery(stock, all_year, self.tonnes, self.whole_years.year, self.response)
            by_period = effort_by_period(fishery, rules.open_share, rules.effort)[..., -ahead:, None]
            for pair, first in zip(rules.pair, rules.first, strict=True):
                plans.append(
                    under_size_limit(fished * by_period[..., pair, :, :], rules.firsts[first], self.response)
                )
        results = []
        for fishing, landed in plans:
            n = carried_on(stock, recruits, fishing, natural)
            biomass = n * self.tonnes
            caught = n * self.landed_tonnes * catch_fraction(landed, natural + fishing - landed)
            landings, value = (sum_by_year(x.sum(axis=-1), year) for x in (caught, caught * self.per_tonne))
            states = (mean_by_year(x.sum(axis=-1), year) for x in (biomass, biomass * self.mature))
            results.append(np.stack([landings, *states, value], axis=-2))
        return np.stack(results, axis=-3)


@dataclass(frozen=True)
class Outlook:
    """The user's choices, to be matched with a catch."""

    horizon: int
    scenarios: Grid | None
    recent_years: int
    response: Response
    corrections: Grid | None
    price: Grid | None
    sizes: Grid | None

    def after(self, table: AgeTable, f: Array, biology: Biology) -> Future:
        """`f` is any one VPA's. It shows which months are never fished."""
        of, past, steps = biology.like(table), table.periods, table.periods.steps_per_year
        end = (past.years[-1] + self.horizon + 1) * steps + past.start
        ahead = replace(past, index=tuple(range(past.index[-1] + 1, end)), dates=None, marked=(), typed=None)
        whole, rules = replace(ahead, index=tuple(range(end - len(ahead.years) * steps, end))), None
        if len(ahead) % steps:
            warn(
                _(
                    "The forecast for {year} covers only the rest of that year.",
                    year=ahead.year_name(ahead.years[0]),
                )
            )
        if self.scenarios is not None:
            in_force = closed_months(replace(table, values=reference_f(f, table, self.corrections)))
            rules = read_rules(
                self.scenarios,
                replace(table, periods=whole),
                of.catch_weight,
                self.sizes,
                in_force,
                biology.known_unit,
            )
        prices = read_by_age(self.price, table) * 1e3 if has_values(self.price) else of.weight * np.nan
        tables = np.array([of.weight * of.tonnes, of.catch_weight * of.tonnes, of.maturity, prices])
        recent = recent_mean(tables, len(ahead), steps, self.recent_years)
        return Future(table, ahead, whole, self.recent_years, rules, self.response, self.corrections, *recent)


@argument_group(
    **HELP,
    horizon=_("Calendar years to forecast, from 1 to 10, after the rest of an unfinished one."),
    recent_years=_("The last years, whose mean F, M and weights carry on."),
)
def read_outlook(
    response: Response,
    horizon: int = 2,
    scenarios: Grid | None = None,
    recent_years: int = 3,
    corrections: Grid | None = None,
    price: Grid | None = None,
    sizes: Grid | None = None,
) -> Outlook:
    if not 1 <= horizon <= MAX_YEARS:
        raise BadArgument("horizon", _("give a number of years from 1 to 10."))
    if recent_years < 1:
        raise BadArgument("recent_years", _("give a number, 1 or more."))
    return Outlook(horizon, scenarios, recent_years, response, corrections, price, sizes)


def recruited_years(table: AgeTable, recruits: Array) -> tuple[Array, NDArray[np.intp]]:
    """The whole years that have recruits, and their periods as (years, seasons)."""
    year, steps = table.periods.year, table.periods.steps_per_year
    years = [y for y in table.periods.years if (year == y).sum() == steps and recruits[year == y].any()]
    if not years:
        raise ModelError(_("A forecast needs at least one whole calendar year of recruits."))
    return np.array(years), np.array([np.flatnonzero(year == y) for y in years])
