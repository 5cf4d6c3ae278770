"""In-season depletion: the stock, its escapement, and when a target will be reached."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.depletion import data as simulated_season
from octocalc.methods.depletion.inputs import DAYS, Clock, read_fishing
from octocalc.methods.depletion.model import Depletion, Method, Season, as_known_then, fit_depletion
from octocalc.numerics.equations import Array, catch_fraction, survival
from octocalc.registry import BadArgument, call, worksheet_function
from octocalc.registry.fits import LEVEL_HELP, check_level, figure, with_interval
from octocalc.tables.age_table import out_of_range
from octocalc.tables.estimates import read_estimates
from octocalc.tables.grid import Grid, Table, show

Per = Literal["period", "day", "week", "month", "year"]
HORIZON = 500  # periods after the last; a target further off is never reached
HELP = {
    "data": _(
        "A row a period, headed catch and effort. Optional columns: date (the period's first day), or day, week "
        "or month; and mean_weight."
    ),
    "method": _("leslie (default): catch rate on cumulative catch. delury: its log on cumulative effort."),
    "m": _("Natural mortality, per period of the table unless m_per says otherwise: 0 by default."),
    "half_step": _(
        "yes: each catch rate stands for the middle of its period, after Ricker. no (default): its start."
    ),
    "m_per": _("What m is per: period (default), day, week, month or year."),
    "skip": _(
        "Leave this many first rows out of the regression, while recruits arrive. Their catch still counts."
    ),
    "to_numbers": _("yes: the catch is a weight, to be divided by the column mean_weight, in the same unit."),
    "target": _(
        "The escapement to keep, as a share of the stock that no fishing would leave: 0.4 by default."
    ),
    "target_stock": _("A stock to keep, in the unit of n0. It takes the place of target."),
    "future_effort": _("Effort in each period to come. By default the mean of the last three periods."),
    "level": LEVEL_HELP,
}


@dataclass(frozen=True)
class Outlook:
    """A fit, and what is to come. `n0` and `q` hold the estimate, then the other plausible values."""

    fit: Depletion
    clock: Clock
    n0: Array
    q: Array
    effort: float
    target: float
    absolute: bool

    def escapement(self, time: float) -> tuple[float, float, float]:
        return _with_limits(self.fit.escapement(self.n0, self.q, self.effort, time))

    def unfished(self, time: float) -> float:
        return self.fit.n0 * float(survival(self.fit.season.m * time))

    def stock(self, time: float) -> tuple[float, float, float]:
        share = self.fit.escapement(self.n0, self.q, self.effort, time)
        return _with_limits(share * self.n0 * survival(self.fit.season.m * time))


def _with_limits(values: Array) -> tuple[float, float, float]:
    """The estimate and its limits; NaN for one that is unbounded."""
    estimate, low, high = (v if np.isfinite(v) else np.nan for v in (values[0], values.min(), values.max()))
    return estimate, low, high


def example() -> dict[str, Any]:
    return {"data": simulated_season.season(), "m": 0.25, "m_per": "month", "to_numbers": True}


def _outlook(
    data: Grid,
    method: Method,
    m: float,
    half_step: bool,
    m_per: Per,
    skip: int,
    to_numbers: bool,
    target: float,
    target_stock: float | None,
    future_effort: float | None,
    level: float,
) -> Outlook:
    from scipy.special import stdtrit

    check_level(level)
    for name, value in (("m", m), ("skip", skip), ("future_effort", future_effort)):
        if value is not None and value < 0:
            raise BadArgument(name, out_of_range(value, 0, np.inf))
    if not 0 < target < 1:
        raise BadArgument(
            "target", _("give a share between 0 and 1, such as 0.4. For a number, use target_stock.")
        )
    if target_stock is not None and target_stock <= 0:
        raise BadArgument("target_stock", _("give a number above zero."))
    fishing = read_fishing(data, to_numbers)
    season = Season(fishing.clock.time, fishing.catch, fishing.effort, _m_per_period(m, m_per, fishing.clock))
    chosen = np.arange(len(season.time)) >= skip
    for i in np.flatnonzero(chosen & (season.rate == 0) & (method == "delury"))[:1]:
        problem = _("a catch of zero has no logarithm. Use leslie, or join this period to the next.")
        fishing.records.fail(i, "catch", problem)
    fit = fit_depletion(season, method, half_step, chosen)
    n0, q = fit.plausible(stdtrit(fit.df, (1 + level) / 2))
    _warn_of_doubts(fit, significant=bool(q.min() > 0))
    effort = float(season.effort[-3:].mean()) if future_effort is None else future_effort
    aim = (target, False) if target_stock is None else (target_stock, True)
    return Outlook(fit, fishing.clock, np.append(fit.n0, n0), np.append(fit.q, q), effort, *aim)


def _m_per_period(m: float, per: Per, clock: Clock) -> float:
    if m and per != "period":
        if clock.days is None:
            problem = _(
                "the table does not say how long a period is. Add a column of dates, or give m per period."
            )
            raise BadArgument("m_per", problem)
        m *= clock.days / DAYS[per]
    total = m * (clock.time[-1] + 1)
    if total > 20:
        raise BadArgument("m", _("at this rate nothing would outlive the season. Check what m is per."))
    if total > 3 or clock.days and m * DAYS["month"] / clock.days > 0.8:
        warn(
            _(
                "M is {m:.3g} a period, so that {share:.0%} of the stock dies naturally in the season. "
                "Check what m is per.",
                m=m,
                share=1 - float(survival(total)),
            )
        )
    return m


def _warn_of_doubts(fit: Depletion, significant: bool) -> None:
    rate, residuals, taken = fit.season.rate[fit.used], fit.residuals, fit.season.removed.sum() / fit.n0
    if not significant:
        warn(
            _(
                "The fall in catch rate is not significant, so the stock has no upper limit. Wait for more data."
            )
        )
    elif taken < 0.2:
        warn(_("Less than a fifth of the stock has been caught, so the estimate rests on a small decline."))
    if taken >= 1:
        warn(_("More has been caught than the estimated stock, so the model does not suit this season."))
    if len(rate) < 6:
        warn(_("Only {count} periods were fitted: treat the result with care.", count=len(rate)))
    if fit.r2 < 1 - 1e-6 and residuals[1:] @ residuals[:-1] > 2 / math.sqrt(len(rate)) * (
        residuals @ residuals
    ):
        warn(
            _(
                "The residuals run in waves, so the intervals are too narrow. Look for recruits arriving or "
                "a change in catchability, and skip the periods before the catch rate's peak."
            )
        )


@worksheet_function(
    "OCTO_DEPLETION",
    _("Leslie or DeLury depletion: the starting stock, the escapement, and when a target will be reached."),
    example=example,
    **HELP,
)
def depletion(
    data: Grid,
    method: Method = "leslie",
    m: float = 0.0,
    half_step: bool = False,
    m_per: Per = "period",
    skip: int = 0,
    to_numbers: bool = False,
    target: float = 0.4,
    target_stock: float | None = None,
    future_effort: float | None = None,
    level: float = 0.95,
) -> Table:
    view = _outlook(
        data, method, m, half_step, m_per, skip, to_numbers, target, target_stock, future_effort, level
    )
    fit, end = view.fit, view.fit.season.end
    times = fit.time_of(view.n0, view.q, view.effort, view.target, view.absolute)
    when = _with_limits(np.where(times < end + HORIZON, times, np.inf))
    ahead = max(when[0] - end, 0.0) if np.isfinite(when[0]) else np.nan
    to_come = catch_fraction(fit.fishing_mortality(fit.q, view.effort) * ahead, fit.season.m * ahead)
    names = [
        *("n0", "q", _("n0_se"), _("q_se"), _("n0_lower"), _("n0_upper"), _("q_lower"), _("q_upper")),
        *(_("total_catch"), _("stock_left"), _("stock_left_lower"), _("stock_left_upper")),
        *(_("escapement"), _("escapement_lower"), _("escapement_upper")),
        _("target_stock") if view.absolute else _("target"),
        *(_("target_reached"), _("target_earliest"), _("target_latest")),
        *(_("periods_to_target"), _("catch_to_target"), _("future_effort"), _("m_per_period"), "r2", "n"),
    ]
    values = [
        *(fit.n0, fit.q, fit.n0_se, fit.q_se, *_with_limits(view.n0)[1:], *_with_limits(view.q)[1:]),
        *(fit.season.catch.sum(), *view.stock(end), *view.escapement(end), view.target),
        *(None if np.isnan(time) else view.clock.label(time) for time in when),
        *(when[0] - end, view.stock(end)[0] * float(to_come), view.effort, fit.season.m, fit.r2, fit.df + 2),
    ]
    return [[_("name"), _("value")], *map(list, zip(names, values, strict=True))]


@worksheet_function(
    "OCTO_DEPLETION_SERIES",
    _(
        "A depletion period by period: catch rates observed and fitted, then stock and escapement at each one's end."
    ),
    example=lambda: {**example(), "ahead": 2},
    ahead=_("Periods to project after the last: none by default."),
    **HELP,
)
def depletion_series(
    data: Grid,
    method: Method = "leslie",
    m: float = 0.0,
    half_step: bool = False,
    m_per: Per = "period",
    skip: int = 0,
    to_numbers: bool = False,
    target: float = 0.4,
    target_stock: float | None = None,
    future_effort: float | None = None,
    level: float = 0.95,
    ahead: int = 0,
) -> Table:
    view = _outlook(
        data, method, m, half_step, m_per, skip, to_numbers, target, target_stock, future_effort, level
    )
    if not 0 <= ahead <= HORIZON:
        raise BadArgument("ahead", out_of_range(ahead, 0, HORIZON))
    fit, season = view.fit, view.fit.season
    residuals = np.full(len(season.time), np.nan)
    residuals[fit.used] = fit.residuals
    past = [season.catch, season.effort, season.catch.cumsum(), season.rate, fit.predicted, residuals]
    seen = np.column_stack([*past, as_known_then(fit)]).tolist()
    seen += [[None, view.effort, *[None] * 5]] * ahead
    header = [_("catch"), _("effort"), _("cumulative_catch"), _("cpue"), _("predicted"), _("residual")]
    header += [_("n0_so_far"), _("stock_left"), _("escapement"), _("lower"), _("upper"), _("target")]
    rows: Table = [[view.clock.header, *header]]
    for time, cells in zip([*season.time, *(season.end + np.arange(ahead))], seen, strict=True):
        shares, unfished = view.escapement(time + 1), view.unfished(time + 1)
        aim = view.target / max(unfished, view.target) if view.absolute else view.target
        rows.append([view.clock.label(time), *cells, shares[0] * unfished, *shares, aim])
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
    optional = [
        "n0_upper",
        "stock_left_upper",
        "target",
        "target_stock",
        "periods_to_target",
        "catch_to_target",
    ]
    times = ["target_reached", "target_earliest", "target_latest"]
    found = read_estimates(estimates, required, optional + times)
    escapement = _(
        "{share:.0%} of the stock that no fishing would have left (interval: {low:.0%} to {high:.0%}).",
        share=found["escapement"],
        low=found["escapement_lower"],
        high=found["escapement_upper"],
    )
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
        room = _("{catch}, in the unit of the stock.", catch=figure(found["catch_to_target"] or 0))
    return [
        [_("topic"), _("finding")],
        [_("Stock at the start"), with_interval(found, "n0")],
        [_("Stock left"), with_interval(found, "stock_left")],
        [_("Escapement"), escapement],
        [aim, verdict],
        [_("Earliest and latest"), _("{earliest} and {latest}.", earliest=earliest, latest=latest)],
        [_("Catch until the target"), room],
    ]
