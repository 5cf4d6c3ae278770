"""Numbers by length class: one column of them, a column a year or date, a row a period, or long form."""

import datetime as dt
from calendar import isleap
from dataclasses import dataclass, field, replace

import numpy as np

from octocalc.messages import _, note, warn
from octocalc.numerics.equations import Array
from octocalc.tables import accounts
from octocalc.tables.age_table import out_of_range
from octocalc.tables.ages import limit_of
from octocalc.tables.grid import Cell, Grid, show
from octocalc.tables.layouts import find_layout
from octocalc.tables.numbers import looks_numeric
from octocalc.tables.records import Records, read_records, twice, warn_of_rivals, without_empty
from octocalc.tables.time.calendar import dates_of, year_of
from octocalc.tables.time.periods import ROLES, Periods, read_dates
from octocalc.tables.units import Unit, Units
from octocalc.tables.words import is_total, means

MAX_CLASSES = 500
_LOWER = ("lower", "lower_limit", "length_class", "classe", "min_length")
_MIDDLE = ("mid", "midpoint", "mid_point", "mid_length", "midlength", "midlengths", "milieu", "centre")
_COUNTS = ("count", "number", "numbers", "n", "nombre", "frequency", "frequence", "effectifs", "catch_n")
_WORDS = {"length": _LOWER, "middle": _MIDDLE}
_ALIASES = {**_WORDS, "catch": _COUNTS}


@dataclass(frozen=True)
class Frequencies:
    """`counts` is (columns, classes), by the classes' lower limits.

    Columns are years, or have `dates`, or there is only one. `extras` are by class, with weights in g.
    """

    lengths: Array
    counts: Array
    years: tuple[int, ...] = ()
    dates: tuple[dt.date, ...] = ()
    units: Units = Units()
    extras: dict[str, Array] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        """Of the lengths, if it is stated."""
        return stated.name if (stated := self.units.of("length", "length")) else ""

    @property
    def animals(self) -> float:
        """How many a count of 1 stands for."""
        return stated.size if (stated := self.units.of("count", "catch")) else 1.0

    @property
    def times(self) -> Array:
        """The dates in years."""
        return np.array([d.year + (d.timetuple().tm_yday - 1) / (365 + isleap(d.year)) for d in self.dates])

    @property
    def edges(self) -> Array:
        """The classes' limits, with the last class as wide as the one before."""
        return np.append(self.lengths, 2 * self.lengths[-1] - self.lengths[-2])

    @property
    def even(self) -> bool:
        return bool(np.allclose(np.diff(self.lengths), self.lengths[1] - self.lengths[0], rtol=1e-3))

    def reached_by(self, share: float) -> float:
        """The length under which that share of all the animals lie."""
        total = np.append(0, self.counts.sum(axis=0).cumsum())
        return float(np.interp(share * total[-1], total, self.edges))

    def yearly(self) -> Array:
        """A year's catch: the mean of the years, or the dated columns added up over the years that they cover."""
        if not self.dates:
            return self.counts.mean(axis=0)
        covered = np.ptp(self.times) + (np.median(np.diff(self.times)) if len(self.dates) > 1 else 0)
        years = max(round(covered), 1)
        if abs(covered - years) > 0.1:
            warn(
                _(
                    "The dates cover {months:.0f} months, which are added up as the catch of {years} year(s). "
                    "Use whole years, or some sizes count too much.",
                    months=12 * covered,
                    years=years,
                )
            )
        return self.counts.sum(axis=0) / years


def has_lengths(grid: Grid) -> bool:
    """Whether a header names a length, with the classes under or beside it."""
    return _running_down(grid) is not None


def _running_down(grid: Grid) -> tuple[Grid, int] | None:
    """The view of the grid in which classes run down from such a header, and that header's row."""
    words = [word for name in _WORDS for word in (name, *_WORDS[name])]
    for r, row in enumerate(grid.rows[:60]):
        for c, cell in enumerate(row[:60]):
            if isinstance(cell, str) and any(means(cell, word) for word in words):
                down = [line[c] for line in grid.rows[r : r + 9]]
                if _are_limits(row[c + 1 : c + 9]) and any(down[1:]):
                    return grid.T, c
                if not _are_limits(row[c + 1 :]) and len(row) - row.count(None) > 1:
                    return grid, r
    return None


def _are_limits(cells: list[Cell]) -> bool:
    limits = [limit[0] for limit in map(limit_of, cells) if limit]
    return len(limits) > 2 and max(limits[:2]) < 1800


