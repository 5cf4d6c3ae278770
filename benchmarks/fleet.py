"""Speed and memory of the fleet model:  python -m benchmarks.fleet

Each time is the best of three, with an empty cache. The exit status is 1 if a target is missed.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

from octocalc.methods.fleet.data import northwest_africa
from octocalc.recalc.recalculate import recalculate
from octocalc.registry import cache, call
from octocalc.sheets.catalogue import new_workbook


def stochastic(runs: int) -> None:
    """The baseline and the paper's two policies, `runs` times each, from the cells to the t tests."""
    arguments = northwest_africa.arguments()
    arguments["policies"] = arguments["policies"][:3]
    if error := call("OCTO_FLEET_STOCHASTIC", **arguments, runs=runs).error:
        raise SystemExit(error)


def timed(what: str, work: Callable[[], object], target: float | None = None) -> bool:
    times = []
    for _repeat in range(3):
        cache.clear()
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = min(times)
    met = target is None or wall < target
    verdict = "" if target is None else f"; target under {target:g} s: {'met' if met else 'MISSED'}"
    print(f"{what}: {wall:.2f} s ({cpu:.2f} s of CPU){verdict}")
    return met


def memory(runs: int) -> float:
    """Peak megabytes, less the results: 3 policies x 3 measures x 2 years of 8 bytes a run."""
    cache.clear()
    tracemalloc.start()
    stochastic(runs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - 144 * runs) / 1e6


def main() -> int:
    quick = timed("1,000 stochastic runs of each of 3 policies", partial(stochastic, 1000), 1)
    timed("Recalculating the example workbook", partial(recalculate, new_workbook("fleet", True).data))
    few, many = memory(1000), memory(20_000)
    flat = many < 1.1 * few
    print(f"Memory apart from results: {few:.1f} MB at 1,000 runs, {many:.1f} MB at 20,000", end="")
    print(f"; target flat: {'met' if flat else 'MISSED'}")
    return int(not (quick and flat))


if __name__ == "__main__":
    sys.exit(main())
