"""What every template shows can be quoted: words, no negative zero, whole headers, and each warning once."""

import io
import re
import zipfile
from functools import cache

import openpyxl
import pytest

from octocalc.sheets.catalogue import templates
from tests.support import built, cells, message

MACHINE = re.compile(r"(?<![\w/.])[^\W\d_A-Z][^\W_]*(_[^\W_]+)+")
NAMES = [*templates(), *(more.example for template in templates().values() for more in template.more)]
each_example = pytest.mark.parametrize(("name", "lang"), [(n, x) for n in NAMES for x in ("en", "fr")])


@cache
def visible(name, lang, example=True):
    """The filled cells of the sheets that show."""
    book = openpyxl.load_workbook(io.BytesIO(built(name, example, lang).data), data_only=True, read_only=True)
    shown = (sheet for sheet in book if sheet.sheet_state == "visible")
    rows = ((sheet.title, row) for sheet in shown for row in sheet.iter_rows())
    return [(title, cell) for title, row in rows for cell in row if cell.value is not None]


def chart_parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return [archive.read(part).decode() for part in archive.namelist() if "/charts/chart" in part]


@each_example
def test_no_machine_label_shows(name, lang):
    books = [built(name, example, lang) for example in (True, False)]
    messages = {
        text for book in books for _cell, text in book.failures + book.warnings
    }  # may name an argument
    cells = [
        (title, cell)
        for example in (True, False)
        for title, cell in visible(name, lang, example)
        if cell.value not in messages
    ]
    texts = {(title, cell.value) for title, cell in cells if isinstance(cell.value, str)}
    for chart in chart_parts(built(name, True, lang).data):
        texts |= {("chart", text) for text in re.findall(r"<(?:a:t|c:v)>([^<]*)<", chart)}
    assert len(texts) > 50
    assert sorted({(title, found[0]) for title, text in texts if (found := MACHINE.search(text))}) == []


@each_example
def test_no_number_shows_as_a_negative_zero(name, lang):
    def rounds_to_zero(cell):
        code = re.fullmatch(r"\+?[#,]*0(?:\.(0+))?(%?)", cell.number_format.split(";")[0])
        places = code and cell.number_format != "#,##0.00" and len(code[1] or "") + 2 * len(code[2])
        return type(places) is int and cell.value < 0 and round(cell.value, places) == 0

    found = visible(name, lang)
    numbers = [(title, cell) for title, cell in found if type(cell.value) is float]
    assert numbers and [(title, cell.coordinate) for title, cell in numbers if rounds_to_zero(cell)] == []
    texts = [cell.value for _title, cell in found if isinstance(cell.value, str)]
    assert [text for text in texts if re.search(r"(?<![\w)])-0([.,]0+)?\s?%", text)] == []


@each_example
def test_each_warning_stands_once(name, lang):
    texts = [cell.value for _title, cell in visible(name, lang) if isinstance(cell.value, str)]
    warnings = {text for _cell, text in built(name, True, lang).warnings}
    assert {text: count for text in warnings if (count := sum(text in shown for shown in texts)) != 1} == {}


@pytest.mark.parametrize("name", templates())
def test_columns_start_from_zero(name):
    for chart in chart_parts(built(name).data):
        if '<c:barDir val="col"/>' in chart:
            assert '<c:min val="0"/>' in chart or "Calculations!" in chart.partition("<c:lineChart>")[2]


@pytest.mark.parametrize("name", templates())
def test_every_input_reaches_a_formula(name):
    with zipfile.ZipFile(io.BytesIO(built(name).data)) as archive:
        sheets = "".join(
            archive.read(part).decode() for part in archive.namelist() if "/worksheets/sheet" in part
        )
    formulas = re.findall(r"<f[^>]*>([^<]+)<", sheets)
    inputs = {found for formula in formulas for found in re.findall(r"NOT\(ISREF\((\w+)\)\)", formula)}
    used = {word for formula in formulas if "ISREF(" not in formula for word in re.findall(r"\w+", formula)}
    assert inputs and inputs - used == set()


RESULT = [["name", "low", "x_2001", "note"], ["f_max", -0.04, 0.04, "a"], ["gone", -0.06, 7, "-"]]


def test_show_gives_words_and_changes_no_number_but_a_rounded_zero():
    words = [["f_max", "Fmax"], ["x_*", "Gap in *"], ["note", "-"]]
    assert cells("SHOW", RESULT, words, ";1;1") == [
        ["Name", "Low", "Gap in 2001"],
        ["Fmax", 0, 0.04],
        ["gone", -0.06, 7],
    ]
    assert cells("SHOW", RESULT, None, ";;+1")[1][1:] == [-0.04, 0, "a"]


def test_show_keeps_its_shape_when_a_column_or_row_is_missing():
    shown = cells("SHOW", RESULT, [["gone", "-"], ["x_1", "y"]], None, "age;low", 4, 6)
    assert shown[:2] == [["Age", "Low", "Name", "x_2001", "Note", ""], ["", -0.04, "f_max", 0.04, "a", ""]]
    assert shown[2:] == [[""] * 6] * 2


def test_show_refuses_an_error_cell_and_an_absurd_size():
    assert "#DIV/0!" in message("SHOW", [["a", "b"], [1, "#DIV/0!"]])
    assert "cannot hold" in message("SHOW", RESULT, rows=1e9)


def test_new_warnings_drops_what_was_said_and_puts_notes_last():
    assert cells("NEW_WARNINGS", "Note: a.\nB.\nC.", [["D.\nB."]]) == [["C.\nNote: a."]]
