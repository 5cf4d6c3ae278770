"""Numbers stored as text, with either decimal mark and any thousands separator."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Any

from octocalc.tables.words import key

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ .,'’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_MARKED = re.compile(
    r"[(\[<>~≈*†]*\s*[-+]?[.,]?\d[\d\s.,'’]*\s*(?:[^\w\s]*|[^\W\d]{1,2}\.?|[(\[].{1,12}[)\]])"
)
_MISSING = re.compile(
    r"n_?[adcr]|nan|null|s_o|s_d|missing|manquante?|inconnue?|unknown|no_data|non_disponible"
)
_OTHER = {".": ",", ",": "."}


def readings(text: str) -> tuple[float, ...]:
    """Every number that the text could be: none, one, or (decimal, thousands) as with 1,234."""
    text = _ascii(text)
    if _PLAIN.fullmatch(text):
        number = float(text.replace(",", "."))
        if _TWO_WAYS.fullmatch(text):
            return number, float(re.sub("[.,]", "", text))
        return (number,) if math.isfinite(number) else ()
    if grouped := _GROUPED.fullmatch(text):
        return (float(text.replace(grouped[1], "").replace(",", ".")),)
    if text.endswith("%") and _PLAIN.fullmatch(percent := text[:-1].strip()):
        return (float(percent.replace(",", ".")) / 100,)
    return ()


def as_number(cell: Any) -> float | None:
    """A label's or a header's number, if it plainly is one."""
    if type(cell) is float:
        return cell
    found = readings(cell) if isinstance(cell, str) else ()
    return found[0] if len(found) == 1 else None


def looks_numeric(cell: Any) -> bool:
    """Whether the cell is a number, however it is to be read."""
    return type(cell) is float or isinstance(cell, str) and bool(readings(cell))


def is_missing(cell: Any) -> bool:
    """Whether the cell is blank, or holds what people and R write for that: NA, n.d., a dash, dots or ?."""
    return cell is None or isinstance(cell, str) and len(cell) < 16 and _is_missing(cell)


@lru_cache(maxsize=4096)
def _is_missing(text: str) -> bool:
    return not text.strip("-–—−‐.…?_/ ") or bool(_MISSING.fullmatch(key(text)))


def holds_number(cell: Any) -> bool:
    """Whether the cell is a number, even with a mark that keeps it from being read, as in 700* or <5."""
    return looks_numeric(cell) or isinstance(cell, str) and bool(_MARKED.fullmatch(cell))


def plain_numbers(cells: Sequence[Any]) -> tuple[list[float] | None, set[str]]:
    """Many texts at once, if all are digits with at most a decimal mark; and the marks that could be for thousands."""
    try:
        text = "|".join(cells)
        if text.encode("ascii").translate(None, b"0123456789.,-|") or text.count("|") != len(cells) - 1:
            return None, set()
        found = list(map(float, text.replace(",", ".").split("|") if "," in text else cells))
    except (TypeError, ValueError):
        return None, set()
    return found, {mark for mark in ".," if re.search(re.escape(mark) + r"\d{3}\b", text)}


@dataclass(frozen=True)
class Marks:
    """The roles that a table's unambiguous numbers give to the point and the comma."""

    decimal: frozenset[str]
    thousands: frozenset[str]

    def choose(self, text: str, both: Sequence[float]) -> float | None:
        """The reading of a number such as 1,234 that the rest of the table bears out."""
        mark = _ascii(text)[-4]
        if (mark in self.decimal) == (mark in self.thousands):
            return None
        return both[0] if mark in self.decimal else both[1]


def marks_in(rows: Sequence[Sequence[Any]], known_decimal: str = "") -> Marks:
    """Gather the evidence. A list of closed months such as 7,8 is none."""
    decimal, thousands = set(known_decimal), set()
    lists = {
        c
        for row in rows[:20]
        for c, cell in enumerate(row)
        if isinstance(cell, str) and re.search("clos|ferm", key(cell))
    }
    kept = ([cell for c, cell in enumerate(row) if c not in lists] for row in rows) if lists else rows
    for cell in set(chain.from_iterable(kept)):
        if type(cell) is not str or "." in decimal and cell.replace(".", "", 1).isdecimal():
            continue
        text = _ascii(cell)
        if _PLAIN.fullmatch(text):
            if not _TWO_WAYS.fullmatch(text):
                decimal.update(mark for mark in ".," if mark in text)
        elif grouped := _GROUPED.fullmatch(text):
            thousands.add(grouped[1])
            decimal.update(grouped[2] or _OTHER.get(grouped[1], ".,"))
    return Marks(frozenset(decimal), frozenset(thousands))


def _ascii(text: str) -> str:
    if text.isascii():
        return text
    # Superscripts would fold into digits, and turn a footnote mark into part of the number.
    if any(unicodedata.category(character) == "No" for character in text):
        return text
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-")
