"""The rule that does best across the hypotheses: its table, its decision table, and its reasons in words."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from octocalc.messages import InputError, Text, _, joined, note, warn
from octocalc.methods.advice.functions.rule_search import warn_of_more_effort
from octocalc.methods.advice.functions.summary import baseline_in_words, chance
from octocalc.methods.advice.inputs.candidates import (
    SEARCH_HELP,
    Candidates,
    Limits,
    closures_to_try,
    given_sizes,
    sizes_between,
)
from octocalc.methods.advice.inputs.comparison import Comparison, compare, spawners_of
from octocalc.methods.advice.inputs.draws import (
    UNUSED_BIOLOGY,
    Plan,
    Runs,
    Study,
)
from octocalc.methods.advice.inputs.hypotheses import STANDARD, STANDARD_HELP, rests_on
from octocalc.methods.advice.inputs.recommendation import Recommendation, recommended
from octocalc.methods.advice.inputs.rule_lists import RECOMMEND_RESULTS, as_an_order, month_names
from octocalc.methods.advice.model import decision
from octocalc.methods.advice.model.hypotheses import median
from octocalc.methods.advice.model.rule_search import Response
from octocalc.methods.advice.model.uncertainty import interval
from octocalc.methods.assessment.inputs.baseline import Baseline
from octocalc.methods.assessment.inputs.biology import Biology
from octocalc.methods.assessment.inputs.case import example
from octocalc.methods.assessment.model.terminal import reference_ages
from octocalc.numerics.equations import Array
from octocalc.registry import worksheet_function
from octocalc.tables.grid import Grid, Table

EFFORTS = np.arange(5, 11) / 10  # more effort pays only while recruits stay the same, so it must be asked for
_UNSAFE = _("No rule is safely better than today's.")
_FEWEST_YEARS = 3
_COMPARED = 5  # rules in the decision table


@worksheet_function(
    "OCTO_RECOMMEND",
    _(
        "The closure, minimum weight and effort that do best across rival hypotheses, such as death after spawning."
    ),
    example=lambda: {
        **example("catch", "m", "weight", "maturity"),
        "draws": 20,
        "max_months": 2,
        "efforts": 1,
    },
    in_order="catch m weight maturity show hypotheses min_spr max_loss response efforts max_months errors draws "
    "level seed f_oldest f_last method plus_group corrections years measure price sizes weight_unit",
    leaving_out=f"in_force {UNUSED_BIOLOGY}",
    show=_(
        "rules, best first; a summary in words; the decision table of gains under each hypothesis; "
        "or the reopening of a closure in force."
    ),
    efforts=_("F multipliers to try: a row or a column. Default: 0.5 to 1 by 0.1."),
    **STANDARD_HELP,
    **SEARCH_HELP,
)
def recommend(
    plan: Plan,
    biology: Biology,
    maturity: Grid,  # required here, and read by the plan and the biology
    limits: Limits,
    response: Response,
    baseline: Baseline,
    show: Literal["rules", "summary", "decision", "reopening"] = "rules",
    max_months: int = 6,
    draws: int = 200,
) -> Table:
    study = replace(plan, draws=draws).study(STANDARD, noted=show != "summary")
    table = study.assessment.catch
    weights, unit = biology.like(table).catch_weight, biology.unit
    comparison = compare(table, study.leader.f, weights, replace(baseline, in_force="keep"), response)
    if show == "reopening":
        return _reopening(study, comparison, plan.level)
    spawners = spawners_of(table, study.leader.n, biology, baseline.years)
    if limits.min_spr and not spawners:
        raise InputError(_("SPR needs maturity, and a chosen year whose cohorts all reach the last age."))
    rules = Candidates(
        closures_to_try(table.periods, max_months, comparison.in_force),
        EFFORTS if limits.efforts is None else np.union1d(limits.efforts, 1),
        given_sizes(table, weights, baseline.sizes, unit) if baseline.sizes else _sizes(weights.mean(axis=0)),
    )
    found = recommended(study, rules, limits, comparison, spawners)
    advice = _Advice(study, rules, comparison, found, weights, unit, plan.level)
    warn_of_more_effort(rules, found.listed[0])
    if len(table.periods) < _FEWEST_YEARS * table.periods.steps_per_year:
        warn(
            _(
                "With under three years of catches, this advice rests mostly on the F assumed for the last period."
            )
        )
    if show == "summary":
        return advice.summary()
    if comparison.in_force:
        note(baseline_in_words(comparison.closed_months))
    if not found.safe.any():
        note(_UNSAFE)
    return advice.listed() if show == "rules" else advice.decision()


def _sizes(mean: Array) -> dict[int, float | None]:
    """Where each age begins: weights grow geometrically, so at the geometric mean of two ages' weights."""
    between = np.sqrt(mean[:-1] * mean[1:])
    if len(mean) > 2:  # a plus group's mean weight says little of where it begins
        between[-1] = np.fmin(between[-1], mean[-2] ** 2 / between[-2])
    plain, exact = (sizes_between(mean, between, digits) for digits in (2, 4))
    return {age: plain[age] or limit for age, limit in exact.items() if limit or not age}


