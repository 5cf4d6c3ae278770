"""From a table and the user's choices to a fitted production model: what the production functions share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import ModelError, _, note, warn
from octocalc.methods.production.inputs.series import other_indices, read_series, require_positive
from octocalc.methods.production.model import dynamic as production_dynamic
from octocalc.methods.production.model import equilibrium as production
from octocalc.methods.production.model.dynamic import DynamicFit, Options
from octocalc.methods.production.model.equilibrium import FORMS, Fit, Series
from octocalc.methods.production.model.noisy_index import NoisyFit, fit_noisy_index
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument
from octocalc.tables.age_table import out_of_range
from octocalc.tables.levels import level_of, same_level
from octocalc.tables.records import Records
from octocalc.tables.words import unknown

Model = Literal[
    "fox",
    "schaefer",
    "freon_power",
    "freon_linear",
    "freon_additive",
    "freon_exponential",
    "freon_catchability",
    "freon_catchability_linear",
    "dynamic_schaefer",
    "dynamic_fox",
    "dynamic_pella_tomlinson",
]
Scale = Literal["log", "natural"]
Averaging = Literal["weighted", "equal"]
_EXACT = 0.005  # a sigma this small leaves no error to allow for


@dataclass(frozen=True)
class Choices:
    """An `index_cv` of None is estimated."""

    fit: Scale | None
    average_years: int
    averaging: Averaging
    lag: int
    start_biomass: float | None
    index_cv: float | None = 0.0
    dynamic: Options = Options()

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("average_years", self.average_years, 1, 20),
            ("lag", self.lag, 0, 20),
        ):
            if not low <= value <= high:
                raise BadArgument(name, out_of_range(value, low, high))
        if self.start_biomass is not None and not 0.01 <= self.start_biomass <= 2:
            problem = _("give a share of K, from 0.01 to 2: 1 for a stock not yet fished.")
            raise BadArgument("start_biomass", problem)


@dataclass(frozen=True)
class Fitted:
    """`fit` is there for every model, and `dynamic` adds the biomass of a dynamic one."""

    fit: Fit
    dynamic: DynamicFit | None = None

    @property
    def environments(self) -> tuple[float, float, float]:
        """The lowest, mean and highest of the years fitted."""
        v = (self.dynamic.whole if self.dynamic else self.fit.series).environment
        return v.min(), v.mean(), v.max()

    def optimum(self, environment: float | None = None) -> tuple[float, float]:
        """MSY and its effort, by default in the mean environment."""
        msy, effort = self.fit.optimum(self.environments[1] if environment is None else environment)
        if np.isnan(msy) and environment is not None:
            self.optimum()  # a fit with no MSY at all says that instead
            raise ModelError(_("The model has no MSY at an environment of {value:g}.", value=environment))
        if np.isnan(msy):
            raise ModelError(
                _(
                    "This fit has no MSY: the index does not fall as effort rises. "
                    "Check the series, add years of low and high effort, or try another model."
                )
            )
        return msy, effort

    def leave_one_out(self) -> tuple[Array, Array]:
        if self.dynamic:
            return production_dynamic.leave_one_out(self.dynamic)
        refits = self.fit.refits if isinstance(self.fit, NoisyFit) else None
        return production.leave_one_out(self.fit, self.environments[1], refits)


def choose_area(areas: dict[Any, Records], area: str) -> Records:
    """The records of the area named. Data with no areas answer to any name."""
    names = [str(label) for label in areas]
    if names == [""] or not area and len(names) == 1:
        return next(iter(areas.values()))
    for label, records in areas.items():
        if same_level(label) == same_level(level_of(area)):
            return records
    several = _("the data cover several areas. Name one of: {choices}.", choices=", ".join(names))
    raise BadArgument("area", unknown(area, names) if area else several)


def fit_model(records: Records, model: str, choices: Choices, same_years: bool = False) -> Fitted:
    """With `same_years`, a model with no environment leaves out the years that lack one, too."""
    series = read_series(records)
    # Schaefer's model is by custom a straight line through the index itself.
    noisy = choices.index_cv != 0 and series.derived is not False and model in FORMS
    log = noisy or (choices.fit == "log" if choices.fit else model != "schaefer")
    if model not in FORMS:
        return _fit_dynamic(records, series, model, log, choices)
    form = FORMS[model]
    if form.effect and "environment" not in records:
        records.grid.refuse(_("{model} needs a column headed environment, with values in it.", model=model))
    series = production.average_effort(series, choices.average_years, choices.averaging == "weighted")
    series = replace(series, environment=production.earlier(series.year, series.environment, choices.lag))
    with_environment = bool(form.effect) or same_years and "environment" in records
    series = _usable(series, with_environment, max(choices.average_years - 1, choices.lag * with_environment))
    production.require_years(model, len(series.year), form.size)
    if log:
        require_positive(records, series, "index")
    if form.has_power:
        require_positive(records, series, "environment", choices.lag)
    fit = production.fit_equilibrium(form, series, log)
    if noisy and choices.fit == "natural":
        note(_("An index with errors is fitted on the log scale."))
    if noisy and fit.sigma > _EXACT:
        own_share = production.effort_weights(choices.average_years, choices.averaging == "weighted")[0]
        fit = fit_noisy_index(fit, own_share, choices.index_cv)
    return Fitted(fit)


def _fit_dynamic(records: Records, series: Series, model: str, log: bool, choices: Choices) -> Fitted:
    for i in np.flatnonzero(np.diff(series.year) > 1)[:1]:
        problem = _("the year before is missing, and a dynamic model needs every year's catch. Add it.")
        records.fail(i + 1, "year", problem)
    if log:
        require_positive(records, series, "index")
    for name, index in zip(["index", *other_indices(records)], series.indices, strict=True):
        if series.others and np.isfinite(index).sum() < 3:
            problem = _("an index needs three years at least. Name the others in indices.")
            records.grid.fail(
                records.header_row, records.columns.get(name, records.columns["catch"]), problem
            )
    if choices.dynamic.acts_on != "none":
        v = production.earlier(series.year, series.environment, choices.lag)
        if np.isnan(v).all():
            records.grid.refuse(
                _("{model} needs a column headed environment, with values in it.", model="environment_on")
            )
        if (lacking := series.year[choices.lag :][np.isnan(v[choices.lag :])]).size:
            years = ", ".join(f"{year:.0f}" for year in lacking)
            warn(_("The environment is taken at its mean where it is missing: {years}.", years=years))
        series = replace(series, environment=np.where(np.isnan(v), np.nanmean(v), v))
    dynamic = production_dynamic.fit_dynamic(model, series, log, choices.start_biomass, None, choices.dynamic)
    return Fitted(dynamic.fit, dynamic)


def _usable(series: Series, with_environment: bool, lead_in: int) -> Series:
    lacking = np.isnan(series.effort + series.index) | np.isnan(series.environment) & with_environment
    if (unforeseen := series.year[lacking & (series.year >= series.year[0] + lead_in)]).size:
        years = ", ".join(f"{year:.0f}" for year in unforeseen)
        warn(
            _("Left out of the fit, for want of an effort, an index or an environment: {years}.", years=years)
        )
    return series.pick(~lacking)


def doubts(model: Fitted, e_msy: float, level: float) -> list[str]:
    """What in this fit should make a reader distrust its MSY, the gravest first."""
    fit, v = model.fit, model.environments[1]
    (error,) = fit.errors(lambda p: [fit.form.slope(p, v)])
    found = {
        _("The model explains none of the changes in the index: do not use its MSY."): fit.adjusted_r2 <= 0,
        _(
            "r, the shape or the first biomass ended on a limit of the search, so the data do not settle the fit."
        ): (model.dynamic and model.dynamic.on_limit),
        _("The effect of effort on the index is not significant, so MSY is poorly known."): (
            -fit.form.slope(fit.p, v) < fit.student(level) * error
        ),
        _("The effort at MSY is above any observed, so MSY is an extrapolation."): (
            e_msy > np.nanmax(fit.series.effort)
        ),
    }
    return [text for text, holds in found.items() if holds]


def warn_of_doubts(model: Fitted, e_msy: float, level: float) -> None:
    for text in doubts(model, e_msy, level):
        warn(text)
    if model.fit.n < 10:
        warn(_("Only {count} years were fitted: treat the result with care.", count=model.fit.n))
    if model.dynamic is None:
        if model.fit.series.derived and model.fit.sigma > 0.03 and not isinstance(model.fit, NoisyFit):
            warn(
                _(
                    "Effort is catch over index here, so the index's errors draw the effort at MSY toward the mean "
                    "effort, and any stock looks fully fished. Set index_cv to estimate."
                )
            )
        if model.fit.series.others:
            warn(_("An equilibrium model uses the first index alone. A dynamic one uses them all."))
        note(
            _(
                "This model assumes that the stock is at equilibrium with each year's effort. That suits a stock that "
                "lives about a year; otherwise it overstates MSY. Average the effort, or compare a dynamic model."
            )
        )
