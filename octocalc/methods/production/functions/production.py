"""Production models: their data, fit, comparison and curves."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from octocalc.messages import ModelError, OctocalcError, _, warn
from octocalc.methods.production.data import shrimp
from octocalc.methods.production.functions import estimates
from octocalc.methods.production.inputs.arguments import Areas, Case
from octocalc.methods.production.inputs.case import (
    Choices,
    Scale,
    choose_area,
    doubts,
    fit_model,
    warn_of_doubts,
)
from octocalc.methods.production.inputs.series import other_indices, read_areas, read_series, years_of
from octocalc.methods.production.model.dynamic import DYNAMIC, PELLA_TOMLINSON
from octocalc.methods.production.model.equilibrium import FORMS, fit_equilibrium, misfit
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.fits import LEVEL_HELP, check_level
from octocalc.tables.grid import Grid, Table
from octocalc.tables.numbers import holds_number
from octocalc.tables.records import Records
from octocalc.tables.vectors import read_by_period

_ORDER = "data model fit area average_years averaging lag start_biomass"
CURVE_POINTS = 61


def example() -> dict[str, Any]:
    stock = shrimp.NORTH
    columns = (shrimp.YEARS, (stock.effort * stock.index).round(), stock.effort.round(), stock.environment)
    rows = [list(map(float, row)) for row in zip(*columns, strict=True)]
    return {"data": [["year", "catch", "effort", "environment"], *rows]}


@worksheet_function(
    "OCTO_PRODUCTION_DATA",
    _(
        "Yearly series with both effort and index: effort is catch over index, or the index is catch over effort."
    ),
    example=example,
    index=_(
        "An index by year and area, such as OCTO_CPUE_INDEX gives. Used where data has no effort or index."
    ),
    scale=_(
        "Units of the index's catch in one unit of this catch: 1000 for kg a day and tonnes. 1 by default."
    ),
    area=_("Keep this area alone."),
    marked=_(
        "yes: add the column derived, which tells the next function whether effort or index was worked out."
    ),
    in_order="data index scale area",
)
def production_data(
    areas: Areas, index: Grid | None = None, scale: float = 1.0, *, marked: bool = False
) -> Table:
    if scale <= 0:
        raise BadArgument("scale", _("give a number above zero."))
    more = list(dict.fromkeys(name for _label, records in areas.kept for name in other_indices(records)))
    header = [
        _("year"),
        _("area"),
        _("catch"),
        _("effort"),
        _("index"),
        _("environment"),
        *[_("derived")] * marked,
    ]
    rows: Table = [[*header, *(_("index_{number}", number=i) for i in range(2, len(more) + 2))]]
    for label, records in areas.kept:
        year, catch = years_of(records), records.numbers("catch", low=0)
        has = {name: records.has_values(name) for name in ("effort", "index")}
        if any(has.values()) or not index:
            series = read_series(records)
            effort, abundance, derived = series.effort, series.index, bool(series.derived)
            if index:
                warn(_("The series has its own effort or index, so the GLM's index is not used."))
        else:
            abundance = _index_of(index, areas, label, records)
            effort, has["index"], derived = catch / np.where(abundance > 0, abundance, np.nan), True, True
        effort = effort if has["effort"] else effort * scale
        abundance = abundance if has["index"] else abundance * scale
        columns = [catch, effort, abundance, records.numbers("environment", np.nan)]
        mark = [_("effort") if derived else _("index")] * marked
        others = np.column_stack([year, *(records.numbers(name, np.nan, low=0) for name in more)])
        rows += [
            [y, label, *cells, *mark, *rest] for (y, *rest), *cells in zip(others, *columns, strict=True)
        ]
    return rows


def _index_of(index: Grid, areas: Areas, label: Any, series: Records) -> Array:
    """The index in each year of one area's series."""
    lines = index.rows if len(index.rows) < index.width else index.T.rows
    if len(lines) == 1 and len(areas.every) == 1:  # with no years, it follows the rows as they were typed
        as_typed = replace(series, rows=sorted(series.rows))
        return read_by_period(index, as_typed.in_time_order(gaps=True)[1], partial=True)
    if len(lines) == 2 and holds_number(lines[0][0]):
        index = Grid.of([["year", *lines[0]], ["index", *lines[1]]], index.name)
    indices, years = read_areas(index, ("year", "index")), years_of(series)
    if len(indices) > 1 and label == "" and not areas.area:
        series.grid.refuse(_("the index is by area, and this table is not. Give each row its area."))
    if len(areas.every) > 1 and "" in indices:
        warn(_("The index is the same for every area. For one by area, put year*area in the terms."))
    try:
        records = choose_area(indices, str(areas.area if label == "" else label))
    except BadArgument as error:
        index.refuse(error.problem)
    by_year = dict(zip(years_of(records), records.numbers("index", np.nan, low=0), strict=True))
    if by_year.keys().isdisjoint(years):
        index.refuse(_("its periods disagree with those of the catch. Make them the same."))
    return np.array([by_year.get(year, np.nan) for year in years])


