"""Speed of the VPA, the scenarios and `octocalc run`:  python -m benchmarks.assessment

Each time is that of a public call, uncached, and the best of several runs. The exit status is 1 if a target is missed.
"""

import math
import subprocess
import sys
import tempfile
import timeit
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import octocalc
from octocalc.methods.assessment.data import senegal
from octocalc.numerics.equations import Array, catch_fraction
from octocalc.registry import cache, call
from octocalc.sheets.catalogue import new_workbook
from octocalc.tables.grid import Table

PLAICE = Path(__file__).resolve().parents[2] / "shared/peers/vpa_ple4_plus/in_catch.csv"
_RUN = """
import sys, time
start = time.perf_counter()
from octocalc.cli.main import cli
try:
    cli(["run", sys.argv[1]])
finally:
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    print(time.perf_counter() - start, peak / 1024)
"""
missed: list[str] = []


def report(what: str, value: float, unit: str, limit: float | None = None, at_least: bool = False) -> None:
    met = limit is None or (value >= limit if at_least else value < limit)
    target = (
        ""
        if limit is None
        else f"(target {'over' if at_least else 'under'} {limit:g}{'' if met else ', MISSED'})"
    )
    print(f"{what:58} {value:8.2f} {unit:3} {target}")
    missed.extend([] if met else [what])


def best(work: Callable[[], object], repeat: int = 5) -> float:
    return min(timeit.repeat(work, setup=cache.clear, number=1, repeat=repeat))


def peak(work: Callable[[], object]) -> float:
    cache.clear()
    tracemalloc.start()
    work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def scalar_vpa(catch: Array, m: float, terminal_f: float) -> Array:
    """The usual way: one bracketed root for each cell."""
    n = catch / catch_fraction(terminal_f, m)

    def excess(f: float, survivors: float, caught: float) -> float:
        return survivors * f / (f + m) * math.expm1(f + m) - caught

    for t in range(len(catch) - 2, -1, -1):
        for a in range(catch.shape[1] - 1):
            survivors = float(n[t + 1, a + 1])
            n[t, a] = survivors * math.exp(m + brentq(excess, 1e-9, 10, (survivors, float(catch[t, a]))))
    return n


def plaice() -> None:
    if not PLAICE.exists():
        print("plaice skipped: ../shared/peers is absent")
        return
    frame = pd.read_csv(PLAICE, index_col=0).T.rename(index=int)
    rows = [["year", *map(float, frame)], *frame.reset_index().to_numpy(dtype=float).tolist()]

    def exact(plus_group: str) -> pd.DataFrame:
        return octocalc.vpa(frame, 0.1, 0.4, 0.4, "baranov", plus_group).n

    catch = frame.to_numpy()
    np.testing.assert_allclose(exact("none"), scalar_vpa(catch, 0.1, 0.4), rtol=1e-9)
    # By turns, so that a change in the machine's speed meets both.
    turns = [
        (best(lambda: exact("none"), 15), best(lambda: scalar_vpa(catch, 0.1, 0.4))) for _turn in range(20)
    ]
    ours, scalar = np.min(turns, axis=0)
    report("octocalc.vpa on plaice, exact", 1e3 * ours, "ms", 1.5)
    report("  faster than a scalar root-finder", scalar / ours, "x", 5, True)
    report("  with a Lowestoft plus group", 1e3 * best(lambda: exact("terminal"), 300), "ms", 1.5)
    report("  with a dynamic plus group", 1e3 * best(lambda: exact("dynamic"), 300), "ms")
    report(
        "OCTO_VPA_F from cells",
        1e3 * best(lambda: call("VPA_F", rows, 0.1, 0.4, 0.4, "baranov"), 300),
        "ms",
        2,
    )


def repeated(times: int) -> Table:
    header, *rows = senegal.catch()
    return [header, *([row[0] + 10 * i, *row[1:]] for i in range(times) for row in rows)]


def scaling(
    what: str, work: Callable[[int], Callable[[], object]], unit: str, limit: float, repeat: int
) -> None:
    small, large = work(1), work(10)
    seconds = best(small, repeat)
    report(what, seconds * {"s": 1, "ms": 1e3}[unit], unit, limit)
    report("  time at ten times the data", best(large, max(2, repeat // 10)) / seconds, "x", 13)
    report("  memory at ten times the data", peak(large) / peak(small), "x", 13)


def iterated_vpa(times: int) -> Callable[[], object]:
    rows = repeated(times)
    catch = pd.DataFrame(rows[1:], columns=list(map(str, rows[0]))).astype(int).set_index(["year", "month"])
    return lambda: octocalc.vpa(catch, senegal.M, plus_group="none")


def scenarios(times: int) -> Callable[[], object]:
    n, f = (call(name, senegal.catch(), senegal.M).cells for name in ("VPA_N", "VPA_F"))
    header, *rules = senegal.scenarios()
    table = [header, *([*rules[i % 45][:3], 0.5 + i / 1e5] for i in range(10_000 * times))]
    return lambda: call("GAIN_LOSS", n, f, senegal.M, senegal.ages(), table).cells[-1]


def run(times: int) -> Array:
    """Seconds and megabytes of a fresh process, imports included. Needs Linux."""
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book.xlsx")
        book.write_bytes(
            new_workbook("assessment", True, inputs={"Catch": repeated(times)} if times > 1 else None).data
        )
        command = [sys.executable, "-c", _RUN, str(book)]
        outputs = [
            subprocess.run(command, capture_output=True, text=True, check=True).stdout for _ in range(3)
        ]
    return np.array([output.split()[-2:] for output in outputs], dtype=float).min(axis=0)


if __name__ == "__main__":
    warnings.simplefilter("ignore", octocalc.OctocalcWarning)
    plaice()
    scaling("octocalc.vpa on Senegal, iterated", iterated_vpa, "ms", 5, 100)
    scaling("10,000 scenarios, cells to cells", scenarios, "s", 1, 3)
    example, large = run(1), run(10)
    report("octocalc run on the Senegal example", example[0], "s", 3)
    report("  peak memory", example[1], "MB", 250)
    report("  time at ten times the data", large[0] / example[0], "x", 13)
    report("  memory at ten times the data", large[1] / example[1], "x", 13)
    sys.exit(bool(missed))
