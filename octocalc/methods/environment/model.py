"""Recruitment against the environment (Thiaw et al. 2011).

A monthly series is reduced to one index a year, X, and recruits are regressed on it by least squares:

    R = intercept + slope X + error        or, with `log`,        ln R = intercept + slope X + error

The paper uses the first form. The errors are taken as normal and independent between years.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from octocalc.messages import ModelError, _
from octocalc.numerics.equations import Array

MIN_YEARS = 4


@dataclass(frozen=True)
class Regression:
    """A fitted line. `sigma`, the residual SD, and the coefficients are on the log scale if `log`."""

    intercept: float
    slope: float
    r: float
    n: int
    sigma: float
    index_mean: float
    index_squares: float  # the sum of squares of the index about its mean
    log: bool = False

    @property
    def p(self) -> float:
        """The two-sided probability of so strong a correlation if there were none, from Student's t."""
        from scipy.special import betainc

        return float(betainc((self.n - 2) / 2, 0.5, 1 - self.r**2))

    def predict(self, index: ArrayLike) -> Array:
        """Recruits on the line: the mean, which can be negative, or with `log` the median."""
        return self._recruits(self._line(index))

    def prediction_sd(self, index: ArrayLike) -> Array:
        """The standard error of a new year's recruits, on the fitted scale. It has n - 2 degrees of freedom."""
        leverage = 1 / self.n + (np.asarray(index, dtype=float) - self.index_mean) ** 2 / self.index_squares
        return self.sigma * np.sqrt(1 + leverage)

    def interval(self, index: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """The limits within which a new year's recruits fall with probability `level`."""
        from scipy.special import stdtrit

        line, half = self._line(index), stdtrit(self.n - 2, (1 + level) / 2) * self.prediction_sd(index)
        return self._recruits(line - half), self._recruits(line + half)

    def _line(self, index: ArrayLike) -> Array:
        return self.intercept + self.slope * np.asarray(index, dtype=float)

    def _recruits(self, line: Array) -> Array:
        return np.exp(line) if self.log else line


def regress(index: ArrayLike, recruits: ArrayLike, log: bool = False) -> Regression:
    """Recruits on an index, one pair a year. Years in which either is NaN are left out."""
    x, y = np.asarray(index, dtype=float), np.asarray(recruits, dtype=float)
    known = ~(np.isnan(x) | np.isnan(y))
    x, y, n = x[known], y[known], int(known.sum())
    if n < MIN_YEARS:
        raise ModelError(
            _("Only {count} years have both recruits and the index. At least 4 are needed.", count=n)
        )
    if log and y.min() <= 0:
        raise ModelError(
            _("A year has no recruits, so there is no log. Leave it out, or use the natural scale.")
        )
    if np.ptp(x) <= 1e-12 * np.abs(x).max() or np.ptp(y) <= 1e-12 * np.abs(y).max():
        raise ModelError(_("The index or the recruits are the same in every year, so nothing can be fitted."))
    y = np.log(y) if log else y
    dx, dy = x - x.mean(), y - y.mean()
    slope = dx @ dy / (dx @ dx)
    r = np.clip(slope * np.sqrt(dx @ dx / (dy @ dy)), -1, 1)
    sigma = np.sqrt(((dy - slope * dx) ** 2).sum() / (n - 2))
    intercept = y.mean() - slope * x.mean()
    return Regression(
        float(intercept), float(slope), float(r), n, float(sigma), float(x.mean()), float(dx @ dx), log
    )


def season_mean(monthly: Array, months: Sequence[int], above: float = -np.inf) -> Array:
    """Each year's mean over `months` (1 to 12, in order) of the values above a threshold.

    `monthly` is (..., years, 12). A season that runs over the new year, such as 11, 12, 1, belongs to the
    year in which it ends. A year is NaN if one of its months is, or if none is above the threshold.
    """
    last_year = np.concatenate([np.full_like(monthly[..., :1, :], np.nan), monthly[..., :-1, :]], axis=-2)
    turn = next((i for i in range(1, len(months)) if months[i] < months[i - 1]), 0)
    columns = np.asarray(months) - 1
    season = np.concatenate([last_year[..., columns[:turn]], monthly[..., columns[turn:]]], axis=-1)
    counted = season > above
    return (season * counted).sum(axis=-1) / np.where(counted.any(axis=-1), counted.sum(axis=-1), np.nan)


def holm(p: Array) -> Array:
    """Holm's adjustment of p values for the number of them that were tried. NaN stays NaN."""
    order = np.argsort(p)[: (~np.isnan(p)).sum()]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted
