import gc
import io
import re

import openpyxl
import pytest

from octocalc.messages import InputError
from octocalc.recalc.engine import Engine
from octocalc.recalc.recalculate import MESSAGES_SHEET, recalculate
from tests.recalc.books import CATCH, VPA, N, grid, parts, sheet, with_cells, workbook
from tests.support import cells, edited, named_cells, shared


def test_formulas_are_saved_with_their_values_in_dependency_order():
    result = recalculate(with_cells(A1="=SUM(C4:C6)", A2="=0.1*2", B3="=OCTO_VPA_N(Data!A1:D20,A2,0.5,0.5)"))
    assert grid(result.data, "B3:E6") == N and not result.failures
    assert sheet(result.data)["A1"].value == pytest.approx(sum(row[1] for row in N[1:]))
    assert sheet(result.data, values=False)["B3"].value.ref == "B3:E6"
    assert recalculate(result.data).data == result.data


@pytest.mark.parametrize(
    "formula",
    [
        "=octo_vpa_n(Data!A:D,0.2,0.5,0.5)",
        "=[1]!OCTO_VPA_N(Data!A1:D4,0.2,0.5,0.5,,)",
        '=_xludf.OCTO_VPA_N(Data!A1:D4, 0.2, 0.5, 0.5, Z9, "None")',
        "='C:\\Users\\N''Diaye\\octocalc.xlam'!OCTO_VPA_N(Data!A1:D4,{0.2,0.2,0.2},0.5,0.5)",
        "=OCTO_TABLE(OCTO_VPA_N(Dynamic,Rate,0.5,0.5))",
        "=IF(Rate>0,OCTO_VPA_N(Catches[#All],Rate,0.5,0.5),0)",
    ],
)
def test_ways_to_write_a_call(formula):
    def fill(book, out):
        out.write("A1", formula)
        book.define_name("Rate", "=0.2")
        book.define_name("Dynamic", "=OFFSET(Data!$A$1,0,0,COUNTA(Data!$A:$A),4)")
        columns = [{"header": str(head)} for head in CATCH[0]]
        book.get_worksheet_by_name("Data").add_table("A1:D4", {"name": "Catches", "columns": columns})

    assert grid(recalculate(workbook(fill)).data, "A1:D4") == N


def test_one_range_on_two_sheets_is_two_tables():
    doubled = [CATCH[0], *([year, *(2 * x for x in row)] for year, *row in CATCH[1:])]

    def fill(book, out):
        for r, row in enumerate(doubled):
            out.write_row(r, 0, row)
        for own in book.worksheets():
            own.write("F1", "=OCTO_VPA_N(A1:D4,0.2,0.5,0.5)")

    data = recalculate(workbook(fill)).data
    assert sheet(data, name="Data")["G2"].value == N[1][1]
    assert sheet(data)["G2"].value == pytest.approx(2 * N[1][1])


def test_an_omitted_middle_argument_takes_its_default():
    result = recalculate(with_cells(A1="=OCTO_VPA_N(Data!A1:D4,0.2,,0.5)"))
    assert grid(result.data, "A1:D4") == cells("VPA_N", CATCH, 0.2, f_last=0.5)


