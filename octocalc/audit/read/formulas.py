"""A formula as a template and the areas it reads, so that neighbours can be compared.

Dollar signs, names, spaces and letter case make no difference: only where a reference lands does.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from octocalc.audit.read.book import Area, Book, Cell, column_letters, corner, quoted

SLOT = "\x00"
_STRING = r'"(?:[^"]|"")*"'
_SHEET = r"(?:'(?:[^']|'')+'|[\w.]+)!"
_COLUMN = r"\$?(?i:[A-Z]{1,2}|[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D])"  # beyond XFD, ypr1 is a name
_A1 = rf"{_COLUMN}\$?[1-9]\d{{0,6}}"
_SPLIT = re.compile(
    rf"({_STRING})|(?<![\w.\]'!#$:])({_SHEET})?"
    rf"({_A1}(?::{_A1})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?[1-9]\d*:\$?[1-9]\d*)(?![\w(.!])"
)
_NAME = re.compile(rf"{_STRING}|(?<![\w.\]'!#$/]){_SHEET}[^\W\d][\w.]*|{_SHEET}|#[\w/]+|[\w.$]+\(?")
_WORD = re.compile(r"(?<![\w.#])(?<!#N/)[^\W\d][\w.]*\(?")
_NUMBER = re.compile(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?%?")
_SCALAR = {"", "EXP", "LN", "LOG", "LOG10", "SQRT", "POWER", "ABS", "ROUND", "IF", "IFERROR", "INT"}
# The engine is trusted to find a saved value stale only where a formula keeps to these.
_TRUSTED = _SCALAR | {"SUM", "AVERAGE", "SUMPRODUCT", "SUMSQ", "MIN", "MAX", "PRODUCT", "PI", "AND", "OR"}


class Formula(NamedTuple):
    """`template` has a SLOT for each of `areas`; `anchors` are their texts, kept for the dollar signs."""

    template: str
    areas: tuple[Area, ...]
    anchors: tuple[str, ...]

    def same(self, other: Formula | None) -> bool:
        """Whether both compute the same thing from the same cells."""
        return other is not None and self[:2] == other[:2]

    @property
    def cells(self) -> list[Cell]:
        """The references to single cells."""
        return [a[:3] for a in self.areas if a[1] == a[3] and a[2] == a[4]]


class Parser:
    """Parses the formulas of one book."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.index = {name.lower(): i for i, name in enumerate(book.sheets)}
        self.last = [[0, 0] for _ in book.sheets]
        for sheet, row, column in (*book.saved, *book.formulas):
            last = self.last[sheet]
            last[0], last[1] = max(last[0], row), max(last[1], column)

    def parse(self, text: str, cell: Cell, depth: int = 0) -> Formula:
        """`text`, without its "=", as written in `cell`."""
        text = text.replace("[0]!", "")  # Excel's prefix for a name of this same book
        parts = _SPLIT.split(text)
        pieces, areas, anchors = [parts[0]], [], []
        for i in range(1, len(parts), 4):
            string, prefix, anchor, rest = parts[i : i + 4]
            sheet = self.index.get(_unquoted(prefix)) if prefix else cell[0]
            if string or sheet is None:
                pieces += (string or prefix + anchor, rest)
            else:
                areas.append(self._area(sheet, anchor))
                anchors.append(anchor)
                pieces += (SLOT, rest)
        template = _tidy("".join(pieces))
        if depth < 4 and self.book.names and is_opaque(template):
            expanded = _NAME.sub(lambda match: self._meaning(match[0], cell[0]), text)
            if expanded != text and len(expanded) < 20_000:
                return self.parse(expanded, cell, depth + 1)
        if cell not in self.book.arrays:
            for slot in _scalar_slots(template):
                if areas[slot][1:3] != areas[slot][3:]:
                    areas[slot] = _intersection(areas[slot], cell)
                    anchors[slot] = ""
        return Formula(template, tuple(areas), tuple(anchors))

    def _area(self, sheet: int, anchor: str) -> Area:
        top, left, bottom, right = _corners(anchor)
        if (top, left) != (bottom, right) and (bottom - top + 1) * (right - left + 1) > 5000:
            rows, columns = self.last[sheet]
            bottom, right = max(top, min(bottom, rows)), max(left, min(right, columns))
        return (sheet, top, left, bottom, right)

    def _meaning(self, word: str, sheet: int | None) -> str:
        prefix, _, name = word.rpartition("!")
        sheet = self.index.get(_unquoted(prefix + "!"), -1) if prefix else sheet
        text = self.book.names.get((sheet, name.lower())) or self.book.names.get((None, name.lower()))
        if not text or sheet == -1 or _is_relative(text):
            return word
        return "#REF!" if "#REF!" in text else text if _SPLIT.fullmatch(text) else f"({text})"


