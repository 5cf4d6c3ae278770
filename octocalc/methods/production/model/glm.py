"""One generalised linear model of CPUE on factors, fitted by statsmodels.

    lognormal   ln CPUE = X b + e, with e normal (Thiaw et al. 2008)
    gamma       ln mean(CPUE) = X b
    binomial    logit P(CPUE > 0) = X b

Rows that share every level enter as their mean, weighted by their count. That gives the same coefficients as
the rows themselves, and a logbook has far fewer such cells than rows. Deviances and residuals use the rows.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.methods.production.model.design import Design, Factors, Mask, Term
from octocalc.numerics.equations import Array

Family = Literal["lognormal", "gamma", "binomial"]
_CERTAIN = 25.0  # a logit this large is on its way to infinity
# statsmodels needs the design as a dense array, and copies it. With a factor for the vessel, 400,000 rows give
# some 200,000 cells by 300 columns: 500 MB a copy. Beyond this many entries, scipy fits the sparse design instead.
MAX_DENSE = 4_000_000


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
        return _family(self.family).fitted(self.link)

    @property
    def residual_df(self) -> int:
        return len(self.y) - len(self.estimate)

    @property
    def deviance(self) -> float:
        return float(_family(self.family).deviance(self.y, self.mean))

    @property
    def null_deviance(self) -> float:
        return float(_family(self.family).deviance(self.y, np.full_like(self.y, self.y.mean())))

    @property
    def dispersion(self) -> float:
        """Pearson's estimate; 1 for the binomial."""
        if self.family == "binomial":
            return 1.0
        mean = self.mean
        return float(((self.y - mean) ** 2 / _family(self.family).variance(mean)).sum() / self.residual_df)

    @property
    def covariance(self) -> Array:
        return self.unscaled_covariance * self.dispersion

    @property
    def aic(self) -> float:
        """On the scale of CPUE itself, so that lognormal and gamma fits can be compared."""
        if self.family == "binomial":
            return self.deviance + 2 * len(self.estimate)
        likelihood = _family(self.family).loglike(self.y, self.mean, scale=self.deviance / len(self.y))
        jacobian = self.y.sum() if self.family == "lognormal" else 0.0
        return float(2 * (jacobian - likelihood + len(self.estimate) + 1))

    def tail(self, statistic: Array) -> Array:
        """The two-sided p-value of an estimate divided by its standard error."""
        from scipy import special

        low = -np.abs(statistic)
        return 2 * (special.ndtr(low) if self.family == "binomial" else special.stdtr(self.residual_df, low))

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


def _family(name: Family) -> Any:
    from statsmodels.genmod import families

    if name == "gamma":
        return families.Gamma(families.links.Log())
    return families.Binomial() if name == "binomial" else families.Gaussian()


def _solve(name: Family, matrix: Any, mean: Array, count: Array) -> tuple[Array, Array]:
    """The coefficients and their unscaled covariance. A solver's answer is taken only if it is the maximum."""
    family = _family(name)

    def information(weights: Array) -> Array:
        return (matrix.T @ (matrix * weights[:, None])).toarray()

    def curvature(estimate: Array) -> Array:
        return information(count * family.weights(family.fitted(matrix @ estimate)))

    def half_deviance(estimate: Array) -> tuple[float, Array]:
        mu = family.fitted(matrix @ estimate)
        slope = matrix.T @ (count * (mu - mean) * family.weights(mu) * family.link.deriv(mu))
        return family.deviance(mean, mu, var_weights=count) / 2, slope

    def by_statsmodels() -> Array:
        from statsmodels.genmod.generalized_linear_model import GLM

        model = GLM(mean, matrix.toarray(), family, var_weights=count, hasconst=True)
        return model.fit(start, method="newton", max_start_irls=0, maxiter=50, scale=1.0, tol=1e-10).params

    def by_scipy() -> Array:
        from scipy.optimize import minimize

        options = {"gtol": 1e-9, "maxiter": 100, "initial_trust_radius": 10.0}
        return minimize(
            half_deviance, start, jac=True, hess=curvature, method="trust-exact", options=options
        ).x

    guess = family.link((count * mean + 0.5) / (count + 1) if name == "binomial" else mean)
    start = np.linalg.solve(information(count), matrix.T @ (count * guess))
    # The trust region also takes over where plain Newton steps overshoot.
    for solver in [by_statsmodels] * (math.prod(matrix.shape) <= MAX_DENSE) + [by_scipy]:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            try:
                estimate = solver()
                covariance = np.linalg.inv(curvature(estimate)).astype(float)
            except (ValueError, np.linalg.LinAlgError):
                continue
            step = covariance @ half_deviance(estimate)[1]
        if np.abs(step).max() < 1e-5 and (name != "binomial" or np.abs(matrix @ estimate).max() < _CERTAIN):
            return estimate - step, covariance
    raise ModelError(_("The GLM did not converge. Drop an interaction, or merge levels that have few rows."))
