"""Calls from cells: through xlwings' real `call_udf`, and through the add-in's VBA in a simulated Excel."""

import datetime as dt
import subprocess
import sys

import pytest

from octocalc.hosts import calls
from octocalc.hosts.excel.cells import ERRORS, FIRST_ERROR, Caller
from octocalc.hosts.menu import TEXTS
from octocalc.registry import Outcome, functions
from octocalc.registry.check import VALUES
from octocalc.tables.grid import CellError
from tests.hosts.excel.mock import MODULE, OMITTED, call, call_udf
from tests.hosts.excel.vba import Excel
from tests.support import cells, message

CATCH = [["year", 1, 2, 3], [2001, 50, 70, 20], [2002, 60, 80, 30], [2003, 55, 75, 25]]
N = cells("VPA_N", CATCH, 0.2)
FAILED = CellError()


@pytest.fixture
def excel(tmp_path, request):
    with Excel(tmp_path, **getattr(request, "param", {})).running() as running:
        running.new()
        running.type("A1", CATCH)
        yield running


older = pytest.mark.parametrize("excel", [{"spills": False}], indirect=True)


def test_omitted_arguments_and_blank_cells_take_their_defaults():
    expected = cells("VPA_N", CATCH, 0.2, method="baranov")
    assert call("OCTO_VPA_N", CATCH, 0.2, OMITTED, None, "baranov") == expected != N


def test_dates_arrive_as_serial_numbers_in_the_workbooks_own_system():
    months = [dt.date(2001, month, 1) for month in range(1, 5)]
    table = [["date", 1, 2], *([month, 5, 7] for month in months)]
    assert call("OCTO_TABLE", table) == cells("TABLE", table)
    mac = [table[0], *([(month - dt.date(1904, 1, 1)).days, 5, 7] for month in months)]
    assert call("OCTO_TABLE", mac, places=[("Data", 1, 1, True, 1)]) == cells("TABLE", table)


@pytest.mark.parametrize("number", [*ERRORS, 2043, 2051])
def test_no_error_value_is_read_as_a_number(number):
    """xlwings knows seven. Its converters would pass the others on as about -2,146,826,000."""
    table = (("year", 1.0, 2.0), (2001.0, 5.0, FIRST_ERROR + number), (2002.0, 6.0, 8.0))
    reply = call_udf(MODULE, "calculate", ["OCTO_TABLE", None, ("Data", 3, 2, False, 1), table])
    assert reply[:4] == [1, 2, False, None]
    assert reply[4].startswith("Data!D4: ") and ERRORS.get(number, "#N/A") in reply[4]


def test_the_mock_leaves_no_module_behind():
    call("OCTO_TABLE", CATCH)
    assert not {"pythoncom", "xlwings.udfs", MODULE} & set(sys.modules)


def test_building_and_checking_never_import_xlwings():
    """On Windows, a process that has imported it kills each windowless Excel when it ends."""
    code = "import sys, octocalc.hosts.install, octocalc.hosts.doctor_excel as d; d.excel_link.borrowed(); "
    subprocess.run([sys.executable, "-c", code + "sys.exit('xlwings' in sys.modules)"], check=True)


@pytest.mark.parametrize(
    ("formula", "whole"),
    [
        ("=OCTO_VPA_N(A1:D4,SUM(B1,(B2)))", True),
        ("='C:\\N''Diaye (2)\\octocalc.xlam'!octo_vpa_n('a (b'!A1:D4,\")\")", True),
        ("=+octocalc.xlam!OCTO_VPA_N(Catch,M)", True),
        ("", True),
        ("=TRANSPOSE(OCTO_VPA_N(Catch,M))", False),
        ("=OCTO_VPA_N(Catch,M)/(1000)", False),
        ("=OCTO_VPA_N(Catch,M)-OCTO_VPA_N(Catch,1)", False),
        ("=OCTO_TABLE(OCTO_VPA_N(Catch,M))", False),
    ],
)
def test_a_result_is_fitted_to_its_cells_only_when_it_is_the_whole_formula(formula, whole):
    assert Caller("b", "s", 1, 1, 2, 2, formula, True).shows("OCTO_VPA_N") is whole


