"""The VPA tuned to indices of abundance: its last-period F, its fit and its residuals."""

from collections.abc import Callable
from typing import Any

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.assessment.data import simulated_survey
from octocalc.methods.assessment.inputs.case import HELP, Assessment, example
from octocalc.methods.assessment.inputs.indices import (
    KINDS,
    IndexSet,
    Kind,
    Reading,
    is_unfilled,
    read_indices,
)
from octocalc.methods.assessment.model import tuning
from octocalc.methods.assessment.model.terminal import MeanOfYears
from octocalc.methods.assessment.model.tuning import Indices, Tuned
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.vectors import has_values, read_by_age

TUNING_HELP = {
    **HELP,
    "indices": _(
        "CPUE or survey indices: an age table; periods and a column for each index; or records under the "
        "headers index, year, month, age, value, timing and kind. A blank is missing."
    ),
    "kind": _(
        "What an index measures: biomass, fishable (biomass, by selectivity), ssb, recruits or numbers. "
        "Default: numbers where it has an age, else biomass."
    ),
    "timing": _(
        "Share of its period gone by when an index is taken, from 0 to 1. Default: the period's mean."
    ),
    "shrinkage": _("How freely each age's F may leave the pattern, as an SD of logs. 0 fits only the level."),
}
_PATTERN = _(
    "The pattern of F over the ages, whose level is fitted. Default: the same month's in the 3 years before."
)
_POOR_SD = 0.5  # of ln mean F
_DRIFT_T = 3.5  # Student's t of a series' trend in residuals


@cached
def read_tuning(
    indices: Grid,
    table: AgeTable,
    weight: Grid | None,
    maturity: Grid | None,
    kind: Kind | None,
    timing: float | None,
) -> IndexSet:
    if timing is not None and not 0 <= timing <= 1:
        raise BadArgument("timing", _("give a share of the period, from 0 to 1."))
    weights = read_by_age(weight, table) if has_values(weight) else None
    mature = read_by_age(maturity, table, 1) if has_values(maturity) else None
    return read_indices(indices, table, weights, mature, kind, timing)


@cached
def tune(inputs: Assessment, indices: Indices, shrinkage: float) -> Tuned:
    """One fit, with its warnings."""
    if not (shrinkage == 0 or 0.01 <= shrinkage <= 100):
        raise BadArgument("shrinkage", _("give 0, or a number from 0.01 to 100."))
    pattern = inputs.f_last if isinstance(inputs.f_last, MeanOfYears) else np.asarray(inputs.f_last)
    settings = shrinkage, inputs.plus_group, inputs.catch.periods.steps_per_year
    tuned = tuning.tune(lambda f: inputs.run(f_last=f), inputs.m, indices, pattern, *settings)
    if tuned.sd_log_level > _POOR_SD:
        warn(
            _(
                "The indices say little of the last period's F: the SD of its log is {sd:.2f}.",
                sd=tuned.sd_log_level,
            )
        )
    if unused := int(np.isnan(tuned.fitted).sum()):
        warn(
            _(
                "Index values alone in their series, or of an unfished cohort, are not used: {count}.",
                count=unused,
            )
        )
    return tuned


def tuning_example() -> dict[str, Any]:
    """The first four years of the Senegal data, and of its simulated survey."""
    header, *rows = simulated_survey.records()
    return {**example("catch", "m", "weight"), "indices": [header, *(row for row in rows if row[1] < 2000)]}


def _declare(
    name: str, summary: str, header: list[str], tabulate: Callable[[AgeTable, IndexSet, Tuned], Table]
) -> None:
    order = "catch m indices weight maturity kind timing shrinkage f_oldest f_last method plus_group"

    @worksheet_function(
        name, summary, example=tuning_example, in_order=order, **TUNING_HELP | {"f_last": _PATTERN}
    )
    def from_fit(
        inputs: Assessment,
        indices: Grid,
        weight: Grid | None = None,
        maturity: Grid | None = None,
        kind: Kind | None = None,
        timing: float | None = None,
        shrinkage: float = 0.5,
    ) -> Table:
        if is_unfilled(indices):
            return [header, [_("no index")]]
        given = read_tuning(indices, inputs.catch, weight, maturity, kind, timing)
        return [header, *tabulate(inputs.catch, given, tune(inputs, given.indices, shrinkage))]


