"""In-season depletion: the stock, its escapement, and when a target will be reached."""

import itertools
from typing import Any

import numpy as np

from octocalc.messages import _, joined, listed
from octocalc.methods.depletion import data as simulated_season
from octocalc.methods.depletion.inputs.case import Case
from octocalc.methods.depletion.inputs.doubts import period_names
from octocalc.methods.depletion.inputs.outlook import HORIZON, Outlook, PulseOutlook
from octocalc.methods.depletion.model.pulses import SHAPES
from octocalc.registry import BadArgument, call, worksheet_function
from octocalc.registry.fits import figure, with_interval
from octocalc.tables.age_table import out_of_range
from octocalc.tables.estimates import read_estimates
from octocalc.tables.grid import Grid, Table, show

_SHAPE_ROWS = {
    "effort_exponent": (_("effort_exponent"), _("effort_exponent_se")),
    "hyperstability": (_("hyperstability"), _("hyperstability_se")),
}


def example() -> dict[str, Any]:
    return {"data": simulated_season.season(), "m": 0.25, "m_per": "month", "to_numbers": True}


@worksheet_function(
    "OCTO_DEPLETION",
    _(
        "Depletion, with or without pulses of recruits: the starting stock, the escapement, and when a target will "
        "be reached."
    ),
    example=example,
)
def depletion(case: Case) -> Table:
    view, fit, clock = case.view, case.view.fit, case.seasons[-1].clock
    season, last = fit.season, len(fit.used) - 1
    (n0, *n0_limits), (q, *q_limits) = view.limits(view.n0), view.limits(view.q)
    share, unfished = next(view.steps(last))
    when, room = map(view.limits, view.reaching())
    names = [
        *("n0", "q", _("n0_se"), _("q_se"), _("n0_lower"), _("n0_upper"), _("q_lower"), _("q_upper")),
        *(_("total_catch"), _("stock_left"), _("stock_left_lower"), _("stock_left_upper")),
        *(_("escapement"), _("escapement_lower"), _("escapement_upper")),
        _("target_stock") if view.absolute else _("target"),
        *(_("target_reached"), _("target_earliest"), _("target_latest")),
        *(_("periods_to_target"), _("catch_to_target"), _("future_effort"), _("m_per_period"), "r2", "n"),
        *(_("catch_to_target_lower"), _("catch_to_target_upper"), _("chance_below_target")),
    ]
    values = [
        *(n0, q, view.errors["n0"], view.errors["q"], *n0_limits, *q_limits),
        *(season.total.sum(), *view.limits(share * unfished), *view.limits(share), view.target),
        *(None if np.isnan(time) else clock.label(time) for time in when),
        *(when[0] - season.end, room[0], view.effort, season.m, fit.r2, len(fit.residuals)),
        *(*room[1:], next(case.chances(last))),
    ]
    more = _pulse_rows(case, view) if isinstance(view, PulseOutlook) else []
    return [[_("name"), _("value")], *map(list, zip(names, values, strict=True)), *more]


def _pulse_rows(case: Case, view: PulseOutlook) -> Table:
    fit, errors = view.fit, view.errors
    model, arrived = fit.model, fit.stocks.arrivals[1:] > 0
    arrived[:, model.fishery.openings] = False
    rows: Table = []
    for name, value in zip(SHAPES[:2], fit.solution.shape, strict=False):
        rows += map(
            list, zip(_SHAPE_ROWS[name], [value, errors[name]][: 1 + (name in model.estimated)], strict=False)
        )
    rows += [[_("m_se"), errors["m"]]] * ("m" in model.estimated)
    rows += [["sigma", np.sqrt(np.mean(fit.residuals**2))], [_("seasons"), len(case.seasons)]]
    periods, recruits = period_names(case.seasons, model.pulses), fit.stocks.recruits
    rows += [[_("pulses"), len(periods)], [_("pulse_periods"), listed(periods)]]
    rows += [[_("chance_of_pulses"), arrived.any(axis=1).mean()]] * fit.searched
    for i, (row, period) in enumerate(zip(model.pulses, periods, strict=True), 1):
        rows += [
            [_("pulse_{number}", number=i), period],
            [_("recruits_{number}", number=i), recruits[0, row]],
        ]
        near = arrived[:, row - 1 : row + 2].any(axis=1).mean()
        rows += [[_("pulse_{number}_chance", number=i), near]] * fit.searched
    return rows


