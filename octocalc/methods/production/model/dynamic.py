"""Biomass dynamic models, which do not assume equilibrium, with error in the indices alone (as in Haddon's MQMF).

    B[t+1] = B[t] + r B[t] (1 - (B[t] / K)^p) / p - C[t]

p is 1 in dynamic_schaefer, 0 in dynamic_fox, and given or estimated in dynamic_pella_tomlinson. Each index is q B[t],
with B in the unit of the catch, and has its own q, in closed form, and its own sigma. Least squares weighted by
1 / sigma, repeated until the sigmas settle, is the maximum of the likelihood; a prior on ln r is one more residual.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.methods.production.model.equilibrium import (
    EXPONENTIAL,
    FORMS,
    Fit,
    Form,
    Series,
    misfit,
    require_years,
)
from octocalc.methods.production.model.surplus import FOX, Stock, Surplus, growth, share_at_msy
from octocalc.numerics.equations import Array
from octocalc.numerics.least_squares import covariance_of, least_squares, standard_errors

DYNAMIC = {"dynamic_schaefer": FORMS["schaefer"], "dynamic_fox": FORMS["fox"]}
PELLA_TOMLINSON = "dynamic_pella_tomlinson"
SHAPES = (-0.9, 4.0)
ActsOn = Literal["none", "r", "k", "r_and_k"]
_SHAPE = {"dynamic_schaefer": 1.0, "dynamic_fox": FOX}
# Each parameter's limits and starts: ln r, ln K over the largest catch, ln first biomass over K, the shape, and the
# effect of a standard deviation of the environment. Above r = 2 the yearly step oscillates without end.
_SEARCH: dict[str, tuple[Any, Any]] = {
    "r": (np.log([0.01, 2.0]), np.log(np.geomspace(0.05, 1.8, 12))),
    "k": (np.log([0.5, 1000.0]), np.log(np.geomspace(1.5, 200, 40))),
    "first": (np.log([0.01, 2.0]), np.log([0.1, 0.2, 0.35, 0.5, 0.75, 1.0])),
    "shape": (SHAPES, [-0.5, 0.01, 1.0]),
    "effect": ((-2.0, 2.0), [0.0]),
}
_FLOOR = 1e-6  # of K
_LEAST_SIGMA = 0.03  # or a short index, fitted exactly, would silence the others and the prior


@dataclass(frozen=True)
class Options:
    """A `shape` of None is estimated. `r_prior` is a median and a CV."""

    shape: float | None = None
    mid_year: bool = False
    acts_on: ActsOn = "none"
    r_prior: tuple[float, float] | None = None


@dataclass(frozen=True)
class DynamicFit:
    """`biomass` has a value for each year of the catches, and one for the year after.

    `fit` and `q` are those of the first index. `stock_at` gives the stock for any `free`.
    """

    name: str
    fit: Fit
    whole: Series
    start_biomass: float | None
    r: float
    k: float
    q: float
    biomass: Array
    on_limit: bool
    options: Options = Options()
    every_q: tuple[float, ...] = ()
    sigmas: tuple[float, ...] = ()
    stock_at: Callable[[Any], Stock] = field(default=NotImplemented, repr=False)

    @property
    def stock(self) -> Stock:
        return self.stock_at(self.fit.free)

    @property
    def b_msy(self) -> float:
        return self.k * float(share_at_msy(self.stock.shape))

    def errors(self, of: Callable[[Stock], Any]) -> Array:
        """The standard errors of a list of functions of the stock."""
        return standard_errors(lambda free: of(self.stock_at(free)), self.fit.free, self.fit.covariance)


def project(
    name: str, r: Any, k: Any, first: Any, catch: Array, shape: Any = None, by_year: Any = None
) -> Any:
    """Biomass over K, (..., years + 1), from its `first` value. It stops at a floor above zero.

    `by_year` holds each year's multipliers of r and of K.
    """
    shares, p = [first + 0 * r], _SHAPE[name] if shape is None else shape
    for caught, (on_r, on_k) in zip(catch.tolist(), by_year or itertools.repeat((1, 1)), strict=False):
        b = shares[-1]
        shares.append(_floored(b + r * on_r * b * growth(b / on_k, p) - caught / k))
    return np.hstack(shares) if np.ndim(shares[-1]) else np.array(shares)


def _floored(share: Any) -> Any:
    if isinstance(share, float):  # numpy is slow on one number
        return share if share > _FLOOR else _FLOOR
    return np.where(share.real > _FLOOR, share, _FLOOR)


class _Problem:
    """One model and its data. Its free parameters are the `names` of the search, in order."""

    def __init__(self, name: str, series: Series, log: bool, first: float | None, options: Options) -> None:
        self.name, self.series, self.log, self.first, self.options = name, series, log, first, options
        self.shape = _SHAPE.get(name, None if options.shape is None else options.shape or FOX)
        wanted = (True, True, not first, self.shape is None, options.acts_on != "none")
        self.names = list(itertools.compress(_SEARCH, wanted))
        self.indices = [(~np.isnan(index), index[~np.isnan(index)]) for index in series.indices]
        self.weights = np.ones(len(self.indices))
        self.form: Form = DYNAMIC.get(name, Surplus(name))
        if options.acts_on != "none":
            on_r, on_k = (word in options.acts_on.split("_") for word in "rk")
            self.form = Surplus(name, EXPONENTIAL, False, on_r, on_k, series.environment.mean())

    def stock(self, free: Any) -> Stock:
        own, form, v = dict(zip(self.names, free, strict=True)), self.form, self.series.environment
        r, k = np.exp(own["r"]), np.exp(own["k"]) * self.series.catch.max()
        shape, effect, by_year = own.get("shape", self.shape), 0.0, None
        if isinstance(form, Surplus) and form.effect:
            effect = own["effect"] / v.std()
            changes = [np.exp(effect * anomaly) for anomaly in (v - v.mean()).tolist()]
            by_year = [(change if form.on_r else 1, change if form.on_k else 1) for change in changes]
        shares = project(
            self.name, r, k, self.first or np.exp(own["first"]), self.series.catch, shape, by_year
        )
        return Stock(r, k, shape + 0 * r, effect + 0 * r, k * shares, self.options.mid_year)

    def catchabilities(self, stock: Stock) -> list[Any]:
        pairs = [(index, stock.yearly[..., seen]) for seen, index in self.indices]
        over = {"axis": -1, "keepdims": stock.biomass.ndim > 1}
        if self.log:
            return [np.exp(np.log(index / b).mean(**over)) for index, b in pairs]
        return [(index * b).sum(**over) / (b * b).sum(**over) for index, b in pairs]

    def misfits(self, free: Any) -> list[Any]:
        """Relative ones, on either scale."""
        stock = self.stock(free)
        return [
            misfit(index, q * stock.yearly[..., seen], self.log) / (1 if self.log else index.mean())
            for (seen, index), q in zip(self.indices, self.catchabilities(stock), strict=True)
        ]

    def residuals(self, free: Any) -> Any:
        parts = [each * weight for each, weight in zip(self.misfits(free), self.weights, strict=True)]
        if prior := self.options.r_prior:
            parts.append((free[0] - np.log(prior[0])) / np.sqrt(np.log1p(prior[1] ** 2)))
        return np.hstack(parts)

    def to_p(self, free: Any) -> list[Any]:
        stock = self.stock(free)
        q = self.catchabilities(stock)[0]
        slope, unfished = -q * self.series.unit / stock.r, q * stock.k
        if isinstance(self.form, Surplus):
            return [slope, unfished, stock.shape, stock.effect]
        return [unfished, slope * unfished] if self.form.name == "schaefer" else [slope, unfished]

    def sigmas(self, free: Array) -> Array:
        return np.sqrt([np.mean(each**2) for each in self.misfits(free)])

    def solve(self, start: Array | None) -> tuple[Array, Array]:
        """The parameters, and their limits."""
        bounds = np.array([_SEARCH[name][0] for name in self.names]).T
        weighted = len(self.indices) > 1 or self.options.r_prior is not None
        if weighted:
            self.weights /= 0.2 if start is None else np.maximum(self.sigmas(start), _LEAST_SIGMA)
        grid = itertools.product(*(_SEARCH[name][1] for name in self.names))
        free = least_squares(
            self.residuals, np.array(list(grid)) if start is None else start[None], 6, bounds
        )
        for _round in range(30 * weighted):
            before, self.weights = self.weights, 1 / np.maximum(self.sigmas(free), _LEAST_SIGMA)
            if np.allclose(before, self.weights, rtol=1e-6):
                break
            free = least_squares(self.residuals, free[None], 1, bounds)
        return free, bounds


def fit_dynamic(
    name: str,
    series: Series,
    log: bool,
    start_biomass: float | None = None,
    start: Array | None = None,
    options: Options | None = None,
) -> DynamicFit:
    """Every year needs its catch. `start_biomass`, a share of K, is estimated unless it is given."""
    problem = _Problem(name, series, log, start_biomass, options or Options())
    (seen, index), counts = problem.indices[0], np.array([len(own) for _seen, own in problem.indices])
    count = len(problem.names) + len(counts)
    if start is None:
        require_years(name, int(counts.sum()), count + len(counts) - 1)
    for values, what in ((index, _("index")), (series.environment, _("environment")))[
        : 1 + bool(problem.form.effect)
    ]:
        if np.ptp(values) <= 1e-9 * np.abs(values).max():
            raise ModelError(
                _("The {name} is the same in every year, so no MSY can be estimated.", name=what)
            )
    free, bounds = problem.solve(start)
    stock, low, high = problem.stock(free), free < bounds[0] + 1e-3, free > bounds[1] - 1e-3
    if low[0] or low[1] or high[1] or stock.biomass.min() < 2 * _FLOOR * stock.k:
        raise ModelError(
            _(
                "The dynamic model has no MSY: the index does not answer to the catches as a stock would. "
                "Add years of low and high effort, or give the first biomass or a prior for r."
            )
        )
    q = problem.catchabilities(stock)
    sigmas = problem.sigmas(free) * [1 if log else own.mean() for _seen, own in problem.indices]
    covariance = covariance_of(problem.residuals, free, count)
    fit = Fit(
        problem.form, series.pick(seen), log, q[0] * stock.yearly[seen], count, free, covariance, problem.to_p
    )
    if len(counts) > 1:
        likelihood = -counts @ np.log(2 * np.pi * np.e * np.maximum(sigmas**2, 1e-300)) / 2
        fit = replace(fit, likelihood=likelihood, observations=int(counts.sum()))
    on_limit = bool((low | high).any())
    found = (
        stock.r,
        stock.k,
        q[0],
        stock.biomass,
        on_limit,
        problem.options,
        tuple(q),
        tuple(sigmas),
        problem.stock,
    )
    return DynamicFit(name, fit, series, start_biomass, *found)


def leave_one_out(model: DynamicFit) -> tuple[Array, Array]:
    """Each year's residual from a fit without its first index, and that fit's MSY. Its catch stays in."""
    whole, fit, predicted, msy = model.whole, model.fit, [], []
    for i in np.flatnonzero(~np.isnan(whole.index)):
        others = replace(whole, index=np.where(np.arange(len(whole.index)) == i, np.nan, whole.index))
        refit = fit_dynamic(model.name, others, fit.log, model.start_biomass, fit.free, model.options)
        predicted.append(refit.q * refit.stock.yearly[i])
        msy.append(refit.fit.optimum(whole.environment.mean())[0])
    return misfit(fit.series.index, np.array(predicted), fit.log), np.array(msy)
