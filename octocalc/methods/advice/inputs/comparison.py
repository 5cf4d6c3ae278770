"""Rules against the baseline, in any VPA of one catch table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import ModelError, _
from octocalc.methods.advice.inputs.draws import Runs, followed_cohorts, last_age_for, read_maturity
from octocalc.methods.advice.inputs.rule_lists import RuleList
from octocalc.methods.advice.model.rule_search import Fishery, Response, Spawning, effort_by_period, outcomes
from octocalc.methods.advice.model.status import pooled_cohorts
from octocalc.methods.assessment.inputs.baseline import Baseline, months_of
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.scenarios import read_corrections, read_years
from octocalc.methods.assessment.model.closures import always_closed, reopened
from octocalc.methods.assessment.model.projection import gains
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import AgeTable
from octocalc.tables.vectors import read_by_age


@dataclass(frozen=True)
class Spawners:
    """What SPR is counted from: (periods, ages) biology, and the (years, steps) periods of the cohorts pooled."""

    weight: Array
    maturity: Array
    recruited: NDArray[np.int_]

    def of(self, runs: Runs, table: AgeTable) -> Spawning:
        weight, last_age = self.weight * runs.weight, last_age_for(table, runs.stock)
        cohorts = pooled_cohorts(runs.stock, weight, self.maturity, self.recruited, last_age)
        return Spawning(cohorts, self.recruited.ravel())


def spawners_of(table: AgeTable, n: Array, biology: Biology, years: str) -> Spawners | None:
    """None where nothing is mature, or no chosen year's cohorts all reach the last age."""
    mature, recruited = read_maturity(biology.maturity, table), followed_cohorts(table, n, years)
    known = len(recruited) and (mature > 0).any()
    return Spawners(read_by_age(biology.weight, table), mature, recruited) if known else None


@dataclass(frozen=True)
class Comparison:
    """The checked baseline, and the fleet's response to a rule."""

    table: AgeTable
    worth: Array
    response: Response
    corrections: tuple[NDArray[np.int_], Array]
    kept: list[int]  # the years pooled
    in_force: list[int]  # the months or quarters that the baseline always closes
    reopen: bool

    @property
    def closed_months(self) -> list[int]:
        """The months that stay closed under every rule."""
        return [] if self.reopen else months_of(self.in_force, self.table)

    def of_every(
        self,
        runs: Runs,
        open_share: Array,
        effort: Array,
        firsts: Sequence[int],
        spawners: Spawners | None = None,
    ) -> tuple[Array, Array]:
        """Percent gains (draws, closures with their efforts, firsts, years and then all), and each one's SPR."""
        (source, multiplier), periods = self.corrections, self.table.periods
        today = f = runs.stock.f[:, source] * multiplier[:, None]
        if self.reopen:
            f = reopened(today, np.isin(periods.step, self.in_force))
        fishery = Fishery(runs.stock, f, self.worth * runs.weight, periods.year, self.response)
        # The first rule and size are no change, which is the reference unless months have been reopened.
        unchanged = np.ones((1, len(periods)))
        factors = effort_by_period(fishery, np.vstack([unchanged, open_share]), np.append(1.0, effort))
        spawning = spawners.of(runs, self.table) if spawners else None
        yields, spr = outcomes(fishery, factors, [0, *firsts], spawning)
        reference = outcomes(replace(fishery, f=today), unchanged, [0])[0] if self.reopen else yields
        reference = reference[..., :1, :1, self.kept]
        if not reference.any():
            raise ModelError(_("The reference yield is zero, so no gain can be measured against it."))
        return gains(yields[..., 1:, 1:, self.kept], reference), spr[..., 1:, 1:]

    def of(self, runs: Runs, rules: RuleList, spawners: Spawners | None = None) -> tuple[Array, Array]:
        """Percent gains (draws, rules, years and then all), and SPR (draws, rules)."""
        gain, spr = self.of_every(runs, rules.open_share, rules.effort, rules.firsts, spawners)
        return gain[:, rules.pair, rules.first], spr[:, rules.pair, rules.first]


def compare(table: AgeTable, f: Array, weight: Array, baseline: Baseline, response: Response) -> Comparison:
    """`f` is any one VPA's. It shows which months are never fished."""
    periods = table.periods
    in_force = always_closed(baseline.fishing(f, table)[0], periods.step)
    past, kept = read_corrections(baseline.corrections, periods), read_years(baseline.years, periods.years)
    reopen = bool(in_force) and baseline.in_force == "reopen"
    return Comparison(table, baseline.worth(weight, table), response, past, kept, in_force, reopen)