@lru_cache(maxsize=1 << 12)
def _is_relative(name: str) -> bool:
    """Whether a name's meaning moves with the cell that uses it, so that it cannot be put in its place."""
    ends = [end for match in _SPLIT.finditer(name) if match[3] for end in match[3].split(":")]
    return any(end.count("$") < len(re.findall(r"[A-Za-z]+|\d+", end)) for end in ends)


def _unquoted(prefix: str) -> str:
    return (prefix[1:-2].replace("''", "'") if prefix.startswith("'") else prefix[:-1]).lower()


@lru_cache(maxsize=1 << 18)
def _corners(anchor: str) -> tuple[int, int, int, int]:
    first, _, second = anchor.partition(":")
    (r1, c1), (r2, c2) = corner(first), corner(second or first)
    rows = (0, 1_048_575) if r1 is None or r2 is None else sorted((r1, r2))
    columns = (0, 16_383) if c1 is None or c2 is None else sorted((c1, c2))
    return rows[0], columns[0], rows[1], columns[1]


def _intersection(area: Area, cell: Cell) -> Area:
    """A row or column used as one number means its cell in line with the formula."""
    sheet, top, left, bottom, right = area
    if top == bottom and left <= cell[2] <= right:
        return (sheet, top, cell[2], top, cell[2])
    if left == right and top <= cell[1] <= bottom:
        return (sheet, cell[1], left, cell[1], left)
    return area


@lru_cache(maxsize=1 << 16)
def _tidy(template: str) -> str:
    parts = re.split(f"({_STRING})", template)
    for i in range(0, len(parts), 2):
        bare = re.sub(rf"{_SHEET}#REF!|#REF!{_A1}(:{_A1})?", "#REF!", parts[i])
        parts[i] = re.sub(r"\s|_XLFN\.", "", bare.upper())
    return "".join(parts).lstrip("+")


def _bare(template: str) -> str:
    return re.sub(_STRING, '""', template)


@lru_cache(maxsize=1 << 16)
def _scalar_slots(template: str) -> tuple[int, ...]:
    """The references that stand for one number: all but a function's ranges, and the arithmetic on arrays."""
    inside: list[str] = []
    scalar, bare = [], _bare(template)
    for match in re.finditer(rf"[\w.]*\(|\)|{SLOT}", bare):
        if match[0] == SLOT:
            calculates = bool(set(bare[match.start() - 1 : match.end() + 1]) & set("+-*/^"))
            in_arithmetic = calculates and set(inside) <= _TRUSTED - {"SUMPRODUCT"}  # as in MAX(0,wa-wmat)
            scalar.append(_SCALAR.issuperset(inside) or in_arithmetic)
        elif match[0] != ")":
            inside.append(match[0][:-1])
        elif inside:
            inside.pop()
    return tuple(i for i, yes in enumerate(scalar) if yes)


@lru_cache(maxsize=1 << 16)
def functions(template: str) -> frozenset[str]:
    """The names of the functions called."""
    return frozenset(word[:-1] for word in _WORD.findall(_bare(template)) if word.endswith("("))


