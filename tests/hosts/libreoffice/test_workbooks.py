"""The templates in a real LibreOffice, against `octocalc run`."""

import io
import zipfile

import pytest

from octocalc.methods.assessment.data import senegal
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.catalogue import templates
from tests.hosts.excel.saved_by_excel import linked
from tests.hosts.tables import differences, failure
from tests.support import built, edited, named_cells

CATCH = senegal.catch()
YEAR = [[2006, *row[1:]] for row in CATCH[-12:]]


def disagreements(calc, run):
    """Each named result, and the status line, that LibreOffice does not show as `octocalc run` gave it."""
    expected = run.results | {"Status": named_cells(run.data, "Status")}
    found = {name: differences(calc.read(name), rows) for name, rows in expected.items()}
    assert len(found) > 1
    return {name: cells for name, cells in found.items() if cells}


def run_after(changes):
    return recalculate(edited(built("assessment").data, changes))


@pytest.fixture
def example(calc):
    calc.load(built("assessment").data)
    return calc


@pytest.mark.parametrize("template", templates())
def test_every_example_recalculates_to_the_same_numbers_and_survives_a_save(calc, template):
    run = built(template)
    calc.load(run.data)
    calc.calculate()
    assert not disagreements(calc, run)
    assert "Do not trust" not in calc.menu("refresh")  # so the ordinary formulas agree too
    again = recalculate(calc.saved())
    assert again.failures == run.failures == []
    assert not {name for name, rows in run.results.items() if differences(again.results[name], rows)}


@pytest.mark.parametrize("template", templates())
def test_every_blank_template_says_the_same_in_french(calc, template):
    run = built(template, False, "fr")
    calc.load(run.data)
    calc.calculate()
    assert calc.read("Status") == named_cells(run.data, "Status")


def test_edits_to_m_and_a_scenario_reach_every_result(example):
    changes = {"Settings!C6": [[0.2]], "Scenarios!A7": [["1-2"]]}
    before = example.read("GainLoss")
    for where, rows in changes.items():
        example.write(where, rows)
    run = run_after(changes)
    assert set(disagreements(example, run)) == {
        "Gain_table",
        "Status",
    }  # a new closure adds rows to that table
    assert "choose Refresh" in example.text("Status")
    example.menu("refresh")
    assert not disagreements(example, run)
    assert example.read("GainLoss")[1][0] == "1-2" and differences(example.read("GainLoss")[2:], before[2:])


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_year_is_added_refreshed_saved_and_reopened(example, suffix):
    example.write("Catch!A126", YEAR)
    assert "choose Refresh" in example.text("Status")
    assert example.menu("refresh").startswith("Refreshed.")
    assert not disagreements(example, run_after({"Catch!A126": YEAR}))

    example.load(example.saved(f"saved.{suffix}"), f"reopened.{suffix}")
    example.write("M", [[0.3]])
    run = run_after({"Catch!A126": YEAR, "Settings!C6": 0.3})
    assert not disagreements(example, run)
    assert {"$'Stock by year'.$C$6:$C$16", "$'Stock by month'.$C$6:$C$137"} <= set(example.series())
    assert "$'Stock by year'.$A$6:$A$15" not in example.series()
    assert not differences(recalculate(example.saved()).results["GainLoss"], run.results["GainLoss"])


def test_a_year_is_removed(example):
    example.clear("Catch!A114:L125")
    assert "choose Refresh" in example.text("Status")
    example.menu("refresh")
    assert not disagreements(example, run_after({"Catch!A114": [[None] * 12] * 12}))
    assert example.formula("N at age!A114") == ""


def test_the_blank_template_is_filled_in(calc):
    blank = built("assessment", False).data
    typed = {"Catch!A5": CATCH[:61], "Biology!A5": senegal.ages()}
    calc.load(blank)
    for where, rows in typed.items():
        calc.write(where, [["" if cell is None else cell for cell in row] for row in rows])
    calc.menu("refresh")
    assert not disagreements(calc, recalculate(edited(blank, typed)))


def test_refresh_is_undone_in_one_step(example):
    series = example.series()
    example.write("Catch!A126", YEAR)
    example.menu("refresh")
    example.undo()
    assert example.series() == series and example.address("Catch").endswith("$L$125")
    assert not differences(example.read("N"), built("assessment").results["N"])
    assert "choose Refresh" in example.text("Status")


def test_refresh_overwrites_nothing(example):
    example.write("N at age!C130", [["my note"]])
    example.write("Catch!A126", YEAR)
    assert "C130 is in the way" in example.menu("refresh")
    assert example.text("N at age!C130") == "my note"
    failure(example.read("N"))


def test_refresh_leaves_a_workbook_with_a_protected_sheet_as_it_was(example):
    example.write("Catch!A126", YEAR)
    example.protect("F at age")
    assert example.menu("refresh").endswith("then refresh: F at age")
    assert example.address("N").endswith("$L$125") and example.address("Catch").endswith("$L$125")


def test_a_bad_cell_is_named_in_the_status_line(example):
    example.write("Catch!E9", [["n/a"]])
    assert example.text("Status").startswith("Catch!E9: (1996-04, age 7)")
    failure(example.read("GainLoss"))


def test_a_blank_m_gives_no_result(example):
    example.clear("M")
    assert example.text("Status") == named_cells(run_after({"Settings!C6": None}).data, "Status")[0][0]
    failure(example.read("N"))


def test_an_error_cell_in_the_catch_shows_in_the_status_line(example):
    example.enter("Catch!E9", "=1/0", False)
    assert example.text("Status").startswith("An input holds an error value")
    failure(example.read("GainLoss"))


@pytest.mark.parametrize("kind", ["path", "startup", "unloaded"])
def test_formulas_as_excel_saves_them_are_live_on_opening(calc, kind):
    calc.load(linked(built("assessment").data, kind))
    calc.write("M", [[0.2]])
    assert not disagreements(calc, run_after({"Settings!C6": 0.2}))
    with zipfile.ZipFile(io.BytesIO(calc.saved())) as archive:
        assert b">OCTO_HEADLINES(" in archive.read("xl/worksheets/sheet2.xml")
        assert not [name for name in archive.namelist() if "externalLink" in name]


def test_so_they_are_in_a_read_only_file(calc):
    calc.load(linked(built("assessment").data, "path"), ReadOnly=True)
    assert not disagreements(calc, built("assessment"))
    assert "read-only" in calc.menu("refresh")


def test_an_edit_to_an_unrelated_cell_calls_no_function(example):
    example.calculate()
    example.kill_worker()
    for where in ("Start!H40", "Settings!F30", "N at age!Z2", "Catch!A126"):
        example.write(where, [[1]])
        example.calculate(False)
    assert example.read("N") and not example.workers()
    example.write("M", [[0.2]])
    assert example.read("N") and example.workers()
