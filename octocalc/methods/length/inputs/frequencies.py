"""Numbers by length class: one column of them, a column a year or date, a row a period, or long form."""

import datetime as dt
import re
from calendar import isleap
from dataclasses import dataclass, field, replace

import numpy as np

from octocalc.messages import _, warn
from octocalc.numerics.equations import Array
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Cell, Grid, show
from octocalc.tables.layouts import find_layout
from octocalc.tables.numbers import as_number, looks_numeric
from octocalc.tables.records import Records, read_records, warn_of_rivals, without_empty
from octocalc.tables.time.calendar import dates_of, year_of
from octocalc.tables.time.periods import ROLES, Periods, read_dates
from octocalc.tables.words import is_total, key, means

MAX_CLASSES = 500
_LOWER = ("lower", "lower_limit", "length_class", "classe", "taille", "talla", "size", "min_length")
_MIDDLE = ("mid", "midpoint", "mid_point", "mid_length", "midlength", "midlengths", "milieu", "centre")
_COUNTS = ("count", "number", "numbers", "n", "nombre", "frequency", "frequence", "effectifs", "catch_n")
_WORDS = {"length": (_("length"), *_LOWER), "middle": _MIDDLE}
_ALIASES = {
    name: [word + unit for word in (*words, "longueur") for unit in ("", "_cm", "_mm")]
    for name, words in _WORDS.items()
} | {"catch": _COUNTS}
_EXTRAS = {"weight": np.inf, "price": np.inf, "maturity": 1.0}


@dataclass(frozen=True)
class Frequencies:
    """`counts` is (columns, classes), by the classes' lower limits. One count stands for `animals` animals.

    Columns are years, or have `dates`, or there is only one. `extras` are by class, with weights in g.
    """

    lengths: Array
    counts: Array
    years: tuple[int, ...] = ()
    dates: tuple[dt.date, ...] = ()
    unit: str = ""
    animals: float = 1.0
    extras: dict[str, Array] = field(default_factory=dict)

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
    """Whether a header names a length."""
    heads = (cell for row in grid.rows[:60] for cell in row[:60] if isinstance(cell, str))
    return any(map(_names_length, heads))


def _names_length(cell: Cell) -> bool:
    return any(means(cell, word) for name in _WORDS for word in _ALIASES[name])


def read_frequencies(grid: Grid) -> Frequencies:
    found = _by_header(grid) if has_lengths(grid) else _by_period(grid)
    if len(found.lengths) < 3:
        grid.refuse(_("there must be at least three length classes."))
    if not found.counts.any():
        grid.refuse(_("every catch is zero, so there is nothing to estimate."))
    if not found.even:
        warn(_("The length classes are not all as wide. If a class was left out, add it with a 0."))
    return found


def _by_period(grid: Grid) -> Frequencies:
    """A row a period and a column a class, like catch at weight."""
    layout = find_layout(grid, weights=True)
    if layout is None:
        grid.refuse(_("no column is headed {names}. Include the header row in the range.", names=_("length")))
    counts = _counts(layout.grid, layout.rows[:, 0].tolist(), layout.columns[0].tolist())
    return _in_order(
        layout.grid, np.array(layout.ages.values), counts, _when(layout.periods), layout.period_cells
    )


