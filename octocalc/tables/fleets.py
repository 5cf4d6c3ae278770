"""A table with a `fleet` column, as one table a fleet, and back."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from octocalc.messages import _
from octocalc.tables.grid import Cell, Grid, Table, show
from octocalc.tables.levels import same_level, warn_of_slips
from octocalc.tables.numbers import looks_numeric
from octocalc.tables.time.periods import role_of
from octocalc.tables.words import is_total, means

FLEET_WORDS = ("fleets", "fishery", "flottille", "flotte", "pecherie", "flota")
MAX_FLEETS = 50
_HEADER_ROWS = 12


def by_fleet(grid: Grid) -> dict[str, Grid]:
    """Each fleet's rows, in their places, under the shared header. Empty if no column is headed `fleet`.

    A fleet, year or month that is written only on its first row holds for those below.
    """
    found = _header(grid)
    if found is None:
        return {}
    top, column = found
    labels = [column, *(c for c, cell in enumerate(grid.rows[top]) if role_of(cell))]
    above: dict[int, Cell] = {}
    fleets: dict[object, tuple[str, dict[int, list[Cell]]]] = {}
    shared = dict(enumerate(grid.rows[: top + 1]))
    for r, row in enumerate(grid.rows[top + 1 :], top + 1):
        if not any(looks_numeric(cell) for c, cell in enumerate(row) if c not in labels) and not (
            sum(row[c] is not None for c in labels) > 1
        ):
            shared[r] = row  # a note, or a row of units
        elif not any(is_total(row[c]) for c in labels):
            above |= {c: row[c] for c in labels if row[c] is not None}
            name = show(above.get(column))
            fleets.setdefault(same_level(name), (name, {}))[1][r] = [
                above.get(c, x) for c, x in enumerate(row)
            ]
        else:
            above |= {c: row[c] for c in labels if row[c] is not None and not is_total(row[c])}
    if len(fleets) > 1 and (nameless := fleets.get(same_level(""))):
        grid.fail(min(nameless[1]), column, _("this row has no fleet. Fill it in."))
    if len(fleets) > MAX_FLEETS:
        grid.refuse(_("there are more than {most} fleets, which is the limit.", most=MAX_FLEETS))
    warn_of_slips(_("fleet"), {name: len(rows) for name, rows in fleets.values()})

    def alone(own: dict[int, list[Cell]]) -> Grid:
        rows = [list(own.get(r) or shared.get(r) or [None] * grid.width) for r in range(len(grid.rows))]
        for r in (top, *own):
            rows[r][column] = None
        return replace(grid, rows=rows)

    return {name: alone(rows) for name, rows in fleets.values()} or {"": alone({})}


def _header(grid: Grid) -> tuple[int, int] | None:
    for r, row in enumerate(grid.rows[:_HEADER_ROWS]):
        words = [(c, cell) for c, cell in enumerate(row[:6]) if isinstance(cell, str)]
        if len(words) > 1 and any(role_of(cell) for _c, cell in words):
            named = (c for c, cell in words if any(means(cell, word) for word in ("fleet", *FLEET_WORDS)))
            return next(((r, c) for c in named), None)
    return None


def stacked(tables: Mapping[str, Table]) -> Table:
    """Tables with one header, as one with a `fleet` column. A single fleet with no name needs none."""
    if list(tables) == [""]:
        return tables[""]
    header = next(iter(tables.values()))[0]
    return [[_("fleet"), *header], *([name, *row] for name, table in tables.items() for row in table[1:])]


def for_each_fleet(grid: Grid, work: Callable[[Grid], Table]) -> Table:
    """The result of `work` on a table, fleet by fleet if it has any."""
    return stacked({name: work(own) for name, own in (by_fleet(grid) or {"": grid}).items()})
