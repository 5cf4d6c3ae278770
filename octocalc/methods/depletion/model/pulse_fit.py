"""Fitting the model with pulses: the best fit, and the other stocks that the data allow."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.methods.depletion.model import rivals
from octocalc.methods.depletion.model.pulses import SHAPES, Fishery, Model, Solution, solve
from octocalc.methods.depletion.model.regression import DRAWS, MIN_PERIODS, Season, period_f
from octocalc.numerics.equations import Array, catch_fraction, survival
from octocalc.numerics.least_squares import CONFOUNDED, covariance_of, standard_errors

SHAPE_NAMES = {"effort_exponent": _("effort_exponent"), "hyperstability": _("hyperstability"), "m": "M"}
MAX_SEARCHED = 1_000  # periods
_CURVED = (
    "hyperstability",
    "m",
)  # the regression is a poor guide along these, so each value gets its own fit


@dataclass(frozen=True)
class Stocks:
    """A batch of stocks along the first axis, in the model's units: `arrivals` is P d at each row."""

    fishery: Fishery
    arrivals: Array
    d: Array
    alpha: Array
    beta: Array
    m: Array

    @property
    def recruits(self) -> Array:
        """The animals that arrive at each row; infinite in a stock with no upper limit."""
        return np.where(self.arrivals > 0, self.arrivals / self.d[:, None], 0)

    @property
    def q(self) -> Array:
        catch, effort, _animals = self.fishery.units
        return catch / effort**self.alpha * self.d**self.beta

    @cached_property
    def at_ends(self) -> tuple[Array, Array]:
        """The escapement at the end of each row, and N d had there been no fishing."""
        m = self.m[:, None]
        unfished = self.fishery.carried(self.arrivals, m)
        missing = self.d[:, None] * self.fishery.missing(m, 1.0)
        return np.clip(1 - missing / np.maximum(unfished, 1e-300), 0, 1), unfished * survival(m)

    def future(self, effort: float) -> Iterator[tuple[Array, Array, Array]]:
        """For each period to come, with no more recruits: its F, then the same two at its end."""
        fishery, (share, unfished) = self.fishery, (values[:, -1] for values in self.at_ends)
        catch, usual, _animals = fishery.units
        power = catch * self.d * (effort / usual) ** self.alpha * fishery.seasons[-1].raising
        alive, halfway = survival(self.m), survival(self.m * fishery.half_step / 2)
        while True:
            stock = np.maximum(share * unfished * halfway, 1e-100)
            f = period_f(power * stock ** (self.beta - 1), self.m, fishery.half_step)
            share, unfished = share * survival(f), unfished * alive
            yield f, share, unfished

    def reaching(self, effort: float, target: float, absolute: bool, horizon: int) -> tuple[Array, Array]:
        """When the last season's escapement, or stock if `absolute`, falls to `target`; and the catch until then.

        For a stock already below, that is the last time it fell. Both are infinite for never.
        """
        season, first = self.fishery.seasons[-1], self.fishery.openings[-1]
        share, unfished = (values[:, first:] for values in self.at_ends)
        level = share * (unfished / self.d[:, None] if absolute else 1)
        start = unfished[:, 0] / survival(self.m) / self.d if absolute else np.ones(len(level))
        level = np.column_stack([start, level])
        last = (
            np.where(level > target, np.arange(level.shape[1]), 0).max(axis=1).clip(max=len(season.time) - 1)
        )
        above, below = (level[np.arange(len(level)), last + k] for k in (0, 1))
        passed = season.time[last] + np.clip((above - target) / (above - below), 0, 1) * (above > target)
        level, stock, caught = level[:, -1], share[:, -1] * unfished[:, -1] / self.d, np.zeros(len(level))
        when = np.where(level > target, np.inf, passed)
        for step, (f, _share, _unfished) in enumerate(itertools.islice(self.future(effort), horizon)):
            waiting = np.isinf(when) & (self.d > 0)
            if not waiting.any():
                break
            z = f + self.m * absolute
            part = np.log(level / target) / z
            when = np.where(waiting & (part <= 1), season.end + step + part, when)
            part = np.minimum(part, 1)
            caught += np.where(waiting, stock * catch_fraction(f * part, self.m * part), 0)
            level, stock = level * survival(z), stock * survival(f + self.m)
        return when, np.where(np.isinf(when), np.inf, caught)


