import io

import numpy as np
import openpyxl
import pytest

from octocalc.methods.assessment.data import senegal
from octocalc.methods.landings.data.simulated_landings import misplaced_percent, simulate
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.catalogue import new_workbook
from tests.support import built, cells, edited, named_cells


def body(table, labels=2):
    return np.array([row[labels:] for row in table[1:]])


def test_the_example_gives_back_the_simulated_stock_and_says_how_well():
    book, fishery = built("landings"), simulate()
    assert not book.failures
    wrong = [row[1] for row in named_cells(book.data, "Wrong_age")[1:]]
    expected = [
        misplaced_percent(book.results[name], fishery.true_catch) / 100 for name in ("Catch", "Sliced")
    ]
    assert wrong == pytest.approx(expected) and wrong[0] < wrong[1]
    recruits = [1e3 * row[1] for row in book.results["Stock_by_year"][1:]]
    assert recruits == pytest.approx(fishery.true_recruits.reshape(-1, 12).sum(axis=1), rel=0.05)
    assert {row[-1] for row in book.results["Tonnage"][1:]} == {0}


def test_the_summary_says_that_its_tonnes_are_gutted():
    summary = openpyxl.load_workbook(io.BytesIO(built("landings").data), data_only=True, read_only=True)[
        "Summary"
    ]
    assert "gutted" in summary["A4"].value


def test_one_edit_to_the_landings_reaches_the_gain_table():
    before = built("landings")
    assert named_cells(before.data, "Landings")[37][:2] == [2020, 7]
    after = recalculate(edited(before.data, {"Landings!D42": 2000}))
    assert not after.failures
    changed = ~np.isclose(body(after.results["Catch"]), body(before.results["Catch"]), rtol=0.2)
    assert np.flatnonzero(changed.any(axis=1)).tolist() == [18]
    n, f = (cells(name, after.results["Catch"], 0.25, plus_group="label") for name in ("VPA_N", "VPA_F"))
    gains = cells("GAIN_LOSS", n, f, 0.25, after.results["Ages"], senegal.scenarios())
    assert (body(named_cells(after.data, "GainLoss"), 4) == body(gains, 4)).all()
    assert np.abs(body(gains, 4) - body(before.results["GainLoss"], 4)).max() > 1
    assert named_cells(after.data, "Gain_table") != named_cells(before.data, "Gain_table")


def test_the_blank_template_asks_for_landings_and_assumes_no_invented_value():
    data = built("landings", False).data
    assert "Landings!A5" in named_cells(data, "Status")[0][0]
    assert [named_cells(data, name) for name in ("Whole_ratio", "Anchor_age")] == [[["auto"]]] * 2


def test_the_french_blank_takes_a_quarterly_shrimp_fishery_with_no_formula_edited():
    random = np.random.default_rng(1)
    quarters = [[2010 + t // 4, t % 4 + 1] for t in range(44)]
    landings = [["année", "trimestre", "tonnes", None], *(q + [random.uniform(80, 120)] for q in quarters)]
    samples = [["année", "trimestre", "P", "M", "G", *[None] * 8]]
    samples += [q + random.uniform([1, 3, 2], [2, 4, 3]).tolist() for q in quarters]
    grades = [["P", 2, 12], ["M", 12, 30], ["G", 30, 55], *[[None] * 3] * 7]
    settings = {
        "Class_width": 1,
        "Landed_as": "éviscéré",
        "Growth_model": "von_bertalanffy",
        "Time_unit": "mois",
    }
    settings |= {
        "Growth_w_inf": 60,
        "Growth_k": 0.17,
        "Growth_t0": -0.5,
        "M": 0.5,
        "F_oldest": 0.6,  # these catches come from no stock, so the rules for the terminal F have no answer
        "F_last": 0.6,
        "Ageing_method": "découpage",
    }
    typed = {"Débarquements!A5": landings, "Échantillons!A5": samples, "Catégories!A6": grades}
    typed["Biologie!A6"] = [[age, int(age > 2)] for age in (1, 2, 3, 4)] + [["5+", 1]]
    typed["Scénarios!A9"] = [["7-9", 10]]
    result = recalculate(edited(new_workbook("landings", lang="fr", inputs=settings).data, typed))
    assert not result.failures
    assert result.results["Ages"][2][2] == pytest.approx(60 * (1 - np.exp(-0.17 * 6.5)) ** 3)
    assert result.results["Catch"][0] == ["année", "trimestre", 1, 2, 3, 4, "5+"]
    assert len(result.results["N"]) == 45 and named_cells(result.data, "Status_level")[0][0] < 2