def _reopening(study: Study, comparison: Comparison, level: float) -> Table:
    header = [_("rule"), *RECOMMEND_RESULTS[:5]]
    if not comparison.in_force:
        return [header, [_("No month is closed in every year, so there is nothing to reopen.")]]
    months, opened = month_names(comparison.closed_months), replace(comparison, reopen=True)
    warn(
        _(
            "Extrapolation: no catch shows how hard {months} would be fished. Their F is taken between that of the "
            "months on each side, and the interval leaves out the error of that guess.",
            months=months,
        )
    )

    def gain(runs: Runs) -> Array:
        return opened.of_every(runs, np.ones((1, runs.stock.n.shape[1])), np.ones(1), [0])[0][:, 0, :, -1]

    risks = _risks(study.under_each(gain), study.drawn(gain), study.weights, level)
    return [header, [_("Reopen {months} (an extrapolation)", months=months), *np.ravel(risks)]]


def _risks(each: Array, drawn: Array, weights: Array, level: float) -> list[Array]:
    """The mean gain, its interval, the chance of a loss, and the worst case."""
    loses = (drawn < -decision.NO_CHANGE).mean(axis=0)
    numbers = weights @ each, *interval(drawn, level), loses, decision.worst_case(each, weights)
    return [x.round(9) for x in numbers]