@dataclass(frozen=True)
class PulseFit:
    """`stocks` holds the best fit, then the draws. `unseen` are the pulses given that the catch rates do not show."""

    solution: Solution
    covariance: Array
    stocks: Stocks
    searched: bool
    unseen: tuple[int, ...]

    @property
    def model(self) -> Model:
        return self.solution.model

    @property
    def season(self) -> Season:
        return replace(self.model.fishery.seasons[-1], m=self.solution.shape[2])

    @property
    def used(self) -> Any:
        return self.model.fishery.used

    @property
    def df(self) -> int:
        return len(self.residuals) - self.model.size

    @property
    def predicted(self) -> Array:
        """The catch rate."""
        effort = self.model.fishery.effort
        return self.model.catch(self.solution.free) / np.where(effort > 0, effort, np.nan)

    @property
    def residuals(self) -> Array:
        """Of ln catch, or of the catch."""
        fishery = self.model.fishery
        return self.solution.residuals * (1 if fishery.log else fishery.units[0])

    @property
    def r2(self) -> float:
        """Of the catch rate's logarithm, or of the catch."""
        fishery = self.model.fishery
        observed = np.log(fishery.catch / fishery.effort) if fishery.log else fishery.catch
        return float(1 - np.mean(self.residuals**2) / observed[self.used].var())

    @property
    def errors(self) -> dict[str, float]:
        """The standard errors of the last season's N0, of q and of the shape, with the pulses' dates held."""
        fishery = self.model.fishery

        def values(free: Any) -> list[Any]:
            arrivals, d, *shape = self.model.unpack(free[..., 0].T)
            q = fishery.units[0] / fishery.units[1] ** shape[0] * d ** shape[1]
            return [arrivals[:, fishery.openings[-1], None] / d, q, *(value + 0 * d for value in shape)]

        found = standard_errors(values, self.solution.free, self.covariance)
        return dict(zip(("n0", "q", *SHAPES), found, strict=True))

    def as_known_then(self) -> Array:
        """Each season's N0 from the rows up to each, with the pulses and the shape of the whole fit."""
        model, solution = self.model, self.solution
        fishery, count = model.fishery, len(model.rows) + 1
        slopes, found = solution.slopes[:, :count], np.full(len(self.used), np.nan)
        y = solution.residuals + slopes @ solution.free[:count]
        gram, across = np.zeros((count, count)), np.zeros(count)
        for n, (row, x, value) in enumerate(zip(np.flatnonzero(self.used), slopes, y, strict=True), 1):
            gram, across = gram + np.outer(x, x), across + x * value
            arrived = np.append(np.array(model.rows) <= row, True)
            if n >= arrived.sum() + MIN_PERIODS - 2:
                b = np.linalg.lstsq(gram[np.ix_(arrived, arrived)], across[arrived])[0]
                n0 = b[fishery.openings.index(fishery.opening[row])] / b[-1] * fishery.units[2]
                found[row] = n0 if b[-1] > 0 else np.nan
        return found


def fit_pulses(model: Model, search: bool) -> PulseFit:
    """With `search`, the pulses are found, and the doubt over their number and dates is in the draws."""
    rows = int(model.fishery.used.sum())
    if rows < model.size + 2:
        raise ModelError(
            _(
                "Too few periods: this model needs at least {least} with a catch, and there are {count}.",
                least=model.size + 2,
                count=rows,
            )
        )
    if search and rows > MAX_SEARCHED:
        raise ModelError(_("Pulses are sought in at most 1,000 periods. Give their dates, or use weeks."))
    try:
        solution = _with_pulses_found(model) if search else _with_pulses_given(model)
        _require_an_optimum(solution)
        covariance = covariance_of(solution.model.residuals, solution.free, solution.model.size)
        stocks = _draw(solution, covariance, search)
    except np.linalg.LinAlgError:
        raise ModelError(CONFOUNDED) from None
    unseen = tuple(row for row in model.pulses if row not in solution.model.pulses)
    return PulseFit(solution, covariance, stocks, search, unseen)


