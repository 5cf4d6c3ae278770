"""A grid from `file.csv`, `book.xlsx`, `book.xlsx!Name` or `book.xlsx!Sheet!A1:L9`."""

import io
import re
from pathlib import Path
from typing import Any

from octocalc.messages import InputError, _
from octocalc.tables.formats import lowestoft
from octocalc.tables.formats.delimited import decode, read_delimited
from octocalc.tables.formats.files import check_workbook, damaged, is_workbook, read_bytes
from octocalc.tables.grid import CellError, Grid, Origin
from octocalc.tables.references import LAST_COLUMN, LAST_ROW, Area
from octocalc.tables.words import unknown


def read_source(source: str | Path) -> Grid:
    """The cells that a file, or a name, sheet or range in a workbook, holds."""
    split = re.fullmatch(r"(?is)(.*?\.(?:xls[xmb]?|xlt[xm]|ods))!(.+)", str(source))
    path, part = (Path(split[1]), split[2]) if split and not Path(source).exists() else (Path(source), "")
    data = read_bytes(path)
    if not is_workbook(data):
        if re.fullmatch(r"\.(xls[xmb]|ods)", path.suffix.lower()):
            raise damaged(path.name)
        text = decode(data, path.name)
        grid = lowestoft.read_text(text, path.name) or read_delimited(text, path.name)
        if not grid.rows:
            raise InputError(_("{file} is empty.", file=path.name))
        return grid
    reader = _read_xlsx if check_workbook(data, path.name) == "xlsx" else _read_other
    try:
        return reader(data, path.name, part)
    except InputError:
        raise
    except Exception as error:  # the readers raise many kinds on a damaged file
        if "password" in str(error).lower():
            raise InputError(
                _("{file} is encrypted. Save a copy with no password, and use that.", file=path.name)
            ) from None
        raise damaged(path.name) from None


def _area(file: str, part: str, filled: list[str], sheets: list[str], names: dict[str, str]) -> Area:
    by_name = {name.casefold(): target for name, target in names.items()}
    if not part and len(filled) > 1:
        raise InputError(
            _(
                "{file} has several sheets. Name one, as in {file}!{sheet}, or a range.",
                file=file,
                sheet=filled[0],
            )
        )
    sheet, _mark, cells = part.rpartition("!")
    area = Area.parse(by_name.get(part.casefold(), "")) or sheet and Area.parse(cells, sheet.strip("'"))
    if not area and part.casefold() not in map(str.casefold, sheets) and len(filled) == 1:
        area = Area.parse(part, filled[0])
    area = area or Area(part.strip("'") or (filled or sheets)[0], 0, 0, LAST_ROW, LAST_COLUMN)
    for real in sheets:
        if real.casefold() == area.sheet.casefold():
            return Area(real, area.top, area.left, area.bottom, area.right)
    raise InputError(_("{cell}: {problem}", cell=file, problem=unknown(area.sheet, [*names, *sheets])))


def _read_xlsx(data: bytes, file: str, part: str) -> Grid:
    """By openpyxl, which unlike calamine tells an error cell and an uncalculated formula from a blank."""
    from openpyxl import load_workbook

    values, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=v) for v in (True, False))
    names = {name: defined.attr_text for name, defined in values.defined_names.items()}
    for sheet in values.worksheets:
        sheet.reset_dimensions()
        names = {**{name: defined.attr_text for name, defined in sheet.defined_names.items()}, **names}
    visible = [s for s in values.worksheets if s.sheet_state == "visible"]
    filled = [s.title for s in visible if any(any(row) for row in s.iter_rows(max_row=60, values_only=True))]
    area = _area(file, part, filled, [sheet.title for sheet in values.worksheets], names)
    bounds = {
        "min_row": area.top + 1,
        "min_col": area.left + 1,
        "max_row": area.bottom + 1 if area.bottom < LAST_ROW else None,
        "max_col": area.right + 1 if area.right < LAST_COLUMN else None,
    }
    formulas[area.sheet].reset_dimensions()
    origin = Origin(area.sheet, area.top, area.left, date1904=values.epoch.year == 1904)
    rows: list[list[Any]] = []
    for saved, written in zip(
        values[area.sheet].iter_rows(**bounds), formulas[area.sheet].iter_rows(**bounds), strict=True
    ):
        for cell, source in zip(saved, written, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                problem = _("the formula has no saved value. Recalculate with `octocalc run` first.")
                raise InputError(
                    _("{cell}: {problem}", cell=f"{area.sheet}!{cell.coordinate}", problem=problem)
                )
        rows.append([CellError(cell.value) if cell.data_type == "e" else cell.value for cell in saved])
    return Grid.of(rows, file, origin)


def _read_other(data: bytes, file: str, part: str) -> Grid:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    filled = [name for name in book.sheet_names if book.get_sheet_by_name(name).height]
    area = _area(file, part, filled, book.sheet_names, {})
    rows = book.get_sheet_by_name(area.sheet).to_python(skip_empty_area=False)
    chosen = [row[area.left : area.right + 1] for row in rows[area.top : area.bottom + 1]]
    return Grid.of(chosen, file, Origin(area.sheet, area.top, area.left))
