"""Terminal F: where each cohort of a VPA starts, and the assumption that starts it.

Thiaw et al. (2011) iterate two rules. F at the oldest age is the same period's mean over the five ages
before it. F in the last period is the mean of the same month in the three years before.

A cohort starts at its last fished cell, because a closed month would make its first step 0 / 0.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from octocalc.numerics.equations import Array

Index = NDArray[np.intp]


@dataclass(frozen=True)
class MeanOfAges:
    """`ratio` times the same period's mean F over the columns `ages` (default: five before the oldest)."""

    ages: tuple[int, ...] | None = None
    ratio: ArrayLike = 1.0


@dataclass(frozen=True)
class MeanOfYears:
    """`ratio` times the mean F at the same age and season in the `years` before, closed seasons aside."""

    years: int = 3
    ratio: ArrayLike = 1.0


OldestF = MeanOfAges | ArrayLike  # numbers are by period
LastF = MeanOfYears | ArrayLike  # numbers are by age


@dataclass(frozen=True)
class Starts:
    """Terminal F of some cells: `given + scale * sum(weights * F[periods, ages])`."""

    periods: Index  # (cells, terms)
    ages: Index
    weights: Array
    scale: Array  # (batch, cells)
    given: Array
    iterated: bool
    undefined: NDArray[np.bool_]  # cells for which the assumption gives no positive F


def reference_ages(n_ages: int) -> tuple[int, ...]:
    """The five columns before the last, or as many as there are."""
    return tuple(range(max(0, n_ages - 6), n_ages - 1))


def starts(
    fished: NDArray[np.bool_],
    period: Index,
    age: Index,
    by_years: NDArray[np.bool_],
    f_oldest: MeanOfAges | Array,
    f_last: MeanOfYears | Array,
    steps_per_year: int,
    batch: int,
) -> Starts:
    """The assumption behind each cell (`period`, `age`): `f_last` where `by_years`, else `f_oldest`.

    Given numbers have shape (batch, periods) or (batch, ages); ratios are scalars or (batch,).
    """
    n_periods, n_ages = fished.shape
    age_rule = f_oldest if isinstance(f_oldest, MeanOfAges) else MeanOfAges()
    year_rule = f_last if isinstance(f_last, MeanOfYears) else MeanOfYears()

    given = np.zeros((batch, len(period)))
    numbered = np.zeros(len(period), dtype=bool)
    if not isinstance(f_oldest, MeanOfAges):
        given[:, ~by_years] = f_oldest[:, period[~by_years]]
        numbered |= ~by_years & (age >= n_ages - 1)
    if not isinstance(f_last, MeanOfYears):
        given[:, by_years] = f_last[:, age[by_years]]
        numbered |= by_years & (period == n_periods - 1)
    missing = given.min(axis=0) <= 0
    # A zero given for a closed period says nothing of the last fished one: the rule takes over there.
    ruled = missing & ~numbered
    if not ruled.any():
        nowhere = np.zeros((len(period), 0), dtype=np.intp)
        return Starts(nowhere, nowhere, nowhere.astype(float), given * 0, given, False, missing)

    columns = np.array(age_rule.ages or reference_ages(n_ages), dtype=np.intp)
    lags = steps_per_year * np.arange(1, year_rule.years + 1)
    periods = np.hstack([np.tile(period[:, None], len(columns)), period[:, None] - lags])
    ages = np.hstack([np.tile(columns, (len(period), 1)), np.tile(age[:, None], len(lags))])
    ages = np.minimum(ages, n_ages - 1)
    is_lag = np.arange(periods.shape[1]) >= len(columns)
    used = np.where(by_years[:, None], is_lag & (periods >= 0), ~is_lag & (ages != age[:, None]))
    periods = np.maximum(periods, 0)
    used &= ruled[:, None] & (fished.sum(axis=1) > 0)[periods]
    weights = used / np.maximum(used.sum(axis=1, keepdims=True), 1)
    scale = np.where(by_years, np.reshape(year_rule.ratio, (-1, 1)), np.reshape(age_rule.ratio, (-1, 1)))
    undefined = missing & ~(used & fished[periods, ages]).any(axis=1)
    return Starts(periods, ages, weights, scale, given * ~ruled, True, undefined)
