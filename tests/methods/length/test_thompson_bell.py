"""Yield by length, against the peer, closed forms, and simulated stocks that break its assumptions."""

from dataclasses import replace

import numpy as np
import pytest

from octocalc.methods.length import data
from octocalc.methods.length.functions.cohort import example
from octocalc.methods.length.model.cohort import Cohort, Fishery
from octocalc.methods.length.model.growth import Growth
from octocalc.methods.length.model.thompson_bell import Stock, at_effort
from octocalc.registry import call
from tests.methods.length.cases import columns, fished_for_years, hake, result
from tests.support import cells, estimates, message, peer_table

TRUTH = data.Truth()
SIMULATED = {"catch": data.catch(), "l_inf": 30, "k": 0.7, "m": 1, "a": TRUTH.a, "l_mature": TRUTH.l_mature}


def test_the_hake_of_sparre_and_venema():
    peer = columns(peer_table("length_hake/out_thompson_bell_jones"))
    ours = result("LENGTH_YIELD", **hake(), multipliers=peer["multiplier"])
    assert ours["catch"] == pytest.approx(peer["catch_n"], rel=1e-8)
    assert ours["value"] == pytest.approx(peer["value"], rel=1e-8)
    assert 1000 * ours["yield_t"] == pytest.approx(peer["yield_kg"], rel=1e-8)
    assert 1000 * ours["biomass_t"] == pytest.approx(peer["mean_biomass_kg"], rel=1e-8)
    points = result("LENGTH_YIELD", **hake(), output="reference_points")
    assert points["f_multiplier"][2:4] == pytest.approx([0.35, 0.30], abs=0.025)
    assert points["yield_t"][2] >= peer["yield_kg"].max() / 1000


def test_the_hake_with_its_printed_f():
    given = columns(peer_table("length_hake/in_lengths"))
    peer = columns(peer_table("length_hake/out_thompson_bell_rounded"))
    fishery = Fishery(given["lower_cm"], given["catch_thousands"], Growth(130, 0.1), 0.28, 0.5)
    cohort = Cohort(np.array([1000.0]), given["F_rounded"])
    stock = Stock(fishery, cohort, 1e-5 * fishery.midpoints**3, given["price_per_kg"], np.nan)
    assert at_effort(stock, peer["multiplier"]).value == pytest.approx(peer["value"], rel=1e-8)


def test_reference_points_are_those_of_beverton_and_holt():
    """With one F from 15 up and narrow classes, the yield has a closed form."""
    limits, (f, m, k) = np.arange(15, 49.6, 0.25), (0.6, 0.5, 0.3)
    alive = ((50 - limits) / 35) ** ((f + m) / k)
    catch = [["length", "catch"], *zip(limits, -np.diff(alive, append=0), strict=True)]
    x = np.linspace(0, 4, 40_001)
    biomass = sum(u * 0.7**n / (x * f + m + n * k) for n, u in enumerate((1, -3, 3, -1)))
    slope = np.diff(x * biomass)
    expected = x[
        [(slope < slope[0] / 10).argmax(), (slope < 0).argmax(), (biomass < 0.4 * biomass[0]).argmax()]
    ]
    options = {"output": "reference_points", "l_mature": 15, "spr": 0.4}
    found = result("LENGTH_YIELD", catch, 50, k, m, f / (f + m), "vpa", **options)
    assert found["f_multiplier"][[1, 2, 4]] == pytest.approx(expected, rel=1e-3)


def test_gains_hold_where_animals_differ_in_growth():
    rules = [
        {"min_length": 15.5},
        {"mesh": 55},
        {"effort": 0.7},
        {"min_length": 14, "mesh": 50, "effort": 0.8},
    ]
    table = [
        ["min_length", "mesh", "f_multiplier"],
        *([r.get("min_length"), r.get("mesh"), r.get("effort")] for r in rules),
    ]
    gear = {"mesh": TRUTH.mesh, "l50": TRUTH.l50, "l75": TRUTH.l75}
    found = result("LENGTH_YIELD", **SIMULATED, **gear, output="gain_loss", rules=table)
    true = np.array([TRUTH.yield_and_spawners(**rule) for rule in rules])
    gains = 100 * (true[:, 0] / TRUTH.yield_and_spawners()[0] - 1)
    assert found["gain_percent"] == pytest.approx(gains, abs=3)
    assert ((found["low"] < gains) & (gains < found["high"])).all()
    assert found["spr"] == pytest.approx(true[:, 1] / TRUTH.yield_and_spawners(effort=0)[1], abs=0.03)
    assert found["at_once_percent"][2] == pytest.approx(-30)
    from_curve = call("LENGTH_YIELD", **SIMULATED, mesh=40, output="gain_loss", rules=table)
    assert columns(from_curve.cells)["gain_percent"] == pytest.approx(gains, abs=4)
    assert "gear trials" in " ".join(from_curve.warnings)


