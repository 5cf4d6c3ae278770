"""A closure already in force, on a simulated stock whose F is the same in every open month."""

import numpy as np
import pytest

from octocalc.registry import call
from tests.support import cells

WEIGHT, PATTERN = [50, 150, 300, 500, 750, 1000], np.array([0.05, 0.2, 0.4, 0.4, 0.4, 0.4])
RULES = [["closed_months", "f_multiplier"], ["9-10", 1], [None, 1], ["8-10", 1]]


def simulate(closed):
    """N, F and catch of six years, which start from the same stock whatever is closed."""
    n, f = np.zeros((72, 6)), np.array([PATTERN * (t % 12 + 1 not in closed) for t in range(72)])
    n[0] = 1e6 * 0.6 ** np.arange(6)
    for t in range(1, 72):
        n[t] = [1e6, *(n[t - 1] * np.exp(-f[t - 1] - 0.25))[:-1]]
    return n, f, n * f / (f + 0.25) * (1 - np.exp(-f - 0.25))


def table(values):
    rows = ([2001 + t // 12, t % 12 + 1, *row] for t, row in enumerate(values))
    return [["year", "month", 1, 2, 3, 4, 5, 6], *rows]


N, F, CATCH = map(table, simulate((9, 10)))


def test_the_closure_is_named_and_kept():
    outcome = call("GAIN_LOSS", N, F, 0.25, WEIGHT, RULES)
    assert "September and October: no catch in any year" in outcome.warnings[0]
    assert [row[-1] for row in outcome.cells[1:3]] == [0, 0]
    assert call("GAIN_LOSS", N, F, 0.25, WEIGHT, RULES, in_force="keep").warnings == ()


def test_reopening_is_an_extrapolation_that_meets_the_truth():
    outcome = call("GAIN_LOSS", N, F, 0.25, WEIGHT, RULES, in_force="reopen")
    today, opened, longer = ((simulate(closed)[2] * WEIGHT).sum() for closed in ((9, 10), (), (8, 9, 10)))
    assert [row[-1] for row in outcome.cells[1:]] == pytest.approx(
        [0, 100 * (opened / today - 1), 100 * (longer / today - 1)]
    )
    assert outcome.warnings[0].startswith("Extrapolation")


def test_headlines_word_the_rule_as_a_change_and_name_what_they_rest_on():
    mature = [0, 0, 0, 0, 1, 1]
    found = cells(
        "HEADLINES",
        cells("STOCK", CATCH, N, F, WEIGHT, mature),
        cells("COHORT_REFERENCE_POINTS", N, F, 0.25, WEIGHT, mature),
        cells("GAIN_LOSS", N, F, 0.25, WEIGHT, [RULES[0], RULES[3]]),
        catch=CATCH,
        m=0.25,
    )
    lines = dict(found)
    assert "also close August" in lines["Best rule tried"]
    assert "September and October closed" in lines["Baseline"] and "M of 0.25 a month" in lines["Rests on"]


def test_catch_weights_and_spawning_time_against_closed_forms():
    n, f, catch = simulate((9, 10))
    landed, mature = np.array(WEIGHT) * [1.6, 1.3, 1.1, 1, 1, 1], [0, 0, 0, 0.5, 1, 1]
    spawning = (n * WEIGHT * mature * np.exp(-0.3 * f - 0.6 * 0.25)).sum(axis=1) / 1e6
    more = {"catch_weight": list(landed), "f_before": 0.3, "m_before": 0.6, "maturity": mature}
    history = np.array([row[1:] for row in cells("STOCK", CATCH, N, F, WEIGHT, m=0.25, **more)[1:]])
    projected = np.array([[row[2], *row[4:]] for row in cells("PROJECT", N, F, 0.25, WEIGHT, **more)[1:]])
    by_year = (
        (catch @ landed).reshape(6, 12).sum(1) / 1e6,
        (n @ WEIGHT).reshape(6, 12).mean(1) / 1e6,
        spawning.reshape(6, 12).mean(1),
    )
    np.testing.assert_allclose(history[:, 1:4], np.transpose(by_year))
    np.testing.assert_allclose(projected, np.transpose(by_year))
    curve = cells("PER_RECRUIT", list(PATTERN), 0.25, WEIGHT, multipliers=1, catch_weight=list(landed))
    assert curve[1][1] == pytest.approx(simulate(())[2][-1] @ landed / 1e6)
    gain = cells("GAIN_LOSS", N, F, 0.25, WEIGHT, RULES, catch_weight=list(landed))[3][-1]
    assert gain == pytest.approx(
        100 * ((simulate((8, 9, 10))[2] @ landed).sum() / (catch @ landed).sum() - 1)
    )
