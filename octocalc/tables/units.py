"""The units that a table states, in a header, a row of units, a title or a note, in English or French."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from octocalc.messages import InputError, _
from octocalc.tables.grid import Cell, Grid
from octocalc.tables.numbers import is_missing

Kind = Literal["mass", "count", "length", "per_mass", "per_time", "percent"]
GRAMS = {"mg": 1e-3, "g": 1.0, "lb": 453.59237, "kg": 1e3, "t": 1e6, "kt": 1e9}
ANIMALS = {"animals": 1.0, "hundreds": 1e2, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
CENTIMETRES = {"mm": 0.1, "cm": 1.0}
YEARS = {"day": 1 / 365.25, "week": 7 / 365.25, "month": 1 / 12, "quarter": 1 / 4, "year": 1.0}
SIZES = GRAMS | ANIMALS | CENTIMETRES | YEARS

_SPELLINGS = {
    "mg": "mg|milligramm?e?s?",
    "g": "g|gr|grs|gm|gramm?e?s?|gramos",
    "lb": "lbs?|pounds",
    "kg": "kgs?|kilos?|kilogramm?e?s?|kilogramos",
    "t": "t|mt|(?:metric )?tonn?e?s?|toneladas",
    "kt": "kt|kilotonn?e?s",
    "animals": "animals|animaux|individuals|individus",
    "hundreds": "hundreds|centaines",
    "thousands": "thousands?|milliers?|mille|miles",
    "millions": "millions?|millones",
    "billions": "billions?|milliards?",
    "mm": "mm|millimet(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "day": "day|jour",
    "week": "week|semaine",
    "month": "month|mois|mes",
    "quarter": "quarter|trimestre",
    "year": "year|yr|y|an|annee|annum|ano",
}
_WEAK = {
    "g",
    "gr",
    "gm",
    "t",
    "mt",
    "ton",
    "mille",
    "miles",
    "animals",
    "animaux",
    "individuals",
    "individus",
}
_SUBJECTS = {
    "weight": r"weights?|poids|pesos?|wt|w|sizes?|tailles?|grades?|calibres?|class(?:es)?|limite?s?",
    "catch": r"catch(?:es)?|captur[ea]s?|prises|land(?:ings|ed)|debarque\w*|desembarques|biomasse?|ssb|yield"
    r"|numbers?|nombres?|effectifs?|stock|recru\w+|sampl\w+|echantillon\w*|production|tonnage",
    "length": r"lengths?|longueurs?|tall?i?[al]l?e?s?|sizes?|class(?:es)?",
    "rate": r"m|f|z|mortalit\w+",
    "price": r"prices?|prix|precios?|values?|valeurs?|costs?|couts?|revenues?",
    "maturity": r"matur\w+|madurez",
    "other": r"effort|mesh|maill\w+|depth|profondeur",
}


def _any_of(names: Iterable[str]) -> str:
    return "(?<![a-z])(?:" + "|".join(_SPELLINGS[name] for name in names) + ")(?![a-z])"


_POWER = (
    r"(?:10 ?(?:\^|\*\*|e) ?[-+]?\d|1e\+?0?\d|'?000(?:[ ,']?000)?'?s?|1(?:[ ,.']000)+s?|10+s?)(?![\d.,]?\d)"
)
_SCALE = rf"{_any_of(list(ANIMALS)[1:])}|(?<![\d.,^'])(?<!\d ){_POWER}"
_PER = r"(?:/ ?|\b(?:per|par|por|le|la|au) )"
_UNIT = re.compile(
    rf"(?P<per>{_PER})?(?:(?P<scale>{_SCALE}) ?(?:of |de |d')?)?(?P<mass>{_any_of(GRAMS)})"
    rf"(?:(?P<inverse> ?\^?-1)| ?[x*] ?(?P<after>{_POWER}))?"
    rf"|(?P<count>{_SCALE}|{_any_of(['animals'])})(?P<money> (?:of |de |d')?(?:f?cfa|eur|usd|dollar|[€$]))?"
    rf"|(?P<length>{_any_of(CENTIMETRES)})"
    rf"|{_PER}(?P<time>{_any_of(YEARS)})(?! (?:and|et)\b|,)|(?P<rate>{_any_of(YEARS)}) ?\^?-1"
    r"|\b(?P<often>annual|yearly|annuel|monthly|mensuel|quarterly|trimestriel)"
    r"|(?P<percent>%|\bpercent|\bpour ?cent)"
)
_WORDS = (_("animals"), _("thousands"), _("millions"), _("year"), _("quarter"), _("month"))
_OTHER_UNIT = re.compile(
    r"[(\[]\D*[)\]]|(in |en )?(days|weeks|months|years|hours|boats|trips|jours|semaines|mois|ans|heures|sorties|marées"
    r"|unit[ée]?s?|n|nb|numbers?|nombres?|share|proportion|f?cfa|eur|usd|[€$]|°c)"
)
_OFTEN = {"a": "year", "y": "year", "m": "month", "q": "quarter", "t": "quarter"}


@dataclass(frozen=True)
class Unit:
    """One statement of a unit. `size` is in grams, animals, centimetres or years."""

    kind: Kind
    name: str
    size: float
    subjects: frozenset[str] = frozenset()  # what the words before it speak of
    where: str = ""
    own: bool = False  # stated by the values' own header, and not by a title or a note

    @property
    def word(self) -> str:
        """The name, as a text that is translated."""
        return next((word for word in _WORDS if word == self.name), self.name)


@dataclass(frozen=True)
class Units:
    """All that a table says of the units of some values."""

    stated: tuple[Unit, ...] = ()

    @classmethod
    def read(cls, grid: Grid, own: Iterable[tuple[int, int]], titles: Iterable[tuple[int, int]]) -> Units:
        """From the cells that head the values, and the titles and notes around them."""
        found = [
            replace(u, where=grid.origin.source if grid.origin else grid.name) for u in units_in(grid.title)
        ]
        for is_own, cells in ((True, own), (False, titles)):
            for r, c in cells:
                found += [replace(u, where=grid.where(r, c), own=is_own) for u in units_in(grid.rows[r][c])]
        return cls(tuple(found))

    def of(self, kind: Kind, subject: str) -> Unit | None:
        """The unit of that kind, if any is stated for a `subject` such as 'weight' or 'catch weight'. Two are refused."""
        of_kind = [unit for unit in self.stated if unit.kind == kind]
        own = [unit for unit in of_kind if unit.own]
        found = own + [
            u for u in of_kind if not u.own and (u.subjects & set(subject.split()) or not (own or u.subjects))
        ]
        found = [unit for unit in found if unit.name != "animals"] or found  # 'individuals (thousands)'
        for other in found[1:]:
            if other.size != found[0].size:
                problem = _(
                    "the unit here is {unit}, but {other} says {second}. Correct the one that is wrong.",
                    unit=found[0].word,
                    other=other.where,
                    second=other.word,
                )
                raise InputError(_("{cell}: {problem}", cell=found[0].where, problem=problem))
        return found[0] if found else None


def agreed(stated: Unit | None, chosen: str | None, argument: str) -> str | None:
    """The name of the unit that a table states or that `argument` chooses. A conflict is refused."""
    if stated and chosen and stated.size != SIZES[chosen]:
        problem = _(
            "this title or header says {headed}, but {argument} is {chosen}. Correct the one that is wrong.",
            headed=stated.word,
            argument=argument,
            chosen=chosen,
        )
        raise InputError(_("{cell}: {problem}", cell=stated.where, problem=problem))
    return chosen or (stated.name if stated else None)


def subject_of(name: str) -> str:
    """What a column or an argument of this name measures: an animal's weight or length, a price, or a catch."""
    words = name.replace("_", " ")
    order = ("price", "maturity", "weight", "length", "rate", "other")
    return next((s for s in order if re.search(rf"\b(?:{_SUBJECTS[s]})\b", words)), "catch")


