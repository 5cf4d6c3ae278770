"""Time from an edit of M to the last cell of the Senegal example, in a real LibreOffice: python -m benchmarks.libreoffice.

Each M is new, so nothing comes from the cache. The first edit warms the worker, and is not counted.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from octocalc.sheets.catalogue import new_workbook
from tests.hosts.libreoffice.calc import Calc, install


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        install(Path(folder))
        with Calc(Path(folder)) as calc:
            calc.load(new_workbook("senegal-octopus").data)
            before = calc.read("GainLoss")
            _first, *seconds = (calc.timed_edit("M", 0.2 + i / 123) for i in range(8))
            assert calc.read("GainLoss") != before
    print(f"An edit to M: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s (target 1)")
    return int(statistics.median(seconds) > 1)


if __name__ == "__main__":
    sys.exit(main())
