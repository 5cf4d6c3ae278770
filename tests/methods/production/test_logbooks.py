"""Logbooks as they come: vessels, rare levels, slips, and the user's own headers."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.studies import glm_coverage
from octocalc.registry import call
from octocalc.tables.formats.sources import read_source
from tests.support import cells, message


def case(name):
    return read_source(Path(__file__).with_name("cases") / f"{name}.csv").rows


def numbers(table, *columns):
    return np.array([[row[c] for c in columns] for row in table[1:]], float)


def test_one_trip_by_a_third_gear_changes_neither_the_index_nor_its_cv():
    rows = case("one_row_level")
    outcome = call("CPUE_INDEX", rows, "year + gear")
    without = cells("CPUE_INDEX", [row for row in rows if "net" not in row], "year + gear")
    assert numbers(outcome.cells, 1, 4) == pytest.approx(numbers(without, 1, 4), rel=0.01)
    assert any("gear net" in text and "-19%" in text and "5.3 times" in text for text in outcome.warnings)
    assert (numbers(cells("CPUE_INDEX", rows, "year + gear", keep_rare=True), 4) > 0.4).all()


def test_an_area_typed_two_ways_is_named():
    warnings = call("CPUE_INDEX", case("near_duplicate_area"), "year + area").warnings
    assert any("'North'" in text and "'North.'" in text for text in warnings)


def test_clustered_intervals_hold_the_truth_where_plain_ones_do_not():
    plain, clustered = (
        glm_coverage.coverage((12, 0.3, 0.2, "year + vessel"), c, 20) for c in ("none", "find")
    )
    assert plain < 0.85 and 0.9 <= clustered < 1


def test_with_equal_clusters_the_interval_is_students_on_the_vessels_means():
    from scipy import stats

    random = np.random.default_rng(1)
    logs = random.normal(0, 1, (2, 5, 1)) + random.normal(0, 0.1, (2, 5, 4))
    rows = [
        ["year", "Navire", "cpue"],
        *([2001 + y, f"V{v}", np.exp(x)] for (y, v, _i), x in np.ndenumerate(logs)),
    ]
    index, upper = numbers(cells("CPUE_INDEX", rows, cluster="find"), 1, 3).T
    assert np.log(upper / index) == pytest.approx(
        stats.t.ppf(0.975, 4) * stats.sem(logs.mean(axis=2), axis=1)
    )
    assert any("Set cluster to Navire" in text for text in call("CPUE_INDEX", rows).warnings)
    alone = call("CPUE_INDEX", rows[:25], cluster="navire")
    assert alone.cells[2][2:5] == ["", "", ""] and "2002: every row" in alone.warnings[-1]


@pytest.mark.parametrize("family", ["lognormal", "gamma", "binomial"])
def test_coefficients_and_their_plain_and_clustered_errors_agree_with_statsmodels(family):
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    table = glm_coverage.logbook(np.random.default_rng(2), 30, 0.6, 0.3 * (family == "binomial"))[0]
    year, vessel, cpue = numbers(table, 0, 1, 2).T
    design = np.column_stack([np.ones(len(year)), *(year == y for y in np.unique(year)[1:])])
    errors = {"gamma": families.Gamma(families.links.Log()), "binomial": families.Binomial()}.get(family)
    model = GLM(np.log(cpue) if errors is None else cpue if family == "gamma" else cpue > 0, design, errors)
    plain = model.fit()
    clustered = model.fit(
        cov_type="cluster", cov_kwds={"groups": vessel.astype(int), "use_correction": False}
    )
    for cluster, se in (
        ("none", plain.bse),
        ("vessel", np.maximum(plain.bse, clustered.bse * np.sqrt(30 / 29))),
    ):
        ours = numbers(cells("CPUE_COEFFICIENTS", table, "year", family, cluster=cluster), 2, 3)
        assert ours == pytest.approx(np.column_stack([plain.params, se]), rel=1e-5, abs=1e-9)


def test_the_user_names_the_catch_the_effort_and_the_species():
    random = np.random.default_rng(3)
    trips = [
        [2001 + i % 3, i, 1 + i % 4, float(random.integers(3) * random.integers(5, 90)), 7.0]
        for i in range(60)
    ]
    expected = numbers(
        cells("CPUE_INDEX", [["year", "trip", "effort", "catch"], *(t[:4] for t in trips)]), 1, 4
    )
    wide = [["Année", "Marée", "Casiers", "Poulpe (kg)", "Seiche (kg)"], *trips]
    long = [["Année", "Marée", "Casiers", "Code FAO", "Pesée"]]
    for *trip, octopus, cuttlefish in trips:
        long += [[*trip, "OCC", octopus / 2]] * 2 * (octopus > 0) + [[*trip, "CTC", cuttlefish]]
    by_row = {"data": long, "catch": "Pesée", "species_column": "Code FAO"}
    for given in (
        {"data": wide, "catch": "Poulpe (kg)"},
        {"data": wide, "species": "poulpe"},
        by_row | {"species": "occ"},
    ):
        assert numbers(cells("CPUE_INDEX", **given, effort="casiers"), 1, 4) == pytest.approx(expected)
    assert any("several species" in text for text in call("CPUE_INDEX", **by_row, effort="casiers").warnings)
    assert "OCC" in message("CPUE_INDEX", **by_row, effort="casiers", species="OCT")
    assert "give those as catch and effort" in message("CPUE_INDEX", wide)
