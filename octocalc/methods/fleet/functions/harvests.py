"""The fleet model's harvests, costs and rent, for the first year and the long run."""

from dataclasses import replace

import numpy as np

from octocalc.messages import _, joined
from octocalc.methods.fleet.data import northwest_africa
from octocalc.methods.fleet.inputs.case import HELP, Case, Rates, both, checked_run, fleet_function, read_case
from octocalc.methods.fleet.inputs.fishery import read_species
from octocalc.methods.fleet.inputs.policies import MAX_MULTIPLIER
from octocalc.methods.fleet.model.fishery import Fishery, Part, percent_change
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import read_numbers

POLICY_HELP = _("The name of one policy. By default, the baseline.")
OF_HELP = _("The name of one species. By default, all together.")
_HARVEST, _CHANGE, _RENT = _("harvest (t)"), _("change (%)"), _("rent")


@fleet_function(
    "OCTO_FLEET_POLICIES",
    _(
        "Each policy's harvest and rent in the first year and the long run, and whether their verdicts differ."
    ),
)
def fleet_policies(case: Case) -> Table:
    runs = case.runs()
    table: Table = [[_("policy"), *both(_HARVEST), *both(_CHANGE), *both(_RENT), _("verdict")]]
    base_harvest, base_rent = runs[0].harvest(), runs[0].rent()
    for policy, run in zip(case.policies, runs, strict=True):
        harvest, rent = run.harvest(), run.rent()
        verdicts = [_trend(_("Harvest"), harvest, base_harvest), _trend(_("Rent"), rent, base_rent)]
        verdict = joined(filter(None, verdicts)) if run is not runs[0] else None
        table.append([policy.name, *harvest, *percent_change(harvest, base_harvest), *rent, verdict])
    return table


@worksheet_function(
    "OCTO_FLEET_VERSIONS",
    _("Each policy's harvest and rent under every version of the inputs, such as two values of m."),
    example=northwest_africa.arguments,
    **{name: text for name, text in HELP.items() if name != "version"},
)
def fleet_versions(
    species: Grid,
    fleet: Grid,
    policies: Grid | None = None,
    prices: Grid | None = None,
    seasons: Grid | None = None,
    initial: Grid | None = None,
    rates: Rates = "proportions",
) -> Table:
    versions = read_species(species)[1] or [""]
    tables = [
        fleet_policies(read_case(species, fleet, policies, prices, seasons, initial, version, rates))
        for version in versions
    ]
    headers, *by_policy = zip(*tables, strict=True)
    return [[_("policy"), _("version"), *headers[0][1:]]] + [
        [row[0], version, *row[1:]] for rows in by_policy for version, row in zip(versions, rows, strict=True)
    ]


def _trend(what: str, new: Array, old: Array) -> str | None:
    if np.isnan(new).any():
        return None
    first, later = np.sign(new - old) * ~np.isclose(new, old, rtol=1e-9, atol=0)
    if first < 0 < later:
        return _("{what}: down in the first year, but UP in the long run.", what=what)
    if later < 0 < first:
        return _("{what}: up in the first year, but DOWN in the long run.", what=what)
    if first + later == 0:
        return _("{what}: unchanged.", what=what)
    return _("{what}: up.", what=what) if first + later > 0 else _("{what}: down.", what=what)


@fleet_function(
    "OCTO_FLEET_HARVEST",
    _("Harvest by policy, species and size class, and its change from the baseline."),
)
def fleet_harvest(case: Case) -> Table:
    fishery, runs = case.fishery, case.runs()
    parts: list[tuple[str, str, Part]] = []
    for s, name in enumerate(fishery.species):
        sizes = size_names(fishery, s)
        parts += [(name, size, Part(s, c)) for c, size in enumerate(sizes) if len(sizes) > 1]
        parts.append((name, _("all"), Part(s)))
    parts.append((_("all"), _("all"), Part()))
    base = [runs[0].harvest(part) for _name, _size, part in parts]
    table: Table = [[_("policy"), _("species"), _("size_class"), *both(_HARVEST), *both(_CHANGE)]]
    for policy, run in zip(case.policies, runs, strict=True):
        for (name, size, part), before in zip(parts, base, strict=True):
            harvest = run.harvest(part)
            table.append([policy.name, name, size, *harvest, *percent_change(harvest, before)])
    return table


