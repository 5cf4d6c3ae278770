"""Results laid out for reading: the gain/loss table as Jouffre prints it, and the headlines."""

from typing import Any

import numpy as np

from octocalc.messages import Text, _, joined
from octocalc.methods.assessment.inputs.baseline import MONTHS, closed_months, in_words
from octocalc.methods.assessment.inputs.case import HELP, WeightUnit, example, read_m
from octocalc.methods.assessment.inputs.catch import PlusChoice, choose_plus_group, read_catch
from octocalc.methods.assessment.inputs.scenarios import ALIASES, COLUMNS
from octocalc.methods.assessment.model.vpa import PlusGroup
from octocalc.registry import call, worksheet_function
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Cell, Grid, Table, show
from octocalc.tables.levels import level_of
from octocalc.tables.records import Records, read_records
from octocalc.tables.time.closures import read_closures
from octocalc.tables.time.years import year_label
from octocalc.tables.units import GRAMS

_GAIN_LOSS = _("The result of OCTO_GAIN_LOSS.")


def _example_gains() -> Table:
    return call("GAIN_LOSS", **example("n", "f", "m", "weight", "scenarios")).cells


def _read_gains(grid: Grid) -> tuple[Records, list[Any]]:
    """The gain/loss table with its year columns named by their labels, and those labels."""
    records = read_records(grid, ["all"], COLUMNS, ALIASES, empty=True)
    years = {level_of(head): c for c, head in records.headed.items() if year_label(head)}
    records.columns.update({str(year): c for year, c in years.items()})
    return records, list(years)


def _limits(records: Records, unit: str | None = None) -> list[Text]:
    """Each scenario's size limit and effort, in words."""
    described = []
    records.texts("first_age", "")  # stops at an error value
    stated = records.unit("min_weight", "mass")
    columns = (
        records.measures("min_weight", "mass", stated.name if stated and stated.name in GRAMS else "g", 0.0),
        records.values("first_age"),
        records.numbers("f_multiplier", 1.0),
    )
    for weight, age, effort in zip(*columns, strict=True):
        if weight:
            parts = [_("min. weight {weight:g}", weight=weight)]
            parts = [joined([*parts, stated.name if stated else unit])] if unit else parts
        else:
            parts = [_("from age {age}", age=show(age)) if age else _("any size")]
        described.append(joined([*parts, *[_("effort x {value:g}", value=effort)] * int(effort != 1)], ", "))
    return described


def _season(closed: np.ndarray, cell: Cell) -> tuple[tuple[int, str], float]:
    """A closure's place in the table: a sortable first month, or its own text if irregular; and its length."""
    starts = np.flatnonzero((closed > 0) & (np.roll(closed, 1) == 0))
    if not closed.any():
        return (-1, _("no new closure")), 0
    if len(starts) == 1 and set(closed) <= {0, 1}:
        return (int(starts[0]), MONTHS[starts[0]]), closed.sum()
    return (12, show(cell)), round(closed.sum(), 1)


@worksheet_function(
    "OCTO_GAIN_TABLE",
    _("Gains laid out by first closed month, size limit and months closed: pooled, then a block a year."),
    example=lambda: {"gain_loss": _example_gains()},
    gain_loss=_GAIN_LOSS,
)
def gain_table(gain_loss: Grid) -> Table:
    records, years = _read_gains(gain_loss)
    limits = _limits(records)
    seasons = list(map(_season, read_closures(records), records.cells("closed_months")))
    starts = sorted({start for start, _length in seasons})
    first_seen = {limit: limits.index(limit) for limit in dict.fromkeys(limits)}
    places = [(first_seen[limit], length) for limit, (_start, length) in zip(limits, seasons, strict=True)]
    columns = sorted(set(places))
    if len(columns) > 200:
        gain_loss.refuse(
            _("there are too many different size limits and closures to lay out: over 200 columns.")
        )
    rows: Table = [
        [_("period"), _("first closed month"), _("best"), *(limits[i] for i, _length in columns)],
        [None, None, None, *(_("{months:g} mo. closed", months=length) for _i, length in columns)],
    ]
    pooled = f"{years[0]}–{years[-1]}" if years else _("all")
    for label, name in [(pooled, "all"), *((year, str(year)) for year in years)] if records else ():
        percent = records.numbers(name, np.nan)
        block: Table = [[None, start[1], None, *[None] * len(columns)] for start in starts]
        block[0][0] = label
        for (start, _length), place, value in zip(seasons, places, percent, strict=True):
            block[starts.index(start)][3 + columns.index(place)] = value
        if np.isfinite(percent).any():
            block[starts.index(seasons[np.nanargmax(percent)][0])][2] = "►"
        rows += block
    return rows


def _headline_example() -> dict[str, Any]:
    return {
        "stock": call("STOCK", **example("catch", "n", "f", "weight", "maturity")).cells,
        "points": call("COHORT_REFERENCE_POINTS", **example("n", "f", "m", "weight", "maturity")).cells,
        "gain_loss": _example_gains(),
    }


