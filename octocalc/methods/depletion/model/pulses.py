"""Depletion with pulses of recruits, over one season or several (the generalised model of Roa-Ureta 2012).

    N(t) = sum of P[j] exp(-M (t - s[j])) over the arrivals up to t  -  exp(-M t) K(t)
    C(t) = q E(t)^alpha N(t)^beta

N0 is the first arrival, at s = 0. K(t) is the catch before t, raised for natural deaths as in Leslie's method, and
t counts periods from the opening of each season. Seasons share q, alpha, beta and M, and no survivors. Under
beta < 1, hyperstability, the catch rate falls more slowly than the stock.

The search sees N d, with d = q^(1 / beta): that is linear in each P d and in d, and a stock with no upper limit is
the ordinary point d = 0. Least squares on ln C, or on C, is the lognormal or the normal likelihood.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from octocalc.methods.depletion.model.regression import Season
from octocalc.numerics.equations import Array, survival
from octocalc.numerics.least_squares import jacobian, least_squares

SHAPES = ("effort_exponent", "hyperstability", "m")
_LIMITS = {"effort_exponent": (0.05, 4.0), "hyperstability": (0.1, 3.0)}


@dataclass(frozen=True)
class Fishery:
    """The rows of every season, end to end, and those that are `used`. `log` is the scale of the fit."""

    seasons: tuple[Season, ...]
    used: Any
    half_step: bool = False
    log: bool = True

    def _joined(self, name: str) -> Array:
        return np.concatenate([getattr(season, name) for season in self.seasons])

    @cached_property
    def time(self) -> Array:
        return self._joined("time")

    @cached_property
    def catch(self) -> Array:
        return self._joined("catch")

    @cached_property
    def total(self) -> Array:
        return self._joined("total")

    @cached_property
    def effort(self) -> Array:
        return self._joined("effort")

    @cached_property
    def opening(self) -> Any:
        """For each row, the first row of its season."""
        return np.maximum.accumulate(np.arange(len(self.time)) * (self.time == 0))

    @cached_property
    def openings(self) -> tuple[int, ...]:
        return tuple(np.unique(self.opening).tolist())

    @cached_property
    def units(self) -> tuple[float, float, float]:
        """A usual catch, effort and number of animals missing, in which every parameter is near 1."""
        most = self.carried(self.total, self.seasons[0].m).max()
        return self.catch[self.used].mean(), self.effort[self.used].mean(), float(most)

    def carried(self, added: Any, m: Any) -> Any:
        """At each row, the survivors of what was `added` at that row and the earlier ones of its season."""
        alive = survival(m * self.time)
        parts = np.split(added / alive, self.openings[1:], axis=-1)
        return alive * np.concatenate([part.cumsum(axis=-1) for part in parts], axis=-1)

    def missing(self, m: Any, own: float) -> Any:
        """The animals that fishing has taken from the start of each row, with a share of its `own` catch."""
        taken = self.total / survival(m / 2)
        return self.carried(taken, m) - (1 - own) * taken

    def stock(self, arrivals: Any, m: Any, d: Any = 1.0) -> Any:
        """N d when the catch rate is taken, from the `arrivals` P d at each row."""
        at_start = self.carried(arrivals, m) - d * self.missing(m, self.half_step / 2)
        return at_start * survival(m * self.half_step / 2)


def predicted_catch(effort: Any, stock: Any, alpha: Any, beta: Any, q: Any = 1.0) -> Any:
    return q * effort**alpha * stock**beta


@dataclass(frozen=True)
class Model:
    """Animals arrive at the openings, and at the rows `pulses`. `shape` holds alpha, beta and M, or their starts.

    The free parameters lie along the last axis: each arrival's P d, then d, then the `estimated` part of the shape.
    """

    fishery: Fishery
    pulses: tuple[int, ...]
    shape: tuple[float, ...]
    estimated: tuple[str, ...] = ()

    @property
    def rows(self) -> list[int]:
        return [*self.fishery.openings, *self.pulses]

    @property
    def size(self) -> int:
        return len(self.rows) + 1 + len(self.estimated)

    def limits(self, name: str) -> tuple[float, float]:
        return _LIMITS.get(name, (0.0, min(1.0, 300 / self.fishery.time.max())))

    def unpack(self, free: Any) -> tuple[Any, ...]:
        """The arrivals at every row, d, alpha, beta and M."""
        count = len(self.rows)
        arrivals = np.zeros((*free.shape[:-1], len(self.fishery.time)), free.dtype)
        arrivals[..., self.rows] = free[..., :count]
        d, *rest = np.moveaxis(free[..., count:, None], -2, 0)
        shape = dict(zip(SHAPES, self.shape, strict=True)) | dict(zip(self.estimated, rest, strict=True))
        return arrivals, d / self.fishery.units[2], *shape.values()

    def stock(self, free: Any) -> Any:
        arrivals, d, _alpha, _beta, m = self.unpack(free)
        return self.fishery.stock(arrivals, m, d)

    def catch(self, free: Any) -> Any:
        catch, effort, _animals = self.fishery.units
        _arrivals, _d, alpha, beta, _m = self.unpack(free)
        fished = self.fishery.effort > 0
        relative = np.where(fished, self.fishery.effort / effort, 1)
        return predicted_catch(relative, self.stock(free), alpha, beta, catch) * fished

    def residuals(self, free: Any) -> Any:
        """For `least_squares`, whose parameters lie along the first axis."""
        fishery = self.fishery
        predicted = self.catch(free if free.ndim == 1 else free[..., 0].T)[..., fishery.used]
        observed = fishery.catch[fishery.used]
        return np.log(observed / predicted) if fishery.log else (observed - predicted) / fishery.units[0]

    def columns(self, rows: Sequence[int], m: float) -> Array:
        """N d in the rows used, for one unit of an arrival at each of `rows`, and then for one of d."""
        fishery = self.fishery
        units = np.zeros((len(rows) + 1, len(fishery.time)))
        units[np.arange(len(rows)), rows] = 1
        d = np.append(np.zeros(len(rows)), 1 / fishery.units[2])[:, None]
        return fishery.stock(units, m, d)[:, fishery.used].T

    def seen(self) -> tuple[Array, Array]:
        """N d as each catch rate gives it, and its running median, which no one bad period can move."""
        fishery, (alpha, beta, _m) = self.fishery, self.shape
        catch, effort, _animals = fishery.units
        rate = fishery.catch[fishery.used] / catch / (fishery.effort[fishery.used] / effort) ** alpha
        stock = rate ** (1 / beta)
        three = np.lib.stride_tricks.sliding_window_view(np.pad(stock, 1, "reflect"), 3)
        return stock, np.maximum(np.median(three, axis=1), stock.mean() / 100)


@dataclass(frozen=True)
class Solution:
    model: Model
    free: Array

    @cached_property
    def residuals(self) -> Array:
        return self.model.residuals(self.free)

    @cached_property
    def slopes(self) -> Array:
        """Of what is predicted, on the scale of the fit."""
        return -jacobian(self.model.residuals, self.free)

    @property
    def d(self) -> float:
        return float(self.free[len(self.model.rows)])

    @property
    def shape(self) -> tuple[float, ...]:
        return tuple(float(np.squeeze(value)) for value in self.model.unpack(self.free)[2:])

    def holding(self, **values: float) -> Solution:
        """The fit with that part of the shape held."""
        shape = tuple((dict(zip(SHAPES, self.shape, strict=True)) | values).values())
        estimated = tuple(name for name in self.model.estimated if name not in values)
        return solve(replace(self.model, shape=shape, estimated=estimated))


def solve(model: Model) -> Solution:
    """Least squares, from weighted regressions: one with d, and one without, whose stock cannot be negative."""
    from scipy.optimize import nnls

    stock, smooth = model.seen()
    design = model.columns(model.rows, model.shape[2]) / smooth[:, None]
    with_d = np.linalg.lstsq(design, stock / smooth)[0]
    without = np.append(np.maximum(nnls(design[:, :-1], stock / smooth, maxiter=10_000)[0], 1e-3), 0)
    shape = [model.shape[SHAPES.index(name)] for name in model.estimated]
    bounds = None
    if {"hyperstability", "m"} & set(model.estimated):
        bounds = np.array([(-np.inf, np.inf)] * len(with_d) + list(map(model.limits, model.estimated))).T
        shape = np.clip(shape, *bounds[:, len(with_d) :]).tolist()
    starts = np.array([[*start, *shape] for start in (with_d, (with_d + without) / 2, without)])
    return Solution(model, least_squares(model.residuals, starts, tries=1, bounds=bounds))
