"""Time from an edit of M to the last cell of each Senegal example, in a real LibreOffice.

    python -m benchmarks.libreoffice

Each M is new, so nothing comes from the cache. The first edit warms the worker, and is not counted.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from octocalc.sheets.catalogue import new_workbook
from tests.hosts.libreoffice.calc import Calc, install

TARGETS = {"senegal-octopus": 1, "senegal-stock": 5}  # seconds


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        install(Path(folder))
        with Calc(Path(folder)) as calc:
            for example, target in TARGETS.items():
                calc.load(new_workbook(example).data)
                before = calc.read("N")
                _first, *seconds = (calc.timed_edit("M", 0.2 + i / 123) for i in range(8))
                assert calc.read("N") != before
                median = statistics.median(seconds)
                print(
                    f"An edit to M, {example}: median {median:.2f} s, slowest {max(seconds):.2f} s (target {target})"
                )
                missed |= median > target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
