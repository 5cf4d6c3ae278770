"""Calibration of the fleet model against simulated truth."""

import numpy as np
import pytest

from octocalc.registry import call
from tests.methods.fleet.cases import by_hand, by_name, changed, invented
from tests.support import cells, message

TRUTH = invented(2, 2, seed=1)
UNKNOWNS = ["parameter", "of", "months", "low", "high"]


def monthly(years=1, errors=None):
    """The first species' harvest in each month, with a tolerance of 5%."""
    landed = by_hand(TRUTH, years)
    tonnes = np.array([landed[(landed[:, 0] == 0) & (landed[:, 1] == m), 4].sum() for m in range(1, 13)])
    seen = tonnes if errors is None else tonnes * (1 + errors)
    rows = [["stock 1", m + 1, seen[m], 0.05 * tonnes[m]] for m in range(12)]
    return [["species", "months", "value", "tolerance"], *rows]


def true(name):
    return TRUTH["species"][1][TRUTH["species"][0].index(name)]


def test_each_kind_of_figure_is_compared_with_its_own_part():
    landed, fewer = by_hand(TRUTH), by_hand(TRUTH, vessels=0.7)
    species, month, boats, grams, tonnes, money = landed.T
    observed = [
        [
            "measure",
            "species",
            "size_class",
            "vessel_class",
            "months",
            "policy",
            "effort_multiplier",
            "value",
        ],
        ["harvest", "stock 2", 400, None, "3-9", None, None, 0],
        ["revenue", None, None, "boats 2", None, None, None, 0],
        ["harvest", None, None, None, None, None, 0.7, 0],
        ["harvest_change", None, None, None, None, "cut", None, 0],
    ]
    part = (species == 1) & (grams >= 400) & (grams < 1500) & (month >= 3) & (month <= 9)
    expected = (
        tonnes[part].sum(),
        money[boats == 1].sum(),
        fewer[:, 4].sum(),
        100 * (fewer[:, 4].sum() / tonnes.sum() - 1),
    )
    assert [row[2] for row in cells("FLEET_COMPARE", **TRUTH, observed=observed)[1:]] == pytest.approx(
        expected
    )


@pytest.mark.parametrize(("horizon", "years"), [("first_year", 1), ("long_run", 5)])
def test_recruitment_and_catchability_are_recovered_from_monthly_harvests(horizon, years):
    guess = changed(TRUTH, "species", 1, "max_recruits", 2 * true("max_recruits"))
    guess = changed(guess, "species", 1, "catchability", 0.6 * true("catchability"))
    unknowns = [UNKNOWNS, ["max_recruits", "stock 1"], ["catchability", "stock 1"]]
    fit = by_name(
        cells("FLEET_CALIBRATE", **guess, observed=monthly(years), unknowns=unknowns, horizon=horizon)
    )
    for name in ("max_recruits", "catchability"):
        assert fit[f"{name}, stock 1"]["value"] == pytest.approx(true(name), rel=1e-4)


def test_one_factor_for_all_keeps_the_ratios_of_the_prices():
    observed = [["measure", "value"], ["revenue", 1.5 * by_hand(TRUTH)[:, 5].sum()]]
    fit = cells("FLEET_CALIBRATE", **TRUTH, observed=observed, unknowns=[UNKNOWNS, ["price", "all"]])
    assert [row[1] for row in fit[1:]] == pytest.approx(
        [1.5 * row[2] for row in TRUTH["prices"][1:]], rel=1e-5
    )


def test_two_standard_errors_cover_the_truth():
    rng, unknowns = np.random.default_rng(2), [UNKNOWNS, ["max_recruits", "stock 1"]]
    fits = [
        cells("FLEET_CALIBRATE", **TRUTH, observed=monthly(1, rng.normal(0, 0.05, 12)), unknowns=unknowns)[1]
        for _repeat in range(100)
    ]
    z = np.array([(row[1] - true("max_recruits")) / row[3] for row in fits])
    assert (np.abs(z) < 2).mean() >= 0.9 and 0.7 < z.std() < 1.2


@pytest.mark.parametrize(
    ("rows", "status", "warning"),
    [
        (
            [["max_recruits", "stock 2"]],
            "not_identified",
            "do not determine these inputs: max_recruits, stock 2",
        ),
        ([["max_recruits", "stock 1", None, 1, 1.1 * true("max_recruits")]], "on_bound", "ended on a bound"),
    ],
)
def test_a_value_that_is_no_estimate_says_so(rows, status, warning):
    outcome = call("FLEET_CALIBRATE", **TRUTH, observed=monthly(1, 0.5), unknowns=[UNKNOWNS, *rows])
    assert outcome.cells[1][-1] == status
    assert (
        any(warning in text for text in outcome.warnings)
        and "miss by over three times" in outcome.warnings[0]
    )


def test_inputs_that_only_act_as_a_product_are_not_passed_off_as_fitted():
    unknowns = [UNKNOWNS, ["catchability", "stock 1"], ["days", "all"]]
    outcome = call("FLEET_CALIBRATE", **TRUTH, observed=monthly(), unknowns=unknowns)
    assert "not_identified" in [row[-1] for row in outcome.cells] and outcome.warnings


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["recruits_max"], "row 2, column 1: 'recruits_max' is not known"),
        (["m", "stock 9"], "row 2, column 2: 'stock 9' is not known"),
        (["recruit_season", "stock 1"], "row 2, column 3: give months"),
        (["m", "stock 1", None, 5, 9], "row 2, column 4: the present value"),
    ],
)
def test_a_bad_unknown_is_named(row, expected):
    assert expected in message("FLEET_CALIBRATE", **TRUTH, observed=monthly(), unknowns=[UNKNOWNS, row])


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["harvest", None, None, -5], "column 4: -5 is negative"),
        (["cost", "stock 1", None, 5], "column 2: costs are not shared out"),
        (
            ["harvest", "stock 1", 500, 5],
            "column 3: give the class's lower limit in grams: one of 0, 400, 1500",
        ),
    ],
)
def test_a_bad_figure_is_named(row, expected):
    assert expected in message(
        "FLEET_COMPARE", **TRUTH, observed=[["measure", "species", "size_class", "value"], row]
    )
