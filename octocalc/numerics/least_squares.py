"""Small non-linear least-squares fits by scipy, from many starts, with exact derivatives.

A function of the parameters takes them along its first axis, each a number or a column of a batch, and must
accept complex numbers: a tiny imaginary step gives its derivative with no loss of digits, at any scale.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.numerics.equations import Array

Function = Callable[[Any], Any]
UNSETTLED = _("The fit did not converge: the data do not settle this model. Try a simpler one.")
CONFOUNDED = _("The data cannot tell this model's parameters apart. Try a simpler one.")
_STEP, _FAR = 1e-40, 1e6
_SCOUTING, _FINISHING = 30, 300  # evaluations allowed to each start, then to the best of them


def jacobian(function: Function, at: Array) -> Array:
    """(outputs, parameters)"""
    stepped = at[:, None, None] + 1j * _STEP * np.eye(len(at))[:, :, None]
    return np.nan_to_num(function(stepped).imag.T / _STEP, posinf=0, neginf=0)


def least_squares(residuals: Function, starts: Array, tries: int, bounds: Any = None) -> Array:
    """The best of the fits from the `tries` most promising rows of `starts`."""
    from scipy import optimize

    def finite(free: Array) -> Array:
        values = residuals(free)
        return np.where(np.abs(values) < _FAR, values, _FAR)  # outside the model's domain

    options = {"method": "lm"} if bounds is None else {"bounds": bounds}
    tolerances = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-14 if bounds is None else 1e-11)

    def search(start: Array, steps: int) -> Any:
        return optimize.least_squares(
            finite,
            start,
            partial(jacobian, residuals),
            x_scale="jac",
            max_nfev=steps,
            **options,
            **tolerances,
        )

    with np.errstate(all="ignore"):
        promising = starts[np.argsort((finite(starts.T[:, :, None]) ** 2).sum(axis=1), kind="stable")[:tries]]
        fits = [search(start, _SCOUTING) for start in promising[np.isfinite(promising).all(axis=1)]]
        best = min(fits, key=lambda fit: fit.cost, default=None)
        if best is not None and not best.success:
            best = search(best.x, _FINISHING)
    if best is None or not best.success or best.fun.max() >= _FAR:
        raise ModelError(UNSETTLED)
    return best.x


def covariance_of(residuals: Function, at: Array, count: int) -> Array:
    """Of the parameters, when `count` were estimated in all."""
    with np.errstate(all="ignore"):
        slopes = jacobian(residuals, at)
    size = np.linalg.norm(slopes, axis=0)
    if size.min() < 1e-100 or np.linalg.cond(slopes / size) > 1e7:
        raise ModelError(CONFOUNDED)
    unscaled = np.linalg.inv((slopes / size).T @ (slopes / size)) / np.outer(size, size)
    return unscaled * (residuals(at) ** 2).sum() / (len(slopes) - count)


def standard_errors(function: Function, at: Array, covariance: Array) -> Array:
    """Of a list of functions of the parameters, by the delta method."""
    slopes = jacobian(lambda free: np.hstack(function(free)), at)
    return np.sqrt(np.maximum(((slopes @ covariance) * slopes).sum(axis=1), 0))
