"""Calibration: choose some of a model's inputs so that its outputs meet given figures.

Minimises  sum(((predicted - target) / sd)^2) + sum(((input - prior mean) / prior sd)^2)  within bounds,
by scipy's trust-region reflective least squares. A calibrated value is one that fits, not a measurement:
the result says which inputs ended on a bound and which the targets do not determine.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from octocalc.messages import InputError, ModelError, _, warn
from octocalc.numerics.equations import Array
from octocalc.progress import track

Status = Literal["fitted", "on_bound", "not_identified"]
_EDGE = 1e-3  # of an input's range: nearer than this is on the bound
_UNIFORM_SD = 12**-0.5  # of an input's range, when nothing but its bounds is known
_NARROWED = 2 / 3  # the targets identify an input when they cut its standard deviation to this share or less


@dataclass(frozen=True)
class Unknown:
    """An input to fit, between finite bounds. With `prior_sd` it has a normal prior centred on `start`."""

    name: str
    start: float
    low: float
    high: float
    prior_sd: float | None = None


@dataclass(frozen=True)
class Calibration:
    """The fitted inputs by name, and the outputs they give, in the order of the targets.

    `errors` are approximate standard errors, from the curvature at the fit, the priors and the bounds.
    `residuals` are predicted minus target, in the targets' own units.
    """

    values: dict[str, float]
    errors: dict[str, float]
    status: dict[str, Status]
    predicted: Array
    residuals: Array
    converged: bool
    evaluations: int

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))


def calibrate(
    predict: Callable[[Mapping[str, float]], ArrayLike],
    unknowns: Sequence[Unknown],
    targets: ArrayLike,
    sd: ArrayLike = 1.0,
    max_steps: int = 100,
    tolerance: float = 1e-6,
    nudge: float = 1e-5,
) -> Calibration:
    """Fit `unknowns` so that `predict({name: value})` meets `targets`, each with the tolerated miss `sd`.

    `predict` must be repeatable: a stochastic model uses the same draws in every call. The search stops when
    a step improves the sum of squares by less than the share `tolerance`, and warns after `max_steps` steps.
    Slopes are taken over about the share `nudge` of each input's range: widen it for a model that moves in jumps.
    """
    from scipy.optimize import least_squares

    _check(unknowns)
    names = [unknown.name for unknown in unknowns]
    start, low, high = np.array([(u.start, u.low, u.high) for u in unknowns], dtype=float).T
    span = high - low
    wanted = np.ravel(np.asarray(targets, dtype=float))
    scale = np.broadcast_to(np.ravel(np.asarray(sd, dtype=float)), wanted.shape)
    pull = span / np.array([u.prior_sd or np.inf for u in unknowns])
    origin = 1 + (start - low) / span  # inputs are searched on 1..2, where a relative step is never zero
    evaluations = 0
    ticks = iter(track(range(max_steps * (len(names) + 1) + 1), _("Calibrating")))

    def inputs(x: Array) -> dict[str, float]:
        return dict(zip(names, np.clip(low + (x - 1) * span, low, high).tolist(), strict=True))

    def misses(x: Array) -> Array:
        nonlocal evaluations
        evaluations += 1
        next(ticks, None)
        predicted = np.ravel(np.asarray(predict(inputs(x)), dtype=float))
        if not np.isfinite(predicted).all():
            at = ", ".join(f"{name} = {value:g}" for name, value in inputs(x).items())
            raise ModelError(_("The model has no result at {at}. Narrow the bounds.", at=at))
        return np.concatenate([(predicted - wanted) / scale, (x - origin) * pull])

    fit = least_squares(misses, origin, bounds=(1, 2), diff_step=nudge, ftol=tolerance, max_nfev=max_steps)
    if not fit.success:
        warn(
            _(
                "The calibration had not settled after {steps} steps. Allow more steps, or fit fewer inputs.",
                steps=max_steps,
            )
        )
    scaled, slopes = fit.fun[: wanted.size], fit.jac[: wanted.size]
    # Misses larger than the tolerated ones widen the errors; smaller ones do not narrow them.
    dispersion = max(1.0, float(scaled @ scaled) / max(wanted.size - len(names), 1))
    before = pull**2 + _UNIFORM_SD**-2
    after = np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes / dispersion + np.diag(before))))
    status = map(_status, fit.x, after * np.sqrt(before))
    return Calibration(
        values=inputs(fit.x),
        errors=dict(zip(names, (after * span).tolist(), strict=True)),
        status=dict(zip(names, status, strict=True)),
        predicted=wanted + scaled * scale,
        residuals=scaled * scale,
        converged=bool(fit.success),
        evaluations=evaluations,
    )


def _status(x: float, narrowed: float) -> Status:
    if min(x - 1, 2 - x) < _EDGE:
        return "on_bound"
    return "fitted" if narrowed <= _NARROWED else "not_identified"


def _check(unknowns: Sequence[Unknown]) -> None:
    if not unknowns:
        raise InputError(_("Name at least one input to calibrate."))
    seen = set()
    for u in unknowns:
        if u.name in seen:
            raise InputError(_("{name} is to be calibrated twice. Keep one row.", name=u.name))
        seen.add(u.name)
        if not (-np.inf < u.low < u.high < np.inf and u.low <= u.start <= u.high):
            raise InputError(
                _(
                    "{name} needs a lower bound below its upper bound, and a start ({start:g}) between them.",
                    name=u.name,
                    start=u.start,
                )
            )
        if u.prior_sd is not None and not u.prior_sd > 0:
            raise InputError(_("The prior standard deviation of {name} must be above zero.", name=u.name))