def test_a_result_spills_and_follows_an_edit(excel):
    excel.type("F1", [[0.2]])
    excel.enter("H1", "=OCTO_VPA_N(A1:D4,F1,,F2)")
    assert excel.read("H1:K4") == N
    excel.type("F1", [[0.4]])
    assert excel.read("H1:K4") == cells("VPA_N", CATCH, 0.4)


def test_every_function_has_a_wrapper_that_passes_each_argument_in_its_place(excel, monkeypatch):
    seen = []
    monkeypatch.setattr(
        "octocalc.hosts.excel.cells.calculate", lambda *given: seen.append(given) or [1, 1, 0, 1]
    )
    for name, function in functions().items():
        values = [float(i) for i in range(len(function.arguments))]
        excel.app.run(name, *values)
        assert (seen[-1][0], list(seen[-1][3::2])) == (name, values)


def test_a_failure_covers_all_that_the_result_did_so_no_sum_survives(excel):
    excel.enter("H1", "=OCTO_VPA_N(A1:D4,0.2)")
    excel.enter("M1", "=SUM(J2:J4)")
    assert excel.read("M1") == [[pytest.approx(sum(row[2] for row in N[1:]))]]
    excel.type("C3", [[None]])
    assert excel.read("H1:J4") == [[FAILED] * 3] * 4 and excel.read("M1") == [[FAILED]]
    assert excel.read("K1")[0][0].startswith("Sheet1!C3: (2002, age 2) the cell is blank")


def test_a_missing_argument_gets_our_message(excel):
    excel.enter("H1", "=OCTO_VPA_N(A1:D4)")
    assert excel.read("H1:I1") == [[FAILED, message("VPA_N", CATCH)]]


def test_a_constant_row_is_a_row(excel):
    excel.enter("H1", '=OCTO_VPA_N(A1:D4,{"x",0.2,"y"})')
    assert excel.read("I1") == [[message("VPA_N", CATCH, [["x", 0.2, "y"]])]]


def test_a_currency_format_rounds_nothing(excel):
    excel.type("F1", [[0.123456789]])
    excel.range("F1").vba_set("NumberFormat", "$#,##0.00")
    excel.enter("H1", "=OCTO_VPA_N(A1:D4,F1)")
    assert excel.read("H1:K4") == cells("VPA_N", CATCH, 0.123456789)


def test_whole_columns_are_read_to_the_last_row_in_use(excel):
    excel.enter("H1", "=OCTO_VPA_N(A:D,0.2)")
    assert excel.read("H1:K4") == N


def test_separate_ranges_are_refused_rather_than_half_read(excel):
    excel.enter("H1", "=OCTO_VPA_N((A1:D3,A4:D4),0.2)")
    assert excel.read("H1") == [[FAILED]] and "separate ranges" in excel.read("I1")[0][0]


def test_long_text_is_whole_where_excel_allows_and_visibly_cut_elsewhere(excel):
    wide = [["year", *range(1, 41)], *([year, *[123456.789] * 40] for year in (2001, 2002))]
    lines = cells("LOWESTOFT", wide)
    excel.type("A11", wide)
    excel.enter("A21", "=OCTO_LOWESTOFT(A11:AO13)")
    assert excel.read(f"A21:A{20 + len(lines)}") == lines and len(lines[-1][0]) > 255
    reply = call("OCTO_VPA_N", [[FAILED, "12345 " * 60]], 0.2)
    assert reply == [[FAILED, "12345 " * 42 + "..."]]


@older
def test_a_fixed_array_is_padded_with_blanks(excel):
    excel.enter("H1:L5", "=OCTO_VPA_N(A1:D4,0.2)", array=True)
    assert excel.read("H1:L5") == [[*row, ""] for row in N] + [[""] * 5]