def test_results_names_and_charts_grow_and_shrink():
    def fill(book, out):
        out.write_dynamic_array_formula("A1:D4", VPA)
        out.write("F1", "=ROWS(Result)")
        book.define_name("Result", "=Out!$A$1:$D$4")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"categories": "=Out!$A$2:$A$4", "values": "=Out!$B$2:$B$4"})
        out.insert_chart("H1", chart)

    grown = recalculate(edited(workbook(fill), {"Data!A5": [[2004, 80, 40, 35]]})).data
    assert named_cells(grown, "Result") == cells("VPA_N", [*CATCH, [2004, 80, 40, 35]], 0.2, 0.5, 0.5)
    assert sheet(grown)["F1"].value == 5 and b"$B$2:$B$5" in parts(grown)["xl/charts/chart1.xml"]
    shrunk = recalculate(edited(grown, {"Data!A4": [[None] * 4] * 2})).data
    assert grid(shrunk, "A4:D5") == [[None] * 4] * 2
    assert sheet(shrunk)["F1"].value == 3 and b"$B$2:$B$3" in parts(shrunk)["xl/charts/chart1.xml"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=ROWS(Result)*10+COLUMNS(Result)", 54),
        ("=SUM(A2:INDEX(A:A,ROWS(Result)))", 2001 + 2002 + 2003 + 2004),
        ('="ROWS(Result)"&ROWS(Result)', "ROWS(Result)5"),
        ("=_xlfn.LET(_xlpm.Result,Data!A1:A2,ROWS(_xlpm.Result))", 2),
        ("=LET(Result,Data!A1:A2,ROWS(Result))", 2),
        ("=ROWS(Own)", 7),
    ],
)
def test_the_size_of_a_name_is_the_one_that_it_has_grown_to(formula, expected):
    def fill(book, out):
        out.write_dynamic_array_formula("A1:D4", VPA)
        out.write("F1", formula)
        book.define_name("Result", "=Out!$A$1:$D$4")
        book.define_name("Own", "=Data!$A$1:$A$3")
        book.define_name("Out!Own", "=Data!$A$1:$A$7")

    grown = recalculate(edited(workbook(fill), {"Data!A5": [[2004, 80, 40, 35]]})).data
    assert sheet(grown)["F1"].value == expected


def test_a_recalculation_leaves_no_workbook_in_memory():
    def engines():
        gc.collect()
        return sum(type(thing) is Engine for thing in gc.get_objects())

    before = engines()
    recalculate(with_cells(A1=VPA))
    assert engines() <= before


@pytest.mark.parametrize("obstacle", ["mine", 0, "=1+1"])
def test_a_users_cell_is_never_overwritten(obstacle):
    first = recalculate(with_cells(A1=VPA, C5=obstacle)).data
    result = recalculate(edited(first, {"Data!A5": [[2004, 80, 40, 35]]}))
    assert "Out!C5 is in the way" in result.failures[0][1]
    assert sheet(result.data, values=False)["C5"].value == obstacle
    assert not any(isinstance(value, int | float) for row in grid(result.data, "A1:D4") for value in row)


def test_results_do_not_cover_each_other_or_merged_cells():
    assert len(recalculate(with_cells(B1=VPA, A2=VPA)).failures) == 1
    merged = workbook(lambda _book, out: (out.write("A1", VPA), out.merge_range("C3:D3", "")))
    assert "Out!C3 is in the way" in recalculate(merged).failures[0][1]


def test_a_failure_is_no_number_and_its_message_is_in_the_sheet():
    first = recalculate(with_cells(A1=VPA, G1="=SUM(B2:B4)", A9="=OCTO_TABLE(A1:D4)")).data
    result = recalculate(edited(first, {"Data!C3": None}))
    out = sheet(result.data)
    assert out["A1"].value == out["B3"].value == out["G1"].value == out["A9"].value == "#VALUE!"
    assert out["D1"].value == result.failures[0][1] == result.failures[1][1]
    assert out["D1"].value.startswith("Data!C3: (2002, age 2)")
    assert grid(recalculate(edited(result.data, {"Data!C3": 50})).data, "A9:D12") == N


def test_a_message_with_no_room_gets_a_sheet_that_is_emptied_later():
    result = recalculate(with_cells(A1=VPA, B1="mine"))
    assert "Out!B1 is in the way" in sheet(result.data, name=MESSAGES_SHEET)["A1"].value
    mended = recalculate(edited(result.data, {"Out!B1": None}))
    assert sheet(mended.data, name=MESSAGES_SHEET)["A1"].value is None and not mended.failures


def test_an_unknown_function_is_named():
    assert "Did you mean 'OCTO_VPA_N'" in recalculate(with_cells(A1="=OCTO_VPAN(1)")).failures[0][1]


def test_a_circle_fails():
    assert recalculate(with_cells(A1="=B1+1", B1="=A1+1")).failures


