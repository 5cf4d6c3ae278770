import numpy as np
import pytest

from octocalc.methods.datasets import load
from octocalc.recalc.recalculate import recalculate
from tests.support import built, edited


def r2(results, index):
    return np.corrcoef([row[1] for row in results["Stock_by_year"][1:]], index)[0, 1] ** 2


def test_the_example_correlates_its_own_recruits_with_thiaws_table_2():
    results = built("assessment").results
    indices = np.array(load("thiaw2011_table2_environment")[1:]).T[1:]
    assert [row[3] for row in results["Correlations"][1:]] == pytest.approx([r2(results, x) for x in indices])


def test_a_monthly_series_and_a_season_can_be_typed_over_it():
    values = np.random.default_rng(1).uniform(1, 7, (10, 12))
    series = [["year", "month", "cui", *[None] * 5]]
    series += [[1996 + y, m + 1, values[y, m], *[None] * 5] for y, m in np.ndindex(10, 12)]
    typed = {"Environment!F6": series, "Environment!A7": [["cui", "Feb-Apr"]]}
    result = recalculate(edited(built("assessment").data, typed))
    assert not result.failures
    ((name, _lag, _r, found, *_rest),) = result.results["Correlations"][1:]
    assert name == "cui Feb-Apr" and found == pytest.approx(r2(result.results, values[:, 1:4].mean(axis=1)))
