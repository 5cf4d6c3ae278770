"""Every rule tried under every hypothesis, and the risks of those that do best."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import ModelError
from octocalc.methods.advice.inputs.candidates import Candidates, Limits
from octocalc.methods.advice.inputs.comparison import Comparison, Spawners
from octocalc.methods.advice.inputs.draws import Runs, Study
from octocalc.methods.advice.model import decision
from octocalc.methods.advice.model.hypotheses import median
from octocalc.methods.assessment.model.terminal import reference_ages
from octocalc.numerics.equations import Array
from octocalc.registry.cache import cached

LISTED = 10
_DEAD_SHARES = np.array([0, 0.05, 0.1, 0.175, 0.25, 0.35, 0.5, 0.75, 1])


@dataclass(frozen=True)
class Recommendation:
    """The rules listed, best first, by their position among the candidates. Hypotheses are the study's live ones."""

    listed: list[int]
    unchanged: int  # the place of "no change" in that list
    allowed: NDArray[np.bool_]  # (listed,)
    gain: Array  # (hypotheses, listed), in percent
    spr: Array
    f: Array  # (hypotheses,): today's, on the five ages before the last
    drawn_gain: Array  # (draws, listed)
    drawn_spr: Array
    drawn_f: Array
    break_even: Array  # (listed,): the share of the undersized catch whose death would cancel the gain
    own_best: list[int]  # the rule that each hypothesis alone would choose
    own_gain: Array

    @property
    def safe(self) -> NDArray[np.bool_]:
        """Whether each listed rule gains in nearly all the draws."""
        return (self.drawn_gain > decision.NO_CHANGE).mean(axis=0) >= decision.SAFE


@cached
def recommended(
    study: Study, rules: Candidates, limits: Limits, comparison: Comparison, spawners: Spawners | None
) -> Recommendation:
    weights, counted = study.weights, spawners if limits.min_spr else None
    gain, worst_year, spr = study.under_each(lambda runs: rules.tried(runs, comparison, counted)).swapaxes(
        0, 1
    )
    changes = _changes(rules, comparison)
    outcome = median(spr, weights) if counted else spr[0], weights @ worst_year
    allowed = limits.met(*outcome)
    if limits.efforts is not None:  # today's effort is among the candidates in any case, for "no change"
        allowed &= np.broadcast_to(np.isin(rules.efforts, limits.efforts)[:, None], rules.shape).ravel()
    if not allowed.any():
        raise ModelError(limits.unmet(*outcome))
    score = np.where(allowed, decision.scores(gain, weights, changes), -np.inf)
    listed = decision.shortlist(score, weights @ gain, changes, LISTED)
    own_best = np.where(allowed, gain - decision.COST_OF_A_CHANGE * changes.sum(axis=1), -np.inf).argmax(
        axis=1
    )

    short, table = rules.listed(listed), comparison.table
    periods = spawners.recruited.ravel() if spawners else np.arange(len(table.periods))

    def measured(runs: Runs) -> Array:
        percent, spawning = comparison.of(runs, short, spawners)
        f = runs.stock.f[:, periods][..., reference_ages(len(table.ages))].mean(axis=(1, 2))
        return np.column_stack([percent[..., -1], spawning, f])

    def with_dead(share: float) -> Array:
        dead = min(share, 1 - comparison.response.undersized_landed)
        dying = replace(comparison, response=replace(comparison.response, undersized_dead=dead))
        return study.mean(lambda runs: dying.of(runs, short)[0][..., -1])

    count = len(listed)
    each, drawn = (
        (x[:, :count], x[:, count:-1], x[:, -1])
        for x in (study.under_each(measured), study.drawn(measured, 2 * count))
    )
    shares = _DEAD_SHARES * (1 - comparison.response.undersized_landed)
    falling = np.transpose([with_dead(share) for share in shares])
    return Recommendation(
        listed,
        int(changes[listed].any(axis=1).argmin()),
        allowed[listed],
        *each,
        *drawn,
        np.where(changes[listed, 1], [decision.break_even(shares, gains) for gains in falling], np.nan),
        own_best.tolist(),
        gain[np.arange(len(gain)), own_best],
    )


def _changes(rules: Candidates, comparison: Comparison) -> NDArray[np.int_]:
    """For each rule: the months that it adds to the closure, and whether it sets a size, or changes effort."""
    periods = comparison.table.periods
    fished = ~np.isin(periods.step, comparison.in_force)
    steps = [len(set(periods.step[fished & (share == 0)])) for share in rules.closures.values()]
    months, effort, size = np.meshgrid(
        np.multiply(steps, 12 // periods.steps_per_year),
        rules.efforts != 1,
        np.array([*rules.sizes]) > 0,
        indexing="ij",
    )
    return np.column_stack([months.ravel(), size.ravel(), effort.ravel()])
