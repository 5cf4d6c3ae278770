"""Each fleet's part of F, and who gains and loses from a rule."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.methods.advice.inputs.comparison import compare
from octocalc.methods.advice.inputs.draws import Plan, Runs
from octocalc.methods.advice.model.decision import NO_CHANGE
from octocalc.methods.advice.model.rule_search import Fishery, Response
from octocalc.methods.advice.model.uncertainty import interval
from octocalc.methods.assessment.inputs.baseline import Baseline
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.case import HELP, example, read_f_ages
from octocalc.methods.assessment.model.projection import mean_by_year
from octocalc.methods.stock.inputs.fleets import read_fleet_rules, read_fleets
from octocalc.methods.stock.model.fleets import landed
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, worksheet_function
from octocalc.tables.age_table import read_age_table
from octocalc.tables.fleets import stacked
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import has_values, read_by_age

MAX_RULES = 200
_CATCH = _("Numbers caught: an age table with a fleet column.")


def _example(*names: str) -> dict[str, Any]:
    """Senegal's catches, divided between two invented fleets."""
    given = example("catch", *names)
    (year, month, *ages), *rows = given["catch"]
    share = np.linspace(0.9, 0.3, len(ages))
    parts = [
        [name, *row[:2], *(own * row[2:]).tolist()]
        for name, own in (("A", share), ("B", 1 - share))
        for row in rows
    ]
    return given | {"catch": [["fleet", year, month, *ages], *parts]}


@worksheet_function(
    "OCTO_PARTIAL_F",
    _("Each fleet's part of the fishing mortality, in proportion to its catch at each age."),
    example=lambda: _example("f"),
    catch=_CATCH,
    by=_(
        "year (mean F, a column a fleet), age (the same, over all periods) or period (an age table a fleet)."
    ),
    **{name: HELP[name] for name in ("f", "f_ages")},
)
def partial_f(catch: Grid, f: Grid, by: Literal["year", "age", "period"] = "year", f_ages: str = "") -> Table:
    fleets = read_fleets(catch)
    table = replace(read_age_table(f, like=fleets.like), transposed=False)
    partial = table.values * fleets.shares
    if by == "period":
        return stacked({name: table.table(own) for name, own in zip(fleets.names, partial, strict=True)})
    label, labels, means = _("age"), table.ages.labels(), partial.mean(axis=1)
    if by == "year":
        label, labels = _("year"), table.periods.year_labels()
        means = mean_by_year(partial[..., read_f_ages(f_ages, table.ages)].mean(axis=-1), table.periods.year)
    named = slice(None if any(fleets.names) else 0)
    columns = [labels, *means[named], means.sum(axis=0)]
    return [[label, *fleets.names[named], _("all")], *map(list, zip(*columns, strict=True))]


@worksheet_function(
    "OCTO_GAIN_BY_FLEET",
    _("Who gains and who loses: each rule's effect on the yield and value of each fleet, and in total."),
    example=lambda: (
        _example("m", "weight")
        | {
            "scenarios": [["fleet", "closed_months", "first_age"], ["A", "7-8", 9], [None, "7-8", 9]],
            "plus_group": "none",
        }
    ),
    leaving_out="measure in_force f_before m_before",
    catch=_CATCH,
    scenarios=_(
        "A row a rule, as for OCTO_GAIN_LOSS, or the result of OCTO_RECOMMEND. A fleet column names those that it "
        "binds: blank is all. Rows with the same name are one rule."
    ),
    draws=_("Number of random draws for the intervals. Default: none, and no intervals."),
    count=_("Take only this many rules, from the first."),
)
def gain_by_fleet(
    catch: Grid,
    plan: Plan,
    biology: Biology,
    scenarios: Grid,
    baseline: Baseline,
    response: Response,
    draws: int = 0,
    count: int | None = None,
) -> Table:
    study = replace(plan, draws=draws or 20).study()
    table, fleets = study.assessment.catch, read_fleets(catch)
    of = biology.like(table)
    rules = read_fleet_rules(scenarios, fleets, table, of.catch_weight, baseline.sizes, biology.known_unit)[
        :count
    ]
    if count is not None and count < 1 or len(rules) > MAX_RULES:
        raise BadArgument("count", _("take from 1 to {most} rules.", most=MAX_RULES))
    against = compare(table, study.leader.f, of.catch_weight, replace(baseline, in_force="keep"), response)
    (source, multiplier), year = against.corrections, table.periods.year
    pooled = np.isin(year, np.array(table.periods.years)[against.kept])
    a_year = pooled[:, None] * table.periods.steps_per_year / pooled.sum()
    per_tonne = read_by_age(baseline.price, table) * 1e3 if has_values(baseline.price) else np.nan
    tonnes = of.catch_weight * of.tonnes * a_year

    def amounts(runs: Runs) -> Array:
        """A year's yield and value, as (draws, today and then each rule, fleets and then all, 2)."""
        fishery = Fishery(runs.stock, runs.stock.f[:, source] * multiplier[:, None], tonnes, year, response)
        worth = np.stack([tonnes * runs.weight, tonnes * runs.weight * per_tonne], axis=-1)
        each = (
            landed(fishery, fleets.shares[:, source], rule)
            for rule in ([], *(rule.measures for rule in rules))
        )
        sums = np.stack(
            [(x.reshape(*x.shape[:2], -1) @ worth.reshape(len(worth), -1, 2)) for x in each], axis=1
        )
        return np.concatenate([sums, sums.sum(axis=2, keepdims=True)], axis=2)

    each = study.under_each(amounts)
    mean = np.tensordot(study.weights, each, 1)
    today, change = mean[0], mean[1:] - mean[0]
    if not today[-1, 0] > 0:
        raise ModelError(_("The reference yield is zero, so no gain can be measured against it."))
    gain = np.tensordot(study.weights, _percent(each), 1).round(9)
    low = high = loses = gain * np.nan
    if draws and rules:
        drawn = _percent(study.drawn(amounts))
        (low, high), loses = interval(drawn, plan.level), (drawn < -NO_CHANGE).mean(axis=0) + 0 * gain
    numbers = np.stack(np.broadcast_arrays(today, change, gain, low, high), axis=-1)
    numbers = np.concatenate([numbers[:, :, 0], loses[..., :1], numbers[:, :, 1]], axis=-1)
    header = [
        *(_("rule"), _("fleet")),
        *(
            _("yield_t"),
            _("yield_change_t"),
            _("yield_gain_percent"),
            _("yield_low"),
            _("yield_high"),
            _("p_loss"),
        ),
        *(_("value"), _("value_change"), _("value_gain_percent"), _("value_low"), _("value_high")),
    ]
    names = [*fleets.names, _("all")]
    return [
        header,
        *(
            [rule.name, name, *row]
            for rule, own in zip(rules, numbers, strict=True)
            for name, row in zip(names, own, strict=True)
            if name
        ),
    ]


def _percent(amounts: Array) -> Array:
    """Each rule's gain over today's amount, which leads the second axis."""
    return 100 * (amounts[:, 1:] / np.where(amounts[:, :1] > 0, amounts[:, :1], np.nan) - 1)
