"""The quick start and every command of the menu, by mouse and keys, in English and in French."""

import io
import os
import re
import sys
import venv
from pathlib import Path

import openpyxl
import pytest

from octocalc.hosts.libreoffice.oxt import NO_BRIDGE
from octocalc.hosts.menu import TEXTS, every_item, menu
from octocalc.messages import LANGUAGES, _
from octocalc.methods.assessment.data import senegal
from octocalc.registry import functions
from octocalc.sheets.catalogue import new_workbook
from tests.hosts.tables import differences
from tests.support import built, named_cells

CATCH, NEXT_YEAR = senegal.catch()[:49], senegal.catch()[49:61]
in_both_languages = pytest.mark.parametrize("lang", LANGUAGES)


def says(message, text, lang):
    """Whether the message has that text of ours, whatever fills its braces."""
    return re.search(".*".join(map(re.escape, _(text, file="@", reason="@").say(lang).split("@"))), message)


def numbers(rows):
    return [row[2:] for row in rows[1:]]


def numbers_at_age(catch, m):
    """As `octocalc run` gives them for the template, with its other settings as they come."""
    return numbers(
        new_workbook("assessment", inputs={"Catch": catch, "Ages": senegal.ages(), "M": m}).results["N"]
    )


@in_both_languages
def test_from_a_blank_template_to_a_values_copy_and_its_audit(start, tmp_path, lang):
    window = start(lang)
    window.choose(f"new.assessment.{lang}")
    assert window.save_as(tmp_path / "poulpe à Saly.xlsx") == "assessment.xlsx"
    window.opened("poulpe à Saly.xlsx")
    assert window.read("Status_level") == [[2]]

    window.paste("Catch", CATCH)
    window.paste("Ages", senegal.ages())
    window.put("M", 0.3)
    window.choose("refresh")
    window.message()
    assert not differences(numbers(window.read("N")), numbers_at_age(CATCH, 0.3))

    window.paste("Catch", NEXT_YEAR, down=len(CATCH))
    assert window.read("Status_level") == [[2]]
    window.choose("refresh")
    window.message()
    window.put("M", 0.2)
    expected = numbers_at_age(CATCH + NEXT_YEAR, 0.2)
    assert not differences(numbers(window.read("N")), expected)
    assert window.read("Status_level")[0][0] < 2, window.text("Status")

    shown = window.visible_sheets()
    workings = [row[0] for row in window.read("Hidden_sheets")]
    window.choose("workings")
    window.until(lambda: set(window.visible_sheets()) == {*shown, *workings} != set(shown), "the workings")
    window.choose("workings")
    window.until(lambda: window.visible_sheets() == shown, "the workings to go")

    window.choose("values")
    assert window.save_as(tmp_path / "copy.xlsx") == "poulpe à Saly-values.xlsx"
    assert says(
        window.message(), "Saved {file}. It opens anywhere, and its results do not follow edits.", lang
    )
    copy = (tmp_path / "copy.xlsx").read_bytes()
    assert not differences(numbers(named_cells(copy, "N")), expected)
    written = (
        cell.value for sheet in openpyxl.load_workbook(io.BytesIO(copy)) for cell in sheet._cells.values()
    )
    assert not any("OCTO_VPA_N(" in str(getattr(value, "text", value)) for value in written)

    window.choose("audit")
    assert window.save_as(tmp_path / "audited.xlsx") == "poulpe à Saly-audit.xlsx"
    assert not says(window.message(), "The audit could not be made. {reason}", lang)
    window.opened("audited.xlsx")


@in_both_languages
def test_an_example_cancelling_refusals_and_help(start, tmp_path, lang):
    browser = tmp_path / "browser"
    browser.write_text(
        f'#!/bin/sh\necho "$1" >{tmp_path}/seen.tmp && mv {tmp_path}/seen.tmp {tmp_path}/seen\n'
    )
    browser.chmod(0o755)
    window = start(lang, BROWSER=str(browser))
    window.choose(f"example.depletion.{lang}")
    window.save_as(tmp_path / "season.xlsx")
    window.opened("season.xlsx")
    assert not differences(window.read("Status"), named_cells(built("depletion", True, lang).data, "Status"))

    files, documents = set(tmp_path.iterdir()), window.documents()
    for top in menu():
        for item in [item for item in every_item([top]) if item.file][-1:]:
            window.choose(item.command)
            assert window.save_as(None) == item.file.format(book="season")
    assert (set(tmp_path.iterdir()), window.documents()) == (files, documents)

    window.choose("values")
    window.save_as(tmp_path / "season.xlsx", replace=True)
    assert window.message() == TEXTS["in_use"].say(lang)
    window.choose(f"report.{lang}")
    window.save_as(tmp_path / "note.docx")
    assert says(window.message(), "The note could not be written. {reason}", lang)  # it is no stock workbook

    window.choose("next")
    window.save_as(tmp_path / "next.xlsx")
    assert says(window.message(), "Next year's workbook could not be made. {reason}", lang)

    window.choose("help")
    window.until((tmp_path / "seen").exists, "the browser")
    page = Path((tmp_path / "seen").read_text().strip().removeprefix("file://")).read_text(encoding="utf-8")
    assert f'lang="{lang}"' in page and all(name in page for name in functions())


def test_a_command_whose_python_has_gone_says_so(start, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "moved/python"))
    window = start()
    window.choose("new.assessment.en")
    window.save_as(tmp_path / "new.xlsx")
    assert window.message().startswith(TEXTS["no_python"])


def test_the_menu_works_with_our_own_python_first_on_the_path(start):
    window = start(PATH=f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    window.choose("refresh")
    assert window.message() == "This workbook has no OCTO_ formula to refresh."


def test_with_another_environment_there_a_workbook_opens_and_the_menu_gives_the_cure(start, tmp_path):
    venv.create(tmp_path / "other", symlinks=True)
    window = start(PATH=f"{tmp_path}/other/bin:{os.environ['PATH']}")
    window.load(window.saved("ordinary.xlsx"))
    window.opened("book.xlsx")
    window.choose("refresh")
    assert window.message().startswith(NO_BRIDGE)
