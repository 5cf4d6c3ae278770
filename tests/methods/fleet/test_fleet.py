"""The fleet functions against the paper's equations in a plain loop."""

import numpy as np
import pandas as pd
import pytest

import octocalc
from octocalc.registry import call
from tests.methods.fleet.cases import POLICIES, by_hand, by_name, changed, invented
from tests.support import cells, message

CASE = invented(3, 2)
YEARS = {"first year": 1, "long run": 6}


def closed(month, _k):
    return month not in (7, 8)


def exactly(value):
    return pytest.approx(value, rel=1e-11)


@pytest.mark.parametrize(("horizon", "years"), YEARS.items())
@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ([["p", "Jul-Aug"]], {"days": closed}),
        ([["p", "7:25%"]], {"days": lambda month, k: 0.75 if month == 7 else 1}),
        ([["p", None, 0.8]], {"days": lambda month, k: 0.8}),
        ([["p", None, None, 0.6]], {"vessels": 0.6}),
        ([["p", None, None, None, 450]], {"min_weight": 450}),
        (
            [["p", "7-8", None, None, None, None, "boats 2"]],
            {"days": lambda month, k: k == 0 or closed(month, k)},
        ),
        (
            [["p", "7"], ["P", "8"], ["p", None, None, 0.6, 450]],
            {"days": closed, "vessels": 0.6, "min_weight": 450},
        ),
    ],
)
def test_each_kind_of_policy(rows, rule, horizon, years):
    row = by_name(cells("FLEET_POLICIES", **CASE | {"policies": [POLICIES, *rows]}))["p"]
    tonnes, before = by_hand(CASE, years, **rule)[:, 4].sum(), by_hand(CASE, years)[:, 4].sum()
    assert row[f"harvest (t), {horizon}"] == exactly(tonnes)
    assert row[f"change (%), {horizon}"] == exactly(100 * (tonnes / before - 1))


@pytest.mark.parametrize(("horizon", "years"), YEARS.items())
def test_harvest_by_species_size_month_and_age(horizon, years):
    species, month, _k, grams, tonnes, money = by_hand(CASE, years, days=closed).T
    head, own = f"harvest (t), {horizon}", species == 1
    sizes = by_name(cells("FLEET_HARVEST", **CASE), 3)
    assert sizes["closure", "stock 2", "400-1500 g"][head] == exactly(
        tonnes[own & (grams >= 400) & (grams < 1500)].sum()
    )
    assert sizes["closure", "all", "all"][head] == exactly(tonnes.sum())
    for m, row in by_name(cells("FLEET_MONTHS", **CASE, policy="closure", of="stock 2")).items():
        assert [row[head], row[f"revenue, {horizon}"]] == exactly(
            [x[own & (month == m)].sum() for x in (tonnes, money)]
        )
    row = by_name(cells("FLEET_AGES", **CASE, policy="closure"), 2)["stock 2", 8]
    assert row[head] == exactly(tonnes[own & np.isclose(grams, row["weight (g)"])].sum()) and row[head] > 0


@pytest.mark.parametrize(
    ("policy", "days", "share"), [("closure", closed, 1), ("cut", lambda month, k: 1, 0.7)]
)
def test_equations_9_to_12_by_vessel_class(policy, days, share):
    table, landed = by_name(cells("FLEET_ECONOMICS", **CASE), 2), by_hand(CASE, 1, days, share)
    rents = []
    for k, (name, vessels, monthly, _power, per_day, fixed) in enumerate(CASE["fleet"][1:]):
        at_sea = sum(share * vessels * monthly * row[4 + k] * days(row[0], k) for row in CASE["seasons"][1:])
        tonnes, money = landed[landed[:, 2] == k, 4:].sum(axis=0)
        rents.append(money - at_sea * per_day - 12 * share * vessels * fixed)
        heads = "days", "revenue, first year", "rent, first year", "t a day, first year"
        assert [table[policy, name][head] for head in heads] == exactly(
            [at_sea, money, rents[-1], tonnes / at_sea]
        )
    assert table[policy, "all"]["rent, first year"] == exactly(sum(rents))


def test_a_minimum_length_is_the_minimum_weight_at_that_length():
    a, b = CASE["species"][1][4:6]
    tables = [
        cells("FLEET_HARVEST", **CASE | {"policies": [["policy", "species", head], ["p", "stock 1", size]]})
        for head, size in (("min_length", 14), ("min_weight", a * 14**b))
    ]
    changes = {key[1]: row["change (%), long run"] for key, row in by_name(tables[0], 3).items()}
    assert tables[0] == tables[1] and changes["stock 1"] != 0 == changes["stock 2"]


