"""Speed, memory and accuracy of the Bayesian cohort model:  python -m benchmarks.policy

The accuracy is on the nine tables of Järvenpää et al. that the calibration never sees. The exit status is 1 if a
target is missed.
"""

import resource
import sys
import time
import tracemalloc

import numpy as np

from octocalc.methods.policy.data import mauritania
from octocalc.registry import cache, call
from octocalc.tables.grid import Table

HELD_OUT_RMSE = {"value": 0.05, "yield": 0.03, "ssb": 0.02}


def run(policies: Table, **options: object) -> Table:
    cache.clear()
    tables = mauritania.parameters(), mauritania.prices(), policies, mauritania.reference()
    outcome = call("OCTO_POLICY", *tables, mauritania.upwelling(), [mauritania.F_VALUES], **options)
    if outcome.error:
        raise SystemExit(outcome.error)
    return outcome.cells


def rmse(fitted: bool, timing: str) -> np.ndarray:
    printed = mauritania.printed(fitted)
    ours = run([row[:3] for row in printed], timing=timing)
    paper, model = (np.array([row[3:6] for row in rows[1:]], float) for rows in (printed, ours))
    return np.sqrt(np.nanmean((model - paper) ** 2, axis=0))


def main() -> int:
    start = time.perf_counter()
    scenarios = len(run(mauritania.policies())) - 1
    seconds, megabytes = (
        time.perf_counter() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )
    print(
        f"{scenarios} scenarios x {mauritania.DRAWS} draws: {seconds:.2f} s, {megabytes:.0f} MB (targets 5, 500)"
    )
    cache.clear()
    start = time.perf_counter()
    tables = mauritania.parameters(), mauritania.prices(), mauritania.policies(), mauritania.reference()
    best = call("OCTO_POLICY_BEST_F", *tables, mauritania.upwelling())
    print(f"The best F of {len(best.cells) - 1} policies: {time.perf_counter() - start:.2f} s")
    for draws in (4_200, 42_000):
        tracemalloc.start()
        run(mauritania.policies(), draws=draws)
        print(f"Peak of the arrays at {draws} draws: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        tracemalloc.stop()
    for timing in ("published", "standard"):
        for fitted in (True, False):
            misses = ", ".join(
                f"{q} {x:.3f}" for q, x in zip(HELD_OUT_RMSE, rmse(fitted, timing), strict=True)
            )
            print(f"RMSE, {timing} timing, {'fitted' if fitted else 'held-out'} tables: {misses}")
    accurate = (rmse(False, "published") <= list(HELD_OUT_RMSE.values())).all()
    return int(not (accurate and seconds < 5 and megabytes < 500))


if __name__ == "__main__":
    sys.exit(main())
