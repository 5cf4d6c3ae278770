"""Comparing what two hosts show."""

import math
import re

from octocalc.recalc.package import Package
from octocalc.tables.grid import CellError
from octocalc.tables.references import Area


def area_of(data, name):
    """Where a saved workbook has a defined name."""
    return next(Area.parse(n.element.text) for n in Package(data, "book.xlsx").names() if n.name == name)


def differences(shown, expected, same=None):
    """The first few cells that differ: numbers by more than 1e-9, text at all. An error may be given as None."""
    sizes = [(len(rows), len(rows[0])) for rows in (shown, expected)]
    if sizes[0] != sizes[1]:
        return [("size", *sizes, shown[0])]
    cells = ((r, c, a, expected[r][c]) for r, row in enumerate(shown) for c, a in enumerate(row))
    return [cell for cell in cells if not (same or _same)(*cell[2:])][:3]


def _same(a, b):
    if isinstance(a, int | float) and isinstance(b, int | float):
        return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12)
    return a == b or (is_error(a) and is_error(b))


def disagreement(shown, expected):
    """The same, between other builds of the libraries, whose searches stop at slightly different points.

    Numbers must agree within 1e-3, or 1e-6 near zero, and texts in all but their figures.
    """

    def near(a, b):
        if isinstance(a, int | float) and isinstance(b, int | float):
            return math.isclose(a, b, rel_tol=1e-3, abs_tol=1e-6)
        return re.sub(r"\d+", "", str(a)) == re.sub(r"\d+", "", str(b))

    return differences(shown, expected, near)


def is_error(cell):
    return cell is None or isinstance(cell, CellError)


def failure(shown):
    """The message of a failed result, which must start with an error value and hold no number."""
    cells = [cell for row in shown for cell in row]
    assert is_error(cells[0]) and not any(isinstance(cell, int | float) for cell in cells), shown[:2]
    return next((cell for cell in reversed(shown[0]) if isinstance(cell, str)), "")