def read_frequencies(grid: Grid) -> Frequencies:
    found = _by_header(*view) if (view := _running_down(grid)) else _by_period(grid)
    if found.units.of("mass", "catch") or found.units.of("mass", "weight"):
        grid.refuse(_("it is said to hold weights, but numbers of animals by length class are needed."))
    if len(found.lengths) < 3:
        grid.refuse(_("there must be at least three length classes."))
    if not found.counts.any():
        grid.refuse(_("every catch is zero, so there is nothing to estimate."))
    if not found.even:
        warn(_("The length classes are not all as wide. If a class was left out, add its row."))
    return found


def _by_period(grid: Grid) -> Frequencies:
    """A row a period and a column a class, like catch at weight."""
    layout = find_layout(grid, weights=True)
    if layout is None:
        grid.refuse(_("no column is headed {names}. Include the header row in the range.", names=_("length")))
    cells = zip(layout.rows.tolist(), layout.columns.tolist(), strict=True)
    counts = np.array([[_count(layout.grid, r, c) for r, c in zip(*line, strict=True)] for line in cells])
    accounts.warn_of(layout.grid, layout.left_out)
    found = _in_order(
        layout.grid, np.array(layout.ages.values), counts, _when(layout.periods), layout.period_cells
    )
    return replace(found, units=layout.units())


