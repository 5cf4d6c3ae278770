"""The ribbon's commands and start-up, with the add-in's VBA run in a simulated Excel."""

import re
import tempfile
from functools import cache
from unittest import mock

import openpyxl
import pytest
from pyopenvba.formula._calc import registry

from octocalc.hosts.excel.ribbon import plan, reentered, suggest
from octocalc.hosts.menu import menu
from octocalc.methods.assessment.data import senegal
from octocalc.registry import functions
from octocalc.sheets.catalogue import new_workbook
from octocalc.tables.grid import CellError
from tests.hosts.excel.test_cells import CATCH, N
from tests.hosts.excel.vba import Excel, Series, Thing
from tests.recalc.test_forms import as_excel_saves
from tests.support import built, cells, named_cells

MONTHS = senegal.catch()[:37]
both = pytest.mark.parametrize("excel", [{"spills": True}, {"spills": False}], indirect=True)
ELSEWHERE = "C:\\Users\\N'Diaye\\AddIns\\octocalc.xlam"


@cache
def assessment():
    return new_workbook("assessment", inputs={"Catch": MONTHS, "Ages": senegal.ages()}).data


@pytest.fixture
def excel(tmp_path, request, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    with Excel(tmp_path, **getattr(request, "param", {})).running() as running:
        running.new()
        running.type("A1", CATCH)
        yield running
    assert not list((tmp_path / "scratch").rglob("*.xls*")), "a snapshot of the user's data was left behind"


@pytest.mark.long
def test_refresh_takes_a_new_year_into_names_results_and_charts(excel, tmp_path):
    (tmp_path / "évaluation 1.xlsx").write_bytes(assessment())
    excel.open(tmp_path / "évaluation 1.xlsx")
    plotted = "=SERIES(\"a!$A$1\",'Stock by year'!$A$6:$A${0},'Stock by year'!$C$6:$C${0},1)"
    excel.series["Stock by year"] = [Series(plotted.format(8))]
    year = senegal.catch()[37:49]
    excel.type("Catch!A42", year)
    assert "choose Refresh" in excel.read("Status")[0][0]
    assert excel.click("refresh").startswith("Refreshed.")
    assert excel.read("N") == cells("VPA_N", MONTHS + year, 0.25, plus_group="label")
    assert excel.read("Status_level")[0][0] < 2
    assert excel.series["Stock by year"][0].text == plotted.format(9)


@both
def test_refresh_gives_a_fixed_array_its_size_and_moves_its_name(excel):
    excel.enter("H1:K3", "=OCTO_VPA_N(A1:D4,0.2)", array=True)
    excel.enter("H11:L19", "=OCTO_VPA_N(A1:D4,0.2)", array=True)
    excel.app.add_named_range("Numbers", "=Sheet1!$H$1:$K$3")
    assert excel.click("refresh") == "Refreshed. Formulas: 2; results that changed size: 2."
    assert excel.read("Numbers") == excel.read("H11:K14") == N and excel.read("H15:L19") == [[None] * 5] * 5
    assert excel.range("H1").vba_get("HasArray") is not excel.spills
    assert excel.app.evaluate(
        "Application.Calculation = xlCalculationAutomatic And Application.ScreenUpdating"
    )


@both
def test_refresh_overwrites_nothing(excel):
    excel.enter("H1:K2", "=OCTO_VPA_N(A1:D4,0.2)", array=True)
    excel.type("I4", [["mine"]])
    assert "Sheet1!I4 is in the way" in excel.click("refresh") and excel.read("I4") == [["mine"]]


@both
def test_refresh_changes_nothing_when_a_sheet_is_protected(excel):
    excel.enter("H1:K3", "=OCTO_VPA_N(A1:D4,0.2)", array=True)
    excel.book.sheets_[0].vba_get("Protect")
    assert excel.click("refresh").endswith("then refresh: Sheet1") and excel.read("H4") == [[None]]


@pytest.mark.parametrize("excel", [{"spills": False}], indirect=True)
def test_older_excel_keeps_a_formula_too_long_to_enter_again(excel):
    excel.enter("H1", f"=OCTO_VPA_N(A1:D4,0.2{'+0' * 130})")
    assert "are as they were: Sheet1!H1" in excel.click("refresh")
    assert excel.app.sheet(1).formula("H1").endswith("+0+0)")


@pytest.mark.parametrize(
    "prefix", ["", "@", "@_xludf.", "_xldudf_", "octocalc.xlam!", "'" + ELSEWHERE.replace("'", "''") + "'!"]
)
def test_a_formula_is_entered_again_under_its_bare_name(prefix):
    assert reentered(f"={prefix}OCTO_TABLE('My data'!A1:B2,\"@OCTO_X(\")") == [
        "=OCTO_TABLE('My data'!A1:B2,\"@OCTO_X(\")"
    ]


@pytest.mark.parametrize(
    ("copy", "links", "repaired"),
    [
        ("=0", [], True),  # a new template
        (None, [ELSEWHERE], True),
        ("=0", ["own"], False),
        ("=1", [], False),  # a values copy
        (None, ["C:\\other.xlsx"], False),
    ],
)
def test_only_workbooks_with_no_link_or_a_wrong_one_are_repaired_at_the_first_edit(
    excel, copy, links, repaired
):
    excel.enter("H1:K3", "=OCTO_VPA_N(A1:D4,0.2)", array=True)
    if copy:
        excel.app.add_named_range("octocalc_values_copy", copy)
    excel.links = [excel.addin.vba_get("FullName") if link == "own" else link for link in links]
    excel.app.run("NoteOpened", excel.book)
    excel.read("H1")
    excel.starts = 0
    excel.idle()
    assert excel.starts == 0
    excel.app.run("NoteEdited", excel.book)
    excel.idle()
    assert (excel.read("H1:K4") == N) is repaired and not excel.app.dialogs
    excel.app.run("NoteEdited", excel.book)
    assert not excel.timers


def test_a_workbook_with_no_formula_of_ours_starts_no_python(excel):
    excel.app.add_named_range("octocalc_values_copy", "=0")
    excel.links = [ELSEWHERE]
    excel.type("F1", [["see OCTO_VPA_N()"]])
    for event in ("NoteOpened", "NoteEdited"):
        excel.app.run(event, excel.book)
        excel.idle()
    assert excel.starts == 0


def test_one_that_shows_unknown_names_is_repaired_on_opening(excel):
    excel.app.add_named_range("octocalc_values_copy", "=0")
    with mock.patch.dict(registry.FUNCTIONS):  # as where the add-in was not loaded
        del registry.FUNCTIONS["OCTO_VPA_N"]
        excel.enter("H1", "=OCTO_VPA_N(A1:D4,0.2)", array=True)
        assert excel.read("H1") == [[CellError("#NAME?")]]
    excel.app.run("NoteOpened", excel.book)
    excel.idle()
    assert excel.read("H1:K4") == N


def test_workings_are_shown_by_their_link_and_by_the_ribbon(excel):
    assert excel.click("workings") == "This workbook lists no hidden workings."
    sheets = [excel.book.vba_get("Worksheets").vba_get("Add") for _new in range(3)]
    for sheet, name in zip(sheets, ("L'été", "Steps", "Private"), strict=True):
        sheet.vba_set("Name", name)
        sheet.vba_set("Visible", False)
    excel.type("Sheet1!F1", [["L'été"], ["Steps"]])
    excel.app.add_named_range("Hidden_sheets", "=Sheet1!$F$1:$F$2")

    def shown():
        return [bool(sheet.vba_get("Visible")) for sheet in sheets]

    for place in ("'L''été'!A1", "Private!A1"):
        excel.app.run("FollowToWorkings", excel.book, place)
    assert shown() == [True, False, False]
    assert excel.click("workings") == "" and shown() == [True, True, False]
    assert excel.click("workings") == "" and shown() == [False, False, False]


@pytest.mark.parametrize("refused", [False, True])
@pytest.mark.parametrize("excel", [{"locale": 10252}], indirect=True)  # French, Senegal
def test_the_wizard_gets_every_description_once_in_excels_language(excel, refused):
    excel.hidden_refused = refused
    excel.app.run("NoteActivated")
    excel.idle()
    assert excel.is_addin == ([True, False, True] if refused else [True])
    assert list(excel.wizard) == [f"'octocalc.xlam'!{name}" for name in functions()]
    for function, (summary, _category, helps) in zip(
        functions().values(), excel.wizard.values(), strict=True
    ):
        assert len(helps) == len(function.arguments) and all(
            0 < len(text) <= 255 for text in (summary, *helps)
        )
    assert excel.wizard["'octocalc.xlam'!OCTO_VPA_N"][2][-1].startswith("Langue")
    excel.app.run("NoteActivated")
    assert not excel.timers


@pytest.mark.parametrize(
    ("excel", "lang"), [({"locale": 2057}, "en"), ({"locale": 1036}, "fr")], indirect=["excel"]
)
def test_the_ribbon_speaks_excels_language(excel, lang):
    excel.app.add_module(
        "Function Asked(control)\nDim a, b\nOctocalcLabel control, a\nOctocalcTip control, b\nAsked = a & b\nEnd Function"
    )
    for item in menu():
        expected = item.label.say(lang) + item.tip.say(lang)
        assert excel.app.run("Asked", Thing(Tag=item.command)).split() == expected.split()


def test_a_new_template_is_written_and_opened(excel, tmp_path):
    excel.save_as = tmp_path / "pêche 2027.xlsx"
    assert excel.click("new.assessment.fr") == ""
    assert excel.offered == ("assessment.xlsx", "Workbooks,*.xlsx")
    assert excel.app.workbook.name == "pêche 2027.xlsx" and excel.app.sheet("Captures")


def test_a_values_copy_holds_unsaved_edits_and_no_formula_of_ours(excel, tmp_path):
    excel.enter("H1", "=OCTO_VPA_N(A1:D4,0.2)")
    excel.app.add_named_range("Numbers", "=Sheet1!$H$1:$K$4")
    excel.save_as = tmp_path / "copy.xlsx"
    assert excel.click("values").startswith("Saved ")
    assert named_cells(excel.save_as.read_bytes(), "Numbers") == N
    assert openpyxl.load_workbook(excel.save_as).active["H1"].value == "year"


def test_the_audit_of_the_open_workbook_is_opened(excel, tmp_path):
    excel.save_as = tmp_path / "report.xlsx"
    assert "could not" not in excel.click("audit") and excel.app.workbook.name == "report.xlsx"


def test_help_lists_every_function(excel, monkeypatch, tmp_path):
    monkeypatch.setattr("webbrowser.open", lambda _page: True)
    assert excel.click("help") == ""
    (page,) = tmp_path.rglob("help.html")
    assert re.findall(r'<h2 id="(\w+)"', page.read_text(encoding="utf-8")) == list(functions())


def test_no_file_is_written_unless_the_user_agrees(excel, tmp_path):
    assert excel.click("values") == ""  # Cancel
    excel.save_as = tmp_path / "mine.xlsx"
    excel.save_as.write_text("mine")
    excel.app.answer_dialogs(7)  # No
    assert "Replace it?" in excel.click("values")
    excel.book.name = "Mine.xlsx"
    excel.app.answer_dialogs(6)  # Yes
    assert "That file is open" in excel.click("values") and excel.save_as.read_text() == "mine"
    excel.save_as = "https://onedrive.invalid/copy.xlsx"
    assert "This PC" in excel.click("values")


def test_commands_on_a_workbook_ask_for_one(excel):
    excel.book.vba_get("Close", [False])
    assert {excel.click(command) for command in ("refresh", "values", "audit")} == {"Open a workbook first."}


@pytest.mark.parametrize(
    ("command", "book", "name"),
    [
        ("values", "Classeur1", "Classeur1-values.xlsx"),
        ("values", "VPA 2.1.XLSM", "VPA 2.1-values.xlsm"),
        ("report.fr", "poulpe.xlsx", "poulpe-note.docx"),
        ("audit", "old.xls", "old-audit.xlsx"),
        ("example.assessment.en", "", "senegal-octopus.xlsx"),
    ],
)
def test_suggested_names(command, book, name):
    assert suggest(command, book) == [name, f"*{name[-5:]}"]


@pytest.mark.parametrize(("mark", "collapsed"), [("", False), ("_xludf.", True), ("_xldudf_", False)])
def test_refresh_plans_the_whole_layout_from_a_file_as_excel_saves_it(tmp_path, mark, collapsed):
    def arrays(data):
        (tmp_path / "book.xlsx").write_bytes(data)
        report, refused, *steps = plan(str(tmp_path / "book.xlsx"), "en")
        assert not refused and "\n" not in report, report
        return [(steps[i + 1], steps[i + 3]) for i in range(0, len(steps), 4) if steps[i] == "array"]

    data = built("depletion").data
    assert arrays(as_excel_saves(data, mark, collapsed)) == arrays(data) != []
