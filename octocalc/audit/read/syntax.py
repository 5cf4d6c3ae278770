"""The parts of a parsed formula: the terms that it adds, the factors that it multiplies, the calls that it makes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from octocalc.audit.read.formulas import SLOT, Formula

_TOKEN = re.compile(r'"(?:[^"]|"")*"|(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?%?|[\w.]+\(?|.', re.S)
_OPERATORS = frozenset("+-*/^&<>=,")


class Token(NamedTuple):
    """`depth` counts the brackets around it. A bracket itself is outside its own pair."""

    text: str
    start: int
    depth: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def number(self) -> float | None:
        """Its value, if it is a typed number."""
        if not re.match(r"\.?\d", self.text):
            return None
        return float(self.text.rstrip("%")) / (100 if "%" in self.text else 1)


class Call(NamedTuple):
    """A function, where it is written in the template, and which of the formula's areas it reads."""

    name: str
    start: int
    end: int
    slots: range


@lru_cache(maxsize=1 << 14)
def tokens(template: str) -> tuple[Token, ...]:
    """In order."""
    found, depth = [], 0
    for match in _TOKEN.finditer(template):
        depth -= match[0] == ")"
        found.append(Token(match[0], match.start(), depth))
        depth += match[0].endswith("(")
    return tuple(found)


@lru_cache(maxsize=1 << 14)
def calls(template: str) -> tuple[Call, ...]:
    """The innermost first."""
    found, opened = [], []
    for token in tokens(template):
        if token.text.endswith("("):
            opened.append(token)
        elif token.text == ")" and opened and (first := opened.pop()).text != "(":
            slots = range(template.count(SLOT, 0, first.start), template.count(SLOT, 0, token.end))
            found.append(Call(first.text[:-1], first.start, token.end, slots))
    return tuple(found)


def part(formula: Formula, start: int, end: int) -> Formula:
    """A stretch of the template, as a formula."""
    first, last = (formula.template.count(SLOT, 0, i) for i in (start, end))
    return Formula(formula.template[start:end], formula.areas[first:last], formula.anchors[first:last])


def inside(formula: Formula, call: Call) -> Formula:
    """What stands between a call's brackets."""
    return part(formula, call.start + len(call.name) + 1, call.end - 1)


def terms(formula: Formula) -> list[Formula]:
    """What the formula adds or subtracts, without signs or brackets."""
    return [piece for _sign, piece in _split(formula, "+-")]


def factors(formula: Formula) -> list[tuple[int, Formula]]:
    """What one term multiplies (1) and divides (-1) by."""
    return list(_split(formula, "*/")) if len(terms(formula)) == 1 else [(1, formula)]


def _split(formula: Formula, operators: str, way: int = 1) -> Iterator[tuple[int, Formula]]:
    outer = [token for token in tokens(formula.template) if token.depth == 0]
    texts = [token.text for token in outer]
    cuts = [x for i, x in enumerate(outer) if x.text in operators and i and texts[i - 1] not in _OPERATORS]
    looser = set("&<>=,") | (set("+-") if operators == "*/" else set())
    if cuts and not looser.intersection(
        x for i, x in enumerate(texts) if i and texts[i - 1] not in _OPERATORS
    ):
        starts, ends = [0, *(cut.end for cut in cuts)], [*(cut.start for cut in cuts), len(formula.template)]
        for start, end in zip(starts, ends, strict=True):
            inverse = start > 0 and formula.template[start - 1] == operators[1]
            yield from _split(part(formula, start, end), operators, -way if inverse else way)
    elif texts == ["(", ")"]:
        yield from _split(part(formula, 1, len(formula.template) - 1), operators, way)
    elif texts[:1] == ["-"] and operators == "+-":
        yield from _split(part(formula, 1, len(formula.template)), operators, -way)
    else:
        yield way, formula


def constant(formula: Formula) -> float | None:
    """The number, where the formula is nothing else."""
    found = tokens(formula.template)
    return found[0].number if len(found) == 1 else None


class Multiplier(NamedTuple):
    """A typed number that multiplies or divides, and the template without it."""

    number: float
    depth: int
    without: str


@lru_cache(maxsize=1 << 14)
def multipliers(template: str) -> tuple[Multiplier, ...]:
    """Every typed factor."""
    found, items = [], tokens(template)
    for i, token in enumerate(items):
        before, after = (items[k].text if 0 <= k < len(items) else "" for k in (i - 1, i + 1))
        if token.number is None or "^" in (before, after):
            continue
        if before in ("*", "/"):
            found.append(
                Multiplier(token.number, token.depth, template[: token.start - 1] + template[token.end :])
            )
        elif after == "*":
            found.append(
                Multiplier(token.number, token.depth, template[: token.start] + template[token.end + 1 :])
            )
    return tuple(found)