@worksheet_function(
    "OCTO_DEPLETION_SERIES",
    _(
        "A depletion period by period: catch rates observed and fitted, then stock and escapement at each one's end."
    ),
    example=lambda: {**example(), "ahead": 2},
    ahead=_("Periods to project after the last: none by default."),
    risk=_(
        "yes: add the chance of being below the target, and the recruits. With pulses they are always there."
    ),
)
def depletion_series(case: Case, ahead: int = 0, *, risk: bool = False) -> Table:
    if not 0 <= ahead <= HORIZON:
        raise BadArgument("ahead", out_of_range(ahead, 0, HORIZON))
    view, fit, last = case.view, case.view.fit, case.seasons[-1]
    parts = [(e.catch + e.others, e.effort, (e.catch + e.others).cumsum(), e.catch) for e in case.seasons]
    total, effort, cumulative, catch = np.hstack(parts)
    residuals, recruits = np.full(len(total), np.nan), np.full(len(total) + ahead, np.nan)
    residuals[fit.used] = fit.residuals
    if isinstance(view, PulseOutlook):
        pulses = list(view.fit.model.pulses)
        recruits[pulses] = view.fit.stocks.recruits[0, pulses]
    rate = catch / np.where(effort > 0, effort, np.nan)
    seen = np.column_stack([total, effort, cumulative, rate, fit.predicted, residuals, view.as_known_then()])
    header = [_("catch"), _("effort"), _("cumulative_catch"), _("cpue"), _("predicted"), _("residual")]
    header += [_("n0_so_far"), _("stock_left"), _("escapement"), _("lower"), _("upper"), _("target")]
    risk |= not isinstance(view, Outlook)
    header += [_("chance_below_target"), _("recruits")] * risk + [_("season")] * (len(case.seasons) > 1)
    rows: Table = [[last.clock.header, *header]]
    for (season, time), cells, (share, unfished), chance, arriving in zip(
        case.periods + [(last, fit.season.end + step) for step in range(ahead)],
        seen.tolist() + [[None, view.effort, *[None] * 5]] * ahead,
        view.steps(),
        case.chances() if risk else itertools.repeat(None),
        recruits,
        strict=False,
    ):
        aim = view.target / max(unfished[0], view.target) if view.absolute else view.target
        state = [share[0] * unfished[0], *view.limits(share), aim, chance, arriving, season.name]
        rows.append([season.clock.label(time), *cells, *state][: len(rows[0])])
    return rows


@worksheet_function(
    "OCTO_DEPLETION_HEADLINES",
    _("A depletion in a few sentences: the stock, its escapement, and when the target is reached."),
    example=lambda: {"estimates": call("DEPLETION", **example()).cells},
    estimates=_("The result of OCTO_DEPLETION."),
)
def depletion_headlines(estimates: Grid) -> Table:
    required = ["n0", "n0_lower", "stock_left", "stock_left_lower", "future_effort"]
    required += ["escapement", "escapement_lower", "escapement_upper"]
    optional = "n0_upper stock_left_upper target target_stock periods_to_target chance_below_target "
    optional += (
        "catch_to_target catch_to_target_lower catch_to_target_upper m_per_period m_se hyperstability "
    )
    optional += "hyperstability_se pulses pulse_periods chance_of_pulses"
    times = ["target_reached", "target_earliest", "target_latest"]
    found = read_estimates(estimates, required, optional.split() + times)
    escapement = [
        _(
            "{share:.0%} of the stock that no fishing would have left (interval: {low:.0%} to {high:.0%}).",
            share=found["escapement"],
            low=found["escapement_lower"],
            high=found["escapement_upper"],
        )
    ]
    if found["n0_upper"] is None:
        escapement = [
            _("At least {low:.0%}: the data cannot tell how much more.", low=found["escapement_lower"])
        ]
    if (chance := found["chance_below_target"]) is not None:
        escapement.append(_("Chance of being below the target: {chance}.", chance=_chance(chance)))
    aim = _("Target of {share:.0%}", share=found["target"] or 0)
    if found["target_stock"]:
        aim = _("Target of {stock}", stock=figure(found["target_stock"]))
    when, earliest, latest = (show(found[name]) or _("never") for name in times)
    ahead, effort = found["periods_to_target"], figure(found["future_effort"])
    if ahead is None:
        verdict, room = _("Not reached at an effort of {effort} a period.", effort=effort), "–"
    elif ahead <= 0:
        verdict, room = _("ALREADY PASSED: {when}.", when=when), _("None.")
    else:
        verdict = _(
            "{when}, in {count:.1f} periods, at an effort of {effort} a period.",
            when=when,
            count=ahead,
            effort=effort,
        )
        room = _("{catch}, in the unit of the stock.", catch=with_interval(found, "catch_to_target"))
    if found["n0_upper"] is None and (ahead is None or ahead > 0):
        verdict = _("The data cannot tell when.")
    return [
        [_("topic"), _("finding")],
        [_("Stock at the start"), with_interval(found, "n0")],
        [_("Stock left"), with_interval(found, "stock_left")],
        [_("Escapement"), joined(escapement)],
        [aim, verdict],
        [_("Earliest and latest"), _("{earliest} and {latest}.", earliest=earliest, latest=latest)],
        [_("Catch until the target"), room],
        [_("Rests on"), _basis(found)],
    ]


def _chance(chance: float) -> str:
    return (
        _("under 1%") if chance < 0.01 else _("over 99%") if chance > 0.99 else _("{share:.0%}", share=chance)
    )


def _basis(found: dict[str, Any]) -> str:
    m, power = found["m_per_period"] or 0, found["hyperstability"] or 1
    parts = [
        _("M held at {m:.3g} a period", m=m)
        if found["m_se"] is None
        else _("M estimated at {m:.3g} a period", m=m),
        _("a catch rate in proportion to the stock")
        if power == 1
        else _("a catch rate that follows the stock to the power {power:.2g}", power=power),
    ]
    if found["pulses"]:
        parts.append(_("recruits at {periods}, and no more to come", periods=show(found["pulse_periods"])))
    elif found["chance_of_pulses"] is not None:
        parts.append(_("no pulse of recruits found, and none to come"))
    else:
        parts.append(_("no recruits during the season"))
    return _("{text}.", text=joined(parts, "; "))
