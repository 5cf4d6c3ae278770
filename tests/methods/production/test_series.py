"""Yearly series as they come, and effort that was worked out from the index."""

import numpy as np
import pytest

from benchmarks import production
from octocalc.registry import call
from tests.methods.production.test_logbooks import case
from tests.support import cells, estimates

YEARS = list(range(2001, 2013))
EFFORT = np.linspace(20, 130, 12)
INDEX = 10 * np.exp(-EFFORT / 100)
CATCH = [["year", "catch"], *map(list, zip(YEARS, EFFORT * INDEX, strict=True))]


def test_our_own_index_of_zero_leaves_a_fit_to_the_other_years():
    data = cells("PRODUCTION_DATA", case("zero_year_catch"), cells("CPUE_INDEX", case("zero_year_logbook")))
    outcome = call("PRODUCTION_FIT", data)
    without = estimates("PRODUCTION_FIT", [row for row in data if row[0] != 2006])
    assert dict(outcome.cells[1:]) == pytest.approx(without) and without["n"] == 9
    assert "index of 0" in outcome.warnings[0] and "2006" in outcome.warnings[0]


@pytest.mark.parametrize("labels", ["year and month", "dates"])
def test_months_are_summed_and_a_year_begun_is_left_out(labels):
    share = np.arange(1, 13) / 78
    rows = [
        [y, m + 1, c * share[m], e / 12]
        for (y, c), e in zip(CATCH[1:], EFFORT, strict=True)
        for m in range(12)
    ]
    rows = [["year", "month", "catch", "effort"], *rows, [2013, 1, 5, 9]]
    if labels == "dates":
        rows = [["date", *rows[0][2:]], *([f"{y}-{m:02d}-01", *rest] for y, m, *rest in rows[1:])]
    outcome = call("PRODUCTION_FIT", rows)
    assert [dict(outcome.cells)[name] for name in ("e_msy", "last_year")] == pytest.approx([100, 2012])
    assert "incomplete: 2013" in outcome.warnings[0] and "summed by year" in outcome.warnings[1]


@pytest.mark.parametrize(
    "index",
    [
        [["Année", *YEARS], ["CPUE", *INDEX]],
        [YEARS, [*INDEX]],
        [[None, *YEARS], ["index", *INDEX]],
        [[*INDEX[::-1]]],
    ],
)
def test_an_index_laid_out_as_a_row(index):
    newest_first = [CATCH[0], *CATCH[:0:-1]]
    assert [row[3] for row in cells("PRODUCTION_DATA", newest_first, index)[1:]] == pytest.approx(EFFORT)


def test_further_indices_are_used_when_asked_for_and_travel_through_the_data_table():
    rows = [["year", "catch", "effort", "Survey biomass", "survey_cv"]]
    rows += [[*row, e, 3 * u, 0.2] for row, e, u in zip(CATCH[1:], EFFORT, INDEX, strict=True)]
    assert "Survey biomass: not used" in call("PRODUCTION_DATA", rows).warnings[0]
    data = cells("PRODUCTION_DATA", rows, indices="all", lang="fr")
    fit = estimates("PRODUCTION_FIT", data, "dynamic_fox", start_biomass=0.8, indices="all")
    assert (fit["indices"], fit["q_2"]) == pytest.approx((2, 3 * fit["q"]))


@pytest.mark.parametrize("fishing", [0.5, 1.8])
def test_a_noisy_index_no_longer_draws_the_effort_at_msy_toward_the_mean_effort(fishing):
    naive, ours = (production.study("rising", fishing, cv, 60) for cv in (0, "estimate"))
    assert abs(naive["e_msy"] - 1) > 0.15 and abs(ours["e_msy"] - 1) < 0.1 and ours["held"] > 0.8


def test_effort_that_was_measured_is_left_as_it_is():
    noise = np.random.default_rng(1).lognormal(0, 0.2, 12)
    rows = [
        ["year", "catch", "effort"],
        *([y, c * n, e] for (y, c), n, e in zip(CATCH[1:], noise, EFFORT, strict=True)),
    ]
    data = cells("PRODUCTION_DATA", rows, marked=True, lang="fr")
    assert estimates("PRODUCTION_FIT", data, index_cv="estimate") == pytest.approx(
        estimates("PRODUCTION_FIT", rows)
    )
    derived = cells("PRODUCTION_DATA", CATCH, [[*INDEX * noise]], marked=True)
    assert any("Set index_cv to estimate" in text for text in call("PRODUCTION_FIT", derived).warnings)
