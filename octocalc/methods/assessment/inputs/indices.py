"""Indices of abundance for tuning: an age table, columns of values by period, or long records.

Long records are `index, year, [month], [age], value, [timing], [kind]`. A blank value is missing.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from octocalc.messages import _, note, warn
from octocalc.methods.assessment.model.tuning import Indices
from octocalc.numerics.equations import Array
from octocalc.tables import accounts
from octocalc.tables.age_table import AgeTable, out_of_range
from octocalc.tables.ages import age_range, class_of
from octocalc.tables.grid import HEADER_ROWS, MAX_ROWS, Cell, Grid, show
from octocalc.tables.layouts import Layout, find_layout
from octocalc.tables.layouts.by_age import find_line
from octocalc.tables.levels import same_level, warn_of_slips
from octocalc.tables.numbers import holds_number, is_missing, looks_numeric
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.calendar import month_name
from octocalc.tables.time.periods import ROLES, Periods, read_periods, role_of, warn_of_calendars
from octocalc.tables.time.years import is_year
from octocalc.tables.words import key, means, spellings, unknown

Kind = Literal["biomass", "fishable", "ssb", "recruits", "numbers"]
KINDS = (_("biomass"), _("fishable"), _("ssb"), _("recruits"), _("numbers"))
HEADERS = (_("index"), _("year"), _("month"), _("age"), _("value"), _("timing"), _("kind"))
_NAMES = ("index", "name", "fleet", "survey", "series", "campagne", "flottille")
_ASIDE = (
    "cv",
    "se",
    "sd",
    "n",
    "low",
    "high",
    "lower",
    "upper",
    "catch",
    "effort",
    "note",
    "notes",
    "comment",
    *("nominal", "rows", "share_positive"),  # as OCTO_CPUE_INDEX writes them
)
_SPAWNERS = re.compile(r"(^|_)(ssb|spawn|egg|larv|geniteur|reproducteur|oeuf)")
_KIND_HEADERS = {"recruits": ("recruits", "recruit", "recruitment", "recrutement"), "ssb": ("ssb",)}


@dataclass(frozen=True)
class Reading:
    """One index value, and where it stands in the grid."""

    name: str
    period: int  # as in Periods.index
    steps_per_year: int
    age: Cell
    at: tuple[int, int]
    timing: float | None = None
    kind: str | None = None

    @property
    def when(self) -> Any:
        return (
            self.period if self.steps_per_year == 1 else Periods((), self.steps_per_year).name_of(self.period)
        )


@dataclass(frozen=True)
class IndexSet:
    """The values that can be compared with the VPA, and the labels of each."""

    indices: Indices
    readings: list[Reading]


def is_unfilled(grid: Grid | None) -> bool:
    """Whether there is no table, or only the header that a template offers."""
    return grid is None or len(grid.rows) == 1 and any(map(role_of, grid.rows[0]))


def read_indices(
    grid: Grid,
    catch: AgeTable,
    weight: Array | None,
    maturity: Array | None,
    kind: Kind | None,
    timing: float | None,
) -> IndexSet:
    """`kind` and `timing` serve for the values that have none of their own."""
    view, readings = _readings(grid, catch.periods)
    warn_of_slips(_("index"), Counter(reading.name for reading in readings))
    values: list[Any] = []
    kept, cells = [], []
    series: dict[tuple[Any, ...], int] = {}
    numbers: list[int] = []
    seen: dict[tuple[Any, ...], Reading] = {}
    left_out: Counter[str] = Counter()
    for reading in readings:
        cell = view.rows[reading.at[0]][reading.at[1]]
        if is_missing(cell):
            continue
        if (value := view.number(*reading.at)) < 0:
            view.fail(*reading.at, out_of_range(value, 0, np.inf))
        own = reading.kind or kind or ("biomass" if reading.age is None else "numbers")
        if not (reading.kind or kind or reading.age is not None) and _SPAWNERS.search(key(reading.name)):
            warn(
                _(
                    "The index '{name}' is taken as total biomass. If it is of spawners, set kind to ssb.",
                    name=reading.name,
                )
            )
        when = reading.timing if reading.timing is not None else timing
        reading = replace(reading, kind=own, timing=0.0 if when is None and own == "recruits" else when)
        ages, periods = _ages(view, reading, catch), _periods(reading, catch.periods)
        label = (same_level(reading.name), tuple(ages) or reading.age, own, reading.steps_per_year)
        if (other := seen.setdefault((*label, reading.period), reading)) is not reading:
            problem = _(
                "this index already has a value for {period} (see {other}). Correct the label, or name the indices apart.",
                period=reading.when,
                other=view.where(*other.at),
            )
            view.fail(*reading.at, problem)
        if not ages or not periods or periods[-1][0] == len(catch.periods) and ages[0] == 0:
            left_out["outside"] += 1
        elif value == 0:
            left_out["zero"] += 1
        else:
            cells += [(len(values), t, a, share) for t, share in periods for a in ages]
            numbers.append(series.setdefault(label, len(series)))
            values.append(value)
            kept.append(reading)
            if len(cells) > MAX_ROWS:
                grid.refuse(_("the indices cover more than 1,000,000 cells of the VPA, which is the limit."))
    if not values:
        grid.refuse(_("no value above 0 falls within the periods and ages of the catch. Check the labels."))
    if left_out["outside"]:
        warn(
            _(
                "Index values outside the VPA's periods or ages are not used: {count}.",
                count=left_out["outside"],
            )
        )
    if left_out["zero"]:
        warn(_("Index values of 0 have no log and are not used: {count}.", count=left_out["zero"]))

    owner, period, age = np.array([cell[:3] for cell in cells]).T
    kinds = np.array([reading.kind for reading in kept])[owner]
    weights, known = np.ones(len(owner)), np.minimum(period, len(catch.periods) - 1)
    for name, table, users in (
        ("weight", weight, ("biomass", "fishable", "ssb")),
        ("maturity", maturity, ("ssb",)),
    ):
        if (needed := np.isin(kinds, users)).any():
            if table is None:
                grid.refuse(
                    _(
                        "an index of biomass needs {name}. Give it, or set kind to recruits or numbers.",
                        name=name,
                    )
                )
            weights[needed] *= table[known, age][needed]
    shares = np.array([cell[3] for cell in cells])
    return IndexSet(
        Indices(
            np.array(values), np.array(numbers), owner, period, age, shares, weights, kinds == "fishable"
        ),
        kept,
    )


def _ages(view: Grid, reading: Reading, catch: AgeTable) -> list[int]:
    """The columns that a value counts; none if its age is not one of the catch's."""
    ages = catch.ages
    if reading.age is None:
        return [0] if reading.kind == "recruits" else list(range(len(ages)))
    if label := class_of(reading.age):
        if label[0] >= 1000:
            view.fail(*reading.at, _("'{text}' is not an age.", text=show(reading.age)))
        first = ages.values.index(label[0]) if label[0] in ages.values else len(ages)
        return list(range(first, len(ages)))[: None if label[1] else 1]
    span = age_range(show(reading.age), ages)
    if span is None:
        view.fail(*reading.at, _("'{text}' is not an age.", text=show(reading.age)))
    return list(span)


