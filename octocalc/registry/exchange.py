"""Exchange with the R tools."""

from typing import Literal

from octocalc.messages import _
from octocalc.registry import worksheet_function
from octocalc.tables.age_table import from_layout, read_age_table, read_layout
from octocalc.tables.formats import lowestoft
from octocalc.tables.grid import Grid, Table
from octocalc.tables.grid import show as as_text
from octocalc.tables.units import units_in

_EXAMPLE = [["year", 1, 2, 3], [2001, 120, 80, 30], [2002, 95, 70, 41]]
_TABLE = _("An age table in any layout that octocalc reads.")


@worksheet_function(
    "OCTO_TABLE",
    _("An age table as octocalc reads it, tidied. Use it to see that nothing was misread."),
    example=lambda: {"table": _EXAMPLE},
    table=_TABLE,
    show=_("table, or left_out: each row or column that was not read as data and why, and the units found."),
)
def tidy(table: Grid, *, show: Literal["table", "left_out"] = "table") -> Table:
    layout = read_layout(table)
    read = from_layout(layout, blanks=True)
    if show == "table":
        return read.table()
    view = layout.grid
    rows: Table = [[_("cell"), _("cells"), _("reason"), _("content")]]
    for line in sorted(layout.left_out, key=lambda line: line.cells[0]):
        content = " | ".join(as_text(view.rows[r][c]) for r, c in line.cells[:6]) + " …" * (
            len(line.cells) > 6
        )
        rows.append([view.where(*line.cells[0]), len(line.cells), line.reason, content])
    return rows + [[unit.where, 1, _("unit"), unit.word] for unit in read.units.stated]


@worksheet_function(
    "OCTO_LOWESTOFT",
    _("The lines of a Lowestoft (ICES) file for a yearly age table. A blank is written as -1."),
    example=lambda: {"table": _EXAMPLE},
    table=_TABLE,
    title=_("The file's first line."),
    file_type=_("The file's index number: 2 catch, 3 catch weight, 4 stock weight, 5 M, 6 maturity."),
)
def to_lowestoft(table: Grid, title: str = "octocalc", file_type: int = 2) -> Table:
    read = read_age_table(table, blanks=True)
    stated = read.units.of("mass", "weight") if file_type in (3, 4) else read.units.of("count", "catch")
    if stated and not units_in(title):
        title = f"{title} ({stated.name})"
    if read.periods.steps_per_year != 1:
        table.refuse(_("a Lowestoft file holds yearly data, and this table is not yearly."))
    return [[line] for line in lowestoft.to_lines(read, title, file_type)]