def test_the_users_own_parts_come_through_intact(tmp_path):
    (tmp_path / "vba.bin").write_bytes(b"the user's macros")

    def fill(book, out):
        book.add_vba_project(str(tmp_path / "vba.bin"))
        out.write("A1", VPA, book.add_format({"bold": True}))
        out.insert_textbox("H1", "mine")
        out.add_sparkline("F1", {"range": "Data!B2:D2"})
        out.write_comment("F2", "mine")
        out.conditional_format("B2:D4", {"type": "data_bar"})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Data!$B$2:$B$4"})
        out.insert_chart("H20", chart)

    before = workbook(fill)
    for values in (False, True):
        after = recalculate(before, values=values).data
        assert {name for name, data in parts(before).items() if parts(after)[name] != data} == {
            "xl/worksheets/sheet1.xml"
        }
        assert all(
            tag in parts(after)["xl/worksheets/sheet1.xml"] for tag in (b"sparkline", b"dataBar", b"<drawing")
        )
        assert sheet(after)["A1"].font.bold


def test_a_values_copy_keeps_only_the_ordinary_formulas_and_text_stays_text():
    def fill(_book, out):
        out.write("A1", '=OCTO_LOWESTOFT(Data!A1:D4,"=1+1")')
        out.write("C1", "=LEN(A1)")

    copy = recalculate(workbook(fill), values=True).data
    out = sheet(copy, values=False)
    assert b"OCTO_" not in b"".join(parts(copy).values())
    assert (out["A1"].value, out["A1"].data_type, out["C1"].value) == ("=1+1", "s", "=LEN(A1)")


def test_ordinary_arrays_and_rows_narrowed_to_a_cell():
    def fill(book, out):
        book.define_name("Row", "=Data!$B$2:$D$2")
        out.write("C1", "=Row*2")
        out.write_array_formula("A3:A4", "{=Data!B2:B4*2}")
        out.write_array_formula("B3", "{=SUM(Data!B2:B4*Data!C2:C4)}")
        out.write_dynamic_array_formula("E3:E3", "=SEQUENCE(3)")
        out.write("F3", "=SUMPRODUCT(Data!B2:B4*2)+DATE(2001,1,1)")

    data = recalculate(workbook(fill)).data
    assert grid(data, "C1:D1") == [[120, None]]
    assert grid(data, "A3:F5") == [
        [200, 18300, None, None, 1, 620 + 36892],
        [240, None, None, None, 2, None],
        [None, None, None, None, 3, None],
    ]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SUMPRODUCT(ABS(Data!B2:B4-100))", 30),
        ("SUMPRODUCT(EXP(-LN(Data!D2:D4)),Data!C2:C4)", 60 / 20 + 50 / 30 + 70 / 25),
        ("SUMPRODUCT(--ISNUMBER(Data!A1:D9))", 15),
        ("SUMPRODUCT(--ISBLANK(Data!A1:A9))", 5),
        ("SUMPRODUCT(--ISERROR(1/(Data!B2:B4-100)))", 1),
        ("SUMPRODUCT(POWER(Data!D2:D3,Data!B1:C1))", 20 + 30 + 400 + 900),
        ("SUMPRODUCT((MOD(ROW(Data!B2:B4),2)=0)*Data!B2:B4)", 190),
        ("SUMPRODUCT(COLUMN(Data!B2:D2)*Data!B2:D2)", 200 + 180 + 80),
        ("SUMPRODUCT(SUMIF(Data!A2:A4,{2001;2003},Data!B2:B4))", 190),
        ("SUMPRODUCT(1/COUNTIF(Data!B2:D4,Data!B2:D4))", 9),
        ("SUM(LARGE(Data!B2:B4,{1,2}))", 220),
        ("LOOKUP(2,1/(Data!A2:A4<>2002),Data!B2:B4)", 90),
        ("LOOKUP(2002.5,Data!A2:A4,Data!B2:B4)", 120),
        ("SQRT(SUM(Data!B2:C3)+70)", 20),
        ("ROUND(VLOOKUP(2002,Data!A2:D4,2,FALSE)/7,0)", 17),
        ("SUMPRODUCT(--ISNUMBER(OCTO_VPA_N(Data!A1:D4,0.2,0.5,0.5)))", 15),
    ],
)
def test_a_function_of_one_value_is_applied_to_each_element_of_an_array(formula, expected):
    assert sheet(recalculate(with_cells(A1=f"={formula}")).data)["A1"].value == pytest.approx(expected)


