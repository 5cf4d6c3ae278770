"""A fit and what is to come, read the same way whichever model gave it.

Each batch holds the estimate, then the other stocks that the data allow. A `step` counts the table's rows, and then
the periods to come.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from octocalc.methods.depletion.inputs.clock import Clock
from octocalc.methods.depletion.inputs.seasons import Fishing
from octocalc.methods.depletion.model.pulse_fit import PulseFit
from octocalc.methods.depletion.model.regression import Depletion, as_known_then
from octocalc.numerics.equations import Array, catch_fraction, survival

HORIZON = 500  # periods after the last; a target further off is never reached
Limits = tuple[float, float, float]


@dataclass(frozen=True)
class Outlook:
    """Of a regression. `n0` and `q` go round the edge of their confidence region."""

    fit: Depletion
    clock: Clock
    n0: Array
    q: Array
    effort: float
    target: float
    absolute: bool

    @property
    def errors(self) -> dict[str, float]:
        return {"n0": self.fit.n0_se, "q": self.fit.q_se}

    def limits(self, values: Array) -> Limits:
        return _bounded(values[0], values.min(), values.max())

    def drawn(self) -> Outlook:
        """The same with draws in place of the edge, for chances."""
        n0, q = self.fit.drawn()
        return replace(self, n0=np.append(self.fit.n0, n0), q=np.append(self.fit.q, q))

    def steps(self, first: int = 0) -> Iterator[tuple[Array, Array]]:
        """At the end of each step, the escapement and the stock that no fishing would have left."""
        season = self.fit.season
        for time in itertools.chain(season.time[first:] + 1, itertools.count(season.end + 1)):
            yield self.fit.escapement(self.n0, self.q, self.effort, time), self.n0 * survival(season.m * time)

    def reaching(self) -> tuple[Array, Array]:
        """When the target is reached, and the catch until then; infinite for never."""
        fit, season = self.fit, self.fit.season
        when = fit.time_of(self.n0, self.q, self.effort, self.target, self.absolute)
        when = np.where(when < season.end + HORIZON, when, np.inf)
        share, unfished = next(self.steps(len(season.time) - 1))
        ahead = np.maximum(when - season.end, 0)
        taken = catch_fraction(fit.fishing_mortality(self.q, self.effort) * ahead, season.m * ahead)
        return when, np.where(np.isinf(when + self.n0), np.inf, share * unfished * taken)

    def as_known_then(self) -> Array:
        return as_known_then(self.fit)

    # Kept for the programs of version 0.1.

    def escapement(self, time: float) -> Limits:
        return self.limits(self.fit.escapement(self.n0, self.q, self.effort, time))

    def unfished(self, time: float) -> float:
        return self.fit.n0 * float(survival(self.fit.season.m * time))

    def stock(self, time: float) -> Limits:
        share = self.fit.escapement(self.n0, self.q, self.effort, time)
        return self.limits(share * self.n0 * survival(self.fit.season.m * time))


@dataclass(frozen=True)
class PulseOutlook:
    """Of the model with pulses. The limits are quantiles of its draws."""

    fit: PulseFit
    level: float
    effort: float
    target: float
    absolute: bool

    @property
    def n0(self) -> Array:
        return self.fit.stocks.recruits[:, self.fit.model.fishery.openings[-1]]

    @property
    def q(self) -> Array:
        return self.fit.stocks.q

    @property
    def errors(self) -> dict[str, float]:
        return self.fit.errors

    def limits(self, values: Array) -> Limits:
        shares = (1 - self.level) / 2, (1 + self.level) / 2
        low, high = np.quantile(values[1:], shares, method="nearest")
        return _bounded(values[0], min(low, values[0]), max(high, values[0]))

    def drawn(self) -> PulseOutlook:
        return self

    def steps(self, first: int = 0) -> Iterator[tuple[Array, Array]]:
        stocks = self.fit.stocks
        past = zip(*(values.T[first:] for values in stocks.at_ends), strict=True)
        for *_f, share, unfished in itertools.chain(past, stocks.future(self.effort)):
            yield share, np.where(stocks.d > 0, unfished / stocks.d, np.inf)

    def reaching(self) -> tuple[Array, Array]:
        return self.fit.stocks.reaching(self.effort, self.target, self.absolute, HORIZON)

    def as_known_then(self) -> Array:
        return self.fit.as_known_then()


@dataclass(frozen=True)
class Case:
    seasons: list[Fishing]
    view: Outlook | PulseOutlook

    @property
    def periods(self) -> list[tuple[Fishing, float]]:
        """Each row's season and time."""
        return [(each, time) for each in self.seasons for time in each.clock.time]

    def chances(self, first: int = 0) -> Iterator[float]:
        """That the stock is under its target at the end of each step."""
        view = self.view.drawn()
        for share, unfished in view.steps(first):
            yield float(np.mean((share * unfished if view.absolute else share)[1:] < view.target))


def _bounded(*values: float) -> Limits:
    """NaN for what is unbounded."""
    estimate, low, high = (float(value) if np.isfinite(value) else np.nan for value in values)
    return estimate, low, high
