"""Yearly series of catch, effort or index, and environment, for one area or several."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.production.inputs import logbook
from octocalc.methods.production.inputs.yearly import by_year
from octocalc.methods.production.model.equilibrium import Series
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid, show
from octocalc.tables.headers import find_header
from octocalc.tables.levels import level_of, same_level, warn_of_slips
from octocalc.tables.numbers import is_missing
from octocalc.tables.records import Records, read_records, refuse_catch_without_effort, warn_of_rivals
from octocalc.tables.time.periods import ROLES
from octocalc.tables.words import key, means

_ALIASES = {
    "catch": ("landings", "yield", "y"),
    "effort": (*logbook.ALIASES["effort"], "f", "e"),
    "index": (
        "indice",
        "cpue",
        "pue",
        "abundance",
        "abondance",
        "abundance_index",
        "indice_d_abondance",
        "ia",
    ),
    "environment": ("environnement", "env", "v", "upwelling", "cui", "ppi", "sst"),
    "area": logbook.ALIASES["area"],
}
ALL = _("all")
_INDEX = re.compile(r"(index|indice|cpue|pue|survey|abundance|abondance)(_|\d|$)")
_ITS_ERROR = re.compile(
    r"_(cv|se|sd|var|lower|upper|low|high|inf|sup|min|max|nominal|nominale|month|mois|date)(_|$)"
)
_ALIKE = 0.02  # catch over effort x index may vary this much, as rounded figures do


def read_areas(
    grid: Grid, required: tuple[str, ...] = ("year", "catch"), indices: str = ""
) -> dict[Any, Records]:
    """Each area's records, a row a year in order. With no areas, the only key is the empty text.

    `indices` is 'all', or the headers of the indices to use. They become the columns index, index_2, and so on.
    """
    optional = [
        name for name in (*ROLES, "effort", "index", "environment", "area", "derived") if name not in required
    ]
    named = _index_headers(grid, required, indices)
    needed = [name for name in required if name != "year"]
    records = read_records(grid, needed, ["year", *optional], _ALIASES, named=named)
    if "year" not in records and "date" not in records:
        grid.refuse(_("there is no year column. Add one, headed 'year'."))
    warn_of_rivals(records, {name: words for name, words in _ALIASES.items() if name not in named})
    filled = {n: c for n, c in records.columns.items() if n in required or records.has_values(n)}
    records = replace(records, columns=filled)
    areas: dict[Any, tuple[Any, list[int]]] = {}
    labels = map(level_of, records.texts("area")) if "area" in records else [""] * len(records)
    for row, label in zip(records.rows, labels, strict=True):
        areas.setdefault(same_level(label), (label, []))[1].append(row)
    warn_of_slips(_("area"), {label: len(rows) for label, rows in areas.values()})
    return {label: by_year(replace(records, rows=rows)) for label, rows in areas.values()}


def _index_headers(grid: Grid, required: tuple[str, ...], indices: str) -> dict[str, str]:
    """Unasked, several are used only by a table that has nothing else: no effort, and no plain index."""
    every = any(means(indices, word) for word in (ALL, "tous", "toutes"))
    if indices and not every:
        chosen = [head.strip() for head in re.split("[+,;]", indices) if head.strip()]
        return dict(zip(_index_names(1), chosen, strict=False))
    words = {name: (name, *_ALIASES.get(name, ())) for name in (*required, "effort", "index")}
    view, h, columns = find_header(grid, words)
    filled = {c for row in view.rows[h + 1 :] for c, cell in enumerate(row) if not is_missing(cell)}
    heads = sorted((show(view.rows[h][c]) for c in filled - set(columns.values())), key=key)
    found = [head for head in heads if _INDEX.match(key(head)) and not _ITS_ERROR.search(key(head))]
    has_first = any(columns.get(name) in filled for name in ("effort", "index"))
    if found and has_first and not every:
        warn(
            _(
                "{columns}: not used. To fit a dynamic model to every index, set indices to all.",
                columns=", ".join(found),
            )
        )
    names = (
        _index_names(1 + has_first) if every or not has_first else (f"unused_{i}" for i in itertools.count())
    )
    return dict(zip(names, found, strict=False))


def _index_names(first: int) -> Iterator[str]:
    return (f"index_{i}" if i > 1 else "index" for i in itertools.count(first))


def other_indices(records: Records) -> list[str]:
    """The columns of the indices after the first, which have values for this area."""
    return [name for name in records.columns if name.startswith("index_") and records.has_values(name)]


def years_of(records: Records) -> Array:
    return records.periods().year.astype(float)


def read_series(records: Records) -> Series:
    """The index is catch over effort, or the effort is catch over index. Given both, the index leads."""
    if "effort" not in records and "index" not in records:
        records.grid.refuse(_("it needs a column headed effort or index, with values in it."))
    catch = records.numbers("catch", low=0)
    effort, index = (records.numbers(name, np.nan, low=0) for name in ("effort", "index"))
    if not catch.any():
        records.grid.refuse(_("every catch is zero."))
    refuse_catch_without_effort(records, catch, effort)
    unit, derived = 1.0, None
    if "index" not in records:
        index, derived = catch / np.where(effort > 0, effort, np.nan), False
    else:
        index = _without_zeros(records, index, (catch > 0) | np.isnan(effort))
        alone, both = np.isnan(index) & (effort > 0), (index > 0) & (effort > 0)
        if alone.sum() > both.sum():
            problem = _(
                "some years have an index, and this one only an effort. Use one of the two for every year."
            )
            records.fail(int(alone.argmax()), "index", problem)
        given, (effort, unit) = effort, _effective_effort(catch, effort, index)
        if not np.allclose(given[both], effort[both]) or not both.any():
            derived = True
        elif records.has_values("derived"):
            derived = any(means(text, "effort") for text in records.texts("derived", ""))
    others = tuple(
        _without_zeros(records, records.numbers(name, np.nan, low=0), True) for name in other_indices(records)
    )
    environment = records.numbers("environment", np.nan)
    return Series(years_of(records), catch, effort, index, environment, unit, derived, others)


def _without_zeros(records: Records, index: Array, among: Any) -> Array:
    """An index of 0 beside a catch says that the sample was too small, and not that the stock was gone."""
    zero = (index == 0) & among
    if zero.any():
        years = ", ".join(f"{year:.0f}" for year in years_of(records)[zero])
        warn(
            _(
                "An index of 0 cannot measure a stock that is there, so it is taken as missing: {years}.",
                years=years,
            )
        )
    return np.where(zero, np.nan, index)


def _effective_effort(catch: Array, given: Array, index: Array) -> tuple[Array, float]:
    """Catch over index, in the unit of the given effort if there is one."""
    derived = catch / np.where(index > 0, index, np.nan)
    both = (given > 0) & (derived > 0)
    if not both.any():
        return np.where(np.isnan(derived), given, derived), 1.0
    unit = float(derived[both].sum() / given[both].sum())
    if np.abs(derived[both] / unit / given[both] - 1).max() <= _ALIKE:
        return np.where(np.isnan(given), derived / unit, given), unit
    warn(
        _(
            "The index is not proportional to catch over effort. The model uses the index, and an effective "
            "effort of catch over index, scaled to the mean of the effort given."
        )
    )
    return np.where(np.isnan(derived), given, derived / unit), unit


def require_positive(records: Records, series: Series, name: str, lag: int = 0) -> None:
    """Refuse a year of `series` whose index or environment cannot go under a log or a power."""
    years = years_of(records).tolist()
    for i in np.flatnonzero(getattr(series, name) <= 0)[:1]:
        at = years.index(series.year[i] - lag)
        if name == "environment":
            problem = _(
                "the environment must be positive under a power. For anomalies, use freon_linear or freon_exponential."
            )
        else:
            problem = _("the index must be positive under a logarithm. Correct it, or set fit to natural.")
        records.fail(at, name if name in records else "catch", problem)
