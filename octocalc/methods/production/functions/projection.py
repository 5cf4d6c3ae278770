"""A dynamic production model, projected under chosen catches or efforts."""

from typing import Any, get_args

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.production.functions.estimates import RATIOS
from octocalc.methods.production.functions.production import example
from octocalc.methods.production.inputs.arguments import Areas, read_case
from octocalc.methods.production.inputs.case import Choices, Model
from octocalc.methods.production.inputs.scenarios import Step, read_scenarios
from octocalc.methods.production.model.dynamic import DynamicFit
from octocalc.methods.production.model.equilibrium import FORMS
from octocalc.methods.production.model.surplus import Control, Stock
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.fits import LEVEL_HELP, check_level
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid, Table

MAX_YEARS = 50


@worksheet_function(
    "OCTO_PRODUCTION_PROJECT",
    _(
        "Projects a dynamic production model under chosen catches or efforts: biomass and F against B0.1 and F0.1."
    ),
    example=lambda: {**example(), "start_biomass": 0.5, "r_prior": 1, "years": 3},
    model=_("dynamic_schaefer (default), dynamic_fox or dynamic_pella_tomlinson."),
    scenarios=_(
        "A row a scenario, with catch, effort or f_multiplier, and optionally name and the year from which it holds. "
        "By default the last year's F, its catch, and F0.1."
    ),
    years=_("Years to project: 5 by default."),
    level=LEVEL_HELP,
    allow_empty=_("yes: an equilibrium model gives the header alone, and no error."),
    in_order="data model scenarios years",
    leaving_out="average_years averaging index_cv",
)
def production_project(
    areas: Areas,
    choices: Choices,
    model: Model = "dynamic_schaefer",
    scenarios: Grid | None = None,
    years: int = 5,
    level: float = 0.95,
    allow_empty: bool = False,
) -> Table:
    check_level(level)
    if not 1 <= years <= MAX_YEARS:
        raise BadArgument("years", out_of_range(years, 1, MAX_YEARS))
    header = [_("scenario"), _("year"), _("catch"), _("effort"), _("biomass"), *RATIOS["biomass_over_b_01"]]
    rows: Table = [[*header, _("f_over_f_01"), _("f_over_f_sy")]]
    if model in FORMS and allow_empty:
        return rows
    fitted = None if model in FORMS else read_case(areas, choices, model).fitted.dynamic
    if fitted is None:
        dynamic = ", ".join(name for name in get_args(Model) if name not in FORMS)
        raise BadArgument("model", _("only a dynamic model can be projected: {models}.", models=dynamic))
    ahead = fitted.whole.year[-1] + np.arange(1, years + 1)
    usual = {
        _("Last year's F"): [],
        _("Last year's catch"): [Step(0, "catch", fitted.whole.catch[-1])],
        "F0.1": [Step(0, "f_01", 1)],
    }
    for name, steps in (read_scenarios(scenarios, ahead[0]) if scenarios else usual).items():
        plan = [next((s for s in reversed(steps) if s.year <= y), Step(y, "f_multiplier", 1)) for y in ahead]
        columns = _projected(fitted, name, plan, fitted.fit.student(level))
        rows += [[name, *cells] for cells in zip(ahead, *columns, strict=True)]
    return rows


def _projected(model: DynamicFit, name: str, plan: list[Step], t: float) -> list[Any]:
    per_effort = model.q * model.whole.unit

    def run(stock: Stock) -> tuple[Any, Any, dict[str, Any]]:
        f = {
            "f_multiplier": model.whole.catch[-1] / stock.yearly[..., -1:],
            "effort": per_effort * model.stock.yearly.mean() / stock.yearly.mean(axis=-1, keepdims=True),
            "f_01": stock.references()["f_01"],
        }
        controls: list[Control] = [
            ("f", s.value * f[s.kind]) if s.kind in f else ("catch", s.value) for s in plan
        ]
        biomass, catch = stock.projected(controls)
        return biomass, catch, stock.ratios(biomass, catch)

    biomass, catch, ratios = run(model.stock)
    share, reach = ratios["biomass_over_b_01"], t * model.errors(lambda s: [run(s)[2]["biomass_over_b_01"]])
    short = np.array(
        [step.kind == "catch" and taken < step.value for step, taken in zip(plan, catch, strict=True)]
    )
    if short.any():
        year = model.whole.year[-1] + 1 + short.argmax()
        warn(
            _(
                "{scenario}: the stock cannot give this catch in {year:.0f}, and collapses.",
                scenario=name,
                year=year,
            )
        )
        reach[short.argmax() + 1 :] = np.nan
    limits = np.maximum(share - reach, 0), share + reach
    return [
        catch,
        catch / biomass / per_effort,
        biomass,
        share,
        *limits,
        ratios["f_over_f_01"],
        ratios["f_over_f_sy"],
    ]
