"""Functions of one value given an array, as in SUMPRODUCT(EXP(A1:A9)).

Excel applies them to each element. The engine gives an error, or worse a wrong number, so such calls come here.
"""

from typing import Any

import formualizer

from octocalc.recalc.ordinary import library, mends
from octocalc.recalc.ordinary.tested import kinds
from octocalc.tables.references import Area

EACH = "OCTO__EACH"


def each(function: str, *arguments: Any, date1904: bool = False) -> list[list[Any]]:
    """The function at each element of its single-valued arguments, with values in the engine's own form."""
    book = mends.prepared(formualizer.Workbook(config=library.configuration(date1904)))
    book.add_sheet("OUT")
    tables = [value if isinstance(value, list) else [[value]] for value in arguments]
    for i, table in enumerate(tables):
        book.add_sheet(f"IN_{i}")
        book.set_values_batch(f"IN_{i}", 1, 1, table)
    single = {i: tables[i] for i, kind in enumerate(kinds(function, len(tables))) if kind in "vwp"}
    height, width = max(map(len, single.values())), max(len(table[0]) for table in single.values())

    def argument(i: int, r: int, c: int) -> str:
        rows, columns = len(tables[i]), len(tables[i][0])
        if i not in single:
            return f"IN_{i}!{Area('', 0, 0, rows - 1, columns - 1).a1()}"
        r, c = r if rows > 1 else 0, c if columns > 1 else 0
        return f"IN_{i}!{Area('', r, c, r, c).a1()}" if r < rows and c < columns else "NA()"

    def formula(r: int, c: int) -> str:
        return "=" + mends.mended(function, [argument(i, r, c) for i in range(len(tables))])

    if height == width == 1:  # the argument was one value after all, and the result may be an array
        found: list[Any] = []
        book.register_function(EACH, found.append)
        book.set_formula("OUT", 1, 1, f"={EACH}({formula(0, 0)[1:]})")
        book.evaluate_all()
        return found[-1]
    book.set_formulas_batch("OUT", 1, 1, [[formula(r, c) for c in range(width)] for r in range(height)])
    book.evaluate_all()
    return [[book.get_value("OUT", r + 1, c + 1) for c in range(width)] for r in range(height)]