def _periods(reading: Reading, periods: Periods) -> list[tuple[int, float]]:
    """The VPA's periods that a value covers, each with its timing; none if they are not all known."""
    mine, theirs, timing = reading.steps_per_year, periods.steps_per_year, reading.timing
    if mine <= theirs and (timing is None or reading.kind == "recruits"):
        first, count = reading.period * theirs // mine, theirs // mine
        share = np.nan if timing is None else timing if count == 1 else 0.0
        found = [(first + i, share) for i in range(count)]
    else:  # an instant, which for a month of a yearly VPA is by default its middle
        start, rest = divmod(reading.period * theirs, mine)
        share = (rest + (0.5 if timing is None else timing) * theirs) / mine
        whole = min(int(share + 1e-9), max(theirs // mine, 1) - 1)
        found = [(start + whole, max(share - whole, 0.0))]
    offset = periods.start * (mine == 1)  # a yearly value is of the fishing year
    found = [(index + offset - periods.index[0], share) for index, share in found]
    inside = found[0][0] >= 0 and found[-1][0] < len(periods) + (len(found) == 1)
    return found if inside else []


def _readings(grid: Grid, periods: Periods) -> tuple[Grid, list[Reading]]:
    """The values of any layout, and the view of the grid that they point into."""
    if bare := _unheaded(grid, periods):
        return bare
    headers = [
        (view, view.rows[h])
        for view in (grid, grid.T if len(grid.rows) <= 200 else grid)
        for h, texts in view.words.items()
        if any(map(role_of, texts.values())) and not any(map(looks_numeric, view.rows[h]))
    ]
    view, header = headers[0] if headers else (grid, [])
    by_age = any(class_of(cell) or month_name(cell) for cell in header) or not header
    if by_age and not any(means(cell, "value") for cell in header) and (layout := find_layout(grid)):
        accounts.warn_of(layout.grid, layout.left_out)
        warn_of_calendars(grid, layout.periods, periods)
        return layout.grid, list(_from_layout(layout))
    if not header and not any(is_year(cell) for row in grid.rows[:HEADER_ROWS] for cell in row[:3]):
        grid.refuse(
            _(
                "give a header row, then periods and values: year, month, age, value. Month and age are optional."
            )
        )
    records = read_records(
        view, optional=ROLES, totals=bool(header) and any(means(header[0], w) for w in _NAMES)
    )
    return records.grid, list(_from_records(records, periods))


def _unheaded(grid: Grid, periods: Periods) -> tuple[Grid, list[Reading]] | None:
    """A line with a value for each period of the catch, as typed; or a line of years beside one of values."""
    line, steps = find_line(grid), periods.steps_per_year
    if len(line) == len(periods) and not all(is_year(grid.rows[r][c]) for r, c in line):
        note(_("The index has no periods, so it follows the rows of the catch."))
        cells = [line[i] for i in periods.typed or range(len(line))]
        return grid, [
            Reading(_("index"), t, steps, None, at) for t, at in zip(periods.index, cells, strict=True)
        ]
    for view in (grid, grid.T) if 2 in (len(grid.rows), grid.width) else ():
        if view.width == 2 and all(
            is_year(year) and (is_missing(x) or holds_number(x)) for year, x in view.rows
        ):
            years = read_periods(view, range(len(view.rows)), {"year": 0}).index
            return view, [Reading(_("index"), year, 1, None, (r, 1)) for r, year in enumerate(years)]
    return None


def _from_layout(layout: Layout) -> Iterator[Reading]:
    steps = layout.periods.steps_per_year
    for period, rows, columns in zip(
        layout.periods.index, layout.rows.tolist(), layout.columns.tolist(), strict=True
    ):
        for age, r, c in zip(layout.ages.labels(), rows, columns, strict=True):
            yield Reading(_("index"), period, steps, age if isinstance(age, str) else float(age), (r, c))


def _from_records(records: Records, catch: Periods) -> Iterator[Reading]:
    grid, free = records.grid, {c: h for c, h in records.headed.items() if c not in records.columns.values()}

    def take(name: str, *words: str, text: bool = False) -> None:
        for c in [c for word in words or [name] for c, head in free.items() if means(head, word)]:
            if (
                not text
                or "value" in records
                or not any(looks_numeric(grid.rows[r][c]) for r in records.rows)
            ):
                records.columns[name] = c
                del free[c]
                return

    for name in ("value", "age", "timing", "kind"):
        take(name)
    take("name", *_NAMES, text=True)
    if "value" not in records:
        take("value", "index")
    if "value" in records:
        columns = {records.columns["value"]: records.headed[records.columns["value"]]}
        for head in free.values():
            if not any(means(head, word) for word in _ASIDE):
                warn(_("The index column '{name}' is not used.", name=show(head)))
    else:
        columns = {c: head for c, head in free.items() if not any(means(head, word) for word in _ASIDE)}
        for c in [c for c in columns if len(columns) > 1 and _is_text(records, c)]:
            warn(_("The index column '{name}' is not used.", name=show(columns.pop(c))))
    if not columns:
        grid.refuse(_("no column is headed {names}. Include the header row in the range.", names="value"))

    known = {spelling: kind for kind in get_args(Kind) for spelling in spellings(kind)}
    timings, kinds = records.numbers("timing", np.nan, 0, 1), records.texts("kind", "")
    for i, text in enumerate(kinds):
        if text and key(text) not in known:
            records.fail(i, "kind", unknown(text, get_args(Kind)))
    periods, ages, names = _record_periods(records, catch), records.values("age"), records.texts("name", "")
    for c, head in columns.items():
        words = set(key(show(head)).split("_"))
        headed = next((k for k, ws in _KIND_HEADERS.items() if any(words & spellings(w) for w in ws)), None)
        name = ""
        for i, r in enumerate(records.rows):
            name = names[i] or name  # a name may be written only on its first row
            label = " ".join(filter(None, [name, show(head) * (len(columns) > 1 or not name)]))
            timing = None if np.isnan(timings[i]) else float(timings[i])
            yield Reading(label, *periods[r], ages[i], (r, c), timing, known.get(key(kinds[i]), headed))


def _is_text(records: Records, column: int) -> bool:
    cells = [cell for r in records.rows if not is_missing(cell := records.grid.rows[r][column])]
    return bool(cells) and not accounts.has_figures(cells)


def _record_periods(records: Records, catch: Periods) -> dict[int, tuple[int, int]]:
    """Each row's period and periods a year. A row with no month is for its whole year."""
    grid, roles = records.grid, {role: records.columns[role] for role in ROLES if role in records}
    groups: dict[tuple[str, ...], list[int]] = {}
    for r in records.rows:
        own = tuple(
            role for role, c in roles.items() if role not in ROLES[2:] or not is_missing(grid.rows[r][c])
        )
        groups.setdefault(own, []).append(r)
    found: dict[int, Any] = {}
    for own, rows in groups.items():
        periods = read_periods(grid, rows, {role: roles[role] for role in own}, catch.start, repeats=True)
        warn_of_calendars(grid, periods, catch)
        months = [int(date[:4]) * 12 + int(date[5:7]) - 1 for date in periods.dates or ()]
        if any(
            month % (12 // periods.steps_per_year) for month in months
        ):  # a survey each July is not yearly
            periods = Periods(tuple(months), 12)
        found |= {r: (index, periods.steps_per_year) for r, index in zip(rows, periods.index, strict=True)}
    return found
