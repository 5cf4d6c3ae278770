"""The cells of a name, a sheet or a range in a workbook. Error cells and 1904 dates read alike in every format."""

import io
import re
import zipfile
from typing import Any

from octocalc.messages import InputError, _, warn
from octocalc.tables.grid import CellError, Grid, Origin
from octocalc.tables.references import LAST_COLUMN, LAST_ROW, Area
from octocalc.tables.words import unknown

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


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


def read_xlsx(data: bytes, file: str, part: str) -> Grid:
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


def read_xls(data: bytes, file: str, part: str) -> Grid:
    """By xlrd, for the same reason."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
    names = {}
    for name in book.name_obj_list:
        if name.result and name.result.kind == xlrd.oREF and len(name.result.value) == 1:
            sheet, _end, top, bottom, left, right = name.result.value[0].coords
            if 0 <= sheet < book.nsheets:
                names[name.name] = str(Area(book.sheet_names()[sheet], top, left, bottom - 1, right - 1))
    filled = [sheet.name for sheet in book.sheets() if sheet.nrows and not sheet.visibility]
    area = _area(file, part, filled, book.sheet_names(), names)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return CellError(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_900_000:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    sheet = book.sheet_by_name(area.sheet)
    rows = (
        sheet.row(r)[area.left : area.right + 1] for r in range(area.top, min(area.bottom + 1, sheet.nrows))
    )
    origin = Origin(area.sheet, area.top, area.left, date1904=bool(book.datemode))
    return Grid.of([list(map(value, row)) for row in rows], file, origin)


def read_ods(data: bytes, file: str, part: str) -> Grid:
    """Values by calamine; the errors, names and date system that it leaves out, from the XML."""
    from lxml import etree

    errors: dict[str, list[tuple[Area, CellError]]] = {}
    names, date1904, r = {}, False, 0
    tags = [_TABLE + tag for tag in ("table", "table-row", "named-range", "null-date")]
    with zipfile.ZipFile(io.BytesIO(data)) as package, package.open("content.xml") as content:
        for _event, node in etree.iterparse(content, tag=tags, resolve_entities=False):
            if node.tag == tags[0]:
                errors[node.get(_TABLE + "name")], r = errors.pop("", []), 0
            elif node.tag == tags[1]:
                height, c = int(node.get(_TABLE + "number-rows-repeated", 1)), 0
                for cell in node:
                    width = int(cell.get(_TABLE + "number-columns-repeated", 1))
                    if cell.get(_CALC + "value-type") == "error":
                        error = CellError("".join(cell.itertext()) or "#VALUE!")
                        errors.setdefault("", []).append((Area("", r, c, r, c).sized(height, width), error))
                    c += width
                r += height
                node.clear()
            elif node.tag == tags[2]:  # $Sheet.$A$1:.$B$2
                address = node.get(_TABLE + "cell-range-address", "")
                names[node.get(_TABLE + "name")] = re.sub(
                    r"^\$?(.*?)\.([$\w]+)(?:(:).*\.|$)", r"\1!\2\3", address
                )
            else:
                date1904 = node.get(_TABLE + "date-value", "").startswith("1904")
    area, rows = _by_calamine(data, file, part, names)
    for place, error in errors.get(area.sheet, ()):
        left, right = max(place.left, area.left), min(place.right, area.right) + 1
        for r in range(max(place.top, area.top), min(place.bottom, area.bottom) + 1) if left < right else ():
            rows += [[] for _r in range(len(rows), r - area.top + 1)]
            row = rows[r - area.top]
            row += [None] * (right - area.left - len(row))
            row[left - area.left : right - area.left] = [error] * (right - left)
    return Grid.of(rows, file, Origin(area.sheet, area.top, area.left, date1904=date1904))


def read_xlsb(data: bytes, file: str, part: str) -> Grid:
    area, rows = _by_calamine(data, file, part, {})
    warn(
        _(
            "In {file}, an error cell cannot be told from a blank, nor a 1904 date from another. "
            "To have them checked, save it as .xlsx.",
            file=file,
        )
    )
    return Grid.of(rows, file, Origin(area.sheet, area.top, area.left))


def _by_calamine(data: bytes, file: str, part: str, names: dict[str, str]) -> tuple[Area, list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    filled = [name for name in book.sheet_names if book.get_sheet_by_name(name).height]
    area = _area(file, part, filled, book.sheet_names, names)
    rows = book.get_sheet_by_name(area.sheet).to_python(skip_empty_area=False)
    return area, [row[area.left : area.right + 1] for row in rows[area.top : area.bottom + 1]]
