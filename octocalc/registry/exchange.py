"""Exchange with the R tools."""

from octocalc.messages import _
from octocalc.registry import worksheet_function
from octocalc.tables.age_table import read_age_table
from octocalc.tables.formats import lowestoft
from octocalc.tables.grid import Grid, Table

_EXAMPLE = [["year", 1, 2, 3], [2001, 120, 80, 30], [2002, 95, 70, 41]]
_TABLE = _("An age table in any layout that octocalc reads.")


@worksheet_function(
    "OCTO_TABLE",
    _("An age table as octocalc reads it, tidied. Use it to see that nothing was misread."),
    example=lambda: {"table": _EXAMPLE},
    table=_TABLE,
)
def tidy(table: Grid) -> Table:
    return read_age_table(table, blanks=True).table()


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
    if read.periods.steps_per_year != 1:
        table.refuse(_("a Lowestoft file holds yearly data, and this table is not yearly."))
    return [[line] for line in lowestoft.to_lines(read, title, file_type)]
