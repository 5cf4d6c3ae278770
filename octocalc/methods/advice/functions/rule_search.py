"""The search over every closure, minimum size and effort level for the best rule."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.methods.advice.inputs.draws import followed_cohorts, last_age_for, read_maturity
from octocalc.methods.advice.inputs.rule_lists import SEARCH_RESULTS, read_response
from octocalc.methods.advice.model.rule_search import Fishery, Spawning, effort_by_period, frontier, outcomes
from octocalc.methods.advice.model.status import pooled_cohorts
from octocalc.methods.assessment.functions.scenarios import Measure, read_worth, reference_f
from octocalc.methods.assessment.inputs.case import HELP, example, read_stock
from octocalc.methods.assessment.inputs.scenarios import ALIASES, read_scenarios, read_years
from octocalc.methods.assessment.model.projection import gains
from octocalc.numerics.equations import Array
from octocalc.progress import track
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import MAX_ROWS, Grid, Table
from octocalc.tables.records import read_records
from octocalc.tables.time.periods import Periods
from octocalc.tables.vectors import read_by_age, read_numbers

RULE_HELP = {
    "measure": _("yield (weight landed) or value (needs prices)."),
    "response": _(
        "Shares, as names and values or as 'displaced=0.5; undersized_dead=0.2': closed effort that is displaced "
        "to open months, undersized_landed anyway, and undersized_dead but not landed. Default: 0."
    ),
}
EFFORTS = np.arange(5, 16) / 10
_BEST = 10
_SLACK = 1e-9  # rounding does not break a constraint, or a tie


@dataclass(frozen=True)
class _Search:
    """The rules, and their results as (closures, efforts, sizes)."""

    closures: list[str]
    efforts: Array
    sizes: list[tuple[float | None, Any]]  # minimum weight, first age
    gain: Array
    worst: Array
    spr: Array
    reference_spr: float

    def rows(self, chosen: NDArray[np.intp]) -> Table:
        """The rules at these flat positions, as scenarios followed by their results."""
        rows: Table = [
            [_("closed_months"), _("min_weight"), _("first_age"), _("f_multiplier"), *SEARCH_RESULTS]
        ]
        for c, e, s in zip(*np.unravel_index(chosen, self.gain.shape), strict=True):
            results = (table[c, e, s] for table in (self.gain, self.worst, self.spr))
            rows.append([self.closures[c], *self.sizes[s], self.efforts[e], *results])
        return rows


@worksheet_function(
    "OCTO_RULE_SEARCH",
    _(
        "The best of all closures, minimum sizes and effort levels that meet your limits on SPR and yearly loss."
    ),
    example=lambda: {**example("n", "f", "m", "weight", "maturity"), "min_spr": 0.25, "max_months": 2},
    min_spr=_("Least spawning potential ratio allowed, such as 0.25 or 25%. Default: no limit."),
    max_loss=_("Greatest loss allowed in any year, such as 0.1 or 10%. Default: no limit."),
    efforts=_("F multipliers to try: a row or a column. Default: 0.5 to 1.5 by 0.1."),
    max_months=_("Longest closure to try, from 0 to 11 months."),
    show=_(
        "best rules; trade_off between gain and SPR; map of gains by closure and size; "
        "allowed (that map, within the limits); or all rules."
    ),
    count=_("How many rules to list. Default: the 10 best, or the whole trade-off."),
    **{
        **HELP,
        "sizes": _("The sizes to try, under the headers min_weight and first_age. Default: every age."),
    },
    **RULE_HELP,
)
def rule_search(
    n: Grid,
    f: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None = None,
    min_spr: float | None = None,
    max_loss: float | None = None,
    response: Grid | None = None,
    efforts: Grid | None = None,
    max_months: int = 11,
    show: Literal["best", "trade_off", "map", "allowed", "all"] = "best",
    count: int | None = None,
    corrections: Grid | None = None,
    years: str = "",
    measure: Measure | None = None,
    price: Grid | None = None,
    sizes: Grid | None = None,
) -> Table:
    if not 0 <= max_months <= 11:
        raise BadArgument("max_months", _("give a number from 0 to 11."))
    if count is not None and not 1 <= count <= MAX_ROWS:
        raise BadArgument("count", _("give a number from 1 to {most}.", most=MAX_ROWS))
    least_spr, most_loss = _share(min_spr, "min_spr"), _share(max_loss, "max_loss")
    found = _search(
        n, f, m, weight, maturity, response, efforts, max_months, corrections, years, measure, price, sizes
    )
    if (least_spr or show == "trade_off") and np.isnan(found.reference_spr):
        raise InputError(_("SPR needs maturity, and a chosen year whose cohorts all reach the last age."))
    if show == "trade_off":
        chosen = frontier(found.gain.ravel(), found.spr.ravel())
        if count:  # the best rule for each of `count` even steps of SPR, so that the result keeps its size
            spr = found.spr.ravel()[chosen]
            chosen = chosen[np.searchsorted(spr, np.linspace(spr[0], spr[-1], count))]
        header, *rows = found.rows(chosen)
        return [header, [_("none"), None, None, 1, 0, 0, found.reference_spr], *rows]

    allowed = ~(found.spr < (least_spr or 0) - _SLACK)
    if most_loss is not None:
        allowed &= found.worst >= -100 * most_loss - _SLACK
    # Among equal gains, the shortest closure, the least effort and the smallest size come first.
    ranked = np.argsort(-np.round(found.gain.ravel(), 9), kind="stable")
    best = ranked[allowed.ravel()[ranked]]
    if show == "all":
        verdicts = [_("allowed"), *(_("yes") if fits else _("no") for fits in allowed.ravel()[ranked])]
        return [[*row, verdict] for row, verdict in zip(found.rows(ranked), verdicts, strict=True)]
    if show != "best":
        effort = int(np.unravel_index([*best[:1], ranked[0]][0], allowed.shape)[1])
        return _heat_map(found, effort, allowed | (show == "map"))
    if not len(best):
        raise ModelError(_unmet(found, least_spr or 0))
    rows = found.rows(best[: count or _BEST])
    if rows[1][3] == found.efforts[-1] > 1 and len(found.efforts) > 1:
        warn(
            _(
                "The best rule raises effort to the highest level tried. It counts on recruits staying the same "
                "and on the rule being obeyed: see its risk, and try efforts of at most 1."
            )
        )
    return rows


def _share(value: float | None, name: str) -> float | None:
    """A limit given as 0.1 or as 10."""
    if value is not None and not (0 <= value < 1 or 1 < value <= 100):
        raise BadArgument(name, _("give a share from 0 to below 1, such as 0.25. For no limit, write auto."))
    return value if value is None or value < 1 else value / 100


def _unmet(found: _Search, least_spr: float) -> str:
    enough = ~(found.spr < least_spr - _SLACK)
    if not enough.any():
        return _(
            "No rule reaches that SPR: the highest is {spr:.1%}. Try lower efforts or longer closures.",
            spr=found.spr.max(),
        )
    return _(
        "No rule meets the limits: at best, the worst year loses {loss:.1f}%. Allow a greater loss, or a lower SPR.",
        loss=-found.worst[enough].max(),
    )


def _heat_map(found: _Search, effort: int, shown: NDArray[np.bool_]) -> Table:
    gain = np.where(shown, found.gain, np.nan)[:, effort]
    limits = (_("min. weight {weight:g}", weight=w) if w else None for w, _age in found.sizes)
    return [
        [_("closed_months"), _("f_multiplier"), *(_("from age {age}", age=age) for _w, age in found.sizes)],
        [None, None, *limits],
        *([months, found.efforts[effort], *row] for months, row in zip(found.closures, gain, strict=True)),
    ]


@cached
def _search(
    n: Grid,
    f: Grid,
    m: Grid,
    weight: Grid,
    maturity: Grid | None,
    response: Grid | None,
    efforts: Grid | None,
    max_months: int,
    corrections: Grid | None,
    years: str,
    measure: Measure | None,
    price: Grid | None,
    sizes: Grid | None,
) -> _Search:
    table, stock = read_stock(n, f, m)
    weights, mature, periods = read_by_age(weight, table), read_maturity(maturity, table), table.periods
    worth, kept = read_worth(weights, table, measure, price), read_years(years, periods.years)
    fishery = Fishery(
        stock, reference_f(stock.f, table, corrections), worth, periods.year, read_response(response)
    )
    recruited, spawning = followed_cohorts(table, stock.n, years), None
    if len(recruited) and (mature > 0).any():
        cohorts = pooled_cohorts(stock, weights, mature, recruited, last_age_for(table, stock))
        spawning = Spawning(cohorts, recruited.ravel())

    levels = EFFORTS if efforts is None else np.unique(read_numbers(efforts, low=0, high=10))
    closures, firsts = _closures(periods, max_months), _sizes(table, weights, sizes)
    if len(closures) * len(levels) * len(firsts) > MAX_ROWS:
        raise InputError(_("That is over 1,000,000 rules, which is the limit. Try fewer efforts or sizes."))
    reference, reference_spr = outcomes(fishery, np.ones((1, len(periods))), [0], spawning)
    if not reference[..., kept].any():
        raise ModelError(_("The reference yield is zero, so no gain can be measured against it."))
    results = []
    for open_share in track(closures.values(), _("closures")):
        yields, spr = outcomes(
            fishery, effort_by_period(fishery, open_share[None], levels), [*firsts], spawning
        )
        percent = gains(yields[..., kept], reference[0, 0, kept])
        results.append([percent[..., -1], np.nanmin(percent[..., :-1], axis=-1), spr])
    limits = [(limit, table.ages.labels()[first]) for first, limit in firsts.items()]
    gain, worst, spr = np.swapaxes(results, 0, 1)
    return _Search(list(closures), levels, limits, gain, worst, spr, reference_spr[0, 0])


def _closures(periods: Periods, max_months: int) -> dict[str, Array]:
    """Every run of whole periods, shortest first, with the open share of each period."""
    steps = periods.steps_per_year
    months = 12 // steps
    closures: dict[str, Array] = {_("none"): np.ones(len(periods))}
    for length in range(1, max_months // months + 1):
        for start in range(steps):
            first, last = start * months + 1, ((start + length) * months - 1) % 12 + 1
            is_open = (periods.step - 1 - start) % steps >= length
            closures[f"{first}-{last}" if last != first else str(first)] = is_open.astype(float)
    return closures


def _sizes(table: AgeTable, weight: Array, sizes: Grid | None) -> dict[int, float | None]:
    """The first legal columns to try, each with a minimum weight that stands for it."""
    if sizes is not None:
        given = read_records(sizes, ("min_weight", "first_age"), aliases={**ALIASES, "first_age": ("age",)})
        limits = given.numbers("min_weight", low=0).tolist()
        rules = read_scenarios(Grid.of(["min_weight", *limits], "sizes"), table, weight, sizes).rules
        return dict(
            sorted({0: None, **dict(zip(rules.by_age.argmax(axis=1).tolist(), limits, strict=True))}.items())
        )
    mean = weight.mean(axis=0)
    between = [float(f"{w:.3g}") for w in (mean[:-1] + mean[1:]) / 2]
    return {0: None} | {a: w if np.argmax(mean >= w) == a else None for a, w in enumerate(between, 1)}
