"""From catch at weight to catch at age: slicing (Jouffre 2005) and polymodal decomposition (Thiaw 2011).

The share of a period's catch in weight class k is a mixture of one component for each age a:

    m[k] = sum over a of p[a] P[a, k]        P[a, k] = G[a](limit[k + 1]) - G[a](limit[k])

G[a] is a normal, lognormal or gamma distribution with mean W[a] (1 + d[a]) and a standard deviation set by
the CV. The last class is open, and G is conditional on reaching the first limit. With f the observed shares,
each period's proportions p and shifts d maximise

    sum over k of f[k] ln m[k]  -  shrinkage / 2 x sum over a of d[a]^2,        with |d| <= shift

This is Macdonald and Pitcher's (1979) likelihood for grouped data, per animal. The paper does not print its
form of shrinkage: the bound and the penalty are ours. Arrays are (periods, classes) and (periods, ages).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import ModelError, _
from octocalc.numerics.equations import Array

Distribution = Literal["normal", "lognormal", "gamma"]
Spread = Literal["constant_cv", "constant_sd"]
CV_RANGE = (0.02, 0.8)  # within which a CV is estimated
_STRAY = 1e-8  # the chance of a class that no age reaches, given to the nearest age
_TOLERANCE = 1e-9  # on a proportion
_STEP = 1e-5  # of numerical derivatives


@dataclass(frozen=True)
class Components:
    """The ages' distributions. With `constant_sd`, the CV is that of the first age's given mean."""

    means: Array  # (periods or 1, ages)
    distribution: Distribution = "normal"
    spread: Spread = "constant_cv"

    def sd(self, cv: Array | float, shifts: Array | float = 0.0) -> Array:
        means = self.means * (1 + shifts)
        return cv * (means if self.spread == "constant_cv" else self.means[:, :1] + 0 * means)

    def above(self, limits: Array, cv: Array | float, shifts: Array | float = 0.0) -> Array:
        """The share of each age that is heavier than each limit, as (periods or 1, ages, classes)."""
        from scipy.special import gammaincc, ndtr

        mean, sd = (self.means * (1 + shifts))[..., None], self.sd(cv, shifts)[..., None]
        if self.distribution == "normal":
            return ndtr((mean - limits) / sd)
        if self.distribution == "gamma":
            return gammaincc((mean / sd) ** 2, limits * mean / sd**2)
        variance = np.log1p((sd / mean) ** 2)
        return ndtr((np.log(mean / np.maximum(limits, 1e-300)) - variance / 2) / np.sqrt(variance))

    def in_classes(self, limits: Array, cv: Array | float, shifts: Array | float = 0.0) -> Array:
        """P: the share of each age in each class."""
        shares = -np.diff(self.above(limits, cv, shifts), append=0.0)
        nearest = np.abs(self.means[..., None] - limits).argmin(axis=1, keepdims=True)
        shares += _STRAY * (nearest == np.arange(self.means.shape[1])[:, None])
        return shares / np.maximum(shares.sum(axis=-1, keepdims=True), 1e-300)


@dataclass(frozen=True)
class Mixture:
    """A decomposition. A period with no catch has proportions of 0."""

    proportions: Array
    shifts: Array
    cv: Array  # one, or one for each age


def slice_ages(numbers: Array, edges: Array, min_weights: Array) -> Array:
    """Give each class to the age whose limits hold it, dividing a class that a limit cuts by its width.

    `edges` has one more value than there are classes. The first and last ages are open.
    """
    heavier = np.clip((edges[1:] - min_weights[1:, None]) / np.diff(edges), 0, 1)
    return numbers @ (0 - np.diff(heavier, axis=0, prepend=1.0, append=0.0)).T


def decompose(
    numbers: Array,
    limits: Array,
    components: Components,
    cv: Array | None = None,
    shift: float = 0.0,
    shrinkage: float = 0.0,
) -> Mixture:
    """Fit every period. With no `cv`, one is estimated for all periods together."""
    totals = numbers.sum(axis=1)
    fished = totals > 0
    means = components.means[fished] if len(components.means) > 1 else components.means
    fit = _Fit(
        numbers[fished] / totals[fished, None],
        limits,
        Components(means, components.distribution, components.spread),
        # Raised numbers are not sample sizes, so a large catch has no more say than a middling one.
        np.minimum(totals[fished] / np.median(totals[fished]), 1),
    )
    spread = fit.best_cv() if cv is None else cv
    proportions, shifts = np.zeros((2, len(numbers), means.shape[1]))
    if shift:
        # Misplaced means inflate the CV, and too wide a start can lose an age: a narrower one is tried too.
        starts = [spread, np.maximum(0.7 * spread, CV_RANGE[0])] if cv is None else [spread]
        tries = (fit.best_shifts(start, cv is None, shift, shrinkage) for start in starts)
        _loss, shifts[fished], spread = min(tries, key=lambda found: found[0])
    fit.update(fit.components.in_classes(limits, spread, shifts[fished] if shift else 0.0))
    proportions[fished] = np.where(fit.proportions > _TOLERANCE, fit.proportions, 0)
    proportions[fished] /= proportions[fished].sum(axis=1, keepdims=True)
    return Mixture(proportions, shifts, spread)


class _Fit:
    """The likelihood with the proportions profiled out. Each evaluation starts from the last one's."""

    def __init__(self, observed: Array, limits: Array, components: Components, say: Array) -> None:
        self.observed, self.limits, self.components, self.say = observed, limits, components, say
        ages = components.means.shape[1]
        self.proportions = np.full((len(observed), ages), 1 / ages)

    def update(self, shares: Array) -> Array:
        """Fit the proportions to these components, and return the fitted share of each class."""
        self.proportions = best_proportions(self.observed, shares, self.proportions)
        return _mixed(self.proportions, shares)

    def best_cv(self) -> Array:
        from scipy.optimize import minimize_scalar

        def loss(log_cv: float) -> float:
            fitted = self.update(self.components.in_classes(self.limits, np.exp(log_cv)))
            return -float(self.say @ _log_likelihood(self.observed, fitted))

        found = minimize_scalar(loss, bounds=np.log(CV_RANGE), method="bounded", options={"xatol": 1e-4})
        return np.exp([found.x])

    def best_shifts(
        self, cv: Array, free_cv: bool, bound: float, shrinkage: float
    ) -> tuple[float, Array, Array]:
        """The least loss, its shifts and its CV. The search is over both, scaled by their information."""
        from scipy.optimize import Bounds, minimize

        self.update(self.components.in_classes(self.limits, cv))
        shape, say = self.proportions.shape, self.say[:, None]
        information = say * (0.1 * (self.proportions + 0.01) / cv**2 + shrinkage)
        scale = np.sqrt(np.append(information, 0.2 * say.sum()))

        def unpack(x: Array) -> tuple[Array, Array]:
            return (x / scale)[:-1].reshape(shape), cv * np.exp(x[-1] / scale[-1])

        def loss(x: Array) -> tuple[float, Array]:
            shifts, spread = unpack(x)
            shares = self.components.in_classes(self.limits, spread, shifts)
            fitted = self.update(shares)
            pull = (self.observed / fitted)[..., None]

            def slope(moved: Array) -> Array:  # a component depends on no other's shift
                return self.proportions * ((moved - shares) @ pull)[..., 0] / _STEP

            by_shift = slope(self.components.in_classes(self.limits, spread, shifts + _STEP))
            by_cv = (
                slope(self.components.in_classes(self.limits, spread * (1 + _STEP), shifts)) if free_cv else 0
            )
            gradient = np.append(say * (shrinkage * shifts - by_shift), -(say * by_cv).sum())
            value = shrinkage / 2 * (shifts**2).sum(axis=1) - _log_likelihood(self.observed, fitted)
            return self.say @ value, gradient / scale

        cv_room = np.log(np.array(CV_RANGE) / cv[0]) if free_cv else np.zeros(2)
        low, high = (
            np.append(np.full(shape, end), room) * scale
            for end, room in zip((-bound, bound), cv_room, strict=True)
        )
        options = {"ftol": 1e-12, "gtol": 1e-5, "maxiter": 2000}
        found = minimize(
            loss, 0 * scale, jac=True, method="L-BFGS-B", bounds=Bounds(low, high), options=options
        )
        if np.abs(np.clip(found.x - found.jac, low, high) - found.x).max() > 5e-3:
            raise ModelError(_("The shifts of the means did not converge. Lower the shift, or give the CV."))
        return found.fun, *unpack(found.x)


