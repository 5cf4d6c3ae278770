"""Words in place of machine labels: for inputs, which our readers must still know, and for results."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from octocalc.messages import Text, _, translate, translation
from octocalc.sheets.functions import LEFT_OUT
from octocalc.sheets.refs import Ref, quoted
from octocalc.tables.grid import Table

_LABEL = re.compile(r"[^\W_]+(_[^\W_]+)+( \(.*\))?")
_UNIT = re.compile(r"_(t|kg|g)$")
_ACRONYMS = re.compile(r"\b(f|l|m|cv|sd|spr|ssb|msy|glm|cpue|cui|sst)\b(?![^(]*\))")


@dataclass(frozen=True)
class InUnit:
    """Words, a unit in brackets, and what comes `after`. The unit may be the one that a setting holds."""

    words: str
    unit: Ref | str
    after: str = ""


Words = Mapping[str, str | InUnit | None]

COMMON: Words = {
    "low": _("Lower limit"),
    "lower": _("Lower limit"),
    "high": _("Upper limit"),
    "upper": _("Upper limit"),
    "cv": "CV",
    "f": "F",
    "m": "M",
    "spr": _("SPR"),
    "ssb": _("Spawning biomass"),
    "se": _("Standard error"),
    "std_error": _("Standard error"),
    "standard_error": _("Standard error"),
    "sd": _("Standard deviation"),
    "df": _("Degrees of freedom"),
    "closed_months": _("Closed months"),
    "min_weight": _("Minimum weight"),
    "first_age": _("First age fished"),
    "f_multiplier": _("Effort (1 = unchanged)"),
    "gain_percent": _("Gain (%)"),
    "catch_t": _("Catch (t)"),
    "yield_t": _("Yield (t)"),
    "biomass_t": _("Biomass (t)"),
    "ssb_t": _("Spawning biomass (t)"),
    "recruits_thousands": _("Recruits (thousands)"),
}


def spelled(cell: Any, lang: str, header: bool = False, ours: bool = False) -> Any:
    """One of our labels with spaces and capitals, which readers ignore: 'f_multiplier' is 'F multiplier'."""
    text = translate(cell, lang)
    if not isinstance(cell, str if ours else Text) or not (header or _LABEL.fullmatch(text)):
        return text
    text = _ACRONYMS.sub(lambda found: found[0].upper(), _UNIT.sub(r" (\1)", text).replace("_", " "))
    return text[0].upper() + text[1:] if header and re.match(r"[^\W\d]{2,}\b", text) else text


def spelled_rows(rows: Table, lang: str) -> Table:
    return [[spelled(cell, lang, header=r == 0, ours=True) for cell in row] for r, row in enumerate(rows)]


def label_in(label: str, lang: str) -> str:
    """A function's label as its result has it. A {field} in it stands for any text."""
    said = label.say(lang) if isinstance(label, Text) else translation(label, lang)
    return re.sub(r"\{.*?\}", "*", label if lang == "en" else said)


def glossary_rows(words: Words, lang: str) -> list[tuple[str, str, str | None]]:
    """For OCTO_SHOW: each label, its words in the example, and their formula if they follow a setting."""
    rows: dict[str, tuple[str, str | None]] = {}
    for label, said in {**COMMON, **words}.items():
        if isinstance(said, InUnit):
            start, end, unit = f"{translate(said.words, lang)} (", f"){said.after}", said.unit
            formula = f"={quoted(start)}&{unit.name}&{quoted(end)}" if isinstance(unit, Ref) else None
            rows[label_in(label, lang)] = (
                start + (unit.rows[0][0] if isinstance(unit, Ref) else unit) + end,
                formula,
            )
        else:
            rows[label_in(label, lang)] = LEFT_OUT if said is None else translate(said, lang), None
    return [(label, *entry) for label, entry in rows.items()]
