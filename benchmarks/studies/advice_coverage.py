"""How often 90% intervals hold a simulated truth: python -m benchmarks.studies.advice_coverage [STOCKS] [FIRST_SEED].

Each stock is simulated forwards by the loop below, with its own M, weights and terminal F. The functions see only
noisy catches and the nominal M and weights. There are two worlds:

    tidy    the terminal F is its rule times one factor, and every CV is given as it was simulated
    untidy  F is noisy in every cell, the last period owes nothing to its rule, and every setting is the default

A last table fits the tuned VPA to noisy surveys of untidy stocks.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from octocalc.messages import ModelError
from octocalc.registry import call

Array = NDArray[np.float64]
M, AGES = 0.25, np.arange(5, 15)
WEIGHT, MATURITY = 75 * 1.52 ** np.arange(10), (AGES >= 13) * 1.0
ERRORS = {"m": 0.2, "catch": 0.2, "landings": 0.1, "weight": 0.1, "f_oldest": 0.3, "f_last": 0.4}
RULES: list[list[Any]] = [["closed_months", "first_age"], ["7-8", 9], ["5", 8], ["9-11", 10]]


@dataclass(frozen=True)
class Truth:
    """A monthly stock from January 2001, as (periods, ages)."""

    n: Array
    f: Array
    catch: Array
    m: float
    weight: Array


def lognormal(random: np.random.Generator, cv: float, *shape: int) -> Array:
    return np.exp(np.sqrt(np.log(1 + cv**2)) * random.standard_normal(shape))


def simulate(random: np.random.Generator, years: int = 6, tidy: bool = False, nominal: bool = False) -> Truth:
    """With `nominal`, M and the weights are the ones that the functions are told."""
    month, periods = np.arange(12 * years) % 12, 12 * years
    effort = 0.4 * (1 + 0.6 * np.cos((month - 7) * np.pi / 6)) * lognormal(random, 0.25, years).repeat(12)
    f = (effort * lognormal(random, 0.3, periods))[:, None] / (1 + np.exp(1.2 * (9 - AGES)))
    f *= 1 if tidy else lognormal(random, 0.15, periods, 10)
    f[:, -1] = f[:, 4:9].mean(axis=1) * lognormal(random, ERRORS["f_oldest"])
    if tidy:
        f[-1] = f[[-13, -25, -37]].mean(axis=0) * lognormal(random, ERRORS["f_last"])
    else:
        f[:, -1] *= lognormal(random, 0.2, periods)
    m = M if nominal else M * float(lognormal(random, ERRORS["m"]))
    n = np.empty_like(f)
    n[:, 0] = 3e6 * np.exp(np.cos((month - 2) * np.pi / 6)) * lognormal(random, 0.6, years).repeat(12)
    n[:, 0] *= lognormal(random, 0.3, periods)
    n[0, 1:] = n[0, 0] * np.exp(-np.cumsum(f[0, :-1] + m))
    for t in range(1, periods):
        n[t, 1:] = n[t - 1, :-1] * np.exp(-f[t - 1, :-1] - m)
    weight = WEIGHT if nominal else WEIGHT * lognormal(random, ERRORS["weight"], 10)
    return Truth(n, f, n * f / (f + m) * (1 - np.exp(-f - m)), m, weight)


def table(values: Array) -> list[list[Any]]:
    rows = ([2001 + t // 12, t % 12 + 1, *row] for t, row in enumerate(values.tolist()))
    return [["year", "month", *AGES.tolist()], *rows]


def cells(function: str, **arguments: Any) -> list[list[Any]]:
    outcome = call(function, **arguments)
    if outcome.error:
        raise ModelError(outcome.error)
    return outcome.cells


def covered(seed: int, tidy: bool, draws: int = 200, years: int = 6, points: bool = True) -> dict[str, float]:
    """For one stock, the share of each kind of interval that holds the truth."""
    random = np.random.default_rng([seed, tidy])
    truth = simulate(random, years, tidy)
    cell_cv, year_cv = ERRORS["catch"], ERRORS["landings"]
    seen = truth.catch * lognormal(random, cell_cv, *truth.n.shape) / np.hypot(1, cell_cv)
    seen *= lognormal(random, year_cv, years).repeat(12)[:, None] / np.hypot(1, year_cv)
    given = {"catch": table(seen), "m": M, "weight": WEIGHT, "draws": draws, "seed": seed}
    if tidy:
        given |= {"errors": [*ERRORS.items()], "method": "baranov"}
    true = {"n": table(truth.n), "f": table(truth.f), "m": truth.m, "weight": truth.weight}

    shares: dict[str, Any] = {}
    biomass = truth.n * truth.weight / 1e6
    by_period = truth.n[:, 0] * 12 / 1e3, biomass.sum(1), biomass @ MATURITY, truth.f[:, 4:9].mean(1)
    found = np.array(cells("STOCK_INTERVALS", **given, maturity=MATURITY)[1:])
    for i, name in enumerate(("recruits", "biomass", "SSB", "F")):
        yearly = by_period[i].reshape(years, 12).mean(axis=1)
        inside = (found[:, 2 + 3 * i] <= yearly) & (yearly <= found[:, 3 + 3 * i])
        shares |= {f"{name}, earlier years": inside[:-1].mean(), f"{name}, last year": inside[-1]}

    gains = np.array([row[2:] for row in cells("GAIN_LOSS", **true, scenarios=RULES)[1:]])
    risk = np.array([row[4:6] for row in cells("GAIN_RISK", **given, scenarios=RULES)[1:]])
    inside = ((risk[:, 0] <= gains.ravel()) & (gains.ravel() <= risk[:, 1])).reshape(gains.shape)
    shares |= {"gain, by year": inside[:, :-1].mean(), "gain, pooled": inside[:, -1].mean()}

    if points:
        names, *_years, mean = cells("COHORT_REFERENCE_POINTS", **true, maturity=MATURITY)
        for name, *numbers in cells("REFERENCE_INTERVALS", **given, maturity=MATURITY)[1:]:
            low, value, high = (
                np.inf if isinstance(x, str) else x for x in (numbers[1], mean[names.index(name)], numbers[2])
            )
            shares[name] = low <= value <= high
    return shares


def tuned_ratios(seed: int) -> tuple[float, float]:
    """The last year's mean F over the truth: tuned to a monthly survey of ages 7-12 with a 20% error, and untuned."""
    random = np.random.default_rng([seed, 2])
    truth = simulate(random, nominal=True)
    survey = [row[:2] + row[4:10] for row in table(truth.n * 1e-4 * lognormal(random, 0.2, *truth.n.shape))]
    given = {"catch": table(truth.catch), "m": M, "method": "baranov"}
    tuned = cells("TUNED_F", **given, indices=survey, timing=0)
    runs = (np.array(cells("VPA_F", **given, f_last=f_last)[-12:])[:, 6:11] for f_last in (tuned, None))
    with_index, without = (float(f.mean() / truth.f[-12:, 4:9].mean()) for f in runs)
    return with_index, without


def main(stocks: int = 300, first: int = 0) -> None:
    shares: dict[str, list[list[float]]] = defaultdict(lambda: [[], []])
    for world, tidy in enumerate((True, False)):
        for seed in range(first, first + stocks):
            try:
                found = covered(seed, tidy)
            except ModelError:  # too many draws had no VPA
                found = {}
            for name, share in {"refused": not found, **found}.items():
                shares[name][world].append(share)
    print(
        f"Coverage of 90% intervals over {stocks} stocks (SE at most {30 / stocks**0.5:.1f} points): tidy, untidy"
    )
    for name, worlds in shares.items():
        print(f"{name:26}", *(f"{np.mean(world):7.1%}" for world in worlds))
    ratios = np.array([tuned_ratios(seed) for seed in range(first, first + stocks // 4)])
    print(f"Last year's F over the truth in {len(ratios)} stocks: 5%, median, 95%")
    for name, column in zip(("tuned", "untuned"), ratios.T, strict=True):
        print(f"{name:26}", *(f"{x:7.3f}" for x in np.quantile(column, [0.05, 0.5, 0.95])))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
