"""Plus groups: by label, changing over the years, and read back from N and F."""

import copy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from octocalc.methods.assessment.data import senegal
from octocalc.registry import call
from octocalc.tables.formats.sources import read_source
from tests.support import cells, message

CASES = Path(__file__).with_name("cases")
TRUE_N = [1000000, 670320, 367879, 165299, 74274, 60605]  # of the simulated steady stock
EXACT = {"method": "baranov", "f_last": [0.1, 0.3, 0.5, 0.5, 0.5, 0.5]}
CATCH, AGES, RULE = senegal.catch(), senegal.ages(), [["closed_months", "first_age"], ["7-8", 9]]
CONVENTIONS = ("none", "terminal", "dynamic")


def numbers(table, labels=1):
    return np.array([row[labels:] for row in table[1:]])


def test_a_plus_label_left_to_the_default_warns_and_label_follows_it():
    catch = read_source(CASES / "plus-label-ignored/catch.csv")
    assert "5+ is marked as a plus group" in call("VPA_N", catch, 0.3).warnings[0]
    assert call("VPA_N", catch, 0.3, plus_group="none").warnings == ()
    by_label = cells("VPA_N", catch, 0.3, "ages 2-3", plus_group="label", **EXACT)
    assert_allclose(numbers(by_label), [TRUE_N] * len(by_label[1:]), rtol=1e-5)
    unmarked = [[*catch.rows[0][:-1], 5], *catch.rows[1:]]
    assert cells("VPA_N", unmarked, 0.3, plus_group="label") == cells("VPA_N", unmarked, 0.3)


@pytest.mark.parametrize("plus_group, f_oldest", [("dynamic", "ages 4-4"), ("terminal", "ages 2-3")])
def test_a_plus_group_that_changes_gives_the_true_stock(plus_group, f_oldest):
    catch = read_source(CASES / "plus-group-changes/blank.csv")
    outcome = call("VPA_N", catch, 0.3, f_oldest, plus_group=plus_group, **EXACT)
    assert_allclose(numbers(outcome.cells), [TRUE_N] * 12, rtol=1e-5)
    assert "starts at age 4 in 2007" in outcome.warnings[0]


@pytest.mark.parametrize("pooled_years", [range(5), range(6, 11), range(9, 16)])
def test_a_younger_plus_group_in_a_stock_that_varies(pooled_years):
    random = np.random.default_rng(4)
    f = random.uniform(0.3, 0.8, (16, 1)) * [0.2, 0.6, 1, 1, 1, 1, 1]
    n = np.tile(1e6 * 0.45 ** np.arange(7) * [1, 1, 1, 1, 1, 1, 1 / 0.55], (16, 1))
    for t in range(1, 16):
        alive = n[t - 1] * np.exp(-f[t - 1] - 0.3)
        n[t] = [1e6 * random.lognormal(0, 0.5), *alive[:-2], alive[-2:].sum()]
    caught = (n * f / (f + 0.3) * (1 - np.exp(-f - 0.3))).tolist()
    rows = [
        [*row[:4], sum(row[4:]), None, None] if t in pooled_years else row for t, row in enumerate(caught)
    ]
    catch = [["year", 0, 1, 2, 3, 4, 5, "6+"], *([2000 + t, *row] for t, row in enumerate(rows))]
    found = numbers(cells("VPA_N", catch, 0.3, None, list(f[-1]), "baranov", "dynamic"))
    known_from = 3 if 0 in pooled_years else 0  # the first years' pool has an unknown age structure
    assert_allclose(found[known_from:], n[known_from:], rtol=0.02)
    assert_allclose(found[:, 0], n[:, 0], rtol=1e-3)


def test_zeros_or_stray_blanks_in_the_oldest_age_are_named():
    zeros = read_source(CASES / "plus-group-changes/zeros.csv")
    warned = call("VPA_N", zeros, 0.3, "ages 4-4", plus_group="dynamic", **EXACT).warnings
    assert any("no catch from 2007 to 2012" in text for text in warned)
    blank = read_source(CASES / "plus-group-changes/blank.csv")
    assert "set plus_group" in message("VPA_N", blank, 0.3)
    stray = copy.deepcopy(zeros.rows)
    stray[3][-1] = None
    assert "blank" in message("VPA_N", stray, 0.3, plus_group="dynamic")


def test_a_last_year_with_a_survey_and_no_catch():
    folder = CASES / "last-year-no-catch"
    given = {"weight": [10, 40, 90, 160, 250, 330], "timing": 0, "plus_group": "dynamic", "method": "baranov"}
    outcome = call(
        "TUNED_F", read_source(folder / "catch.csv"), 0.3, read_source(folder / "index.csv"), **given
    )
    assert_allclose(numbers(outcome.cells)[:, 0], [0.12, 0.4, 0.72, 0.8, 0.8, 0.8], rtol=0.01)
    assert any("not used" in text for text in outcome.warnings)


def vpa(plus_group):
    return [cells(name, CATCH, 0.25, plus_group=plus_group) for name in ("VPA_N", "VPA_F")]


def gain(n, f, **more):
    outcome = call("GAIN_LOSS", n, f, 0.25, AGES, RULE, years="1996-1999", **more)
    return outcome.cells[1][-1], outcome.warnings


@pytest.mark.parametrize("plus_group", CONVENTIONS)
def test_an_edit_in_2005_leaves_the_gain_of_1996_to_1999(plus_group):
    n, f = vpa(plus_group)
    before = gain(n, f, plus_group=plus_group)
    for column in (6, 10, 11):
        edited = copy.deepcopy(f)
        edited[115][column] *= 1.01
        assert gain(n, edited) == (pytest.approx(before[0], rel=1e-12), ())


@pytest.mark.parametrize("plus_group", CONVENTIONS)
def test_jouffres_corrections_made_by_hand(plus_group):
    n, f = vpa(plus_group)
    by_hand = cells("REFERENCE_F", f, senegal.corrections())
    expected = gain(n, f, corrections=senegal.corrections(), plus_group=plus_group)[0]
    # A Lowestoft plus group is scaled to the VPA's by the F that it is given, so four edited rows do touch it.
    assert gain(n, by_hand) == gain(n, by_hand, plus_group=plus_group)
    assert plus_group == "terminal" or gain(n, by_hand)[0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("plus_group", CONVENTIONS)
@pytest.mark.parametrize("digits", [2, 3, 6])
def test_rounded_cells_keep_their_reading(plus_group, digits):
    n, f = (
        [t[0], *([round(x, d) for x in row] for row in t[1:])]
        for t, d in zip(vpa(plus_group), (0, digits), strict=True)
    )
    assert gain(n, f) == gain(n, f, plus_group=plus_group)


def test_a_convention_that_cannot_be_told_or_is_contradicted_is_said():
    n, f = vpa("none")
    rewritten = [f[0], *([*row[:-2], 1.3 * row[-2], row[-1]] for row in f[1:])]
    assert "do not show which plus_group" in gain(n, rewritten)[1][0]
    assert gain(n, rewritten, plus_group="none")[1] == ()
    assert "follow none" in gain(n, f, plus_group="dynamic")[1][0]
