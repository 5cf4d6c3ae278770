"""The table of hypotheses, what it does to M, the evidence, and the functions that span it."""

import numpy as np
import pytest
from scipy.special import expit

from benchmarks.studies.advice_coverage import AGES, MATURITY, WEIGHT, M, table
from octocalc.methods.advice.inputs.hypotheses import standard_table
from octocalc.methods.advice.model import hypotheses
from octocalc.registry import call
from tests.support import cells, message

CERTAIN = "m=0; catch=0; landings=0; weight=0; f_oldest=0; f_last=0"
# Half the animals have died 1.5 months after they mature at 13 months, with a logistic spread of 0.8 months.
DEATHS = -np.diff(np.log(expit((14.5 - np.arange(5, 16)) / 0.8)))
RIVALS = [["name", "weight", "death_lag"], ["none", 1, None], ["true", 3, 1.5]]


def dying_stock():
    """Catch, effort and numbers of a stock with those deaths. Every age is fished alike, but not in October."""
    random, month = np.random.default_rng(3), np.arange(96) % 12
    effort = (
        (0.6 + 0.4 * np.cos(month * np.pi / 6)) * (month != 9) * np.array([1.6, 0.5, *[1] * 6]).repeat(12)
    )
    z = effort[:, None] + M + DEATHS
    n = np.full(z.shape, 1e6)
    n[:, 0] *= random.lognormal(0, 0.4, 96)
    for t in range(1, 96):
        n[t, 1:] = (n * np.exp(-z))[t - 1, :-1]
    mean = n * (1 - np.exp(-z)) / z
    return table(mean * effort[:, None]), effort, table(mean)


CATCH, EFFORT, NUMBERS = dying_stock()
DATA = {"catch": CATCH, "m": M, "weight": WEIGHT, "maturity": MATURITY, "method": "baranov"}


def column(rows, name):
    return [row[rows[0].index(name)] for row in rows[1:]]


def test_spawning_deaths_follow_the_ogive():
    assert hypotheses.spawning_deaths(MATURITY, 1.5, 1, plus=False) == pytest.approx(DEATHS)
    by_quarter = hypotheses.spawning_deaths(np.array([0, 0, 1.0]), 0, 3, plus=False)
    assert np.exp(-by_quarter[:2].sum()) == pytest.approx(0.5, abs=1e-3)
    pooled = hypotheses.spawning_deaths(MATURITY, 1.5, 1, plus=True)
    assert DEATHS[-1] < pooled[-1] < 1 / 0.8 and pooled[:-1] == pytest.approx(DEATHS[:-1])


def test_the_true_hypothesis_gives_the_true_f_and_all_the_evidence_favours_it():
    rivals = [RIVALS[0], ["none", 3, None], ["true", 1, 1.5]]
    rows = cells("HYPOTHESES", **DATA, hypotheses=rivals, effort=EFFORT, indices=NUMBERS)
    assert column(rows, "share") == [0.75, 0.25]
    wrong, right = column(rows, "f_current")
    assert right == pytest.approx(EFFORT[:84].mean(), rel=1e-4) and wrong > 1.1 * right
    assert all(column(rows, name)[1] > 0.99 for name in ("with_effort", "with_index", "with_closure"))


def test_prior_weights_are_adjusted_by_the_checks_and_the_standard_table_can_be_typed():
    rows = cells("HYPOTHESES", **DATA)
    assert rows == cells("HYPOTHESES", **DATA, hypotheses=standard_table())
    live = [row for row in rows[1:] if row[2]]
    logs = np.log([row[4:7] for row in live])
    logs[:, 2] = np.minimum(logs[:, 2], 0.2)
    misfit = (((logs - [0.25, 0, 0.2]) / [0.25, 0.3, 0.6]) ** 2).sum(axis=1)
    expected = np.array([row[1] for row in live]) * np.exp(-misfit / 2)
    assert [row[2] for row in live] == pytest.approx(expected / expected.sum())


