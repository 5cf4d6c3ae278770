"""Thompson and Bell's long-run yield by length, as in Sparre and Venema (1998), and its reference points.

With recruits held, and B the mean number in each class under a new F:

    yield = sum(F B W)        value = sum(F B W price)        biomass = sum(B W)        SSB = sum(B W maturity)

A rule multiplies F by an effort, by the ratio of the new and the old selection, and by the share that dies when
caught. Amounts are in the unit of W times that of the catch.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from octocalc.methods.length.model.cohort import Cohort, Fishery, mean_numbers
from octocalc.numerics.equations import Array

MAX_F_OVER_M = 30.0  # a reference point is sought until the mean F is this many times M


@dataclass(frozen=True)
class Stock:
    """An analysed fishery. `price` and `maturity` are NaN where unknown.

    With an `exponent` of length, the last class's weight follows its Z, and is not that of its midpoint.
    """

    fishery: Fishery
    cohort: Cohort
    weight: Array
    price: Array
    maturity: Array
    exponent: float | None = None

    def weights(self, f: Array) -> Array:
        if self.exponent is None:
            return self.weight
        fishery, quantiles = self.fishery, (np.arange(64) + 0.5) / 64
        ages = fishery.ages[-1] - np.log(quantiles) / (f[..., -1:] + fishery.m)
        weights = self.weight + 0 * f
        weights[..., -1] *= ((fishery.growth.length(ages) / fishery.midpoints[-1]) ** self.exponent).mean(-1)
        return weights


@dataclass(frozen=True)
class Totals:
    catch: Array
    yield_: Array
    value: Array
    biomass: Array
    ssb: Array


@dataclass(frozen=True)
class Ogive:
    """Logistic selection by length."""

    l50: float
    l75: float

    def log_share(self, lengths: Array, scale: Array | float = 1.0) -> Array:
        """The log of the share kept by a mesh `scale` times as wide, whose L50 and L75 are that much longer."""
        return -np.logaddexp(0, np.log(3) * (self.l50 - lengths / scale) / (self.l75 - self.l50))


@dataclass(frozen=True)
class Rules:
    """One value a rule. `mesh` is a multiple of today's, whose selection is `ogive`."""

    effort: Array
    min_length: Array
    mesh: Array
    ogive: Ogive | None = None
    discard_mortality: float = 0.0

    def mortalities(self, stock: Stock) -> tuple[Array, Array]:
        """The F that kills and the F that is landed, each (rules, classes)."""
        f, middle = stock.cohort.f * self.effort[:, None], stock.fishery.midpoints
        if self.ogive:
            f = f * np.exp(self.ogive.log_share(middle, self.mesh[:, None]) - self.ogive.log_share(middle))
        landed = f * stock.fishery.share_above(self.min_length)
        return landed + self.discard_mortality * (f - landed), landed


@dataclass(frozen=True)
class ReferencePoints:
    """Multipliers of today's F; NaN where the curve has no such point."""

    f_max: float
    f_01: float
    f_value: float
    f_spr: float


def totals(stock: Stock, f: Array, landed: Array | None = None) -> Totals:
    """The long run under F of shape (..., classes), of which `landed` is kept."""
    numbers, landed = stock.cohort.n[0] * mean_numbers(stock.fishery, f), f if landed is None else landed
    biomass = numbers * stock.weights(f)
    parts = (
        landed * numbers,
        landed * biomass,
        landed * biomass * stock.price,
        biomass,
        biomass * stock.maturity,
    )
    return Totals(*(part.sum(axis=-1) for part in parts))


def at_effort(stock: Stock, multiplier: ArrayLike) -> Totals:
    return totals(stock, np.multiply.outer(multiplier, stock.cohort.f))


def yield_at_once(stock: Stock, landed: Array) -> Array:
    """The yield before the stock has had time to change."""
    f = stock.cohort.f
    return landed @ (stock.cohort.n[0] * mean_numbers(stock.fishery, f) * stock.weights(f))


def reference_points(stock: Stock, spr: float) -> ReferencePoints:
    """Solve for the greatest yield and value, F0.1 (a tenth of the slope at the origin) and the F that leaves `spr`."""
    unit = stock.fishery.m / np.average(stock.cohort.f, weights=stock.fishery.catch)
    grid, step = unit * np.append(0, np.geomspace(0.01, MAX_F_OVER_M, 60)), 1e-5 * unit

    def slope(x: ArrayLike, name: str) -> Array:
        low, high = getattr(at_effort(stock, np.add.outer([0, step], x)), name)
        return (high - low) / step

    def peak(name: str) -> float:
        best = int(np.nan_to_num(getattr(at_effort(stock, grid), name)).argmax())
        return _first_fall(lambda x: slope(x - step / 2, name), grid[max(best - 1, 1) : best + 2])

    origin, unfished = slope(0.0, "yield_"), at_effort(stock, 0.0).ssb
    return ReferencePoints(
        f_max=peak("yield_"),
        f_01=_first_fall(lambda x: slope(x, "yield_") - 0.1 * origin, grid),
        f_value=peak("value"),
        f_spr=_first_fall(lambda x: at_effort(stock, x).ssb - spr * unfished, grid),
    )


def _first_fall(function: Callable[[Array], Array], grid: Array) -> float:
    """Where a function first goes from above 0 to below it."""
    from scipy.optimize import brentq

    values = function(grid)
    for i in np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))[:1]:
        return float(brentq(function, grid[i], grid[i + 1], rtol=1e-8))
    return np.nan
