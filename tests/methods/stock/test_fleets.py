"""Two fleets on a simulated stock, whose true yield under any rule comes from simulating it again."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from octocalc.methods.landings.data import simulated_landings
from octocalc.registry import call
from tests.support import cells, message

M, MONTHS = 0.25, 60
WEIGHT, PRICE = np.array([80, 200, 400, 700, 1100, 1600]), np.array([1, 2, 3, 4, 5, 6])
SEASON = 1 + 0.5 * np.cos(np.outer([1, -1], np.arange(MONTHS)) * np.pi / 6 + [[0], [2]])
F = SEASON[:, :, None] * np.array([[0.1, 0.2, 0.2, 0.15, 0.1, 0.1], [0, 0.02, 0.1, 0.2, 0.25, 0.25]])[:, None]
RECRUITS = 1e6 * np.random.default_rng(2).lognormal(0, 0.5, MONTHS)
NAMES, SUMMER = ("Canoes", "Trawlers"), np.isin(np.arange(MONTHS) % 12 + 1, (7, 8))


def simulate(f, landed=1):
    """Numbers landed by (fleet, month, age), with each month fished in 2,000 small steps."""
    n, catch = 1e6 * 0.6 ** np.arange(6), np.zeros(f.shape)
    for t in range(MONTHS):
        n = np.array([RECRUITS[t], *n[:-1]])
        alive = np.exp(-np.outer((np.arange(2000) + 0.5) / 2000, f[:, t].sum(axis=0) + M))
        catch[:, t] = f[:, t] * n * alive.mean(axis=0)
        n = n * np.exp(-f[:, t].sum(axis=0) - M)
    return catch * landed


TRUE = simulate(F)
HEADER = ["fleet", "year", "month", 1, 2, 3, 4, 5, 6]
CATCH = [HEADER, *([NAMES[k], 2001 + t // 12, t % 12 + 1, *TRUE[k, t]] for k, t in np.ndindex(2, MONTHS))]
VPA = {"f_oldest": list(F.sum(axis=0)[:, -1]), "f_last": list(F.sum(axis=0)[-1]), "method": "baranov"}


def gains(rules, catch=CATCH, **more):
    return cells("GAIN_BY_FLEET", catch, M, list(WEIGHT), rules, price=list(PRICE), **VPA, **more)


def columns(table, *names):
    return np.array([[row[table[0].index(name)] for name in names] for row in table[1:]], dtype=float)


def true_gains(catch):
    before, after = (np.stack([x @ WEIGHT, x @ (WEIGHT * PRICE)], axis=-1).sum(axis=1) for x in (TRUE, catch))
    return 100 * (np.vstack([after, after.sum(axis=0)]) / np.vstack([before, before.sum(axis=0)]) - 1)


def test_partial_f_is_each_fleets_true_f():
    f = cells("VPA_F", CATCH, M, **VPA)
    found = cells("PARTIAL_F", CATCH, f, "period")
    assert_allclose(np.array([row[3:] for row in found[1:]]).reshape(F.shape), F, rtol=1e-6)
    yearly = columns(cells("PARTIAL_F", CATCH, f, f_ages="ages 2-4"), *NAMES, "all")
    assert_allclose(yearly[:, :2].T, F[..., 1:4].reshape(2, 5, -1).mean(axis=-1), rtol=1e-6)
    assert_allclose(yearly[:, 2], yearly[:, :2].sum(axis=1))


@pytest.mark.parametrize(
    "fleet, bound", [("canoes", [0]), ("Trawlers", [1]), (None, [0, 1]), ("canoes; trawlers", [0, 1])]
)
def test_a_rule_on_one_fleet_or_all_meets_the_truth_and_sums(fleet, bound):
    f = F.copy()
    f[bound] *= 0.8 * ~SUMMER[:, None] * (np.arange(6) >= 2)
    found = gains([["fleet", "closed_months", "first_age", "f_multiplier"], [fleet, "7-8", 3, 0.8]])
    assert [row[1] for row in found[1:]] == [*NAMES, "all"]
    assert_allclose(
        columns(found, "yield_gain_percent", "value_gain_percent"), true_gains(simulate(f)), atol=1e-4
    )
    amounts = columns(found, "yield_t", "yield_change_t", "value", "value_change")
    assert_allclose(amounts[:2].sum(axis=0), amounts[2])
    assert_allclose(amounts[:2, 0], (TRUE @ WEIGHT).sum(axis=1) / 5e6, rtol=1e-6)


def test_rows_with_one_name_are_one_rule_and_discards_may_die():
    f, landed = F.copy(), np.ones(F.shape)
    f[0, :, :2] *= 0.5
    landed[0, :, :2], f[1, SUMMER] = 0, 0
    rules = [
        ["name", "fleet", "closed_months", "first_age"],
        ["Deal", "Canoes", None, 3],
        ["Deal", "Trawlers", "7-8", None],
    ]
    found = gains(rules, response="undersized_dead=0.5")
    assert [row[0] for row in found[1:]] == ["Deal"] * 3
    assert_allclose(columns(found, "yield_gain_percent"), true_gains(simulate(f, landed))[:, :1], atol=1e-4)


def test_the_total_is_that_of_the_pooled_assessment_with_its_interval():
    rules = [["closed_months", "first_age"], ["7-8", 3]]
    more = {
        "draws": 20,
        "response": "displaced=0.5",
        "hypotheses": [["m_multiplier", "weight"], [1, 2], [1.5, 1]],
    }
    pooled = cells("GAIN_RISK", CATCH, M, list(WEIGHT), rules, by="all", **VPA, **more)
    found = columns(gains(rules, **more), "yield_gain_percent", "yield_low", "yield_high")
    assert_allclose(found[2:], columns(pooled, "gain_percent", "low", "high"), atol=1e-6)


def test_a_row_that_has_only_a_name_or_a_fleet_yet_is_no_rule():
    header, rule = ["name", "fleet", "closed_months"], [None, "Canoes", "7"]
    assert gains([header, ["Soon", None, None], [None, "Trawlers", None], rule]) == gains([header, rule])
    assert len(gains([header, ["Soon", None, None]])) == 1


def test_fleets_as_people_lay_them_out():
    rules, rows = [["fleet", "closed_months"], ["Canoes", "7"]], CATCH[1:]
    mixed = [["Captures par flottille"], ["Année", "Mois", "Flottille", *HEADER[3:]]]
    for t, (one, other) in enumerate(zip(rows[:MONTHS], rows[MONTHS:], strict=True)):
        mixed += [[None if t % 12 else one[1], one[2], one[0], *one[3:]], [None, None, other[0], *other[3:]]]
        mixed += [[None, None, "Total", *np.add(one[3:], other[3:])]]
    assert gains(rules, mixed) == gains(rules)
    summed = [
        ["Ensemble du pays", *one[1:3], *np.add(one[3:], other[3:])]
        for one, other in zip(rows[:MONTHS], rows[MONTHS:], strict=True)
    ]
    assert cells("VPA_N", CATCH + summed, M, **VPA) == cells("VPA_N", CATCH, M, **VPA)
    assert "differ in their periods" in message("VPA_N", CATCH[:-1], M)
    assert "Did you mean 'Canoes'" in message(
        "GAIN_BY_FLEET", CATCH, M, 100, [rules[0], ["Canos", "7"]], **VPA
    )
    assert "row 5, column 4" in message(
        "VPA_N", [*CATCH[:4], [*CATCH[4][:3], -1, *CATCH[4][4:]], *CATCH[5:]], M
    )


def test_landings_by_fleet_keep_their_fleets_to_the_catch_at_age():
    fishery = simulated_landings.simulate(years=1)
    given = fishery.landings, fishery.samples, fishery.grades, fishery.weighings
    apart, together = (
        cells(
            "CATCH_AT_AGE", call("CATCH_AT_WEIGHT", *given, by_fleet=flag).cells, fishery.true_ages, "slicing"
        )
        for flag in (True, False)
    )
    assert [row[0] for row in apart[::12]] == ["fleet", "artisanal", "industrial"]
    numbers = np.array([row[3:] for row in apart[1:]]).reshape(2, 12, -1)
    assert_allclose(numbers.sum(axis=0), [row[2:] for row in together[1:]])
    young = numbers[..., :2].sum(axis=(1, 2)) / numbers.sum(axis=(1, 2))
    assert young[0] > 1.5 * young[1]  # the simulated canoes select the youngest ages 3 to 7 times as much
