"""A VPA tuned to indices of abundance, in the manner of ADAPT: the last period's F is estimated, not assumed.

    ln I = ln q + ln(what the index measures in the VPA) + error          one q and one SD a series

    minimise  sum((residual / SD)^2) + sum(((d - mean d) / shrinkage)^2),     d = ln F_last - ln pattern

The second sum draws the shape of F over the ages, never its level, toward a pattern: by default that of the
same season in the years before. It settles the ages that no index sees. The SDs and the pattern are
re-estimated until F stops moving. Rates are per period.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import ModelError, _
from octocalc.methods.assessment.model.forecast import carried_on, recent_mean
from octocalc.methods.assessment.model.projection import Stock
from octocalc.methods.assessment.model.terminal import MeanOfYears
from octocalc.methods.assessment.model.vpa import PlusGroup, Vpa
from octocalc.numerics.equations import Array, mean_survival, survival

Index = NDArray[np.intp]
_BOUNDS = (np.log(1e-9), np.log(10.0))  # of ln F
_STEP = 1e-6  # in ln F, for the Jacobian
_ROUNDS, _SETTLED = 100, 1e-5
_POOLED_DEGREES = 4  # a series' variance borrows this many degrees of freedom from all the series together
_UNKNOWN_SHARE = 0.01  # of an index value, beyond which the value is left out
_LEAST_SD = 1e-4
_UNDETERMINED_SD = 2.0  # of ln mean F


@dataclass(frozen=True)
class Indices:
    """Index values, and the cells of the VPA that each is proportional to the weighted sum of."""

    value: Array  # (values,), above 0
    series: Index  # values of one series share a q
    owner: Index  # (terms,), rising: the value that each term adds to
    period: Index  # may be one past the VPA's last, where only survivors are known
    age: Index
    timing: Array  # share of the period gone by, or NaN for the mean over the period
    weight: Array
    fishable: NDArray[np.bool_]  # whether the term is also weighted by the mean selectivity

    @property
    def last_period(self) -> Index:
        """The last period that each value covers."""
        return np.maximum.reduceat(self.period, self._starts)

    @property
    def _starts(self) -> Index:
        return np.searchsorted(self.owner, np.arange(len(self.value)))

    def only(self, kept: NDArray[np.bool_]) -> "Indices":
        """The chosen values. Series keep their numbers."""
        terms = kept[self.owner]
        own = (
            self.period[terms],
            self.age[terms],
            self.timing[terms],
            self.weight[terms],
            self.fishable[terms],
        )
        return Indices(self.value[kept], self.series[kept], (np.cumsum(kept) - 1)[self.owner[terms]], *own)

    def measured(self, stock: Stock, steps_per_year: int) -> Array:
        """What each value measures, (batch, values), in VPAs of shape (batch, periods, ages)."""
        n, z = stock.n, stock.f + stock.m
        if self.period.max() == n.shape[1]:
            f, m = (recent_mean(rate, 1, steps_per_year, 1) for rate in (stock.f, stock.m))
            n, z = np.concatenate([n, carried_on(stock, [0.0], f, m)], 1), np.concatenate([z, f + m], 1)
        n, z = n[:, self.period, self.age], z[:, self.period, self.age]
        terms = n * self.weight * np.where(np.isnan(self.timing), mean_survival(z), survival(self.timing * z))
        if self.fishable.any():
            pattern = stock.f.mean(axis=1)
            terms *= np.where(self.fishable, (pattern / pattern.max(axis=1, keepdims=True))[:, self.age], 1)
        return np.add.reduceat(terms, self._starts, axis=1)


@dataclass(frozen=True)
class Tuned:
    """The estimates. The arrays by value are NaN for one that could not be used."""

    f_last: Array  # by age, to give to the ordinary VPA
    sd_log_f: Array  # by age
    sd_log_level: float  # of the mean over the ages
    fitted: Array  # by value
    q: Array
    sd: Array


def tune(
    run: Callable[[Array], Vpa],
    m: Array,
    indices: Indices,
    pattern: MeanOfYears | Array,
    shrinkage: float = 0.5,
    plus_group: PlusGroup = "none",
    steps_per_year: int = 12,
) -> Tuned:
    """Fit the last period's F. `run` is the VPA for a batch of them. A `shrinkage` of 0 fits only the level."""
    from scipy.optimize import least_squares

    problem = _Problem(run, m, indices, shrinkage, plus_group, steps_per_year)
    x = problem.start(pattern)
    for _round in range(_ROUNDS):
        fit = least_squares(
            problem.residuals, x, problem.jacobian, _BOUNDS, xtol=1e-8, ftol=1e-10, gtol=1e-10
        )
        covariance = np.linalg.inv(fit.jac.T @ fit.jac + 1e-8 * np.eye(len(x)))
        x, before, sd = fit.x, problem.f_last(x), problem.sd
        problem.reweigh(x, ((fit.jac @ covariance) * fit.jac).sum(axis=1))
        problem.follow(pattern, problem.f_last(x))
        change = np.abs(np.log(np.concatenate([problem.f_last(x) / before, problem.sd / sd]))).max()
        if change < _SETTLED:
            break
    f = problem.f_last(x)
    spread = problem.design @ covariance @ problem.design.T
    level = float(np.sqrt(f @ spread @ f) / f.sum())
    if change > 100 * _SETTLED or level > _UNDETERMINED_SD or x.max() > _BOUNDS[1] - 1e-3:
        raise ModelError(
            _(
                "The indices do not determine the last period's F. They must reach the last periods, and agree "
                "with the catches. Check them, or lower shrinkage."
            )
        )
    return Tuned(f, np.sqrt(np.diag(spread)), level, *problem.by_value(x))


