"""Years as tables label them (1996, 96, 1996/97, X1996, 2003*), and the month in which a fishing year starts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from octocalc.tables.grid import Cell, Grid
from octocalc.tables.time import calendar
from octocalc.tables.words import key

_WORD = r"[xcy]|yr|fy|(?:fishing )?year|ann[ée]e|an|season|saison|campagne|temporada"
_PART = r"part(?:ial|iel(?:le)?)?|incompl[eè]te?"
_MARK = rf"[*†‡#°¹²³⁴ᵃᵇᶜ]+|[a-ep]|[(\[](?:\w|\*+)[)\]]|\(?(?:(?P<part>{_PART})|prov\w*\.?|pr[ée]l\w*\.?)\)?"
_LABEL = re.compile(
    rf"(?P<word>(?:{_WORD})[ _.]?(?=[0-9]{{4}})|['’])?(?P<year>[0-9]{{4}}|[0-9]{{1,2}})"
    rf"(?:\s*(?P<sign>[-/–_.])\s*(?P<next>[0-9]{{4}}|[0-9]{{1,2}}))?\s*(?:{_MARK})?",
    re.IGNORECASE,
)
_FISHING_YEAR = re.compile(
    r"(^|_)(fishing_year|fy|seasons?|saisons?|campagnes?|temporadas?|annee_de_peche)(_|$)"
)


@dataclass(frozen=True)
class YearLabel:
    """A year as written. A season such as 1996/97 has the year in which it starts."""

    year: int
    season: bool = False
    part: bool = False
    short: bool = False  # surely cut to two digits, as '03 is


@lru_cache(maxsize=4096, typed=True)
def year_label(cell: Cell) -> YearLabel | None:
    """What the cell says as a year's label. 2001/02 could also be a month: see `are_seasons`."""
    if not isinstance(cell, str) or not (found := _LABEL.fullmatch(cell)):
        year = calendar.whole(cell, 0, 2200)
        return None if year is None else YearLabel(year)
    year, following = int(found["year"]), found["next"]
    if found["sign"] == "." and not found["word"]:
        return year_label(float(f"{year}.{following}"))
    if (
        year > 2200
        or following
        and (len(found["year"]) < 2 or (year + 1 - int(following)) % 10 ** len(following))
    ):
        return None
    short = len(found["year"]) == 2 and bool(following or found["word"] or year < 10)
    return YearLabel(year, bool(following), bool(found["part"]), short)


def is_year(cell: Cell) -> bool:
    """Whether the cell is a year in full or a season, and so cannot be an age or a month."""
    label = year_label(cell)
    return label is not None and (label.year >= 1800 or label.season and "/" in str(cell))


def season_label(cell: Cell, date1904: bool = False) -> YearLabel | None:
    """A season, even one such as 2001/02 that a spreadsheet has turned into 1 February 2001."""
    if label := year_label(cell):
        return label if label.season else None
    for date in calendar.dates_of(cell, date1904):
        if date.day == 1 and date.year - 1999 == date.month:
            return YearLabel(date.year, season=True)
    return None


def are_seasons(cells: Sequence[Cell], headed: bool, date1904: bool = False) -> bool:
    """Whether these labels are seasons and not months. One alone must be `headed` as a year, or be no month."""
    first = next((cell for cell in cells if cell is not None), None)
    if first is None or not season_label(first, date1904):
        return False
    distinct = set(cells) - {None}
    if any(calendar.dates_of(cell) and not season_label(cell, date1904) for cell in distinct):
        return False
    return len(distinct) > 1 or not calendar.dates_of(first) or headed and isinstance(first, str)


def in_full(labels: Sequence[YearLabel]) -> Sequence[YearLabel]:
    """Two-digit years with their century. Years counted from 1, as in a simulation, stay as they are."""
    if all(label.year >= 100 for label in labels):
        return labels
    years = sorted({label.year for label in labels})
    short = [year for year in years if year < 100]
    gap, pivot = max(((b - a, b) for a, b in zip(short, short[1:], strict=False)), default=(0, 0))
    wraps = gap > 100 - short[-1] + short[0] and short[-1] >= 90
    if any(100 <= year < 1800 for year in years) or not (
        wraps or short[0] >= 50 or years[-1] >= 1800 or any(label.short for label in labels)
    ):
        return labels
    pivot = pivot if wraps else 50 if short[-1] < 50 or years[-1] >= 1800 else 0
    return [
        replace(x, year=x.year + (1900 if x.year >= pivot else 2000)) if x.year < 100 else x for x in labels
    ]


def names_fishing_year(cell: Any) -> bool:
    """Whether a header or a title speaks of a fishing year or a season."""
    return isinstance(cell, str) and bool(_FISHING_YEAR.search(key(cell)))


def stated_start(grid: Grid, steps: int) -> int | None:
    """The first step of the year, from 0, where a title or a header says 'July to June'."""
    for cell in (cell for row in grid.rows[:10] for cell in row[:10] if isinstance(cell, str)):
        months = [month for word in key(cell).split("_") if (month := calendar.month_name(word))]
        if len(months) == 2 and (months[0] - months[1]) % 12 == 1 and (months[0] - 1) * steps % 12 == 0:
            return (months[0] - 1) * steps // 12
    return None


def shown_start(years: Sequence[int], places: Sequence[int], steps: int, strict: bool) -> int | None:
    """The first step of the year, from 0, that the order of the rows shows; None if they have no order.

    Under each year the steps (`places`, from 0) must all run forward from it, or all back to it.
    If `strict`, a start other than 0 must leave no gap either.
    """
    by_year: dict[int, list[int]] = {}
    for year, place in dict.fromkeys(zip(years, places, strict=True)):
        by_year.setdefault(year, []).append(place)
    runs = {tuple(run) for run in by_year.values()}
    for start in (0, *sorted(set(places) - {0})):
        moves = {
            (b - start) % steps - (a - start) % steps
            for run in runs
            for a, b in zip(run, run[1:], strict=False)
        }
        one_way = all(move > 0 for move in moves) or all(move < 0 for move in moves)
        if one_way and (not start or not strict or moves <= {1, -1}):
            return start
    return None


def years_in(text: str, known: Sequence[int]) -> tuple[int, int] | None:
    """The ends of a span such as '1996-1999', '96-99' or '1996/97-1998/99', if both are among the `known` years."""
    ends = re.fullmatch(r"(\d+)(?:/\d+)?(?:\s*(?:[-–:]|to|à)\s*(\d+)(?:/\d+)?)?", text.strip())
    if not ends:
        return None
    first, last = (
        next(
            (year for year in known if year == int(end) or len(end) == 2 and year % 100 == int(end) < year),
            None,
        )
        if int(end) not in known
        else int(end)
        for end in (ends[1], ends[2] or ends[1])
    )
    return (first, last) if first is not None and last is not None and first <= last else None
