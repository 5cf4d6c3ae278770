"""Yield by length: against effort, at the reference points, under rules, and under other assumptions."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from octocalc.messages import InputError, ModelError, _, joined, warn
from octocalc.methods.length.functions.cohort import example
from octocalc.methods.length.functions.columns import table_of
from octocalc.methods.length.functions.study import Study, study_of
from octocalc.methods.length.functions.summary import summary
from octocalc.methods.length.inputs.case import LengthCase, analysed
from octocalc.methods.length.inputs.catch_curve import Stretch, by_length
from octocalc.methods.length.inputs.rules import COLUMNS, check_multipliers, read_rules, standard_rules
from octocalc.methods.length.model import thompson_bell as model
from octocalc.methods.length.model.cohort import mean_f, mean_numbers
from octocalc.methods.length.model.thompson_bell import Ogive, Stock
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, argument_group, worksheet_function
from octocalc.tables.grid import Grid, Table
from octocalc.tables.vectors import read_numbers

Output = Literal["curve", "reference_points", "gain_loss", "sensitivity", "summary"]
OUTPUTS = (_("curve"), _("reference_points"), _("gain_loss"), _("sensitivity"), _("summary"))


@dataclass(frozen=True)
class Gear:
    """Today's mesh, and its selection if that is known from elsewhere than the catch curve's `stretch`."""

    mesh: float | None
    ogive: Ogive | None
    stretch: Stretch

    def selection(self, case: LengthCase) -> Ogive:
        if self.ogive:
            return self.ogive
        points = by_length(case.table, case.catch, case.growth.curve)
        used, line = points.fitted(self.stretch)
        found = points.selection(used[0], line)
        if found is None or found.t1 <= 0:
            raise ModelError(
                _("The catch curve gives no selection ogive. Give l50 and l75 to change the mesh.")
            )
        l50, l75 = case.growth.curve.length(found.age([0.5, 0.75]))
        warn(
            _(
                "The mesh rules take L50 = {l50:.3g} from the catch curve. If small animals are missing because they "
                "live elsewhere, that is not the mesh's L50: give l50 and l75 from gear trials.",
                l50=l50,
            )
        )
        return Ogive(l50, l75)


@argument_group(
    mesh=_("Today's mesh, in the unit of the rules' mesh."),
    l50=_("The length at which today's mesh keeps half the animals. Default: from the catch curve."),
    l75=_("The length at which it keeps three quarters."),
)
def read_gear(
    mesh: float | None = None,
    l50: float | None = None,
    l75: float | None = None,
    stretch: Stretch = Stretch(None, None),  # noqa: B008
) -> Gear:
    if l50 is None and l75 is None:
        return Gear(mesh, None, stretch)
    if l50 is None or l75 is None or not 0 < l50 < l75:
        raise InputError(_("Give both l50 and a greater l75, or neither."))
    return Gear(mesh, Ogive(l50, l75), stretch)


@worksheet_function(
    "OCTO_LENGTH_YIELD",
    _(
        "Thompson and Bell by length: long-run yield, value and biomass, reference points, the gain from a minimum "
        "length, mesh or effort, and what they rest on."
    ),
    example=lambda: {**example(), "a": 0.012, "l_mature": 17},
    output=_("curve (against effort), reference_points, gain_loss, sensitivity or summary."),
    rules=_(
        "A row a rule: min_length, mesh, f_multiplier, each optional. Default: four efforts by four lengths."
    ),
    l_mature=_("The length at maturity, unless the catch has a maturity column. SPR needs it."),
    spr=_("Target spawning potential ratio, such as 0.25 or 25%."),
    discard_mortality=_("The share of the undersized animals that die when thrown back: 0 by default."),
    errors=_("How far each assumption is moved. Default: l_inf=10%; k=20%; m=20%; trend=10%."),
    multipliers=_("F multipliers. Default: 0 to 2 by 0.1."),
)
def length_yield(
    case: LengthCase,
    output: Output = "curve",
    rules: Grid | None = None,
    l_mature: float | None = None,
    spr: float = 0.25,
    discard_mortality: float = 0.0,
    gear: Gear = read_gear(),  # noqa: B008
    errors: Grid | None = None,
    multipliers: Grid | None = None,
) -> Table:
    if not 0 < spr < 1:
        raise BadArgument("spr", _("give a share between 0 and 1, such as 0.5."))
    if not 0 <= discard_mortality <= 1:
        raise BadArgument("discard_mortality", _("give a share between 0 and 1, such as 0.5."))
    if l_mature and "maturity" in case.table.extras:
        raise InputError(_("Both l_mature and the maturity column give the maturity. Clear one of them."))
    l_inf = case.growth.curve.l_inf
    for name, length in (("l_mature", l_mature), ("l50", gear.ogive.l50 if gear.ogive else None)):
        if length is not None and not l_inf / 10 < length < l_inf:
            raise BadArgument(name, _("give a length between a tenth of l_inf and l_inf, in the same unit."))
    stock = analysed(case, l_mature)
    if output == "curve":
        return _curve(stock, case.tonnes, multipliers)
    if output == "reference_points":
        return _reference_points(stock, case.tonnes, spr)
    tried = standard_rules(stock.fishery, discard_mortality)
    if rules:
        tried = read_rules(
            rules, stock.fishery, case.table.unit, gear.mesh, lambda: gear.selection(case), discard_mortality
        )
    study = study_of(case, stock, l_mature, errors, tried, spr)
    if output == "gain_loss":
        return _gain_loss(study, gear.mesh)
    return _sensitivity(study) if output == "sensitivity" else summary(study, case, gear.mesh)


def _amounts(stock: Stock, tonnes: float, multipliers: Array) -> dict[str, Array]:
    new, now, unfished = (model.at_effort(stock, x) for x in (multipliers, 1.0, 0.0))
    return {
        _("f_multiplier"): multipliers,
        _("catch"): new.catch,
        _("yield_t"): new.yield_ * tonnes,
        _("value"): new.value * tonnes * 1e3,
        _("biomass_t"): new.biomass * tonnes,
        _("spr"): new.ssb / unfished.ssb,
        _("yield_percent"): 100 * new.yield_ / now.yield_,
        _("value_percent"): 100 * new.value / now.value,
        _("biomass_percent"): 100 * new.biomass / now.biomass,
    }


def _curve(stock: Stock, tonnes: float, grid: Grid | None) -> Table:
    multipliers = np.arange(21) / 10
    if grid:
        multipliers = read_numbers(grid, 0)
        check_multipliers(multipliers, lambda _i, problem: grid.refuse(problem))
    emptied = mean_numbers(stock.fishery, np.outer(multipliers, stock.cohort.f))[:, -1] == 0
    if stock.fishery.method == "jones" and emptied.any():
        warn(
            _(
                "From {multiplier:g} times today's F, Jones's approximation empties a class. Use the method vpa.",
                multiplier=multipliers[emptied].min(),
            )
        )
    return table_of(_amounts(stock, tonnes, multipliers))


def _reference_points(stock: Stock, tonnes: float, spr: float) -> Table:
    found = model.reference_points(stock, spr)
    names = _("today"), _("f_01"), _("f_max"), _("f_max_value"), _("f_spr")
    multipliers = np.array([1, found.f_01, found.f_max, found.f_value, found.f_spr])
    amounts = _amounts(stock, tonnes, multipliers)
    header, *rows = table_of({_("mean_f"): multipliers * mean_f(stock.fishery, stock.cohort), **amounts})
    return [[_("point"), *header], *([name, *row] for name, row in zip(names, rows, strict=True))]


def _gain_loss(study: Study, mesh: float | None) -> Table:
    rules, gains = study.rules, study.gains["gain_percent"]
    given = (
        np.where(rules.min_length > 0, rules.min_length, np.nan),
        np.where(rules.mesh != 1, rules.mesh * (mesh or 1), np.nan),
        rules.effort,
    )
    span = {
        _("gain_percent"): gains[0],
        _("low"): np.nanmin(gains, axis=0),
        _("high"): np.nanmax(gains, axis=0),
    }
    return table_of(dict(zip(COLUMNS, given, strict=True)) | span | {k: v[0] for k, v in study.gains.items()})


def _sensitivity(study: Study) -> Table:
    gains = study.gains["gain_percent"]
    best = 0 * gains[:, 0] if study.best is None else gains[:, study.best]
    header, *rows = table_of({**study.status, _("best_rule_gain_percent"): best})
    labels = (
        [o.assumption, o.change if o.stock else joined([o.change, _("(no answer)")])]
        for o in study.alternatives
    )
    return [[_("assumption"), _("change"), *header], *(a + b for a, b in zip(labels, rows, strict=True))]
