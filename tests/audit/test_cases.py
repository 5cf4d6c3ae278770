"""Small made-up books that once got a wrong verdict: those in cases/ were calculated and saved by LibreOffice."""

import re
import zipfile
from pathlib import Path

import pytest

from octocalc.audit.read.files import read_book
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.report.summary import as_data
from octocalc.audit.run import audit_book, audit_file
from octocalc.messages import InputError
from tests.audit import styles
from tests.audit.sheets import audited, blocks, found, vpa
from tests.audit.styles import PLUS_SHARES, SOLVED_COHORT, SOUND, TABLE, written

CASES = Path(__file__).with_name("cases")
ALL = ("error", "warning", "note")


@pytest.fixture
def audit(tmp_path):
    return lambda cells, names=None: audited(written(tmp_path / "book.xlsx", {"S": cells}, names))


def test_faults_in_the_headlines_are_found():
    result = audited(CASES / "headline.xlsx")
    assert sorted(found(result)) == [("B13", "leftover_multiplier"), ("B15", "leftover_multiplier")]
    assert found(result, "warning") == [("B14", "typed_value")]
    corrections = {x["cell"]: x["correction"] for x in result["findings"]}
    assert corrections == {"B13": "=SUM(G4:G11)", "B14": "=SUM(F4:F11)", "B15": "=SUMPRODUCT(B4:B11,E4:E11)"}
    assert "452.5" in result["findings"][-1]["message"]


@pytest.mark.parametrize(
    ("name", "kind", "roles"),
    [
        ("named_rows", "per_recruit", {("selectivity", "B5:G5"), ("z", "B6:G6"), ("f_multiplier", "B2")}),
        ("name_ypr1", "per_recruit", {("n", "E4:E11")}),
        ("summary_columns", "per_recruit", {("n", "E4:E11")}),
        ("depletion", "depletion", {("n", "E4:E9"), ("catch", "B4:B9")}),
        ("fecundity", "per_recruit", {("fecundity", "H4:H11")}),
        ("m_from_k", "per_recruit", {("m", "B2")}),
    ],
)
def test_a_sound_book_gets_no_finding(name, kind, roles):
    result = audited(CASES / f"{name}.xlsx")
    assert (result["verdict"], result["findings"]) == ("passed", [])
    assert [model["kind"] for model in result["models"]] == [kind]
    assert roles <= blocks(result) and "maturity" not in dict(blocks(result))


def test_a_growth_rate_behind_m_is_not_f():
    result = audited(CASES / "m_from_k.xlsx")
    (model,) = result["models"]
    assert "unfished" in model["method"] and model["before"]["f"] == pytest.approx(0, abs=1e-12)
    assert "f" not in dict(blocks(result))


def test_named_rows_are_calculated_whole_and_a_fault_is_corrected_in_their_names():
    book = read_book(CASES / "named_rows.xlsx")
    assert Workspace(book).fresh[0, 8, 7] == pytest.approx(book.saved[0, 8, 7]) and not Workspace(book).held
    book.formulas[0, 5, 3] = "m+1.2*fe*va"
    book.saved = {cell: value for cell, value in book.saved.items() if cell not in book.formulas}
    (finding,) = as_data(audit_book(book, ""), "en")["findings"]
    assert (finding["cell"], finding["severity"], finding["correction"]) == ("D6", "error", "=m+fe*va")


def test_a_saved_number_that_the_engine_fails_on_is_not_checked():
    book = read_book(CASES / "named_rows.xlsx")
    book.formulas[0, 8, 7] = "SUMPRODUCT(B7:G7,LN(wa))"
    result = as_data(audit_book(book, ""), "en")
    assert found(result, *ALL) == [("H9", "not_checked")] and result["coverage"]["not_checked"] == 1


@pytest.mark.parametrize("style", SOUND)
def test_a_sound_model_in_another_style_gets_no_error_and_no_correction(style, tmp_path):
    sheets, firm = SOUND[style]
    result = audited(written(tmp_path / "book.xlsx", sheets))
    assert found(result) == [] and not any(x["correction"] for x in result["findings"])
    assert not firm or [model["confidence"] for model in result["models"]] == ["firm"]


