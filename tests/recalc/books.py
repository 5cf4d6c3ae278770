"""Small workbooks with a sheet of data, and ways to read them back."""

import io
import zipfile

import openpyxl
import xlsxwriter

from tests.support import cells

CATCH = [["year", 1, 2, 3], [2001, 100, 60, 20], [2002, 120, 50, 30], [2003, 90, 70, 25]]
VPA = "=OCTO_VPA_N(Data!A1:D20,0.2,0.5,0.5)"
N = cells("VPA_N", CATCH, 0.2, 0.5, 0.5)


def workbook(fill, **options):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, **options}) as book:
        out, data = book.add_worksheet("Out"), book.add_worksheet("Data")
        for r, row in enumerate(CATCH):
            data.write_row(r, 0, row)
        fill(book, out)
    return stream.getvalue()


def with_cells(**content):
    return workbook(lambda _book, out: [out.write(cell, value) for cell, value in content.items()])


def sheet(data, values=True, name="Out"):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=values)[name]


def grid(data, area):
    return [[cell.value for cell in row] for row in sheet(data)[area]]


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
