"""Formulas entered in a real LibreOffice, which hides from an add-in both blank cells and the size of its array."""

import pytest

from octocalc.registry import functions
from tests.hosts.tables import differences, failure
from tests.support import cells

CATCH = [["year", 1, 2, 3], [2001, 90, 60, 20], [2002, 80, 70, 25], [2003, 95, 55, 30], [2004, 85, 65, 22]]
N = cells("VPA_N", CATCH, 0.2, 0.5, 0.5)
OUT = "Sheet1!H1:K5"


@pytest.fixture
def sheet(calc):
    """The catch is in A1:D5, M in F1, and a true zero in F2. F3 is blank."""
    calc.open()
    calc.write("Sheet1!A1", CATCH)
    calc.write("Sheet1!F1", [[0.2], [0]])
    return calc


def result(calc, formula, where=OUT):
    calc.enter(where, formula)
    return calc.read(where)


def vpa(m="F1", catch="A1:D5"):
    return f"OCTO_VPA_N({catch};{m};0.5;0.5)"


def test_the_function_wizard_describes_every_function_and_argument(calc):
    declared = {
        name: [function.summary, [[argument.name, argument.help] for argument in function.arguments]]
        for name, function in functions().items()
    }
    assert calc.described() == declared


def test_a_result_follows_its_input(sheet):
    assert not differences(result(sheet, vpa()), N)
    sheet.write("Sheet1!F1", [[0.3]])
    assert not differences(sheet.read(OUT), cells("VPA_N", CATCH, 0.3, 0.5, 0.5))


def test_whole_columns_are_taken(sheet):
    assert not differences(result(sheet, vpa(catch="A:D")), N)


def test_a_blank_cell_is_not_zero(sheet):
    assert failure(result(sheet, vpa("F3"))).startswith("m is empty")
    sheet.write("Sheet1!F3", [[0]])
    assert not differences(sheet.read(OUT), cells("VPA_N", CATCH, 0, 0.5, 0.5))
    sheet.clear("Sheet1!F3")
    assert failure(sheet.read(OUT)).startswith("m is empty")


def test_a_blank_optional_cell_takes_the_default(sheet):
    assert not differences(result(sheet, "OCTO_VPA_N(A1:D5;F1;0.5;0.5;F3;F3)"), N)


@pytest.mark.parametrize("name", ["Other", "L'été. 2001; b", "Données"])
def test_a_blank_on_another_sheet_is_not_zero(sheet, name):
    sheet.add_sheet(name)
    quoted = name.replace("'", "''")
    assert failure(result(sheet, vpa(f"$'{quoted}'.$B$2"))).startswith("m is empty")


@pytest.mark.parametrize(
    "m",
    ["INDEX(F1:F3;3)", 'INDIRECT("F3")', "OFFSET(F1;2;0)", "IF(F1>0;F3;F1)", "(F3)", "picked", "relative"],
)
def test_a_blank_reached_through_a_function_or_a_name_is_not_zero(sheet, m):
    sheet.define("picked", "INDEX($Sheet1.$F$1:$F$3;3)")
    sheet.define("relative", "$Sheet1.$F3")
    shown = result(sheet, vpa(m))
    assert "0 or a blank" in failure(shown) or failure(shown).startswith("m is empty")
    sheet.write("Sheet1!F3", [[0.2]])
    assert not differences(sheet.read(OUT), N)


@pytest.mark.parametrize(
    "m", ["0", "F2", "F1-F1", "INDEX(F1:F3;2)+0", "IF(F1>0;0;1)", "MIN(F1:F2)", "nothing"]
)
def test_a_true_zero_is_zero(sheet, m):
    sheet.define("nothing", "0")
    assert not differences(result(sheet, vpa(m)), cells("VPA_N", CATCH, 0, 0.5, 0.5))


def test_a_blank_is_not_zero_in_a_call_that_a_name_makes(sheet):
    sheet.define("stock", vpa("$Sheet1.$F$3", "$Sheet1.$A$1:$D$5"))
    sheet.enter("Sheet1!H1", "=SUM(stock)", False)
    assert sheet.read("Sheet1!H1") == [[None]]


def test_a_blank_and_a_zero_in_formulas_otherwise_alike_are_refused(sheet):
    sheet.enter("Sheet1!H11:K15", vpa("F2"))
    assert failure(result(sheet, vpa("F3"))).startswith("Sheet1!F3 is blank")


def test_a_blank_is_told_from_a_calculated_cell(sheet):
    sheet.enter("Sheet1!F4", "=F1*2.5", False)
    sheet.enter("Sheet1!H11:K15", "OCTO_VPA_N(A1:D5;F1;F4;0.5)")
    assert not differences(
        result(sheet, "OCTO_VPA_N(A1:D5;F1;F3;0.5)"), cells("VPA_N", CATCH, 0.2, None, 0.5)
    )
    assert not differences(sheet.read("Sheet1!H11:K15"), N)


def test_a_bad_cell_is_named_in_the_language_asked_for(sheet):
    sheet.clear("Sheet1!C3")
    assert failure(result(sheet, vpa())).startswith("Sheet1!C3: ")
    assert "vide" in failure(result(sheet, 'OCTO_VPA_N(A1:D5;F1;0.5;0.5;;;"fr")'))


