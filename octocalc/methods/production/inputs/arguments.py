"""The arguments that the production functions share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from octocalc.messages import _, warn
from octocalc.methods.production.inputs.case import (
    Averaging,
    Choices,
    Fitted,
    Model,
    Scale,
    choose_area,
    fit_model,
)
from octocalc.methods.production.inputs.series import read_areas
from octocalc.methods.production.model.dynamic import PELLA_TOMLINSON, SHAPES, ActsOn, Options
from octocalc.methods.production.model.equilibrium import FORMS
from octocalc.registry import BadArgument, argument_group
from octocalc.registry.fits import held_or_estimated
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid
from octocalc.tables.records import Records


@dataclass(frozen=True)
class Areas:
    """Each area's records, and the area that was asked for."""

    every: dict[Any, Records]
    area: str

    @property
    def chosen(self) -> Records:
        return choose_area(self.every, self.area)

    @property
    def kept(self) -> list[tuple[Any, Records]]:
        """Every area, or the one named."""
        return [pair for pair in self.every.items() if not self.area or pair[1] is self.chosen]


@dataclass(frozen=True)
class Case:
    records: Records
    choices: Choices
    fitted: Fitted


@argument_group(
    data=_("A row a year, headed year, catch, and effort or index. Optional columns: environment and area."),
    area=_("The area to fit, if the data cover several."),
    indices=_(
        "Dynamic models: all, for every column whose header starts with index, cpue or survey; or the headers to use, "
        "joined by +."
    ),
)
def read_data(data: Grid, area: str = "", *, indices: str = "") -> Areas:
    return Areas(read_areas(data, indices=indices), area)


@argument_group(
    shape=_(
        "dynamic_pella_tomlinson: its shape p, 1 for Schaefer's and 0 for Fox's; or estimate, the default."
    ),
    timing=_(
        "Dynamic models: an index measures the biomass at the start (default) or the middle of its year."
    ),
    environment_on=_("Dynamic models: the environment multiplies r, k, r_and_k, or none (default)."),
    r_prior=_(
        "Dynamic models: the likeliest r, from what is known of the species. By default there is no prior."
    ),
    r_prior_cv=_("The CV of that prior: 0.5 by default."),
)
def read_options(
    shape: str = "",
    timing: Literal["start", "middle"] = "start",
    environment_on: ActsOn = "none",
    r_prior: float | None = None,
    r_prior_cv: float = 0.5,
) -> Options:
    for name, value, high in (("r_prior", r_prior, 2), ("r_prior_cv", r_prior_cv, 5)):
        if value is not None and not 0.01 <= value <= high:
            raise BadArgument(name, out_of_range(value, 0.01, high))
    held = held_or_estimated("shape", shape, *SHAPES) if shape else None
    return Options(held, timing == "middle", environment_on, (r_prior, r_prior_cv) if r_prior else None)


@argument_group(
    fit=_(
        "Least squares on the log of the index, or on its natural scale. By default log; natural for schaefer."
    ),
    average_years=_(
        "Average the effort over this many years, as many as the catch has age classes: 1 by default."
    ),
    averaging=_("weighted (recent years count more, after Fox) or equal."),
    lag=_("The environment acts this many years later: 0 by default."),
    start_biomass=_("Dynamic models: the first year's biomass as a share of K. By default it is estimated."),
    index_cv=_(
        "Equilibrium models whose effort is catch over index: the CV of the index's error, or estimate. "
        "0 by default, which ignores it."
    ),
)
def read_choices(
    fit: Scale | None = None,
    average_years: int = 1,
    averaging: Averaging = "weighted",
    lag: int = 0,
    start_biomass: float | None = None,
    *,
    index_cv: str = "0",
    options: Options,
) -> Choices:
    cv = held_or_estimated("index_cv", index_cv, 0, 2)
    return Choices(fit, average_years, averaging, lag, start_biomass, cv, options)


@argument_group(
    model=_(
        "fox (default), schaefer, freon_power, freon_linear, freon_additive, freon_exponential, freon_catchability, "
        "freon_catchability_linear, dynamic_schaefer, dynamic_fox or dynamic_pella_tomlinson."
    )
)
def read_case(areas: Areas, choices: Choices, model: Model = "fox") -> Case:
    if choices.dynamic.shape is not None and model != PELLA_TOMLINSON:
        warn(_("Only dynamic_pella_tomlinson takes a shape."))
    if model in FORMS and (choices.dynamic.r_prior or choices.dynamic.acts_on != "none"):
        warn(_("Only the dynamic models take r_prior and environment_on."))
    return Case(areas.chosen, choices, fit_model(areas.chosen, model, choices))
