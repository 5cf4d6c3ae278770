"""OCTO_RECOMMEND against a known truth: python -m benchmarks.advice_truth [STOCKS] [FIRST_SEED] [FAMILY ...].

It is given only catch, M, weight and maturity from benchmarks/operating_model.py. Its first rule is then applied to
the simulated animals. The reachable gain is the true best of the rules that it tries, at the true limits of the age
classes. For comparison, the second row of each family is the same search under one hypothesis: the paper's VPA with
no spawning deaths. Exits with 1 if all the families together miss a target.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.operating_model import FAMILIES, World, simulate
from octocalc.registry import call
from octocalc.tables.time.closures import closed_share

CLOSURES = [
    [],
    *([(first + k) % 12 + 1 for k in range(length)] for length in range(1, 7) for first in range(12)),
]
EFFORTS = np.arange(5, 11) / 10
NO_DEATHS = [["hypothesis", "plus_group"], ["no spawning deaths", "terminal"]]


@dataclass(frozen=True)
class Trial:
    """One piece of advice. Each interval is (low, truth, high)."""

    promised: float
    gain: tuple[float, float, float]
    f: tuple[float, float, float]
    spr: tuple[float, float, float]


def advised(world: World, **options: Any) -> Trial | None:
    """None if the advice was refused."""
    outcome = call("RECOMMEND", **world.data, **options)
    status = call("REFERENCE_INTERVALS", **world.data, **{"hypotheses": "standard", "draws": 200} | options)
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


def main(stocks: str = "50", first: str = "1000", *families: str) -> int:
    seeds, rows, every, best = range(int(first), int(first) + int(stocks)), {}, [], []
    for family in families or FAMILIES:
        worlds = [simulate(seed, family) for seed in seeds]
        every += [(advised(world), advised(world, hypotheses=NO_DEATHS), world.death_lag) for world in worlds]
        best += map(reachable, worlds)
        for i, name in enumerate((family, "  no deaths")):
            rows[name + " " * len(rows)] = figures(
                [trial[i] for trial in every[-len(seeds) :]], best[-len(seeds) :]
            )
    for name, low, high in (("early deaths", -1, 1), ("late deaths", 1, 9), ("no deaths", 9, np.inf)):
        chosen = [i for i, trial in enumerate(every) if low < trial[2] <= high]
        rows[f"true: {name}"] = figures([every[i][0] for i in chosen], [best[i] for i in chosen])
    rows["all"] = whole = figures([trial[0] for trial in every], best)
    rows["  no deaths"] = figures([trial[1] for trial in every], best)
    print(" " * 20, *(f"{name:>11}" for name in whole))
    for name, row in rows.items():
        print(f"{name.rstrip():20}", *(f"{value:11.3g}" for value in row.values()))
    held = min(whole[f"% {name} held"] for name in ("gain", "f", "spr"))
    return abs(whole["overpromise"]) > 3 or whole["% lose >2%"] > 10 or whole["% won"] < 70 or held < 80


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
