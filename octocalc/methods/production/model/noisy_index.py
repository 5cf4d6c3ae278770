"""An equilibrium model whose effort was worked out as catch over an index that has errors.

An index too high by e gives an effort too low by e, so least squares sees a steeper fall than there is, and puts the
effort at MSY too low. Here the true effort E is unknown, and is integrated out of each year's likelihood:

    ln(catch / index) = ln E - e          e ~ normal(0, s_index)
    ln index = ln U(E, V) + e + n         n ~ normal(0, s_stock), the stock's own departure from the curve
    ln E ~ normal(m, s_effort)            m from a regression on time and on the efforts of the years on each side

The catch carries no e, and the neighbouring years carry another, which is what tells the two errors apart. Each
standard deviation s has the penalty ln s, which keeps it from zero and makes up for the parameters fitted.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octocalc.messages import ModelError
from octocalc.methods.production.model.equilibrium import Fit, Series, earlier
from octocalc.numerics.equations import Array
from octocalc.numerics.least_squares import UNSETTLED

_NODES = np.linspace(-4.5, 4.5, 41)
_LOG_WEIGHTS = -(_NODES**2) / 2 - np.logaddexp.reduce(-(_NODES**2) / 2)
_FINEST = 0.2  # the least s_stock that those nodes resolve, as a share of the spread of e
_STEP = 1e-4


@dataclass(frozen=True, kw_only=True)
class NoisyFit(Fit):
    """The series holds the likeliest true efforts. `own_effort` is each year's before averaging, with the standard
    error of its logarithm. Each row of `refits` is `free` without one year, by one Newton step."""

    index_cv: float
    own_effort: Array
    effort_error: Array
    refits: Array


def _predictors(year: Array, x: Array) -> Array:
    """Orthonormal rows: a trend, curved if there are 12 years, and the mean of x in the years on each side."""
    sides = np.array([earlier(year, x, lag) for lag in (1, -1)]) - x.mean()
    beside = np.nansum(sides, axis=0) / np.maximum(np.isfinite(sides).sum(axis=0), 1)
    trend = np.vander(year - year.mean(), 2 + (len(x) >= 12))
    return np.linalg.qr(np.column_stack([trend, beside]))[0].T


def fit_noisy_index(naive: Fit, own_share: float = 1.0, index_cv: float | None = None) -> NoisyFit:
    """From the least-squares fit to ln index. `own_share` is a year's own weight in its averaged effort."""
    from scipy.optimize import minimize

    series, size = naive.series, naive.form.size
    own = series.catch / series.index / series.unit
    past, x = np.maximum(series.effort - own_share * own, 0), np.log(np.maximum(own, own.mean() / 100))
    predictors, root = _predictors(series.year, x), np.linalg.cholesky(naive.covariance)
    left, first_s = x - predictors @ x @ predictors, size + len(predictors)
    scatter = max(left.std(), 0.01)

    def unpack(z: Array) -> tuple[Any, ...]:
        """Of a batch of rows: the form's parameters and those of m, in their first standard errors, then each ln s."""
        s_stock, s_effort, *rest = np.exp(z[:, first_s:].T)[..., None]
        s_index = rest[0] if index_cv is None else np.sqrt(np.log1p(index_cv**2))
        surprise = left - scatter * z[:, size:first_s] @ predictors
        return naive.free + z[:, :size] @ root.T, surprise, s_stock, s_effort, s_index

    def joint(z: Array) -> tuple[Array, Array]:
        """e, and the log-likelihood with it, by (batch, year, node)."""
        free, surprise, s_stock, s_effort, s_index = unpack(z)
        total = s_effort**2 + s_index**2
        spread = s_index * s_effort / np.sqrt(total)
        e = (-surprise * s_index**2 / total)[..., None] + spread[..., None] * _NODES
        effort = past[:, None] + own_share * np.exp(x[:, None] + e)
        index = naive.form.index(naive.to_p(free.T[..., None, None]), effort, series.environment[:, None])
        n = np.log(series.index[:, None] / np.maximum(index, 1e-9 * series.index.mean())) - e
        variance = s_stock**2 + (_FINEST * spread) ** 2
        rest = -(surprise**2 / total + np.log(4 * np.pi**2 * total * variance)) / 2
        return e, _LOG_WEIGHTS + rest[..., None] - n**2 / variance[..., None] / 2

    def by_year(z: Array) -> Array:
        terms = joint(z)[1]
        top = terms.max(axis=2)
        return top + np.log(np.exp(terms - top[..., None]).sum(axis=2))

    def with_slopes(z: Array) -> tuple[Array, Array]:
        steps = _STEP * np.eye(len(z))
        values = by_year(np.vstack([z, z + steps, z - steps]))
        return values[0], (values[1 : len(z) + 1] - values[len(z) + 1 :]) / (2 * _STEP)

    def cost(z: Array) -> tuple[float, Array]:
        values, slopes = with_slopes(z)
        penalised = np.arange(len(z)) >= first_s
        return float(np.nan_to_num(-values.sum() - z @ penalised, nan=1e12)), -slopes.sum(axis=1) - penalised

    def start(share: float) -> Array:
        """With that share of the scatter put down to the index."""
        s = [naive.sigma * (1 - share) ** 0.5, 0.8 * scatter, naive.sigma * share**0.5]
        return np.append(np.zeros(first_s), np.log(s[: 2 + (index_cv is None)]))

    with np.errstate(all="ignore"):
        fits = [minimize(cost, start(share), jac=True, method="BFGS", tol=1e-3) for share in (0.3, 0.95)]
        z = min(fits, key=lambda fit: fit.fun).x
        values, slopes = with_slopes(z)
        slope, steps = cost(z)[1], 10 * _STEP * np.eye(len(z))
        curvature = np.array([cost(z + step)[1] - slope for step in steps]) / (10 * _STEP)
        curvature = (curvature + curvature.T) / 2
    if not (np.abs(slope).max() < 0.1 and np.linalg.eigvalsh(curvature).min() > 0):
        raise ModelError(UNSETTLED)
    covariance, (free, *_others, s_index) = np.linalg.inv(curvature), unpack(z[None])
    e, terms = (part[0] for part in joint(z[None]))
    weights = np.exp(terms - values[:, None])
    error = (weights * e).sum(axis=1)
    true: Series = replace(series, effort=past + own_share * own * np.exp(error))
    return NoisyFit(
        naive.form,
        true,
        True,
        naive.form.index(naive.to_p(free[0]), true.effort, true.environment),
        size,
        free[0],
        root @ covariance[:size, :size] @ root.T,
        naive.to_p,
        likelihood=float(values.sum()),
        index_cv=float(np.sqrt(np.expm1(np.squeeze(s_index) ** 2))),
        own_effort=own * np.exp(error),
        effort_error=np.sqrt((weights * (e - error[:, None]) ** 2).sum(axis=1)),
        refits=unpack(z - (covariance @ slopes).T)[0],
    )