def best_proportions(observed: Array, shares: Array, start: Array) -> Array:
    """The proportions of greatest likelihood, for fixed components.

    The problem is concave. Each round is an EM step, then a Newton step kept from negative values by
    non-negative least squares, and the rounds end when the conditions for the maximum hold.
    """
    result = (1 - 1e-7) * start + 1e-7 / start.shape[1]
    todo = np.arange(len(result))
    for _round in range(200):
        p, f, own = result[todo], observed[todo], shares[todo] if len(shares) > 1 else shares
        gradient = _gradient(f, own, p)
        unsettled = np.abs(np.minimum(p, 1 - gradient)).max(axis=1) > _TOLERANCE
        if not unsettled.any():
            return result
        todo, own = todo[unsettled], own[unsettled] if len(own) > 1 else own
        result[todo] = _newton_step(f[unsettled], own, (p * gradient)[unsettled])
    raise ModelError(
        _("The decomposition did not converge. Pool the ages that overlap most, or give the CV.")
    )


def _newton_step(f: Array, shares: Array, p: Array) -> Array:
    fitted = _mixed(p, shares)
    # To second order, the loss is the sum of f (m / fitted - 2)^2. A row of ones holds the proportions' sum.
    terms = np.sqrt(f)[:, None, :] * (shares / fitted[:, None, :] - 2)
    best = _non_negative(np.concatenate([terms, np.ones((*p.shape, 1))], axis=-1), p > 1e-5)
    best /= best.sum(axis=1, keepdims=True)

    before, reach = _log_likelihood(f, fitted), np.full((len(p), 1), 1 - 1e-6)  # EM cannot leave a true 0
    for _halving in range(30):
        moved = p + reach * (best - p)
        worse = _log_likelihood(f, _mixed(moved, shares)) < before - 1e-13
        if not worse.any():
            break
        reach[worse] /= 2
    return np.maximum(moved, 1e-30)


