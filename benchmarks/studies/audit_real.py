"""Faults planted in real workbooks, found at their cell: python -m benchmarks.studies.audit_real [SEED] [FAULTS].

FAULTS are planted, one at a time, in each of three parts of each book of ../shared/legacy that has formulas: its
model's blocks, its totals and headlines, and all its other formulas. A fault is found if an error or a warning that
the untouched book does not get is placed at its cell. Any other new error is false. Misses are listed on stderr.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterable

from octocalc.audit.read.book import Book
from octocalc.audit.run import audit_book
from tests.audit.real import BOOKS, KINDS, PARTS, original, plantings

_LARGE = 5000  # formulas: such a book takes seconds to audit, and gets a third as many faults


def measured(
    names: Iterable[str], seed: int, count: int, read: Callable[[str], Book] = original
) -> Counter[tuple[str, str]]:
    """Counts by (group, outcome)."""
    tally: Counter[tuple[str, str]] = Counter()
    for name in names:
        book = read(name)
        clean = audit_book(book, name)
        known = {(x.cell, x.kind) for x in clean.findings}
        tally[name, "untouched"] = clean.count("error")
        for planted in plantings(name, book, count // 3 if len(book.formulas) > _LARGE else count, seed):
            new = [x for x in audit_book(planted.book, name).findings if (x.cell, x.kind) not in known]
            here = {x.severity for x in new if x.cell == planted.cell} - {"note"}
            false = [x for x in new if x.severity == "error" and x.cell != planted.cell]
            claimed = bool(clean.models) and planted.part != "elsewhere"
            for group in (name, planted.part, planted.kind, "all", *["recognised models"] * claimed):
                tally.update(
                    {(group, "planted"): 1, (group, "found"): bool(here), (group, "false"): len(false)}
                )
                tally[group, "as error"] += "error" in here
            if false or not here:
                text = planted.book.formulas.get(planted.cell, "a number")
                others = [(x.severity, x.kind, book.where(x.cell)) for x in (false or new)[:3]]
                where = book.where(planted.cell)
                print(
                    "FALSE" if false else "missed",
                    name,
                    planted.part,
                    planted.kind,
                    where,
                    text,
                    others,
                    file=sys.stderr,
                )
    return tally


def main(seed: int = 1000, count: int = 20) -> int:
    """Print the figures; fail if a target is missed."""
    tally, outcomes = measured(BOOKS, seed, count), ("planted", "found", "as error", "false", "untouched")
    print(f"{'':22}", *(f"{x:>9}" for x in outcomes))
    for group in (*BOOKS, *KINDS, *PARTS, "recognised models", "all"):
        share = tally[group, "found"] / max(tally[group, "planted"], 1)
        print(f"{group:22}", *(f"{tally[group, x]:9}" for x in outcomes), f"{share:7.1%}")
    targets = {"recognised models": 0.95, "all": 0.9}
    return int(
        any(tally[group, "found"] < share * tally[group, "planted"] for group, share in targets.items())
    )


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
