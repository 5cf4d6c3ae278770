"""How often the audit traces a planted fault to its cell: python benchmarks/audit_accuracy.py [FIRST_SEED] [BOOKS].

Every book is simulated, saved as .xlsx and audited from that file. One in five is clean; one in five has one
equation miswritten in a whole block; the others have one to three faults in single cells.
"""

from __future__ import annotations

import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from octocalc.audit.run import Audit, audit_file
from tests.audit.planted import KINDS, Exercise, exercise


def drawn(seed: int) -> Exercise:
    """The book of that seed."""
    rng = random.Random(f"faults {seed}")
    kinds = rng.sample(KINDS, (0, 1, 1, 2, 3)[seed % 5])
    return exercise(seed, kinds, everywhere=seed % 5 == 1)


def score(book: Exercise, audit: Audit) -> Counter[str]:
    """A fault is traced if an error finding's own cell is a planted one. A second finding for it is false."""
    tally: Counter[str] = Counter(books=1, clean=not book.faults, no_model=not audit.models)
    errors = [finding for finding in audit.findings if finding.severity == "error"]
    tally["errors"] = len(errors)
    tally["clean_with_error"] = bool(errors and not book.faults)
    for fault in book.faults:
        hit = next((finding for finding in errors if finding.cell in fault.cells), None)
        for key in ("", " " + fault.kind):
            tally["planted" + key] += 1
            tally["traced" + key] += hit is not None
            tally["named" + key] += hit is not None and hit.kind == fault.kind
    return tally


def main(first: int = 100_000, count: int = 600) -> int:
    """Print the table; fail if a target is missed."""
    total: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            book, path = drawn(seed), Path(folder) / "book.xlsx"
            book.save(path)
            total.update(score(book, audit_file(path)))
    print("| fault | planted | traced to its cell | and named rightly |\n|---|---|---|---|")
    for key in (*(" " + kind for kind in KINDS), ""):
        print(
            f"| {key.strip() or 'all'} | "
            + " | ".join(str(total[x + key]) for x in ("planted", "traced", "named"))
            + " |"
        )
    recall, precision = total["traced"] / total["planted"], total["traced"] / total["errors"]
    print(f"traced {recall:.1%}; true error findings {precision:.1%} of {total['errors']}")
    print(f"clean books with an error: {total['clean_with_error']} of {total['clean']}")
    print(f"books with no model recognised: {total['no_model']} of {total['books']}")
    return int(min(recall, precision) < 0.95 or total["clean_with_error"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
