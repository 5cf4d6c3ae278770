"""The levels of a factor, such as an area or an index's name, however they are typed."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from octocalc.messages import _, warn
from octocalc.tables.grid import Cell, show
from octocalc.tables.numbers import as_number
from octocalc.tables.words import key


def level_of(cell: Cell) -> Any:
    """A label as a level: a whole number however it is stored, or else its text."""
    number = None if isinstance(cell, str) and "e" in cell.lower() else as_number(cell)  # 31E5 is a rectangle
    return int(number) if number is not None and number == int(number) else " ".join(show(cell).split())


def same_level(level: Any) -> Any:
    """What levels that differ only in case or accents share. Signs are kept: <300 is not >300."""
    return (key(level), re.sub(r"[\w\s\u0300-\u036f]", "", level)) if isinstance(level, str) else level


def warn_of_slips(name: str, counts: Mapping[Any, int]) -> None:
    """Warn of levels of the factor `name` that may be one level typed two ways. `counts`: each level's rows."""
    for rare, usual in slips(counts)[:5]:
        warn(
            _(
                "{name} has both '{usual}' (rows: {many}) and '{rare}' (rows: {few}), which are kept apart. "
                "If they are the same, correct the spelling.",
                name=name,
                usual=usual,
                many=counts[usual],
                rare=rare,
                few=counts[rare],
            )
        )


def slips(counts: Mapping[Any, int]) -> list[tuple[Any, Any]]:
    """Pairs of a level and a commoner one that it differs from by punctuation or, if it is rare, by a letter."""
    pairs = []
    exact: dict[str, Any] = {}
    near: dict[str, Any] = {}
    for level in sorted(counts, key=lambda level: -counts[level]):
        plain, forms = _forms(str(level))
        blurred = (near.get(form) for form in forms if "?" in form)
        close = [near.get(plain), *map(exact.get, forms), *blurred]
        found = [exact.get(plain), *(x for x in close if x is not None and 3 * counts[level] <= counts[x])]
        pairs += [(level, x) for x in found if x is not None and same_level(x) != same_level(level)][:1]
        exact.setdefault(plain, level)
        for form in forms:
            near.setdefault(form, level)
    return pairs


def _forms(text: str) -> tuple[str, list[str]]:
    """The text without the punctuation that does not count; and that, with a letter dropped, blurred or swapped.

    Numbers, short words and Roman numerals tell real levels apart: V1 and V2, zone A and zone B, VIIa and VIIb.
    """
    signs = "".join(re.findall(r"[<>≤≥+]|^-(?=\d)|(?<=\d)\D(?=\d)", text))
    words = [word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", key(text))] + [signs]
    forms = []
    for w, word in enumerate(words[:-1]):
        for i in range(len(word)) if len(word) > 3 and not re.fullmatch(r"\d+|[ivx]+[a-k]?", word) else ():
            ends = word[i + 1 :], "?" + word[i + 1 :], word[i : i + 2][::-1] + word[i + 2 :]
            forms += ["".join([*words[:w], word[:i], end, *words[w + 1 :]]) for end in ends]
    plain = "".join(words)
    return plain, [form for form in forms if form != plain]
