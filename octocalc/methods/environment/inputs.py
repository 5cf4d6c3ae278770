"""Environmental series, the indices made from them, and yearly recruits."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from octocalc.messages import InputError, _, note, warn
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Cell, Grid, show
from octocalc.tables.numbers import holds_number, is_missing
from octocalc.tables.records import read_records, twice, without_empty
from octocalc.tables.time.closures import closed_share
from octocalc.tables.time.monthly import read_year_by_month
from octocalc.tables.time.periods import ROLES, Periods
from octocalc.tables.words import key, spellings, unknown

_LABELS = {"month", "mois", "quarter", "trimestre"}
_MISSING_CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -9999.0, 9999.0, -32767.0, -32768.0)


@dataclass(frozen=True)
class Variables:
    """Named series over the same periods, NaN where a value is missing."""

    periods: Periods
    values: dict[str, Array]

    def find(self, name: str) -> str | None:
        return next((own for own in self.values if key(own) == key(name)), None)

    def by_year(self, name: str, fishing: bool = False) -> tuple[np.ndarray, Array]:
        """Every calendar year of the span, or `fishing` year, and the values as (years, months or quarters)."""
        periods = self.periods if fishing else self.periods.in_calendar()
        years = np.arange(periods.years[0], periods.years[-1] + 1)
        table = np.full((len(years), periods.steps_per_year), np.nan)
        table[periods.year - years[0], periods.step - 1] = self.values[name]
        return years, table

    def yearly(self) -> Variables:
        """Each year's means, which are missing where one of its periods is."""
        if self.periods.steps_per_year == 1:
            return self
        note(
            _(
                "The environment is by {unit}, so each whole year's mean is used. For a season, use OCTO_ENVIRONMENT_MEANS.",
                unit=self.periods.unit,
            )
        )
        tables = {name: self.by_year(name, fishing=True) for name in self.values}
        years = next(iter(tables.values()))[0]
        return Variables(
            Periods(tuple(years.tolist()), 1),
            {name: table.mean(axis=1) for name, (_y, table) in tables.items()},
        )


def read_variables(grid: Grid, only: tuple[str, ...] = ()) -> Variables:
    """Periods, then a column for each variable. `only` keeps the first whose header starts with one of its words."""
    if series := read_year_by_month(grid, gaps=True):
        return _checked(grid, Variables(series[0], {_("index"): series[1]}))
    records, periods = without_empty(read_records(grid, optional=ROLES), ROLES[2:]).in_time_order(gaps=True)
    labels = {
        *records.columns.values(),
        *(c for c, head in records.headed.items() if key(show(head)) in _LABELS),
    }
    heads = {c: head for c, head in records.headed.items() if c not in labels}
    wanted = [c for c, head in heads.items() if only and key(show(head)).startswith(only)]
    values: dict[str, Array] = {}
    for c in wanted[:1] or heads:
        name, cells = show(heads[c]), [records.grid.rows[r][c] for r in records.rows]
        if name in values:
            records.grid.fail(records.header_row, c, twice(name))
        if any(not isinstance(cell, str | None) or holds_number(cell) for cell in cells):
            rows = zip(records.rows, cells, strict=True)
            values[name] = np.array(
                [np.nan if is_missing(cell) else records.grid.number(r, c) for r, cell in rows]
            )
    if not values:
        grid.refuse(_("give the periods and at least one column of values, under a header row."))
    return _checked(grid, Variables(periods, values))


def _checked(grid: Grid, variables: Variables) -> Variables:
    """A code for a missing value, far from all the real ones, would ruin a mean."""
    for name, values in variables.values.items():
        coded = np.isin(values, _MISSING_CODES)
        real = values[~coded & ~np.isnan(values)]
        for t in np.flatnonzero(coded & (np.abs(values) > 3 * np.abs(real).max(initial=0)))[:1]:
            problem = _(
                "{value:g} ({name}, {period}) looks like a code for a missing value. Clear the cell.",
                value=values[t],
                name=name,
                period=variables.periods.name(t),
            )
            grid.refuse(problem)
    return variables


def read_recruits(grid: Grid) -> tuple[str, dict[int, float]]:
    """The column's header, and each whole year's recruits. Months or quarters are summed."""
    found = read_variables(grid, ("recruit", "recru", "reclut"))
    if len(found.values) > 1:
        grid.refuse(_("head one column 'recruits', or select only the years and the recruits."))
    (name,) = found.values
    years, table = found.by_year(name, fishing=True)
    if (table < 0).any():
        grid.refuse(_("recruits cannot be negative. Correct them."))
    totals = np.where(np.isin(years, found.periods.marked), np.nan, table.sum(axis=1))
    if (partial := years[np.isnan(totals) & ~np.isnan(table).all(axis=1)]).size:
        warn(_("Recruits are incomplete in {years}, which are left out.", years=", ".join(map(str, partial))))
    return name, {int(year): total for year, total in zip(years, totals, strict=True) if total == total}


def season_of(cell: Cell) -> list[int]:
    """Months such as 2-4, Nov-Feb or 3;5, in the order in which they pass. A blank is the whole year."""
    if cell is None or key(show(cell)) in spellings("all"):
        return list(range(1, 13))
    try:
        share = closed_share(cell)
    except InputError:
        share = np.zeros(12)
    if not share.any() or not np.isin(share, (0, 1)).all():
        raise InputError(
            _("'{text}' is not a season of whole months. Write Feb-Apr, or 2-4 as text.", text=show(cell))
        )
    opening = re.match(r"[^\W_]+", show(cell))
    first = int(closed_share(opening[0]).argmax()) if opening and share[0] and share[11] else 0
    return [month % 12 + 1 for month in range(first, first + 12) if share[month % 12]]


@dataclass(frozen=True)
class Index:
    """One yearly index: the mean of a variable's values above a threshold, in some months."""

    name: str
    variable: str
    months: list[int]
    above: float = -np.inf


def index_of(variable: str, season: Cell, above: float, name: str = "") -> Index:
    parts = [variable, show(season), f">{above:g}" if above > -np.inf else ""]
    return Index(name or " ".join(filter(None, parts)), variable, season_of(season), above)


def read_indices(grid: Grid, variables: Variables) -> list[Index]:
    """A row an index, under the headers variable, months, above and name. All but the first are optional."""
    records = read_records(grid, ["variable"], ["months", "above", "name"], {"above": ("threshold", "seuil")})
    thresholds, names = records.numbers("above", -np.inf), records.texts("name", "")
    indices = []
    for i, (text, season) in enumerate(zip(records.texts("variable"), records.cells("months"), strict=True)):
        variable = variables.find(text)
        if variable is None:
            records.fail(i, "variable", unknown(text, list(variables.values)))
        try:
            indices.append(index_of(variable, season, thresholds[i], names[i]))
        except InputError as error:
            records.fail(i, "months", error.text)
    return indices


def read_year_list(text: str) -> set[int] | None:
    """Years such as '1999', '1999; 2002' or '1996-1998'. 'none' is no year. None if the text is no such list."""
    if not text or key(text) in spellings("none"):
        return set()
    years: set[int] = set()
    for part in re.split(r"\s*[;,]\s*|(?<=\d)\s+(?=\d)", text.strip()):
        span = re.fullmatch(r"(\d{4})(?:\s*[-–]\s*(\d{4}))?", part)
        if not span or int(span[2] or span[1]) < int(span[1]):
            return None
        years.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return years
