"""Editing a template in a real LibreOffice, against `octocalc run`. check_templates.py opens them all."""

import io
import zipfile
from dataclasses import replace
from functools import cache

import pytest

from octocalc.methods.assessment.data import senegal
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.catalogue import new_workbook
from octocalc.tables.references import Area
from tests.hosts.excel.saved_by_excel import linked
from tests.hosts.tables import area_of, differences, failure
from tests.recalc.test_forms import as_excel_saves
from tests.support import built, edited, named_cells

CATCH, YEAR = senegal.catch()[:49], senegal.catch()[49:61]


@cache
def assessment():
    return new_workbook("assessment", True, inputs={"Catch": CATCH, "Corrections": senegal.corrections()[:1]})


def cell(name, down=0, right=0, book=assessment):
    """The address of a name's first cell, or of one near it."""
    area = area_of(book().data, name)
    return str(replace(area, top=area.top + down, left=area.left + right).sized(1, 1))


def disagreements(calc, run):
    """Each named result, and the status line, that LibreOffice does not show as `octocalc run` gave it."""
    expected = run.results | {"Status": named_cells(run.data, "Status")}
    found = {name: differences(calc.read(name), rows) for name, rows in expected.items()}
    assert len(found) > 1
    return {name: cells for name, cells in found.items() if cells}


def plotted(text):
    """A chart's range, from Calc's spelling."""
    return Area.parse(text.removeprefix("$").replace(".$", "!$", 1))


def run_after(changes):
    return recalculate(edited(assessment().data, changes))


@pytest.fixture
def example(calc):
    calc.load(assessment().data)
    return calc


def test_edits_to_m_and_a_scenario_reach_every_result(example):
    changes = {cell("M"): [[0.2]], cell("Scenarios", 2): [["1-2"]]}
    before = example.read("GainLoss")
    for where, rows in changes.items():
        example.write(where, rows)
    run = run_after(changes)
    for name in disagreements(
        example, run
    ):  # a new closure adds rows, which are there before a name has them
        rows = run.results[name]
        grown = area_of(assessment().data, name).sized(len(rows), len(rows[0]))
        assert not differences(example.read(str(grown)), rows), name
    example.menu("refresh")
    assert not disagreements(example, run)
    assert example.read("GainLoss")[2][0] == "1-2" and differences(example.read("GainLoss")[3:], before[3:])


@pytest.mark.long
def test_a_year_is_added_refreshed_saved_and_reopened(example):
    def plotted_lengths():
        return sorted(area.height for area in map(plotted, example.series()) if area)

    added = {cell("Catch", len(CATCH)): YEAR}
    before = plotted_lengths()
    example.write(*added, YEAR)
    assert "choose Refresh" in example.text("Status")
    assert example.menu("refresh").startswith("Refreshed.")
    assert not disagreements(example, run_after(added))

    run = run_after(added | {cell("M"): 0.3})
    for suffix, data in {suffix: example.saved(f"saved.{suffix}") for suffix in ("xlsx", "ods")}.items():
        example.load(data, f"reopened.{suffix}")
        example.write("M", [[0.3]])
        assert not disagreements(example, run)
        after = plotted_lengths()
        assert (after.count(60), after.count(48)) == (before.count(48), 0) != (0, 0)  # months
        assert after.count(5) > before.count(5) and after.count(4) < before.count(4)  # years
        assert not differences(recalculate(example.saved()).results["GainLoss"], run.results["GainLoss"])


@pytest.mark.long
def test_a_year_is_removed(example):
    removed = {cell("Catch", len(CATCH) - 12): [[None] * len(CATCH[0])] * 12}
    catch = area_of(assessment().data, "Catch")
    example.clear(str(replace(catch, top=catch.bottom - 11)))
    assert "choose Refresh" in example.text("Status")
    example.menu("refresh")
    assert not disagreements(example, run_after(removed))
    assert example.formula(cell("N", len(CATCH) - 12)) == ""


