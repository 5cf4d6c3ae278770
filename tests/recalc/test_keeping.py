"""Whose value a formula keeps: the spreadsheet's, or ours."""

import io

import openpyxl
import pytest

from octocalc.recalc.recalculate import recalculate
from tests.recalc.books import VPA, N, grid, sheet, with_cells, workbook
from tests.recalc.corpus import with_settings
from tests.support import edited


def saved(formulas, names=None, **settings):
    """A workbook as a spreadsheet saves it: {cell: (formula, value)}, and the result N in A1:D4."""

    def fill(book, out):
        out.write_dynamic_array_formula("A1:D4", VPA, None, N[0][0])
        for r, row in enumerate(N):
            out.write_row(r, r == 0, row[r == 0 :])
        for cell, (formula, value) in formulas.items():
            out.write_formula(cell, formula, None, value)
        for name, meaning in (names or {}).items():
            book.define_name(name, meaning)

    return with_settings(workbook(fill), fullCalcOnLoad=None, **settings)


def named(result, word):
    return [cell for cell, text in result.warnings if word in text]


def test_a_stale_value_is_kept_and_only_the_cell_where_it_starts_is_named():
    book = saved({"F1": ("=Data!F1*2", 6), "F2": ("=F1+1", 7), "F3": ("=Data!F1-3", 0)})
    assert recalculate(edited(book, {"Data!F1": 3})).warnings == []
    stale = edited(book, {"Data!F1": 4})
    result = recalculate(stale)
    assert grid(result.data, "F1:F3") == [[6], [7], [0]] and named(result, "stale") == ["Out!F1", "Out!F3"]
    assert grid(recalculate(stale, everything=True).data, "F1:F3") == [[8], [9], [1]]


def test_rounding_in_a_difference_of_large_numbers_is_not_staleness():
    book = saved({"F1": ("=1E+9/3", 333333333.333333), "F2": ("=F1*3", 1e9), "F3": ("=F1*3-1E+9", 0)})
    assert recalculate(book).warnings == []


@pytest.mark.parametrize(
    "formula",
    [
        "=B2",
        "=SUM(B:B)-SUM(B3:B4)-1",
        "=G9",
        "=First",
        "=OFFSET(Z9,-7,-24)",
        '=INDIRECT("out!B"&2)',
        "=Out!Local",
    ],
)
def test_a_formula_that_our_result_feeds_is_recalculated_however_it_is_reached(formula):
    names = {"First": "=INDEX(Out!$B:$B,2)", "Out!Local": "=Out!$B$2"}
    book = saved({"F1": (formula, N[1][1]), "G9": ("=B2", N[1][1]), "F2": ("=F1*2", 2 * N[1][1])}, names)
    result = recalculate(edited(book, {"Data!B2": 500}))
    new = sheet(result.data)["B2"].value
    assert new > N[1][1] + 400 and grid(result.data, "F1:F2") == [
        [pytest.approx(new)],
        [pytest.approx(2 * new)],
    ]
    assert named(result, "stale") == []


def test_so_is_one_whose_range_the_result_grows_into():
    result = recalculate(edited(saved({"F1": ("=A5", 0)}), {"Data!A5": [[2004, 80, 40, 35]]}))
    assert sheet(result.data)["F1"].value == 2004


def test_an_untested_formula_keeps_its_value_until_the_result_changes_and_is_then_named():
    book = saved({"F1": ("=MODE(A3,A3,A2,A2)", 2002)})  # Excel's choice of mode, and not the engine's
    result = recalculate(book)
    assert sheet(result.data)["F1"].value == 2002 and result.warnings == []
    assert named(recalculate(edited(book, {"Data!B2": 500})), "MODE is not among those tested") == ["Out!F1"]


def test_an_untested_formula_is_called_stale_only_in_a_file_that_shows_other_edits():
    book = edited(saved({"F1": ("=MODE(Data!B2,Data!B2,1)", 100)}), {"Data!B2": 500})
    assert named(recalculate(book), "stale") == ["Out!F1"]


@pytest.mark.parametrize(
    "formula",
    ['=TEXT(B2,"0.0 \\t")', "=SUMPRODUCT(IF(B2:B4>1,1,0))", "=LOG(B2,)", "=INDEX(B2:C4,1,1,1)", "=B2+RAND()"],
)
def test_a_form_outside_the_tested_set_is_named_on_every_run(formula):
    first = recalculate(with_cells(A1=VPA, F1=formula))
    assert named(first, "tested") == named(recalculate(first.data), "tested") == ["Out!F1"]


def test_our_own_earlier_values_follow_an_edit():
    first = recalculate(with_cells(A1="=Data!B2*2", A2="=A1+1", C2="=A2")).data
    result = recalculate(edited(first, {"Data!B2": 7}))
    assert grid(result.data, "A1:C2") == [[14, None, None], [15, None, 15]] and result.warnings == []


def by_openpyxl(data, name, value):
    book, stream = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    ((title, area),) = book.defined_names[name].destinations
    book[title][area.replace("$", "")] = value
    book.save(stream)
    return stream.getvalue()


def test_a_templates_formulas_follow_an_edit_though_a_spreadsheet_saved_them():
    book = saved({"F1": ("=Data!B1*2", 2)}, {"octocalc_format": "=1", "Age": "=Data!$B$1"})
    for changed in (edited(book, {"Data!B1": 0}), by_openpyxl(book, "Age", 0)):
        result = recalculate(changed)
        assert sheet(result.data)["F1"].value == 0 and named(result, "stale") == []


def test_a_circle_goes_on_from_its_saved_value_and_says_if_it_has_not_settled():
    book = saved({"F1": ("=0.5*(F1+B2/F1)", N[1][1] ** 0.5)}, iterate="1")
    result = recalculate(edited(book, {"Data!B2": 500}))
    assert sheet(result.data)["F1"].value == pytest.approx(sheet(result.data)["B2"].value ** 0.5, abs=1e-3)
    assert result.warnings == []
    assert named(recalculate(with_settings(with_cells(A1="=A1+1"), iterate="1")), "had not settled")


def test_a_formula_that_the_engine_cannot_read_does_not_stop_the_others():
    result = recalculate(
        saved({"F1": ("=SUM(1,2", 3), "F2": ("=SUM((Data!B2,Data!C2))", 160), "F3": ("=F1+F2", 163)})
    )
    assert grid(result.data, "F1:F3") == [[3], [160], [163]] and not result.failures
    assert named(result, "cannot be recalculated") == ["Out!F1", "Out!F2"]