def test_undersized_animals_that_all_die_give_only_the_loss():
    options = {"output": "gain_loss", "rules": [["min_length"], [14]], "discard_mortality": 1}
    found, now = result("LENGTH_YIELD", **example(), **options), result("LENGTH_COHORT", **example(), a=0.01)
    lost = 100 * now["yield_t"][now["length"] < 14].sum() / now["yield_t"].sum()
    assert [*found["gain_percent"], *found["biomass_gain_percent"]] == pytest.approx([-lost, 0])


@pytest.mark.parametrize(
    ("what", "trend"), [("recruitment", 0.2), ("recruitment", -0.2), ("effort", 0.2), ("effort", -0.2)]
)
def test_the_steady_state_rows_undo_a_true_trend(what, trend):
    catch = fished_for_years(**{what: trend})
    rows = cells(
        "LENGTH_YIELD", catch, 50, 0.3, 0.5, 0.6 / 1.1, "vpa", output="sensitivity", errors="trend=20%"
    )
    f = {row[1]: row[5] for row in rows[1:]}
    assert abs(f["as given"] / 0.6 - 1) > 0.06
    assert f[f"{what} has changed {trend:+.0%} a year"] == pytest.approx(0.6, rel=0.04)


def test_only_m_over_k_matters_and_each_year_is_tried_alone():
    rows = {
        row[1]: row for row in cells("LENGTH_YIELD", **SIMULATED, output="sensitivity", errors="k=25%; m=20%")
    }
    assert rows["K +25%"][6:] == pytest.approx(rows["M -20%"][6:], rel=1e-5)
    alone = SIMULATED | {"catch": [row[:3] for row in SIMULATED["catch"]]}
    expected = cells("LENGTH_YIELD", **alone, output="sensitivity")[1][5:9]
    assert rows["the catch of 2023 alone"][5:9] == pytest.approx(expected)


def test_the_summary_names_what_it_rests_on_and_follows_the_stock():
    def said(f, **more):
        given = SIMULATED | {"catch": data.catch(replace(TRUTH, f=f)), "exploitation": f / (f + 1)}
        return estimates("LENGTH_YIELD", **given, output="summary", **more)

    heavy, light = said(4), said(0.3, rules=[["f_multiplier"], [0.5]])
    assert "is past" in heavy["Fishing pressure"] and "short of" in light["Fishing pressure"]
    assert "minimum length" in heavy["Best rule tried"] and "No change" in light["Best rule tried"]
    assert all(word in heavy["Rests on"] for word in ("as given", "K = 0.7", "M = 1", "steady state"))


def test_the_best_rule_keeps_the_spawning_target():
    rules = [["min_length", "f_multiplier"], [17, 1.5], [17, 0.5]]
    gains = result("LENGTH_YIELD", **SIMULATED, output="gain_loss", rules=rules)
    assert gains["gain_percent"][0] > gains["gain_percent"][1] and gains["spr"][0] < 0.3 < gains["spr"][1]
    said = estimates("LENGTH_YIELD", **SIMULATED, output="summary", rules=rules, spr=0.3)
    assert "effort -50%" in said["Best rule tried"]
    unknown = estimates("LENGTH_YIELD", **SIMULATED | {"l_mature": None}, output="summary", rules=rules)
    assert "effort +50%" not in unknown["Best rule tried"]


def test_jones_never_gives_a_negative_number():
    outcome = call("LENGTH_YIELD", **example(), multipliers=[1, 10])
    assert (columns(outcome.cells)["biomass_percent"] > 0).all() and "empties a class" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"rules": [["f_multiplier"], [80]]}, "write 0.8"),
        ({"rules": [["min_length"], [150]]}, "unit of the classes"),
        ({"rules": [["mesh"], [50]]}, "today's mesh"),
        ({"rules": [["f_multiplier", "min_weight"], [1, 500]]}, "min_weight"),
        ({"rules": [["f_multiplier", "closed_months"], [1, "7-8"]]}, "closed_months"),
        ({"l_mature": 170}, "same unit"),
        ({"l50": 11}, "l75"),
    ],
)
def test_unusable_rules_are_named(change, expected):
    assert expected in message("LENGTH_YIELD", **example(), output="gain_loss", **change)
