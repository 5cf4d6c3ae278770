"""Files as Excel saves them, made here from its documented forms."""

import re

import pytest
from lxml import etree

from octocalc.recalc.cells import F, Sheets
from octocalc.recalc.forms import bare_calls
from octocalc.recalc.package import Package
from octocalc.recalc.recalculate import recalculate
from octocalc.tables.grid import CellError
from octocalc.tables.references import Area
from tests.recalc.books import CATCH, VPA, grid, parts, workbook
from tests.support import built, cells, edited, named_cells


def as_excel_saves(data, mark="", collapsed=False):
    package = Package(data, "book.xlsx")
    for sheet in Sheets(package).with_formulas().values():
        for at, element in sheet.formulas().items():
            if "OCTO_" not in element.text:
                continue
            element.text = re.sub(r"OCTO_\w+\(", mark + r"\g<0>", element.text)
            element.attrib.update({"ca": "1", "aca": "1"})
            area = Area.parse(element.get("ref") or "A1")
            for other in list(area.cells())[1:]:
                sheet.write(other, None) if collapsed else sheet.cells[other].insert(
                    0, etree.Element(F, ca="1")
                )
            if collapsed:
                element.set("ref", area.sized(1, 1).a1())
                sheet.write(at, CellError("#NAME?"))
        package.touch(sheet.part)
    return package.to_bytes()


FORMS = pytest.mark.parametrize(
    ("mark", "collapsed", "kept"),
    [("", False, ""), ("_xludf.", True, ""), ("_xludf.", False, ""), ("_xldudf_", False, "_xldudf_")],
)


@FORMS
def test_results_follow_an_edit_and_no_flag_or_orphan_is_left(mark, collapsed, kept):
    def fill(_book, out):
        out.write_dynamic_array_formula("A1:D4", VPA)
        out.write("F1", "=B2*2")

    book = edited(as_excel_saves(recalculate(workbook(fill)).data, mark, collapsed), {"Data!B2": 500})
    expected = cells("VPA_N", [CATCH[0], [2001, 500, 60, 20], *CATCH[2:]], 0.2, 0.5, 0.5)
    for values, formulas in ((False, [kept + VPA[1:], "B2*2"]), (True, ["B2*2"])):
        result = recalculate(book, values=values)
        assert grid(result.data, "A1:D4") == expected and grid(result.data, "F1:F1") == [[2 * expected[1][1]]]
        xml = parts(result.data)["xl/worksheets/sheet1.xml"]
        assert [f.text for f in etree.fromstring(xml).iter(F)] == formulas and b'ca="1"' not in xml
        assert not result.failures and not result.warnings


@FORMS
def test_a_template_comes_back_whole(mark, collapsed, kept):
    example = built("depletion")
    result = recalculate(as_excel_saves(example.data, mark, collapsed))
    assert result.results == example.results and not result.failures
    assert named_cells(result.data, "Status") == named_cells(example.data, "Status")


def test_only_our_calls_lose_their_marks():
    text = '_xldudf_LITE_OCTO_A("_xludf.OCTO_B(")+_xldudf_OCTO_C(1)+_xludf.MINE(MY_OCTO_D(1))'
    assert bare_calls(text) == 'OCTO_A("_xludf.OCTO_B(")+OCTO_C(1)+_xludf.MINE(MY_OCTO_D(1))'


def test_a_values_copy_turns_a_spill_reference_into_its_range():
    def fill(_book, out):
        out.write_dynamic_array_formula("A1", VPA)
        out.write_dynamic_array_formula("F1", "=ROWS(ANCHORARRAY(A1))")

    copy = recalculate(workbook(fill), values=True).data
    assert b"ROWS('Out'!$A$1:$D$4)" in parts(copy)["xl/worksheets/sheet1.xml"]
    assert grid(recalculate(copy).data, "F1:F1") == [[4]]
