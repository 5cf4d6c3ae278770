"""A fit's `name, value` rows, read back in either language."""

from collections.abc import Sequence
from typing import Any

from octocalc.messages import _
from octocalc.tables.grid import Grid
from octocalc.tables.numbers import as_number
from octocalc.tables.records import read_records
from octocalc.tables.words import key, spellings


def read_estimates(grid: Grid, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Any]:
    """The values by their English names. The required are numbers; the others may be text, or None."""
    records = read_records(grid, ["name", "value"], totals=True)
    records.texts("value", "")  # stops at an error value
    rows = {key(name): r for name, r in zip(records.texts("name"), records.rows, strict=True)}
    found: dict[str, Any] = dict.fromkeys(optional)
    for name in (*required, *optional):
        r = next((rows[spelling] for spelling in sorted(spellings(name)) if spelling in rows), None)
        if r is None and name in required:
            grid.refuse(_("no row is named {name}. Select the whole result of the fit.", name=name))
        if r is not None:
            cell = grid.rows[r][records.columns["value"]]
            numeric = name in required or as_number(cell) is not None
            found[name] = grid.number(r, records.columns["value"]) if numeric else cell
    return found
