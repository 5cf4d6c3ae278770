"""How often the GLM's 95% intervals hold the true index, where each vessel has good and bad years."""

import sys
from typing import Any

import numpy as np

from octocalc.registry import call

YEARS, NOISE = 8, 0.6
CASES = (  # vessels, the SD of their effects by year, the share of zeros, terms
    (20, 0.3, 0.0, "year"),
    (20, 0.3, 0.0, "year + vessel"),
    (6, 0.3, 0.0, "year + vessel"),
    (20, 0.3, 0.3, "year + vessel"),
    (20, 0.0, 0.0, "year + vessel"),
)


def logbook(
    random: np.random.Generator, vessels: int, sd: float, zeros: float
) -> tuple[list[list[Any]], Any]:
    """Some vessels make five times as many trips as others. Returns the table and the true mean of each year."""
    rows, busy = 12 * vessels * YEARS, np.linspace(1, 5, vessels)
    year, vessel = random.integers(YEARS, size=rows), random.choice(vessels, rows, p=busy / busy.sum())
    stock, luck = random.normal(3, 0.4, YEARS), random.normal(0, sd, (YEARS, vessels))[year, vessel]
    cpue = np.exp(stock[year] + luck + random.normal(0, NOISE, rows)) * (random.random(rows) >= zeros)
    table = np.column_stack([year + 2001, vessel, cpue]).tolist()
    return [["year", "vessel", "cpue"], *table], np.exp(stock + (sd**2 + NOISE**2) / 2) * (1 - zeros)


def coverage(case: tuple[int, float, float, str], cluster: str, count: int) -> float:
    random, held = np.random.default_rng(1), []
    for _logbook in range(count):
        table, truth = logbook(random, *case[:3])
        limits: Any = np.array(call("CPUE_INDEX", table, case[3], cluster=cluster).cells[1:])[:, 2:4]
        held.append((limits[:, 0] <= truth) & (truth <= limits[:, 1]))
    return float(np.mean(held))


def main(count: int = 100) -> int:
    missed = False
    for case in CASES:
        plain, clustered = (coverage(case, cluster, count) for cluster in ("none", "find"))
        missed |= clustered < 0.9
        print(
            "{} vessels, SD {}, {:.0%} zeros, {}:".format(*case),
            f"{plain:.0%} held, {clustered:.0%} clustered",
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