def size_names(fishery: Fishery, species: int) -> list[str]:
    limits = [limit for limit in fishery.size_classes[species] if np.isfinite(limit)]
    return [
        *(f"{low:g}-{high:g} g" for low, high in zip(limits, limits[1:], strict=False)),
        f"{limits[-1]:g} g +",
    ]


@fleet_function(
    "OCTO_FLEET_ECONOMICS",
    _("Effort, costs, harvest, revenue, rent and catch per day, by policy and vessel class."),
)
def fleet_economics(case: Case) -> Table:
    header: list[str] = [_("policy"), _("vessel_class"), _("vessels"), _("days"), _("standard_days")]
    header += [_("variable_cost"), _("fixed_cost"), _("cost")]
    for measure in (_HARVEST, _("revenue"), _RENT, _("t a day")):
        header += both(measure)
    table: Table = [header]
    for policy, run in zip(case.policies, case.runs(), strict=True):
        for k, name in [*enumerate(case.fishery.classes), (None, _("all"))]:
            part, vessels = Part(vessel_class=k), run.vessels.sum() if k is None else run.vessels[k]
            constant = run.days, run.standard_days, run.variable_cost, run.fixed_cost, run.cost
            varying = run.harvest, run.revenue, run.rent, run.catch_per_day
            figures = [*(one(part)[0] for one in constant), *(x for one in varying for x in one(part))]
            table.append([policy.name, name, vessels, *figures])
    return table


@fleet_function(
    "OCTO_FLEET_MONTHS",
    _("Effort, harvest, biomass and revenue in each month, under one policy."),
    policy=POLICY_HELP,
    of=OF_HELP,
)
def fleet_months(case: Case, policy: str = "", of: str = "") -> Table:
    run, species = checked_run(case.fishery, case.policy(policy)), case.species(of)
    table: Table = [
        [_("month"), _("standard_days"), *both(_HARVEST), *both(_("biomass (t)")), *both(_("revenue"))]
    ]
    for month, months in enumerate(np.eye(12), 1):
        part = Part(species, months=months)
        table.append(
            [month, run.standard_days(part)[0], *run.harvest(part), *run.biomass(part), *run.revenue(part)]
        )
    return table


@fleet_function(
    "OCTO_FLEET_AGES",
    _("Length, weight, size class, price and harvest at each age, under one policy."),
    policy=POLICY_HELP,
)
def fleet_ages(case: Case, policy: str = "") -> Table:
    fishery = case.fishery
    tonnes = checked_run(fishery, case.policy(policy)).tonnes.sum(axis=1)
    header = [_("species"), _("age (months)"), _("length (cm)"), _("weight (g)"), _("size_class"), _("price")]
    table: Table = [[*header, *both(_HARVEST)]]
    for s, name in enumerate(fishery.species):
        sizes = size_names(fishery, s)
        for a in range(fishery.months_fished[s]):
            body = fishery.age[s, a], fishery.length[s, a], fishery.weight[s, a]
            table.append(
                [name, *body, sizes[fishery.size_class[s, a]], fishery.price_at_age[s, a], *tonnes[:, s, a]]
            )
    return table


@fleet_function(
    "OCTO_FLEET_EFFORT",
    _("Catch against effort: harvest and rent with more or fewer vessels, in total and by species."),
    policy=POLICY_HELP,
    multipliers=_("What to multiply the number of vessels by. By default 0 to 1.5, in steps of 0.1."),
)
def fleet_effort(case: Case, policy: str = "", multipliers: Grid | None = None) -> Table:
    fishery, chosen = case.fishery, case.policy(policy)
    factors = read_numbers(multipliers, 0, MAX_MULTIPLIER) if multipliers else np.arange(16) / 10
    if multipliers and len(factors) > 1000:
        multipliers.refuse(_("it has more than {limit} rows, which is the limit.", limit=1000))
    header = [_("effort_multiplier"), _("days"), *both(_HARVEST), *both(_RENT)]
    table: Table = [header + [head for name in fishery.species for head in both(joined([name, "(t)"]))]]
    for factor in np.sort(factors):
        run = checked_run(
            fishery, replace(chosen, vessels=chosen.vessels * factor), _("Catch against effort")
        )
        by_species = [value for s in range(len(fishery.species)) for value in run.harvest(Part(s))]
        table.append([factor, run.days()[0], *run.harvest(), *run.rent(), *by_species])
    return table
