"""OCTO_RECOMMEND against a known truth: python -m benchmarks.studies.advice_truth [STOCKS] [FIRST_SEED] [FAMILY ...].

It is given only catch, M, weight and maturity from benchmarks/studies/operating_model.py. Its first rule is then applied to
the simulated animals. The reachable gain is the true best of the rules that it tries, at the true limits of the age
classes. For comparison, the second row of each family is the same search under one hypothesis: the paper's VPA with
no spawning deaths. Exits with 1 if all the families together miss a target.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.studies.operating_model import FAMILIES, World, simulate
from octocalc.registry import call
from octocalc.tables.time.closures import closed_share

CLOSURES = [
    [],
    *([(first + k) % 12 + 1 for k in range(length)] for length in range(1, 7) for first in range(12)),
]
EFFORTS = np.arange(5, 11) / 10
EVIDENCE = ("with_effort", "with_index", "with_closure")
NO_DEATHS = [["hypothesis", "plus_group"], ["no spawning deaths", "terminal"]]


@dataclass(frozen=True)
class Trial:
    """One piece of advice. Each interval is (low, truth, high)."""

    promised: float
    gain: tuple[float, float, float]
    f: tuple[float, float, float]
    spr: tuple[float, float, float]


def advised(world: World, hypotheses: Any = "standard", draws: int = 200, **search: Any) -> Trial | None:
    """None if the advice was refused."""
    shared = {"hypotheses": hypotheses, "draws": draws}
    outcome = call("RECOMMEND", **world.data, **shared, **search)
    status = call("REFERENCE_INTERVALS", **world.data, **shared)
    if outcome.error or status.error:
        assert "unexpectedly" not in f"{outcome.error}{status.error}", (outcome.error, status.error)
        return None
    best: dict[Any, Any] = dict(zip(*outcome.cells[:2], strict=True))
    months = (np.flatnonzero(closed_share(best["closed_months"])) + 1).tolist()
    gain = round(world.gain(months, best["min_weight"], best["f_multiplier"]), 9)
    rows: dict[Any, Any] = {row[0]: row for row in status.cells}
    f, spr = (
        (rows[name][2], truth, rows[name][3])
        for name, truth in zip(("f_current", "spr_current"), world.status(), strict=True)
    )
    return Trial(best["gain_percent"], (best["low"], gain, best["high"]), f, spr)


def reachable(world: World) -> float:
    return float(world.gains(CLOSURES, np.append(0, world.limits[1:]), EFFORTS).max())


def figures(trials: list[Trial | None], best: list[float]) -> dict[str, float]:
    """A refusal wins nothing. "No change" has no interval, so it does not count in the gain's coverage."""
    done = [trial for trial in trials if trial]
    true = np.array([trial.gain[1] if trial else 0 for trial in trials])
    changes = [trial for trial in done if trial.gain != (0, 0, 0)]
    over = [trial.promised - trial.gain[1] for trial in changes] or [0]
    found = {
        "stocks": len(trials),
        "refused": len(trials) - len(done),
        "no change": len(done) - len(changes),
        "overpromise": np.median(over),
        "its 90th pc": np.quantile(over, 0.9),
        "% lose >2%": 100 * np.mean(true < -2),
        "% won": 100 * true.sum() / sum(best),
        "regret": np.median(best - true),
    }
    for name, some in (("gain", changes), ("f", done), ("spr", done)):
        low, truth, high = np.reshape([getattr(trial, name) for trial in some], (-1, 3)).T
        found[f"% {name} held"] = 100 * np.mean((low <= truth) & (truth <= high))
        found[f"{name} width"] = np.median(high - low)
    return {name: float(value) for name, value in found.items()}


def f_errors(world: World) -> list[float]:
    """How far the hypotheses' mean log F is from the truth: with their own weights, then with each kind of evidence."""
    random = np.random.default_rng(len(world.effort))
    effort = world.effort * random.lognormal(0, 0.15, len(world.effort))
    outcome = call("HYPOTHESES", **world.data, effort=effort, indices=world.survey(random))
    found = [dict(zip(outcome.cells[0], row, strict=True)) for row in outcome.cells[1:]]
    f, *weights = (
        np.array([np.nan if row[name] == "" else row[name] for row in found if row["share"]], float)
        for name in ("f_current", "share", *EVIDENCE)
    )
    return [abs(w @ np.log(f / world.status()[0])) if found else np.nan for w in weights]


def show(name: str, trials: list[Trial | None], best: list[float], header: bool = False) -> dict[str, float]:
    row = figures(trials, best)
    if header:
        print(" " * 18, *(f"{column:>11}" for column in row))
    print(f"{name:18}", *(f"{value:11.3g}" for value in row.values()), flush=True)
    return row


def main(stocks: str = "40", first: str = "3000", *families: str) -> int:
    ours, plain, best, lags, errors = [], [], [], [], []
    count = int(stocks)
    for family in families or FAMILIES:
        for seed in range(int(first), int(first) + count):
            world = simulate(seed, family)
            ours.append(advised(world))
            errors.append(f_errors(world))
            plain.append(advised(world, hypotheses=NO_DEATHS, draws=100))
            best.append(reachable(world))
            lags.append(world.death_lag)
        show(family, ours[-count:], best[-count:], header=len(ours) == count)
        show("  one hypothesis", plain[-count:], best[-count:])
    for name, low, high in (("early deaths", -1, 1), ("late deaths", 1, 9), ("no deaths", 9, np.inf)):
        if chosen := [i for i, lag in enumerate(lags) if low < lag <= high]:
            show(name, [ours[i] for i in chosen], [best[i] for i in chosen])
    whole = show("all", ours, best)
    show("  one hypothesis", plain, best)
    before, *after = np.transpose(errors)
    for name, error in zip(EVIDENCE, after, strict=True):
        known = np.isfinite(error)
        print(
            f"Mean error of log F in {known.sum()} stocks: {before[known].mean():.2f}, {name} {error[known].mean():.2f}"
        )
    held = min(whole[f"% {name} held"] for name in ("gain", "f", "spr"))
    return abs(whole["overpromise"]) > 3 or whole["% lose >2%"] > 10 or whole["% won"] < 70 or held < 80


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
