"""ELEFAN, against TropFishR on the clam Abra alba, and on simulated samples."""

from dataclasses import replace

import numpy as np
import pytest

from octocalc.methods.length import data
from octocalc.methods.length.model import elefan as model
from octocalc.methods.length.model.growth import Growth, Season
from octocalc.registry import call
from tests.methods.length.cases import columns, result
from tests.support import cells, estimates, message, peer_table

SAMPLES = data.samples()


def alba():
    return peer_table("elefan/in_frequencies")


@pytest.mark.parametrize("window", [5, 7])
def test_restructuring_as_the_peer(window):
    ours = cells("ELEFAN", alba(), 11, 2.5, window=window, output="scores")
    peer = peer_table(f"elefan/out_restructured_MA{window}")
    assert ours[0][1:] == peer[0][1:]
    assert np.array(ours[1:]) == pytest.approx(np.array(peer[1:]) - np.eye(8)[0] / 2, abs=1e-12)


def test_scores_as_the_peer():
    curves = {row[0]: row[1:] for row in peer_table("elefan/in_growth_sets")[1:]}
    for name, window, flagging, _oldest, *expected in peer_table("elefan/out_scores")[1:]:
        held = dict(zip(("l_inf", "k", "anchor", "amplitude", "summer"), curves[name], strict=True))
        found = estimates("ELEFAN", alba(), **held, window=window, flagging=flagging)
        assert [found["asp"], found["esp"], found["rn"]] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("ranges", [{"l_inf": "8; 16", "k": "0.3; 3"}, {}])
def test_the_search_is_as_good_as_the_peers_and_a_full_grid(ranges):
    for _search, window, *_curve, rn in peer_table("elefan/out_search")[1:]:
        assert estimates("ELEFAN", alba(), window=window, **ranges)["rn"] >= rn - 1e-12


def test_the_clams_two_rival_curves_are_both_on_the_ridge():
    outcome = call("ELEFAN", alba(), "8; 16", "0.3; 3", output="ridge")
    ridge = columns(outcome.cells)["l_inf"]
    assert ridge.min() < 11 and ridge.max() > 15 and "edge of the search" in " ".join(outcome.warnings)


@pytest.mark.parametrize("season", [Season(), Season(1.0, 0.3)])
def test_no_anchor_on_a_fine_grid_beats_the_sweep(season):
    random = np.random.default_rng(1)
    scores = np.array([model.restructure(random.poisson(3.0, 12) + 0.0, 5) for _sample in range(4)])
    samples = model.Samples(scores, 2020 + 2 * random.random(4), np.arange(2.0, 15))
    for pair in [(11.3, 0.37), (16.0, 1.3)]:
        ((best,),), ((clock,),) = model.best_anchors(samples, np.array([pair]), [season])
        anchors = [season.time(clock), *np.arange(400) / 400]
        found, *others = (
            model.esp(samples, model.Curve(Growth(*pair), a, season)) / samples.asp for a in anchors
        )
        assert found == pytest.approx(best) and best >= max(others) - 1e-12


def test_the_ridge_holds_the_truth_and_a_known_l_inf_settles_k():
    found = estimates("ELEFAN", SAMPLES)
    assert found["slow_k"] < 0.7 < found["fast_k"]
    assert found["phi_prime"] == pytest.approx(np.log10(0.7 * 30**2), abs=0.05)
    assert estimates("ELEFAN", SAMPLES, 30)["k"] == pytest.approx(0.7, rel=0.1)


def test_a_season_is_found():
    samples = data.samples(replace(data.Truth(), season=Season(0.9, 0.6), hatching_sd=0.04), size=2000)
    found = estimates("ELEFAN", samples, 30, seasonal=True)
    assert found["amplitude"] >= 0.5 and found["summer"] == pytest.approx(0.6, abs=0.13)
    assert found["score"] > estimates("ELEFAN", samples, 30)["score"]


def test_hatching_all_year_round_is_warned_of():
    samples = data.samples(replace(data.Truth(), hatching_sd=9))
    assert "chance alone" in " ".join(call("ELEFAN", samples).warnings)


def test_long_form_single_animals_and_finer_classes_give_the_same():
    dates, clean = SAMPLES[0][1:], estimates("ELEFAN", SAMPLES, 30)
    rows = [[date, row[0], n] for row in SAMPLES[1:] for date, n in zip(dates, row[1:], strict=True) if n]
    animals = [[date, length + i % 2 / 2] for date, length, n in rows for i in range(n)]
    assert estimates("ELEFAN", [["date", "length_cm", "count"], *rows], 30) == pytest.approx(clean)
    assert estimates("ELEFAN", [["date", "length_cm"], *animals], 30, width=1) == pytest.approx(clean)


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_its_result_carries_its_unit_and_ridge_to_the_assessment(lang):
    in_mm = [["length_mm", *SAMPLES[0][1:]], *([10 * row[0], *row[1:]] for row in SAMPLES[1:])]
    growth, found = cells("ELEFAN", in_mm, 300, lang=lang), estimates("ELEFAN", SAMPLES, 30)
    tried = result("LENGTH_YIELD", data.catch(), growth, growth, 1, output="sensitivity")
    assert tried["l_inf"][0] == pytest.approx(30)
    assert tried["k"][[0, 5, 6]] == pytest.approx([found["k"], found["slow_k"], found["fast_k"]])


def test_the_chart_draws_each_histogram_and_the_curve():
    chart = result("ELEFAN", SAMPLES, 30, 0.7, anchor=0.3, output="chart")
    assert np.isfinite(list(chart.values())).all()
    age = -np.log(1 - chart["curve_length"] / 30) / 0.7
    assert (chart["curve_year"] - age) % 1 == pytest.approx(0.3)
    january = chart["sample_year"] < 2025 + 45 / 365
    mode = max(SAMPLES[1:], key=lambda row: row[1])[0]
    assert chart["sample_length"][january][chart["sample_year"][january].argmax()] == mode


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"samples": None}, "L∞ and K"),
        ({"samples": data.catch()}, "headed by its date"),
        ({"samples": SAMPLES[:5] + SAMPLES[6:]}, "as wide"),
        ({"l_inf": 300}, "their unit"),
        ({"window": 4}, "odd"),
        ({"width": 1.5}, "multiple of 1"),
        ({"anchor": 0.3}, "other parameters"),
        ({"amplitude": 0.5}, "summer"),
    ],
)
def test_unusable_input_is_named(given, expected):
    assert expected in message("ELEFAN", **{"samples": SAMPLES} | given)
