"""A few named numbers: a table of names and values, down or across, or one cell such as 'm=0.3; catch=10%'."""

import re
from collections.abc import Mapping, Sequence

from octocalc.messages import _
from octocalc.tables.age_table import out_of_range
from octocalc.tables.grid import CellError, Grid, show
from octocalc.tables.numbers import holds_number, is_missing, looks_numeric
from octocalc.tables.words import key, means, unknown


def read_named(grid: Grid | None, names: Sequence[str], high: float) -> Mapping[str, float]:
    """The values that are given, from 0 to `high`. A name left out, blank or 'auto' is not returned."""
    if grid is None:
        return {}
    if (at := grid.single()) and isinstance(text := grid.rows[at[0]][at[1]], str):
        pairs = [
            re.split(r"\s*[=:]\s*", part, maxsplit=1) for part in re.split(r"\s*;\s*|,\s*(?=[^\d\s])", text)
        ]
        if any(len(pair) == 1 and pair[0] for pair in pairs):
            grid.refuse(_("write each setting as name=value, such as {name}=0.2.", name=names[0]))
        grid = Grid.of(pairs, grid.name, decimal=grid.decimal)

    def name_in(cell: object) -> str | None:
        return next((name for name in names if means(cell, name)), None)

    def count(view: Grid, column: int) -> tuple[int, bool]:
        found = [row for row in view.rows if name_in(row[column])]
        return len(found), any(looks_numeric(row[column + 1]) for row in found)

    places = [(view, c) for view in (grid, grid.T) for c in range(min(view.width - 1, 60))]
    if not places:
        grid.refuse(_("give names and their values. The names are: {names}.", names=", ".join(names)))
    view, column = max(places, key=lambda place: count(*place))
    values: dict[str, float] = {}
    seen = set()
    for r, row in enumerate(view.rows):
        name, cell = name_in(row[column]), row[column + 1]
        if name is None:
            if holds_number(cell) or isinstance(cell, CellError):
                view.fail(r, column, unknown(show(row[column]), names))
            continue
        if name in seen:
            view.fail(r, column, _("'{name}' is given twice. Keep one.", name=show(row[column])))
        seen.add(name)
        if not is_missing(cell) and key(show(cell)) != "auto":
            values[name] = view.number(r, column + 1)
            if not 0 <= values[name] <= high:
                view.fail(r, column + 1, out_of_range(values[name], 0, high))
    if not seen:
        grid.refuse(_("give names and their values. The names are: {names}.", names=", ".join(names)))
    return values
