"""Years, months, quarters and dates, however a cell spells them."""

import datetime as dt
import re
from typing import Any

from octocalc.tables.numbers import as_number
from octocalc.tables.words import key

_MONTHS = (
    "january janvier enero",
    "february fevrier febrero",
    "march mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juin junio",
    "july juillet julio",
    "august aout agosto",
    "september septembre septiembre setiembre",
    "october octobre octubre",
    "november novembre noviembre",
    "december decembre diciembre",
)
_STEMS = [
    (name[:size], month)
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for size in range(3, len(name) + 1)
]
_MONTH_OF = {stem: month for stem, month in _STEMS if stem != "jui"}  # juin or juillet
_QUARTER_WORD = "(?:q|t|qtr|trim|quarter|trimestre)"
_QUARTER = re.compile(rf"{_QUARTER_WORD}_?([1-4])|([1-4])(?:st|nd|rd|th|er|e|eme)?_?{_QUARTER_WORD}")
_FIRST_SERIAL = 10_000  # a smaller number in a date column is a year or a mistake: day 10,000 is in 1927


def month_name(cell: Any) -> int | None:
    """1 to 12 for a month's name or its abbreviation."""
    return _MONTH_OF.get(key(cell)) if isinstance(cell, str) else None


def month_of(cell: Any) -> int | None:
    """1 to 12 for a month's name or number."""
    return month_name(cell) or whole(cell, 1, 12)


def quarter_of(cell: Any) -> int | None:
    """1 to 4 for 3, Q3 or T3."""
    return quarter_name(cell) or whole(cell, 1, 4)


def quarter_name(cell: Any) -> int | None:
    """1 to 4 for Q3, T3, 'quarter 3' or '3e trimestre'."""
    named = _QUARTER.fullmatch(key(cell)) if isinstance(cell, str) else None
    return int(named[1] or named[2]) if named else None


def year_of(cell: Any) -> int | None:
    """A calendar year."""
    return whole(cell, 1800, 2200)


def whole(cell: Any, low: int, high: int) -> int | None:
    """The cell's whole number, if it is one within the limits."""
    number = as_number(cell)
    return int(number) if number is not None and number == int(number) and low <= number <= high else None


def dates_of(cell: Any, date1904: bool = False) -> tuple[dt.date, ...]:
    """The dates that a cell could be: none, one, or (day first, month first) as with 01/02/2004."""
    if isinstance(cell, dt.date):
        return (cell,)
    if (number := as_number(cell)) is not None:
        if number == int(number) and 1900 <= number // 100 <= 2200 and 1 <= number % 100 <= 12:  # 199607
            return (dt.date(int(number // 100), int(number % 100), 1),)
        if not _FIRST_SERIAL <= number < 110_000:
            return ()
        return ((dt.date(1904, 1, 1) if date1904 else dt.date(1899, 12, 30)) + dt.timedelta(int(number)),)
    if not isinstance(cell, str):
        return ()
    text = re.sub(r"[ T]\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z|[+-]\d\d:?\d\d)?$", "", cell)
    parts = [part for part in re.findall(r"\d+|[a-z]+", key(text)) if part not in ("de", "er", "m")]
    found = []
    for year, month, day in _orders(parts):
        try:
            found.append(dt.date(year, month, day))
        except ValueError:
            continue
    return tuple(dict.fromkeys(date for date in found if 1800 <= date.year <= 2200))


def _orders(parts: list[str]) -> list[tuple[int, int, int]]:
    words = [part for part in parts if part.isalpha()]
    digits = [part for part in parts if part.isdigit() and len(part) <= 4]
    if len(words) > 1 or not digits or len(words) + len(digits) != len(parts):
        return []
    at = 0 if len(digits[0]) == 4 else -1
    year, rest = int(digits.pop(at)), [int(part) for part in digits]
    short = year < 100
    year += (2000 if year < 50 else 1900) * short
    if words and words[0] in ("q", "t"):
        return [(year, 3 * rest[0] - 2, 1)] if len(rest) == 1 and not short else []
    if words:
        month = _MONTH_OF.get(words[0])
        return [(year, month, rest[0] if rest else 1)] if month and len(rest) <= 1 else []
    if len(rest) == 1:
        return [] if short else [(year, rest[0], 1)]
    if len(rest) == 2:
        return [(year, rest[0], rest[1])] if at == 0 else [(year, rest[1], rest[0]), (year, *rest)]  # type: ignore[list-item]
    return []
