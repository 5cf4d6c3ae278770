"""What the note says, gathered from a workbook."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from octocalc.messages import LANGUAGES, _, collect_warnings, translate
from octocalc.methods.advice.inputs.draws import is_tuned, read_level
from octocalc.methods.advice.inputs.hypotheses import standard_table
from octocalc.methods.assessment.data import senegal, simulated_survey
from octocalc.methods.assessment.inputs.baseline import in_words
from octocalc.methods.assessment.inputs.catch import read_catch
from octocalc.methods.datasets import records
from octocalc.methods.stock.inputs import history
from octocalc.methods.stock.note.workbook import Workbook
from octocalc.numerics.equations import Array
from octocalc.tables.grid import Grid, show
from octocalc.tables.words import means

# The results that the note quotes or rests on, whose warnings it gives
_QUOTED = (
    *("Headlines", "Recommendation", "Recommended", "Recommended_by_fleet", "Kobe", "Stock_intervals"),
    *("Catch_used", "Ages_used", "Landings_check", "F_last_used", "N", "F_matrix"),
)


@dataclass(frozen=True)
class Estimates:
    """A value for each label, and its interval. NaN is a value that is not known."""

    labels: list[str]
    best: Array
    low: Array
    high: Array

    def pick(self, positions: list[int]) -> "Estimates":
        labels = [self.labels[i] for i in positions]
        return Estimates(labels, self.best[positions], self.low[positions], self.high[positions])


@dataclass(frozen=True)
class Fleets:
    """The fleets and then their total, under the recommended rule. Gains are in percent."""

    tonnes: Array
    change: Array
    weight: Estimates
    value: Estimates


class Findings(NamedTuple):
    """The sentences of OCTO_SUMMARY, in its order."""

    advice: str
    gain: str
    fleets: str
    worst_case: str
    undersized: str
    status: str
    spr: str
    f: str
    baseline: str
    data: str
    rests_on: str
    since: str


@dataclass(frozen=True)
class Facts:
    lang: str
    stock: str
    author: str
    date: str
    simulated: bool
    findings: Findings
    in_value: bool  # whether the rules' gains are in value, not in weight
    level: float
    rules: Estimates
    fleets: Fleets
    spawners: Estimates
    pressure: Estimates
    has_history: bool
    provenance: list[str]
    warnings: list[str]
    fingerprint: str


def gather(book: Workbook) -> Facts:
    with collect_warnings():  # of columns that are not read here
        today = dt.date.today()
        tuned, level = is_tuned(book.grid("F_last_used")), book.grid("Level")
        given = level.number(0, 0) if level.rows and not means(level.rows[0][0], "auto") else 0.9
        return Facts(
            lang=book.lang,
            stock=show(book.cell("Stock_name")) or _("Unnamed stock"),
            author=show(book.cell("Author")),
            date=history.date_in_words(book.cell("Advice_date"))
            or _("{day} {month} {year}", day=today.day, month=in_words([today.month]), year=today.year),
            simulated=book.has("Simulated"),
            findings=_findings(book),
            in_value=means(book.cell("Measure"), "value"),
            level=read_level(given),
            rules=_estimates(book, "Recommended", "rule gain_percent low high"),
            fleets=_fleets(book),
            spawners=_estimates(book, "Stock_intervals", "year ssb_t ssb_low ssb_high"),
            pressure=_estimates(book, "Kobe", "year f_ratio f_low f_high"),
            has_history=len(book.grid("History").rows) > 1,
            provenance=_provenance(book, tuned),
            warnings=book.warnings(_QUOTED + ("Tuned_F",) * tuned),
            fingerprint=show(book.cell("Fingerprint")).removeprefix(history.DIGEST),
        )


def _findings(book: Workbook) -> Findings:
    """The name of a standard hypothesis comes from a cell, so in the language in which the workbook was made."""
    found = book.records("Headlines", "topic finding").texts("finding", "")
    for name, *_rest in standard_table()[1:]:
        for lang in LANGUAGES:
            old, new = (f": {translate(name, language)}." for language in (lang, book.lang))
            found = [text.replace(old, new) for text in found]
    return Findings(*found)


def _estimates(book: Workbook, name: str, columns: str) -> Estimates:
    found, (label, *numbers) = book.records(name, columns), columns.split()
    values = ([x if isinstance(x, float) else np.nan for x in found.cells(column)] for column in numbers)
    return Estimates(found.texts(label), *map(np.array, values))


def _fleets(book: Workbook) -> Fleets:
    name = "Recommended_by_fleet"
    amounts = book.records(name, "yield_t yield_change_t")
    gains = (
        _estimates(book, name, f"fleet {kind}_gain_percent {kind}_low {kind}_high")
        for kind in ("yield", "value")
    )
    return Fleets(amounts.numbers("yield_t"), amounts.numbers("yield_change_t"), *gains)


def _provenance(book: Workbook, tuned: bool) -> list[str]:
    """Our examples' repaired, assumed and simulated numbers, for as long as the workbook still uses them."""
    said: list[str] = []
    catch, ours = (read_catch(grid)[0] for grid in (book.grid("Catch_used"), Grid.of(senegal.catch())))
    places = {period: i for i, period in enumerate(catch.periods.index)}
    repaired = 0
    for repair in records("senegal_catch_at_age_repairs") if catch.ages.values == ours.ages.values else ():
        period = int(repair["year"]) * 12 + int(repair["month"]) - 1
        age, own = (
            list(map(show, ours.ages.labels())).index(show(repair["age"])),
            ours.periods.index.index(period),
        )
        repaired += period in places and catch.values[places[period], age] == ours.values[own, age]
    if repaired > 1:
        said.append(
            _(
                "The catches are from Thiaw et al. (2011). {count} of their numbers were damaged in the scan of the "
                "paper, and are REPAIRED: the repairs are model-labelled, not the authors' values.",
                count=repaired,
            )
        )
        if book.records("Ages_used", "weight").cells("weight") == [row[1] for row in senegal.ages()[1:]]:
            said.append(_("The mean weights are ASSUMED, since the paper does not print them."))
    if tuned and _numbers(book.grid("Indices")) >= _numbers(Grid.of(simulated_survey.records())):
        said.append(
            _("The assessment is tuned to a SIMULATED survey, so this is no advice for a real stock.")
        )
    return said


def _numbers(table: Grid) -> set[str]:
    return {f"{cell:.10g}" for row in table.rows for cell in row if isinstance(cell, float)}