@pytest.mark.parametrize("error", ["=1/0", "=NA()", "=SQRT(-1)", '="a"+1'])
@pytest.mark.parametrize("cell", ["C3", "F1"])
def test_an_error_cell_gives_no_number(sheet, cell, error):
    sheet.enter(f"Sheet1!{cell}", error, False)
    failure(result(sheet, vpa()))
    failure(result(sheet, vpa(catch="IF(1;A1:D5)")))


def test_an_error_in_a_calculated_array_gives_no_number(sheet):
    assert not differences(result(sheet, vpa("0.2/{1;1;1}")), N)
    failure(result(sheet, vpa("0.2/{1;0;1}")))


def test_refresh_names_the_error_cell_that_libreoffice_does_not(sheet):
    sheet.enter("Sheet1!C3", "=1/0", False)
    result(sheet, vpa())
    report = sheet.menu("refresh")
    assert "Sheet1!C3" in report and "#DIV/0!" in report


def test_no_part_of_a_failure_can_be_summed_or_used(sheet):
    assert failure(result(sheet, vpa("-1")))
    sheet.enter("Sheet1!M1", "=SUM(J3:K5)", False)
    assert sheet.read("Sheet1!M1") == [[None]]
    failure(result(sheet, f"OCTO_TABLE({vpa('-1')})", "Sheet1!H11:K15"))


def test_an_array_too_large_is_padded_with_blanks(sheet):
    padded = [row + [""] for row in N] + [[""] * 5]
    assert not differences(result(sheet, vpa(), "Sheet1!H1:L6"), padded)


@pytest.mark.parametrize("where", ["H1:K4", "H1:J5", "H1:I1"])
def test_an_array_too_small_shows_no_part_of_the_result(sheet, where):
    assert "5 rows and 4 columns" in failure(result(sheet, vpa(), f"Sheet1!{where}"))


def test_nor_does_one_that_is_entered_again_smaller(sheet):
    result(sheet, vpa())
    sheet.clear(OUT)
    failure(result(sheet, vpa(), "Sheet1!H1:K4"))


def test_nor_does_one_that_scales_the_result(sheet):
    failure(result(sheet, f"ROUND({vpa()};2)/1000", "Sheet1!H1:K4"))


def test_a_result_that_outgrows_its_array_shows_no_part_of_itself(sheet):
    assert not differences(result(sheet, vpa(catch="A1:D9")), N)
    sheet.write("Sheet1!A6", [[2005, 80, 60, 20]])
    assert "6 rows and 4 columns" in failure(sheet.read(OUT))


def test_a_formula_confirmed_with_enter_alone_says_what_to_do_and_refresh_does_it(sheet):
    sheet.enter("Sheet1!H1", "=" + vpa(), False)
    assert "Choose Refresh" in sheet.text("Sheet1!H1")
    sheet.menu("refresh")
    assert not differences(sheet.read(OUT), N)


def test_one_cell_may_be_picked_from_a_result(sheet):
    sheet.enter("Sheet1!H1", f"=INDEX({vpa()};3;2)", False)
    assert sheet.read("Sheet1!H1") == [[N[2][1]]]


@pytest.mark.parametrize("other", ["F1", "F1*1.5", "F4"])
def test_a_small_array_is_not_hidden_by_a_large_one_like_it(sheet, other):
    sheet.enter("Sheet1!F4", "=F1*1.5", False)
    sheet.enter("Sheet1!F5", "=F1", False)
    sheet.enter("Sheet1!H11:K15", vpa(other))
    assert "H1:K4" in failure(result(sheet, vpa("F5"), "Sheet1!H1:K4"))


def test_results_of_two_sizes_from_calculated_tables_of_one_size_both_work(sheet):
    sheet.add_sheet("Copies")
    sheet.enter("Copies!A1:D5", "$Sheet1.A1:D5")
    sheet.enter("Copies!F1:I5", 'IF(ROW(A1:D5)<5;A1:D5;"")')
    sheet.enter("Sheet1!H11:K14", vpa(catch="$Copies.F1:I5"))
    sheet.enter(OUT, vpa(catch="$Copies.A1:D5"))
    sheet.write("Sheet1!B2", [[91]])
    sheet.write("Sheet1!B2", [[90]])
    assert not differences(sheet.read(OUT), N)
    assert not differences(sheet.read("Sheet1!H11:K14"), cells("VPA_N", CATCH[:4], 0.2, 0.5, 0.5))


def test_a_function_fed_with_its_own_result_is_not_taken_for_a_circle(sheet):
    sheet.enter("Sheet1!A11:D15", "A1:D5")
    sheet.enter(OUT, "OCTO_TABLE(A11:D15)")
    sheet.enter("Sheet1!H11:K15", "OCTO_TABLE(H1:K5)")
    sheet.enter("Sheet1!H21:K22", "OCTO_TABLE(H11:K15)")
    sheet.menu("refresh")
    assert not differences(sheet.read("Sheet1!H21:K25"), CATCH)


def test_refresh_names_a_formula_that_libreoffice_gets_wrong_by_comparing_our_text(sheet):
    sheet.enter(OUT, vpa())
    sheet.enter("Sheet1!M1", '=SUMPRODUCT(H1:K1&""="year")', False)
    assert sheet.read("Sheet1!M1") == [[1]] and "Do not trust" not in sheet.menu("refresh")
    sheet.enter("Sheet1!M2", '=COUNTIF(H1:K1;"year")', False)
    assert ("Do not trust Sheet1!M2" in sheet.menu("refresh")) == (sheet.read("Sheet1!M2") != [[1]])
