"""How often the audit traces a planted fault to its cell: python -m benchmarks.studies.audit_accuracy [FIRST_SEED] [BOOKS].

Every book is simulated, saved as .xlsx and audited from that file. Two generators share no code: "layouts"
(tests/audit/planted.py) and "habits" (tests/audit/habits.py). One in five is clean; one in five has one
equation miswritten in a whole block; the others have one to three faults in single cells.
"""

from __future__ import annotations

import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from octocalc.audit.run import Audit, audit_file
from tests.audit.habits import Draft
from tests.audit.planted import KINDS, Fault, exercise


def layouts(seed: int, path: Path) -> list[Fault]:
    """Write the book of that seed, and return its faults."""
    kinds = random.Random(f"faults {seed}").sample(KINDS, (0, 1, 1, 2, 3)[seed % 5])
    book = exercise(seed, kinds, everywhere=seed % 5 == 1)
    book.save(path)
    return list(book.faults)


def habits(seed: int, path: Path) -> list[Fault]:
    """Likewise. These books have no saved values and no Solver, and one fault at most."""
    kind = random.Random(f"faults {seed}").choice(
        [k for k in KINDS if k not in ("stale_value", "unconverged")]
    )
    draft = Draft(seed)
    places = draft.plant(kind, everywhere=seed % 5 == 1) if seed % 5 else []
    draft.save(path)
    sheets = list(dict.fromkeys(sheet for sheet, _row, _column in draft.cells))
    return [Fault(kind, tuple((sheets.index(s), r - 1, c - 1) for s, r, c in places))] if places else []


def score(faults: list[Fault], audit: Audit) -> Counter[str]:
    """A fault is traced if an error finding's own cell is a planted one. A second finding for it is false."""
    tally: Counter[str] = Counter(books=1, clean=not faults, no_model=not audit.models)
    errors = [finding for finding in audit.findings if finding.severity == "error"]
    tally["errors"] = len(errors)
    tally["clean_with_error"] = bool(errors and not faults)
    for fault in faults:
        hit = next((finding for finding in errors if finding.cell in fault.cells), None)
        for key in ("", " " + fault.kind):
            tally["planted" + key] += 1
            tally["traced" + key] += hit is not None
            tally["named" + key] += hit is not None and hit.kind == fault.kind
    return tally


def measured(generator: Callable[[int, Path], list[Fault]], seeds: range) -> Counter[str]:
    total: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "book.xlsx"
        for seed in seeds:
            faults = generator(seed, path)
            total.update(score(faults, audit_file(path)))
    return total


def main(first: int = 200_000, count: int = 500) -> int:
    """Print each generator's figures; fail if a target is missed."""
    missed = False
    for generator in (layouts, habits):
        total = measured(generator, range(first, first + count))
        print(f"{generator.__name__:24}planted  traced  named rightly")
        for key in (*(" " + kind for kind in KINDS), ""):
            print(
                f"{key or ' all':24}",
                *(f"{total[x + key]:6}" for x in ("planted", "traced", "named")),
                sep=" ",
            )
        recall, precision = total["traced"] / total["planted"], total["traced"] / total["errors"]
        print(f"traced {recall:.1%}; true error findings {precision:.1%} of {total['errors']}")
        print(f"clean books with an error: {total['clean_with_error']} of {total['clean']}")
        print(f"books with no model recognised: {total['no_model']} of {total['books']}\n")
        missed |= min(recall, precision) < 0.95 or total["clean_with_error"] > 0
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
