"""The builder's checks, on a small template that is edited as people edit one."""

import io
import zipfile
from functools import cache

import openpyxl
import pytest

from octocalc.messages import _, joined
from octocalc.methods.assessment.data import senegal
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Call
from tests.support import edited, named_cells

RULES = [[_("closed_months"), _("first_age"), _("f_multiplier")], ["7-8", 9, 1]]


@cache
def small():
    book = Book(example=True)
    book.start("A small stock", "", [])
    catch = book.sheet("Catch", "Catch", "", inputs=True).table(
        "Catch", "catches", senegal.catch()[:49], alone=True
    )
    sheet = book.sheet("Settings", "Settings", "", inputs=True)
    known = {"catch": catch, "m": sheet.setting("M", "M", 0.25), "plus_group": "terminal"}
    known["weight"] = sheet.table("Ages", "ages", senegal.ages(), "E5")
    known["scenarios"] = sheet.table("Rules", "rules", RULES, "J5", spare=2, text=[0])
    sheet.doubt("Size of M", "M>0.5", "M is large.")
    known["n"] = book.sheet("N", "N", "", hidden=True).result(
        "N", "N", Call.using("OCTO_VPA_N", known), wide=True
    )
    known["f"] = book.sheet("F", "F", "").result("F_all", "F", Call.using("OCTO_VPA_F", known), wide=True)
    first = ["closed_months", "first_age", "f_multiplier"]
    call = Call.using("OCTO_GAIN_LOSS", known)
    book.sheet("Gains", "Gains", "").result(
        "Gains", "gains", call, wide=True, words={}, first=first, spare=(2, 0)
    )
    return recalculate(book.close()).data


def renamed(data, old, new):
    """A name that points elsewhere, as after its cell is cut and pasted, or deleted."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(stream, "w") as after:
        for part in before.namelist():
            after.writestr(part, before.read(part).replace(old.encode(), new.encode()))
    return stream.getvalue()


def status(result):
    return named_cells(result.data, "Status")[0][0]


def test_a_moved_setting_fails_the_run_and_says_where_it_belongs():
    moved = renamed(small(), 'name="M">Settings!$C$5<', 'name="M">Settings!$C$9<')
    result = recalculate(edited(moved, {"Settings!C9": 0.25, "Settings!C5": 0.3}))
    assert "was moved" in status(result) and status(result).endswith("C5.") and result.failures


def test_a_deleted_setting_is_named():
    result = recalculate(renamed(small(), 'name="M">Settings!$C$5<', 'name="M">#REF!<'))
    assert status(result).startswith("M: its cells were deleted")


def test_our_own_formula_pasted_as_an_input_is_told_to_paste_values():
    book = openpyxl.load_workbook(io.BytesIO(small()))
    for row in book["Catch"]["A5:L53"]:
        for cell in row:
            cell.value = None
    book["Catch"]["A5"] = "=OCTO_CATCH_AT_AGE(Catch_at_weight,Ages)"
    book.save(stream := io.BytesIO())
    assert "values only" in status(recalculate(stream.getvalue()))


def test_a_warning_stands_once_on_the_sheet_that_it_concerns():
    result = recalculate(edited(small(), {"Settings!L6": 5, "Settings!C5": 0.51}))
    book = openpyxl.load_workbook(io.BytesIO(result.data), data_only=True)
    shown = [sheet for sheet in book if sheet.sheet_state == "visible"]
    for text, home in (("multiplies effort by 5", "Gains"), ("M is large.", "Settings")):
        cells = ((sheet, cell) for sheet in shown for row in sheet.iter_rows() for cell in row)
        assert [(sheet.title, cell.coordinate) for sheet, cell in cells if text in str(cell.value)] == [
            (home, "A3")
        ]
    levels = dict(zip(book.sheetnames, named_cells(result.data, "Sheet_levels"), strict=False))
    assert named_cells(result.data, "Status_level") == [[1]] and levels["Catch"] == [
        1
    ]  # pointed to, but not amber


def test_hidden_sheets_come_last_and_start_links_them():
    book = openpyxl.load_workbook(io.BytesIO(small()))
    hidden = [sheet.title for sheet in book if sheet.sheet_state == "hidden"]
    assert book.sheetnames[-len(hidden) :] == hidden and "N" in hidden and book.active.title == "Start"
    assert [row[0] for row in named_cells(small(), "Hidden_sheets")] == hidden
    links = {cell.value: cell.hyperlink.location for (cell,) in book["Start"]["A1:A40"] if cell.hyperlink}
    assert all(name in links[name] for name in hidden)


def test_in_libreoffice_a_new_rule_and_a_lost_column_need_no_refresh(calc):
    typed = {"Settings!J7": [["9", 8]], "Settings!L5": [[""], [""]]}
    calc.load(small())
    for where, rows in typed.items():
        calc.write(where, rows)
    assert calc.text("Status") == "All checks pass."
    expected = recalculate(edited(small(), {"Settings!J7": [["9", 8]]})).results["Gains"]
    shown = calc.read("Gains_shown")
    assert shown[0][2] == "Effort (1 = unchanged)"
    assert [row[3:] for row in shown[1:3]] == [pytest.approx(row[3:]) for row in expected[1:]]


def test_messages_have_no_signed_zero_and_french_punctuation():
    text = _("{x:+.0f}%", x=-0.2)
    assert (text, text.say("fr")) == ("0%", "0 %")
    assert joined([_("year"), 1.5], ": ").say("fr") == "année : 1,5"
