"""Speed of an edit to M in the stock template's examples: python -m benchmarks.stock.

A spreadsheet calls each OCTO_ formula that the edit reaches, and so does this, on the example's own tables. The
point results are those that draw nothing. Where LibreOffice is installed, the whole edit is timed there too.
"""

import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from octocalc.registry import call
from octocalc.sheets.book import Book
from octocalc.sheets.canvas import ROOM
from octocalc.sheets.catalogue import Template, new_workbook, templates
from octocalc.sheets.refs import Ref
from tests.hosts.libreoffice.calc import Calc, install, why_absent

POINT, EVERYTHING = 1.0, 5.0  # the targets, in seconds


def edit(book: Book, m: float) -> tuple[float, float]:
    """Seconds for the point results, and for all."""
    cells, slow, seconds = {"M": [[m]]}, {"Draws"}, [0.0, 0.0]
    for name, result in book.results.items():
        given = [(x, x.name.removesuffix(ROOM)) for x in result.call.arguments.values() if isinstance(x, Ref)]
        if any(read in cells for _ref, read in given):
            edited = {ref.name: replace(ref, rows=cells.get(read, ref.rows)).grid() for ref, read in given}
            values = [edited[x.name] if isinstance(x, Ref) else x for x in result.call.arguments.values()]
            start = time.perf_counter()
            outcome = call(result.call.function, *values)
            slow |= {name} if any(read in slow for _ref, read in given) else set()
            seconds[name in slow] += time.perf_counter() - start
            assert outcome.error is None, outcome.error
            cells[name] = outcome.cells
    return seconds[0], sum(seconds)


def in_libreoffice(example: str) -> float:
    """The first edit warms the worker, and is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        install(Path(folder))
        with Calc(Path(folder)) as calc:
            calc.load(new_workbook(example).data)
            before = calc.read("Recommended")
            _first, *seconds = (calc.timed_edit("M", 0.2 + i / 123) for i in range(6))
            assert calc.read("Recommended") != before and calc.read("Status_level")[0][0] < 2, calc.text(
                "Status"
            )
    return statistics.median(seconds)


def met(template: Template) -> bool:
    book = Book(example=True)
    template.build(book)
    times = [edit(book, 0.2 + i / 123) for i in range(5)]
    point, everything = map(statistics.median, zip(*times, strict=True))
    print(
        f"{template.example}: point results {point:.2f} s, everything {everything:.2f} s (median of 5 edits)"
    )
    if not why_absent():
        everything = in_libreoffice(template.example)
        print(f"{template.example}: everything, in LibreOffice, {everything:.2f} s", flush=True)
    return point < POINT and everything < EVERYTHING


if __name__ == "__main__":
    stock = templates()["stock"]
    sys.exit(int(False in [met(one) for one in (stock, *stock.more)]))