class _Problem:
    """The least-squares problem. Its unknowns are ln F at each true age, or else at the most fished age alone."""

    def __init__(
        self,
        run: Callable[[Array], Vpa],
        m: Array,
        indices: Indices,
        shrinkage: float,
        plus_group: PlusGroup,
        steps_per_year: int,
    ) -> None:
        self.run, self.m, self.shrinkage = run, m, shrinkage
        self.plus_group, self.steps_per_year = plus_group, steps_per_year
        n_ages = m.shape[1]
        unknowns = n_ages - (plus_group != "none") if shrinkage else 1
        self.design = np.eye(unknowns)[np.minimum(np.arange(n_ages), unknowns - 1)]
        self.shape = np.zeros(n_ages)  # ln of the pattern, whose highest is 1
        self._last: tuple[bytes, Array] = (b"", np.empty(0))

        self.indices = indices
        self.used = ~self._rests_on_unfished_cohorts(run(np.full((1, n_ages), 0.5)))
        self.used &= np.bincount(indices.series, self.used)[indices.series] > 1  # q would fit a lone value
        self.series = np.unique(indices.series[self.used], return_inverse=True)[1]
        self.count = np.bincount(self.series)
        if (self.count - 1).sum() < 3:
            raise ModelError(
                _("There are too few index values within the periods of the catch. At least 4 are needed.")
            )
        self.indices = indices.only(self.used)
        self.sd = np.full(len(self.count), 0.3)

    def _rests_on_unfished_cohorts(self, trial: Vpa) -> NDArray[np.bool_]:
        """By value. Such a cohort has no known size, and counts as 0: at a usual size, would it have mattered?"""
        n = np.nan_to_num(trial.n)
        recruited = np.arange(n.shape[1])[:, None] >= np.arange(n.shape[2])
        usual = np.where(trial.never_fished & recruited, n.mean(axis=1, keepdims=True), n)
        known, whole = (
            self.indices.measured(Stock(x, trial.f, self.m, self.plus_group), self.steps_per_year)[0]
            for x in (n, usual)
        )
        return trial.converged[0] & (known <= (1 - _UNKNOWN_SHARE) * whole)

    def f_last(self, x: Array) -> Array:
        """F by age. A plus group keeps the pattern's ratio to the last true age."""
        own = self.shape[: x.shape[-1]] if self.shrinkage else 0.0
        return np.exp((x - own) @ self.design.T + self.shape)

    def start(self, pattern: MeanOfYears | Array) -> Array:
        """The best of a coarse range of levels, which keeps the search out of local minima."""
        self.follow(pattern, np.full(len(self.shape), 0.5))
        shape = self.shape[: self.design.shape[1]] if self.shrinkage else np.zeros(1)
        levels = np.log(np.geomspace(0.02, 3, 12))[:, None] + shape
        squares = (self._centred(self._log_ratio(levels)) ** 2).sum(axis=1)
        if not np.isfinite(squares).any():
            raise ModelError(_("The VPA did not converge for any last-period F. Give f_oldest as numbers."))
        return levels[np.nanargmin(squares)]

    def follow(self, pattern: MeanOfYears | Array, f_last: Array) -> None:
        """Take the pattern as given, or from the years before the last fished period."""
        if isinstance(pattern, MeanOfYears):
            f = np.nan_to_num(self.run(f_last).f)
            last = int(np.flatnonzero(f.any(axis=1)).max(initial=1))
            pattern = recent_mean(f[: max(last, 1)], 1, self.steps_per_year, pattern.years)[0]
            pattern = np.where(pattern > 0, pattern, f[:last].sum(axis=0) / max(last, 1))
        self.shape = np.log(np.maximum(pattern / max(pattern.max(), 1e-300), 1e-6))
        self._last = (b"", np.empty(0))

    def reweigh(self, x: Array, leverage: Array) -> None:
        """Each series' SD, with the degrees of freedom that q and F have used taken off."""
        squares = np.bincount(self.series, self._centred(self._log_ratio(x[None]))[0] ** 2)
        degrees = self.count - 1 - np.bincount(self.series, leverage[: len(self.series)])
        pooled = squares.sum() / max(degrees.sum(), 1.0)
        variance = (squares + _POOLED_DEGREES * pooled) / (np.maximum(degrees, 0) + _POOLED_DEGREES)
        self.sd = np.maximum(np.sqrt(variance), _LEAST_SD)
        self._last = (b"", np.empty(0))

    def residuals(self, x: Array) -> Array:
        return self._around(x)[0]

    def jacobian(self, x: Array) -> Array:
        rows = self._around(x)
        return (rows[1:] - rows[0]).T / _STEP

    def by_value(self, x: Array) -> tuple[Array, Array, Array]:
        """Each value's fitted value, q and SD."""
        ratio = self._log_ratio(x[None])
        residual = self._centred(ratio)[0]
        table = np.full((3, len(self.used)), np.nan)
        table[:, self.used] = (
            self.indices.value / np.exp(residual),
            np.exp(ratio[0] - residual),
            self.sd[self.series],
        )
        return table[0], table[1], table[2]

    def _around(self, x: Array) -> Array:
        """The residuals at `x` and a step along each unknown, from one batch of VPAs."""
        if self._last[0] != x.tobytes():
            points = np.vstack([x, x + _STEP * np.eye(len(x))])
            rows = self._centred(self._log_ratio(points)) / self.sd[self.series]
            if self.shrinkage:
                away = points - self.shape[: len(x)]
                rows = np.hstack([rows, (away - away.mean(axis=1, keepdims=True)) / self.shrinkage])
            self._last = x.tobytes(), rows if np.isfinite(rows).all() else rows * np.nan
        return self._last[1]

    def _measured(self, f_last: Array) -> Array:
        result = self.run(f_last)
        measured = self.indices.measured(
            Stock(result.n, result.f, self.m, self.plus_group), self.steps_per_year
        )
        return np.where(result.converged[:, None], measured, np.nan)

    def _log_ratio(self, x: Array) -> Array:
        return np.log(self.indices.value / self._measured(self.f_last(x)))

    def _centred(self, ratio: Array) -> Array:
        """Residuals: the log ratios less their series' mean, which is its ln q."""
        return np.array([row - (np.bincount(self.series, row) / self.count)[self.series] for row in ratio])
