"""Deaths after spawning, and how well a VPA run under a hypothesis agrees with what is known of such fisheries.

Animals die on average `lag` after the mean age at maturity, a_m = sum(1 - maturity). They grow at different rates,
so the deaths are spread over the ages of a catch table, however sharp the ogive:

    S(a) = 1 / (1 + exp((a - a_m - lag) / spread))          extra M at age a = ln(S(a) / S(a + 1))

A VPA fits its catches under any hypothesis, so the catches alone cannot choose. Three loose expectations help.
Each is a normal density on a log scale, and their product multiplies a hypothesis's prior weight:

    rise     F at the two last true ages, over F three ages before. Spawning deaths read as fishing make it steep.
    surplus  the plus group, over the survivors that should make it up
    level    F on the five ages before the last, over M without spawning deaths. Too many deaths leave no F.
             It counts only below its centre: no hypothesis is doubted for saying that the stock is fished hard.

Their centres and widths are our judgement, guided by simulated stocks (docs/advice.md).
"""

import numpy as np
from numpy.typing import NDArray

from octocalc.methods.assessment.model.projection import Stock
from octocalc.methods.assessment.model.terminal import reference_ages
from octocalc.numerics.equations import Array, survival

SPREAD = 0.8  # months: four fifths of the deaths fall within 3.5 months
EXPECTED, TOLERATED = np.array([0.25, 0.0, 0.2]), np.array([0.25, 0.3, 0.6])  # rise, surplus, level
_OTHER_DEATHS, _LONGEST = 0.65, 36  # a month, and months: they weigh the ages within a plus group


def spawning_deaths(maturity: Array, lag: float, months_a_step: int, plus: bool) -> Array:
    """The extra M per step at each age, for an ogive by age and a `lag` in months. A plus group has its members' mean."""
    last, matures = len(maturity) - 1, (1 - np.maximum.accumulate(maturity)).sum()
    months = (np.arange(last + _LONGEST) - matures) * months_a_step
    hazard = np.diff(np.logaddexp(0, (months - lag) / SPREAD))
    if plus:
        other = _OTHER_DEATHS * months_a_step
        hazard[last] = np.log1p(1 / survival(np.cumsum(hazard[last:] + other)).sum()) - other
    return np.maximum(hazard[: last + 1], 0)


def checks(stock: Stock, usual_m: Array, steps_per_year: int) -> Array:
    """The logs of rise, surplus and level; NaN for one that does not apply. The last year, mostly assumed, is left out."""
    settled = max(len(stock.f) - steps_per_year, (len(stock.f) + 1) // 2)
    ages = list(reference_ages(stock.f.shape[1]))
    f, found = stock.f[:settled, ages].mean(axis=0), np.full(3, np.nan)
    with np.errstate(all="ignore"):
        if len(ages) > 3:
            found[0] = np.log(f[-2:] / f[:2]).mean()
        if stock.plus_group != "none":
            survivors = (stock.n * survival(stock.f + stock.m))[:-1, -2:]
            found[1] = np.log(stock.n[1:, -1].sum() / survivors.sum())
        found[2] = np.log(f.mean() / usual_m[:, ages].mean())
    return np.where(np.isfinite(found), found, np.nan)


def surprises(found: Array) -> Array:
    """How many standard deviations each of the `checks` is from what is expected."""
    return np.abs(np.nan_to_num(np.minimum((found - EXPECTED) / TOLERATED, [np.inf, np.inf, 0])))


def reweighed(prior: Array, found: Array) -> Array:
    """Weights that sum to 1, from prior ones and each hypothesis's `checks`."""
    misfit = (surprises(found) ** 2).sum(axis=1)
    weights = prior * np.exp(-np.maximum(misfit - misfit[prior > 0].min(), 0) / 2)
    return weights / weights.sum()


def median(values: Array, weights: Array) -> Array:
    """The weighted median along the first axis. It is one of the values, so it may be infinite; NaN counts highest."""
    order = np.argsort(values, axis=0)
    middle = (np.cumsum(weights[order], axis=0) >= weights.sum() / 2).argmax(axis=0)
    return np.take_along_axis(np.take_along_axis(values, order, 0), np.asarray(middle)[None], 0)[0]


def shared_out(weights: Array, draws: int) -> NDArray[np.intp]:
    """The hypothesis of each draw, in proportion to the weights."""
    return np.searchsorted(np.cumsum(weights) / weights.sum(), (np.arange(draws) + 0.5) / draws)
