"""The advice of earlier years, as a workbook keeps it, and the fingerprints that tell what has changed since."""

import datetime as dt
import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from octocalc import __version__
from octocalc.messages import LANGUAGES, _
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Cell, CellError, Grid, Table, show
from octocalc.tables.records import read_records

HEADER = [_("Date"), _("Data to"), _("Advice"), _("Gain (%)"), _("SPR"), _("Inputs then")]
_DATE, _PERIOD, _RULE, _GAIN, _SPR, _THEN = HEADER
INPUTS_HEADER = [_("name"), _("kind"), _("input"), _("value")]
DATA, SETTING, OTHER = _("data"), _("setting"), _("other")
DIGEST = "sha "  # starts a fingerprint that is not the value itself
DAY_ZERO = dt.date(1899, 12, 30)
_LONGEST = 40  # characters of a value that is its own fingerprint
_UNCHANGED = tuple(_("No change").say(lang) for lang in LANGUAGES)


def refuse_errors(grid: Grid) -> None:
    for r, c in grid.filled():
        if isinstance(grid.rows[r][c], CellError):
            grid.number(r, c)


def fingerprint(cells: Grid | None) -> str:
    """A short row as it reads, or else a digest. Hosts differ in how they pass dates and flags, so both are numbers."""

    def plain(cell: Cell) -> str:
        value = (cell - DAY_ZERO).days if isinstance(cell, dt.date) else cell
        return f"{value:.12g}" if isinstance(value, int | float) else show(value)

    rows = [list(map(plain, row)) for row in cells.rows] if cells else [["auto"]]
    if len(rows) == 1 and len(text := "; ".join(rows[0])) <= _LONGEST:
        return text
    return DIGEST + hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:12]


@dataclass(frozen=True)
class Input:
    kind: str
    label: str
    value: str


def read_inputs(grid: Grid) -> dict[str, Input]:
    """Today's inputs, by their defined names."""
    records = read_records(grid, INPUTS_HEADER, totals=True)
    kinds = records.options("kind", (DATA, SETTING, OTHER))
    rest = zip(kinds, records.texts("input"), records.texts("value", ""), strict=True)
    return {name: Input(*row) for name, row in zip(records.texts("name"), rest, strict=True)}


@dataclass(frozen=True)
class Advice:
    """A rule in words, its gain in percent, and the SPR with no change of rule."""

    rule: str
    gain: float
    spr: float


def read_advice(recommended: Grid) -> Advice:
    """From the rules of OCTO_RECOMMEND."""
    refuse_errors(recommended)
    records = read_records(recommended, ["rule", "gain_percent", "spr"], totals=True)
    rules = records.texts("rule")
    today = next((i for i, rule in enumerate(rules) if rule.startswith(_UNCHANGED)), 0)
    return Advice(rules[0], records.numbers("gain_percent", np.nan)[0], records.numbers("spr", np.nan)[today])


@dataclass(frozen=True)
class Kept:
    """A row of the history. One that was typed in has no `inputs`, `version` or `caught`."""

    date: str
    period: str
    advice: Advice
    inputs: dict[str, str] = field(default_factory=dict)
    version: str = ""
    caught: list[float] = field(default_factory=list)  # at each age, in all


def read_last(history: Grid | None, lang: str) -> Kept | None:
    """The last advice kept, if any."""
    if history is None:
        return None
    records = read_records(history, HEADER[:3], HEADER[3:], empty=True, totals=True)
    if not len(records):
        return None
    rule, last = records.texts(_RULE)[-1], len(records) - 1
    try:
        then = json.loads(records.texts(_THEN, "")[-1] or "{}")
        words, caught = dict(then.get("words", {})), list(map(float, then.get("caught", ())))
        inputs = {name: str(value) for name, value in then.get("inputs", {}).items()}
    except (ValueError, TypeError, AttributeError):
        records.fail(last, _THEN, _("this record has been edited. Undo that, or clear the cell."))
    gain, spr = (records.numbers(name, np.nan)[-1] for name in (_GAIN, _SPR))
    gain *= 100 if "%" in show(records.cells(_GAIN)[-1]) else 1  # the text 5.2% is read as a share
    advice = Advice(words.get(lang, rule) if rule in words.values() else rule, gain, spr)
    date, period = date_in_words(records.cells(_DATE)[-1]), records.texts(_PERIOD)[-1]
    return Kept(date, period, advice, inputs, str(then.get("version", "")), caught)


def date_in_words(cell: Cell) -> str:
    """A date cell, which some hosts pass as a number of days. A year or a text stays as it is."""
    is_serial = isinstance(cell, float) and 10_000 < cell < 200_000
    return show(DAY_ZERO + dt.timedelta(cell) if is_serial and isinstance(cell, float) else cell)


def row_to_keep(
    date: str, advice: dict[str, Advice], lang: str, inputs: dict[str, Input], catch: AgeTable
) -> list[Any]:
    """Today's row of the history, from the advice in each language."""
    then = {
        "version": __version__,
        "words": {language: one.rule for language, one in advice.items()},
        "caught": [float(f"{total:.7g}") for total in catch.values.sum(axis=0)],
        "inputs": {name: one.value for name, one in inputs.items() if one.kind != OTHER},
    }
    own = advice[lang]
    numbers = [None if np.isnan(x) else float(x) for x in (own.gain, own.spr)]
    return [date, catch.periods.name(-1), own.rule, *numbers, json.dumps(then, ensure_ascii=False)]


def periods_until(catch: AgeTable, period: str) -> int:
    """How many of the catch's periods run up to this one; 0 if it is not among them."""
    names = [catch.periods.name(i) for i in range(len(catch.periods))]
    return names.index(period) + 1 if period in names else 0


def example_history() -> Table:
    return [HEADER, ["1999-03-01", "1998-12", "No change", 0, 0.2, None]]
