"""Speed of the audit, with its report: python -m benchmarks.audit.

Two simulated books with two faults each, then the command on a real book of ../shared/legacy, where it is present.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from octocalc.audit.report.workbook import report
from octocalc.audit.run import audit_file
from tests.audit.planted import exercise
from tests.support import SHARED

STYLE = {"method": "pope", "ages": 10, "ages_across": True, "monthly": True, "terminal_f": "typed"}


def main() -> int:
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for periods in (240, 2400):
            book, path = (
                exercise(1, ["typed_value", "m_missing"], False, periods=periods, **STYLE),
                Path(folder) / "b.xlsx",
            )
            book.save(path)
            start = time.perf_counter()
            audit = audit_file(path)
            report(audit, "en")
            seconds.append(time.perf_counter() - start)
            print(
                f"{len(book.sheet.book.formulas):,} formulas: {seconds[-1]:.1f} s, {audit.count('error')} errors"
            )
        slow = seconds[0] > 5 or seconds[1] > 15 * seconds[0]
        if (real := SHARED / "legacy/iphc_spr_fleets.xlsx").exists():
            command = [sys.executable, "-m", "octocalc", "audit", str(real), "-o", f"{folder}/report.xlsx"]
            start = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            seconds.append(time.perf_counter() - start)
            print(f"{real.name}, the whole command: {seconds[-1]:.1f} s")
            slow |= seconds[-1] > 10
    return int(slow)


if __name__ == "__main__":
    sys.exit(main())
