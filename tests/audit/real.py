"""Plants faults in the real workbooks of ../shared/legacy, in memory. The ranges below are model-labelled.

Faults are made by editing a formula's text, with no help from the audit's parser. The audit's engine then
recalculates the cells that depend on it, as a spreadsheet would have before saving.
"""

from __future__ import annotations

import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from openpyxl.utils import get_column_letter, range_boundaries

from octocalc.audit.read.book import Book, Cell, cells_of
from octocalc.audit.read.engine import Content, differ
from octocalc.audit.read.files import read_book
from octocalc.audit.read.workspace import Workspace
from tests.support import shared

_SCENARIO = "K4:AI8 K10:AI14 K18:AI28 K46:AI48"
# Book: {sheet number: (the model's blocks, its totals and headlines)}. Every other formula is "elsewhere".
BOOKS = {
    "ices_vpa.xls": {0: ("I4:N54 P4:U54", "V4:V54 Y4:Z54")},
    "jp_vpa.xls": {
        1: ("C14:L20 C25:L31", "N33"),
        2: ("H21:L26 H34:L39", "O40"),
        3: ("K27:O32 K43:O48", "R49"),
        4: ("C25:L31 C45:L51", "C32:O37"),
    },
    "uf_lochloosa.xlsx": {0: ("F20:N28 F33:N41", "O20:U28 B9:B14 F44:N45")},
    "uf_ypr_final.xlsx": {0: ("F4:AN11", "B29:B33")},
    "mgwg_applyFmax.xls": {0: ("B2:G6 B18:G24", "B26:B27")},
    "ices_sca_nscod.xlsx": {0: ("B12:G48 K12:P47 AI12:AN47", "BU12:BV48 S51 AI51:AI54 AX51:AX54")},
    "iphc_spr_fleets.xlsx": {1: (_SCENARIO, "B33:B62"), 5: (_SCENARIO, "B33:B62")},
    "mgwg_applyFmax.ods": {0: ("", "AC2:AC51")},
    "uf_lobster_fox.xls": {1: ("B8:BE10", "E13:E14 B18:B20 B11:AU11")},
}
PARTS = ("blocks", "results", "elsewhere")
KINDS = ("typed", "multiplier", "drift", "short", "sign", "deleted")
_REFERENCE = re.compile(r"(?<![\w.$:])(\$?)([A-Z]{1,2})(\$?)(\d+)(?::(\$?[A-Z]{1,2}\$?\d+))?(?![\w(!'])")


@dataclass(frozen=True)
class Planted:
    """A book with one fault."""

    book: Book
    cell: Cell
    kind: str
    part: str


@cache
def original(name: str) -> Book:
    """Read once: an .xls takes seconds to convert."""
    return read_book(shared(f"legacy/{name}"))


def plantings(name: str, book: Book, count: int, seed: int) -> Iterator[Planted]:
    """Up to `count` faults in each part of the book, at cells drawn at random. Each changes its cell by over 0.1%."""
    space, rng = Workspace(book), random.Random(f"{name} {seed}")
    live = {cell for cell in book.formulas if isinstance(book.saved.get(cell), float) and book.saved[cell]}
    parts = [
        {cell for sheet, ranges in BOOKS[name].items() for cell in _cells(sheet, ranges[i])} & live
        for i in (0, 1)
    ]
    for part, cells in zip(PARTS, (*parts, live - parts[0] - parts[1]), strict=True):
        places = [(cell, kind) for cell in sorted(cells) for kind in KINDS]
        rng.shuffle(places)
        made = (_planted(space, cell, kind, part, rng) for cell, kind in places)
        yield from (planted for _, planted in zip(range(count), filter(None, made), strict=False))


def _cells(sheet: int, ranges: str) -> Iterator[Cell]:
    for left, top, right, bottom in map(range_boundaries, ranges.split()):
        yield from cells_of((sheet, top - 1, left - 1, bottom - 1, right - 1))


def _planted(space: Workspace, cell: Cell, kind: str, part: str, rng: random.Random) -> Planted | None:
    book, formulas = space.book, dict(space.book.formulas)
    old = book.saved[cell]
    content: Content
    assert isinstance(old, float)
    if kind == "typed":
        del formulas[cell]
        content = float(f"{old * rng.choice((0.8, 0.95, 1.05, 1.3)):.4g}")
    else:
        text = formulas[cell] if kind in ("multiplier", "sign") else _without_names(book, cell)
        formulas[cell] = _edited(text, kind, rng)
        if formulas[cell] == text:
            return None
        content = space.parser.parse(formulas[cell], cell)
    changed = [cell, *space.downstream([cell]) - space.held]
    if cell in changed[1:] or (kind == "drift" and _is_circular(content, set(changed))):
        return None
    with space.engine.trying({cell: content}):
        values = dict(zip(changed, space.engine.values(changed), strict=True))
    if not differ(values[cell], old, 1e-3):
        return None
    saved = book.saved | {c: 0.0 if value is None else value for c, value in values.items()}
    return Planted(replace(book, formulas=formulas, saved=saved), cell, kind, part)


def _is_circular(formula, dependents: set[Cell]) -> bool:
    return any(cell in dependents for area in formula.areas for cell in cells_of(area))


def _without_names(book: Book, cell: Cell) -> str:
    """Inside a sum, names are spelt as ranges, which can then be cut short or moved."""

    def spelt(word: re.Match[str]) -> str:
        text = book.names.get((cell[0], word[0].lower())) or book.names.get((None, word[0].lower()))
        return text if text and ":" in text else word[0]

    text = book.formulas[cell]
    return re.sub(r"(?<![!\w])[A-Za-z]\w*(?![\w(])", spelt, text) if text.startswith("SUM") else text


def _edited(text: str, kind: str, rng: random.Random) -> str:
    if kind == "multiplier":
        k = rng.choice((0.8, 0.9, 1.1, 1.25))
        return rng.choice((f"{k}*({text})", f"{text}*{k}"))
    if kind == "sign":
        signs = [m.start() for m in re.finditer(r"(?<!\dE)[-+]", text)]
        i = rng.choice(signs) if signs else None
        return text if i is None else text[:i] + ("+" if text[i] == "-" else "-") + text[i + 1 :]
    found = list(_REFERENCE.finditer(text))
    if kind == "short":
        return _REFERENCE.sub(lambda m: _moved(m, 0, 0, cut=True), text)
    if not found:
        return text
    one = rng.choice(found)
    if kind == "deleted":
        return (
            text if text[: one.start()].endswith("!") else text[: one.start()] + "#REF!" + text[one.end() :]
        )
    return (
        text[: one.start()] + _moved(one, *rng.choice(((0, 1), (0, -1), (1, 0), (-1, 0)))) + text[one.end() :]
    )


def _moved(match: re.Match[str], down: int, across: int, cut: bool = False) -> str:
    left, top, right, bottom = range_boundaries(match[0].replace("$", ""))
    if min(left + across, top + down) < 1 or (cut and max(bottom - top, right - left) < 2):
        return match[0]
    if cut:
        bottom, right = (bottom - 1, right) if bottom > top else (bottom, right - 1)
    first = f"{match[1]}{get_column_letter(left + across)}{match[3]}{top + down}"
    return first + (f":{get_column_letter(right + across)}{bottom + down}" if match[5] else "")
