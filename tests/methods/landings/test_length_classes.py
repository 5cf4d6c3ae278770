"""Catch at age from length classes."""

import numpy as np
import pytest
from scipy import stats

from octocalc.registry import call
from tests.support import cells, message

CURVE = [["l_inf", 40], ["k", 0.4], ["t0", -0.2]]
MEANS = 40 * (1 - np.exp(-0.4 * (np.arange(1, 5) + 0.2)))
TRUE = np.array([[500.0, 300, 120, 60], [200, 450, 150, 40]])
LIMITS = np.arange(8, 44.0)
COUNTS = TRUE @ np.diff(stats.norm(MEANS, 0.07 * MEANS).cdf(np.append(LIMITS, np.inf)[:, None]), axis=0).T
ACROSS = [["year", *LIMITS], [2023, *COUNTS[0]], [2024, *COUNTS[1]]]
DOWN = [["length_cm", 2023, 2024], *np.column_stack([LIMITS, *COUNTS]).tolist()]


def ages(**more):
    return cells("AGE_LIMITS", CURVE, "1-4", "year", **more)


def test_the_ages_lengths_and_weights_follow_the_curve():
    header, *rows = ages(a=0.01)
    assert header == ["age", "min_length", "length", "weight"]
    assert rows[0][1] == pytest.approx(40 * (1 - np.exp(-0.4 * 0.7)))
    assert pytest.approx(np.array([MEANS, 0.01 * MEANS**3])) == np.array(rows)[:, 2:].T
    assert cells("AGE_LIMITS", CURVE, "1-4", catch_at_weight=DOWN) == ages()


def test_elefans_result_gives_monthly_ages():
    outcome = call("AGE_LIMITS", cells("ELEFAN", l_inf=20, k=1.2), "6-9")
    assert outcome.cells[1][2] == pytest.approx(20 * (1 - np.exp(-0.6))) and "no t0" in outcome.warnings[0]


@pytest.mark.parametrize("catch", [ACROSS, DOWN])
@pytest.mark.parametrize("lang", ["en", "fr"])
def test_decomposition_gives_back_the_ages_and_slicing_comes_near(catch, lang):
    table = ages(a=0.01, lang=lang)
    assert np.array(cells("CATCH_AT_AGE", catch, table)[1:])[:, 1:] == pytest.approx(TRUE, rel=2e-3)
    sliced = np.array(cells("CATCH_AT_AGE", catch, table, "slicing")[1:])[:, 1:]
    assert sliced.sum(axis=1) == pytest.approx(TRUE.sum(axis=1)) and np.abs(sliced - TRUE).max() < 30


def test_a_table_with_both_sizes_says_which_it_took():
    both = [["age", "length", "weight"], *zip(range(1, 5), MEANS, 0.9 * MEANS, strict=True)]
    assert "read as weights" in call("POLYMODAL", ACROSS, both).warnings[0]
    assert cells("POLYMODAL", ACROSS, both, classes="length") == cells("POLYMODAL", ACROSS, ages())
    assert cells("POLYMODAL_CURVES", DOWN, both)[0][0] == "length"
    assert "numbers" in message("POLYMODAL_CURVES", DOWN, both, show="tonnes")


@pytest.mark.parametrize("scale", [0.1, 10])
@pytest.mark.parametrize("function", ["SLICE", "POLYMODAL"])
def test_millimetres_against_centimetres_are_refused(function, scale):
    assert "same unit" in message(function, [["year", *(scale * LIMITS)], *ACROSS[1:]], ages())


def test_stated_units_are_converted_or_passed_on():
    in_mm = [
        ["Catch in thousands"],
        ["length (mm)", 2023, 2024],
        *([10 * row[0], *row[1:]] for row in DOWN[1:]),
    ]
    outcome = call("POLYMODAL", in_mm, [["age", "length_cm"], *zip(range(1, 5), MEANS, strict=True)])
    assert np.array(outcome.cells[1:])[:, 1:] == pytest.approx(TRUE, rel=2e-3)
    assert "in thousands" in outcome.warnings[0]
