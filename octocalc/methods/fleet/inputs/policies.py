"""The fleet model's policies: closures, fewer days or vessels, and minimum sizes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.fleet.inputs.columns import position, positions, quantities, read_table
from octocalc.methods.fleet.inputs.fishery import MAX_DAYS, SIZES, at_most, doubt_sizes, too_many_days
from octocalc.methods.fleet.model.fishery import BASELINE, Fishery, Policy
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid
from octocalc.tables.records import Records
from octocalc.tables.time.closures import read_closures
from octocalc.tables.words import key, spellings

MAX_POLICIES, MAX_MULTIPLIER = 500, 10
_MAX_CELLS = 10_000_000  # cohort-months over all policies, which are held in memory together
_MULTIPLIERS = ("days_multiplier", "vessels_multiplier")


def read_policies(grid: Grid | None, fishery: Fishery) -> list[Policy]:
    """The baseline, then the policies. Rows that share a name are one policy."""
    policies = [replace(BASELINE, name=_("baseline"))]
    if grid is None:
        return policies
    rules = ["closed_months", *_MULTIPLIERS, *SIZES]
    records = read_table(grid, [], ["policy", *rules, "species", "vessel_class"], strict=True)
    at_most(records, MAX_POLICIES)
    named = any(cell is not None for cell in records.cells("policy"))
    names = records.texts("policy") if named else [_("policy {n}", n=i + 1) for i in range(len(records))]
    part_closed: dict[int, np.ndarray] = {}
    for i, (name, (row, partly)) in enumerate(zip(names, _read_rules(records, fishery), strict=True)):
        acts = np.any(row.days != 1) or np.any(row.vessels != 1) or _sets_size(row).any()
        if key(name) in spellings("baseline"):
            if acts:
                records.fail(
                    i, "policy", _("the baseline is the fishing as it is now. Give this policy another name.")
                )
            continue
        cell = records.grid.where(records.rows[i], min(records.columns.values()))
        if not acts:
            warn(_("{cell}: this row changes nothing. Give it a closure, a multiplier or a size.", cell=cell))
        elif key(name) == "total":
            warn(_("{cell}: this row is run as a policy. If it is a row of totals, remove it.", cell=cell))
        if (p := position(name, [policy.name for policy in policies])) is None:
            p = len(policies)
            policies.append(Policy(name))
        old = policies[p]
        if (_sets_size(old) & _sets_size(row)).any():
            records.fail(i, "policy", _("this policy already has a minimum size for that species. Keep one."))
        if (partly & part_closed.get(p, False)).any():  # whether the two parts overlap cannot be told
            problem = _(
                "this policy already closes part of that month. Put both parts in one cell, with a ; between."
            )
            records.fail(i, "closed_months", problem)
        part_closed[p] = partly | part_closed.get(p, False)
        sizes = np.fmax(old.min_weight, row.min_weight), np.fmax(old.min_length, row.min_length)
        policies[p] = Policy(old.name, old.days * row.days, old.vessels * row.vessels, *sizes)
        if (days := (policies[p].days * fishery.days * fishery.day_season).max()) > MAX_DAYS:
            records.fail(i, "days_multiplier", too_many_days(days))
    if len(policies) > (limit := _MAX_CELLS // (fishery.months * fishery.age.size)):
        grid.refuse(
            _("with so many species and ages, try at most {limit} policies at a time.", limit=limit - 1)
        )
    return policies


def _sets_size(policy: Policy) -> np.ndarray:
    return ~(np.isnan(policy.min_weight) & np.isnan(policy.min_length))


def _read_rules(records: Records, fishery: Fishery) -> list[tuple[Policy, np.ndarray]]:
    """Each row as a policy, and the (months, classes) that it closes in part."""
    closed = read_closures(records)
    days, vessels = (quantities(records, name, 1.0, high=MAX_MULTIPLIER) for name in _MULTIPLIERS)
    weight, length = (quantities(records, name, np.nan) for name in SIZES)
    species = positions(records, "species", fishery.species)
    classes = positions(records, "vessel_class", fishery.classes)
    rules = []
    for i in range(len(records)):
        if species[i] is not None and (closed[i].any() or days[i] != 1 or vessels[i] != 1):
            problem = _(
                "vessels fish all species at once, so only a minimum size can be for one. Give it its own row."
            )
            records.fail(i, "species", problem)
        if classes[i] is not None and not np.isnan([weight[i], length[i]]).all():
            records.fail(i, "vessel_class", _("a minimum size holds for all vessels. Give it its own row."))
        which, whose = _chosen(species[i], fishery.species), _chosen(classes[i], fishery.classes)
        for s in np.flatnonzero(which).tolist():
            doubt_sizes(records, i, fishery, s, weight[i], length[i])
        effort: Array = np.where(whose, days[i] * (1 - closed[i][:, None]), 1)
        sizes = np.where(which, weight[i], np.nan), np.where(which, length[i], np.nan)
        partly = whose & ((closed[i] > 0) & (closed[i] < 1))[:, None]
        rules.append((Policy("", effort, np.where(whose, vessels[i], 1), *sizes), partly))
    return rules


def _chosen(at: int | None, names: Sequence[str]) -> np.ndarray:
    return np.ones(len(names), bool) if at is None else np.arange(len(names)) == at
