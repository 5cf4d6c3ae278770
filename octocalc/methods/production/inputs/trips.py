"""A logbook's vessels and trips: its rows by cluster, and one species out of several."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from octocalc.messages import InputError, _, note, warn
from octocalc.methods.production.model.design import Codes
from octocalc.numerics.equations import Array
from octocalc.tables.levels import level_of, same_level, warn_of_slips
from octocalc.tables.records import Records
from octocalc.tables.words import means, unknown

_WORDS = {
    "vessel": ("boat", "ship", "canoe", "navire", "bateau", "pirogue", "barco", "buque", "immatriculation"),
    "trip": ("maree", "sortie", "voyage", "viaje", "marea"),
    "species": ("espece", "especes", "especie", "taxon", "sp"),
    "day": ("jour", "dia"),
    "tow": ("haul", "set", "trait", "station"),
}
_FORMS = ("{}", "{}_id", "{}_name", "{}_code", "{}_no", "id_{}", "nom_{}", "code_{}", "num_{}", "no_{}")


def column_of(records: Records, what: str) -> str | None:
    """The column that holds the vessel, trip, species, day or tow, if there is one."""
    words = [form.format(word) for word in (what, *_WORDS[what]) for form in _FORMS]
    return next((name for name in records.columns if any(means(name, word) for word in words)), None)


def combined(records: Records, names: Iterable[str], blank: str | None = None) -> Codes:
    """A code for each combination of those columns' values. A blank is refused, unless `blank` stands for it."""
    group = np.zeros(len(records), dtype=int)
    for name in names:
        distinct, code = records.codes(name)
        places: dict[object, int] = {}
        own = [
            places.setdefault(same_level(level_of(text)), len(places)) for text in distinct.texts(name, blank)
        ]
        code = np.array(own)[code]
        group = np.unique(group * len(places) + code, return_inverse=True)[1] if group.any() else code
    return group


def _levels(records: Records, column: str, blank: str | None = None) -> tuple[list[Any], Codes]:
    """A column's values and each record's place among them, with a warning of any slips."""
    distinct, code = records.codes(column)
    names = [level_of(text) for text in distinct.texts(column, blank)]
    warn_of_slips(column, dict(zip(names, np.bincount(code).tolist(), strict=True)))
    return names, code


def one_species(
    records: Records, rates: Array, column: str, species: str, factors: Sequence[str]
) -> tuple[Records, Array]:
    """From a row a trip and species to a row a trip. A trip with no row for the species caught none of it."""
    names, code = _levels(records, column)
    wanted = np.array([same_level(name) == same_level(level_of(species)) for name in names])[code]
    if not wanted.any():
        raise InputError(
            _("{cell}: {problem}", cell="species", problem=unknown(species, list(map(str, names))))
        )
    own = [column_of(records, what) for what in ("trip", "tow", "vessel", "day")]
    if own[2]:
        _levels(records, own[2], "")  # a vessel misspelt on one row would split its trip
    keys = [name for name in (*own, "year", "month", "date", "area", "effort", *factors) if name]
    trip = combined(records, [name for name in dict.fromkeys(keys) if name in records and name != column], "")
    first = np.unique(trip, return_index=True)[1]
    if not any(own[:2]) and (repeats := np.bincount(trip[wanted]) > 1).any():
        warn(
            _(
                "Rows of {species} that share a date, vessel, area and effort were added up, as one trip: {count} "
                "cases. If they are different trips, add a column headed trip.",
                species=species,
                count=int(repeats.sum()),
            )
        )
    if without := len(first) - len(np.unique(trip[wanted])):
        note(
            _(
                "{count} of {total} trips have no row for {species}, and count as catching none.",
                count=without,
                total=len(first),
                species=species,
            )
        )
    return replace(records, rows=[records.rows[i] for i in first]), np.bincount(trip, rates * wanted).astype(
        float
    )[trip[first]]
