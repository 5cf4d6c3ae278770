"""What the fleet model's tables share: headers that may carry a unit, and columns of names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from octocalc.messages import LANGUAGES, _, translate, warn
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid, show
from octocalc.tables.numbers import looks_numeric
from octocalc.tables.records import Records, read_records
from octocalc.tables.words import key, means, spellings, unknown

_ALIASES = {
    "species": ("especes", "especie"),
    "vessel_class": ("class", "fleet", "classe", "flottille"),
    "l_inf": ("linf", "l∞", "loo"),
    "t0": ("t_0", "to"),
    "catchability": ("q", "hc"),
    "max_recruits": ("recruits", "rmax"),
    "cost_per_day": ("variable_cost",),
    "fishing_power": ("power", "rfp"),
    "policy": ("scenario",),
}
_REMARKS = (
    _("note"),
    _("source"),
    *[
        "notes",
        "comment",
        "comments",
        "commentaire",
        "commentaires",
        "remark",
        "remarks",
        "remarque",
        "remarques",
    ],
)  # noqa: SIM905
_UNIT_WORDS = {
    "g": "g gram grams gramme grammes",
    "kg": "kg kilo",
    "t": "t tonne tonnes ton tons",
    "cm": "cm",
    "mm": "mm",
    "day": "day days jour jours",
    "month": "month months monthly mois mensuel",
    "year": "year years yr annual an ans annee annees annuel",
    "thousands": "thousand thousands milliers 000 1000",
    "millions": "million millions",
}
_UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_GRAMS, _MONTHS = {"g": 1.0, "kg": 1e3}, {"month": 1.0, "year": 12.0}
_A_YEAR, _A_MONTH = {"year": 1.0, "month": 12.0}, {"month": 1.0, "year": 1 / 12}
_ANIMALS = {"thousands": 1e3, "millions": 1e6}
# What a unit in a header multiplies its column by. Any other unit is refused.
_UNITS: dict[str, dict[str, float]] = {
    "l_inf": {"cm": 1},
    "min_length": {"cm": 1, "mm": 0.1},
    "a": {"g": 1, "cm": 1},
    "k": _A_YEAR,
    "m": _A_YEAR,
    "t0": {"year": 1, "month": 1 / 12},
    "recruit_age": _MONTHS,
    "age": _MONTHS,
    "months_fished": {"month": 1},
    "catchability": {"day": 1},
    "max_recruits": {"month": 1, **_ANIMALS},
    "number": _ANIMALS,
    "value": {"t": 1},
    "tolerance": {"t": 1},
    "min_weight": _GRAMS,
    "size_class": _GRAMS,
    "price": {"kg": 1, "t": 1e-3},
    "days": _A_MONTH,
    "cost_per_day": {"day": 1, **_ANIMALS},
    "fixed_cost": _A_MONTH | _ANIMALS,
}


def read_table(grid: Grid, required: Sequence[str], optional: Sequence[str], strict: bool = False) -> Records:
    """Records. A column that will not be read is refused if `strict`, and otherwise doubted if it holds numbers."""
    records = read_records(grid, required, optional, _ALIASES, totals=strict)
    for c, head in records.headed.items():
        cells = [cell for r in records.rows if (cell := records.grid.rows[r][c]) is not None]
        if c in records.columns.values() or not cells or is_remark(head):
            continue
        if strict:
            records.grid.fail(records.header_row, c, unknown(show(head), [*required, *optional]))
        if any(map(looks_numeric, cells)):
            cell = records.grid.where(records.header_row, c)
            warn(_("{cell}: the column '{name}' is not known, and is not used.", cell=cell, name=show(head)))
    return records


def is_remark(head: object) -> bool:
    return any(means(head, word) for word in _REMARKS)


def quantities(
    records: Records, name: str, blank: float | None = None, low: float = 0.0, high: float = np.inf
) -> Array:
    """A column in the model's unit, whichever its header names."""
    values = records.numbers(name, None if blank is None else np.nan) * _unit(records, name)
    for i in np.flatnonzero((values < low) | (values > high))[:1]:
        records.fail(i, name, out_of_range(values[i], low, high))
    return values if blank is None else np.where(np.isnan(values), blank, values)


def positive(records: Records, name: str, blank: float | None = None, high: float = np.inf) -> Array:
    values = quantities(records, name, blank, high=high)
    for i in np.flatnonzero(values == 0)[:1]:
        records.fail(i, name, _("this must be above zero. Correct it."))
    return values


def all_or_none(records: Records, name: str, absent: float) -> Array:
    """A column that may be left out or wholly blank, but not partly."""
    given = any(cell is not None for cell in records.cells(name))
    return quantities(records, name, None if given else absent)


def _unit(records: Records, name: str) -> float:
    if name not in records:
        return 1.0
    at = records.header_row, records.columns[name]
    head = key(show(records.grid.rows[at[0]][at[1]]))
    words = sorted(spellings(name).union(_ALIASES.get(name, ())), key=len, reverse=True)
    rest = re.sub(f"^({'|'.join(words)})(_|$)", "", head)
    factor = 1.0
    for unit in {_UNIT_OF[word] for word in rest.split("_") if word in _UNIT_OF}:
        if unit not in _UNITS.get(name, {}):
            records.grid.fail(*at, _("this column cannot be read in that unit. Use the template's unit."))
        factor *= _UNITS[name][unit]
    return factor


def unique_names(records: Records, name: str) -> tuple[str, ...]:
    names = records.texts(name)
    seen = set()
    for i, text in enumerate(names):
        if _label(text) in seen:
            records.fail(i, name, _("'{name}' is there twice. Keep one row.", name=text))
        seen.add(_label(text))
    return tuple(names)


def position(text: str, names: Sequence[str]) -> int | None:
    """Where a user's word is among the names, whatever its case and accents. Our own names may be in French."""
    label = _label(text)
    hits = (i for i, name in enumerate(names) for lang in LANGUAGES if _label(translate(name, lang)) == label)
    return next(hits, None)


def is_all(text: str) -> bool:
    return key(text) in {"", "total", "tous", "toutes", *spellings("all")}


def positions(records: Records, name: str, names: Sequence[str], required: bool = False) -> list[int | None]:
    """A column of names as positions. Unless one is `required`, a blank or 'all' is None."""
    texts = records.texts(name, None if required else "")
    found = [position(text, names) for text in texts]
    for i, text in enumerate(texts):
        if found[i] is None and (required or not is_all(text)):
            records.fail(i, name, unknown(text, names))
    return found


def of_version(records: Records, versions: Sequence[str], chosen: int) -> Records:
    """The rows that hold in one version: its own, and those that name none."""
    if not versions and any(records.cells("version")):
        first = next(i for i, cell in enumerate(records.cells("version")) if cell)
        records.fail(
            first, "version", _("the species table has no versions. Clear this column, or add them there.")
        )
    named = positions(records, "version", versions)
    rows = [r for r, version in zip(records.rows, named, strict=True) if version in (None, chosen)]
    if not rows:
        records.grid.refuse(_("it has no rows for the version '{name}'. Add them.", name=versions[chosen]))
    return replace(records, rows=rows)


@lru_cache(maxsize=4096)
def _label(text: str) -> str:
    """Signs tell names apart, as in '<250 t' and '>250 t', or '+20%' and '-20%'."""
    return key(text) + "".join(re.findall(r"[<>+]|^-|(?<=\s)-(?=\d)", text))
