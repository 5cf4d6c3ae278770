"""Speed of the length methods, and how often their ranges hold a simulated truth.

python -m benchmarks.length [truth]
"""

import subprocess
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from octocalc.methods.length import data
from octocalc.registry import cache, call
from octocalc.sheets.catalogue import new_workbook

STOCKS = 60


def cells(name: str, *values: Any, **named: Any) -> list:
    outcome = call(name, *values, **named)
    assert outcome.error is None, outcome.error
    return outcome.cells


def speed() -> int:
    samples, stock = data.samples(), (data.catch(), 30, 0.7, 1.0)
    cases: dict[str, tuple[int, Any]] = {
        "length VPA, 23 classes": (1, partial(cells, "LENGTH_COHORT", *stock, method="vpa")),
        "catch curve and ogive": (1, partial(cells, "CATCH_CURVE", *stock)),
        "16 rules under every assumption": (1, partial(cells, "LENGTH_YIELD", *stock, output="gain_loss")),
        "ELEFAN, 12 samples by 29 classes": (3, partial(cells, "ELEFAN", samples)),
        "ELEFAN with seasons": (3, partial(cells, "ELEFAN", samples, seasonal=True)),
    }
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "length.xlsx")
        book.write_bytes(new_workbook("length", example=True).data)
        command = [sys.executable, "-m", "octocalc", "run", str(book), "-o", str(Path(folder, "out.xlsx"))]
        cases["octocalc run, the example"] = (
            3,
            partial(subprocess.run, command, check=True, capture_output=True),
        )
        for label, (target, work) in cases.items():
            seconds = min(timeit.repeat(work, cache.clear, time.perf_counter, number=1, repeat=3))
            print(f"{label:36}{seconds:.3f} s (target {target})")
            missed |= seconds > target
    return int(missed)


def drawn(random: np.random.Generator) -> data.Truth:
    k = random.uniform(0.4, 1.4)
    m = k * random.uniform(1.2, 2)
    spreads: dict[str, Any] = {
        "l_inf_cv": random.uniform(0.04, 0.1),
        "hatching_sd": random.uniform(0.04, 0.12),
    }
    return replace(data.Truth(), k=k, m=m, f=m * random.uniform(0.5, 2), hatching=random.random(), **spreads)


def truth(first_seed: int = 1000) -> int:
    """The whole chain with its defaults and the true M, on stocks whose animals differ in growth."""
    found, rules = [], [["min_length"], [15]]
    for seed in range(first_seed, first_seed + STOCKS):
        stock = drawn(np.random.default_rng(seed))
        growth, even = (call("ELEFAN", data.samples(s, seed)) for s in (stock, replace(stock, hatching_sd=9)))
        fit: dict[str, Any] = dict(growth.cells)
        given = {"catch": data.catch(stock, seed), "m": stock.m, "l_mature": stock.l_mature, "rules": rules}
        now, spawners = stock.yield_and_spawners()
        gain = 100 * (stock.yield_and_spawners(min_length=15)[0] / now - 1)
        spr = spawners / stock.yield_and_spawners(effort=0)[1]
        row = [fit["k"] / stock.k - 1, fit["slow_k"] <= stock.k <= fit["fast_k"], bool(even.warnings)]
        for l_inf, k in ((growth.cells, growth.cells), (stock.l_inf, stock.k)):
            gains, others = (
                call("LENGTH_YIELD", l_inf=l_inf, k=k, output=o, **given)
                for o in ("gain_loss", "sensitivity")
            )
            if gains.error:
                row += [np.nan] * 4
                continue
            (point, low, high), sprs = gains.cells[1][3:6], [r[8] for r in others.cells[1:] if r[8] != ""]
            row += [point - gain, low <= gain <= high, 100 * (sprs[0] - spr), min(sprs) <= spr <= max(sprs)]
        found.append(row)
    table = np.array(found, dtype=float).T

    def spread(values: np.ndarray) -> str:
        return "{:+.1f} (5% to 95%: {:+.1f} to {:+.1f})".format(*np.nanpercentile(values, [50, 5, 95]))

    print(f"K by ELEFAN, error in %: {spread(100 * table[0])}; within the ridge: {table[1].mean():.0%}")
    print(f"hatching all year round is warned of: {table[2].mean():.0%}")
    for label, part in (("ELEFAN's growth", table[3:7]), ("true growth", table[7:])):
        print(f"{label}: refused {np.isnan(part[0]).sum()} of {STOCKS}")
        for name, (error, held) in (("gain of a 15 cm limit", part[:2]), ("SPR", part[2:])):
            print(f"  {name}, error in points: {spread(error)}; within its range: {np.nanmean(held):.0%}")
    return 0


if __name__ == "__main__":
    sys.exit(truth() if "truth" in sys.argv else speed())
