"""Policies against a reference, and the best F for each, with the same draws for every policy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from octocalc.messages import ModelError, _
from octocalc.methods.policy.model.cohorts import BATCH, Index, Model, Policies, Simulator, random_draws
from octocalc.methods.policy.model.means import Means, SmoothMeans
from octocalc.numerics.brackets import find_minimum
from octocalc.numerics.equations import Array
from octocalc.progress import track

F_LIMIT = 3.0  # a month
_F_TRIED = np.array([0, 0.15, 0.3, 0.6, 1.2, F_LIMIT - 0.01, F_LIMIT])
_KEPT = 1_500_000  # policies x draws held at a time
_PILOT = 256  # draws that tell the size of an error
_BLOCK = 400  # policies run at a time


@dataclass(frozen=True)
class Comparison:
    """Arrays are (policies, 3): value, yield and spawners. An interval adds a first axis: 2.5% and 97.5%."""

    reference: Array  # (3,): the reference's mean amounts
    relative: Array  # mean / the reference's mean
    error: Array  # Monte Carlo standard error of `relative`
    paired: Array  # interval of policy / reference within a draw: how sure the gain is
    outcome: Array  # interval of policy / the reference's mean: how much a year may differ
    outcome_error: Array  # Monte Carlo standard error of the policy's own mean, on that scale
    beats: Array  # share of draws in which the policy gives more than the reference


def simulate(model: Model, policies: Policies, draws: int, seed: int) -> Array:
    """Value, yield and spawners as (policies, 3, draws). Nothing else held grows with the draws."""
    simulator, batches = Simulator(model, policies), random_draws(model, draws, seed)
    results = np.empty((len(policies), 3, draws))
    for start, batch in zip(track(range(0, draws, BATCH), _("Draws")), batches, strict=True):
        results[..., start : start + BATCH] = simulator.run(model, batch)
    return results


def compare(
    model: Model,
    policies: Policies,
    reference: Policies,
    draws: int,
    seed: int,
    intervals: Sequence[str] = ("paired", "outcome"),
) -> Comparison:
    """Each policy relative to the one in `reference`. NaN is what that has none of, or an interval not asked for."""
    size = int(np.clip(_KEPT // draws, 32, _BLOCK))
    summaries = []
    for start in track(range(0, len(policies), size), _("Policies")):
        results = simulate(model, Policies.joined(reference[:1], policies[start : start + size]), draws, seed)
        base = results[0].copy()
        summaries += [_summary(results[i : i + 8], base, intervals) for i in range(1, len(results), 8)]
        del results
    return Comparison(
        base.mean(axis=1), *(np.concatenate(part, axis=-2) for part in zip(*summaries, strict=True))
    )


def compare_means(
    model: Model, policies: Policies, reference: Policies, draws: int, seed: int
) -> tuple[Array, Array, Array]:
    """The `reference`, `relative` and `error` of `compare`, sooner. The error is judged from the first draws."""
    pilot = min(draws, _PILOT)
    error = compare(model, policies, reference, pilot, seed, ()).error * np.sqrt(pilot / draws)
    together = Policies.joined(reference, policies)
    starts = track(range(0, len(together), _BLOCK), _("Policies"))
    means = np.concatenate([_means(model, together[i : i + _BLOCK], draws, seed) for i in starts])
    return means[0], means[1:] / np.where(means[0], means[0], np.nan), error


def _means(model: Model, policies: Policies, draws: int, seed: int) -> Array:
    rates, batches = np.unique(policies.f[:, None] * (1 - policies.closed)), random_draws(model, draws, seed)
    if len(rates) * len(np.unique(policies.min_weight)) > len(policies) or len(rates) > 32:  # little to share
        return Simulator(model, policies).mean(model, batches)
    return Means(model, batches, policies.min_weight, rates).of(policies)


def _summary(results: Array, base: Array, intervals: Sequence[str]) -> tuple[Array, ...]:
    scale = np.where(base.any(axis=1), base.mean(axis=1), np.nan)
    relative = results.mean(axis=-1) / scale
    root = np.sqrt(base.shape[1] - 1) * scale
    error = _spread(results - relative[..., None] * base) / root  # the delta method, for a ratio of means
    spread = _spread(results - results.mean(axis=-1, keepdims=True)) / root
    beats = np.count_nonzero(results > base * (1 + 1e-12), axis=-1) / base.shape[1]
    paired = outcome = np.full((2, *relative.shape), np.nan)
    if "paired" in intervals:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = results / base
        if not base.all():
            ratios[results == base] = 1.0
        paired = np.where(np.isnan(scale), np.nan, _interval(ratios))
    if "outcome" in intervals:
        outcome = _interval(results) / scale
    return relative, error, paired, outcome, spread, beats


def _spread(deviations: Array) -> Array:
    """The standard deviation of values whose mean is 0."""
    return np.sqrt(np.einsum("...d,...d->...", deviations, deviations) / deviations.shape[-1])


def _interval(values: Array) -> Array:
    """The draws that leave 2.5% on each side; NaN where that is infinite. It reorders `values`."""
    tail = int(0.025 * values.shape[-1])
    ends = np.empty((2, *values.shape[:-1]))
    for end, rank in zip(ends, (tail, -1 - tail), strict=True):
        values.partition(rank)  # one rank at a time is several times faster than both, or than a sort
        end[...] = values[..., rank]
    return np.where(np.isinf(ends), np.nan, ends)


def best_f(model: Model, policies: Policies, quantity: int, draws: int, seed: int) -> Array:
    """The F, to 0.001, that gives each policy its highest mean; NaN where there is no maximum under F_LIMIT."""
    size = _BLOCK // len(_F_TRIED)
    starts = track(range(0, len(policies), size), _("Policies"))
    return np.concatenate([_solve(model, policies[i : i + size], quantity, draws, seed) for i in starts])


def _solve(model: Model, policies: Policies, quantity: int, draws: int, seed: int) -> Array:
    batches = random_draws(model, draws, seed)
    means = SmoothMeans(model, batches, policies.min_weight, F_LIMIT, quantity)
    coarse = means.of(policies.at(_F_TRIED)).reshape(len(policies), -1)

    def loss(f: Array, rows: Index) -> Array:
        return -means.of(replace(policies[rows.astype(int)], f=f))[:, 0]

    peak = coarse.argmax(axis=1)
    rows = np.flatnonzero((peak > 0) & (peak < len(_F_TRIED) - 1))
    best = np.full(len(policies), np.nan)
    if len(rows):
        bracket = tuple(_F_TRIED[peak[rows] + side] for side in (-1, 0, 1))
        found = find_minimum(loss, bracket, (rows,), xatol=5e-4)
        if not found.success.all():
            raise ModelError(
                _("The search for the best F did not converge. Compare a list of F values instead.")
            )
        best[rows] = found.x
    return best
