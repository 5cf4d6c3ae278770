"""The worksheet functions with which templates present other functions' results."""

import re
from collections.abc import Callable
from typing import Any

from octocalc.messages import _, is_note
from octocalc.registry import BadArgument, worksheet_function
from octocalc.tables.grid import Cell, CellError, Grid, Table, show
from octocalc.tables.words import key

LEFT_OUT = "-"  # in place of words


@worksheet_function(
    "OCTO_SHOW",
    _("A result as people read it: words in place of its labels, and no negative zero."),
    example=lambda: {
        "result": [["year", "catch_t", "gain_percent"], [2001, 120, -0.01]],
        "words": [["catch_t", "Catch (t)"], ["gain_*", "Gain (*)"]],
        "decimals": "0;0;+1",
    },
    result=_("The result of another function."),
    words=_("Two columns: a label, and its words. * is any text. A dash leaves that column or row out."),
    decimals=_(
        "Each column's decimals, such as 0;;+1. The last one repeats. A negative number that rounds to 0 "
        "becomes 0, and with + a positive one does too. No other number is changed."
    ),
    first=_("Labels of the columns to put first, parted by semicolons. One that is absent is left blank."),
    rows=_("The least number of rows. Blank ones are added."),
    columns=_("The least number of columns."),
)
def show_result(
    result: Grid,
    words: Grid | None = None,
    decimals: str = "",
    first: str = "",
    rows: int = 1,
    columns: int = 1,
) -> Table:
    if not (1 <= rows <= 1_000_001 and 1 <= columns <= 16_384 and rows * columns <= 20_000_000):
        raise BadArgument("rows", _("a sheet cannot hold so many rows and columns."))
    if not re.fullmatch(r"(\+?\d{0,2};)*\+?\d{0,2}", decimals):
        raise BadArgument("decimals", _("write each column's decimals as in 0;;+1."))
    table = result.rows
    for r, row in enumerate(table):
        if CellError in map(type, row):
            result.number(r, list(map(type, row)).index(CellError))
    said = glossary(words.rows if words and words.width > 1 else [])
    order = column_order(table[0], said, first.split(";") if first else [])
    places = decimals.split(";")
    shown = [[capitalised(said(head)) for head, _c in order]]
    for row in (row for row in table[1:] if said(row[0]) != LEFT_OUT or row[0] == LEFT_OUT):
        cells = (None if c is None else row[c] for _head, c in order)
        shown.append([_tidy(said(cell), places[min(i, len(places) - 1)]) for i, cell in enumerate(cells)])
    shown[0] += [None] * (columns - len(order))
    return shown + [[None]] * (rows - len(shown))


def glossary(pairs: Table) -> Callable[[Cell], Any]:
    """What to show for a cell. What a * stands for is looked up in its turn."""
    known = {show(label): show(words) for label, words, *_rest in pairs if label is not None}
    patterns = [(label.partition("*"), words) for label, words in known.items() if "*" in label]

    def said(cell: Cell) -> Any:
        if not isinstance(cell, str):
            return cell
        if cell in known:
            return known[cell]
        for (start, _star, end), words in patterns:
            if len(cell) > len(start + end) > 0 and cell.startswith(start) and cell.endswith(end):
                inner = said(cell[len(start) : len(cell) - len(end)])
                return LEFT_OUT if inner == LEFT_OUT else words.replace("*", inner)
        return cell

    return said


def column_order(header: list, said: Callable[[Cell], Any], first: list[str]) -> list[tuple[Any, int | None]]:
    """The label of each column to show, and its position in the result if it has one."""
    keys = [key(show(head)) for head in header]
    order: list[tuple[Any, int | None]] = [
        (label, keys.index(key(label)) if key(label) in keys else None) for label in first
    ]
    taken = {c for _label, c in order}
    order += [(head, c) for c, head in enumerate(header) if c not in taken]
    return [(head, c) for head, c in order if said(head) != LEFT_OUT]


def capitalised(header: Any) -> Any:
    """A header that starts with a word, and not with a symbol such as t0 or k, takes a capital."""
    starts = isinstance(header, str) and re.match(r"[^\W\d_]{3,}(?![\w])", header)
    return header[0].upper() + header[1:] if starts and starts[0].islower() else header


def _tidy(cell: Any, places: str) -> Any:
    if type(cell) is float and places.strip("+") and (cell < 0 or places[0] == "+"):
        return cell if abs(cell) >= 0.5 * 10.0 ** -int(places) else 0.0
    return cell


@worksheet_function(
    "OCTO_NEW_WARNINGS",
    _("The lines of a check's message that no earlier check has given, with the notes last."),
    example=lambda: {"message": "M is high.\nF is high.", "earlier": [["M is high."]]},
    message=_("The first cell of an OCTO_CHECK."),
    earlier=_("Other messages."),
)
def new_warnings(message: str = "", earlier: Grid | None = None) -> Table:
    cells = (cell for row in (earlier.rows if earlier else []) for cell in row)
    given = {line.strip() for cell in cells for line in show(cell).splitlines()}
    lines = (line.strip() for line in message.splitlines())
    return [["\n".join(sorted((line for line in lines if line not in given), key=is_note))]]
