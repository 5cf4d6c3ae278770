"""What holds for all the templates: the committed copies are current, and French changes only the words."""

import io

import openpyxl
import pytest

from octocalc.messages import catalogue
from octocalc.sheets.catalogue import templates
from tests.rebuild import function_reference, workbooks
from tests.support import ROOT, built, texts, untranslated

STALE = "stale: run `python -m tests.rebuild`"
each_template = pytest.mark.parametrize("name", templates())


def content(data):
    """A workbook's words and layout, and apart from them its numbers, whose last digits vary by processor."""
    live, saved = (openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (False, True))
    exact, numbers = {name: defined.value for name, defined in live.defined_names.items()}, {}
    for sheet in live:
        exact[sheet.title, "charts"] = [
            [series.tagname for series in chart.series] for chart in sheet._charts
        ]
        exact[sheet.title, "widths"] = {c: round(d.width) for c, d in sheet.column_dimensions.items()}
        for cell in sheet._cells.values():
            at, value = (sheet.title, cell.coordinate), saved[sheet.title][cell.coordinate].value
            formula = getattr(cell.value, "text", cell.value) if cell.data_type == "f" else None
            numeric = type(value) in (int, float)
            exact[at] = formula, cell.number_format, cell.fill.fgColor.rgb, None if numeric else value
            numbers |= {at: value} if numeric else {}
    return exact, numbers


@each_template
def test_the_committed_workbooks_are_current(name):
    for path, data in workbooks(name).items():
        (old, old_numbers), (new, new_numbers) = content((ROOT / path).read_bytes()), content(data)
        assert [at for at in old.keys() | new.keys() if old.get(at) != new.get(at)] == [], (
            f"{path} is {STALE}"
        )
        assert old_numbers == pytest.approx(new_numbers, rel=1e-4, abs=1e-6), f"{path} is {STALE}"


def test_the_function_reference_is_current():
    assert (ROOT / "docs/functions.md").read_text(encoding="utf-8") == function_reference(), STALE


@each_template
def test_the_example_has_no_failure(name):
    assert built(name, True, "en").failures == []


@each_template
def test_french_gives_the_same_numbers(name):
    english, french = (built(name, True, lang).results for lang in ("en", "fr"))
    assert english.keys() == french.keys()
    for result, rows in english.items():
        numbers = ([v for row in table for v in row if type(v) is float] for table in (rows, french[result]))
        assert next(numbers) == pytest.approx(next(numbers), rel=1e-9), result


@each_template
@pytest.mark.parametrize("example", [False, True])
def test_a_french_workbook_shows_no_english(name, example):
    english, french = (built(name, example, lang).data for lang in ("en", "fr"))
    assert untranslated(english, french) == []
    assert texts(french) & (catalogue("fr").keys() - catalogue("fr").values()) == set()
    assert len(untranslated(english, english)) > 10