@pytest.mark.long
def test_the_blank_template_is_filled_in(calc):
    def blank():
        return built("assessment", False)

    typed = {cell("Catch", book=blank): CATCH, cell("Ages", book=blank): senegal.ages()}
    calc.load(blank().data)
    for where, rows in typed.items():
        calc.write(where, [["" if value is None else value for value in row] for row in rows])
    calc.menu("refresh")
    assert not disagreements(calc, recalculate(edited(blank().data, typed)))


@pytest.mark.long
def test_refresh_is_undone_in_one_step_and_neither_overwrites_nor_half_changes(example):
    def layout():
        return example.series(), example.address("Catch"), example.address("N")

    before = layout()
    example.write(cell("Catch", len(CATCH)), YEAR)
    example.menu("refresh")
    assert layout() != before
    example.undo()
    assert layout() == before and not differences(example.read("N"), assessment().results["N"])
    assert "choose Refresh" in example.text("Status")

    sheet = area_of(assessment().data, "F_matrix").sheet
    example.protect(sheet)
    assert example.menu("refresh").endswith(f"then refresh: {sheet}") and layout() == before
    example.protect(sheet, False)

    note = cell("N", len(CATCH) + 4, 2)
    example.write(note, [["my note"]])
    assert f"{note.partition('!')[2].replace('$', '')} is in the way" in example.menu("refresh")
    assert example.text(note) == "my note"
    failure(example.read("N"))


def test_a_bad_input_is_named_in_the_status_line_and_gives_no_result(example):
    bad = cell("Catch", 4, 4)
    example.write(bad, [["n/a"]])
    assert example.text("Status").startswith(f"{bad.replace('$', '')}: (1996-04, age 7)")
    failure(example.read("GainLoss"))

    example.enter(bad, "=1/0", False)
    assert example.text("Status").startswith("An input holds an error value")
    failure(example.read("GainLoss"))

    example.write(bad, [[CATCH[4][4]]])
    example.clear("M")
    assert example.text("Status") == named_cells(run_after({cell("M"): None}).data, "Status")[0][0]
    failure(example.read("N"))


def test_an_edit_to_an_unrelated_cell_calls_no_function(example):
    example.calculate()
    example.kill_worker()
    for where in (cell("M", 40, 9), cell("N", 0, 30), cell("Catch", len(CATCH))):
        example.write(where, [[1]])
        example.calculate(False)
    assert example.read("N") and not example.workers()
    example.write("M", [[0.2]])
    assert example.read("N") and example.workers()


@cache
def depletion_with_another_m():
    return recalculate(edited(built("depletion").data, {str(area_of(built("depletion").data, "M")): 0.1}))


@pytest.mark.parametrize("kind", ["path", "startup", "_xludf.", "_xldudf_"])
def test_formulas_as_excel_saves_them_are_live_on_opening(calc, kind):
    data = built("depletion").data
    calc.load(as_excel_saves(data, kind) if kind.startswith("_") else linked(data, kind))
    calc.write("M", [[0.1]])
    assert not disagreements(calc, depletion_with_another_m())
    with zipfile.ZipFile(io.BytesIO(calc.saved())) as archive:
        assert not [name for name in archive.namelist() if "externalLink" in name]
        sheets = b"".join(archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name)
    assert b">OCTO_DEPLETION(" in sheets and b"udf" not in sheets


def test_so_they_are_in_a_read_only_file(calc):
    calc.load(linked(built("depletion").data, "path"), ReadOnly=True)
    assert not disagreements(calc, built("depletion"))
    assert "read-only" in calc.menu("refresh")


def test_arrays_that_excel_collapsed_come_back_with_refresh(calc):
    calc.load(as_excel_saves(built("depletion").data, "_xludf.", collapsed=True))
    calc.write("M", [[0.1]])
    calc.menu("refresh")
    assert not disagreements(calc, depletion_with_another_m())
