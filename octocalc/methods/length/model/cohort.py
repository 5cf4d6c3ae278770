"""Length cohort analysis (Jones 1984) and length VPA, as in Sparre and Venema (1998).

In a steady state, a year's catch at length is also one cohort's catch through life. A class from L1 to L2 is
crossed in dt = ln((l_inf - L1) / (l_inf - L2)) / k years. N animals reach it each year, and S reach the next:

    jones    N = (S H + C) H,  H = exp(M dt / 2)        vpa    C = S F / Z (exp(Z dt) - 1),  N = S exp(Z dt)

Either way F / Z = C / (N - S). The last class runs to l_inf, and its F / Z is assumed. Rates are per year.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from octocalc.methods.length.model.growth import Growth
from octocalc.numerics.cohort import fishing_mortality
from octocalc.numerics.equations import Array, survival

Method = Literal["jones", "vpa"]
FEWEST_CLASSES = 3


@dataclass(frozen=True)
class Fishery:
    """A year's `catch` in numbers, by the classes' lower limits. The last is below l_inf, and has a catch."""

    lengths: Array
    catch: Array
    growth: Growth
    m: float
    exploitation: float
    method: Method = "jones"

    @property
    def ages(self) -> Array:
        """At which each class is entered."""
        return self.growth.age(self.lengths)

    @property
    def midpoints(self) -> Array:
        return (self.lengths + np.append(self.lengths[1:], self.growth.l_inf)) / 2

    def share_above(self, length: Array | float) -> Array:
        """The share of the time in each class that is spent above a length, as (..., classes)."""
        ages, reached = self.ages, self.growth.age(length)[..., None]
        closed = np.clip((ages[1:] - reached) / np.diff(ages), 0, 1)
        return np.concatenate([closed, survival(self.m * np.maximum(reached - ages[-1], 0))], axis=-1)


@dataclass(frozen=True)
class Cohort:
    """The numbers that reach each class in a year, and its F."""

    n: Array
    f: Array


def analyse(fishery: Fishery) -> Cohort:
    natural, catch = fishery.m * np.diff(fishery.ages), fishery.catch
    n = np.full(len(catch), catch[-1] / fishery.exploitation)
    for i in reversed(range(len(natural))):
        fished = fishing_mortality(
            n[i + 1], catch[i], natural[i], "pope" if fishery.method == "jones" else "baranov"
        )
        n[i] = n[i + 1] / survival(fished + natural[i])
    return Cohort(n, fishery.m * catch / (-np.diff(n, append=0) - catch))


def mean_numbers(fishery: Fishery, f: Array) -> Array:
    """Animals in the sea for each yearly recruit, (N - S) / Z, under F of shape (..., classes).

    Jones's S = N (1 / H - F / Z) / (H - F / Z) goes below 0 at a high F in a wide class. It is held at 0.
    """
    z, spans = f + fishery.m, np.diff(fishery.ages)
    if fishery.method == "vpa":
        passing = survival(z[..., :-1] * spans)
    else:
        half, caught = survival(fishery.m * spans / 2), (f / z)[..., :-1]
        passing = np.maximum((half - caught) / (1 / half - caught), 0)
    return -np.diff(np.cumprod(passing, axis=-1), prepend=1, append=0) / z


def mean_f(fishery: Fishery, cohort: Cohort) -> float:
    """The classes' F, weighted by their catch."""
    return float(np.average(cohort.f, weights=fishery.catch))


def steadied(fishery: Fishery, recruitment: float = 0.0, effort: float = 0.0) -> Fishery | None:
    """The catch that today's recruits and F would give in a steady state, had they been rising at these log rates.

    Animals of age a come from recruits fewer by exp(-recruitment a), and met at age s an F lower by
    exp(-effort (a - s)). The F that this needs is found by iteration; None if it does not settle.
    """
    starts, quantiles = fishery.ages - fishery.ages[0], (np.arange(16) + 0.5) / 16
    in_last = -np.log(quantiles) * (1 - fishery.exploitation) / fishery.m
    ages = starts[:, None] + np.vstack(
        [np.outer(np.diff(starts), quantiles), in_last]
    )  # of each class's catch
    spent = np.maximum(np.minimum(ages[..., None], np.append(starts[1:], np.inf)) - starts, 0)
    spared = spent * -np.expm1(-effort * np.maximum(ages[..., None] - starts - spent / 2, 0))
    steady, f = fishery, np.zeros(len(starts))
    for round_ in range(60):
        factor = 1 / np.exp(spared @ f - recruitment * ages).mean(axis=1)
        before, steady = steady, replace(fishery, catch=fishery.catch * factor)
        f = analyse(replace(steady, method="jones")).f
        if round_ and np.allclose(steady.catch, before.catch, rtol=1e-4, atol=0):
            return steady
    return None
