"""The conformance cases: every function's example, as cells of one workbook that any host can calculate."""

import datetime as dt
import io
from dataclasses import dataclass
from functools import cache

import numpy as np
import xlsxwriter

from octocalc.methods.assessment.data import senegal
from octocalc.registry import call, functions
from octocalc.tables.grid import CellError
from octocalc.tables.references import Area
from tests.hosts.excel.mock import OMITTED

FORMS = ("omitted", "blank", "error")
# Where the error goes, for functions that read only a part of their first argument.
_WHOLLY_READ = {"OCTO_CATCH_USED": "catch", "OCTO_CHANGES": "catch"}


@dataclass(frozen=True)
class Case:
    """Each argument is rows of cells, or OMITTED. `expected` is None where the call must fail."""

    function: str
    arguments: list
    expected: list | None


def plain(value):
    """A value as rows of what cells can hold."""
    value = value.tolist() if isinstance(value, np.ndarray) else value
    rows = value if isinstance(value, list | tuple) else [[value]]
    rows = [row if isinstance(row, list | tuple) else [row] for row in rows]
    width = max(map(len, rows))
    return [[_cell(cell) for cell in row] + [None] * (width - len(row)) for row in rows]


def _cell(value):
    if isinstance(value, str):
        return str.__str__(value) or None
    return value.item() if isinstance(value, np.generic) else value


def case(function, form):
    """omitted: gaps in the arguments. blank: blank cells in the gaps, and ranges too long. error: one #DIV/0!."""
    example = function.example()
    outcome = call(function.name, **example)
    assert outcome.error is None, f"{function.name} has no case that works: {outcome.error}"
    arguments = [
        OMITTED if example.get(argument.name) is None else plain(example[argument.name])
        for argument in function.arguments
    ]
    if form == "blank":
        tables = [a is not OMITTED and len(a) > 1 for a in arguments]
        arguments = [[[None]] if a is OMITTED else a for a in arguments]
        arguments = [a + [[None] * len(a[0])] * 2 * table for a, table in zip(arguments, tables, strict=True)]
    while arguments[-1] is OMITTED:
        arguments.pop()
    if form == "error":
        given = {d.name: a for d, a in zip(function.arguments, arguments, strict=False) if a is not OMITTED}
        rows = given[_WHOLLY_READ.get(function.name, next(iter(given)))]
        everywhere = [(r, c) for r, row in enumerate(rows) for c in range(len(row))]
        numbers = [(r, c) for r, c in everywhere if isinstance(rows[r][c], int | float)]
        r, c = next((at for at in numbers if at[0]), everywhere[-1])
        rows[r][c] = CellError("#DIV/0!")
    return Case(function.name, arguments, None if form == "error" else outcome.cells)


def _dated():
    header, *rows = senegal.catch()
    dated = [["date", *header[2:]], *([dt.date(int(row[0]), int(row[1]), 15), *row[2:]] for row in rows)]
    n = call("VPA_N", senegal.catch(), 0.25).cells
    expected = [[str(given[0]), *row[2:]] for given, row in zip(dated, n, strict=True)]
    return Case("OCTO_VPA_N", [plain(dated), [[0.25]]], expected)


@cache
def cases():
    found = {(name, form): case(function, form) for name, function in functions().items() for form in FORMS}
    return found | {("OCTO_VPA_N", "dates"): _dated()}


@cache
def workbook():
    """The file, and where each case's result is. A function has a sheet for its inputs, and one for its results."""
    stream, places, next_row = io.BytesIO(), {}, {}
    with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:

        def room(name, height, width):
            sheet = book.get_worksheet_by_name(name) or book.add_worksheet(name)
            top = next_row.get(name, 0)
            next_row[name] = top + height + 1
            return sheet, Area(name, top, 0, top + height - 1, width - 1)

        def written(name, rows):
            sheet, area = room(name, len(rows), len(rows[0]))
            for r, row in enumerate(rows, area.top):
                for c, cell in enumerate(row):
                    if isinstance(cell, CellError):
                        sheet.write_formula(r, c, "=1/0", None, cell.code)
                    else:
                        (sheet.write_string if isinstance(cell, str) else sheet.write)(r, c, cell)
            return str(area)

        for key, case in cases().items():
            short = case.function.removeprefix("OCTO_")
            given = ["" if rows is OMITTED else written(f"in_{short}", rows) for rows in case.arguments]
            size = (len(case.expected), len(case.expected[0])) if case.expected else (2, 2)
            sheet, area = room(f"out_{short}", *size)
            formula = f"={case.function}({','.join(given)})"
            sheet.write_array_formula(area.top, area.left, area.bottom, area.right, formula)
            places[key] = area
    return stream.getvalue(), places
