import io

import openpyxl
import pytest

from octocalc.messages import translate
from octocalc.methods.datasets import records
from octocalc.methods.fleet.data import northwest_africa
from octocalc.methods.fleet.inputs import case as fleet_case
from octocalc.recalc.recalculate import recalculate
from tests.methods.fleet.cases import by_hand, by_name, invented
from tests.support import built, edited, named_cells


def status(changes):
    return named_cells(recalculate(edited(built("fleet").data, changes)).data, "Status")[0][0]


def test_the_name_sensitivity_holds_table_4_for_the_first_year_of_m_1_25():
    data = built("fleet").data
    header, *rows = named_cells(data, "Sensitivity")
    assert header == ["parameter", "octopus", "cuttlefish", "squid"]
    for row, paper in zip(rows, records("grant1981_table4_sensitivity"), strict=True):
        assert row[0] == paper["parameter"]
        if row[0] != "catchability":
            assert row[1:] == pytest.approx([paper[f"{name}_m1.25"] for name in header[1:]], abs=8)
    assert named_cells(data, "Status") == [["All checks pass."]]


def test_each_input_cell_of_the_example_says_where_it_comes_from():
    book = openpyxl.load_workbook(io.BytesIO(built("fleet").data))
    for name in ("Species", "Fleet", "Prices", "Seasons", "Starting stock", "Policies"):
        rows = book[name].iter_rows(min_row=6, min_col=3 if name == "Seasons" else 1)
        said = [
            cell.comment.text.split()[2]
            for row in rows
            for cell in row
            if isinstance(cell.value, int | float)
        ]
        assert said and set(said) <= {"printed.", "calibrated.", "assumed."}


def test_the_version_setting_reaches_the_results():
    results = recalculate(edited(built("fleet").data, {"Settings!C6": "M = 2.0"})).results
    assert [row[:1] + row[2:] for row in results["By_version"] if row[1] == "M = 2.0"] == results[
        "Policy_summary"
    ][1:]
    assert by_name(results["Sensitivity"])["m"]["octopus"] == pytest.approx(-58, abs=8)


@pytest.mark.parametrize(("species", "classes", "lang"), [(1, 1, "fr"), (14, 12, "en")])
def test_the_blank_template_takes_other_numbers_of_species_and_classes(species, classes, lang):
    case = invented(species, classes)
    tabs = {
        "species": "Species",
        "fleet": "Fleet",
        "prices": "Prices",
        "initial": "Starting stock",
        "policies": "Policies",
    }
    french = {"Species": "Espèces", "Fleet": "Flottille", "Prices": "Prix", "Starting stock": "Stock initial"}
    french |= {"Policies": "Mesures", "Seasons": "Saisons"}
    tab = french.get if lang == "fr" else str
    typed = {f"'{tab(name)}'!A6": case[argument][1:] for argument, name in tabs.items()}
    typed[f"{tab('Seasons')}!B5"] = [row[1:] for row in case["seasons"]]
    result = recalculate(edited(built("fleet", False, lang).data, typed))
    assert not result.failures and named_cells(result.data, "Status_level") == [[0]]
    assert named_cells(result.data, "Policy_summary")[1][1] == pytest.approx(by_hand(case)[:, 4].sum())
    assert named_cells(result.data, "Sensitivity")[0][1:] == [row[0] for row in case["species"][1:]]
    assert len(named_cells(result.data, "Economics")) == 1 + 3 * (classes + 1)


def test_species_and_fleet_alone_are_enough():
    case = invented()
    typed = {"Species!A6": case["species"][1:], "Fleet!A6": [row[:3] for row in case["fleet"][1:]]}
    result = recalculate(edited(built("fleet", False).data, typed))
    assert not result.failures and len(result.results["Policy_summary"]) == 2


def test_the_blank_template_says_what_is_missing():
    data = built("fleet", False).data
    assert named_cells(data, "Status")[0][0].startswith("species (Species!A5): the table has no rows")
    assert not any(any(row) for name in ("Species", "Fleet", "Prices") for row in named_cells(data, name)[1:])


def test_the_french_example_has_the_same_numbers():
    english, french = (built("fleet", True, lang).results["Sensitivity"] for lang in ("en", "fr"))
    assert french[0][1:] == [translate(name, "fr") for name in northwest_africa.SPECIES] != english[0][1:]
    assert [row[1:] for row in french[1:]] == [row[1:] for row in english[1:]]


@pytest.mark.parametrize(("cell", "value"), [("Fleet!C7", 45), ("Settings!C6", "M = 3"), ("Settings!C17", 1)])
def test_a_bad_cell_is_named_in_the_status_line(cell, value):
    assert cell in status({cell: value})


def test_an_edit_to_an_unrelated_cell_reruns_nothing(monkeypatch):
    data = built("fleet").data
    recalculate(data)
    read, reads = fleet_case.read_fishery, []
    monkeypatch.setattr(fleet_case, "read_fishery", lambda *given: reads.append(1) or read(*given))
    assert not recalculate(edited(data, {"Start!H2": "a remark"})).failures and not reads
    assert not recalculate(edited(data, {"Settings!C19": 987})).failures and len(reads) == 1  # the seed
