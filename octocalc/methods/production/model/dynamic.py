"""Biomass dynamic models, which do not assume equilibrium, with error in the index alone (as in Haddon's MQMF).

    dynamic_schaefer   B[t+1] = B[t] + r B[t] (1 - B[t] / K) - C[t]     MSY = r K / 4 at B = K / 2
    dynamic_fox        B[t+1] = B[t] + r B[t] ln(K / B[t]) - C[t]       MSY = r K / e at B = K / e

The index is q B[t], with B at the start of the year, in the unit of the catch. q has a closed form.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.methods.production.model.equilibrium import FORMS, Fit, Series, misfit, require_years
from octocalc.numerics.equations import Array
from octocalc.numerics.least_squares import covariance_of, least_squares

DYNAMIC = {"dynamic_schaefer": FORMS["schaefer"], "dynamic_fox": FORMS["fox"]}
# r, K over the largest catch, and first biomass over K. Above r = 2 the yearly step oscillates without end.
_LOW, _HIGH = np.log([0.01, 0.5, 0.01]), np.log([2.0, 1000.0, 2.0])
_FLOOR = 1e-6  # of K
_GRID = (np.geomspace(0.05, 1.8, 12), np.geomspace(1.5, 200, 40), np.array([0.1, 0.2, 0.35, 0.5, 0.75, 1.0]))


@dataclass(frozen=True)
class DynamicFit:
    """`biomass` has a value for each year of the catches, and one for the year after."""

    name: str
    fit: Fit
    whole: Series
    start_biomass: float | None
    r: float
    k: float
    q: float
    biomass: Array
    on_limit: bool

    @property
    def b_msy(self) -> float:
        return self.k / (2 if self.name == "dynamic_schaefer" else np.e)


def project(name: str, r: Any, k: Any, first: Any, catch: Array) -> Any:
    """Biomass over K, (..., years + 1), from its `first` value. It stops at a floor above zero."""
    shares = [first + 0 * r]
    for caught in catch.tolist():
        b = shares[-1]
        after = b + r * b * (1 - b if name == "dynamic_schaefer" else -np.log(b)) - caught / k
        shares.append(np.where(after.real > _FLOOR, after, _FLOOR))
    return np.hstack(shares)


def fit_dynamic(
    name: str, series: Series, log: bool, start_biomass: float | None = None, start: Array | None = None
) -> DynamicFit:
    """Every year needs its catch. `start_biomass`, a share of K, is estimated unless it is given."""
    seen = ~np.isnan(series.index)
    index, size, largest = series.index[seen], 2 if start_biomass else 3, series.catch.max()
    if start is None:
        require_years(name, len(index), size + 1)
    if np.ptp(index) <= 1e-9 * index.max():
        raise ModelError(
            _("The {name} is the same in every year, so no MSY can be estimated.", name=_("index"))
        )

    def stock(free: Any) -> tuple[Any, Any, Any, Any]:
        r, k = np.exp(free[0]), np.exp(free[1]) * largest
        biomass = k * project(name, r, k, start_biomass or np.exp(free[2]), series.catch)
        b = biomass[..., :-1][..., seen]
        over = {"axis": -1, "keepdims": b.ndim > 1}
        q = np.exp(np.log(index / b).mean(**over)) if log else (index * b).sum(**over) / (b * b).sum(**over)
        return r, k, q, biomass

    def residuals(free: Any) -> Any:
        _r, _k, q, biomass = stock(free)
        return misfit(index, q * biomass[..., :-1][..., seen], log) / (1 if log else index.mean())

    def to_p(free: Any) -> list[Any]:
        r, k, q, _biomass = stock(free)
        slope = -q * series.unit / r
        return [q * k, slope * q * k] if name == "dynamic_schaefer" else [slope, q * k]

    starts = np.log(list(itertools.product(*_GRID[:size]))) if start is None else start[None]
    free = least_squares(residuals, starts, tries=6, bounds=(_LOW[:size], _HIGH[:size]))
    r, k, q, biomass = stock(free)
    low, high = free < _LOW[:size] + 1e-3, free > _HIGH[:size] - 1e-3
    if low[0] or low[1] or high[1] or biomass.min() < 2 * _FLOOR * k:
        raise ModelError(
            _(
                "The dynamic model has no MSY: the index does not answer to the catches as a stock would. "
                "Add years of low and high effort, or give start_biomass."
            )
        )
    covariance = covariance_of(residuals, free, size + 1)
    fit = Fit(DYNAMIC[name], series.pick(seen), log, q * biomass[:-1][seen], size + 1, free, covariance, to_p)
    return DynamicFit(name, fit, series, start_biomass, r, k, q, biomass, bool((low | high).any()))


def leave_one_out(model: DynamicFit) -> tuple[Array, Array]:
    """Each year's residual from a fit without its index, and that fit's MSY. Its catch stays in."""
    whole, fit, predicted, msy = model.whole, model.fit, [], []
    for i in np.flatnonzero(~np.isnan(whole.index)):
        others = replace(whole, index=np.where(np.arange(len(whole.index)) == i, np.nan, whole.index))
        refit = fit_dynamic(model.name, others, fit.log, model.start_biomass, fit.free)
        predicted.append(refit.q * refit.biomass[i])
        msy.append(refit.fit.optimum(np.nan)[0])
    return misfit(fit.series.index, np.array(predicted), fit.log), np.array(msy)
