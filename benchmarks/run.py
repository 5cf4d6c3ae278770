"""Speed of `octocalc run` on each example, start-up included: python -m benchmarks.run [--runs N] [EXAMPLE ...]."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from octocalc.sheets.catalogue import examples, new_workbook

TARGET = 3.0  # seconds


def timed(book: Path) -> tuple[float, float]:
    """The wall and processor time of the command, in a new process with Python's compiled files as installed."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start, before = time.perf_counter(), os.times()
    subprocess.run(
        [sys.executable, "-m", "octocalc", "run", book], check=True, capture_output=True, env=environment
    )
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*", default=examples())
    parser.add_argument("--runs", type=int, default=5)
    asked, slowest = parser.parse_args(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        for name in asked.names:
            book = Path(folder) / f"{name}.xlsx"
            book.write_bytes(new_workbook(name, example=True).data)
            walls, processor = zip(*(timed(book) for _repeat in range(asked.runs)), strict=True)
            print(
                f"{book.stem}: median {median(walls):.1f} s ({median(processor):.1f} s of processor), "
                f"{min(walls):.1f} to {max(walls):.1f} s, {sum(x > TARGET for x in walls)} of {len(walls)} over the target",
                flush=True,
            )
            slowest = max(slowest, median(walls))
    return int(slowest > TARGET)


if __name__ == "__main__":
    sys.exit(main())
