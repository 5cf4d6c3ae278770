"""Yearly series of catch, effort or index, and environment, for one area or several."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.production.inputs import logbook
from octocalc.methods.production.model.equilibrium import Series
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid
from octocalc.tables.levels import level_of, same_level
from octocalc.tables.records import Records, read_records, refuse_catch_without_effort, warn_of_rivals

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
_ALIKE = 0.02  # catch over effort x index may vary this much, as rounded figures do


def read_areas(grid: Grid, required: tuple[str, ...] = ("year", "catch")) -> dict[Any, Records]:
    """Each area's records in order of year. With no areas, the only key is the empty text."""
    optional = [name for name in ("effort", "index", "environment", "area") if name not in required]
    records = read_records(grid, required, optional, _ALIASES)
    warn_of_rivals(records, _ALIASES)
    filled = {n: c for n, c in records.columns.items() if n in required or records.has_values(n)}
    records = replace(records, columns=filled)
    areas: dict[Any, tuple[Any, list[int]]] = {}
    labels = map(level_of, records.texts("area")) if "area" in records else [""] * len(records)
    for row, label in zip(records.rows, labels, strict=True):
        areas.setdefault(same_level(label), (label, []))[1].append(row)
    found = {}
    for label, rows in areas.values():
        found[label], periods = replace(records, rows=rows).in_time_order(gaps=True)
        if periods.steps_per_year != 1:
            grid.refuse(_("a production model takes one row a year. Sum the catches and efforts by year."))
    return found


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
    unit = 1.0
    if "index" not in records:
        index = catch / np.where(effort > 0, effort, np.nan)
    else:
        for i in np.flatnonzero((index == 0) & ((catch > 0) | np.isnan(effort)))[:1]:
            records.fail(
                i, "index", _("the index must be positive to give an effort. Correct it, or leave it blank.")
            )
        alone, both = np.isnan(index) & (effort > 0), (index > 0) & (effort > 0)
        if alone.sum() > both.sum():
            problem = _(
                "some years have an index, and this one only an effort. Use one of the two for every year."
            )
            records.fail(int(alone.argmax()), "index", problem)
        effort, unit = _effective_effort(catch, effort, index)
    return Series(years_of(records), catch, effort, index, records.numbers("environment", np.nan), unit)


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
