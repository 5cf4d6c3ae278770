"""The search over every closure, minimum size and effort level for the best rule."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import InputError, ModelError, _, note, warn
from octocalc.methods.advice.functions.summary import ONE_VPA
from octocalc.methods.advice.inputs.candidates import (
    SEARCH_HELP,
    Candidates,
    Limits,
    closures_to_try,
    given_sizes,
    sizes_between,
)
from octocalc.methods.advice.inputs.comparison import Comparison, Spawners, compare, spawners_of
from octocalc.methods.advice.inputs.draws import UNUSED_BIOLOGY, Runs
from octocalc.methods.advice.inputs.rule_lists import SEARCH_RESULTS
from octocalc.methods.advice.model.rule_search import Response, frontier
from octocalc.methods.assessment.inputs.baseline import Baseline
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.case import Estimates, example
from octocalc.methods.assessment.model.projection import Stock
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument, worksheet_function
from octocalc.registry.cache import cached
from octocalc.tables.grid import MAX_ROWS, Table

EFFORTS = np.arange(5, 16) / 10
_BEST = 10


@worksheet_function(
    "OCTO_RULE_SEARCH",
    _(
        "The best of all closures, minimum sizes and effort levels that meet your limits on SPR and yearly loss."
    ),
    example=lambda: {**example("n", "f", "m", "weight", "maturity"), "min_spr": 0.25, "max_months": 2},
    in_order="n f m weight maturity min_spr max_loss response efforts max_months show count "
    "corrections years measure price sizes",
    show=_(
        "best rules; trade_off between gain and SPR; map of gains by closure and size; "
        "allowed (that map, within the limits); or all rules."
    ),
    count=_("How many rules to list. Default: the 10 best, or the whole trade-off."),
    leaving_out=UNUSED_BIOLOGY,
    **SEARCH_HELP,
)
def rule_search(
    estimates: Estimates,
    biology: Biology,
    limits: Limits,
    response: Response,
    baseline: Baseline,
    max_months: int = 11,
    show: Literal["best", "trade_off", "map", "allowed", "all"] = "best",
    count: int | None = None,
) -> Table:
    if count is not None and not 1 <= count <= MAX_ROWS:
        raise BadArgument("count", _("give a number from 1 to {most}.", most=MAX_ROWS))
    table, stock = estimates
    weights = biology.landed(table)
    comparison = compare(table, stock.f, weights, baseline, response)
    mean = weights.mean(axis=0)
    spawners = spawners_of(table, stock.n, biology, baseline.years)
    if (limits.min_spr or show == "trade_off") and not spawners:
        raise InputError(_("SPR needs maturity, and a chosen year whose cohorts all reach the last age."))
    sizes = baseline.sizes
    rules = Candidates(
        closures_to_try(table.periods, max_months, []),
        EFFORTS if limits.efforts is None else limits.efforts,
        given_sizes(table, weights, sizes, biology.unit)
        if sizes
        else sizes_between(mean, (mean[:-1] + mean[1:]) / 2, 3),
    )
    (gain, worst, spr), spr_today = _search(stock, rules, comparison, spawners)
    labels = table.ages.labels()

    def rows(chosen: NDArray[np.intp]) -> Table:
        """The rules at these positions, as scenarios followed by their results."""
        found: Table = [
            [_("closed_months"), _("min_weight"), _("first_age"), _("f_multiplier"), *SEARCH_RESULTS]
        ]
        for i, (months, effort, first) in zip(chosen, map(rules.rule, chosen.tolist()), strict=True):
            found.append([months, rules.sizes[first], labels[first], effort, gain[i], worst[i], spr[i]])
        return found

    if show == "trade_off":
        chosen = frontier(gain, spr)
        if count:  # the best rule for each of `count` even steps of SPR, so that the result keeps its size
            steps = spr[chosen]
            chosen = chosen[np.searchsorted(steps, np.linspace(steps[0], steps[-1], count))]
        header, *body = rows(chosen)
        return [header, [_("none"), None, None, 1, 0, 0, spr_today], *body]

    allowed = limits.met(spr, worst)
    # Among equal gains, the shortest closure, the least effort and the smallest size come first.
    ranked = np.argsort(-np.round(gain, 9), kind="stable")
    best = ranked[allowed[ranked]]
    if show == "all":
        verdicts = [_("allowed"), *(_("yes") if fits else _("no") for fits in allowed[ranked])]
        return [[*row, verdict] for row, verdict in zip(rows(ranked), verdicts, strict=True)]
    if show != "best":
        effort = rules.rule([*best[:1], ranked[0]][0])[1]
        return _heat_map(rules, labels, np.where(allowed | (show == "map"), gain, np.nan), effort)
    if not len(best):
        raise ModelError(limits.unmet(spr, worst))
    warn_of_more_effort(rules, int(best[0]))
    note(ONE_VPA)
    return rows(best[: count or _BEST])


def warn_of_more_effort(rules: Candidates, best: int) -> None:
    if rules.rule(best)[1] == rules.efforts[-1] > 1 and len(rules.efforts) > 1:
        warn(
            _(
                "The best rule raises effort to the highest level tried. It counts on recruits staying the same "
                "and on the rule being obeyed: see its risk, and try efforts of at most 1."
            )
        )


def _heat_map(rules: Candidates, ages: list, gain: Array, effort: float) -> Table:
    gain = gain.reshape(rules.shape)[:, rules.efforts.tolist().index(effort)]
    limits = (_("min. weight {weight:g}", weight=w) if w else None for w in rules.sizes.values())
    return [
        [_("closed_months"), _("f_multiplier"), *(_("from age {age}", age=ages[a]) for a in rules.sizes)],
        [None, None, *limits],
        *([months, effort, *row] for months, row in zip(rules.closures, gain, strict=True)),
    ]


@cached
def _search(
    stock: Stock, rules: Candidates, comparison: Comparison, spawners: Spawners | None
) -> tuple[Array, float]:
    """What `Candidates.tried` gives, and the baseline's SPR."""
    runs, unchanged = Runs.of(stock), np.ones((1, len(stock.n)))
    today = replace(comparison, reopen=False).of_every(runs, unchanged, np.ones(1), [0], spawners)[1]
    return rules.tried(runs, comparison, spawners)[0], today.item()
