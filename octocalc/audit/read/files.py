"""Reads .xlsx, .xlsm, .xls and .ods. The original is only read, and no macro is run."""

from __future__ import annotations

import io
import math
import shutil
import subprocess
import tempfile
import warnings
import zipfile
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula

from octocalc.audit.read.book import MAX_CELLS, Book, Cell, CellError, cells_of
from octocalc.audit.read.ods import read_ods
from octocalc.hosts.libreoffice import installation as libreoffice
from octocalc.messages import InputError, _
from octocalc.tables.formats.files import check_workbook, damaged, read_bytes

_CONVERSION_SECONDS = 120
_SAFE_PROFILE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="DisableMacrosExecution"><value>true</value></prop></item>
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="BlockUntrustedRefererLinks"><value>true</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Content/Update"><prop oor:name="Link"><value>1</value></prop></item>
</oor:items>"""


def read_book(path: Path) -> Book:
    """The book at `path`, whatever its name ends with; InputError where it cannot be used."""
    data = read_bytes(path)
    kind = check_workbook(data, path.name)
    try:
        if kind == "xlsx" and _cells_in(data) > MAX_CELLS:
            raise OverflowError
        book = {"xlsx": _read_xlsx, "ods": read_ods}.get(kind, _read_xls)(data)
    except OverflowError:
        problem = _(
            "{file} holds more than {limit:,} cells. Copy the model's sheets to a book of their own.",
            file=path.name,
            limit=MAX_CELLS,
        )
        raise InputError(problem) from None
    except MemoryError:
        raise
    except Exception as error:  # the readers raise every kind of exception on a damaged file
        if "password" in str(error).lower():
            raise InputError(
                _("{file} is encrypted. Save a copy with no password, and use that.", file=path.name)
            ) from None
        raise damaged(path.name) from None
    if not book.sheets:
        raise damaged(path.name)
    return book


def _cells_in(data: bytes) -> int:
    """Counted without parsing, so that a refusal is quick."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return sum(package.read(name).count(b"</c>") for name in package.namelist() if "worksheets/" in name)


def _read_xlsx(data: bytes) -> Book:
    book = Book()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that would be lost in saving, which is never done
        source = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
        book.sheets = [sheet.title for sheet in source.worksheets]
        book.iterates = bool(source.calculation and source.calculation.iterate)
        book.rounds = bool(source.calculation and source.calculation.fullPrecision is False)
        for scope, holder in [(None, source), *enumerate(source.worksheets)]:
            for name, defined in getattr(holder, "defined_names", {}).items():
                book.names[scope, name.lower()] = defined.attr_text or "#REF!"
        for cell, item in _items(source):
            if item.data_type == "f":
                _keep_formula(book, cell, item.value)
            else:
                _keep_value(book, cell, item.value, item.data_type == "e")
        if book.formulas or book.filled:
            source = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            for cell, item in _items(source):
                _keep_value(book, cell, item.value, item.data_type == "e")
    return book


def _items(source: Any) -> Any:
    count = 0
    for index, sheet in enumerate(source.worksheets):
        sheet.reset_dimensions()  # the stated size is often wrong
        for row in sheet.iter_rows():
            count += len(row) // 20  # empty cells cost time too
            for item in row:
                if item.value is not None:
                    count += 1
                    yield (index, item.row - 1, item.column - 1), item
            if count > MAX_CELLS:
                raise OverflowError


def _keep_formula(book: Book, cell: Cell, formula: Any) -> None:
    if isinstance(formula, str):
        if (
            formula != "="
        ):  # Excel leaves an empty formula in the later cells of an array that always recalculates
            book.formulas[cell] = formula[1:]
        return
    left, top, right, bottom = range_boundaries(formula.ref)
    if isinstance(formula, ArrayFormula) and (left, top) == (right, bottom):
        book.formulas[cell] = (formula.text or "=")[1:]
        book.arrays.add(cell)
    elif len(book.filled) + (bottom - top + 1) * (right - left + 1) > MAX_CELLS:
        raise OverflowError
    else:
        area = (cell[0], top - 1, left - 1, bottom - 1, right - 1)
        book.filled.update(cells_of(area))
        if isinstance(formula, ArrayFormula):
            book.spills[area] = (formula.text or "=")[1:]


def _keep_value(book: Book, cell: Cell, value: Any, is_error: bool = False) -> None:
    if is_error:
        book.saved[cell] = CellError(str(value))
    elif isinstance(value, bool | str):
        if value != "":
            book.saved[cell] = value
    elif isinstance(value, date | time | timedelta):
        book.saved[cell] = float(to_excel(value))
        book.dates.add(cell)
    else:
        book.saved[cell] = float(value) if math.isfinite(value) else CellError("#NUM!")


def _read_xls(data: bytes) -> Book:
    """Values as Excel saved them, and formula text through LibreOffice where it is installed."""
    from python_calamine import CalamineWorkbook

    source = CalamineWorkbook.from_filelike(io.BytesIO(data))
    converted = _converted(data)
    book = _read_xlsx(converted) if converted else Book(sheets=list(source.sheet_names), values_only=True)
    for index, name in enumerate(book.sheets):
        if name not in source.sheet_names:
            continue
        for r, row in enumerate(source.get_sheet_by_name(name).to_python(skip_empty_area=False)):
            for c, value in enumerate(row):
                _keep_value(book, (index, r, c), value)
            if len(book.saved) > MAX_CELLS:
                raise OverflowError
    return book


def _converted(data: bytes) -> bytes | None:
    """A copy as .xlsx, made by a LibreOffice with a profile of its own in which macros and links are off."""
    installed = libreoffice.program_folder()
    program = installed and shutil.which("soffice", path=installed)
    if not program:
        return None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_SAFE_PROFILE, encoding="utf-8")
        (folder / "book.xls").write_bytes(data)
        command = [str(program), f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        command += ["--convert-to", "xlsx", "--outdir", name, str(folder / "book.xls")]
        try:
            quiet, environment = subprocess.DEVNULL, libreoffice.environment()
            subprocess.run(
                command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment, timeout=_CONVERSION_SECONDS
            )
            return (folder / "book.xlsx").read_bytes()
        except (OSError, subprocess.TimeoutExpired):
            return None
