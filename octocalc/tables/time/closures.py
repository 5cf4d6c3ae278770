"""Closed seasons as people write them: `7-8`, `12-1`, `Jul-Aug`, `Q3`, `5;9-10`, `7:50%`, `15 Jun-15 Jul`."""

import datetime as dt
import re

import numpy as np

from octocalc.messages import InputError, _
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Cell, show
from octocalc.tables.records import Records
from octocalc.tables.time.calendar import month_name, month_of, quarter_name
from octocalc.tables.words import key

_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_FIRST_DAY = np.cumsum(_DAYS) - _DAYS
_OPEN = {"", "0", "none", "no", "open", "aucun", "aucune", "ninguno"}


def closed_share(cell: Cell) -> Array:
    """The share of each calendar month that is closed. Raises InputError, without the cell's name."""
    if isinstance(cell, dt.date) or isinstance(cell, float) and cell > 10_000:
        raise InputError(
            _("the spreadsheet has turned the months into a date. Format the cell as text, or write Jul-Aug.")
        )
    text = show(cell)
    days = np.zeros(365)
    if key(text) in _OPEN and not text.startswith("#"):
        return np.zeros(12)
    for part in re.split(r"\s*(?:[;+&]|,(?!\d+\s*%)|\band\b|\bet\b)\s*|(?<=\d) (?=\d+$|\d+ \d)", text):
        span, _colon, percent = part.partition(":")
        share = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*%", percent) if percent else None
        amount = float(share[1].replace(",", ".")) / 100 if share else 1.0
        ends = re.split(r"\s*(?:-|–|\bto\b|\bà\b|\bau\b)\s*", span.strip())
        if len(ends) == 2 and ends[0].isdigit() and (day_month := re.fullmatch(r"\d+\s*(\D+)", ends[1])):
            ends[0] += " " + day_month[1]  # 4-20 July
        first, last = _days_of(ends[0]), _days_of(ends[-1])
        if len(ends) > 2 or first is None or last is None or amount > 1 or (percent and not share):
            raise InputError(
                _("'{text}' is not a closed season. Write 7-8, 12-1, 5;9, 7:50% or 15 Jun-15 Jul.", text=text)
            )
        closed = np.arange(first[0], last[1] + 1 + 365 * (last[1] < first[0])) % 365
        days[closed] = np.maximum(days[closed], amount)
    return np.add.reduceat(days, _FIRST_DAY) / _DAYS


def read_closures(records: Records, name: str = "closed_months") -> Array:
    """A column of closed seasons as (records, 12) shares. A blank closes nothing."""
    cells = records.values(name)
    shares: dict[Cell, Array] = {}
    for i, cell in enumerate(cells):
        if cell not in shares:
            try:
                shares[cell] = closed_share(cell)
            except InputError as error:
                records.fail(i, name, error.text)
    return np.array([shares[cell] for cell in cells]).reshape(-1, 12)


def _days_of(text: str) -> tuple[int, int] | None:
    """The first and last day of the year, from 0, that a quarter, a month or a date stands for."""
    if quarter := quarter_name(text):
        return _FIRST_DAY[3 * quarter - 3], _FIRST_DAY[3 * quarter - 1] + _DAYS[3 * quarter - 1] - 1
    if month := month_of(text):
        return _FIRST_DAY[month - 1], _FIRST_DAY[month - 1] + _DAYS[month - 1] - 1
    words = re.findall(r"\d+|[a-z]{3,}", key(text))
    days = [int(word) for word in words if word.isdigit()]
    months = [month for word in words if (month := month_name(word))]
    if len(words) != 2 or len(days) != 1 or not months or not 1 <= days[0] <= max(_DAYS[months[0] - 1], 29):
        return None
    day = _FIRST_DAY[months[0] - 1] + min(days[0], _DAYS[months[0] - 1]) - 1
    return day, day