def test_what_cannot_be_evaluated_keeps_its_saved_value_with_a_warning():
    def fill(_book, out):
        out.write_formula("A1", "=MyMacro(3)", None, 7)
        out.write_formula("A2", "=[1]Other!A1", None, 5)
        out.write("A3", "=A1+A2")

    result = recalculate(workbook(fill))
    assert grid(result.data, "A1:A3") == [[7], [5], [12]]
    assert [cell for cell, _text in result.warnings] == ["Out!A1", "Out!A2"]


def test_a_stale_value_is_not_passed_off_where_it_depends_on_our_results():
    def fill(_book, out):
        out.write("A1", VPA)
        out.write_formula("F1", "=MyMacro(B2)", None, 7)

    result = recalculate(workbook(fill))
    assert sheet(result.data)["F1"].value == "#NAME?" and result.failures[0][0] == "Out!F1"


def test_references_to_excel_tables():
    def fill(_book, out):
        columns = [{"header": "a"}, {"header": "b #"}, {"header": "c", "formula": "=Mine[@a]*2"}]
        out.add_table("A1:C3", {"name": "Mine", "data": [[1, 2], [3, 4]], "columns": columns})
        out.write_row(
            "E1", ["=SUM(Mine[b '#])", "=SUM(Mine)", "=COUNTA(Mine[[#Headers],[#Data],[a]:[b '#]])"]
        )

    data = recalculate(workbook(fill)).data
    assert (grid(data, "C2:C3"), grid(data, "E1:G1")) == ([[2], [6]], [[6, 18, 6]])


@pytest.mark.parametrize("name", ["ices_sca_nscod", "uf_lochloosa", "uf_ypr_final"])
@pytest.mark.filterwarnings("ignore:Unknown extension")
def test_real_workbooks_get_the_values_that_excel_saved(name):
    data = shared(f"legacy/{name}.xlsx").read_bytes()
    result = recalculate(data, everything=True)
    before, after = (openpyxl.load_workbook(io.BytesIO(book), data_only=True) for book in (data, result.data))
    assert not result.failures
    for old, new in zip(before, after, strict=True):
        saved = [
            pytest.approx(v, rel=1e-9) if type(v) in (int, float) else v for row in old.values for v in row
        ]
        assert [v for row in new.values for v in row] == saved


@pytest.mark.parametrize("name", ["ices_sca_nscod", "uf_lochloosa", "uf_ypr_final", "iphc_spr_fleets"])
def test_real_workbooks_are_left_as_they_are_and_nothing_is_called_stale(name):
    data = shared(f"legacy/{name}.xlsx").read_bytes()
    result = recalculate(data)
    assert {n: part for n, part in parts(data).items() if "worksheets/" in n}.items() <= parts(
        result.data
    ).items()
    assert not result.failures and not [cell for cell, text in result.warnings if "stale" in text]


def test_dates_in_the_1904_system():
    def fill(_book, out):
        for r, row in enumerate([["date", 1, 2], [35430, 1, 2], [35461, 3, 4]]):
            out.write_row(r, 0, row)
        out.write("E1", "=OCTO_TABLE(A1:C3)")

    assert sheet(recalculate(workbook(fill, date_1904=True)).data)["E2"].value == "2001-01-01"


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"year,1,2", "damaged"),
        (with_cells(A1=1)[:-200], "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (b"\xd0\xcf\x11\xe0", "not an .xlsx"),
        (workbook(lambda book, _out: book.define_name("octocalc_format", "=99")), "newer octocalc"),
    ],
    ids=["text", "cut short", "encrypted", "xls", "newer"],
)
def test_unusable_files(data, expected):
    with pytest.raises(InputError, match=expected):
        recalculate(data)


