"""Speed of the advice functions on the Senegal data: python -m benchmarks.advice.

Each job starts with an empty cache. Memory is the process's peak so far. Exits with 1 if a target is missed.
"""

import resource
import sys
import time
from typing import Any

from octocalc.methods.assessment.data import senegal, simulated_survey
from octocalc.registry import cache, call

MEGABYTES = 500


def main() -> int:
    catch, ages = senegal.catch(), senegal.ages()
    inputs: dict[str, Any] = {"catch": catch, "m": senegal.M, "weight": ages}
    stock: dict[str, Any] = {name: call(f"VPA_{name}", catch, senegal.M).cells for name in "nf"}
    stock |= {"m": senegal.M, "weight": ages, "maturity": ages, "min_spr": 0.25, "max_loss": 0.1}
    wide = {"efforts": [i / 10 for i in range(1, 21)], "response": "displaced=0.5; undersized_dead=0.2"}
    risk = "GAIN_RISK", {**inputs, "scenarios": senegal.scenarios()}
    others = [
        (name, {**inputs, "maturity": ages}) for name in ("STOCK_INTERVALS", "REFERENCE_INTERVALS", "KOBE")
    ]
    tuned = {**inputs, "indices": simulated_survey.records()}
    rivals = {**inputs, "maturity": ages}
    jobs = [
        ("OCTO_RECOMMEND: 4,380 rules x 20 hypotheses, 200 draws", 3, [("RECOMMEND", rivals)]),
        ("Kobe under 20 hypotheses, 1,000 draws", 10, [("KOBE", {**rivals, "hypotheses": "standard"})]),
        ("1,000 draws x 45 scenarios", 10, [risk]),
        ("the same, with stock, reference points and Kobe", 10, [risk, *others]),
        ("rule search, 14,630 rules", 2, [("RULE_SEARCH", stock)]),
        ("rule search, 26,600 rules with a fleet response", 2, [("RULE_SEARCH", stock | wide)]),
        ("tuned VPA", None, [("TUNED_F", tuned)]),
        ("tuned retrospective, 5 peels", None, [("RETROSPECTIVE", tuned)]),
    ]
    missed = False
    for label, target, calls in jobs:
        cache.clear()
        wall, cpu = time.perf_counter(), time.process_time()
        for name, arguments in calls:
            assert (error := call(name, **arguments).error) is None, error
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )
        verdict = "" if target is None else f"target {target} s"
        if target is not None and (wall > target or peak > MEGABYTES):
            missed, verdict = True, verdict + ", MISSED"
        print(f"{label:56}{wall:6.2f} s ({cpu:.2f} s CPU) {peak:4.0f} MB  {verdict}")
    return missed


if __name__ == "__main__":
    sys.exit(main())