def _with_pulses_given(model: Model) -> Solution:
    """No pulse can be negative: the most negative one is left out, until none is."""
    solution = solve(model)
    sizes = solution.free[len(model.fishery.openings) : len(model.rows)]
    if not (sizes <= 0).any():
        return solution
    return _with_pulses_given(replace(model, pulses=tuple(np.delete(model.pulses, sizes.argmin()).tolist())))


def _with_pulses_found(model: Model) -> Solution:
    """The search is repeated about each new fit, for as long as that gives a likelier one."""
    candidates = rivals.possible(model.fishery)
    steady = replace(model, estimated=tuple(name for name in model.estimated if name not in _CURVED))
    regression = rivals.from_data(model, candidates).independent()
    pulses = regression.best(regression.without_fishing().best(()))
    most = -np.inf
    for _round in range(4):
        fit = _with_pulses_given(replace(steady, pulses=pulses))
        regression, pulses = rivals.about(fit, candidates).independent(), fit.model.pulses
        if pulses and regression.of(pulses) <= most:
            break
        solution, most = fit, regression.of(pulses) if pulses else -np.inf
        if pulses and fit.d <= 0 or (pulses := regression.best(pulses)) == fit.model.pulses:
            break
    if steady.estimated == model.estimated:
        return solution
    return _with_pulses_given(replace(solution.model, estimated=model.estimated))


def _require_an_optimum(solution: Solution) -> None:
    model = solution.model
    for name, value in zip(model.estimated, solution.free[len(model.rows) + 1 :], strict=True):
        low, high = model.limits(name)
        if not low + 1e-5 < value < high - 1e-5:
            raise ModelError(
                _(
                    "The data cannot tell {name}: its estimate runs to the limit of the search, {limit:g}. "
                    "Hold it at a likely value, then at another, and compare.",
                    name=SHAPE_NAMES[name],
                    limit=low if value - low < high - value else high,
                )
            )
    if not solution.d > 1e-9:
        raise ModelError(
            _(
                "The catch rate shows no effect of fishing: an M of {m:.3g} a period, with the pulses of recruits "
                "({count}), explains all its falls. So the stock cannot be estimated: it is large beside the catch, or M "
                "is lower, or recruits arrive all along. Check M, fit one season from its peak, or wait for more data.",
                m=solution.shape[2],
                count=len(model.pulses),
            )
        )


def _held_fits(solution: Solution, covariance: Array) -> list[Solution]:
    """Fits at evenly spaced values of beta and M, where they are estimated, over 3.5 standard errors each way."""
    model, axes = solution.model, {}
    curved = [name for name in model.estimated if name in _CURVED]
    for name in curved:
        i = len(model.rows) + 1 + model.estimated.index(name)
        reach = 3.5 * np.sqrt(covariance[i, i]) * np.array([-1, 1])
        low, high = np.clip(solution.free[i] + reach, *model.limits(name))
        edges = np.linspace(low, high, 13 if len(curved) < 2 else 7)
        axes[name] = (edges[1:] + edges[:-1]) / 2
    found = []
    for values in itertools.product(*axes.values()) if curved else ():
        with suppress(ModelError):
            found.append(solution.holding(**dict(zip(axes, values, strict=True))))
    return found or [solution]


def _draw(solution: Solution, covariance: Array, search: bool) -> Stocks:
    model, random = solution.model, np.random.RandomState(0)
    fishery, pulses, first = model.fishery, model.pulses, len(model.fishery.openings)
    fits = _held_fits(solution, covariance)
    regressions = [rivals.about(fit, rivals.possible(fishery) if search else pulses) for fit in fits]
    evidence = [each.around(pulses) if search else each.evidence(pulses, False) for each in regressions]
    batches = [model.unpack(solution.free[None])]
    count = min(DRAWS, 2_000_000 // len(fishery.time))
    for i, rival, correlation, share in rivals.share_out(evidence, count):
        base, sizes = regressions[i].draws(random, rival, correlation, share)
        free = np.hstack([base[:, :first], sizes, base[:, first:]])
        batches.append(replace(fits[i].model, pulses=rival).unpack(np.maximum(free, 0)))
    arrivals = np.vstack([batch[0] for batch in batches])
    rest = np.vstack([np.hstack(np.broadcast_arrays(*batch[1:])) for batch in batches])
    return Stocks(fishery, arrivals, *rest.T)
