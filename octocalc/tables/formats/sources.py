"""A grid from `file.csv`, `book.xlsx`, `book.xlsx!Name` or `book.xlsx!Sheet!A1:L9`."""

import re
from pathlib import Path

from octocalc.messages import InputError, _
from octocalc.tables.formats import lowestoft, workbooks
from octocalc.tables.formats.delimited import decode, read_delimited
from octocalc.tables.formats.files import check_workbook, damaged, is_workbook, read_bytes
from octocalc.tables.grid import Grid

_READERS = {
    "xlsx": workbooks.read_xlsx,
    "xlsb": workbooks.read_xlsb,
    "xls": workbooks.read_xls,
    "ods": workbooks.read_ods,
}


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
    reader = _READERS[check_workbook(data, path.name)]
    try:
        return reader(data, path.name, part)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the readers raise many kinds on a damaged file
        if re.search("password|encrypted", str(error).lower()):
            raise InputError(
                _("{file} is encrypted. Save a copy with no password, and use that.", file=path.name)
            ) from None
        raise damaged(path.name) from None