@pytest.mark.parametrize("excel", [{"spills": False}, {"spills": True}], indirect=True)
def test_a_fixed_array_never_shows_part_of_a_result(excel):
    excel.enter("H1:K3", "=OCTO_VPA_N(A1:D4,0.2)", array=True)
    assert excel.read("H2:K3") == [[FAILED] * 4] * 2 and "4 rows and 4 columns" in excel.read("K1")[0][0]


@older
def test_one_cell_says_to_refresh_unless_the_formula_picks_from_the_result(excel):
    excel.enter("H1", "=OCTO_VPA_N(A1:D4,0.2)")
    excel.enter("H2", "=INDEX(OCTO_VPA_N(A1:D4,0.2),3,2)")
    assert "Choose Refresh" in excel.read("H1")[0][0] and excel.read("H2") == [[N[2][1]]]


def test_a_python_that_does_not_start_is_tried_once_and_again_on_refresh(excel):
    excel.broken = "Could not create Python process. " * 20
    for row in (1, 11):
        excel.enter(f"H{row}", "=OCTO_VPA_N(A1:D4,0.2)")
        ((first, text),) = excel.read(f"H{row}:I{row}")
        assert first == FAILED and "octocalc doctor" in text and "Could not create" in text
    assert excel.starts == 1
    assert "octocalc doctor" in excel.click("refresh") and excel.starts == 2
    excel.broken = ""
    assert excel.click("refresh").startswith("Refreshed. Formulas: 2") and excel.read("H11:K14") == N


@pytest.mark.parametrize("denied", ["Access is denied.", "Accès refusé."])
def test_a_python_that_windows_forbids_points_to_run(excel, denied):
    excel.broken = f"Could not create Python process.\nError message: {denied}\nCommand: python.exe"
    excel.enter("H1", "=OCTO_VPA_N(A1:D4,0.2)")
    assert excel.read("H1:I1") == [[FAILED, TEXTS["blocked"]]]
    assert all(len(TEXTS["blocked"].say(lang)) <= 255 for lang in ("en", "fr"))


def test_nothing_is_calculated_while_the_function_dialog_is_open(excel):
    excel.in_dialog = True
    excel.enter("H1", "=OCTO_VPA_N(A1:D4,0.2)")
    assert excel.read("H1:I1") == [[FAILED, TEXTS["in_dialog"]]] and excel.starts == 0
    excel.in_dialog = False
    excel.enter("H1", "=OCTO_VPA_N(A1:D4,0.2,)")
    assert excel.read("H1:K4") == N


@pytest.mark.parametrize("excel", [{"spills": False}, {"spills": True}], indirect=True)
def test_a_long_warning_can_be_read_whole(excel, monkeypatch):
    long = " ".join(f"Warning {i} is of an F of 3.{i}." for i in range(24))
    monkeypatch.setattr(calls, "call", lambda *_given: Outcome([[long, 1.0, 4.0, 4.0]]))
    check = 'OCTO_CHECK("OCTO_VPA_N",A1:D4,(0.2))'
    excel.enter("H1" if excel.spills else "H1:K1", f"={check}", array=not excel.spills)
    excel.enter("H2", f'=IF(RIGHT(H1,4)=" ...",INDEX({check},1,1),H1)')
    ((first, *row),) = excel.read("H1:M1")
    assert row[:3] == [1, 4, 4] and excel.read("H2") == [[long]]
    if excel.spills:
        assert " ".join([first, *row[3:]]).replace(" ... ", " ") == long


def test_a_check_of_many_arguments_finds_the_language_of_its_function():
    for name, function in functions().items():
        values = ["fr" if argument.name == "lang" else None for argument in function.arguments]
        given = dict(zip(VALUES, values, strict=False)) | {"function": name}
        passed = [given.get(argument.name) for argument in functions()["OCTO_CHECK"].arguments]
        assert calls.language("OCTO_CHECK", passed) == "fr"
