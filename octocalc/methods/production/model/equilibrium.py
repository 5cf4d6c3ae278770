"""Equilibrium production models, with or without an environment V (Thiaw et al. 2008; Fréon 1991).

U is the index of abundance and E the effort. The catch is U E, and MSY is its maximum over E.

    schaefer                    U = a + b E
    fox                         U = b exp(a E)
    freon_power                 U = a V^b exp(c E)        the paper's model 2
    freon_linear                U = (a + b V) exp(c E)    its model 1, as described
    freon_additive              U = (a + V^b) exp(c E)    its model 1, as printed
    freon_exponential           U = a exp(b V) exp(c E)
    freon_catchability          U = g exp(c g E), with g = a V^b
    freon_catchability_linear   U = g exp(c g E), with g = a + b V

Where V acts on catchability, it moves the effort that takes the MSY, and leaves the MSY alone.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.numerics.equations import Array
from octocalc.numerics.least_squares import covariance_of, least_squares, standard_errors


@dataclass(frozen=True)
class Series:
    """Yearly data, with catch = `unit` x effort x index. The index and the environment may have NaN.

    `derived` says that the effort was worked out from the index, if that is known. `others` are further indices.
    """

    year: Array
    catch: Array
    effort: Array
    index: Array
    environment: Array
    unit: float = 1.0
    derived: bool | None = None
    others: tuple[Array, ...] = ()

    @property
    def indices(self) -> tuple[Array, ...]:
        return self.index, *self.others

    def pick(self, rows: Any) -> Series:
        columns = (self.year, self.catch, self.effort, self.index, self.environment)
        year, catch, effort, index, environment = (column[rows] for column in columns)
        others = tuple(other[rows] for other in self.others)
        return Series(year, catch, effort, index, environment, self.unit, self.derived, others)


@dataclass(frozen=True)
class Effect:
    """The index of an unfished stock, `level(a, b, V)`; `anchor(level, b, V)` is the `a` that gives it."""

    level: Callable[[Any, Any, Any], Any]
    anchor: Callable[[Any, Any, Any], Any]


POWER = Effect(lambda a, b, v: a * v**b, lambda level, b, v: level / v**b)
LINEAR = Effect(lambda a, b, v: a + b * v, lambda level, b, v: level - b * v)
ADDITIVE = Effect(lambda a, b, v: a + v**b, lambda level, b, v: level - v**b)
EXPONENTIAL = Effect(lambda a, b, v: a * np.exp(b * v), lambda level, b, v: level * np.exp(-b * v))


@dataclass(frozen=True)
class Form:
    """A model. Its parameters, here called p, lie along the first axis, and any batch after it."""

    name: str
    effect: Effect | None = None
    on_catchability: bool = False

    @property
    def size(self) -> int:
        return 3 if self.effect else 2

    @property
    def has_power(self) -> bool:
        return self.effect in (POWER, ADDITIVE)

    def unfished(self, p: Any, v: Any) -> Any:
        if self.effect:
            return self.effect.level(p[0], p[1], v)
        return p[0] if self.name == "schaefer" else p[1]

    def slope(self, p: Any, v: Any) -> Any:
        """The relative change in the index for one unit of effort, at no effort."""
        if self.effect:
            return p[2] * self.unfished(p, v) if self.on_catchability else p[2]
        return p[1] / p[0] if self.name == "schaefer" else p[0]

    def index(self, p: Any, effort: Any, v: Any) -> Any:
        change = self.slope(p, v) * effort
        return self.unfished(p, v) * (1 + change if self.name == "schaefer" else np.exp(change))

    def e_msy(self, p: Any, v: Any) -> Any:
        return (-0.5 if self.name == "schaefer" else -1) / self.slope(p, v)

    def msy(self, p: Any, v: Any) -> Any:
        """In units of effort x index."""
        effort = self.e_msy(p, v)
        return effort * self.index(p, effort, v)


FORMS = {
    form.name: form
    for form in (
        Form("fox"),
        Form("schaefer"),
        Form("freon_power", POWER),
        Form("freon_linear", LINEAR),
        Form("freon_additive", ADDITIVE),
        Form("freon_exponential", EXPONENTIAL),
        Form("freon_catchability", POWER, on_catchability=True),
        Form("freon_catchability_linear", LINEAR, on_catchability=True),
    )
}


@dataclass(frozen=True)
class Fit:
    """A model fitted to the years in `series`. `form` and `p` give its equilibrium, whatever its kind.

    `free` holds the parameters as the search saw them, and `to_p` turns them into `p`. A fit to more than the
    residuals of this one index gives its own log-`likelihood`, and its number of `observations`.
    """

    form: Form
    series: Series
    log: bool
    predicted: Array
    count: int
    free: Array
    covariance: Array
    to_p: Callable[[Any], Any]
    likelihood: float | None = None
    observations: int | None = None

    @property
    def p(self) -> Array:
        return np.array(self.to_p(self.free))

    @property
    def n(self) -> int:
        return self.observations or len(self.predicted)

    @property
    def residuals(self) -> Array:
        return misfit(self.series.index, self.predicted, self.log)

    def explained(self, residuals: Array) -> float:
        """R², on the scale of the fit."""
        observed = np.log(self.series.index) if self.log else self.series.index
        return float(1 - np.mean(residuals**2) / observed.var())

    @property
    def adjusted_r2(self) -> float:
        return 1 - (1 - self.explained(self.residuals)) * (self.n - 1) / (self.n - self.count)

    @property
    def sigma(self) -> float:
        """The maximum-likelihood standard deviation of the residuals."""
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def neg_log_likelihood(self) -> float:
        """Normal, on the scale of the fit."""
        if self.likelihood is not None:
            return -self.likelihood
        return self.n * float(np.log(2 * np.pi * np.e * max(self.sigma**2, 1e-300))) / 2

    @property
    def aicc(self) -> float:
        """On the scale of the index itself, so that log and natural fits can be compared."""
        k, jacobian = self.count + 1, np.log(self.series.index).sum() if self.log else 0.0
        return 2 * (self.neg_log_likelihood + jacobian + k + k * (k + 1) / (self.n - k - 1))

    def student(self, level: float) -> float:
        """The standard errors on each side of an interval at that confidence."""
        from scipy.special import stdtrit

        return float(stdtrit(self.n - self.count, (1 + level) / 2))

    def errors(self, of: Callable[[Any], Any]) -> Array:
        """The standard errors of a list of functions of `p`."""
        return standard_errors(lambda free: of(self.to_p(free)), self.free, self.covariance)

    def optimum(self, v: float) -> tuple[float, float]:
        """MSY, in the unit of the catch, and its effort; NaN where the curve has no maximum."""
        p, form = self.p, self.form
        if not (form.unfished(p, v) > 0 and form.slope(p, v) * self.series.effort.max() < -1e-6):
            return np.nan, np.nan
        return float(form.msy(p, v)) * self.series.unit, float(form.e_msy(p, v))


def misfit(observed: Any, predicted: Any, log: bool) -> Any:
    return np.log(observed) - np.log(predicted) if log else observed - predicted


def require_years(name: str, years: int, count: int) -> None:
    """AICc needs three years more than there are parameters."""
    if years < count + 3:
        raise ModelError(
            _(
                "Too few years: {model} needs at least {least} with usable data, and there are {count}.",
                model=name,
                least=count + 3,
                count=years,
            )
        )


def average_effort(series: Series, years: int, weighted: bool) -> Series:
    """Each year's effort with that of the years before: weights k, k-1, ... 1 (Fox 1975), or equal ones.

    A year that lacks one of those efforts has NaN.
    """
    past = np.array([earlier(series.year, series.effort, lag) for lag in range(years)])
    return replace(series, effort=effort_weights(years, weighted) @ past)


def effort_weights(years: int, weighted: bool) -> Array:
    weights = np.arange(years, 0, -1.0) if weighted else np.ones(years)
    return weights / weights.sum()


def earlier(year: Array, values: Array, lag: int) -> Array:
    by_year = dict(zip(year, values, strict=True))
    return np.array([by_year.get(own - lag, np.nan) for own in year])


def fit_equilibrium(form: Form, series: Series, log: bool, start: Array | None = None) -> Fit:
    """Least squares on the index or its logarithm, from several starts of its own unless one is given."""
    effort, index, v = series.effort, series.index, series.environment
    for values, name in (
        (effort, _("effort")),
        (index, _("index")),
        (v if form.effect else effort, _("environment")),
    ):
        if np.ptp(values) <= 1e-9 * np.abs(values).max():
            raise ModelError(
                _("The {name} is the same in every year, so no MSY can be estimated.", name=name)
            )
    mean_index, mean_effort, mean_v = index.mean(), effort.mean(), v.mean()
    scale = 1.0 if log else mean_index

    def to_p(free: Any) -> list[Any]:
        """From the unfished index and the slope at the mean V, both near 1 and nearly independent, and b."""
        level, slope = free[0] * mean_index, free[1] / mean_effort
        if form.effect is None:
            return [level, slope * level] if form.name == "schaefer" else [slope, level]
        a = form.effect.anchor(level, free[2], mean_v)
        return [a, free[2], slope / level if form.on_catchability else slope]

    def residuals(free: Any) -> Any:
        return misfit(index, form.index(to_p(free), effort, v), log) / scale

    free = least_squares(residuals, _starts(form, series) if start is None else start[None], tries=6)
    predicted = form.index(to_p(free), effort, v)
    return Fit(form, series, log, predicted, form.size, free, covariance_of(residuals, free, form.size), to_p)


def _starts(form: Form, series: Series) -> Array:
    """A regression's estimates, and a spread around them."""
    index, v = series.index / series.index.mean(), series.environment
    columns = [np.ones(len(index)), series.effort / series.effort.mean(), v - v.mean()][: form.size]
    line = index if form.name == "schaefer" else np.log(np.maximum(index, 1e-3))
    level, slope, *rest = np.linalg.lstsq(np.column_stack(columns), line)[0]
    pairs = [(level, slope / level) if form.name == "schaefer" else (np.exp(level), slope), (1.0, 0.0)]
    if form.effect is None:
        return np.array(pairs)
    starts = []
    for level, slope in [*pairs, (np.e, -1.0), (np.e**2, -2.0)]:
        # The relative change in the index for a unit of V. Through catchability it may have either sign.
        change = np.append(rest[0] * np.array([1, 0.5, 2, -1]), np.array([-0.5, -0.1, 0.1, 0.5]) / v.std())
        size = {POWER: v.mean(), LINEAR: level * series.index.mean()}.get(form.effect, 1.0)
        exponents = np.arange(-8, 12, 0.1) + 0.05 if form.effect is ADDITIVE else change * size
        starts += [(level, slope, b) for b in exponents]
    return np.array(starts)


def leave_one_out(fit: Fit, v: float, refits: Array | None = None) -> tuple[Array, Array]:
    """Each year's residual from a fit to the other years, and that fit's MSY. `refits` may give their `free`."""
    series, predicted, msy = fit.series, np.empty(fit.n), np.empty(fit.n)
    for i in range(fit.n):
        if refits is None:
            others = fit_equilibrium(fit.form, series.pick(np.arange(fit.n) != i), fit.log, fit.free)
        else:
            others = replace(fit, free=refits[i])
        predicted[i] = fit.form.index(others.p, series.effort[i], series.environment[i])
        msy[i] = others.optimum(v)[0]
    return misfit(series.index, predicted, fit.log), msy