@dataclass(frozen=True)
class _Advice:
    """A recommendation, and the ways to show it."""

    study: Study
    rules: Candidates
    comparison: Comparison
    found: Recommendation
    weight: Array
    unit: str
    level: float

    def words(self, position: int) -> Text:
        months, effort, first = self.rules.rule(position)
        return as_an_order(months, self.rules.sizes[first], self.unit, effort, self.comparison.closed_months)

    @property
    def risks(self) -> list[Array]:
        return _risks(self.found.gain, self.found.drawn_gain, self.study.weights, self.level)

    @property
    def spr(self) -> list[Array]:
        return [median(self.found.spr, self.study.weights), *interval(self.found.drawn_spr, self.level)]

    def listed(self) -> Table:
        rows: Table = [
            [
                _("closed_months"),
                _("min_weight"),
                _("first_age"),
                _("f_multiplier"),
                *RECOMMEND_RESULTS,
                _("rule"),
            ]
        ]
        ages, numbers = self.comparison.table.ages.labels(), np.transpose([*self.risks, *self.spr])
        for position, row, dead in zip(self.found.listed, numbers, self.found.break_even, strict=True):
            months, effort, first = self.rules.rule(position)
            dead = _("never") if np.isinf(dead) else dead
            rows.append(
                [months, self.rules.sizes[first] or 0, ages[first], effort, *row, dead, self.words(position)]
            )
        return rows

    def decision(self) -> Table:
        found, count = self.found, min(_COMPARED, len(self.found.listed))
        rows: Table = [
            [
                _("hypothesis"),
                _("share"),
                *map(self.words, found.listed[:count]),
                _("best_rule"),
                _("best_gain"),
            ]
        ]
        results = zip(found.gain[:, :count].round(9), found.own_best, found.own_gain.round(9), strict=True)
        for rival in self.study.rivals:
            if rival.stock:
                gains, best, gain = next(results)
                rows.append([rival.name, rival.weight, *gains, self.words(best), gain])
            else:
                rows.append([rival.name, 0, *[None] * count, _("no VPA under this hypothesis")])
        mean, *_rest, worst = self.risks
        return [*rows, [_("Weighted mean"), 1, *mean[:count]], [_("Worst case"), None, *worst[:count]]]

    def summary(self) -> Table:
        closed = self.comparison.closed_months
        return [
            [_("topic"), _("finding")],
            *self._rule(),
            *self._status(),
            [_("Baseline"), baseline_in_words(closed)],
            [_("Rests on"), self._basis()],
        ]

    def _rule(self) -> Table:
        found, topics = self.found, (_("Advice"), _("Gain"), _("Worst case"), _("Undersized animals"))
        shown = int(
            found.unchanged == 0 and len(found.listed) > 1
        )  # failing a change, the best that was tried
        gain, low, high, loss, worst = (x[shown] for x in self.risks)
        advice = [_("{rule}.", rule=self.words(found.listed[0]))]
        if found.unchanged == 0:
            advice.append(_UNSAFE)
            advice += [
                _("The figures below are for the next best: {rule}.", rule=self.words(found.listed[shown]))
            ] * shown
        elif not found.allowed[found.unchanged]:
            advice.append(_("Today's rule does not meet your limits."))
        elif not found.safe.any():
            advice += [_("This is the best bet, but it may lose."), _UNSAFE]
        elif not found.safe[0]:
            safer = self.words(found.listed[int(found.safe.argmax())])
            advice.append(_("This is the best bet, but it may lose."))
            advice.append(_("A safer rule: {rule}.", rule=safer))
        gains = _(
            "{gain:+.1f}% ({level:.0%} interval {low:+.1f}% to {high:+.1f}%). Chance of a loss: {loss}.",
            gain=gain,
            level=self.level,
            low=low,
            high=high,
            loss=chance(loss),
        )
        under = self.study.live[int(np.abs(found.gain[:, shown] - worst).argmin())].name
        findings = (
            joined(advice),
            gains,
            _("{gain:+.1f}%, under: {name}.", gain=worst, name=under),
            self._small(shown),
        )
        return [list(row) for row in zip(topics, findings, strict=True)]

    def _small(self, shown: int) -> Text:
        first, dead = self.rules.rule(self.found.listed[shown])[2], self.found.break_even[shown]
        if not first:
            return _("The rule sets no minimum weight.")
        landed = (self.comparison.table.values * self.weight).sum(axis=0)
        parts = [
            _("They are {share:.0%} of the weight landed today.", share=landed[:first].sum() / landed.sum())
        ]
        if np.isinf(dead):
            parts.append(_("Some gain remains even if all those caught die."))
        elif dead == dead:
            parts.append(_("The gain vanishes if {share:.0%} of them are still caught, and die.", share=dead))
        return joined(parts)

    def _status(self) -> Table:
        found, table = self.found, self.comparison.table
        ages = [table.ages.labels()[age] for age in reference_ages(len(table.ages))]
        low, high = interval(found.drawn_f, self.level)
        f = _(
            "{f:.2f} a {unit} at ages {first}-{last} (interval {low:.2f} to {high:.2f}).",
            f=float(median(found.f, self.study.weights)),
            low=float(low),
            high=float(high),
            unit=table.periods.unit,
            first=ages[0],
            last=ages[-1],
        )
        mean, low, high = self.spr
        today = found.unchanged
        parts = [
            _(
                "{spr:.0%} of the unfished level (interval {low:.0%} to {high:.0%}).",
                spr=mean[today],
                low=low[today],
                high=high[today],
            )
        ]
        parts += [_("Under the rule: {spr:.0%}.", spr=mean[0])] * bool(today)
        unknown = _("SPR needs maturity, and a chosen year whose cohorts all reach the last age.")
        return [
            [_("Fishing mortality"), f],
            [_("Spawning potential"), unknown if np.isnan(mean[0]) else joined(parts)],
        ]

    def _basis(self) -> Text:
        response = self.comparison.response
        parts = [
            rests_on(self.study.rivals),
            _("Past recruits come again, whatever the rule."),
            _("The rule is obeyed: no effort moves to the open months, and undersized animals survive.")
            if response == Response()
            else _(
                "{displaced:.0%} of the closed effort moves to the open months. Of the undersized catch, "
                "{undersized_landed:.0%} is landed and {undersized_dead:.0%} dies.",
                **vars(response),
            ),
        ]
        return joined(parts)
