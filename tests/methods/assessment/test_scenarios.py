import numpy as np
import pytest
from numpy.testing import assert_allclose

import octocalc
from octocalc.methods.assessment.inputs.case import example
from octocalc.registry import call
from tests.support import cells, message

STOCK = example("n", "f", "m", "weight")
N, F = (np.array([row[2:] for row in STOCK[name][1:]]) for name in "nf")
W = np.array([row[1] for row in STOCK["weight"][1:]])


def yields_by_loop(f, worth=W):
    """Jouffre's equations, a month at a time."""
    n, out = N[0], []
    for t in range(len(f)):
        n = np.r_[N[t, 0], n[1:]]
        after = n * np.exp(-0.25 - f[t])
        out.append(((n - after) * f[t] / (0.25 + f[t]) * worth).sum())
        n = np.r_[0, after[:-1]]
    return np.reshape(out, (-1, 12)).sum(axis=1)


@pytest.mark.parametrize(
    ("rule", "open_months", "first"),
    [
        (["7-8", 9, 1], {7: 0, 8: 0}, 4),
        (["12-1", None, None], {12: 0, 1: 0}, 0),
        (["juil.-août", None, 0.8], {7: 0, 8: 0}, 0),
        (["16 Jun-31 Jul", "14+", 1], {6: 0.5, 7: 0}, 9),
        ([7, 5, 1], {7: 0}, 0),
        (["5;9:25%", 5, 1], {5: 0, 9: 0.75}, 0),
    ],
)
def test_gain_equals_the_papers_equations(rule, open_months, first):
    factor = np.tile([open_months.get(month, 1) for month in range(1, 13)], 4)[:, None] * (rule[2] or 1)
    ruled, reference = yields_by_loop(F * factor * (np.arange(10) >= first)), yields_by_loop(F)
    expected = 100 * (np.r_[ruled, ruled.sum()] / np.r_[reference, reference.sum()] - 1)
    result = cells("GAIN_LOSS", **STOCK, scenarios=[["closed_months", "first_age", "f_multiplier"], rule])
    assert result[0][3:] == [1996, 1997, 1998, 1999, "all"]
    assert_allclose(result[1][3:], expected, atol=1e-9)


def test_no_rule_gains_nothing_and_no_fishing_loses_all():
    result = cells("GAIN_LOSS", **STOCK, scenarios=[["name", "f_multiplier"], ["as is", None], ["ban", 0]])
    assert [row[-1] for row in result[1:]] == [0, -100]


def test_a_weight_limit_goes_through_the_weights_or_the_users_table():
    by_age = cells("GAIN_LOSS", **STOCK, scenarios=[["first_age"], [6], [7], [8], [9], [10], [11]])
    by_weight = cells(
        "GAIN_LOSS", **STOCK, scenarios=[["min_weight"], [100], [150], [250], [350], [500], [800]]
    )
    assert [row[1:] for row in by_weight] == [row[1:] for row in by_age]
    sizes = [["min_weight", "first_age"], [500, 8]]
    assert cells("GAIN_LOSS", **STOCK, scenarios=[["min_weight"], [500]], sizes=sizes)[1][1:] == by_age[3][1:]
    assert "no age goes with" in message("GAIN_LOSS", **STOCK, scenarios=[["min_weight"], [400]], sizes=sizes)


def test_corrections_copy_and_multiply():
    corrections = [
        ["year", "month", "f_multiplier", "same_as_month"],
        [1997, 6, None, "May"],
        [1997, 7, 1.5, None],
    ]
    expected = F.copy()
    expected[17], expected[18] = F[16], 1.5 * F[18]
    assert_allclose([row[2:] for row in cells("REFERENCE_F", STOCK["f"], corrections)[1:]], expected)
    assert "not in the catch table" in message(
        "REFERENCE_F", STOCK["f"], [corrections[0], [2010, 7, 1.5, None]]
    )


def test_projection_in_tonnes_value_and_biomass():
    price = np.linspace(2, 9, 10)
    ours = octocalc.project(**STOCK, price=price, scenarios=[["f_multiplier"], [0.5]])
    assert_allclose(ours.yield_t, np.r_[yields_by_loop(F), yields_by_loop(F / 2)] / 1e6)
    assert_allclose(ours.value[:4], yields_by_loop(F, W * price) / 1e3)
    assert_allclose(ours.biomass_t[:4], (N * W).sum(axis=1).reshape(4, 12).mean(axis=1) / 1e6)
    gain = octocalc.gain_loss(**STOCK, price=price, scenarios=[["f_multiplier"], [0.5]])["all"][0]
    assert gain == pytest.approx(100 * (ours.value[4:].sum() / ours.value[:4].sum() - 1))


def test_an_m_other_than_the_vpas_is_flagged():
    outcome = call("GAIN_LOSS", **{**STOCK, "m": 0.3}, scenarios=[["first_age"], [9]])
    assert "same VPA" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("scenarios", "expected"),
    [
        ([["closed_months"], [46211]], "turned the months into a date"),
        ([["closed_months"], ["7-13"]], "not a closed season"),
        ([["closed_months"], [7.8]], "not a closed season"),
        ([["closed_months", "frist_age"], ["7", 9]], "Did you mean 'first_age'"),
        ([["first_age"], [350]], "not one of the ages"),
        ([["f_multiplier"], [-1]], "negative"),
        ([["7-8", 9]], "Include the header row"),
    ],
)
def test_bad_scenarios(scenarios, expected):
    assert expected in message("GAIN_LOSS", **STOCK, scenarios=scenarios)


def test_gain_table_places_each_rule_and_marks_the_best():
    gains = [["closed_months", "first_age", 2001, "all"], ["7", 8, 1, 5], ["7-8", 8, 2, 6], ["12-1", 8, 9, 3]]
    assert [row[1:] for row in cells("GAIN_TABLE", gains)[2:]] == [
        ["July", "►", 5, 6],
        ["December", "", "", 3],
        ["July", "", 1, 2],
        ["December", "►", "", 9],
    ]


def test_headlines_read_the_mean_and_the_last_cohort():
    stock = [["year", "recruits_thousands", "catch_t"], [2001, 5000, 10], [2002, 2000, 30]]
    points = [["cohort", "status"], [2001, "first"], [2002, "last"], ["mean", "overall"]]
    gains = [["closed_months", 2001, 2002, "all"], ["7", -1, 4, 3], ["8", 1, 1, 1]]
    lines = dict(cells("HEADLINES", stock, points, gains))
    assert (lines["Status, mean of the cohorts"], lines["Status, cohort 2002"]) == ("overall", "last")
    assert (
        lines["Best rule tried"].startswith("close months 7,") and "a loss in 1 of 2" in lines["Its effect"]
    )


def test_no_rules_give_headers_and_still_a_status():
    given = example("catch", "n", "f", "m", "weight", "maturity")
    catch, n, f, m, weight, maturity = given.values()
    none = [["closed_months", "min_weight"]]
    gains = cells("GAIN_LOSS", n, f, m, weight, none)
    assert gains == [["closed_months", "min_weight", 1996, 1997, 1998, 1999, "all"]]
    assert len(cells("GAIN_TABLE", gains)) == 2 and len(cells("PROJECT", n, f, m, weight, none)) == 5
    for output in ("gain", "biomass"):
        assert len(cells("M_SENSITIVITY", catch, 0.25, weight, none, output=output)) == 1
    points = cells("COHORT_REFERENCE_POINTS", n, f, m, weight, maturity)
    assert ["Best rule tried", "No rule is listed"] in cells(
        "HEADLINES", cells("STOCK", catch, n, f, weight), points, gains
    )
