"""Production models: their data, fit, comparison and curves."""

from contextlib import suppress
from typing import Any

import numpy as np

from octocalc.messages import ModelError, OctocalcError, _, warn
from octocalc.methods.production.data import shrimp
from octocalc.methods.production.inputs.case import (
    Averaging,
    Choices,
    Fitted,
    Model,
    Scale,
    choose_area,
    doubts,
    fit_model,
    warn_of_doubts,
)
from octocalc.methods.production.inputs.series import read_areas, read_series, years_of
from octocalc.methods.production.model.dynamic import DYNAMIC
from octocalc.methods.production.model.equilibrium import FORMS, fit_equilibrium
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.fits import LEVEL_HELP, check_level
from octocalc.tables.grid import Grid, Table
from octocalc.tables.records import Records

HELP = {
    "data": _(
        "A row a year, headed year, catch, and effort or index. Optional columns: environment and area."
    ),
    "model": _(
        "fox (default), schaefer, freon_power, freon_linear, freon_additive, freon_exponential, "
        "freon_catchability, freon_catchability_linear, dynamic_schaefer or dynamic_fox."
    ),
    "fit": _(
        "Least squares on the log of the index, or on its natural scale. By default log; natural for schaefer."
    ),
    "area": _("The area to fit, if the data cover several."),
    "average_years": _(
        "Average the effort over this many years, as many as the catch has age classes: 1 by default."
    ),
    "averaging": _("weighted (recent years count more, after Fox) or equal."),
    "lag": _("The environment acts this many years later: 0 by default."),
    "start_biomass": _(
        "Dynamic models: the first year's biomass as a share of K. By default it is estimated."
    ),
}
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
    data=HELP["data"],
    index=_(
        "An index by year and area, such as OCTO_CPUE_INDEX gives. Used where data has no effort or index."
    ),
    scale=_(
        "Units of the index's catch in one unit of this catch: 1000 for kg a day and tonnes. 1 by default."
    ),
    area=_("Keep this area alone."),
)
def production_data(data: Grid, index: Grid | None = None, scale: float = 1.0, area: str = "") -> Table:
    if scale <= 0:
        raise BadArgument("scale", _("give a number above zero."))
    areas = read_areas(data)
    indices = read_areas(index, ("year", "index")) if index else {}
    rows: Table = [[_("year"), _("area"), _("catch"), _("effort"), _("index"), _("environment")]]
    for label, records in _kept(areas, area):
        year, catch = years_of(records), records.numbers("catch", low=0)
        has = {name: records.has_values(name) for name in ("effort", "index")}
        if any(has.values()) or not indices:
            series = read_series(records)
            effort, abundance = series.effort, series.index
            if indices:
                warn(_("The series has its own effort or index, so the GLM's index is not used."))
        else:
            if len(indices) > 1 and label == "" and not area:
                data.refuse(_("the index is by area, and this table is not. Give each row its area."))
            if len(areas) > 1 and "" in indices:
                warn(_("The index is the same for every area. For one by area, put year*area in the terms."))
            abundance = _index_of(indices, area if label == "" else label, year)
            effort, has["index"] = catch / np.where(abundance > 0, abundance, np.nan), True
        effort = effort if has["effort"] else effort * scale
        abundance = abundance if has["index"] else abundance * scale
        columns = (catch, effort, abundance, records.numbers("environment", np.nan))
        rows += [[y, label, *cells] for y, *cells in zip(year, *columns, strict=True)]
    return rows


def _kept(areas: dict[Any, Records], area: str) -> list[tuple[Any, Records]]:
    """Every area, or the one named."""
    return [pair for pair in areas.items() if not area or pair[1] is choose_area(areas, area)]


def _index_of(indices: dict[Any, Records], area: Any, years: Any) -> Any:
    try:
        records = choose_area(indices, str(area))
    except BadArgument as error:
        next(iter(indices.values())).grid.refuse(error.problem)
    by_year = dict(zip(years_of(records), records.numbers("index", np.nan, low=0), strict=True))
    if by_year.keys().isdisjoint(years):
        records.grid.refuse(_("its periods disagree with those of the catch. Make them the same."))
    return np.array([by_year.get(year, np.nan) for year in years])


@worksheet_function(
    "OCTO_PRODUCTION_FIT",
    _("Fits a production model: its parameters, MSY and the effort that takes it, with intervals."),
    example=lambda: {**example(), "model": "freon_power"},
    environment=_("The environment at which msy and e_msy are given. By default its mean."),
    level=LEVEL_HELP,
    **HELP,
)
def production_fit(
    data: Grid,
    model: Model = "fox",
    fit: Scale | None = None,
    area: str = "",
    average_years: int = 1,
    averaging: Averaging = "weighted",
    lag: int = 0,
    start_biomass: float | None = None,
    environment: float | None = None,
    level: float = 0.95,
) -> Table:
    check_level(level)
    records = choose_area(read_areas(data), area)
    fitted = fit_model(records, model, Choices(fit, average_years, averaging, lag, start_biomass))
    found, form = fitted.fit, fitted.fit.form
    if environment is not None and form.has_power and environment <= 0:
        raise BadArgument("environment", _("give a number above zero."))
    msy, e_msy = fitted.optimum(environment)
    v = fitted.environments[1] if environment is None else environment
    t = found.student(level)
    warn_of_doubts(fitted, e_msy, level)
    if form.effect and not fitted.environments[0] <= v <= fitted.environments[2]:
        warn(_("An environment of {value:g} is outside the range observed.", value=v))
    if fitted.dynamic and average_years > 1:
        warn(_("A dynamic model does not average the effort."))
    spread = np.exp(
        np.minimum(t * found.errors(lambda p: [np.log(form.msy(p, v)), np.log(form.e_msy(p, v))]), 50)
    )
    last = read_series(records).pick(-1)
    rows: list[tuple[str, Any]] = [
        *zip("abc", found.p, strict=False),
        *_dynamic_rows(fitted, msy),
        ("msy", msy),
        (_("msy_lower"), msy / spread[0]),
        (_("msy_upper"), msy * spread[0]),
        ("e_msy", e_msy),
        (_("e_msy_lower"), e_msy / spread[1]),
        (_("e_msy_upper"), e_msy * spread[1]),
        *_environment_rows(fitted, v),
        (_("last_year"), last.year),
        (_("catch_over_msy"), last.catch / msy),
        (_("effort_over_e_msy"), last.effort / e_msy),
        *zip((_("a_se"), _("b_se"), _("c_se")), found.errors(lambda p: p), strict=False),
        ("r2", found.explained(found.residuals)),
        (_("adjusted_r2"), found.adjusted_r2),
        ("aicc", found.aicc),
        (_("neg_log_likelihood"), found.neg_log_likelihood),
        ("sigma", found.sigma),
        ("n", found.n),
    ]
    return [[_("name"), _("value")], *(list(row) for row in rows if not np.isnan(row[1]))]


