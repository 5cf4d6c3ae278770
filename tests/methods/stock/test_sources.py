"""Either start gives the assessment its catch: a table at age as typed, or landings and grades."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from octocalc.methods.assessment.data import senegal
from octocalc.methods.landings.data import simulated_landings as simulated
from octocalc.methods.stock.data.examples import two_fleets
from octocalc.registry import call
from octocalc.tables.grid import Grid, Origin
from tests.support import cells, message

CATCH, AGES, FLEETS = senegal.catch()[:37], senegal.ages(), two_fleets()
TONNES = np.array([row[2:] for row in CATCH[1:]]) @ [row[1] for row in AGES[1:]] / 1e6
GROWTH = {
    "data": FLEETS.tagging,
    "anchor_age": simulated.ANCHOR_AGE,
    "anchor_weight": simulated.ANCHOR_WEIGHT,
}
RAISING = {name: getattr(FLEETS, name) for name in ("landings", "samples", "weighings")}
RAISING |= {"landed_as": "whole", "whole_ratio": simulated.WHOLE_RATIO}


def on(sheet, rows):
    return Grid.of(rows, origin=Origin(sheet, 4, 0))


def test_a_typed_catch_keeps_its_title_and_its_unit():
    thousands = [
        ["Catch (thousands)"],
        CATCH[0],
        *([*row[:2], *np.divide(row[2:], 1e3)] for row in CATCH[1:]),
    ]
    tonnes = [[row[1] for row in cells("CATCH_USED", AGES, one, "check")[1:]] for one in (CATCH, thousands)]
    assert_allclose(tonnes[0], TONNES.reshape(3, 12).sum(axis=1))
    assert_allclose(*tonnes)


def test_a_fault_is_named_where_it_was_typed():
    negative = [*CATCH[:2], [*CATCH[2][:3], -1, *CATCH[2][4:]], *CATCH[3:]]
    assert "Catch!D7" in message("CATCH_USED", AGES, on("Catch", negative))
    for column, wrong in ((1, "heavy"), (2, 7)):
        ages = [list(row) for row in AGES]
        ages[2][column] = wrong
        assert f"Biology!{'ABC'[column]}7" in message("AGES_USED", on("Biology", ages), CATCH)


@pytest.mark.parametrize(
    "given, said",
    [
        ({}, "no catch yet"),
        ({"catch": CATCH, **RAISING}, "Both Catch and Samples"),
        ({"landings": FLEETS.landings, "samples": FLEETS.samples[:1]}, "without samples"),
        ({**RAISING, "count_unit": "thousands"}, "single animals"),
        ({**RAISING, "weight_unit": "kg"}, "Choose g"),
    ],
)
def test_a_start_that_is_not_clear_is_refused(given, said):
    assert said in message("CATCH_USED", AGES, **given)


def test_ages_need_weights_or_growth():
    assert "growth data" in message("AGES_USED", FLEETS.ages, landings=FLEETS.landings)
    assert "Choose g" in message("AGES_USED", FLEETS.ages, CATCH, weight_unit="kg", **GROWTH)


def test_a_growth_curve_fills_only_blank_weights_and_keeps_those_in_the_catch():
    ages = [["age", "weight", "catch_weight (kg)"], [5, None, 0.09], [6, 125, 0.13]]
    found = cells("AGES_USED", ages, CATCH, a=0.0135, anchor_age=152, anchor_weight=80)
    assert [row[2] for row in found[1:]] == [pytest.approx(80, rel=0.02), 125]
    assert [row[-1] for row in found] == ["catch_weight", pytest.approx(90), pytest.approx(130)]


def test_tables_with_no_fleet_may_be_pasted_over_the_templates_wider_headers():
    tables = {
        name: [[*row[:2], *row[3:]] for row in RAISING[name][:25] if row[2] != "industrial"]
        for name in ("landings", "samples")
    }
    pasted = {name: [[*rows[0], RAISING[name][0][-1]], *rows[1:]] for name, rows in tables.items()}
    ages = cells("AGES_USED", FLEETS.ages, landings=pasted["landings"], **GROWTH)
    assert cells("CATCH_USED", ages, method="slicing", **pasted) == cells(
        "CATCH_USED", ages, method="slicing", **tables
    )


def test_landings_beside_a_typed_catch_check_it():
    for share, warned in ((0.5, False), (0.6, True)):
        rows = (
            [*row[:2], fleet, t * share] for row, t in zip(CATCH[1:], TONNES, strict=True) for fleet in "AB"
        )
        found = call("CATCH_USED", AGES, CATCH, "check", landings=[FLEETS.landings[0], *rows])
        assert found.error is None and bool(found.warnings) == warned


def test_from_landings_each_fleets_gain_is_near_the_simulated_truth(monkeypatch):
    """The truth is the same fishery simulated again under the rule. Only the landings and samples are used."""
    ages = cells("AGES_USED", FLEETS.ages, landings=FLEETS.landings, **GROWTH)
    catch = cells("CATCH_USED", ages, **RAISING)
    assert "gutted weight" in cells("CATCH_USED", ages, show="source", **RAISING)[0][0]
    rule = [["fleet", "first_age"], ["artisanal", 9]]
    found = cells("GAIN_BY_FLEET", catch, simulated.M, ages, rule, years="2020-2022", plus_group="none")

    def landed():
        weights = [row[2] for row in simulated.simulate().true_ages[1:]]
        by_fleet = (simulated._catch(np.random.RandomState(1), 4)[0][12:] @ weights).sum(axis=0)
        return np.append(by_fleet, by_fleet.sum())

    before = landed()
    monkeypatch.setattr(
        simulated, "_SELECTIVITY", simulated._SELECTIVITY * [simulated.AGES >= 9, [True] * 10]
    )
    truth = 100 * (landed() / before - 1)
    assert_allclose([row[4] for row in found[1:]], truth, atol=2)