@pytest.mark.parametrize(
    ("sheets", "sheet", "cell", "content"),
    [
        ({"S": styles.FLEETS}, "S", "E9", "=$B$1+$E$1*C9"),
        ({"S": styles.FLEETS}, "S", "H9", "=F9*$E$2*D8/E9*(1-EXP(-E9))"),
        ({"S": styles.START_AND_END}, "S", "F9", "=E9*EXP(-D9+$B$1)"),
        (styles.SPREAD, "Rates", "B8", "=A8+$B$1*12"),
        (styles.SPREAD, "Results", "B1", "=SUMPRODUCT(Stock!B2:B10,Stock!C2:C10)/Inputs!B3"),
    ],
)
def test_a_fault_is_traced_through_fleets_links_and_sheets(sheets, sheet, cell, content, tmp_path):
    result = audited(written(tmp_path / "book.xlsx", sheets | {sheet: sheets[sheet] | {cell: content}}))
    assert [(x["sheet"], x["cell"], x["severity"]) for x in result["findings"]] == [(sheet, cell, "error")]


@pytest.mark.parametrize(
    ("cell", "content", "severity", "kind"),
    [
        ("B17", "=SUM(H6:H15)/1.2", "error", "leftover_multiplier"),
        ("B17", "=SUM(H6:H14)", "error", "short_sum"),
        ("B17", "=SUM(H7:H15)", "warning", "short_sum"),
        ("B17", "=SUM(H7:H16)", "warning", "drifted_reference"),
        ("B17", "=SUM(G6:G15)", "warning", "drifted_reference"),
        ("B17", "=SUM(H6:H15)+40", "warning", "hidden_constant"),
        ("B19", 1234, "warning", "typed_value"),
        ("B20", "=F15/SUM(F6:F14)", "warning", "short_sum"),
        ("B20", "=0.9*B17/B3", "warning", "leftover_multiplier"),
        ("B20", "=B17*C3", "warning", "drifted_reference"),
        ("B2", "=0.35*1.25", "warning", "hidden_constant"),
    ],
)
def test_a_cell_that_stands_alone(audit, cell, content, severity, kind):
    result = audit(TABLE | {"A20": "share", cell: content})
    assert [(x["cell"], x["severity"], x["kind"]) for x in result["findings"]] == [(cell, severity, kind)]


def test_a_constant_in_terminal_f_is_pointed_out_and_a_monthly_m_is_not(audit):
    result = audit(vpa() | {"H46": "=0.35*1.25", "B1": "=3/12"})
    assert found(result, *ALL) == [("H46", "hidden_constant")]
    result = audit(vpa() | {"K1": 0.4, "C46:H46": "=$K$1*1.25"})
    assert [(x["range"], x["kind"]) for x in result["findings"]] == [("C46:H46", "hidden_constant")]


@pytest.mark.parametrize(
    ("area", "content"),
    [("H20:H30", "=G5/(G5+H5)*H21*EXP($B$1)+H5*EXP($B$1/2)"), ("G20:G30", "=H21*EXP($B$1)+G5*EXP($B$1/2)")],
)
def test_shares_of_a_plus_group_must_add_up(audit, area, content):
    (finding,) = audit(PLUS_SHARES | {area: content})["findings"]
    assert (finding["range"], finding["severity"]) == (area, "error")
    assert audit(PLUS_SHARES | {area: finding["correction"]})["findings"] == []


def test_zero_catches_are_one_finding(audit):
    (finding,) = audit(styles.ZERO_CATCHES)["findings"]
    assert finding["kind"] == "error_cell" and len(finding["cells"]) == 5 and "C5:H16" in finding["message"]


def test_an_unsolved_target_is_called_so(audit):
    solver = {"solver_adj": "S!$C$4:$C$12", "solver_opt": "S!$F$14", "solver_typ": "2"}
    assert [kind for _cell, kind in found(audit(SOLVED_COHORT, solver), *ALL)] == ["unconverged"]