@worksheet_function(
    "OCTO_HEADLINES",
    _("The assessment in a few sentences: the stock, its status and the best rule."),
    example=_headline_example,
    stock=_("The result of OCTO_STOCK, by year."),
    points=_("The result of OCTO_COHORT_REFERENCE_POINTS."),
    gain_loss=_GAIN_LOSS,
    catch=_("The VPA's catch. With it and m, the baseline and what the findings rest on are named."),
    m=HELP["m"],
    plus_group=HELP["plus_group"],
    weight_unit=HELP["weight_unit"],
)
def headlines(
    stock: Grid,
    points: Grid,
    gain_loss: Grid,
    *,
    catch: Grid | None = None,
    m: Grid | None = None,
    plus_group: PlusChoice = "none",
    weight_unit: WeightUnit | None = None,
) -> Table:
    table = read_catch(catch)[0] if catch else None
    shut = closed_months(table) if table else []
    history = read_records(stock, ["year", "recruits_thousands", "catch_t"])
    year, tonnes = history.texts("year"), history.numbers("catch_t")
    millions = history.numbers("recruits_thousands") / 1e3
    whole = np.array([not (label and label.part) for label in map(year_label, year)])
    whole |= not whole.any()
    cohorts = read_records(points, ["cohort", "status"], totals=True)
    verdicts = cohorts.texts("status")
    basis = _basis(table, read_m(m, table), choose_plus_group(plus_group, table.ages)) if table and m else []
    return [
        [_("topic"), _("finding")],
        [
            _("Catch"),
            _(
                "{last:.0f} t in {year}. From {low:.0f} to {high:.0f} t a year since {first}.",
                last=tonnes[-1],
                year=year[-1],
                low=tonnes[whole].min(),
                high=tonnes[whole].max(),
                first=year[whole.argmax()],
            ),
        ],
        [
            _("Recruits"),
            _(
                "{last:.4g} million in {year}, the least certain year. Peak: {high:.4g} million in {peak}.",
                last=millions[-1],
                year=year[-1],
                high=millions.max(),
                peak=year[millions.argmax()],
            ),
        ],
        [_("Status, mean of the cohorts"), verdicts[-1]],
        [_("Status, cohort {year}", year=cohorts.texts("cohort")[-2:][0]), verdicts[-2:][0]],
        *_best_rule(gain_loss, shut, weight_unit),
        *basis,
    ]


def _best_rule(gain_loss: Grid, shut: list[int], unit: str | None) -> Table:
    gains, years = _read_gains(gain_loss)
    if not gains:
        return [[_("Best rule tried"), _("No rule is listed")], [_("Its effect"), None]]
    best = int(gains.numbers("all").argmax())
    by_year = np.array([gains.numbers(str(y), np.nan)[best] for y in years])
    closed = read_closures(gains)[best]
    added = [month for month in (np.flatnonzero(closed) + 1).tolist() if month not in shut]
    season = _("close months {months}", months=show(gains.cells("closed_months")[best]))
    if shut and set(closed) <= {0, 1}:
        season = _("also close {months}", months=in_words(added))
    rule = joined([season if added else _("no new closure"), _limits(gains, unit)[best]], ", ")
    gain = gains.numbers("all")[best]
    return [
        [_("Best rule tried"), rule if gain > 0 else _("none gains; the least loss is: {rule}", rule=rule)],
        [
            _("Its effect"),
            _(
                "{gain:+.1f}% over all years, from {low:+.1f}% to {high:+.1f}% by year; a loss in {count} of {years}.",
                gain=gain,
                low=np.nanmin(by_year),
                high=np.nanmax(by_year),
                count=int((by_year < 0).sum()),
                years=len(years),
            ),
        ],
    ]


def _basis(catch: AgeTable, m: np.ndarray, plus_group: PlusGroup) -> Table:
    shut = closed_months(catch)
    baseline = _("Fishing as it was, with no month closed in every year.")
    if shut:
        baseline = _("Fishing as it was, with {months} closed in every year.", months=in_words(shut))
    if m.min() == m.max():
        natural = _(
            "M of {m:.3g} a {unit}, with no extra deaths after spawning", m=m.min(), unit=catch.periods.unit
        )
    else:
        natural = _(
            "M from {low:.3g} to {high:.3g} a {unit}", low=m.min(), high=m.max(), unit=catch.periods.unit
        )
    last = {
        "none": _("a true age"),
        "terminal": _("a plus group fished like the age before"),
        "dynamic": _("a pool"),
    }
    rests_on = _(
        "One hypothesis: {natural}; age {age} is {last}; undersized animals survive. "
        "Under others, the gain can be a loss: see the recommendation across hypotheses.",
        natural=natural,
        age=catch.ages.labels()[-1],
        last=last[plus_group],
    )
    return [[_("Baseline"), baseline], [_("Rests on"), rests_on]]
