import pytest

from octocalc.sheets.catalogue import new_workbook
from tests.methods.production.test_dynamic import fishery
from tests.support import built, named_cells


def test_the_example_gives_back_the_stock_that_it_was_simulated_from():
    fit = dict(named_cells(built("production").data, "Estimates"))
    assert fit["e_msy_lower"] < 6980 < fit["e_msy_upper"] and fit["msy_lower"] < 586 < fit["msy_upper"]
    assert 0.03 < fit["index_cv"] < 0.15  # 48 rows with a CV of 0.5 give 0.07


def test_two_indices_and_a_scenario_in_french():
    (_header, *rows), biomass = fishery()
    series = [["Année", "Zone", "Captures", "Effort", "Indice", "Environnement", "Indice 2"]]
    series += [
        [year, None, catch, None, index, None, 5 * index if year % 2 else None]
        for year, catch, index, _v in rows
    ]
    settings = {"Model": "dynamic schaefer", "Start_biomass": 1, "Years_ahead": 2}
    scenarios = [["Nom", "Année", "Captures"], ["Fermeture", None, 0]]
    book = new_workbook(
        "production", False, "fr", inputs={"Yearly_series": series, "Scenarios": scenarios, **settings}
    ).data
    fit = dict(named_cells(book, "Estimates"))
    assert (fit["indices"], fit["biomasse_sur_b_01"]) == pytest.approx((2, biomass[-2] / 550))
    closed = [row[4] for row in named_cells(book, "Projection") if row[0] == "Fermeture"]
    assert closed == pytest.approx([biomass[-1], biomass[-1] * (1.5 - biomass[-1] / 2000)])
