"""Series by month or quarter, and years marked as incomplete, made fit for a yearly model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from octocalc.messages import _, note, warn
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid
from octocalc.tables.records import Records
from octocalc.tables.time.periods import ROLES, Periods

_SUMMED = ("catch", "effort")


def by_year(records: Records) -> Records:
    """One area's records, a row a year in order. Months and quarters count only where a year has several rows."""
    years = records.cells("year")
    if "year" in records and None not in years and len(set(years)) == len(years):
        records = replace(
            records, columns={n: c for n, c in records.columns.items() if n not in ROLES or n == "year"}
        )
    records, periods = records.in_time_order(gaps=True)
    whole = ~np.isin(periods.year, _incomplete(periods))
    if periods.steps_per_year == 1 and "year" in records:
        return replace(records, rows=[row for row, kept in zip(records.rows, whole, strict=True) if kept])
    if periods.steps_per_year > 1:
        note(
            _(
                "{table} has a row a {period}: catch and effort were summed by year, and the rest averaged.",
                table=records.grid.name,
                period=periods.unit,
            )
        )
    names = [name for name in records.columns if name not in (*ROLES, "area", "derived")]
    values = {name: _numbers(records, name) for name in names}
    rows = []
    for year in np.unique(periods.year[whole]):
        own = {name: column[periods.year == year] for name, column in values.items()}
        rows.append([float(year), *(_yearly(name, own) for name in names)])
    grid = Grid.of([["year", *names], *rows], _("{table}, by year", table=records.grid.name))
    return Records(
        grid, 0, list(range(1, len(rows) + 1)), {name: c for c, name in enumerate(["year", *names])}
    )


def _numbers(records: Records, name: str) -> Array:
    return records.numbers(name, None if name == "catch" else np.nan, -np.inf if name == "environment" else 0)


def _yearly(name: str, values: dict[str, Array]) -> float:
    """An index is weighted by the effort, so that catch over effort stays that."""
    own, effort = values[name], values.get("effort", np.zeros(1))
    if name in _SUMMED:
        return own.sum()
    weights = np.isfinite(own) * (effort if name == "index" and effort.sum() > 0 else 1)
    return np.nansum(own * weights) / weights.sum()


def _incomplete(periods: Periods) -> list[int]:
    """The first and last years, if they are marked so or have fewer periods than any other. The rest are named."""
    years, counts = np.unique(periods.year, return_counts=True)
    fewest = counts[1:-1].min() if len(counts) > 2 else counts.max()
    ends = [y for y, n in {years[i]: counts[i] for i in (0, -1)}.items() if n < fewest or y in periods.marked]
    if ends:
        warn(_("Left out as incomplete: {years}.", years=", ".join(map(str, ends))))
    short = [
        y
        for y, n in zip(years, counts, strict=True)
        if y not in ends and (n < np.median(counts) or y in periods.marked)
    ]
    if short:
        warn(
            _(
                "Some periods are missing from {years}. If they were fished, those years' totals are too low.",
                years=", ".join(map(str, short)),
            )
        )
    return ends