def test_gains_status_and_the_tornado_span_the_hypotheses():
    given, rule = {**DATA, "errors": CERTAIN}, [["first_age"], [11]]
    alone = [{**given, "m": m} for m in (M, M + DEATHS)]
    both = {**given, "hypotheses": RIVALS}
    high, low = (cells("GAIN_RISK", **one, scenarios=rule, by="all", draws=20)[1][2] for one in alone)
    spanned = cells("GAIN_RISK", **both, scenarios=rule, by="all", draws=20)[1][2:5]
    assert spanned == pytest.approx([(high + 3 * low) / 4, low, high], rel=0.01)
    assert cells("TORNADO", **both, scenarios=rule)[1] == [
        "Rival hypotheses",
        "",
        0,
        pytest.approx(high - low, rel=1e-4),
    ]
    for function, row, at in (
        ("KOBE", 2, [2, 5, 6]),
        ("REFERENCE_INTERVALS", 1, [1, 2, 3]),
        ("STOCK_INTERVALS", 2, [10, 11, 12]),
    ):
        wrong, right = (cells(function, **one, draws=20)[row][at[0]] for one in alone)
        assert np.take(cells(function, **both, draws=20)[row], at).astype(float) == pytest.approx(
            [right, right, wrong], rel=0.01
        )


def test_a_hypothesis_with_no_vpa_is_named_and_gives_up_its_weight():
    outcome = call("HYPOTHESES", **DATA, hypotheses=[["name", "m_multiplier"], ["usual", 1], ["absurd", 9]])
    assert column(outcome.cells, "share") == [1, 0] and "no answer under: absurd" in str(outcome.warnings)
    assert "none of the hypotheses" in message(
        "HYPOTHESES", **DATA, hypotheses=[["name", "m_multiplier"], ["absurd", 9]]
    )


def test_an_empty_cell_under_the_last_periods_rule_does_not_stop_the_advice():
    catch = [CATCH[0], *([*row[:2], 0, *row[3:]] for row in CATCH[1:-1]), CATCH[-1]]
    assert "gives no F" in message("VPA_F", catch, M)
    rows = cells("HYPOTHESES", **{**DATA, "catch": catch}, hypotheses=RIVALS)
    assert column(rows, "f_current")[1] == pytest.approx(EFFORT[:84].mean(), rel=0.02)


def test_a_tuned_last_f_moves_with_each_hypothesis():
    """Tuned under no deaths, it is too high; in proportion to the true hypothesis's F, it is less so."""
    wrong = cells("VPA_F", CATCH, M, method="baranov")[-1][2:]
    tuned = [["age", "f_last", "cv"], *([age, f, 0.1] for age, f in zip(AGES, wrong, strict=True))]
    given = {**DATA, "hypotheses": [RIVALS[0], RIVALS[2]], "errors": CERTAIN, "draws": 20, "by": "period"}
    scaled, typed = (cells("STOCK_INTERVALS", **given, f_last=f)[-1][10] for f in (tuned, wrong))
    assert abs(scaled - EFFORT[-1]) < abs(typed - EFFORT[-1])


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"hypotheses": "standart"}, "Did you mean 'standard'"),
        ({"hypotheses": [["name", "lag"], ["a", 1]]}, "'lag' is not known"),
        ({"hypotheses": [["name", "weight"], ["a", 0]]}, "every weight is 0"),
        ({"hypotheses": [["name", "weight"], ["a", -1]]}, "negative"),
        ({"hypotheses": [["name", "weight"], ["a", 1], ["b", None]]}, "row 3"),
        ({"hypotheses": [["prior_weight", "weight"], [1, 1]]}, "not both"),
        ({"hypotheses": [["name", "death_lag"], ["a", "soon"]]}, "soon"),
        ({"hypotheses": [["name", "f_oldest"], ["a", "ages 1-3"]]}, "row 2, column 2"),
        ({"maturity": 0}, "need maturity"),
    ],
)
def test_a_bad_table_is_refused(changes, problem):
    assert problem in message("HYPOTHESES", **DATA | changes)


def test_a_column_of_words_changes_nothing_and_says_so():
    labelled = [[*row, word] for row, word in zip(RIVALS, ("why", "Thiaw", "tank studies"), strict=True)]
    outcome = call("HYPOTHESES", **DATA, hypotheses=labelled)
    assert outcome.cells == cells("HYPOTHESES", **DATA, hypotheses=RIVALS)
    assert "'why' is only a label" in str(outcome.warnings)
