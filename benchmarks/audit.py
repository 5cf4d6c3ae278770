"""Speed of the audit, with its report, on simulated books with two faults: python -m benchmarks.audit."""

import sys
import tempfile
import time
from pathlib import Path

from octocalc.audit.report.workbook import report
from octocalc.audit.run import audit_file
from tests.audit.planted import exercise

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
    return int(seconds[0] > 5 or seconds[1] > 15 * seconds[0])


if __name__ == "__main__":
    sys.exit(main())
