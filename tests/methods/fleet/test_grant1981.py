"""The example against Grant, Griffin and Warren (1981). docs/fleet.md says what was fitted."""

import pytest

from benchmarks.calibrate.fleet import calibrate
from octocalc.methods.datasets import records
from octocalc.methods.fleet.data import northwest_africa as example
from octocalc.methods.fleet.data.northwest_africa import POLICIES, SPECIES, VERSIONS, Input, column
from tests.methods.fleet.cases import by_name
from tests.support import cells

each_version = pytest.mark.parametrize("version", VERSIONS)


def result(function, version, labels=1, **more):
    return by_name(cells(function, **example.arguments(), version=version, **more), labels)


def test_the_committed_values_are_those_that_the_script_fits():
    assert calibrate() == pytest.approx(example.calibrated(), rel=5e-3)  # they are kept to 3 or 4 digits


def test_every_number_has_a_source_and_the_calibrated_ones_are_the_scripts():
    tables = example.sourced()
    numbers = [
        cell for name, rows in tables.items() for row in rows[1:] for cell in row[2 * (name == "seasons") :]
    ]
    assert not [cell for cell in numbers if isinstance(cell, int | float)]
    fitted = {cell.value for cell in numbers if isinstance(cell, Input) and cell.source == "calibrated"}
    assert fitted == set(example.calibrated().values())


def test_lengths_at_recruitment_are_the_printed_ones():
    ages = result("FLEET_AGES", "M = 1.25", 2)
    assert [ages[name, 7]["length (cm)"] for name in SPECIES[:2]] == pytest.approx([6.43, 7.64], abs=0.005)


@each_version
def test_table_3_baseline_harvests_are_fitted(version):
    model = result("FLEET_HARVEST", version, 3)
    for name in SPECIES:
        paper = sum(
            tonnes for (species, _size), tonnes in example.harvests(version).items() if species == name
        )
        assert model["baseline", name, "all"]["harvest (t), first year"] == pytest.approx(paper, rel=0.005)


@each_version
def test_table_4_is_within_8_points_but_for_catchability(version):
    model = result("FLEET_SENSITIVITY", version, horizon="first_year")
    for row in records("grant1981_table4_sensitivity"):
        misses = [abs(model[row["parameter"]][name] - row[column(name, version)]) for name in SPECIES]
        assert (max(misses) <= 8) == (row["parameter"] != "catchability"), row["parameter"]


@each_version
def test_table_5_totals_are_predicted_within_4_points(version):
    model = result("FLEET_HARVEST", version, 3)
    totals = [row for row in records("grant1981_table5_policies") if row["size_class"] is None]
    assert len(totals) == 4
    for row in totals:
        for policy in ("closure", "effort"):
            found = model[POLICIES[policy], row["species"], "all"]["change (%), first year"]
            assert found == pytest.approx(row[column(policy, version)], abs=4)


@each_version
def test_both_policies_raise_rent_as_in_table_6(version):
    rents = {name: row["rent, first year"] for name, row in result("FLEET_POLICIES", version).items()}
    assert 0 < rents["baseline"] < 1e7
    assert min(rents[POLICIES["closure"]], rents[POLICIES["effort"]]) > 1e8


@each_version
def test_fewer_vessels_lose_in_the_first_year_and_gain_in_the_long_run(version):
    verdict = result("FLEET_POLICIES", version)[POLICIES["effort"]]["verdict"]
    assert verdict == "Harvest: down in the first year, but UP in the long run. Rent: up."


def test_every_policy_gains_less_with_the_higher_m():
    table = by_name(cells("FLEET_VERSIONS", **example.arguments()), 2)
    for policy, *_rules in example.arguments()["policies"][1:]:
        for head in ("change (%), first year", "change (%), long run"):
            assert table[policy, "M = 2.0"][head] < table[policy, "M = 1.25"][head]


@each_version
def test_figure_5_reversals_are_predicted_within_a_tenth(version):
    model = result("FLEET_REVERSALS", version, 2)
    for (policy, name), printed in example.REVERSALS.items():
        found = model[POLICIES[policy], name]["reverses above, first year"]
        assert found == pytest.approx(printed[list(VERSIONS).index(version)], rel=0.1)
    assert model[POLICIES["effort"], "recruitment"]["reverses above, first year"] == ""
