"""One generalised linear model of CPUE on factors, fitted by scipy's trust region on a sparse design.

    lognormal   ln CPUE = X b + e, with e normal (Thiaw et al. 2008)
    gamma       ln mean(CPUE) = X b
    binomial    logit P(CPUE > 0) = X b

Rows that share every level enter as their mean, weighted by their count. That gives the same coefficients as
the rows themselves, and a logbook has far fewer such cells than rows. Deviances and residuals use the rows.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.methods.production.model.design import Design, Factors, Mask, Term
from octocalc.numerics.equations import Array

Family = Literal["lognormal", "gamma", "binomial"]
_CERTAIN = 25.0  # a logit this large is on its way to infinity


@dataclass(frozen=True)
class _Errors:
    """A family: its link and the inverse; then, of y and its mean, the deviance, and minus half its slope in the link.

    `weight` is the expected curvature. statsmodels has these too, but takes longer to import than a large fit to run.
    """

    link: Callable[[Array], Array]
    mean: Callable[[Array], Array]
    deviance: Callable[[Array, Array], Array]
    score: Callable[[Array, Array], Array] = np.subtract
    weight: Callable[[Array], Array] = np.ones_like


def _family(name: Family) -> _Errors:
    from scipy.special import expit, logit, rel_entr

    if name == "gamma":
        return _Errors(
            np.log, np.exp, lambda y, mu: 2 * (y / mu - 1 - np.log(y / mu)), lambda y, mu: y / mu - 1
        )
    if name == "binomial":
        return _Errors(
            logit,
            expit,
            lambda y, mu: 2 * (rel_entr(y, mu) + rel_entr(1 - y, 1 - mu)),
            weight=lambda mu: mu * (1 - mu),
        )
    return _Errors(np.asarray, np.asarray, lambda y, mu: (y - mu) ** 2)


@dataclass(frozen=True)
class Glm:
    """`y` is what was modelled: ln CPUE, CPUE or presence. `estimate` covers the `kept` columns."""

    family: Family
    factors: Factors
    y: Array
    design: Design
    kept: Mask
    aliases: Array
    estimate: Array
    unscaled_covariance: Array
    link: Array

    @property
    def mean(self) -> Array:
        return _family(self.family).mean(self.link)

    @property
    def scores(self) -> Array:
        return _family(self.family).score(self.y, self.mean)

    @property
    def residual_df(self) -> int:
        return len(self.y) - len(self.estimate)

    @cached_property
    def deviance(self) -> float:
        return float(_family(self.family).deviance(self.y, self.mean).sum())

    @property
    def null_deviance(self) -> float:
        return float(_family(self.family).deviance(self.y, self.y.mean()).sum())

    @cached_property
    def dispersion(self) -> float:
        """Pearson's estimate; 1 for the binomial."""
        return 1.0 if self.family == "binomial" else float((self.scores**2).sum() / self.residual_df)

    @property
    def covariance(self) -> Array:
        return self.unscaled_covariance * self.dispersion

    @property
    def aic(self) -> float:
        """On the scale of CPUE itself, so that lognormal and gamma fits can be compared."""
        from scipy.special import gammaln

        if self.family == "binomial":
            return self.deviance + 2 * len(self.estimate)
        n, scale = len(self.y), self.deviance / len(self.y)
        if self.family == "lognormal":
            likelihood = -n / 2 * np.log(2 * np.pi * np.e * scale) - self.y.sum()
        else:
            z = self.y / self.mean / scale
            likelihood = (np.log(z) / scale - z - np.log(self.y)).sum() - n * gammaln(1 / scale)
        return float(2 * (len(self.estimate) + 1 - likelihood))

    def tail(self, statistic: Array, df: float | None = None) -> Array:
        """The two-sided p-value of an estimate divided by its standard error."""
        from scipy import special

        low = -np.abs(statistic)
        if df is None and self.family == "binomial":
            return 2 * special.ndtr(low)
        return 2 * special.stdtr(df or self.residual_df, low)

    def residuals(self) -> Array:
        """Quantile residuals, standard normal under the model. The binomial's are randomised, with a fixed seed."""
        from scipy import special

        mean = self.mean
        if self.family == "lognormal":
            return (self.y - mean) / np.sqrt(self.dispersion)
        if self.family == "gamma":
            shape = 1 / self.dispersion
            below = special.gammainc(shape, shape * self.y / mean)
        else:
            draw = np.random.RandomState(0).uniform(size=len(mean))
            below = np.where(self.y > 0.5, 1 - mean * draw, (1 - mean) * draw)
        return special.ndtri(np.clip(below, 1e-15, 1 - 1e-15))