@lru_cache(maxsize=1 << 16)
def is_opaque(template: str) -> bool:
    """Whether the formula reads what cannot be followed: a name, a table, another file, a computed place."""
    bare = re.sub(r"#[A-Z/0]+[!?]?", "", _bare(template))
    words = {word for word in _WORD.findall(bare) if not word.endswith("(")} - {"TRUE", "FALSE"}
    return bool(words or re.search(r"[\[!:|]", bare) or functions(template) & {"INDIRECT", "OFFSET"})


def is_trusted(template: str) -> bool:
    """Whether every spreadsheet program gives this formula the same value."""
    return functions(template) <= _TRUSTED and not is_opaque(template) and "&" not in template


@lru_cache(maxsize=1 << 16)
def literals(template: str) -> tuple[float, ...]:
    """The numbers typed in the formula."""
    return tuple(float(x.rstrip("%")) / (100 if "%" in x else 1) for x in _NUMBER.findall(_bare(template)))


@lru_cache(maxsize=1 << 16)
def shape_of(template: str) -> str:
    """The template with its typed numbers left out."""
    return _NUMBER.sub("#", template)


def render(formula: Formula, sheets: Sequence[str], home: int | None, dollars: bool = True) -> str:
    """The formula's text as written on the sheet `home`."""
    pieces = formula.template.split(SLOT)
    text = ["=", pieces[0]]
    for area, anchor, piece in zip(formula.areas, formula.anchors, pieces[1:], strict=True):
        sheet, top, left, bottom, right = area
        if sheet != home:
            text.append(quoted(sheets[sheet]) + "!" if dollars else sheets[sheet] + "!")
        ends = anchor.split(":") if dollars else [""]
        text.append(_end(top, left, ends[0]))
        if top != bottom or left != right:
            text.append(":" + _end(bottom, right, ends[-1]))
        text.append(piece)
    return "".join(text)


def _end(row: int, column: int, like: str) -> str:
    if "$" not in like:
        return f"{column_letters(column)}{row + 1}"
    return f"{'$' * (like[0] == '$')}{column_letters(column)}{'$' * ('$' in like[1:])}{row + 1}"


def reference(cell: Cell, anchor: str = "") -> Formula:
    """A formula that is one reference."""
    return Formula(SLOT, ((*cell, *cell[1:]),), (anchor,))


def compose(pattern: str, **parts: Formula | None) -> Formula | None:
    """Put formulas in the place of `{name}`; None where one that is needed is missing."""
    template, areas, anchors = Formula("", (), ())
    for i, piece in enumerate(re.split(r"\{(\w+)\}", pattern)):
        part = parts.get(piece) if i % 2 else Formula(piece, (), ())
        if part is None:
            return None
        template, areas, anchors = template + part.template, areas + part.areas, anchors + part.anchors
    return Formula(template, areas, anchors)


def difference(first: Formula | None, second: Formula | None) -> tuple[int, ...] | None:
    """How far each reference moves between two formulas of one template."""
    if first is None or second is None or first.template != second.template:
        return None
    return tuple([y - x for a, b in zip(first.areas, second.areas, strict=True) for x, y in zip(a, b)])  # noqa: B905


def moved(formula: Formula, step: tuple[int, ...], times: int) -> Formula | None:
    """The formula filled `times` cells further along; None where a reference would leave the sheet."""
    areas = []
    for i, (sheet, top, left, bottom, right) in enumerate(formula.areas):
        jump, *d = step[5 * i : 5 * i + 5]
        area = (sheet, top + d[0] * times, left + d[1] * times, bottom + d[2] * times, right + d[3] * times)
        if jump or min(area) < 0 or area[1] > area[3] or area[2] > area[4]:
            return None
        areas.append(area)
    return Formula(formula.template, tuple(areas), formula.anchors)