def test_catch_against_effort():
    for factor, row in by_name(cells("FLEET_EFFORT", **CASE, multipliers=[0, 0.5, 2])).items():
        landed = by_hand(CASE, 6, vessels=factor)
        assert row["stock 3 (t), long run"] == exactly(landed[landed[:, 0] == 2, 4].sum())


@pytest.mark.parametrize("name", ["l_inf", "k", "t0", "a", "b", "m", "catchability"])
def test_sensitivity_is_the_effect_of_editing_the_input(name):
    edited = changed(CASE, "species", 1, name, 1.25 * CASE["species"][1][CASE["species"][0].index(name)])
    changes = [["parameter", "change_percent"], [name, 25]]
    for horizon, years in YEARS.items():
        new, old = (
            landed[landed[:, 0] == 0, 4].sum() for landed in (by_hand(edited, years), by_hand(CASE, years))
        )
        table = cells("FLEET_SENSITIVITY", **CASE, changes=changes, horizon=horizon)
        assert by_name(table)[name]["stock 1"] == pytest.approx(100 * (new / old - 1))


def test_ranking_and_reversals_tell_the_same_story():
    at = by_name(cells("FLEET_REVERSALS", **CASE), 2)["cut", "catchability"]
    assert at["against the baseline, long run"] == "worse"
    for (name, factor), row in by_name(cells("FLEET_RANKING", **CASE), 2).items():
        values = {policy: row[f"{policy}, long run"] for policy in ("baseline", "closure", "cut")}
        assert row["best, long run"] == max(values, key=values.get)
        if name == "catchability":
            assert (values["cut"] > values["baseline"]) == (factor > at["reverses above, long run"])


def test_a_seed_repeats_its_runs_and_pairing_sharpens_the_test():
    def closure(**more):
        return by_name(cells("FLEET_STOCHASTIC", **CASE, **more), 2)["harvest (t)", "closure"]

    assert closure(seed=4) == closure(seed=4.0, variation=0.5) != closure(seed=5)
    assert abs(closure(test="paired")["t, first year"]) > abs(closure()["t, first year"])
    fixed = closure(variation=0)
    assert fixed["mean, first year"] == exactly(by_hand(CASE, 1, closed)[:, 4].sum())
    assert fixed["sd, first year"] == 0 and fixed["P, first year"] == ""


def test_versions_stand_side_by_side_and_share_unmarked_rows():
    header, first, *others = CASE["species"]
    heavier = changed(CASE, "species", 1, "m", 3.0)
    species = [[*header, "version"], [*first, "low"], [*heavier["species"][1], "high"], *others]
    table = by_name(cells("FLEET_VERSIONS", **CASE | {"species": species}), 2)
    for version, case in (("low", CASE), ("high", heavier)):
        assert table["cut", version]["harvest (t), first year"] == exactly(
            by_hand(case, vessels=0.7)[:, 4].sum()
        )
        assert cells("FLEET_HARVEST", **CASE | {"species": species}, version=version) == cells(
            "FLEET_HARVEST", **case
        )


def test_without_prices_there_is_no_rent_rather_than_a_loss():
    bare = {name: CASE[name] for name in ("species", "fleet", "policies")}
    row = by_name(cells("FLEET_POLICIES", **bare))["cut"]
    assert row["rent, long run"] == "" and "Rent" not in row["verdict"]
    assert "needs prices" in message("FLEET_RANKING", **bare, measure="rent")


def test_a_policy_that_would_take_more_than_the_stock_warns():
    heavy = CASE | {"policies": [POLICIES, ["rush", None, None, 4]]}
    heavy = changed(heavy, "species", 2, "catchability", 1e-4)
    (warning,) = call("FLEET_POLICIES", **heavy).warnings
    assert warning.startswith("rush: deaths and catch would exceed the stock of stock 2")
    assert "were cut to all of it" in call("FLEET_STOCHASTIC", **heavy).warnings[0]
    assert not call("FLEET_POLICIES", **heavy, rates="instantaneous").warnings


def test_data_frames_give_the_same_result():
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in CASE.items()}
    assert octocalc.fleet_harvest(**frames).iloc[:, 3].tolist() == [
        row[3] for row in cells("FLEET_HARVEST", **CASE)[1:]
    ]
