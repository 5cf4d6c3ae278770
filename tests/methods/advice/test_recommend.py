"""OCTO_RECOMMEND: its arithmetic, its words, and its advice against the operating model's truth."""

import ast
from pathlib import Path

import numpy as np
import pytest

from benchmarks.studies import advice_truth, operating_model
from benchmarks.studies.advice_coverage import MATURITY, WEIGHT, M, simulate, table
from octocalc.methods.advice.model import decision
from octocalc.methods.assessment.data import senegal
from octocalc.registry import call
from tests.support import cells, message

AGES = senegal.ages()
SENEGAL = {"catch": senegal.catch()[:61], "m": senegal.M, "weight": AGES, "maturity": AGES, "draws": 40}
QUICK = {**SENEGAL, "max_months": 2, "efforts": [0.8, 1]}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def test_the_operating_model_stands_alone_and_its_two_projections_agree():
    tree = ast.parse(Path(operating_model.__file__).read_text(encoding="utf-8"))
    imports = [ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports and not any("octocalc" in line or "benchmarks" in line for line in imports)
    world = operating_model.simulate(0, "by_size")
    gains = world.gains([[], [12, 1]], np.array([0, 500]), np.array([0.7, 1]))
    assert gains[0, 1, 0] == pytest.approx(0, abs=1e-9)
    assert gains[1, 0, 1] == pytest.approx(world.gain([12, 1], 500, 0.7))


def test_where_spawning_kills_early_it_promises_less_and_loses_less_than_one_vpa():
    """benchmarks/studies/advice_truth.py measures this on many more stocks, of every kind."""
    worlds = (operating_model.simulate(seed, "borrowed") for seed in range(2000, 2100))
    early = [world for world, _count in zip((w for w in worlds if w.death_lag < 1), range(6), strict=False)]
    options = {"draws": 40, "max_months": 1, "efforts": [0.8, 1]}
    ours = [advice_truth.advised(world, **options) for world in early]
    plain = [advice_truth.advised(world, **options, hypotheses=advice_truth.NO_DEATHS) for world in early]
    over, plain_over = ([trial.promised - trial.gain[1] for trial in x if trial] for x in (ours, plain))
    assert np.mean(over) < np.mean(plain_over) / 2
    assert sum(trial.gain[1] for trial in ours) > sum(trial.gain[1] for trial in plain if trial)
    assert sum(low <= truth <= high for low, truth, high in (trial.gain for trial in ours)) >= 5


def test_the_rules_come_best_first_and_their_gains_are_the_decision_tables_means():
    rows = cells("RECOMMEND", **QUICK)
    rules, (header, *by_hypothesis, mean, worst) = records(rows), cells("RECOMMEND", **QUICK, show="decision")
    gains = [rule["gain_percent"] for rule in rules]
    assert len(rules) == 10 and gains == sorted(gains, reverse=True)
    (unchanged,) = (rule for rule in rules if rule["rule"] == "No change")
    assert [unchanged[name] for name in ("closed_months", "min_weight", "f_multiplier", "high")] == [
        "none",
        0,
        1,
        0,
    ]
    live = np.array([row[1:7] for row in by_hypothesis if row[1]])
    assert header[2:7] == [rule["rule"] for rule in rules[:5]] and live[:, 0].sum() == pytest.approx(1)
    assert live[:, 0] @ live[:, 1:] == pytest.approx(gains[:5]) and mean[2:7] == gains[:5]
    assert (
        live[live[:, 0] >= 0.01, 1:].min(axis=0).tolist()
        == worst[2:7]
        == [r["worst_case"] for r in rules[:5]]
    )
    # The first hypothesis is the paper's VPA, and the list can be given back as scenarios.
    n, f = (cells(x, SENEGAL["catch"], 0.25, "ages 9-12", plus_group="terminal") for x in ("VPA_N", "VPA_F"))
    papers = cells("GAIN_LOSS", n, f, 0.25, AGES, [row[:4] for row in rows[:6]], plus_group="terminal")
    assert live[0, 1:] == pytest.approx([row[-1] for row in papers[1:]], abs=1e-4)
    risk = call("GAIN_RISK", **SENEGAL, scenarios=rows, hypotheses="standard", by="all")
    assert [row["low"] for row in records(risk.cells)] == pytest.approx(
        [rule["low"] for rule in rules], abs=1e-8
    )
    assert not any("disagree" in text or "label" in text for text in risk.warnings)


def test_the_gain_vanishes_at_the_break_even_share():
    rows = cells("RECOMMEND", **QUICK)
    best = records(rows)[0]
    response = f"undersized_dead={best['break_even_dead']}"
    risk = cells(
        "GAIN_RISK", **SENEGAL, scenarios=rows[:2], hypotheses="standard", by="all", response=response
    )
    assert best["gain_percent"] > 2 and records(risk)[0]["gain_percent"] == pytest.approx(0, abs=0.05)


def test_a_loss_counts_double_and_each_change_has_a_price():
    gain, changes = np.array([[0, 20, 4, 4.3], [0, -10, 4, 4.3]]), np.array([[0], [1], [1], [3]])
    score = decision.scores(gain, np.array([0.5, 0.5]), changes)
    assert score == pytest.approx([0, -0.2, 3.8, 3.7])
    assert decision.shortlist(score, gain.mean(axis=0), changes, 10) == [2, 0]


def test_it_says_when_no_rule_is_safely_better():
    given = {**QUICK, "response": "undersized_dead=1", "m": 0.6}
    outcome = call("RECOMMEND", **given)
    assert (
        records(outcome.cells)[0]["rule"] == "No change"
        and "No rule is safely better" in outcome.warnings[-1]
    )
    assert dict(cells("RECOMMEND", **given, show="summary"))["Advice"].startswith(
        "No change. No rule is safely"
    )


def test_limits_are_met_or_refused():
    given = {**QUICK, "efforts": [0.5, 0.7], "min_spr": 0.35}
    rules = records(cells("RECOMMEND", **given))
    assert all(r["spr"] >= 0.35 and r["f_multiplier"] < 1 for r in rules if r["rule"] != "No change")
    assert "does not meet your limits" in dict(cells("RECOMMEND", **given, show="summary"))["Advice"]
    assert "No rule reaches" in message("RECOMMEND", **QUICK, min_spr=0.999)


def test_the_summary_names_what_it_rests_on_in_both_languages():
    english, french = (cells("RECOMMEND", **QUICK, show="summary", lang=lang) for lang in ("en", "fr"))
    assert (
        "20 hypotheses" in dict(english)["Rests on"]
        and "undersized animals survive" in dict(english)["Rests on"]
    )
    assert english[1][1].startswith("Land nothing under") and french[1][1].startswith(
        "Ne rien débarquer sous"
    )
    in_kg = {**QUICK, "weight": [["age", "weight (kg)"], *([row[0], row[1] / 1e3] for row in AGES[1:])]}
    grams, kilograms = (records(cells("RECOMMEND", **given))[0] for given in (QUICK, in_kg))
    assert kilograms["rule"] == f"Land nothing under {grams['min_weight'] / 1e3:g} kg"


def closed_stock(months):
    """Its catch, and the true percent gain from fishing those months like the others."""
    truth, month = simulate(np.random.default_rng(5), nominal=True), np.arange(72) % 12 + 1
    catches = []
    for shut in (months, ()):
        f, n = np.outer(~np.isin(month, shut), 0.4 / (1 + np.exp(2 * (2 - np.arange(10))))), truth.n.copy()
        for t in range(1, 72):
            n[t, 1:] = (n * np.exp(-f - M))[t - 1, :-1]
        catches.append(n * f / (f + M) * (1 - np.exp(-f - M)))
    closed, opened = ((catch @ WEIGHT).sum() for catch in catches)
    return table(catches[0]), 100 * (opened / closed - 1)


def test_rules_are_worded_as_changes_from_a_closure_in_force_and_reopening_is_an_extrapolation():
    catch, true_gain = closed_stock((9, 10))
    given = {
        "catch": catch,
        "m": M,
        "weight": WEIGHT,
        "maturity": MATURITY,
        "draws": 20,
        "hypotheses": "none",
    }
    outcome = call("RECOMMEND", **given, max_months=2)
    words = [rule["rule"] for rule in records(outcome.cells)]
    assert all("eep September and October closed" in text for text in words)
    assert any("also close" in text for text in words) and "September and October closed" in str(
        outcome.warnings
    )
    reopening = call("RECOMMEND", **given, show="reopening", method="baranov")
    assert reopening.cells[1][0] == "Reopen September and October (an extrapolation)"
    assert reopening.cells[1][1] == pytest.approx(true_gain, abs=0.1) and "Extrapolation" in str(
        reopening.warnings
    )
    assert "nothing to reopen" in cells("RECOMMEND", **QUICK, show="reopening")[1][0]

    risk = cells("GAIN_RISK", **given, scenarios=[["min_weight"], [670]])
    summary = dict(cells("ADVICE", cells("KOBE", **given), risk, catch=catch, weight_unit="g"))
    assert summary["Best rule within the limits"].startswith(
        "keep September and October closed, min. weight 670 g"
    )
    assert "with September and October closed" in summary["Baseline"] and "no closure" not in str(summary)


def test_a_closure_over_the_new_year_is_named_in_its_own_order():
    given = {"catch": closed_stock((12, 1))[0], "m": M, "weight": WEIGHT, "maturity": MATURITY, "draws": 20}
    assert (
        "Keep December and January closed"
        in cells("RECOMMEND", **given, max_months=0, hypotheses="none")[1][-1]
    )