def test_copies_of_a_sheet_witness_for_each_other_and_share_one_finding(tmp_path):
    sheet = TABLE | {"A20": "per recruit", "B20": "=B17/B3"}
    sheets = dict.fromkeys("ABCD", sheet | {"B18": "=1.1*SUM(G6:G15)"})
    sheets["C"] = sheets["C"] | {"B20": "=B17/B2"}
    first, second = audited(written(tmp_path / "book.xlsx", sheets))["findings"]
    assert first["cells"] == ["A!B18", "B!B18", "'C'!B18", "D!B18"] and "B, C, D" in first["message"]
    assert (second["sheet"], second["cell"], second["correction"]) == ("C", "B20", "=B17/B3")


def test_a_model_that_nothing_confirms_earns_no_error_until_the_user_does(tmp_path):
    bare = {"B1": 0.2, "C6:C15": [0.05 * a for a in (1, 3, 4, 7, 9, 9, 9, 8, 8, 8)], "F6": 1000}
    path = written(tmp_path / "book.xlsx", {"S": bare | {"F7:F15": "=F6*EXP(-C6-$B$1)", "F10": 300}})
    result = audited(path)
    assert result["models"][0]["confidence"] == "tentative" and found(result) == []
    assert found(result, "warning") == [("F10", "typed_value")]
    assert found(audited(path, n="F6:F15", m="B1")) == [("F10", "typed_value")]


def test_the_user_corrects_a_role_or_dismisses_a_model(tmp_path):
    path = written(tmp_path / "book.xlsx", {"S": TABLE | {"B5": None, "K6:K15": "=2*B6"}})

    def weights(result):
        return [(x["range"], x["basis"]) for x in result["blocks"] if x["role"] == "weight"]

    assert weights(audited(path)) == [("B6:B15", "guess")]
    assert weights(audited(path, weight="K6:K15")) == [("K6:K15", "user")]
    assert audit_file(path, ignored=[1]).models == []
    with pytest.raises(InputError, match="no model 2"):
        audit_file(path, ignored=[2])


def test_the_share_checked_counts_each_formula_once(audit):
    coverage = audit(TABLE | {"B20": "=B17/B3"})["coverage"]
    counts = [coverage[x] for x in ("formulas", "equation", "total", "neighbours", "not_checked")]
    assert counts == [64, 9 + 10 + 10, 3, 30, 2] and coverage["share_checked"] == pytest.approx(62 / 64)


@pytest.mark.parametrize(
    ("first", "later", "severity"),
    [
        ('<f t="array" ref="K1:K2" ca="1">[1]!OCTO_VPA_N(B1)</f><v>7</v>', '<f ca="1"/><v>8</v>', "note"),
        ('<f t="array" ref="K1:K2">_xldudf_OCTO_VPA_N(B1)</f><v>7</v>', "<v>8</v>", "note"),
        ('<f t="array" aca="1" ref="K1" ca="1">_xludf.OCTO_VPA_N(B1)</f><v>#NAME?</v>', "", "warning"),
    ],
)
def test_our_own_formulas_as_excel_saves_them(first, later, severity, tmp_path):
    path = written(tmp_path / "plain.xlsx", {"S": TABLE | {"K1:K2": 1, "L1": "=K1*2"}})
    kind = "e" if "#" in first else "n"
    cells = {"K1": f'<c r="K1" t="{kind}">{first}</c>', "K2": f'<c r="K2">{later}</c>'}
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(tmp_path / "book.xlsx", "w") as out:
        for name in source.namelist():
            out.writestr(
                name, re.sub(r'<c r="(K[12])".*?</c>', lambda m: cells[m[1]], source.read(name).decode())
            )
    result = audited(tmp_path / "book.xlsx")
    assert [(x["cell"], x["severity"], x["kind"]) for x in result["findings"]] == [
        ("K1", severity, "not_checked")
    ]
    assert "octocalc run" in result["findings"][0]["message"]
