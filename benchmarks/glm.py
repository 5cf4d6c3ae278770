"""A GLM on 400,000 simulated logbook rows, through `octocalc call` on a CSV file: under 3 s and 500 MB."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS, SECONDS, MEGABYTES = 400_000, 3, 500
PAPER = "year*area + month + power_class"
CASES = (
    ("OCTO_CPUE_INDEX", "lognormal", PAPER),
    ("OCTO_CPUE_INDEX", "delta_gamma", PAPER),
    ("OCTO_CPUE_DEVIANCE", "delta_gamma", PAPER),
    ("OCTO_CPUE_INDEX", "delta_lognormal", "year*area + month + vessel"),
)


def write_logbook(path: Path) -> None:
    """25 years, 6 areas, 12 months and 8 power classes; 150 vessels that each fish two areas for ten years."""
    import numpy as np

    random = np.random.default_rng(1)
    vessel, month = random.integers(150, size=ROWS), random.integers(12, size=ROWS)
    year = (vessel // 6 + random.integers(10, size=ROWS)) % 25
    area, power = (vessel + random.integers(2, size=ROWS)) % 6, vessel % 8
    link = random.normal(5, 0.4, (25, 6))[year, area] + 0.3 * np.cos(month / 2) + 0.1 * power
    days = random.integers(1, 20, size=ROWS)
    caught = random.random(ROWS) < 1 / (1 + np.exp(3.5 - link))
    catch = caught * days * np.exp(link + random.normal(0, 0.8, ROWS))
    with path.open("w", encoding="utf-8") as stream:
        stream.write("vessel,year,month,area,power_class,effort,catch\n")
        for v, y, m, a, p, d, c in zip(vessel, year, month, area, power, days, catch, strict=True):
            stream.write(f"boat {v},{1996 + y},{m + 1},zone {a},P{p},{d},{c:.2f}\n")


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "logbook.csv"
        write_logbook(path)
        french = Path(folder) / "semicolons.csv"
        french.write_text(path.read_text().replace(",", ";").replace(".", ","))
        for file, function, family, terms in [*((path, *case) for case in CASES), (french, *CASES[1])]:
            arguments = ["call", function, f"data=@{file}", f"terms={terms}", f"family={family}"]
            start = time.perf_counter()
            child = subprocess.Popen(
                [sys.executable, "-m", "octocalc", *arguments],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            _pid, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            met = status == 0 and seconds < SECONDS and megabytes < MEGABYTES
            missed |= not met
            print(
                f"{file.name}, {function} {family}, {terms}: {seconds:.1f} s "
                f"({usage.ru_utime + usage.ru_stime:.1f} s of CPU), "
                f"{megabytes:.0f} MB: {'met' if met else 'FAILED' if status else 'MISSED'}"
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