def _dynamic_rows(fitted: Fitted, msy: float) -> list[tuple[str, float]]:
    if not (stock := fitted.dynamic):
        return []
    return [
        ("r", stock.r),
        ("k", stock.k),
        ("q", stock.q),
        ("b_init", stock.biomass[0]),
        ("b_msy", stock.b_msy),
        ("f_msy", msy / stock.b_msy),
        (_("biomass_over_b_msy"), stock.biomass[-2] / stock.b_msy),
    ]


def _environment_rows(fitted: Fitted, v: float) -> list[tuple[str, float]]:
    if not fitted.fit.form.effect:
        return []
    names = (
        (_("low_environment"), _("msy_low_environment"), _("e_msy_low_environment")),
        (_("mean_environment"), _("msy_mean_environment"), _("e_msy_mean_environment")),
        (_("high_environment"), _("msy_high_environment"), _("e_msy_high_environment")),
    )
    rows: list[tuple[str, float]] = [(_("environment"), v)]
    for three, value in zip(names, fitted.environments, strict=True):
        rows += zip(three, (value, *fitted.fit.optimum(value)), strict=True)
        if np.isnan(rows[-1][1]):
            warn(_("The model has no MSY at an environment of {value:g}.", value=value))
    return rows


@worksheet_function(
    "OCTO_PRODUCTION_COMPARE",
    _("Every production model side by side, for each area: adjusted R², AICc, leave-one-out skill and MSY."),
    example=lambda: {**example(), "dynamic": False},
    dynamic=_("no: leave out the dynamic models."),
    **{
        **HELP,
        "fit": _("log (default) or natural, for all the models alike."),
        "area": _("Keep this area alone."),
    },
)
def production_compare(
    data: Grid,
    fit: Scale = "log",
    area: str = "",
    average_years: int = 1,
    averaging: Averaging = "weighted",
    lag: int = 0,
    start_biomass: float | None = None,
    dynamic: bool = True,
) -> Table:
    areas, choices = read_areas(data), Choices(fit, average_years, averaging, lag, start_biomass)
    skill = [_("adjusted_r2"), "aicc", "delta_aicc", _("loo_r2"), _("loo_rmse")]
    yields = ["msy", "e_msy", _("loo_msy_min"), _("loo_msy_max")]
    table: Table = [[_("area"), _("model"), "n", *skill, *yields, _("note")]]
    for label, records in _kept(areas, area):
        read_series(records)  # a fault in the table is the user's to mend, not a note on each model
        known = records.has_values("environment")
        equilibrium = [name for name, form in FORMS.items() if known or not form.effect]
        for kind in (equilibrium, list(DYNAMIC) * dynamic):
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
    **HELP,
)
def production_series(
    data: Grid,
    model: Model = "fox",
    fit: Scale | None = None,
    area: str = "",
    average_years: int = 1,
    averaging: Averaging = "weighted",
    lag: int = 0,
    start_biomass: float | None = None,
) -> Table:
    records = choose_area(read_areas(data), area)
    choices = Choices(fit, average_years, averaging, lag, start_biomass)
    fitted = fit_model(records, model, choices)
    found, series = fitted.fit, fitted.fit.series
    fox = np.full(found.n, np.nan)
    with suppress(ModelError):
        fox = fit_equilibrium(FORMS["fox"], series, found.log).predicted
    biomass = found.predicted / fitted.dynamic.q if fitted.dynamic else np.full(found.n, np.nan)
    header = [_("year"), _("catch"), _("effort"), _("environment"), _("index"), _("predicted")]
    columns = [series.year, series.catch, series.effort, series.environment, series.index, found.predicted]
    body = np.column_stack([*columns, fox, found.residuals, biomass]).tolist()
    return [[*header, _("fox_predicted"), _("residual"), _("biomass")], *body]


@worksheet_function(
    "OCTO_PRODUCTION_CURVES",
    _(
        "A production model's equilibrium index and catch against effort, in the low, mean and high environment."
    ),
    example=lambda: {**example(), "model": "freon_power"},
    **HELP,
)
def production_curves(
    data: Grid,
    model: Model = "fox",
    fit: Scale | None = None,
    area: str = "",
    average_years: int = 1,
    averaging: Averaging = "weighted",
    lag: int = 0,
    start_biomass: float | None = None,
) -> Table:
    choices = Choices(fit, average_years, averaging, lag, start_biomass)
    fitted = fit_model(choose_area(read_areas(data), area), model, choices)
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
