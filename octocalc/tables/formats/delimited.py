"""Delimited text: reading it in any usual encoding and separator, and writing CSV."""

import codecs
import csv
import gc
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, repeat
from typing import Any

from octocalc.messages import InputError, _
from octocalc.tables.accounts import counts_rows
from octocalc.tables.grid import Cell, Grid, Origin, Table, clean
from octocalc.tables.numbers import is_missing, looks_numeric
from octocalc.tables.time.periods import role_of
from octocalc.tables.time.years import is_year

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Among the bytes that are not UTF-8, accented Latin letters come one or two at a time. Other scripts' code pages give
# long runs, or bytes that Windows-1252 lacks, or Shift-JIS's lead byte again and again.
_OTHER_SCRIPT = re.compile("[\udc80-\udcff]{4}|[\udc81\udc8d\udc8f\udc90\udc9d]|(?:\udc83.){2}")
_LINES_AT_ONCE = 500


def decode(data: bytes, name: str) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252."""
    encoding = next((encoding for mark, encoding in _BOMS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2000].count(0) > len(data[:2000]) // 4:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding == "utf-8" and not _OTHER_SCRIPT.search(data.decode(errors="surrogateescape")):
            return "\n".join(_line(line) for line in data.splitlines())
    raise InputError(_("{file} is in an unknown text encoding. Save it as CSV UTF-8.", file=name))


def _line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        mixed = line.decode(errors="surrogateescape")
        if re.search("[\u0180-\u1fff\u2123-\udc7f\udd00-\U0010ffff]", mixed):  # UTF-8 only by accident
            return line.decode("cp1252", "replace")
        return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), mixed)


class _Cleaned(dict[str, Cell]):
    """Each distinct text, cleaned once and shared: a long file repeats most of its cells."""

    def __missing__(self, text: str) -> Cell:
        self[text] = cell = text if text[:1].isdigit() and text[-1].isdigit() else clean(text)
        return cell

    def rows(self, fields: list[list[str]]) -> Iterable[list[Cell]]:
        if fields[0] and len(set(map(len, fields))) == 1:
            return self.rows_of(zip(*fields, strict=True))
        return ([*map(self.__getitem__, row)] for row in fields)

    def rows_of(self, columns: Iterable[Sequence[str]]) -> Iterable[list[Cell]]:
        return map(list, zip(*map(self._column, columns), strict=True))

    def _column(self, texts: Sequence[str]) -> Iterable[Cell]:
        """A column of catches needs no cleaning, and has nothing to share."""
        varied = len(set(texts[:50])) > 35 and all(texts)
        plain = varied and not "".join(texts).encode("ascii", "replace").translate(None, b"0123456789.,-")
        return texts if plain else map(self.__getitem__, texts)


def _rows(text: str, separator: str, spaced_width: int) -> list[list[Cell]]:
    known, rows = _Cleaned(), list[list[Cell]]()
    read = partial(csv.reader, delimiter=separator, skipinitialspace=separator != "\t")
    if separator == " " or '"' in text:  # a quoted cell may hold a line break
        fields = (
            (_words(line, spaced_width) for line in text.split("\n"))
            if spaced_width
            else read(io.StringIO(text))
        )
        for block in _blocks(fields):
            rows += known.rows(block)
        return rows
    for lines in _blocks(iter(text.split("\n"))):
        count, *others = set(map(str.count, lines, repeat(separator)))
        if others or not count:
            rows += known.rows(list(read(lines)))
        else:  # lines with as many cells as each other are cut up together
            cells = separator.join(lines).split(separator)
            rows += known.rows_of(cells[c :: count + 1] for c in range(count + 1))
    return rows


def _blocks(lines: Iterator[Any]) -> Iterator[list[Any]]:
    return iter(lambda: list(islice(lines, _LINES_AT_ONCE)), [])


def read_delimited(text: str, name: str) -> Grid:
    """The cells of a file separated by commas, semicolons, tabs or, as R's write.table does, spaces."""
    text = (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).replace("\0", "")
    text = re.sub(r"(?m)^```.*$", "", text) if "```" in text else text
    top = text[:100_000].split("\n")[:200]
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = _separator(top)
    width = _spaced_width(top[:-1] or top) if separator == "," and not declared else 0
    separator = " " if width else separator
    collecting = gc.isenabled()
    gc.disable()  # which would otherwise walk all the rows again and again as they are made
    try:
        rows = _rows(text, separator, width)
    except csv.Error as error:
        raise InputError(
            _("{file} is not a readable table ({reason}).", file=name, reason=str(error))
        ) from None
    finally:
        if collecting:
            gc.enable()
    _make_room_for_row_names(rows, top, separator)
    if separator in ", ":
        _refuse_split_numbers(rows, name, separator)
    point = separator == "," or separator == " " and "," not in text
    return Grid.of_clean(rows, name, Origin(name, is_file=True), "." if point else "")