def units_in(cell: Cell) -> tuple[Unit, ...]:
    """The units that a text states. An amount, as in 'over 350 g', states none."""
    return _units_in(cell) if isinstance(cell, str) and 0 < len(cell) < 400 else ()


@lru_cache(maxsize=4096)
def _units_in(text: str) -> tuple[Unit, ...]:
    suffixed = "_" in text or bool(re.fullmatch(r"[\w.]+\.\w+\.*", text))  # weight_g, and R's Weight..g.
    text = re.sub(r"10(?=[⁻²³⁴⁵⁶⁹])", "10^", text).replace("×", "x").replace("’", "'")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?:[\s_]|\.(?!\d))+", " ", text.casefold().replace("\u2212", "-")).strip()
    found, start, subjects = [], 0, frozenset[str]()
    for match in _UNIT.finditer(text):
        before, after = text[: match.start()], text[match.end() :]
        words = text if match["often"] else text[start : match.start()]
        named = frozenset(s for s, pattern in _SUBJECTS.items() if re.search(rf"\b(?:{pattern})\b", words))
        subjects = named or subjects
        if _is_statement(match, before, after, suffixed or bool(subjects)):
            found.append(replace(_unit(match), subjects=subjects))
            start = match.end()
    return tuple(found)


def _is_statement(match: re.Match[str], before: str, after: str, named: bool) -> bool:
    """Words such as t, and numbers such as 1000, are units only where a unit is expected."""
    if match["money"] or match[0] == "t" and re.search(r"\b[a-z]\($", before):  # W(t) is a function of time
        return False
    if match["often"]:  # 'Annual report' is no rate, and 'annual M / 12' no longer one
        return "12" not in before + after and (named or not (before + after).strip("()[] "))
    if match["per"] or match["time"]:
        return True
    if match["count"] and re.search(r"\b(?:a|one|un|nearest|to|au|aux|per|par|pour|for) $", before):
        return False
    if re.search(r"(?<![\d.,])(?!(?:19|20)\d\d )\d[\d.,]* ?$", before) and not re.search(r"\d-\d+ $", before):
        return False
    scale = match["scale"] or match["count"] or ""
    digits = bool(re.fullmatch(r"[\d ,.]+", scale))
    if digits and match["count"] and not re.search(r"[x*] ?$", before):  # 'in 100 samples', '(100%)'
        counted = re.match(r" ?(?:$|[)\]]|(?:of |de |d')?(?:ind|anim|fish|poiss|pi[e]ces))", after)
        if not counted or scale.count("0") % 3:
            return False
    weak = digits or match[0] in _WEAK
    opened = re.search(r"(?:[(\[]|\b(?:in|en)\b|\bunit(?:e|s|es)? ?[:=]?|(?<![a-z])x|\*) ?$", before)
    return not weak or bool(opened) or not after and (not before or named and scale[:1] != "1")


