"""Mean results of many policies, with one pass over the draws for all of them.

The totals of `cohorts.Simulator` are linear in what a month gives. So the draws can be summed first, apart for
each age r at which an animal reaches the minimum weight, and a policy is then a small sum over ages and r.

F enters a month's amounts only through exp(-F t), for times t of at most 2. That is so smooth that its values at
a few Chebyshev points give it at any F of their range, within 1e-8: one pass then serves a whole search for F.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from octocalc.methods.policy.model.cohorts import Draws, Index, Model, Months, Policies
from octocalc.numerics.equations import Array, survival

_POINTS = 13


class Means:
    """For policies with any of these minimum weights, and whose monthly values of F are all among `rates`."""

    def __init__(
        self,
        model: Model,
        batches: Iterable[Draws],
        limits: Array,
        rates: Array,
        quantities: slice = slice(3),
    ) -> None:
        self.ages, self.limits, self.rates = model.biology.ages, np.unique(limits), rates
        ages, kinds, count = len(self.ages), len(range(3)[quantities]), 0
        # By limit, cohort, first legal age, rate, quantity and age; the first rate is 0, for the undersized.
        sums = np.zeros((len(self.limits), 12, ages + 1, 1 + len(rates), kinds, ages))
        for draws in batches:
            count += len(draws.m)
            weight = model.biology.weight(draws.growth, draws.start_weight)
            m2 = draws.m_spawning * model.biology.maturity(weight)
            for season in (0, 1):
                cohorts = np.flatnonzero(model.warm == season)
                months = Months.of(model, weight[:, season], draws.m, m2[:, season])
                by_age = weight[:, season].reshape(ages, 1, -1)
                first_legal = (by_age < self.limits[:, None]).sum(axis=0)  # by limit and animal
                recruits = np.tile(draws.recruits[cohorts], 2)
                sums[:, cohorts] += _by_first_legal_age(
                    months, first_legal, recruits, [0.0, *rates], quantities
                )
        legal = (np.arange(ages) >= np.arange(ages + 1)[:, None])[:, None, None]
        self._undersized = (sums * ~legal)[:, :, :, 0].sum(axis=(1, 2, 4)) / count
        # By limit, cohort, age, first legal age, and rate with quantity
        by_age = np.moveaxis((sums * legal)[:, :, :, 1:] / count, -1, 2)
        self._legal = by_age.reshape(*by_age.shape[:4], len(rates) * kinds)

    def weights(self, f: Array) -> Array:
        """Each F as a combination of `rates`, on a new last axis."""
        return (f[..., None] == self.rates).astype(float)

    def of(self, policies: Policies) -> Array:
        """Means as (policies, quantities)."""
        by_month = policies.f[:, None] * (1 - policies.closed)
        month = (np.arange(12)[:, None] + self.ages) % 12  # by cohort and age
        before = np.insert(by_month[:, month].cumsum(axis=-1), 0, 0, axis=-1)
        spared = survival(np.maximum(before[:, :, None, :-1] - before[..., None], 0))
        weights, which = self.weights(by_month)[:, month], np.searchsorted(self.limits, policies.min_weight)
        means = self._undersized[which]
        for i in np.unique(which):
            rows = which == i
            by_rate = np.ascontiguousarray(spared[rows].transpose(1, 3, 0, 2)) @ self._legal[i]
            by_rate = by_rate.reshape(*by_rate.shape[:3], len(self.rates), -1)
            means[rows] += np.einsum("kapjq,pkaj->pq", by_rate, weights[rows])
        return means


def _by_first_legal_age(
    months: Months, first_legal: Index, recruits: Array, rates: list[float], quantities: slice
) -> Array:
    """One season's sums over its animals, as (limits, cohorts, first legal age, rates, quantities, ages)."""
    order = np.lexsort(first_legal)  # so that animals alike under every limit are summed once
    first_legal, recruits = first_legal.take(order, axis=-1), recruits.take(order, axis=-1)
    worth, natural = (x.take(order, axis=-1) for x in (months.worth[quantities], months.natural))
    in_order, amounts = replace(months, natural=natural), np.empty((len(rates), *worth.shape))
    for f, own in zip(rates, amounts, strict=True):
        np.multiply(worth, in_order.dying(f), out=own)
    by_animal = amounts.reshape(-1, len(order))
    starts = np.flatnonzero(np.diff(first_legal, prepend=-1).any(axis=0))
    runs = [slice(*ends) for ends in pairwise([*starts, len(order)])]
    totals = np.array([recruits[:, run] @ by_animal[:, run].T for run in runs])
    belongs = first_legal[:, None, starts] == np.arange(len(natural) + 1)[:, None]  # by limit, age and run
    sums = np.tensordot(belongs.astype(float), totals, 1).reshape(*belongs.shape[:2], -1, *amounts.shape[:3])
    sums *= np.array([months.scale(f)[quantities] for f in rates])[..., None]
    return sums.swapaxes(1, 2)


class SmoothMeans(Means):
    """For any F from 0 to `highest`, of one quantity."""

    def __init__(
        self, model: Model, batches: Iterable[Draws], limits: Array, highest: float, quantity: int
    ) -> None:
        self.highest, points = highest, chebyshev.chebpts2(_POINTS)
        self._fit = np.linalg.inv(chebyshev.chebvander(points, _POINTS - 1))
        super().__init__(model, batches, limits, (points + 1) * highest / 2, slice(quantity, quantity + 1))

    def weights(self, f: Array) -> Array:
        combined = chebyshev.chebvander(2 * f / self.highest - 1, _POINTS - 1) @ self._fit
        return np.where(f[..., None] == 0, self.rates == 0, combined)
