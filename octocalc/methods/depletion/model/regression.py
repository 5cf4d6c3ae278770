"""In-season depletion: the stock at the start of a season, from the fall in its catch rate U = C / E.

Time t counts periods from the start of the first. Each catch is taken in the middle of its period, so

    N(t) = exp(-M t) (N0 - K(t)),   K(t) = sum of C[i] exp(M (t[i] + 1/2)) over the periods before t

    Leslie   U = q N(t) = exp(-M t) (q N0 - q K(t))
    DeLury   ln U = ln(q N0) - q (effort before t) - M t

Both are linear in an intercept and q. With M = 0 they are the textbook regressions (Ricker 1975, chapter 6).
With `half_step`, U stands for the middle of its period, when half of that period's catch and effort are spent.
Escapement is the stock as a share of what it would be with no fishing: 1 - K(t) / N0.
Where U is one fleet's, K holds every fleet's catch, and DeLury's effort is raised in the same proportion.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from octocalc.messages import ModelError, _, joined
from octocalc.numerics.equations import Array, survival

Method = Literal["leslie", "delury"]
MIN_PERIODS = 3
DRAWS = 4_000
_ANGLES = np.linspace(0, 2 * np.pi, 5_000, endpoint=False)


@dataclass(frozen=True)
class Season:
    """`time` is the start of each period, from 0, and may skip. `m` is per period.

    `others` is the catch of the fleets whose effort is not known.
    """

    time: Array
    catch: Array
    effort: Array
    m: float = 0.0
    others: Array | float = 0.0

    @property
    def end(self) -> float:
        return float(self.time[-1] + 1)

    @property
    def rate(self) -> Array:
        return self.catch / np.where(self.effort > 0, self.effort, np.nan)

    @property
    def total(self) -> Array:
        return self.catch + self.others

    @property
    def removed(self) -> Array:
        """Each catch, as the animals that it took out of N0."""
        return self.total / survival(self.m * (self.time + 0.5))

    @property
    def raising(self) -> float:
        """The whole catch over this fleet's, in the last three periods that it fished."""
        last = np.flatnonzero(self.catch)[-3:]
        return float(self.total[last].sum() / self.catch[last].sum())


def period_f(q_effort: Any, m: Any, half_step: bool) -> Array:
    """The F of a period whose catch is `q_effort` times the stock at its start, or in its middle."""
    share = q_effort / (1 + q_effort / 2 if half_step else survival(m / 2))
    return -np.log1p(-np.minimum(share, 1 - 1e-12))


def student_draws(random: np.random.RandomState, count: int, size: int, df: float) -> Array:
    """(count, size) from Student's distribution in `size` dimensions, in opposite pairs."""
    half = (count + 1) // 2
    draws = random.standard_normal((half, size)) / np.sqrt(random.chisquare(df, (half, 1)) / df)
    return np.vstack([draws, -draws])[:count]


