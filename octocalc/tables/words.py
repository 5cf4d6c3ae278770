"""The words that label tables, in English, French and Spanish, and options picked from a list."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Any

from octocalc.messages import LANGUAGES, _, joined, translation

_SYNONYMS = {
    "year": "years yr annee annees an ano anos anio fishing_year annee_de_peche",
    "month": "months mois mes meses",
    "quarter": "quarters qtr trimestre trimestres season saison",
    "date": "dates fecha period periode periodo time year_month month_year",
    "age": "ages edad edades age_group age_class age_month age_months age_mois groupe_d_age classe_d_age",
    "catch": "catches capture captures captura capturas prises",
    "weight": "weights poids peso mean_weight poids_moyen w wt wgt stock_weight stock_wt ssbwgt west",
    "maturity": "mature maturite madurez mat pmat matprop prop_mature proportion_mature",
    "price": "prices prix precio",
    "length": "lengths longueur longueurs taille talla longitud size",
    "unit": "units unite unites",
    "effort": "esfuerzo",
    "m": "natural_mortality mortalite_naturelle",
    "f": "fishing_mortality mortalite_par_peche partial",
    "landings": "debarquements desembarques tonnes tonnage",
}
_MEAN = re.compile(r"(mean|average|moyenne|media|fbar|tonsland|sopcof|sop)(_|$)")
_TOTAL = re.compile(
    r"((sub|sous|grand)_?)?(totals?|totales?|totaux|tot|totalnum|sum|somme|suma|all|ensemble)(_|$)|\d{4}_total"
)
_UNIT = re.compile(
    r"(_at_age|_par_age|_aux_ages)?(_(in_|en_|per_|par_)?"
    r"(g|kg|t|grams|grammes|kilos|kt|tonnes|tons|mm|cm|month|mois|year|an|numbers|nombre|thousands|milliers|millions"
    r"|billions))?$"
)


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A word without case, accents or punctuation: 'Année ' is 'annee'."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")


@cache
def spellings(word: str) -> frozenset[str]:
    """The keys that stand for a header or option: itself, its translations and its synonyms."""
    translated = (translation(word, lang) for lang in LANGUAGES[1:])
    return frozenset({key(word), *map(key, translated), *_SYNONYMS.get(word, "").split()})


def means(cell: Any, word: str) -> bool:
    """Whether a header cell is that word, with or without a unit after it, as in 'Poids (g)'."""
    return isinstance(cell, str) and not spellings(word).isdisjoint(_forms(cell))


@lru_cache(maxsize=4096)
def _forms(text: str) -> frozenset[str]:
    bare = key(re.sub(r"\(.*\)|\[.*\]", "", text))
    return frozenset({key(text), bare, _UNIT.sub("", bare, count=1)})


def is_total(cell: Any) -> bool:
    """Whether a label marks a row or column of totals or means."""
    return isinstance(cell, str) and bool(_TOTAL.match(key(cell)) or _MEAN.match(key(cell)))


def is_mean(cell: Any) -> bool:
    """Whether a label marks a summary that is not a sum, such as a mean or the SOP of an ICES table."""
    return isinstance(cell, str) and bool(_MEAN.match(key(cell)))


def nearest(text: str, words: Iterable[str], cutoff: float = 0.5) -> str | None:
    """The word that a misspelling most likely meant."""
    by_key = {spelling: word for word in words for spelling in sorted(spellings(word))}
    close = difflib.get_close_matches(key(text), by_key, n=1, cutoff=cutoff)
    return by_key[close[0]] if close else None


def unknown(text: str, choices: Sequence[str]) -> str:
    """The message for an option that is not on the list."""
    parts = [_("'{text}' is not known.", text=text)]
    if guess := nearest(text, choices):
        parts.append(_("Did you mean '{guess}'?", guess=guess))
    if len(choices) <= 20:
        parts.append(_("Use one of: {choices}.", choices=", ".join(choices)))
    return joined(parts)