def test_results_of_over_ten_thousand_cells_feed_each_other():
    catch = [CATCH[0], *([year, 100 + year % 7, 60, 20] for year in range(1, 2200))]
    catch = [[*row, *([4, 5] if row is catch[0] else [9, 4])] for row in catch]

    def fill(book, out):
        long = book.add_worksheet("Long")
        for r, row in enumerate(catch):
            long.write_row(r, 0, row)
        out.write_row(0, 0, ["=SUM(L3:L2201)", "=COUNT(K3:O2201)"])
        out.write_row(1, 0, ["=OCTO_VPA_N(Long!A1:F2200,0.2,0.5,0.5)", *[None] * 8, "=OCTO_TABLE(A2:F2201)"])

    result = recalculate(workbook(fill))
    assert not result.failures
    total = sum(row[2] for row in cells("VPA_N", catch, 0.2, 0.5, 0.5)[1:])
    assert grid(result.data, "A1:B1") == [[pytest.approx(total), 5 * 2199]]


def test_a_result_with_a_room_is_padded_so_that_it_can_grow_unaided():
    def fill(book, out):
        out.write_dynamic_array_formula("A1:E6", VPA)
        out.write_row("G1", ["=ROWS(Result_room)", "=ROWS(OCTO_TABLE(Result_room))"])
        book.define_name("Result", "=Out!$A$1:$D$4")
        book.define_name("Result_room", "=Out!$A$1:$E$6")

    grown = recalculate(edited(workbook(fill), {"Data!A5": [[2004, 80, 40, 35]]}))
    assert grown.results["Result"] == named_cells(grown.data, "Result") and len(grown.results["Result"]) == 5
    assert sheet(grown.data, values=False)["A1"].value.ref == "A1:E7" and grid(grown.data, "G1:H1") == [
        [7, 5]
    ]
    failed = recalculate(edited(grown.data, {"Data!C3": None}))
    assert (len(named_cells(failed.data, "Result")), len(named_cells(failed.data, "Result_room"))) == (5, 7)


def test_a_chart_keeps_no_value_that_its_cells_have_lost():
    def fill(book, out):
        out.write_dynamic_array_formula("A1:D4", VPA)
        out.write_column("F1", ["=B2", "=B3"])
        chart = book.add_chart({"type": "line"})
        chart.add_series({"categories": "=Out!$F$1:$F$2", "values": "=Out!$B$2:$B$4"})
        out.insert_chart("H1", chart)

    full = recalculate(workbook(fill)).data
    assert chart_points(full) == pytest.approx([N[1][1], N[2][1], *(row[1] for row in N[1:])])
    assert chart_points(recalculate(edited(full, {"Data!A2": [[None] * 4] * 3})).data) == []


def chart_points(data):
    return list(map(float, re.findall(rb"<c:v>([^<]*)<", parts(data)["xl/charts/chart1.xml"])))


def test_a_templates_own_verdict_fails_the_run():
    def fill(book, out):
        out.write_row("A1", ['="M was moved"', "=Data!B1+1"])
        for name, meaning in {"Status": "Out!$A$1", "Status_level": "Out!$B$1", "octocalc_format": 1}.items():
            book.define_name(name, f"={meaning}")

    assert recalculate(workbook(fill)).failures == [("Out!A1", "M was moved")]
    assert recalculate(edited(workbook(fill), {"Data!B1": 0})).failures == []


def test_a_formula_pasted_into_an_input_is_told_to_paste_values():
    def fill(book, out):
        out.write("A1", "=OCTO_TABLE(Input)")
        book.define_name("Input", "=Out!$A$1:$B$2")
        book.define_name("Input_zone", "=Out!$A$1:$Z$99")

    assert "paste values only" in recalculate(workbook(fill)).failures[0][1]


def test_a_conditional_sum_does_not_pass_over_a_failed_result():
    book = with_cells(A1=VPA, G1="=SUMIF(Data!A2:A4,2002,B2:B4)")
    assert sheet(recalculate(edited(recalculate(book).data, {"Data!C3": None})).data)["G1"].value == "#VALUE!"


def test_a_range_that_cannot_be_cut_down_is_called_too_large():
    result = recalculate(edited(with_cells(A1="=OCTO_TABLE(Data!A1:ZZ900000)"), {"Data!ZZ900000": 1}))
    assert "Data!A1:ZZ900000 is too large" in result.failures[0][1]
