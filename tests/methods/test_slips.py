"""Ordinary slips that would otherwise give a plausible number."""

from octocalc.methods.assessment.data import senegal
from octocalc.methods.assessment.inputs.case import example
from octocalc.methods.production.data import shrimp
from octocalc.recalc.recalculate import recalculate
from octocalc.registry import call
from octocalc.sheets.catalogue import new_workbook
from tests.support import built, cells, edited, message, named_cells


def test_a_percentage_typed_as_a_multiplier():
    stock = example("n", "f", "m", "weight")
    assert "write 0.8" in message("GAIN_LOSS", **stock, scenarios=[["f_multiplier"], [20]])
    assert "write 0.8" in message(
        "GAIN_RISK", **example("catch", "m", "weight"), scenarios=[["f_multiplier"], [80]]
    )
    assert "write 0.8" in call("GAIN_LOSS", **stock, scenarios=[["f_multiplier"], [5]]).warnings[0]


def test_values_of_m_left_from_another_species_and_a_column_beside_a_table():
    result = new_workbook("assessment", True, inputs={"M": 0.4, "M_values": [0.1, 0.25, 0.3]})
    assert any("do not surround your M of 0.4" in text for _cell, text in result.warnings)
    blank = built("depletion").data
    assert named_cells(blank, "Status_level") == [[0]]
    assert named_cells(recalculate(edited(blank, {"Season!G5": "M"})).data, "Status_level") == [[1]]


def test_catch_in_tonnes_and_mean_weight_in_grams():
    rows = [["catch", "effort", "mean_weight"], *([10 - i, 5, 500] for i in range(7))]
    assert "same unit" in call("DEPLETION", rows, to_numbers=True).warnings[0]


def test_effort_in_some_years_and_an_index_in_others():
    rows = [[2000 + i, 100, 10 + i, None] if i < 8 else [2000 + i, 100, None, 20 - i] for i in range(16)]
    assert "Use one of the two" in message("PRODUCTION_FIT", [["year", "catch", "effort", "index"], *rows])


def test_a_logbook_with_its_area_left_blank():
    header, *rows = shrimp.logbook(range(1, 3))[:81]
    blank = [header, *([row[0], None, *row[2:]] for row in rows)]
    assert cells("CPUE_INDEX", blank) == cells("CPUE_INDEX", [row[:1] + row[2:] for row in blank])


def test_a_short_index_gives_a_shorter_retrospective():
    catch, ages = senegal.catch(), senegal.ages()
    biomass = [
        [row[0], row[3]]
        for row in cells("STOCK", catch, *(cells(f"VPA_{x}", catch, 0.25) for x in "NF"), ages)[-6:]
    ]
    given = {"weight": ages, "indices": [["year", "cpue"], *biomass]}
    outcome = call("RETROSPECTIVE", catch, 0.25, **given)
    assert outcome.cells[0] == ["year", "base", -1, -2] and any(
        "at most 2" in text for text in outcome.warnings
    )
    assert "fewer peels" in message("RETROSPECTIVE", catch, 0.25, peels=5, **given)