def _unit(match: re.Match[str]) -> Unit:
    if match["mass"]:
        name, scale = _name(match["mass"]), match["scale"] or match["after"]
        size = GRAMS[name] * (_scale(scale) if scale else 1)
        name = f"{_scale(scale):.0f} {name}" if scale else name
        return Unit("per_mass" if match["per"] or match["inverse"] else "mass", name, size)
    if match["count"]:
        size = _scale(match["count"])
        return Unit("count", next((n for n, own in ANIMALS.items() if own == size), f"x {size:.0f}"), size)
    if match["percent"]:
        return Unit("percent", "%", 0.01)
    name = (
        _OFTEN[match["often"][0]]
        if match["often"]
        else _name(match["length"] or match["time"] or match["rate"])
    )
    return Unit("length" if match["length"] else "per_time", name, SIZES[name])


def _name(word: str) -> str:
    return next(name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word))


def _scale(text: str) -> float:
    """ICES writes thousands as 10**-3: the factor that was applied."""
    if text[0].isalpha():
        return ANIMALS[_name(text)]
    return 10.0 ** (int(text[-1]) if re.search(r"[e^*]", text) else text.count("0"))


def is_unit(cell: Cell) -> bool:
    """Whether the cell is nothing but a unit, such as kg or €/t, or some words in brackets."""
    if not isinstance(cell, str) or len(cell) > 30:
        return False
    text = re.sub(r"^(?:(?:in|en) |[x*×] ?|[^/\d]{1,6}(?=/))", "", cell.casefold().strip("()[] "))
    found = _UNIT.match(text)
    return bool(found and not found["often"] and units_in(cell) or _OTHER_UNIT.fullmatch(cell.casefold()))


def is_unit_row(row: Iterable[Cell]) -> bool:
    """Whether a line under a header gives units, and no values."""
    texts = [cell for cell in row if not is_missing(cell)]
    return bool(texts) and all(map(is_unit, texts))


def amount_in(cell: Cell, kind: Kind) -> tuple[str, float] | None:
    """The number, still as text, and the size of the unit in a cell such as '350 g'."""
    parts = re.fullmatch(r"([\d.,\s]*\d)\s*([A-Za-z]+)\.?", cell) if isinstance(cell, str) else None
    found = [unit for unit in units_in(parts[2]) if unit.kind == kind] if parts else []
    return (parts[1], found[0].size) if parts and found else None