def _when(periods: Periods) -> list:
    """Years, or dates. A month or a quarter is dated by its middle."""
    if periods.dates:
        return list(map(dt.date.fromisoformat, periods.dates))
    if periods.steps_per_year == 1:
        return periods.year.tolist()
    months = 12 // periods.steps_per_year
    pairs = zip(periods.in_calendar().year.tolist(), periods.step.tolist(), strict=True)
    return [dt.date(year, step * months - months // 2, 15) for year, step in pairs]


def _by_header(grid: Grid, h: int) -> Frequencies:
    counted = any(
        means(cell, word) for cell in grid.rows[h] for word in ("catch", *_COUNTS)
    )  # and not in a title
    records = read_records(
        grid,
        optional=[*_WORDS, *["catch"] * counted, "weight", "price", "maturity", *ROLES],
        aliases=_ALIASES,
    )
    records = without_empty(records, ROLES)
    warn_of_rivals(records, {"catch": _COUNTS})
    name = "length" if "length" in records else "middle"
    given, unit = _limits(records, name)
    dated = any(role in records for role in ROLES)
    found = _long(records, given) if dated else _wide(records, name, given)
    order = np.argsort(given)
    extras = {
        extra: np.interp(found.lengths, given[order], v[order]) for extra, v in _extras(records).items()
    }
    lengths = found.lengths
    if len(lengths) > 1 and name == "middle":
        if not found.even:
            grid.refuse(_("midpoints need classes that are all as wide. Give the lower limits instead."))
        lengths = np.maximum(lengths - (lengths[1] - lengths[0]) / 2, 0).round(9)
    elif len(lengths) > 1 and (lengths % 1 == 0.5).all():
        warn(
            _(
                "The lengths are read as lower limits, but look like midpoints. If they are, head them midpoint."
            )
        )
    # Columns headed by years have no header of their own to state a unit, but the titles speak for them.
    counts = records if "catch" in records else replace(records, columns={"catch": records.columns[name]})
    stated = unit, counts.unit("catch", "count"), counts.unit("catch", "mass")
    return replace(
        found, lengths=lengths, extras=extras, units=Units(tuple(replace(u, own=True) for u in stated if u))
    )


def _extras(records: Records) -> dict[str, Array]:
    """Weights in g, prices per kg, and maturity as a share."""
    found = {}
    if records.has_values("weight"):
        found["weight"] = records.measures("weight", "mass", "g")
    if records.has_values("price"):
        per = records.unit("price", "per_mass")
        found["price"] = records.numbers("price", low=0) * (1e3 / per.size if per else 1)
    if records.has_values("maturity"):
        whole = 100 if records.unit("maturity", "percent") else 1
        found["maturity"] = records.numbers("maturity", None, 0, whole) / whole
    return found


def _limits(records: Records, name: str) -> tuple[Array, Unit | None]:
    """Classes written 12, 12-14, 12+ or 12 cm, in the unit that is stated first."""
    unit, limits = records.unit(name, "length", "length"), []
    for r, cell in zip(records.rows, records.cells(name), strict=True):
        limit, _plus, own = limit_of(cell) or (_count(records.grid, r, records.columns[name]), False, None)
        unit = unit or own
        limits.append(round(limit / unit.size, 9) if own and unit else limit)
    return np.array(limits), unit


def _count(grid: Grid, row: int, column: int) -> float:
    if (count := grid.number(row, column)) < 0:
        grid.fail(row, column, out_of_range(count, 0, np.inf))
    return count


def _wide(records: Records, name: str, limits: Array) -> Frequencies:
    """A row a class, with a catch column or a column for each year or date."""
    grid, h, order = records.grid, records.header_row, np.argsort(limits, kind="stable")
    if len(limits) > MAX_CLASSES:
        grid.refuse(_("there are more than 500 length classes, which is the limit. Widen them."))
    for i in order[1:][np.diff(limits[order]) == 0][:1]:
        records.fail(
            i,
            name,
            _(
                "the class {length:g} is repeated. Correct it, or add the two rows together.",
                length=limits[i],
            ),
        )
    rows = [records.rows[i] for i in order]
    if records.has_values("catch"):
        if any(year_of(head) or dates_of(head) for head in records.headed.values()):
            warn(_("The catch column is used, and not those headed by years or dates. Clear it to use them."))
        return Frequencies(
            limits[order], np.array([[_count(grid, r, records.columns["catch"]) for r in rows]])
        )
    columns = [
        c
        for c in range(grid.width)
        if c not in records.columns.values()
        and not (is_total(grid.rows[h][c]) or accounts.is_aside(grid.rows[h][c]))
        and (grid.rows[h][c] is not None or c > records.columns[name])
        and any(looks_numeric(grid.rows[r][c]) for r in rows)
    ]
    if not columns:
        grid.refuse(_("no column is headed {names}. Include the header row in the range.", names=_("catch")))
    for c, head in records.headed.items():
        if c not in columns and (year_of(head) or dates_of(head)):
            grid.doubt(_("the column '{name}' has no numbers, and is left out.", name=show(head)), (h, c))
    heads = [grid.rows[h][c] for c in columns]
    for c, head in zip(columns, heads, strict=True):
        if not year_of(head) and not dates_of(head):
            problem = _(
                "'{text}' heads a line of numbers, but is neither 'catch', a year nor a date. Correct it.",
                text=show(head),
            )
            grid.fail(h, c, problem)
    years = [year_of(head) for head in heads]
    when: list = years if all(years) else read_dates(grid.T, columns, h, by_month=True)
    counts = np.array([[_count(grid, r, c) for r in rows] for c in columns])
    return _in_order(grid, limits[order], counts, when, [(h, c) for c in columns])


def _long(records: Records, limits: Array) -> Frequencies:
    """A row a date and class, or a row an animal. Rows add up, and a class with no row has no animal."""
    grid, when = records.grid, _when(records.periods())
    if "date" in records and dates_of(records.cells("date")[0]):
        when = read_dates(grid, records.rows, records.columns["date"], by_month=True)
    if "catch" not in records:
        note(_("The table has no column of counts, so each row is taken as one animal."))
    elif len(set(zip(when, limits.tolist(), strict=True))) < len(when):
        warn(_("Rows with the same date and length are added up. Check that none was pasted twice."))
    numbers = records.numbers("catch", None if "catch" in records else 1.0, low=0)
    hundredths = np.round(100 * (limits - limits.min())).astype(int)
    width = max(int(np.gcd.reduce(hundredths)), 1)
    if hundredths.max() // width >= MAX_CLASSES:
        grid.refuse(_("there are more than 500 length classes, which is the limit. Widen them."))
    if len(set(hundredths.tolist())) <= hundredths.max() // width:
        note(
            _(
                "The classes are taken to be {width:g} wide, and those with no row to be empty.",
                width=width / 100,
            )
        )
    distinct = {moment: i for i, moment in enumerate(sorted(set(when)))}
    counts = np.zeros((len(distinct), hundredths.max() // width + 1))
    np.add.at(counts, ([distinct[moment] for moment in when], hundredths // width), numbers)
    return _in_order(
        grid, limits.min() + np.arange(counts.shape[1]) * width / 100, counts, list(distinct), []
    )


def _in_order(
    grid: Grid, lengths: Array, counts: Array, when: list, cells: list[tuple[int, int]]
) -> Frequencies:
    for i, moment in enumerate(when):
        if moment in when[:i]:
            grid.fail(*cells[i], twice(str(moment)))
    order, moments = sorted(range(len(when)), key=when.__getitem__), tuple(sorted(when))
    if isinstance(when[0], int):
        return Frequencies(lengths, counts[order], years=moments)
    return Frequencies(lengths, counts[order], dates=moments)