def _is_data(words: list[str]) -> bool:
    return sum(looks_numeric(word) or is_missing(word) for word in words) >= max(len(words) / 2, 2)


def _words(line: str, width: int = 0) -> list[str]:
    """A line cut at its spaces, unless it is a title or a note in a table of that `width`."""
    words = [word.strip('"') for word in re.findall(r'"[^"]*"|[^ \t]+', line)]
    return [line] if width and not 0 <= width - len(words) <= 1 and not _is_data(words) else words


def _spaced_width(lines: list[str]) -> int:
    """The number of columns, if spaces separate them. A column of numbers such as 1 234 is not cut."""
    split = [_words(line) for line in lines if line.strip()]
    data = [i for i, words in enumerate(split) if _is_data(words)]
    if not data or all(looks_numeric(" ".join(split[i])) for i in data):
        return 0
    width = len(split[data[-1]])
    header = (
        split[max(data[0] - 1, 0)]
        if len(split[data[0]]) == width and len(split) > len(data)
        else split[data[0]]
    )
    if 2 * len(data) < len(split) or any(
        "," in word and not looks_numeric(word) for i in data for word in split[i]
    ):
        return 0
    return width if len(header) > 1 and "," not in "".join(header) else 0


def _make_room_for_row_names(rows: list[list[Cell]], lines: list[str], separator: str) -> None:
    """R writes no header over its row names, so that the header is one cell short."""
    if (
        len(rows) < 3
        or not rows[0]
        or any(len(row) not in (0, len(rows[0]) + 1) for row in islice(rows, 1, None))
    ):
        return
    firsts = [row[0] for row in rows[1:200] if row]
    plain = counts_rows(firsts) or all(map(is_year, firsts)) and not any(map(role_of, rows[0]))
    if all(line.startswith('"') for line in lines[:3]) or plain and separator != ",":
        rows[0].insert(0, None)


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


def _refuse_split_numbers(rows: list[list[Cell]], name: str, separator: str) -> None:
    """A row longer than its fellows has had a number such as 1,234 cut in two, and its cells shifted.

    Between spaces, a shorter row has lost a cell, and nothing shows which.
    """
    if len(set(map(len, rows)) - {0, 1}) < 2:
        return
    lengths = Counter(length for length in map(len, rows) if length > 1)
    usual = max(lengths, key=lambda length: (lengths[length], -length))
    widest_header = max((len(row) for row in rows[:60] if row and not looks_numeric(row[0])), default=0)
    limit = widest_header if widest_header > 1 else usual
    for line, row in enumerate(rows, 1):
        if separator == " " and len(row) not in (0, 1, usual) and any(map(looks_numeric, row)):
            problem = _(
                "it has {count} values between spaces, but other lines have {usual}. "
                "Write NA for a missing one, or save the file with semicolons.",
                count=len(row),
                usual=usual,
            )
            raise InputError(_("{file}, line {row}: {problem}", file=name, row=line, problem=problem))
        if len(row) > limit and any(map(looks_numeric, row[limit:])) and (len(row) > usual or limit > 2):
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
