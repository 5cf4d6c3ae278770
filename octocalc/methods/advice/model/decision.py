"""Choosing one rule when the hypotheses disagree.

    score = sum(w gain) + sum(w min(gain, 0)) - 0.2 x the number of changes

with w the hypotheses' weights and gains in percent. So a loss counts double, and each closed month, size limit or
change of effort must earn a fifth of a point. Changing nothing scores 0.
"""

import numpy as np
from numpy.typing import NDArray

from octocalc.numerics.equations import Array

COST_OF_A_CHANGE = 0.2
NO_CHANGE = 1e-9  # percent: rounding, neither a gain nor a loss
SAFE = 0.9  # the share of the draws in which a safe rule gains
CREDIBLE = 0.01  # the least weight of a hypothesis that can be the worst case


def scores(gain: Array, weights: Array, changes: NDArray[np.int_]) -> Array:
    """From gains as (hypotheses, rules), and changes as (rules, kinds of measure)."""
    return weights @ (gain + np.minimum(gain, 0)) - COST_OF_A_CHANGE * changes.sum(axis=1)


def shortlist(score: Array, gain: Array, changes: NDArray[np.int_], count: int) -> list[int]:
    """The best rule, then others by falling `gain`. A score of -inf rules one out, unless it changes nothing.

    The others are the best of each mix of measures, and then the next best. Where some change is best, those that
    promise more than it, at too great a risk, are left out.
    """
    ranked = np.argsort(-score.round(9), kind="stable")
    best, unchanged = int(ranked[0]), int(np.argmin(changes.any(axis=1)))
    ranked = ranked[np.isfinite(score[ranked]) & ((gain[ranked] <= gain[best]) | (best == unchanged))]
    leaders = np.sort(np.unique(changes[ranked] > 0, axis=0, return_index=True)[1])
    chosen = list(dict.fromkeys([best, unchanged, *ranked[leaders].tolist(), *ranked[:count].tolist()]))
    return [best, *sorted(chosen[1:count], key=lambda rule: -gain[rule])]


def worst_case(gain: Array, weights: Array) -> Array:
    """Each rule's least gain under a credible hypothesis."""
    return gain[weights >= min(CREDIBLE, weights.max())].min(axis=0)


def break_even(shares: Array, gain: Array) -> float:
    """The share at which a falling gain reaches 0: infinite if it never does, NaN if there was none to lose."""
    if not gain[0] > 0:
        return np.nan
    if (gain > 0).all():
        return np.inf
    i = int((gain <= 0).argmax())
    return float(np.interp(0, gain[[i, i - 1]], shares[[i, i - 1]]))