@worksheet_function(
    "OCTO_PRODUCTION_FIT",
    _("Fits a production model: its parameters, MSY and the effort that takes it, with intervals."),
    example=lambda: {**example(), "model": "freon_power"},
    environment=_("The environment at which msy and e_msy are given. By default its mean."),
    level=LEVEL_HELP,
    in_order=f"{_ORDER} environment level",
)
def production_fit(case: Case, environment: float | None = None, level: float = 0.95) -> Table:
    check_level(level)
    fitted, form = case.fitted, case.fitted.fit.form
    if environment is not None and form.has_power and environment <= 0:
        raise BadArgument("environment", _("give a number above zero."))
    v = fitted.environments[1] if environment is None else environment
    warn_of_doubts(fitted, fitted.optimum(environment)[1], level)
    if form.effect and not fitted.environments[0] <= v <= fitted.environments[2]:
        warn(_("An environment of {value:g} is outside the range observed.", value=v))
    if fitted.dynamic and case.choices.average_years > 1:
        warn(_("A dynamic model does not average the effort."))
    rows = estimates.rows_of(fitted, read_series(case.records).pick(-1), v, level)
    return [[_("name"), _("value")], *(list(row) for row in rows if np.isfinite(row[1]))]


@worksheet_function(
    "OCTO_PRODUCTION_COMPARE",
    _("Every production model side by side, for each area: adjusted R², AICc, leave-one-out skill and MSY."),
    example=lambda: {**example(), "dynamic": False},
    dynamic=_("no: leave out the dynamic models."),
    fit=_("log (default) or natural, for all the models alike."),
    area=_("Keep this area alone."),
    shape=_("Add dynamic_pella_tomlinson, with this shape p; or estimate."),
    in_order="data fit area average_years averaging lag start_biomass dynamic",
)
def production_compare(
    areas: Areas, choices: Choices, fit: Scale = "log", dynamic: bool = True, *, shape: str = ""
) -> Table:
    skill = [_("adjusted_r2"), "aicc", "delta_aicc", _("loo_r2"), _("loo_rmse")]
    yields = ["msy", "e_msy", _("loo_msy_min"), _("loo_msy_max")]
    table: Table = [[_("area"), _("model"), "n", *skill, *yields, _("note")]]
    for label, records in areas.kept:
        read_series(records)  # a fault in the table is the user's to mend, not a note on each model
        known = records.has_values("environment")
        equilibrium = [name for name, form in FORMS.items() if known or not form.effect]
        for kind in (equilibrium, [*DYNAMIC, *[PELLA_TOMLINSON] * bool(shape)] * dynamic):
            rows: Table = [[label, name, *_scores(records, name, choices)] for name in kind]
            best = min((row[4] for row in rows if row[4] is not None), default=0)
            table += [[*row[:5], None if row[4] is None else row[4] - best, *row[5:]] for row in rows]
    if all(row[2] is None for row in table[1:]):
        raise ModelError(table[1][-1])
    return table