def _non_negative(terms: Array, likely: NDArray[np.bool_]) -> Array:
    """For each period, the x >= 0 that brings x @ terms nearest to (0, ..., 0, 1).

    The ages `likely` to be above 0 are tried for all periods at once. Only the misses are searched one by one.
    """
    from scipy.optimize import nnls

    gram = terms @ terms.transpose(0, 2, 1)
    reduced = gram * (likely[:, None] & likely[..., None])
    diagonal = np.einsum("taa->ta", reduced)
    diagonal += 1e-13 * diagonal + ~likely
    best = np.linalg.solve(reduced, likely[..., None].astype(float))
    slack = (gram @ best)[..., 0] - 1
    best, target = best[..., 0], np.append(np.zeros(terms.shape[2] - 1), 1)
    for t in np.flatnonzero(~(np.abs(np.minimum(best, slack)) < 1e-11).all(axis=1)):
        best[t] = nnls(terms[t].T, target, maxiter=50 * terms.shape[1])[0]
    return np.maximum(best, 0)


def _mixed(proportions: Array, shares: Array) -> Array:
    return np.maximum((proportions[:, None, :] @ shares)[:, 0], 1e-100)


def _gradient(observed: Array, shares: Array, proportions: Array) -> Array:
    return (shares @ (observed / _mixed(proportions, shares))[..., None])[..., 0]


def _log_likelihood(observed: Array, fitted: Array) -> Array:
    return (observed * np.log(fitted)).sum(axis=-1)


def largest_gap(observed: Array, fitted: Array) -> Array:
    """The greatest distance between two cumulative distributions, which needs no sample size."""
    return np.abs((observed - fitted).cumsum(axis=-1)).max(axis=-1)


def chi_square(observed: Array, expected: Array) -> tuple[float, int]:
    """The likelihood-ratio statistic of one sample, and its classes. Those that expect under 1 are pooled."""
    thin = expected < 1
    if thin.any():
        observed, expected = (np.append(n[~thin], n[thin].sum()) for n in (observed, expected))
    seen = observed > 0
    return max(float(2 * observed[seen] @ np.log(observed[seen] / expected[seen])), 0), len(observed)
