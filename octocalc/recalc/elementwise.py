"""Functions of one value given an array, as in SUMPRODUCT(EXP(A1:A9)).

Excel applies them to each element. The engine gives an error, or worse a wrong number, so such calls come here.
"""

from collections.abc import Container
from typing import Any

import formualizer

from octocalc.tables.references import Area

EACH = "OCTO__EACH"
_ALL = range(255)
_OF_VALUES = """ABS ACOS ASIN ATAN CEILING CODE COS DATE DAY EDATE EOMONTH EXACT EXP FACT FIND FLOOR GAMMALN INT ISBLANK
ISERR ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT ISNUMBER ISODD ISTEXT LEFT LEN LN LOG LOG10 LOWER MID MOD MONTH NORM.DIST
NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV NOT POWER RIGHT ROUND ROUNDDOWN ROUNDUP SEARCH SIGN
SIN SQRT SUBSTITUTE TAN TEXT TRIM TRUNC UPPER VALUE WEEKDAY YEAR"""
# For each function, the positions of the arguments that take one value
SINGLE: dict[str, Container[int]] = {
    **dict.fromkeys(_OF_VALUES.split(), _ALL),
    **dict.fromkeys(("COUNTIF", "SUMIF", "AVERAGEIF", "LARGE", "SMALL", "PERCENTILE"), (1,)),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS"), range(2, 255, 2)),
    "COUNTIFS": range(1, 255, 2),
    **dict.fromkeys(("MATCH", "VLOOKUP", "HLOOKUP", "LOOKUP", "RANK"), (0,)),
}


def _without_errors(vectors: list[list[list[Any]]]) -> list[list[list[Any]]]:
    """Excel's LOOKUP passes over errors, as LOOKUP(2,1/(test),values) needs. The engine's stops at one."""
    rows = zip(*([cell for row in vector for cell in row] for vector in vectors), strict=False)
    kept = [row for row in rows if not isinstance(row[0], dict)]
    return [[list(vector)] for vector in zip(*kept, strict=True)] or vectors


def each(function: str, *arguments: Any) -> list[list[Any]]:
    """The function at each element of its single-valued arguments, with values in the engine's own form."""
    book = formualizer.Workbook()
    book.add_sheet("OUT")
    tables = [value if isinstance(value, list) else [[value]] for value in arguments]
    if function == "LOOKUP" and 1 in (len(tables[1]), len(tables[1][0])):
        tables[1:] = _without_errors(tables[1:])
    for i, table in enumerate(tables):
        book.add_sheet(f"IN_{i}")
        book.set_values_batch(f"IN_{i}", 1, 1, table)
    single = [table for i, table in enumerate(tables) if i in SINGLE[function]]
    height, width = max(map(len, single)), max(len(table[0]) for table in single)

    def argument(i: int, r: int, c: int) -> str:
        rows, columns = len(tables[i]), len(tables[i][0])
        if i not in SINGLE[function]:
            return f"IN_{i}!{Area('', 0, 0, rows - 1, columns - 1).a1()}"
        r, c = r if rows > 1 else 0, c if columns > 1 else 0
        return f"IN_{i}!{Area('', r, c, r, c).a1()}" if r < rows and c < columns else "NA()"

    def formula(r: int, c: int) -> str:
        return f"={function}({','.join(argument(i, r, c) for i in range(len(tables)))})"

    book.set_formulas_batch("OUT", 1, 1, [[formula(r, c) for c in range(width)] for r in range(height)])
    book.set_temporal_egress("serial")
    book.evaluate_all()
    return [[book.get_value("OUT", r + 1, c + 1) for c in range(width)] for r in range(height)]
