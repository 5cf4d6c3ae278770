"""A workbook of formulas with no saved value, for comparing engines with LibreOffice.

Each call of calls.txt is varied, an argument at a time: a number turns negative, fractional, blank, text, an error, a
range in line with the formula, or an array; a range gets blanks, text or an error; an optional argument is left out.
"""

import io
import math
import re
from pathlib import Path

import openpyxl
import xlsxwriter

from octocalc.recalc.cells import Sheets
from octocalc.recalc.ordinary import tested
from octocalc.recalc.package import Package

HEIGHT, WIDTH = 6, 6  # of each formula's block
COLUMNS = {
    "age": [1, 2, 3, 4, 5, 6],
    "xs": [100, 120, 90, 80, 60, 70],
    "ys": [11, 14, 9.5, 20, 13, 30],
    "kind": ["canoe", "trawl", "canoe", "canoe", "trawl", "pot"],
    "gaps": [100, None, 90, 80, None, 70],
    "dirty": [100, "120", 90, "n.d.", 60, 70],
    "broken": [100, 120, 90, "=1/0", 60, 70],
    "holes": [3, 8, None, 2, 5, 9],
    "months": ["janvier", "février", "mars", "avril", "mai", "août"],
    "dates": [36892, 36950, 37050, 37200, 37300, 37400],
}
NAMES = {
    **{name: f"Data!${c}$1:${c}$6" for c, name in zip("ABCDEFGHIJ", COLUMNS, strict=True)},
    "grid": "Data!$A$1:$C$6",
    "across": "Data!$M$1:$R$2",
    "square": "Data!$M$4:$O$6",
    "below": "Data!$B2",
    "moving": "OFFSET(Data!$B$1,0,0,COUNT(Data!$A:$A)-1,1)",
    "rate": "0.2",
    "Data!local": "Data!$C$2",
}
BLANK, WORD, ERROR = "Data!$K$1", "Data!$F$4", "Data!$G$4"


def lines(name):
    text = Path(__file__).with_name(name).read_text(encoding="utf-8")
    return [line for line in text.splitlines() if not line.startswith("#")]


def calls():
    for call in " ".join(lines("calls.txt")).split():
        function, _bracket, inside = call[:-1].partition("(")
        yield function, re.findall(r'(?:"[^"]*"|[^,])+', inside)


def variants(function, position, argument, kind):
    """(Another argument, whether the formula is then an array formula)."""
    if position in tested.OMITTED.get(function, ()):
        yield "", False
    if argument in ("xs", "ys"):
        yield from ((name, False) for name in ("gaps", "dirty", "broken"))
    if kind in "vw" or re.fullmatch(r"[-\d.]+", argument):
        yield from ((cell, False) for cell in (BLANK, WORD, ERROR))
    if kind in "vw" and "(" not in argument and "/" not in argument:
        yield from ((f"<{argument}>", array) for array in (False, True))
    if re.fullmatch(r"[-\d.]+", argument):
        yield from ((f"{value:g}", False) for value in {-float(argument), float(argument) + 0.7})


def formulas():
    """(Text, whether it is an array formula). <x> stands for a range of six cells that hold x."""
    found = [(line.strip("{}"), True) if line[0] == "{" else (line, False) for line in lines("forms.txt")]
    for function, arguments in calls():
        spills = function in tested.GIVE_ARRAYS | {"OFFSET"}
        found.append((f"{function}({','.join(arguments)})", spills))
        for i, kind in enumerate(tested.kinds(function, len(arguments))):
            for other, array in variants(function, i, arguments[i], kind):
                if not (spills and other.startswith("<")):
                    changed = [*arguments[:i], other, *arguments[i + 1 :]]
                    found.append((f"{function}({','.join(changed)})", array or spills))
    return sorted(set(found))


def workbook(entries, **options):
    """Each formula has a block of its own, beside the last, on the sheets F0, F1 and so on."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, **options}) as book:
        data, rows, same = map(book.add_worksheet, ("Data", "Rows", "Same"))
        for c, column in enumerate(COLUMNS.values()):
            data.write_column(0, c, column)
        data.write_formula(ERROR[5:], "=1/0", None, "")
        for r, row in enumerate([COLUMNS["age"], COLUMNS["xs"], [], [4, 1, 2], [0.5, 3, 1], [2, 7, 5]]):
            data.write_row(r, 12, row)
        rows.write_column(0, 0, ["catch", *COLUMNS["xs"], None, None, 1, 200, 4])
        rows.write_formula("A13", "=SUBTOTAL(9,A10:A12)", None, "")
        rows.autofilter("A1:A7")
        rows.filter_column(0, "x < 100")
        for r in (1, 2, 10):
            rows.set_row(r, options={"hidden": True})
        for name, meaning in NAMES.items():
            book.define_name(name, "=" + meaning)
        constants = {}

        def repeated(found):
            letters = xlsxwriter.utility.xl_col_to_name(constants.setdefault(found[1], len(constants)))
            return f"Same!{letters}1:{letters}6"

        for i, (text, array) in enumerate(entries):
            name, c = place(i)
            sheet = book.get_worksheet_by_name(name) or book.add_worksheet(name)
            text = re.sub(r'(?<=[(,])<("[^"]*"|[-\w.]+)>(?=[,)])', repeated, text)
            text = sheet._prepare_formula(text, True) if "_xl" not in text else text
            if array:
                sheet.write_array_formula(0, c, HEIGHT - 1, c + WIDTH - 1, f"{{={text}}}", None, "")
            else:
                sheet.write_formula(2, c, "=" + text, None, "")
        for text, c in constants.items():
            value = text.strip('"') if text[0] == '"' else text == "TRUE" if text.isalpha() else float(text)
            same.write_column(0, c, [value] * HEIGHT)
    return without_values(stream.getvalue())


def without_values(data):
    """XlsxWriter puts a 0 in each cell of an array."""
    stream = io.BytesIO()
    book = openpyxl.load_workbook(io.BytesIO(data))
    for sheet in book.worksheets[3:]:
        for at in [at for at, cell in sheet._cells.items() if cell.data_type != "f"]:
            del sheet._cells[at]
    book.save(stream)
    return stream.getvalue()


def place(i):
    return f"F{i // 500}", i % 500 * WIDTH


def results(entries, value_at):
    """Each formula's values, from a function of sheet, row and column."""
    for i, (_text, array) in enumerate(entries):
        sheet, left = place(i)
        cells = [(r, left + c) for r in range(HEIGHT) for c in range(WIDTH)] if array else [(2, left)]
        yield [value_at(sheet, r, c) for r, c in cells]


def reader(data):
    sheets = Sheets(Package(data, "book.xlsx"))

    def value_at(sheet, r, c):
        value = sheets[sheet].saved((r, c)) if (r, c) in sheets[sheet].cells else None
        return getattr(value, "code", value)

    return value_at


def same(ours, theirs):
    """Errors count as one kind, since LibreOffice has codes of its own. So do TRUE and 1."""

    def alike(a, b):
        if isinstance(a, int | float) and isinstance(b, int | float):
            return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12)
        return (a or "") == (b or "") or str(a)[:1] == str(b)[:1] == "#"

    return all(map(alike, ours, theirs))


def with_settings(data, **attributes):
    """The workbook with other calculation settings. None takes one away."""
    package = Package(data, "book.xlsx")
    settings = package.book.find("{*}calcPr").attrib
    for name, value in attributes.items():
        settings.pop(name, None) if value is None else settings.update({name: value})
    package.touch(package.book_part)
    return package.to_bytes()