@dataclass(frozen=True)
class Depletion:
    """A fit to the periods that are `used`. `estimate` is the regression's intercept, and q."""

    season: Season
    method: Method
    half_step: bool
    used: Any
    estimate: Array
    covariance: Array
    predicted: Array
    residuals: Array
    r2: float

    @property
    def q(self) -> float:
        return float(self.estimate[1])

    @property
    def n0(self) -> float:
        return float(self._n0(*self.estimate))

    def _n0(self, intercept: Any, q: Any) -> Any:
        return (intercept if self.method == "leslie" else np.exp(intercept)) / q

    @property
    def df(self) -> int:
        return len(self.residuals) - 2

    @property
    def q_se(self) -> float:
        return float(np.sqrt(self.covariance[1, 1]))

    @property
    def n0_se(self) -> float:
        """By the delta method, which gives Seber's formulas."""
        slopes = np.array([1 / self.q if self.method == "leslie" else self.n0, -self.n0 / self.q])
        return float(np.sqrt(max(slopes @ self.covariance @ slopes, 0)))

    def plausible(self, t: float) -> tuple[Array, Array]:
        """N0 and q round the edge of their confidence region, for Student's quantile `t`.

        The extremes of any function of them are its profile-likelihood limits: Fieller's, for Leslie's N0.
        Where q is not above zero, N0 is infinite. It is no less than the catches prove, unless the estimate is.
        """
        return self._away(t * np.array([np.cos(_ANGLES), np.sin(_ANGLES)]))

    def drawn(self) -> tuple[Array, Array]:
        """N0 and q drawn, with a fixed seed, from the distribution whose quantiles are those limits."""
        return self._away(student_draws(np.random.RandomState(0), DRAWS, 2, self.df).T)

    def _away(self, steps: Array) -> tuple[Array, Array]:
        """N0 and q at independent `steps` of one standard error from the estimate."""
        errors = np.sqrt(np.diag(self.covariance))
        alike = np.clip(self.covariance[0, 1] / errors.prod(), -1, 1) if errors.all() else 1.0
        root = errors[:, None] * np.array([[1, 0], [alike, -np.sqrt(1 - alike**2)]])
        intercept, q = self.estimate[:, None] + root @ steps
        q = np.maximum(q, 0)
        n0 = np.where(q > 0, self._n0(intercept, np.where(q > 0, q, 1)), np.inf)
        return np.maximum(n0, min(self.season.removed.sum(), self.n0)), q

    def fishing_mortality(self, q: Any, effort: float) -> Array:
        """F per period at that effort, by the same convention as the fit."""
        fishing = np.asarray(q * effort * self.season.raising)
        return fishing if self.method == "delury" else period_f(fishing, self.season.m, self.half_step)

    def escapement(self, n0: Any, q: Any, effort: float, time: float) -> Array:
        """At the end of a period of the season, or at any time after it, if fishing goes on at `effort`."""
        season = self.season
        so_far = np.maximum(1 - season.removed[season.time + 1 <= time].sum() / np.asarray(n0), 0)
        return so_far * survival(self.fishing_mortality(q, effort) * max(time - season.end, 0))

    def time_of(self, n0: Any, q: Any, effort: float, target: float, absolute: bool) -> Array:
        """When the escapement falls to `target`, or the stock itself if `absolute`. Infinite for never."""
        season, n0 = self.season, np.asarray(n0, dtype=float)
        # The N0 that would stand exactly at the target rises through the season, so it can be looked up.
        edges = np.arange(season.end + 1)
        removed = np.append(0, np.cumsum(np.bincount(season.time.astype(int), season.removed)))
        critical = removed + target / survival(season.m * edges) if absolute else removed / (1 - target)
        left = np.maximum(1 - removed[-1] / n0, 0) * (n0 * survival(season.m * season.end) if absolute else 1)
        with np.errstate(all="ignore"):
            ahead = np.log(left / target) / (self.fishing_mortality(q, effort) + season.m * absolute)
        return np.where(n0 <= critical[-1], np.interp(n0, critical, edges), season.end + ahead)


def fit_depletion(season: Season, method: Method, half_step: bool, chosen: Any) -> Depletion:
    """Least squares over the `chosen` periods that have some effort. The others' catches still count."""
    used = chosen & (season.effort > 0)
    if used.sum() < MIN_PERIODS:
        raise ModelError(
            _(
                "Too few periods: a depletion needs at least 3 with some effort, and there are {count}.",
                count=int(used.sum()),
            )
        )
    leslie, alive = method == "leslie", survival(season.m * (season.time + half_step / 2))
    raised = season.effort * (1 + season.others / np.where(season.catch > 0, season.catch, 1))
    each = season.removed if leslie else raised
    before = np.cumsum(each) - each * (0.5 if half_step else 1)
    design = np.column_stack([np.ones(len(each)), -before]) * (alive[:, None] if leslie else 1)
    observed = season.rate[used] if leslie else np.log(season.rate[used])
    y = observed if leslie else observed - np.log(alive[used])
    size = np.maximum(np.linalg.norm(design[used], axis=0), 1e-300)  # any unit of catch or effort will do
    inverse = np.linalg.pinv(design[used] / size) / size[:, None]
    estimate = inverse @ y
    fall = estimate[1] * np.ptp(before[used]) / (abs(estimate[0]) if leslie else 1)
    if not fall > 1e-9:
        problem = _(
            "The catch rate does not fall as fishing goes on, beyond what M explains, so the stock cannot be "
            "estimated. Skip the periods before its peak, check M, or wait for more data."
        )
        raise ModelError(joined([problem, _("If recruits arrived in the season, set pulses to find.")]))
    line = design @ estimate
    residuals = y - line[used]
    covariance = inverse @ inverse.T * (residuals @ residuals) / (len(y) - 2)
    predicted = line if leslie else np.exp(line) * alive
    r2 = float(1 - np.mean(residuals**2) / observed.var())
    return Depletion(season, method, half_step, used, estimate, covariance, predicted, residuals, r2)


def as_known_then(fit: Depletion) -> Array:
    """N0 as it would have been estimated at the end of each period; NaN where it could not be."""
    found = np.full(len(fit.used), np.nan)
    for i in np.flatnonzero(fit.used)[MIN_PERIODS - 1 :]:
        try:
            found[i] = fit_depletion(
                fit.season, fit.method, fit.half_step, fit.used & (np.arange(len(found)) <= i)
            ).n0
        except ModelError:
            continue
    return found
