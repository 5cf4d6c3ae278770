"""Logbooks: a row a trip, day or tow, with its catch rate and the levels of its factors."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octocalc.messages import InputError, _, joined, note, warn
from octocalc.methods.production.inputs import trips
from octocalc.methods.production.model.clusters import Clusters
from octocalc.methods.production.model.design import Codes, Factors, Mask, Term
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Cell, CellError, Grid, show
from octocalc.tables.levels import level_of, same_level, warn_of_slips
from octocalc.tables.numbers import as_number, is_missing
from octocalc.tables.records import Records, read_records, refuse_catch_without_effort, warn_of_rivals
from octocalc.tables.time import calendar
from octocalc.tables.time.periods import read_dates
from octocalc.tables.time.years import year_label
from octocalc.tables.words import key, means, unknown

ALIASES = {
    "area": ("zone", "zona", "region", "stock", "fishing_area", "zone_de_peche"),
    "power_class": ("classe_de_puissance", "classe_puissance", "power", "puissance"),
    "cpue": ("pue", "catch_rate", "density", "densite"),
    "effort": ("effort_days", "effort_hours", "effort_jours", "days", "jours", "hours", "heures"),
}
_OURS = {
    "year": _("year"),
    "area": _("area"),
    "month": _("month"),
    "quarter": _("quarter"),
    "power_class": _("power_class"),
}
_MEASURES = ("cpue", "catch", "effort", "date")
MAX_LEVELS = 1_000


@dataclass(frozen=True)
class Logbook:
    """The rows with some effort. `terms` are in the order of the deviance table: main effects first."""

    factors: Factors
    terms: tuple[Term, ...]
    cpue: Array
    clusters: Clusters | None = None


@dataclass(frozen=True)
class Named:
    """The headers that the user has chosen, and the species to keep. With no `cluster`, it is the vessel or trip."""

    catch: str = ""
    effort: str = ""
    species: str = ""
    species_column: str = ""
    cluster: str = ""


def read_logbook(grid: Grid, terms: str = "", response: str = "", named: Named | None = None) -> Logbook:
    """`terms` is split into column names, which are only ever looked up among the headers."""
    if "~" in terms:
        response, terms = (part.strip() for part in terms.split("~", 1))
    named = named or Named()
    records = _records(grid, [response] if response else [], {"catch": named.catch, "effort": named.effort})
    species = _column(records, named.species_column, "species_column") if named.species_column else None
    species = species or trips.column_of(records, "species")
    if named.species and not species:  # a column for each species
        column = records.columns[_column(records, named.species, "species")]
        records = replace(
            records, columns={n: c for n, c in records.columns.items() if c != column} | {"catch": column}
        )
    if named.catch or named.effort or named.species and not species:
        records = replace(records, columns={n: c for n, c in records.columns.items() if n != "cpue"})
    if not terms:
        terms = _usual_terms(
            records, [response, species, *(trips.column_of(records, what) for what in ("trip", "tow"))]
        )
    products = [[_column(records, name) for name in names] for names in _split(terms, records)]
    names = list(dict.fromkeys(["year", *itertools.chain(*products)]))
    if not any("year" in product for product in products):
        raise InputError(_("The terms must include year, since the index is by year."))
    expanded = [
        tuple(sorted(names.index(name) for name in chosen))
        for product in products
        for size in range(1, len(set(product)) + 1)
        for chosen in itertools.combinations(dict.fromkeys(product), size)
    ]
    cpue = _catch_rates(records, response)
    if species and named.species:
        records, cpue = trips.one_species(records, cpue, species, named.species, names)
    elif species and species not in names and len(records.codes(species)[0]) > 1:
        warn(
            _(
                "The column '{name}' holds several species, whose rows are pooled. Set species to one of them.",
                name=species,
            )
        )
    levels, codes = zip(*(_factor(records, name) for name in names), strict=True)
    factors = Factors(
        tuple(_OURS.get(name, name) for name in names), levels, np.column_stack(codes).astype(np.int16)
    )
    fished = ~np.isnan(cpue)
    in_order = tuple(sorted(dict.fromkeys(expanded), key=len))
    return Logbook(factors.pick(fished), in_order, cpue[fished], _clusters(records, named.cluster, fished))


def _clusters(records: Records, text: str, fished: Mask) -> Clusters | None:
    """A column that is found, and not named, serves only if it has no gaps and its values repeat."""
    chosen = [_column(records, name, "cluster") for names in _split(text, records) for name in names]
    found = [[name] for what in ("vessel", "trip") if (name := trips.column_of(records, what))]
    for names in [chosen] if chosen else found:
        try:
            codes = trips.combined(records, [name if name in records else "date" for name in names])[fished]
        except InputError:
            if chosen:
                raise
            continue
        present = np.bincount(codes) > 0
        if chosen or 1 < present.sum() < len(codes):
            return Clusters("*".join(names), (np.cumsum(present) - 1)[codes])
    return None


def find_factors(text: str, factors: Factors) -> list[int]:
    """The positions of the factors named in a list such as 'year + area'. The year always comes first."""
    found = [0]
    for name in filter(None, map(str.strip, re.split(r"[+,;*:×]|\s[xX]\s", text))):
        hits = [k for k, own in enumerate(factors.names) if _is(name, own)]
        if not hits:
            raise InputError(_("{cell}: {problem}", cell="by", problem=unknown(name, factors.names)))
        found += hits[:1]
    return list(dict.fromkeys(found))


def has_rows(grid: Grid) -> bool:
    """Whether there is anything under the header."""
    return len(grid.rows) > 200 or len(_records(grid, [], {}, empty=True)) > 0


def _is(text: str, name: str) -> bool:
    return (
        key(text) == key(name)
        or name in _OURS
        and any(means(text, w) for w in (name, *ALIASES.get(name, ())))
    )


def _records(grid: Grid, required: Sequence[str], named: Mapping[str, str], empty: bool = False) -> Records:
    """The usual columns under our names for them, and every other under its own header."""
    usual = [name for name in (*_OURS, *_MEASURES) if name not in required]
    records = read_records(grid, required, usual, ALIASES, empty, named=named)
    if "year" not in records and "date" not in records:
        grid.refuse(_("there is no year column. Add one, headed 'year'."))
    open_to_doubt = [name for name in _MEASURES[:3] if not required and not named.get(name)]
    warn_of_rivals(records, {name: ALIASES.get(name, ()) for name in open_to_doubt})
    own = {show(head): c for c, head in records.headed.items() if c not in records.columns.values()}
    return replace(records, columns={**own, **records.columns})


def _usual_terms(records: Records, known: Sequence[str | None]) -> str:
    season = "quarter" if "quarter" in records and "month" not in records else "month"
    terms = ["year*area" if records.has_values("area") else "year"]
    terms += [season] * (records.has_values(season) or _is_dated(records))
    terms += ["power_class"] * records.has_values("power_class")
    unused = [name for name in records.columns if name not in (*_OURS, *_MEASURES, *known)]
    if unused:
        note(
            _(
                "The terms are {terms}. To use {columns} as well, give the terms yourself.",
                terms=" + ".join(terms),
                columns=", ".join(unused[:12]),
            )
        )
    return " + ".join(terms)


def _is_dated(records: Records) -> bool:
    return "date" in records and bool(calendar.dates_of(records.cells("date")[0]))


def _split(terms: str, records: Records) -> list[list[str]]:
    """Sums of products. A header that holds one of the signs itself is set aside first."""
    signed = sorted((n for n in records.columns if re.search(r"[+,;*:×]|\s[xX]\s", n)), key=len, reverse=True)
    for i, name in enumerate(signed):
        terms = re.sub(re.escape(name), f"\0{i}", terms, flags=re.IGNORECASE)
    sums = [re.split(r"[*:×]|\s[xX]\s", part) for part in re.split("[+,;]", terms) if part.strip()]
    aside = {f"\0{i}": name for i, name in enumerate(signed)}
    if any(len(names) > 4 for names in sums):
        raise InputError(_("An interaction can have at most four factors."))
    return [[aside.get(name.strip(), name.strip()) for name in names] for names in sums]


def _column(records: Records, text: str, argument: str = "terms") -> str:
    headers = {name: show(records.headed[c]) for name, c in records.columns.items()}
    headers = {**dict.fromkeys(("year", "month", "quarter") if "date" in records else (), ""), **headers}
    hits = [name for name, header in headers.items() if text == header]
    hits += [name for name, header in headers.items() if _is(text, name) or key(text) == key(header)]
    hits += [name for name, header in headers.items() if means(header, text)]
    if not hits or not text:
        cure = _("Write the terms with the table's headers, as in year*area + month.")
        problem = unknown(text, [header or name for name, header in headers.items()])
        problem = joined([problem, cure]) if argument == "terms" else problem
        raise InputError(_("{cell}: {problem}", cell=argument, problem=problem))
    return hits[0]


def _catch_rates(records: Records, response: str) -> Array:
    if response or "cpue" in records:
        return records.numbers(response or "cpue", low=0)
    if "catch" not in records or "effort" not in records:
        problem = _("it needs a column headed cpue, or two headed catch and effort.")
        records.grid.refuse(
            joined([problem, _("If they have other headers, give those as catch and effort.")])
        )
    distinct, code = records.codes("effort")  # a few values, each read once
    catch, effort = records.numbers("catch", low=0), distinct.numbers("effort", low=0)[code]
    refuse_catch_without_effort(records, catch, effort)
    if not effort.any():
        records.grid.refuse(_("every effort is zero."))
    if not effort.all():
        warn(_("{count} rows with no effort and no catch were left out.", count=int((effort == 0).sum())))
    return catch / np.where(effort > 0, effort, np.nan)


def _factor(records: Records, name: str) -> tuple[tuple[Any, ...], Codes]:
    column = name if name in records else "date"
    distinct, code = records.codes(column)
    cells = distinct.cells(column)
    if name == "year" and None in cells[1:]:
        code = _filled_down(code, cells.index(None))
    labels: list[Any]
    if name != column and _is_dated(records):
        dates = read_dates(distinct.grid, distinct.rows, distinct.columns[column])
        labels = [{"year": d.year, "month": d.month, "quarter": (d.month + 2) // 3}[name] for d in dates]
    else:
        used = set(np.flatnonzero(np.bincount(code)).tolist())
        labels = [_label(distinct, i, column, name, c) if i in used else None for i, c in enumerate(cells)]
    spelled = {same_level(label): label for label in reversed(labels) if label is not None}
    if len(spelled) > MAX_LEVELS or len(spelled) > max(len(records) / 3, 100):
        problem = _(
            "'{name}' has {count} different values, and each would be a level. Group them into classes.",
            name=name,
            count=len(spelled),
        )
        records.grid.fail(records.header_row, records.columns[column], problem)
    for label in spelled.values():
        if isinstance(label, str) and (is_missing(label) or not key(label)):
            warn(
                _(
                    "'{text}' is taken as a level of {name}. If it marks missing data, remove those rows.",
                    text=label,
                    name=name,
                )
            )
    levels = sorted(spelled.values(), key=_natural)
    position = {same_level(level): i for i, level in enumerate(levels)}
    code = np.array([position.get(same_level(label), 0) for label in labels])[code]
    warn_of_slips(_OURS.get(name, name), dict(zip(levels, np.bincount(code).tolist(), strict=True)))
    return tuple(levels), code


def _filled_down(code: Codes, blank: int) -> Codes:
    """Blanks take the year above, in a table that writes each year only on its first row."""
    written = code[code != blank]
    if (written[1:] == written[:-1]).any():
        return code
    return written[np.cumsum(code != blank) - 1]


def _label(records: Records, i: int, column: str, name: str, cell: Cell) -> Any:
    if isinstance(cell, CellError):
        records.grid.number(records.rows[i], records.columns[column])
    if cell is None:
        records.fail(i, column, _("the cell is blank. Fill it in."))
    if name == "month":
        problem = _("'{text}' is not a month. Use 1 to 12 or a month's name.", text=show(cell))
        return calendar.month_of(cell) or records.fail(i, column, problem)
    if name == "year" and isinstance(cell, str) and (label := year_label(cell)):
        return label.year
    if name == "year" and calendar.whole(cell, 0, 2200) is None:
        records.fail(i, column, _("'{text}' is not a year.", text=show(cell)))
    return level_of(cell)


def _natural(level: Any) -> tuple[Any, ...]:
    """An order in which numbers come first, and class 9 before class 10."""
    number = level if isinstance(level, int) else as_number(level)
    if number is not None:
        return 0, number
    parts = re.split(r"([0-9]+)", level.casefold())
    return 1, [int(part) if i % 2 else part for i, part in enumerate(parts)]
