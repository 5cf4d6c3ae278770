"""Growth in weight, given or fitted to weights at age or to tagging data.

    exponential (Domain et al. 2000, in Thiaw et al. 2011)      W = exp(a (t + b))
    von Bertalanffy                                             W = w_inf (1 - exp(-k (t - t0))) ^ exponent

A tagged animal is put on the curve at its release weight and moved along it for its time at liberty. That
gives the curve's shape but not its place on the age axis (b or t0), for which one known age is needed.
Fits minimise the gamma deviance: scatter is proportional to weight, and the curve is the mean weight, not
the median that least squares on logs would give. Rates are per unit of t.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from octocalc.messages import ModelError, _
from octocalc.numerics.equations import Array

Model = Literal["exponential", "von_bertalanffy"]
PARAMETERS = {"exponential": ("a", "b"), "von_bertalanffy": ("w_inf", "k", "t0")}  # the place comes last


@dataclass(frozen=True)
class Curve:
    model: Model
    parameters: Mapping[str, float]
    exponent: float = 3.0

    def weight(self, age: ArrayLike) -> Array:
        p, t = self.parameters, np.asarray(age, dtype=float)
        if self.model == "exponential":
            return np.exp(p["a"] * (t + p["b"]))
        return p["w_inf"] * np.maximum(-np.expm1(-p["k"] * (t - p["t0"])), 0) ** self.exponent

    def grown(self, weight: Array, time: Array) -> Array:
        """What an animal of this weight weighs that much later."""
        p = self.parameters
        if self.model == "exponential":
            return weight * np.exp(p["a"] * time)
        shortfall = 1 - (weight / p["w_inf"]) ** (1 / self.exponent)
        return p["w_inf"] * (1 - shortfall * np.exp(-p["k"] * time)) ** self.exponent

    def through(self, age: float, weight: float) -> "Curve":
        """The same shape, moved along the age axis to pass through a point."""
        p = self.parameters
        if self.model == "exponential":
            return replace(self, parameters={**p, "b": np.log(weight) / p["a"] - age})
        shortfall = max(1 - (weight / p["w_inf"]) ** (1 / self.exponent), 1e-300)
        return replace(self, parameters={**p, "t0": age + np.log(shortfall) / p["k"]})


@dataclass(frozen=True)
class Observations:
    """Weights at ages `time`; or, with `release` weights, at recapture after `time` at liberty."""

    time: Array
    weight: Array
    release: Array | None = None

    def expected(self, curve: Curve) -> Array:
        return curve.weight(self.time) if self.release is None else curve.grown(self.release, self.time)


@dataclass(frozen=True)
class Fit:
    """A curve, the standard errors of the parameters that were fitted, and the CV of weight about it."""

    curve: Curve
    errors: Mapping[str, float]
    cv: float


def fit_growth(given: Curve, data: Observations, anchor: tuple[float, float] | None = None) -> Fit:
    """Fit the parameters that `given` lacks. An `anchor`, an age and its weight, sets the curve's place."""
    from scipy.optimize import least_squares

    names = PARAMETERS[given.model]
    placed = anchor is not None or data.release is not None
    free = [name for name in names[: len(names) - placed] if name not in given.parameters]
    if len(data.weight) < len(free) + 2 or (data.release is None and len(set(data.time)) < len(free)):
        raise ModelError(
            _("There are too few animals or ages to fit this curve. Add some, or give its parameters.")
        )
    logged = np.array([name != names[-1] for name in free], dtype=bool)  # to keep them above 0

    def curve_at(x: Array) -> Curve:
        fitted = dict(zip(free, np.where(logged, np.exp(x), x), strict=True))
        curve = replace(given, parameters={**given.parameters, **fitted})
        return curve.through(*anchor) if anchor else curve

    def log_expected(x: Array) -> Array:
        return np.log(np.clip(np.nan_to_num(data.expected(curve_at(x))), 1e-12, 1e100))

    def residuals(x: Array) -> Array:
        gap = np.log(data.weight) - log_expected(x)
        return np.sign(gap) * np.sqrt(2 * np.maximum(np.expm1(gap) - gap, 0))

    x, errors = np.zeros(0), np.zeros(0)
    with np.errstate(all="ignore"):
        if free:
            guesses = np.array([[guess[name] for name in free] for guess in _guesses(given, data)])
            start = min(np.where(logged, np.log(guesses), guesses), key=lambda x: (residuals(x) ** 2).sum())
            found = least_squares(
                residuals, start, "3-point", x_scale="jac", xtol=1e-12, ftol=1e-12, gtol=1e-12
            )
            x = found.x
        scatter = data.weight / np.exp(log_expected(x)) - 1
        cv = float(np.sqrt(scatter @ scatter / (len(scatter) - len(free))))
        curve = curve_at(x)
        if free:
            errors = cv * _relative_errors(log_expected, x)
            if not found.success or not (errors[logged] < 2).all() or _is_unbounded(curve, data, free):
                raise ModelError(_no_curve(given.model))
    errors = errors * np.where(logged, [curve.parameters[name] for name in free], 1)
    return Fit(curve, dict(zip(free, errors.tolist(), strict=True)), cv)


def _guesses(given: Curve, data: Observations) -> list[dict[str, float]]:
    """Curves through the data's centre, over a wide range of rates and final weights."""
    centre = float(data.time.mean()), float(np.exp(np.log(data.weight).mean()))
    rates = np.geomspace(0.01, 10, 13) / np.abs(data.time).max()
    shapes = (
        [{"a": rate} for rate in rates]
        if given.model == "exponential"
        else [{"k": rate, "w_inf": size * data.weight.max()} for rate in rates for size in (0.8, 1.2, 3, 10)]
    )
    curves = (replace(given, parameters={**shape, **given.parameters}).through(*centre) for shape in shapes)
    return [dict(curve.parameters) for curve in curves]


def _relative_errors(log_expected: Callable[[Array], Array], x: Array) -> Array:
    """Standard errors for a CV of 1, from the expected information; infinite where there is none."""
    from scipy.optimize import approx_fprime

    slopes = approx_fprime(x, log_expected, 1e-6).reshape(-1, len(x))
    _u, sizes, directions = np.linalg.svd(slopes, full_matrices=False)
    return np.sqrt(((directions / sizes[:, None]) ** 2).sum(axis=0))


def _is_unbounded(curve: Curve, data: Observations, free: list[str]) -> bool:
    if "a" in free:
        return curve.parameters["a"] * np.abs(data.time).max() < 1e-3
    return "w_inf" in free and curve.parameters["w_inf"] > 1000 * data.weight.max()


def _no_curve(model: Model) -> str:
    if model == "exponential":
        return _(
            "These data show no clear growth, so no curve fits. Check the columns, or give the parameters."
        )
    return _(
        "These data do not show growth slowing toward a final weight, so no von Bertalanffy curve fits. "
        "Use the exponential model, or give w_inf."
    )


def age_classes(curve: Curve, ages: Array, step: float) -> tuple[Array, Array]:
    """The lower limit and the mean weight of each age, counted in periods that last `step` units of t.

    Animals hatched in one period and caught `age` periods later are that old on average, so a class runs
    from half a period before its age to half a period after.
    """
    return curve.weight((ages - 0.5) * step), curve.weight(ages * step)
