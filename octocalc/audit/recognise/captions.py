"""What the words beside a single result say of it."""

from __future__ import annotations

import re

from octocalc.audit.read.book import Cell
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise.grids import DOWN, RIGHT, beside
from octocalc.audit.recognise.labels import plain, role_of

_FARTHEST = 3000  # cells back to the head of a line of totals
_TOTAL = r"totale?s?|totaux|sum|summe|somme|suma|soma|合計|計"
_FILLER = re.compile(
    rf"{_TOTAL}|per|par|por|recruits?|recrues?|reclutas?|r|spr|stock|spawning|feconde|annual|annuelle|"
    r"of|the|in|en|de|du|des|del|la|le|l|d|t|g|kg|tonnes?|tons?|nombres?"
)
_QUALIFIED = re.compile(
    r"\d ?%|\d[.,]\d|[*×] ?\d|\d ?[*×]|target|cible|objecti|objetiv|limit|lim\b|pa\b|\btac\b|quota|cuota|thresh|seuil"
    r"|trigger|precau|upper|lower|advi[cs]|avis|adjust|ajust|correct|corrig|raised"
)
_INPUT = re.compile(
    r"obs|data|donnee|dato|report|declar|assum|suppos|hypoth|initial|\bb ?[0o]\b|cost|cout|year|annee"
)


def caption(space: Workspace, cell: Cell) -> str:
    """The label before the cell, or at the head of its line of like formulas, or its defined name."""
    found = []
    for step in (RIGHT, DOWN):
        first, own = cell, space.formulas.get(cell)
        for _ in range(_FARTHEST if own else 0):
            other = space.formulas.get(beside(first, step, -1))
            if not (own and other and other.template == own.template) or space.text(beside(first, RIGHT, -1)):
                break
            first = beside(first, step, -1)
        for k in range(1, 3 if step == DOWN else 12):
            if (near := beside(first, step, -k)) in space.shown:
                found += [(k, text)] if (text := space.text(near)) else []
                break
    return min(found, key=lambda x: x[0])[1] if found else space.names.get((*cell, *cell[1:]), "")


def is_plain(text: str) -> bool:
    """Whether a label names a model's total and nothing more, as "Total yield (t)" does."""
    words = re.findall(r"[^\W_]+|%", re.sub(r"\(\s*(t|g|kg|tonnes?|tons?|000s?)\s*\)", "", plain(text)))
    amounts = ("n", "catch", "yield", "biomass")
    return bool(words) and all(_FILLER.fullmatch(word) or role_of(word) in amounts for word in words)


def is_total(text: str) -> bool:
    """Whether a label says that all is added up."""
    return is_plain(text) and bool(re.search(rf"\b({_TOTAL})\b", plain(text)))


def is_qualified(text: str) -> bool:
    """Whether a label accounts for a factor: a percentage, a limit, a quota."""
    return bool(_QUALIFIED.search(plain(text)))


def is_input(text: str) -> bool:
    """Whether a label names what people type: a rate, a price, a target, an observation."""
    typed = role_of(text) in ("m", "f", "u", "price", "selectivity", "maturity", "weight", "length")
    return typed or is_qualified(text) or bool(_INPUT.search(plain(text)))
