"""Comparing what two hosts show."""

import math

from octocalc.tables.grid import CellError


def differences(shown, expected):
    """The first few cells that differ: numbers by more than 1e-9, text at all. An error may be given as None."""
    sizes = [(len(rows), len(rows[0])) for rows in (shown, expected)]
    if sizes[0] != sizes[1]:
        return [("size", *sizes, shown[0])]
    cells = ((r, c, a, expected[r][c]) for r, row in enumerate(shown) for c, a in enumerate(row))
    return [cell for cell in cells if not _same(*cell[2:])][:3]


def _same(a, b):
    if isinstance(a, int | float) and isinstance(b, int | float):
        return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12)
    return a == b or (is_error(a) and is_error(b))


def is_error(cell):
    return cell is None or isinstance(cell, CellError)


def failure(shown):
    """The message of a failed result, which must start with an error value and hold no number."""
    cells = [cell for row in shown for cell in row]
    assert is_error(cells[0]) and not any(isinstance(cell, int | float) for cell in cells), shown[:2]
    return next((cell for cell in reversed(shown[0]) if isinstance(cell, str)), "")
