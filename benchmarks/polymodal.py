"""Speed of the decomposition, on a simulated catch of 120 months by 160 weight classes.

python -m benchmarks.polymodal
"""

import sys
import timeit

import numpy as np
from scipy import stats

from octocalc.registry import cache, call

LIMITS, MEANS = 50 + 50.0 * np.arange(160), 75 * 1.52 ** np.arange(10)
CASES = {
    "CV given": {"cv": 0.25},
    "CV estimated": {},
    "CV given, means shifted": {"cv": 0.25, "shift": 0.15},
    "CV estimated, means shifted": {"shift": 0.15},
}


def main() -> int:
    random = np.random.default_rng(1)
    shares = np.diff(stats.norm(MEANS, 0.25 * MEANS).cdf(np.append(LIMITS, np.inf)[:, None]), axis=0)
    counts = random.poisson(random.lognormal(6, 0.7, (120, 10)) @ shares.T).tolist()
    catch = [
        ["year", "month", *LIMITS],
        *([2001 + t // 12, t % 12 + 1, *row] for t, row in enumerate(counts)),
    ]
    slowest = 0.0
    for label, options in CASES.items():

        def work(options: dict = options) -> None:
            assert (
                error := call("POLYMODAL", catch, [["age", "weight"], *enumerate(MEANS, 5)], **options).error
            ) is None, error

        seconds = min(timeit.repeat(work, cache.clear, number=1, repeat=3))
        print(f"{label:30}{seconds:.2f} s" + ("" if "shift" in options else " (target 0.5)"))
        slowest = max(slowest, 0 if "shift" in options else seconds)
    return int(slowest > 0.5)


if __name__ == "__main__":
    sys.exit(main())
