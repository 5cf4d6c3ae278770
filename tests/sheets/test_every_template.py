"""What holds for all the templates: the committed copies are current, and French changes only the words."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from octocalc.messages import catalogue
from octocalc.sheets.catalogue import examples, templates
from tests.rebuild import function_reference, workbooks
from tests.support import ROOT, built, defined_names, texts, untranslated

STALE = "stale: run `python -m tests.rebuild`"
each_template = pytest.mark.parametrize("name", templates())


NUMBER = re.compile(rb"(?<=v>)-?\d[\d.]*(?:[eE][-+]?\d+)?(?=</)")


def content(data):
    """Each part of a workbook without its numbers, and apart from them the numbers, whose last digits vary by processor."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in sorted(archive.namelist())}
    numbers = np.array([found for part in parts.values() for found in NUMBER.findall(part)], dtype=float)
    return {name: NUMBER.sub(b"", part) for name, part in parts.items()}, numbers


@each_template
def test_the_committed_workbooks_are_current(name):
    for path, data in workbooks(name).items():
        (old, old_numbers), (new, new_numbers) = content((ROOT / path).read_bytes()), content(data)
        changed = [part for part in old.keys() | new.keys() if old.get(part) != new.get(part)]
        assert changed == [] and len(new_numbers), f"{path} is {STALE}"
        assert_allclose(old_numbers, new_numbers, rtol=1e-4, atol=1e-6, err_msg=f"{path} is {STALE}")


def test_the_function_reference_is_current():
    assert (ROOT / "docs/functions.md").read_text(encoding="utf-8") == function_reference(), STALE


@each_template
def test_the_example_has_no_failure(name):
    assert built(name, True, "en").failures == []


@pytest.mark.parametrize("example", ["senegal-shrimp", *(x for x in examples() if x.startswith("simulated"))])
def test_each_sheet_of_a_simulated_example_says_so(example):
    book = openpyxl.load_workbook(io.BytesIO(built(example).data), read_only=True)
    shown = (sheet for sheet in book if sheet.sheet_state == "visible" and sheet.title != "Checks")
    tops = {sheet.title: str(list(sheet.iter_rows(max_row=2, values_only=True))) for sheet in shown}
    assert tops and [title for title, top in tops.items() if "simulated" not in top.lower()] == []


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
    assert (
        texts(french) - defined_names(french) & (catalogue("fr").keys() - catalogue("fr").values()) == set()
    )
    assert len(untranslated(english, english)) > 10