def _last_f(table: AgeTable, _given: IndexSet, tuned: Tuned) -> Table:
    cv = np.sqrt(np.expm1(np.minimum(tuned.sd_log_f, 10) ** 2))
    return [*map(list, zip(table.ages.labels(), tuned.f_last, cv, strict=True))]


def _time(reading: Reading) -> float:
    return reading.period / reading.steps_per_year


def _series(_table: AgeTable, given: IndexSet, tuned: Tuned) -> Table:
    rows: Table = []
    used = np.isfinite(tuned.fitted)
    for series in np.unique(given.indices.series[used]):
        at = np.flatnonzero(used & (given.indices.series == series))
        first, fitted = given.readings[at[0]], np.log(tuned.fitted[at])
        residual = np.log(given.indices.value[at]) - fitted
        time = np.array([_time(given.readings[i]) for i in at])
        time -= time.mean()
        slope = time @ residual / (time @ time)
        scatter = np.sqrt(((residual - slope * time) ** 2).sum() / (len(at) - 2) / (time @ time))
        if abs(slope) > _DRIFT_T * scatter and abs(slope) > 0.005:
            warn(
                _(
                    "The residuals of {name} drift by {trend:+.1f}% a year: its catchability may not be constant.",
                    name=f"{first.name} {show(first.age)}".strip(),
                    trend=100 * np.expm1(slope),
                )
            )
        r_squared = np.corrcoef(fitted, fitted + residual)[0, 1] ** 2
        kind = KINDS[KINDS.index(first.kind)]
        numbers = len(at), tuned.q[at[0]], tuned.sd[at[0]], r_squared, 100 * np.expm1(slope)
        rows.append([first.name, first.age, kind, *numbers])
    return rows


def _residuals(_table: AgeTable, given: IndexSet, tuned: Tuned) -> Table:
    residual = np.log(given.indices.value / tuned.fitted)
    numbers = np.column_stack([given.indices.value, tuned.fitted, residual, residual / tuned.sd])
    return [
        [reading.name, reading.age, reading.when, _time(reading), *row]
        for reading, row in zip(given.readings, numbers, strict=True)
        if np.isfinite(row).all()
    ]


_declare(
    "OCTO_TUNED_F",
    _(
        "The last period's F at each age, fitted to CPUE or survey indices. Give it as f_last to any VPA function."
    ),
    [_("age"), _("f_last"), _("cv")],
    _last_f,
)
_declare(
    "OCTO_TUNED_FIT",
    _("Each index of a tuned VPA: its catchability q, the SD of its log residuals, and their trend."),
    [
        _("index"),
        _("age"),
        _("kind"),
        _("count"),
        _("q"),
        _("sd"),
        _("r_squared"),
        _("trend_percent_per_year"),
    ],
    _series,
)
_declare(
    "OCTO_TUNED_RESIDUALS",
    _("Each index value of a tuned VPA, its fitted value, and its log residual."),
    [
        _("index"),
        _("age"),
        _("period"),
        _("decimal_year"),
        _("observed"),
        _("fitted"),
        _("residual"),
        _("standardised"),
    ],
    _residuals,
)


@worksheet_function(
    "OCTO_CHOOSE_F_LAST",
    _("A switch between a tuned F and an assumed one, to give as f_last to other functions."),
    example=lambda: {"tuned": "no", "f_last": "2 years"},
    tuned=_("yes to use the indices, no to use f_last. Default: the indices, if there are any."),
    tuned_f=_("The result of OCTO_TUNED_F."),
    f_last=HELP["f_last"],
)
def choose_f_last(
    tuned: bool | None = None, tuned_f: Grid | None = None, f_last: Grid | None = None
) -> Table:
    fitted = tuned_f is not None and any(isinstance(cell, float) for row in tuned_f.rows for cell in row)
    if tuned and not fitted:
        raise BadArgument(
            "tuned", _("there is no index to tune to. Fill in the indices, or turn the tuning off.")
        )
    choices: list[Table] = [f_last.rows if f_last else [["auto"]], tuned_f.rows if tuned_f else [[None]]]
    rows = choices[fitted and tuned is not False]
    # Both choices take up the same cells, so that a workbook needs no refresh after the switch is turned.
    height, width = max(map(len, choices)), max(len(choice[0]) for choice in choices)
    return [[*row, *[None] * (width - len(row))] for row in [*rows, *[[]] * (height - len(rows))]]
