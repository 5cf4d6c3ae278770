"""Delimited text: reading it in any usual encoding and separator, and writing CSV."""

import codecs
import csv
import io
import re
from collections import Counter
from functools import cache
from typing import Any

from octocalc.messages import InputError, _
from octocalc.tables.grid import Grid, Origin, Table, clean
from octocalc.tables.numbers import looks_numeric

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, name: str) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252."""
    encoding = next((encoding for mark, encoding in _BOMS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2000].count(0) > len(data[:2000]) // 4:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        # Accented Latin letters come one or two at a time. Other scripts' code pages give long runs.
        if encoding == "utf-8" and not re.search("[\udc80-\udcff]{4}", data.decode(errors="surrogateescape")):
            return "\n".join(_line(line) for line in data.splitlines())
    raise InputError(_("{file} is in an unknown text encoding. Save it as CSV UTF-8.", file=name))


def _line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def read_delimited(text: str, name: str) -> Grid:
    """The cells of a file separated by commas, semicolons or tabs."""
    text = re.sub(r"\r\n?", "\n", text).replace("\0", "")
    text = re.sub(r"(?m)^```.*$", "", text) if "```" in text else text
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = _separator(text[:100_000].split("\n")[:200])
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t"))
    except csv.Error as error:
        raise InputError(
            _("{file} is not a readable table ({reason}).", file=name, reason=str(error))
        ) from None
    if separator == ",":
        _refuse_split_numbers(rows, name)
    cleaned = cache(clean)  # a long file repeats most of its cells
    cells = [list(map(cleaned, row)) for row in rows]
    return Grid.of_clean(cells, name, Origin(name, is_file=True), "." if separator == "," else "")


def _separator(lines: list[str]) -> str:
    """The separator that most lines agree on. Commas come last, since they may be decimal marks."""
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()]
    for separator in "\t;":
        counts = Counter(line.count(separator) for line in bare)
        with_it = len(bare) - counts.pop(0, 0)
        commas = Counter(line.count(",") for line in bare)
        regular_commas = len(commas) == 1 and 0 not in commas and len(counts) + (with_it < len(bare)) > 1
        if 2 * with_it > len(bare) and not regular_commas:
            return separator
    numeric = [line for line in bare if any(character.isdigit() for character in line)]
    headed = bare and "," not in bare[0] and len(numeric) >= len(bare) - 1
    if headed and all(re.fullmatch(r"\s*\d+(,\d+)?\s*", line) for line in numeric) and "," in "".join(bare):
        return ";"  # one column, with decimal commas
    return ","


def _refuse_split_numbers(rows: list[list[str]], name: str) -> None:
    """A row longer than its fellows has had a number such as 1,234 cut in two, and its cells shifted."""
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    if len(lengths) < 2:
        return
    usual = max(lengths, key=lambda length: (lengths[length], -length))
    widest_header = max(
        (len(row) for row in rows[:60] if row and not looks_numeric(row[0].strip())), default=0
    )
    limit = widest_header if widest_header > 1 else usual
    for line, row in enumerate(rows, 1):
        if any(looks_numeric(cell.strip()) for cell in row[limit:]) and (len(row) > usual or limit > 2):
            raise InputError(
                _(
                    "{file}, line {row} has more cells than the header. A comma inside a number can be read "
                    "two ways: remove it, or save the file with semicolons.",
                    file=name,
                    row=line,
                )
            )


def to_csv(table: Table) -> str:
    """CSV with every digit. Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([map(_field, row) for row in table])
    return stream.getvalue()


def _field(cell: Any) -> Any:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    if isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") and cell != "-" and not looks_numeric(cell):
        return "'" + cell
    return cell
