"""What Grant et al. (1981) ask of the fleet model: how far a ranking holds, and whether it survives chance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from octocalc.messages import _
from octocalc.methods.fleet.model.fishery import BASELINE, Fishery, Policy, ratio, simulate
from octocalc.numerics.equations import Array
from octocalc.progress import track

RUN_MEASURES = ("harvest", "revenue", "rent")
_CELLS = 200_000  # cohort-months simulated at once: bounds the memory, and stays in the processor's cache
_SCAN = 24  # steps each side of 1 in the search for a reversal
_ROUNDING = 1e-10  # a relative difference below this is none


def reversals(
    fishery: Fishery, policies: Sequence[Policy], parameter: str, measure: str, lowest: float, highest: float
) -> Array:
    """The multipliers of a parameter, nearest 1, at which each policy and the baseline change places.

    The result is (policies, first year and long run, below and above 1), and NaN where the order holds.
    """
    from scipy.optimize import brentq

    def leads(factor: float, chosen: Sequence[Policy]) -> Array:
        changed = fishery.scaled(parameter, factor)
        base, *others = (getattr(simulate(changed, policy), measure)() for policy in (BASELINE, *chosen))
        lead = np.reshape(others, (-1, 2)) - base
        return np.where(np.abs(lead) > _ROUNDING * np.abs(base), lead, 0)

    def lead(factor: float, p: int, year: int) -> float:
        return leads(factor, policies[p : p + 1])[0, year]

    found = np.full((len(policies), 2, 2), np.nan)
    for side, limit in enumerate((lowest, highest)):
        factors = np.geomspace(1, limit, _SCAN + 1)
        signs = np.sign([leads(factor, policies) for factor in track(factors, _("Ranking policies"))])
        reversed_ = signs * signs[0] < 0
        for p, year in zip(*np.nonzero(reversed_.any(axis=0)), strict=True):
            step = reversed_[:, p, year].argmax()
            found[p, year, side] = brentq(lead, factors[step - 1], factors[step], (p, year), xtol=1e-9)
    return found


@dataclass(frozen=True)
class Runs:
    """`values` is (policies, runs, RUN_MEASURES, first year and long run)."""

    values: Array
    capped: int  # runs in which mortality would have taken more than there was


def stochastic_runs(
    fishery: Fishery, policies: Sequence[Policy], runs: int, variation: float, seed: int, paired: bool
) -> Runs:
    """Multiply each species' recruits, m and catchability, each month, by a uniform draw on 1 +/- `variation`.

    Paired policies meet the same draws; otherwise each has its own, as in the paper.
    """
    streams = [np.random.default_rng([seed, 0 if paired else p]) for p in range(len(policies))]
    size = max(1, _CELLS // (fishery.months * fishery.age.size))
    values = np.empty((len(policies), runs, len(RUN_MEASURES), 2))
    capped = 0
    for first in track(range(0, runs, size), _("Stochastic runs")):
        shape = min(size, runs - first), fishery.months, 3, len(fishery.species)
        for p, (policy, stream) in enumerate(zip(policies, streams, strict=True)):
            run = simulate(fishery, policy, stream.uniform(1 - variation, 1 + variation, shape))
            values[p, first : first + size] = np.stack(
                [getattr(run, name)() for name in RUN_MEASURES], axis=1
            )
            capped += int(run.capped.any(axis=-1).sum())
    return Runs(values, capped)


def t_test(sample: Array, reference: Array, paired: bool) -> tuple[Array, Array]:
    """Student's t along the first axis, and its two-sided P; NaN where nothing varies.

    Two equal samples are tested with their pooled variance (Snedecor and Cochran), as in the paper.
    """
    from scipy.special import stdtr

    n = len(sample)
    if paired:
        variance, freedom = (sample - reference).var(axis=0, ddof=1), n - 1
    else:
        variance, freedom = sample.var(axis=0, ddof=1) + reference.var(axis=0, ddof=1), 2 * n - 2
    varies = np.sqrt(variance) > _ROUNDING * np.abs(reference).max(axis=0)
    t = ratio((sample - reference).mean(axis=0), np.sqrt(variance / n) * varies)
    return t, 2 * stdtr(freedom, -np.abs(t))
