"""Retrospective analysis: the VPA rerun without its last years, and Mohn's (1999) rho.

rho = mean over the peels of (peel - base) / base, each in the peel's last year
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, collect_warnings, warn
from octocalc.methods.advice.functions.intervals import history
from octocalc.methods.advice.inputs.draws import Runs, estimate, read_maturity
from octocalc.methods.assessment.functions.tuning import TUNING_HELP, read_tuning, tune
from octocalc.methods.assessment.inputs.case import (
    KILOGRAMS,
    Assessment,
    CountUnit,
    WeightUnit,
    example,
    read_f_ages,
    weight_unit_of,
)
from octocalc.methods.assessment.inputs.indices import Kind, is_unfilled
from octocalc.methods.assessment.model.terminal import MeanOfAges, MeanOfYears
from octocalc.methods.assessment.model.tuning import Indices
from octocalc.progress import track
from octocalc.registry import BadArgument, worksheet_function
from octocalc.tables.grid import Grid, Table
from octocalc.tables.records import read_records
from octocalc.tables.vectors import has_values, read_by_age
from octocalc.tables.words import key

_QUANTITIES = ("recruits", "biomass", "ssb", "f")
_YEARS_LEFT = 2  # in the shortest peel


@worksheet_function(
    "OCTO_RETROSPECTIVE",
    _("One quantity by year from the whole VPA (base), and from VPAs that stop 1, 2, ... years sooner."),
    example=lambda: example("catch", "m"),
    quantity=_("f, recruits (thousands), biomass or ssb (tonnes)."),
    peels=_("Years to take off. Default: 5, or as many as the data allow."),
    tuned=_("no leaves the indices out."),
    newest_first=_("yes puts the last year at the top."),
    in_order="catch m quantity peels weight maturity indices kind timing shrinkage tuned f_oldest f_last method "
    "plus_group f_ages weight_unit count_unit newest_first",
    **TUNING_HELP,
)
def retrospective(
    inputs: Assessment,
    catch: Grid,
    quantity: Literal["f", "recruits", "biomass", "ssb"] = "f",
    peels: int | None = None,
    weight: Grid | None = None,
    maturity: Grid | None = None,
    indices: Grid | None = None,
    kind: Kind | None = None,
    timing: float | None = None,
    shrinkage: float = 0.5,
    tuned: bool = True,
    f_ages: str = "",
    weight_unit: WeightUnit | None = None,
    count_unit: CountUnit = "animals",
    newest_first: bool = False,
) -> Table:
    table, steps = inputs.catch, inputs.catch.periods.steps_per_year
    n_years, spare = divmod(len(table.periods), steps)
    most = n_years - _YEARS_LEFT
    if most < 1:
        catch.refuse(_("a retrospective analysis needs at least three years."))
    automatic = peels is None
    peels = max(1, min(5, most - 1)) if peels is None else peels
    if not 1 <= peels <= most:
        raise BadArgument("peels", _("give a number from 1 to {most}.", most=most))

    row, mature, ages = (
        _QUANTITIES.index(quantity),
        read_maturity(maturity, table),
        read_f_ages(f_ages, table.ages),
    )
    scale, weights = 1.0 if quantity == "f" else table.animals(count_unit) / 1e3, np.ones_like(table.values)
    if quantity in ("biomass", "ssb"):
        if not has_values(weight):
            raise InputError(_("{name} needs weight. Give each age its mean weight.", name=quantity))
        weights = read_by_age(weight, table) * KILOGRAMS[weight_unit_of(weight, weight_unit)]
    if quantity == "ssb" and not (mature > 0).any():
        raise InputError(_("{name} needs maturity. Give each age its share mature.", name=quantity))
    given = None
    if tuned and indices and not is_unfilled(indices):
        given = read_tuning(indices, table, weight, maturity, kind, timing).indices
    elif not isinstance(inputs.f_last, MeanOfYears):
        warn(_("Every peel ends with the same f_last, so this tests those numbers. Give a rule, or indices."))

    # Years are counted back from the last period, so that every peel ends on a whole one.
    year = (np.arange(len(table.periods)) - spare) // steps
    if spare or (table.periods.step[-1] - table.periods.start) % steps:
        warn(
            _(
                "Each year of the retrospective ends in the same season as the data, {period}.",
                period=table.periods.name(-1),
            )
        )
    columns = np.full((peels + 1, n_years), np.nan)
    for peel in track(range(peels + 1), _("peels")):
        end = len(year) - peel * steps
        try:
            runs = (
                _peeled(inputs, given, shrinkage, end)
                if peel
                else estimate(_fitted(inputs, given, shrinkage))
            )
        except ModelError:
            if not automatic or peel < 2:
                raise
            columns = columns[:peel]
            warn(
                _(
                    "The retrospective takes off at most {count} of the years: with less data, the VPA has no answer.",
                    count=peel - 1,
                )
            )
            break
        columns[peel, : n_years - peel] = history(runs, weights[:end], mature[:end], ages, year[:end])[
            0, row, bool(spare) :
        ]
    last = table.periods.years[-1]
    years = map(table.periods.year_name, range(last - n_years + 1, last + 1))
    rows = [[name, *row] for name, row in zip(years, columns.T * scale, strict=True)]
    return [
        [_("year"), _("base"), *(-peel for peel in range(1, len(columns)))],
        *rows[:: -1 if newest_first else 1],
    ]


def _fitted(inputs: Assessment, indices: Indices | None, shrinkage: float) -> Assessment:
    return inputs if indices is None else replace(inputs, f_last=tune(inputs, indices, shrinkage).f_last)


def _peeled(inputs: Assessment, indices: Indices | None, shrinkage: float, end: int) -> Runs:
    """The assessment as it could have been made with the first `end` periods."""
    table = inputs.catch
    catch = replace(table, values=table.values[:end], periods=table.periods.pick(range(end)))
    oldest = inputs.f_oldest if isinstance(inputs.f_oldest, MeanOfAges) else np.asarray(inputs.f_oldest)[:end]
    try:
        if indices is not None:  # a series that runs a period past the catches would have done so then too
            ahead = np.isin(indices.series, indices.series[indices.last_period == len(table.periods)])
            indices = indices.only(indices.last_period < end + ahead)
        with collect_warnings():  # the whole VPA has given those that matter
            return estimate(
                _fitted(replace(inputs, catch=catch, m=inputs.m[:end], f_oldest=oldest), indices, shrinkage)
            )
    except ModelError as error:
        text = _(
            "With the data up to {period}: {problem} Or use fewer peels.",
            period=catch.periods.name(-1),
            problem=error.text,
        )
        raise ModelError(text) from None


@worksheet_function(
    "OCTO_MOHN_RHO",
    _(
        "Mohn's rho: the mean relative gap between each peel's last estimate and the base run's for that year."
    ),
    example=lambda: {
        "retrospective": [
            ["year", "base", -1, -2],
            [2001, 10, 11, 12],
            [2002, 9, 10, None],
            [2003, 8, None, None],
        ]
    },
    retrospective=_("Years, the base run, then a column for each peel, as OCTO_RETROSPECTIVE gives them."),
    peels=_("How many of the peels to use. Default: all."),
)
def mohn_rho(retrospective: Grid, peels: int | None = None) -> Table:
    missing = ("na", "nan")
    cells = [
        [None if isinstance(c, str) and key(c) in missing else c for c in row] for row in retrospective.rows
    ]
    records = read_records(replace(retrospective, rows=cells), ["year"])
    runs = [c for c in records.headed if c > records.columns["year"]]
    if len(runs) < 2:
        retrospective.refuse(_("give a year column, the base run, and at least one peel after it."))
    peels = len(runs) - 1 if peels is None else peels
    if not 1 <= peels < len(runs):
        raise BadArgument("peels", _("give a number from 1 to {most}.", most=len(runs) - 1))
    records, periods = records.in_time_order()
    records.columns.update({str(i): c for i, c in enumerate(runs)})
    base, gaps = records.numbers("0", np.nan), {}
    for peel in range(1, peels + 1):
        values = records.numbers(str(peel), np.nan)
        at = int(np.flatnonzero(np.isfinite(values)).max(initial=0))
        if not np.isfinite(values[at]) or not np.isfinite(base[at + 1 :]).any() or periods.index[at] in gaps:
            records.fail(
                at, str(peel), _("each peel must end in a year of its own, before the base run does.")
            )
        if not abs(base[at]) > 0:
            records.fail(
                at, "0", _("the base run needs a value other than 0 here, to compare the peel with.")
            )
        gaps[periods.index[at]] = values[at] / base[at] - 1
    return [
        [_("name"), _("value")],
        [_("rho"), np.mean([*gaps.values()])],
        [_("peels"), peels],
        *([_("bias_{year}", year=year), gap] for year, gap in gaps.items()),
    ]
