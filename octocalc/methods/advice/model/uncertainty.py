"""Monte Carlo errors in a VPA's inputs, and intervals from the draws.

Every error is a lognormal factor with a stated CV, so sigma = sqrt(ln(1 + CV^2)):

    m, f_oldest, f_last    one factor a draw, for all ages and periods    median 1
    weight                 one factor an age, for all periods             median 1
    catch                  one factor a cell                              mean 1
    landings               one factor a year, for all its catches         mean 1

Catch errors have mean 1 because catches are summed. The others are drawn by Latin hypercube.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from octocalc.numerics.equations import Array

_CELLS_AT_ONCE = 60_000  # draws are run in blocks that fit the processor's cache
_FEWEST_HINDCASTS = 4
_WILDEST = 10.0  # log of a factor: Student's tails would overflow


@dataclass(frozen=True)
class Errors:
    """The CV of each input."""

    m: float = 0.0
    catch: float = 0.0
    landings: float = 0.0
    weight: float = 0.0
    f_oldest: float = 0.0
    f_last: float = 0.0


@dataclass(frozen=True)
class Factors:
    """What some draws multiply the inputs by."""

    m: Array  # (draws,)
    f_oldest: Array
    f_last: Array
    weight: Array  # (draws, 1, ages)
    catch: Array  # (draws, periods, ages), or one 1

    def of(self, draws: list[int]) -> "Factors":
        return Factors(**{name: x[draws] if len(x) > 1 else x for name, x in vars(self).items()})


def sigma(cv: float) -> float:
    """The log-scale SD of a lognormal factor."""
    return float(np.sqrt(np.log1p(cv**2)))


def draw(errors: Errors, draws: int, seed: int, year: NDArray[np.int_], n_ages: int) -> Iterator[Factors]:
    """Blocks of draws. Each input has its own stream, so changing one CV leaves the others' draws alone."""
    strata, cells, years = np.random.default_rng(seed).spawn(3)
    normal = np.array([NormalDist().inv_cdf((i + 0.5) / draws) for i in range(draws)])
    z = strata.permuted(np.tile(normal, (3 + n_ages, 1)), axis=1)
    block = max(1, _CELLS_AT_ONCE // (len(year) * n_ages))
    for start in range(0, draws, block):
        m, oldest, last, *ages = z[:, start : start + block]
        catch = np.ones((1, 1, 1))
        if errors.catch:
            catch = _mean_one(cells, errors.catch, (len(m), len(year), n_ages))
        if errors.landings:
            catch = (
                catch
                * _mean_one(years, errors.landings, (len(m), int(np.ptp(year)) + 1, 1))[:, year - year[0]]
            )
        yield Factors(
            np.exp(sigma(errors.m) * m),
            np.exp(sigma(errors.f_oldest) * oldest),
            np.exp(sigma(errors.f_last) * last),
            np.exp(sigma(errors.weight) * np.transpose(ages))[:, None, :],
            catch,
        )


def _mean_one(random: np.random.Generator, cv: float, shape: tuple[int, ...]) -> Array:
    return random.lognormal(-(sigma(cv) ** 2) / 2, sigma(cv), shape)


def extremes(errors: Errors, level: float) -> Factors:
    """Two draws: M and the terminal F at the low end of their central `level` range, then at the high end."""
    z = NormalDist().inv_cdf((1 + level) / 2) * np.array([-1.0, 1.0])
    m, oldest, last = (np.exp(sigma(cv) * z) for cv in (errors.m, errors.f_oldest, errors.f_last))
    return Factors(m, oldest, last, np.ones((2, 1, 1)), np.ones((1, 1, 1)))


def interval(draws: Array, level: float) -> tuple[Array, Array]:
    """The two draws (first axis) that enclose the central `level`. An infinite draw counts as any other."""
    rank = max(round((len(draws) + 1) * (1 - level) / 2), 1)
    ordered = np.sort(draws, axis=0)
    unknown = np.isnan(ordered[-1])
    return np.where(unknown, np.nan, ordered[rank - 1]), np.where(unknown, np.nan, ordered[-rank])


def hindcast_cv(mean_f: Array, steps_per_year: int, years: int) -> float | None:
    """How well the mean of the same season in the `years` before has foretold a period's mean F, as a CV.

    The last year is left out, since it rests on that very rule. None if there are too few periods to tell.
    """
    periods = np.arange(years * steps_per_year, len(mean_f) - steps_per_year)
    before = mean_f[periods[:, None] - steps_per_year * np.arange(1, years + 1)]
    usable = (mean_f[periods] > 0) & before.any(axis=1)
    if usable.sum() < _FEWEST_HINDCASTS:
        return None
    foretold = before[usable].sum(axis=1) / (before[usable] > 0).sum(axis=1)
    return float(np.sqrt(np.expm1(np.mean(np.log(mean_f[periods[usable]] / foretold) ** 2))))


def like_the_past(past: Array, ahead: int, random: np.random.Generator, averaged: int | None = None) -> Array:
    """Factors (draws, ahead) by which new years differ from the mean of the last `averaged` of `past` (draws, years).

    They are Student's predictive distribution on the log scale, so a short series gives wide ones.
    """
    draws, years = past.shape
    sd = np.log(past).std(axis=1, ddof=1, keepdims=True) * np.sqrt(1 + 1 / min(averaged or years, years))
    return np.exp(np.clip(sd * random.standard_t(years - 1, (draws, ahead)), -_WILDEST, _WILDEST))
