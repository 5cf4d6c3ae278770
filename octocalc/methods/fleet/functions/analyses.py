"""How far the fleet model's answers can be trusted: sensitivity, ranking and stochastic runs."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from octocalc.messages import _, joined, warn
from octocalc.methods.fleet.functions.harvests import POLICY_HELP
from octocalc.methods.fleet.inputs.case import Case, both, checked_run, fleet_function
from octocalc.methods.fleet.inputs.columns import read_table
from octocalc.methods.fleet.inputs.fit import lacking
from octocalc.methods.fleet.model.analyses import RUN_MEASURES, reversals, stochastic_runs, t_test
from octocalc.methods.fleet.model.fishery import BASELINE, Part, Run, percent_change, ratio, simulate
from octocalc.numerics.equations import Array
from octocalc.progress import track
from octocalc.registry import BadArgument
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid, Table

Measure = Literal["harvest", "revenue", "rent"]
# The paper raises well-known parameters by 10%, and poorly known ones by 100%.
CHANGES = dict.fromkeys(("l_inf", "k", "t0", "a", "b", _("fishing_power")), 10.0) | dict.fromkeys(
    (_("recruitment"), "m", _("catchability"), _("initial_stock")), 100.0
)
UNCERTAIN = (_("recruitment"), "m", _("catchability"))
STEPS = 6  # multipliers each side of 1 in a ranking
MAX_RUNS = 1_000_000  # over all policies
_RANGE_HELP: dict[str, Any] = {
    "measure": _("What ranks the policies: harvest, revenue or rent."),
    "lowest": _("The smallest multiplier, below 1. By default 0.2."),
    "highest": _("The largest multiplier, above 1. By default 10."),
}


@fleet_function(
    "OCTO_FLEET_SENSITIVITY",
    _("The % change in each species' harvest when one parameter at a time is changed."),
    policy=POLICY_HELP,
    changes=_("Rows of parameter and change_percent, in place of the usual 10% or 100%."),
    horizon=_("both (a row for each parameter and species), or first_year or long_run (a column a species)."),
)
def fleet_sensitivity(
    case: Case,
    policy: str = "",
    changes: Grid | None = None,
    horizon: Literal["both", "first_year", "long_run"] = "both",
) -> Table:
    fishery, chosen, percents = case.fishery, case.policy(policy), _read_changes(changes)

    def harvests(run: Run) -> Array:
        return np.array([run.harvest(Part(s)) for s in range(len(fishery.species))])

    changed = [
        harvests(checked_run(fishery.scaled(name, 1 + x / 100), chosen, joined([name, f"{x:+g}%"])))
        for name, x in percents.items()
    ]
    effects = percent_change(np.array(changed), harvests(checked_run(fishery, chosen)))
    if horizon != "both":
        year = effects[..., int(horizon == "long_run")]
        return [
            [_("parameter"), *fishery.species],
            *([name, *row] for name, row in zip(percents, year, strict=True)),
        ]
    relative = ratio(effects, np.abs(effects).max(axis=0))
    header = [_("parameter"), _("change_percent"), _("species"), *both(_("change (%)")), *both(_("relative"))]
    return [header] + [
        [name, percent, species, *effects[i, s], *relative[i, s]]
        for i, (name, percent) in enumerate(percents.items())
        for s, species in enumerate(fishery.species)
    ]


def _read_changes(grid: Grid | None) -> dict[str, float]:
    if grid is None:
        return dict(CHANGES)
    records = read_table(grid, ["parameter", "change_percent"], [], strict=True)
    names, percents = (
        records.options("parameter", list(CHANGES)),
        records.numbers("change_percent", low=-100, high=1000),
    )
    for i, name in enumerate(names):
        if name in names[:i]:
            records.fail(i, "parameter", _("'{name}' is there twice. Keep one row.", name=name))
        if 0 < abs(percents[i]) < 1:
            cell = records.grid.where(records.rows[i], records.columns["change_percent"])
            warn(_("{cell}: this change is under 1%. For 10%, enter 10.", cell=cell))
    return CHANGES | dict(zip(names, percents, strict=True))


def _within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise BadArgument(name, out_of_range(value, low, high))


def _capped(runs: Iterable[Run]) -> str | None:
    return _("yes") if any(run.capped.any() for run in runs) else None


def _check_ranking(case: Case, measure: str, lowest: float, highest: float) -> None:
    _within("lowest", lowest, 0.001, 0.99)
    _within("highest", highest, 1.01, 100)
    if problem := lacking(case.fishery, measure):
        raise BadArgument("measure", problem)


@fleet_function(
    "OCTO_FLEET_RANKING",
    _("Every policy's result, and the best policy, as recruitment, m and catchability are varied."),
    **_RANGE_HELP,
)
def fleet_ranking(
    case: Case, measure: Measure = "harvest", lowest: float = 0.2, highest: float = 10.0
) -> Table:
    _check_ranking(case, measure, lowest, highest)
    names = [policy.name for policy in case.policies]
    header = [_("parameter"), _("multiplier"), *both(_("best")), _("capped")]
    table: Table = [header + [head for name in names for head in both(name)]]
    for parameter in track(UNCERTAIN, _("Ranking policies")):
        for factor in [*np.geomspace(lowest, 1, STEPS + 1)[:-1], *np.geomspace(1, highest, STEPS + 1)]:
            changed = case.fishery.scaled(parameter, factor)
            runs = [simulate(changed, policy) for policy in case.policies]
            values = np.array([getattr(run, measure)() for run in runs])
            best = np.isclose(values, values.max(axis=0), rtol=1e-9, atol=0).argmax(axis=0)
            table.append([parameter, factor, *(names[p] for p in best), _capped(runs), *values.ravel()])
    return table


@fleet_function(
    "OCTO_FLEET_REVERSALS",
    _("How wrong recruitment, m or catchability must be for a policy and the baseline to change places."),
    **_RANGE_HELP,
)
def fleet_reversals(
    case: Case, measure: Measure = "harvest", lowest: float = 0.2, highest: float = 10.0
) -> Table:
    _check_ranking(case, measure, lowest, highest)
    fishery, policies = case.fishery, case.policies[1:]
    base, *values = (getattr(run, measure)() for run in case.runs())
    found = [reversals(fishery, policies, name, measure, lowest, highest) for name in UNCERTAIN]
    pairs = zip(
        *map(both, (_("against the baseline"), _("reverses below"), _("reverses above"))), strict=True
    )
    table: Table = [[_("policy"), _("parameter"), *(head for pair in pairs for head in pair), _("capped")]]
    for p, (policy, value) in enumerate(zip(policies, values, strict=True)):
        same = np.isclose(value, base, rtol=1e-9, atol=0)
        now = [_("same") if same[y] else _("better") if value[y] > base[y] else _("worse") for y in range(2)]
        for name, at in zip(UNCERTAIN, found, strict=True):
            there = (fishery.scaled(name, factor) for factor in at[p][np.isfinite(at[p])])
            capped = _capped(simulate(changed, one) for changed in there for one in (BASELINE, policy))
            table.append([policy.name, name, now[0], *at[p, 0], now[1], *at[p, 1], capped])
    return table


@fleet_function(
    "OCTO_FLEET_STOCHASTIC",
    _(
        "Runs with random monthly recruitment, m and catchability, and a t test of each policy against the baseline."
    ),
    runs=_("Runs of each policy. By default 25, as in the paper."),
    variation=_("Each rate is drawn evenly within this share of its value. By default 0.5, for +/-50%."),
    seed=_("Any whole number. The same seed gives the same runs."),
    test=_(
        "two_sample (each policy has its own draws, as in the paper) or paired (all meet the same draws)."
    ),
)
def fleet_stochastic(
    case: Case,
    runs: int = 25,
    variation: float = 0.5,
    seed: int = 1,
    test: Literal["two_sample", "paired"] = "two_sample",
) -> Table:
    _within("runs", runs, 2, MAX_RUNS // len(case.policies))
    _within("variation", variation, 0, 1)
    _within("seed", seed, 0, 1e15)
    result = stochastic_runs(case.fishery, case.policies, runs, variation, seed, test == "paired")
    if result.capped:
        warn(
            _(
                "In {count} runs, deaths and catch would have exceeded a stock in some month, and were cut to all of it.",
                count=result.capped,
            )
        )
    pairs = zip(*map(both, (_("mean"), _("sd"), _("difference"), "t", "P")), strict=True)
    table: Table = [[_("measure"), _("policy"), *(head for pair in pairs for head in pair)]]
    for m, measure in enumerate((_("harvest (t)"), _("revenue"), _("rent"))):
        if lacking(case.fishery, RUN_MEASURES[m]):
            continue
        base = result.values[0, :, m]
        for p, policy in enumerate(case.policies):
            sample = result.values[p, :, m]
            tested = (
                [(sample - base).mean(axis=0), *t_test(sample, base, test == "paired")]
                if p
                else np.full((3, 2), np.nan)
            )
            spread = (sample - sample[0]).std(axis=0, ddof=1)
            table.append([measure, policy.name, *np.array([sample.mean(axis=0), spread, *tested]).T.ravel()])
    return table
