"""Real workbooks, from ../shared/legacy. The expected blocks and findings are model-labelled."""

import pytest

from benchmarks.studies.audit_real import measured
from octocalc.audit.report.summary import as_data
from octocalc.audit.report.workbook import report
from octocalc.audit.run import audit_book
from tests.audit.real import original
from tests.audit.sheets import blocks, found

EXPECTED = {
    "ices_vpa.xls": "catch B4:G54, f I4:N54, n P4:U54",
    "jp_vpa.xls": "catch C3:L9, n C14:L20, f C25:L31, m O14, catch H7:L12, n H21:L26, f H34:L39, m O20, "
    "catch K10:O15, n K27:O32, f K43:O48, m R26, catch C6:L12, n C25:L31, f C45:L51, m O25",
    "uf_lochloosa.xlsx": "catch F5:N13, n F20:N28, u F33:N41, m B3",
    "uf_ypr_final.xlsx": "n F8:AN8, n F9:AN9, weight F5:AN5, selectivity F6:AN6, m B22",
    "mgwg_applyFmax.xls": "m B3:G3, f B18:G18, n B21:G21, catch B22:G22, selectivity B11:G11",
    "ices_sca_nscod.xlsx": "n B12:G48, f K12:P47, m S12:X47",
    "iphc_spr_fleets.xlsx": "n K7:AI7, z K8:AI8, m B20, f_multiplier B29, selectivity K20:AI20, weight K5:AI5",
    "flr_haddock.ods": "f C8:J21",
    "uf_lobster_fox.xls": "",
    "mgwg_applyFmax.ods": "",
    "haddon_qd.xlsx": "",
}
WARNINGS = {
    "uf_lochloosa.xlsx": {("B14", "short_sum")},
    "uf_ypr_final.xlsx": {("B20", "hidden_constant")},
    "iphc_spr_fleets.xlsx": {
        ("I7", "hidden_constant"),
        ("C7", "drifted_reference"),
        ("B30", "unconverged"),
        ("E2", "error_cell"),
    },
    "flr_haddock.ods": {("C24", "number_as_text")},
    "uf_lobster_fox.xls": {("B15", "unconverged")},
}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_blocks_are_found_unaided_and_no_error_is_invented(office, name):
    audit = audit_book(original(name), name)
    result = as_data(audit, "en")
    assert {tuple(block.split()) for block in EXPECTED[name].split(", ") if block} <= blocks(result)
    assert result["verdict"] == ("passed" if EXPECTED[name] else "no_model") and found(result) == []
    assert {model["confidence"] for model in result["models"]} <= {"firm"}
    assert set(found(result, "warning")) - {("A1", "no_model")} == WARNINGS.get(name, set())
    assert report(audit, "fr").startswith(b"PK")


def test_faults_planted_in_real_books_are_found_at_their_cell(office):
    tally = measured(["ices_vpa.xls", "mgwg_applyFmax.xls"], seed=0, count=5)
    assert tally["recognised models", "found"] >= 0.95 * tally["recognised models", "planted"] > 15
    assert tally["all", "false"] == 0
