"""The eight arguments that every fleet function starts with, declared and read once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from octocalc.messages import _, joined, warn
from octocalc.methods.fleet.data import northwest_africa
from octocalc.methods.fleet.inputs.columns import is_all, position
from octocalc.methods.fleet.inputs.fishery import read_fishery, read_species
from octocalc.methods.fleet.inputs.policies import read_policies
from octocalc.methods.fleet.model.fishery import Fishery, Policy, Run, simulate
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.groups import argument_group
from octocalc.tables.grid import Grid, Table
from octocalc.tables.words import unknown

HORIZONS = (_("first year"), _("long run"))
Rates = Literal["proportions", "instantaneous"]
HELP = {
    "species": _(
        "A row a species: species, l_inf (cm), k, t0 (years), a, b (to g), recruit_age (months), months_fished, "
        "m (a year), catchability, max_recruits (a month); optional min_weight, min_length."
    ),
    "fleet": _(
        "A row a class: vessel_class, vessels, days (a month); optional fishing_power, cost_per_day and "
        "fixed_cost (a vessel, a month)."
    ),
    "policies": _(
        "A row a rule: policy, and any of closed_months, days_multiplier, vessels_multiplier, min_weight (g), "
        "min_length (cm), species, vessel_class."
    ),
    "prices": _("A row a size class: species, min_weight (g, from 0) and price (a kg)."),
    "seasons": _("month, then a column of factors for any species (on its recruits) or class (on its days)."),
    "initial": _(
        "The stock on 1 January: species, age (months), number. By default, the stock that the present fishing leaves."
    ),
    "version": _("Which rows to use, where the tables have a version column. By default, the first version."),
    "rates": _(
        "proportions (monthly shares, as in Grant et al. 1981) or instantaneous (Baranov's equation)."
    ),
}


@dataclass(frozen=True)
class Case:
    """A fishery and its policies, of which the first is the baseline."""

    fishery: Fishery
    policies: list[Policy]

    def runs(self) -> list[Run]:
        return [checked_run(self.fishery, policy) for policy in self.policies]

    def policy(self, name: str) -> Policy:
        return self.policies[_choose(name, [one.name for one in self.policies], "policy") if name else 0]

    def species(self, name: str) -> int | None:
        named = name in self.fishery.species or not is_all(name)
        return _choose(name, self.fishery.species, "of") if named else None


def _choose(text: str, names: Sequence[str], argument: str) -> int:
    found = position(text, names)
    if found is None:
        raise BadArgument(argument, unknown(text, names))
    return found


@argument_group(**HELP)
def read_case(
    species: Grid,
    fleet: Grid,
    policies: Grid | None = None,
    prices: Grid | None = None,
    seasons: Grid | None = None,
    initial: Grid | None = None,
    version: str = "",
    rates: Rates = "proportions",
) -> Case:
    stocks, versions = read_species(species)
    if version and not versions:
        raise BadArgument("version", _("the species table has no versions. Enter auto here."))
    which = versions, _choose(version, versions, "version") if version else 0
    fishery = read_fishery(stocks, which, fleet, prices, seasons, initial, rates == "instantaneous")
    return Case(fishery, read_policies(policies, fishery))


def fleet_function(
    name: str, summary: str, /, example: Callable[[], dict[str, Any]] = dict, **helps: str
) -> Callable[[Callable[..., Table]], Callable[..., Table]]:
    """A `worksheet_function` whose example is the fishery's, and which Python still calls with a Case."""

    def declare(compute: Callable[..., Table]) -> Callable[..., Table]:
        worksheet_function(name, summary, example=lambda: northwest_africa.arguments() | example(), **helps)(
            compute
        )
        return compute

    return declare


def checked_run(fishery: Fishery, policy: Policy, about: str = "") -> Run:
    """A run, with a warning if the guard on removals had to act. `about` names the case, if the policy does not."""
    run = simulate(fishery, policy)
    warn_if_capped(run, about or policy.name)
    return run


def warn_if_capped(run: Run, about: str) -> None:
    if run.capped.any():
        warn(
            _(
                "{case}: deaths and catch would exceed the stock of {names} in some month, and were cut to all of it. "
                "Instantaneous rates suit such heavy mortality better.",
                case=about,
                names=joined([run.fishery.species[s] for s in np.flatnonzero(run.capped)], ", "),
            )
        )


def both(name: str) -> list[str]:
    """A pair of headers, for the first year and the long run."""
    return [joined([name, horizon], ", ") for horizon in HORIZONS]