def _when(periods: Periods) -> list:
    """Years, or dates. A month or a quarter is dated by its middle."""
    if periods.dates:
        return list(map(dt.date.fromisoformat, periods.dates))
    if periods.steps_per_year == 1:
        return periods.year.tolist()
    months = 12 // periods.steps_per_year
    pairs = zip(periods.year.tolist(), periods.step.tolist(), strict=True)
    return [dt.date(year, step * months - months // 2, 15) for year, step in pairs]


def _by_header(grid: Grid) -> Frequencies:
    h, at = next((r, c) for r, c in grid.filled() if _names_length(grid.rows[r][c]))
    if _limits_follow(grid.rows[h][at + 1 :]):
        grid = grid.T
    records = read_records(grid, optional=[*_WORDS, "catch", *_EXTRAS, *ROLES], aliases=_ALIASES)
    records = without_empty(records, ROLES)
    warn_of_rivals(records, {"catch": _COUNTS})
    name = "length" if "length" in records else "middle"
    if name not in records:
        grid.refuse(_("no column is headed {names}. Include the header row in the range.", names=_("length")))
    given = _limits(records, name)
    dated = any(role in records for role in ROLES)
    found = _long(records, given) if dated else _wide(records, name, given)
    extras, order = {}, np.argsort(given)
    for extra, high in _EXTRAS.items():
        if records.has_values(extra):
            values = records.numbers(extra, None, 0, high)
            if extra == "weight" and _unit(records, extra, ("g", "kg")) == "kg":
                values = values * 1e3
            extras[extra] = np.interp(found.lengths, given[order], values[order])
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
    animals = {"thousands": 1e3, "milliers": 1e3, "millions": 1e6}
    return replace(
        found,
        lengths=lengths,
        unit=_unit(records, name, ("mm", "cm")),
        animals=animals.get(_unit(records, "catch", tuple(animals)), 1.0),
        extras=extras,
    )


def _unit(records: Records, name: str, units: tuple[str, ...]) -> str:
    words = key(show(records.headed[records.columns[name]])).split("_") if name in records else []
    return next((unit for unit in units if unit in words), "")


def _limits_follow(cells: list[Cell]) -> bool:
    """Whether the classes run across, from the cell that names the length."""
    numbers = [number for number in map(as_number, cells) if number is not None]
    return len(numbers) > 2 and max(numbers[:2]) < 1800


def _limits(records: Records, name: str) -> Array:
    """A class may be written 12, 12-14, or 12+ for the last."""
    grid, column = records.grid, records.columns[name]
    limits = []
    for r, cell in zip(records.rows, records.cells(name), strict=True):
        label = re.fullmatch(
            r"[\[>≥= ]*(\d+(?:[.,]\d+)?)\s*(?:\+|[-–]\s*[\d.,]+[\[\])]?)?\s*(?:[cm]m)?", show(cell)
        )
        plain = looks_numeric(cell) or not label
        limits.append(grid.number(r, column) if plain or not label else float(label[1].replace(",", ".")))
        if limits[-1] < 0:
            grid.fail(r, column, out_of_range(limits[-1], 0, np.inf))
    return np.array(limits)


def _counts(grid: Grid, rows: list[int], columns: list[int]) -> Array:
    counts = grid.block(rows, columns)
    for r, c in np.argwhere(counts < 0)[:1]:
        grid.fail(rows[r], columns[c], out_of_range(counts[r, c], 0, np.inf))
    return counts


def _wide(records: Records, name: str, limits: Array) -> Frequencies:
    """A row a class, with a catch column or a column for each year or date."""
    grid, h, order = records.grid, records.header_row, np.argsort(limits, kind="stable")
    if len(limits) > MAX_CLASSES:
        grid.refuse(_("there are more than 500 length classes, which is the limit. Widen them."))
    for i in order[1:][np.diff(limits[order]) == 0][:1]:
        records.fail(i, name, _("the class {length:g} is repeated. Keep one.", length=limits[i]))
    rows = [records.rows[i] for i in order]
    if records.has_values("catch"):
        return Frequencies(limits[order], _counts(grid, rows, [records.columns["catch"]]).T)
    columns = [
        c
        for c in range(grid.width)
        if c not in records.columns.values()
        and not is_total(grid.rows[h][c])
        and any(looks_numeric(grid.rows[r][c]) for r in rows)
    ]
    if not columns:
        grid.refuse(_("no column is headed {names}. Include the header row in the range.", names=_("catch")))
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
    return _in_order(grid, limits[order], _counts(grid, rows, columns).T, when, [(h, c) for c in columns])


def _long(records: Records, limits: Array) -> Frequencies:
    """A row a date and class, or a row an animal. Rows add up, and a class with no row has no animal."""
    grid, when = records.grid, _when(records.periods())
    if "date" in records and dates_of(records.cells("date")[0]):
        when = read_dates(grid, records.rows, records.columns["date"], by_month=True)
    if "catch" not in records:
        warn(_("The table has no column of counts, so each row is taken as one animal."))
    numbers = records.numbers("catch", None if "catch" in records else 1.0, low=0)
    hundredths = np.round(100 * (limits - limits.min())).astype(int)
    width = max(int(np.gcd.reduce(hundredths)), 1)
    if hundredths.max() // width >= MAX_CLASSES:
        grid.refuse(_("there are more than 500 length classes, which is the limit. Widen them."))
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
            grid.fail(*cells[i], _("'{name}' is given twice. Keep one.", name=str(moment)))
    order, moments = sorted(range(len(when)), key=when.__getitem__), tuple(sorted(when))
    if isinstance(when[0], int):
        return Frequencies(lengths, counts[order], years=moments)
    return Frequencies(lengths, counts[order], dates=moments)