@dataclass(frozen=True)
class Step:
    """A line of the sequential deviance table. The statistic is F, or chi-squared for the binomial."""

    term: Term
    df: int
    deviance: float
    residual_df: int
    residual_deviance: float
    statistic: float
    p: float


def fit_glm(family: Family, factors: Factors, terms: Sequence[Term], y: Array) -> Glm:
    """The terms must include the main effects of their interactions. Dependent columns are left out."""
    cells, cell = factors.groups(sorted({k for term in terms for k in term}))
    design = Design.of(factors, terms)
    matrix = design.matrix(cells)
    kept, aliases = design.independent(matrix)
    if len(y) <= kept.sum():
        raise ModelError(
            _(
                "There are {rows} usable rows for {count} coefficients. Add rows, or drop a term.",
                rows=len(y),
                count=int(kept.sum()),
            )
        )
    count = np.bincount(cell).astype(float)
    matrix = matrix[:, kept]
    estimate, covariance = _solve(family, matrix, np.bincount(cell, y) / count, count)
    return Glm(family, factors, y, design, kept, aliases, estimate, covariance, (matrix @ estimate)[cell])


def deviance_table(model: Glm) -> list[Step]:
    """What each term explains once those before it are in, as in R's anova()."""
    from scipy import special

    terms, scale = model.design.terms, model.dispersion
    steps, df_before, before = [], len(model.y) - 1, model.null_deviance
    for i, term in enumerate(terms, 1):
        part = model if i == len(terms) else fit_glm(model.family, model.factors, terms[:i], model.y)
        df, after = df_before - part.residual_df, part.deviance
        drop = max(before - after, 0.0) if df else 0.0
        if not df:
            statistic = p = np.nan
        elif model.family == "binomial":
            statistic, p = drop, special.chdtrc(df, drop)
        else:
            statistic = drop / df / scale if scale > 0 else np.nan
            p = special.fdtrc(df, model.residual_df, statistic)
        steps.append(Step(term, df, drop, part.residual_df, after, statistic, p))
        df_before, before = part.residual_df, after
    return steps


def _solve(name: Family, matrix: Any, mean: Array, count: Array) -> tuple[Array, Array]:
    """The coefficients and their unscaled covariance. The solver's answer is taken only if it is the maximum."""
    family = _family(name)

    def information(weights: Array) -> Array:
        return (matrix.T @ (matrix * weights[:, None])).toarray()

    def curvature(estimate: Array) -> Array:
        return information(count * family.weight(family.mean(matrix @ estimate)))

    def half_deviance(estimate: Array) -> tuple[float, Array]:
        mu = family.mean(matrix @ estimate)
        return float(count @ family.deviance(mean, mu)) / 2, -(matrix.T @ (count * family.score(mean, mu)))

    guess = family.link((count * mean + 0.5) / (count + 1) if name == "binomial" else mean)
    with np.errstate(all="ignore"), suppress(ValueError, np.linalg.LinAlgError):
        covariance = np.linalg.inv(information(count))
        estimate = covariance @ (matrix.T @ (count * guess))  # least squares, which is the lognormal's answer
        if name != "lognormal":
            from scipy.optimize import minimize

            hessian = (
                (lambda b: information(count * mean / np.exp(matrix @ b))) if name == "gamma" else curvature
            )
            options = {"gtol": 1e-7, "maxiter": 100, "initial_trust_radius": 10.0}
            estimate = minimize(
                half_deviance, estimate, jac=True, hess=hessian, method="trust-exact", options=options
            ).x
            covariance = np.linalg.inv(curvature(estimate))
        step = covariance @ half_deviance(estimate)[1]
        if np.abs(step).max() < 1e-5 and (name != "binomial" or np.abs(matrix @ estimate).max() < _CERTAIN):
            return estimate - step, covariance.astype(float)
    raise ModelError(_("The GLM did not converge. Drop an interaction, or merge levels that have few rows."))
