"""Helpers shared by the tests."""

import contextlib
import csv
import html
import io
import os
import pickle
import re
import zipfile
from functools import cache, lru_cache
from pathlib import Path

import openpyxl
import pytest
from filelock import FileLock
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from octocalc.messages import catalogue
from octocalc.recalc.cells import Cells
from octocalc.recalc.package import Package
from octocalc.recalc.recalculate import recalculate
from octocalc.registry import call
from octocalc.sheets.catalogue import new_workbook, templates
from octocalc.tables.references import Area

ROOT = Path(__file__).resolve().parent.parent
SYMBOLS = {"delta_aicc", "sigma", "m_alpha", "m_beta", "m_min"}  # the same in both languages
BUILDS = "OCTOCALC_TEST_BUILDS"  # names a folder that conftest.py makes for each run
SHARED = ROOT.parent / "shared"


def shared(path):
    """A reference file kept beside the checkout; skips the test where it is absent."""
    if not (SHARED / path).exists():
        pytest.skip(f"../shared/{path} is absent: third-party reference files are not in the repository")
    return SHARED / path


def cells(name, *values, **named):
    """A worksheet function's result, which must not be a failure."""
    outcome = call(name, *values, **named)
    assert outcome.error is None, outcome.error
    return outcome.cells


def message(name, *values, **named):
    """The message of a call that must fail for a reason that we foresaw."""
    outcome = call(name, *values, **named)
    assert outcome.error is not None and "unexpectedly" not in outcome.error, outcome.error
    return outcome.error


def named_cells(data, name):
    """What a defined name holds in a saved workbook, as an independent reader sees it."""
    book = _opened(bytes(data))
    ((sheet, area),) = book.defined_names[name].destinations
    left, top, right, bottom = openpyxl.utils.range_boundaries(area)
    rows = [list(row) for row in book[sheet].iter_rows(top, bottom, left, right, values_only=True)]
    return rows + [[None] * (right - left + 1) for _row in range(bottom - top + 1 - len(rows))]


@lru_cache(maxsize=4)
def _opened(data):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=True, read_only=True)


def defined_names(data):
    """They are the same in every language, and a hidden sheet may list them."""
    return set(_opened(data).defined_names)


def edited(data, changes):
    """A workbook with {"Sheet!A1": value} typed in, and all else untouched, as a spreadsheet would save it."""
    package = Package(data, "book.xlsx")
    sheets = {name: Cells(package, name, part) for name, part in package.sheets().items()}
    for address, value in changes.items():
        area = Area.parse(address)
        for r, row in enumerate(value if isinstance(value, list) else [[value]], area.top):
            for c, cell in enumerate(row, area.left):
                sheets[area.sheet].write((r, c), cell, calculated=False)
    return package.to_bytes()


def built(template, example=True, lang="en"):
    """A template or an example, built once in a run of the tests, however many processes share it."""
    name = templates()[template].example if example and template in templates() else template
    return _built(name, lang)[0]


def values_copy(example, lang="en"):
    return _built(example, lang)[1]


@cache
def _built(name, lang):
    def build():  # the copy is made while the functions' results are still cached
        live = new_workbook(name, lang=lang)
        return live, None if name in templates() else recalculate(live.data, values=True).data

    if BUILDS not in os.environ:
        return build()
    path = Path(os.environ[BUILDS], f"{name}-{lang}")
    with FileLock(f"{path}.lock"):
        if not path.exists():
            path.write_bytes(pickle.dumps(build()))
    return pickle.loads(path.read_bytes())


@lru_cache(maxsize=4)
def texts(data):
    """Every text that a reader can see: cells, sheet names, charts, comments, drop-downs and their messages."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    found = {sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible}
    for name in book.sheet_names:
        found |= {
            cell for row in book.get_sheet_by_name(name).to_python() for cell in row if type(cell) is str
        }
    marked = {
        "xl/charts/": r"<(?:a:t|c:tx><c:v)>([^<]*)<",
        "xl/comments": r"<t[^>]*>([^<]*)</t>",
        "xl/worksheets/": r' error="([^"]*)"',
    }
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in archive.namelist():
            for pattern in (pattern for start, pattern in marked.items() if part.startswith(start)):
                found |= set(map(html.unescape, re.findall(pattern, archive.read(part).decode())))
    return found - {""}


def untranslated(english, french):
    """The words that both workbooks show, unless the catalogue says that French has the same."""
    same = {word for text in catalogue("fr").values() for word in re.findall(r"[^\W\d]{3,}", text.lower())}
    shared = texts(english) & texts(french) - defined_names(french)
    return sorted(text for text in shared if set(re.findall(r"[^\W\d]{3,}", text.lower())) - same - SYMBOLS)


def peer_table(path):
    """A CSV file of ../shared/peers as rows, with its numbers as numbers."""

    def cell(text):
        with contextlib.suppress(ValueError):
            return float(text)
        return text

    with shared(f"peers/{path}.csv").open() as file:
        return [list(map(cell, row)) for row in csv.reader(file)]


def estimates(name, *values, **named):
    """A fit's values by name."""
    return dict(cells(name, *values, **named)[1:])
