"""From a table and the user's choices to a fitted depletion: the arguments that its functions share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from octocalc.messages import _
from octocalc.methods.depletion.inputs import doubts
from octocalc.methods.depletion.inputs.clock import DAYS, Clock
from octocalc.methods.depletion.inputs.outlook import Case, Outlook, PulseOutlook
from octocalc.methods.depletion.inputs.pulses import read_pulses, says
from octocalc.methods.depletion.inputs.seasons import Fishing, read_seasons
from octocalc.methods.depletion.model.pulse_fit import PulseFit, fit_pulses
from octocalc.methods.depletion.model.pulses import Fishery, Model
from octocalc.methods.depletion.model.regression import Depletion, Method, Season, fit_depletion
from octocalc.registry import BadArgument, argument_group
from octocalc.registry.fits import LEVEL_HELP, check_level, held_or_estimated
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import Grid

Per = Literal["period", "day", "week", "month", "year"]
FIND, NONE = _("find"), _("none")


@dataclass(frozen=True)
class Options:
    """What takes a fit beyond the two regressions. An exponent of None is estimated."""

    pulses: Grid | None
    effort_exponent: float | None
    hyperstability: float | None
    estimate_m: bool
    fit: str | None

    @property
    def plain(self) -> bool:
        return self == Options(None, 1.0, 1.0, False, None)


@argument_group(
    pulses=_(
        "When recruits arrive in the season: find, or their periods as the table has them, such as 5; 12. "
        "By default none."
    ),
    hyperstability=_(
        "The catch rate follows the stock to this power: 1 by default, less if it falls more slowly; or estimate."
    ),
    effort_exponent=_("The catch follows the effort to this power: 1 by default; or estimate."),
    estimate_m=_("yes: estimate M too, starting from m. Catch and effort seldom allow it."),
    fit=_("With pulses: least squares on the log of the catch (default), or on its natural scale."),
)
def read_options(
    pulses: Grid | None = None,
    hyperstability: str = "1",
    effort_exponent: str = "1",
    estimate_m: bool = False,
    fit: Literal["log", "natural"] | None = None,
) -> Options:
    return Options(
        None if pulses is None or says(pulses, NONE, "no", "aucune", "0") else pulses,
        held_or_estimated("effort_exponent", effort_exponent, 0.05, 4),
        held_or_estimated("hyperstability", hyperstability, 0.1, 3),
        estimate_m,
        fit,
    )


@argument_group(
    data=_(
        "A row a period, headed catch and effort (or cpue). Optional columns: date (the period's first day), or day, "
        "week or month; mean_weight; total_catch, of all fleets; and season."
    ),
    method=_("leslie (default): catch rate on cumulative catch. delury: its log on cumulative effort."),
    m=_("Natural mortality, per period of the table unless m_per says otherwise: 0 by default."),
    half_step=_(
        "yes: each catch rate stands for the middle of its period, after Ricker. no (default): its start."
    ),
    m_per=_("What m is per: period (default), day, week, month or year."),
    skip=_(
        "Leave this many first rows out of the regression, while recruits arrive. Their catch still counts."
    ),
    to_numbers=_("yes: the catch is a weight, to be divided by the column mean_weight, in the same unit."),
    target=_("The escapement to keep, as a share of the stock that no fishing would leave: 0.4 by default."),
    target_stock=_("A stock to keep, in the unit of n0. It takes the place of target."),
    future_effort=_("Effort in each period to come. By default the mean of the last three periods."),
    level=LEVEL_HELP,
    catch=_("The column that holds the catch, if it has another name."),
    effort=_("The column that holds the effort, if it has another name."),
    total_catch=_("The column that holds the catch of all fleets, where catch and effort are one fleet's."),
)
def read_case(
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
    *,
    options: Options,
    catch: str = "",
    effort: str = "",
    total_catch: str = "",
) -> Case:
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
    named = {"catch": catch, "effort": effort, "total_catch": total_catch}
    fishing = read_seasons(data, to_numbers, named)
    last = fishing[-1]
    m = _m_per_period(m, m_per, last.clock)
    seasons = tuple(Season(each.clock.time, each.catch, each.effort, m, each.others) for each in fishing)
    chosen = np.concatenate([(np.arange(len(each.effort)) >= skip) & (each.effort > 0) for each in fishing])
    ahead = float(last.effort[-3:].mean()) if future_effort is None else future_effort
    aim = (target, False) if target_stock is None else (target_stock, True)
    view: Outlook | PulseOutlook
    if options.plain and len(seasons) == 1:
        fit = _regression(last, seasons[0], method, half_step, chosen)
        n0, q = fit.plausible(stdtrit(fit.df, (1 + level) / 2))
        view = Outlook(fit, last.clock, np.append(fit.n0, n0), np.append(fit.q, q), ahead, *aim)
    elif method == "delury":
        problem = _(
            "DeLury's method takes one season, and no pulses or exponents. Use leslie, or set pulses to none."
        )
        raise BadArgument("method", problem)
    else:
        view = PulseOutlook(_with_pulses(fishing, seasons, half_step, chosen, options), level, ahead, *aim)
    case = Case(fishing, view)
    doubts.warn_of_doubts(case)
    return case


def _m_per_period(m: float, per: Per, clock: Clock) -> float:
    if not m or per == "period":
        return m
    if clock.days is None:
        problem = _(
            "the table does not say how long a period is. Add a column of dates, or give m per period."
        )
        raise BadArgument("m_per", problem)
    return m * clock.days / DAYS[per]


def _regression(fishing: Fishing, season: Season, method: Method, half_step: bool, chosen: Any) -> Depletion:
    doubts.check_m(season.m, fishing.clock, recruits=False)
    unseen = (season.catch == 0) & (chosen | (season.total > 0))
    for i in np.flatnonzero(unseen & (method == "delury"))[:1]:
        problem = _("a catch of zero has no logarithm. Use leslie, or join this period to the next.")
        fishing.records.fail(i, "catch", problem)
    return fit_depletion(season, method, half_step, chosen)


def _with_pulses(
    fishing: list[Fishing], seasons: tuple[Season, ...], half_step: bool, chosen: Any, options: Options
) -> PulseFit:
    m, log = seasons[0].m, options.fit != "natural"
    doubts.check_m(m, max((each.clock for each in fishing), key=lambda c: c.time[-1]), bool(options.pulses))
    empty = chosen & (np.concatenate([season.catch for season in seasons]) == 0) & log
    doubts.warn_of_zeros(fishing, empty)
    fishery = Fishery(seasons, chosen & ~empty, half_step, log)
    search = options.pulses is not None and says(options.pulses, FIND)
    pulses: tuple[int, ...] = ()
    if options.pulses is not None and not search:
        pulses = read_pulses(options.pulses, [each.clock for each in fishing], fishery.used)
    shape = {"effort_exponent": options.effort_exponent, "hyperstability": options.hyperstability}
    estimated = [name for name, value in shape.items() if value is None] + ["m"] * options.estimate_m
    start = (*(value or 1.0 for value in shape.values()), m)
    return fit_pulses(Model(fishery, pulses, start, tuple(estimated)), search)