def _scores(records: Records, model: str, choices: Choices) -> list[Any]:
    try:
        fitted = fit_model(records, model, choices, same_years=True)
    except OctocalcError as error:
        return [*[None] * 9, error.text]
    fit, unknown = fitted.fit, (np.nan, np.nan)
    quality = [fit.n, fit.adjusted_r2, fit.aicc]
    try:
        optimum = fitted.optimum()
    except ModelError as error:
        return [*quality, *unknown * 3, error.text]
    notes, skill, spread = doubts(fitted, optimum[1], 0.95), unknown, unknown
    with suppress(ModelError):
        if fit.adjusted_r2 > 0:  # refitting a model that explains nothing is slow, and tells no more
            residuals, msy = fitted.leave_one_out()
            skill, spread = (fit.explained(residuals), np.sqrt(np.mean(residuals**2))), (msy.min(), msy.max())
    if np.isnan(skill + spread).any():
        notes.append(_("Without one of the years, the fit fails or has no MSY."))
    return [*quality, *skill, *optimum, *spread, notes[0] if notes else None]


@worksheet_function(
    "OCTO_PRODUCTION_SERIES",
    _(
        "The years fitted by a production model: the index observed and predicted, beside the plain Fox model's."
    ),
    example=lambda: {**example(), "model": "freon_power"},
    in_order=_ORDER,
)
def production_series(case: Case) -> Table:
    found, stock = case.fitted.fit, case.fitted.dynamic
    series, predicted, biomass = found.series, [found.predicted], np.full(len(found.predicted), np.nan)
    if stock:
        seen = np.isfinite(stock.whole.indices).any(axis=0)
        series, biomass = stock.whole.pick(seen), stock.stock.yearly[seen]
        predicted = [q * biomass for q in stock.every_q]
    fox, first = np.full(len(biomass), np.nan), np.isfinite(series.index)
    with suppress(ModelError):
        fox[first] = fit_equilibrium(FORMS["fox"], found.series, found.log).predicted
    residuals = [misfit(*pair, found.log) for pair in zip(series.indices, predicted, strict=False)]
    header = [_("year"), _("catch"), _("effort"), _("environment"), _("index"), _("predicted")]
    header += [_("fox_predicted"), _("residual"), _("biomass")]
    columns = [series.year, series.catch, series.effort, series.environment, series.index, predicted[0]]
    columns += [fox, residuals[0], biomass]
    for i in range(1, len(predicted)):
        header += [_("index_{number}", number=i + 1), _("predicted_{number}", number=i + 1)]
        columns += [series.indices[i], predicted[i]]
    return [header, *np.column_stack(columns).tolist()]


@worksheet_function(
    "OCTO_PRODUCTION_CURVES",
    _(
        "A production model's equilibrium index and catch against effort, in the low, mean and high environment."
    ),
    example=lambda: {**example(), "model": "freon_power"},
    in_order=_ORDER,
)
def production_curves(case: Case) -> Table:
    fitted = case.fitted
    found, most = fitted.fit, np.nanmax(fitted.fit.series.effort)
    effort = np.linspace(0, np.clip(2 * fitted.optimum()[1], 1.2 * most, 3 * most), CURVE_POINTS)
    index = np.maximum([found.form.index(found.p, effort, v) for v in fitted.environments], 0)
    header = [
        _("index_low"),
        _("index_mean"),
        _("index_high"),
        _("catch_low"),
        _("catch_mean"),
        _("catch_high"),
    ]
    body = np.vstack([effort, index, index * effort * found.series.unit]).T.tolist()
    return [[_("effort"), *header], *body]
