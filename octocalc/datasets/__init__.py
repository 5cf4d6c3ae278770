"""Published data. README.md here gives the credits."""

from importlib.resources import files

from octocalc.tables.delimited import read_delimited
from octocalc.tables.grid import Table
from octocalc.tables.numbers import looks_numeric


def load(name: str) -> Table:
    """The rows of `name`.csv, header first, with numbers as floats and blanks as None."""
    grid = read_delimited((files(__name__) / f"{name}.csv").read_text(encoding="utf-8"), name)
    return [
        [grid.number(r, c) if looks_numeric(cell) else cell for c, cell in enumerate(row)]
        for r, row in enumerate(grid.rows)
    ]


def records(name: str) -> list[dict]:
    """The rows of `name`.csv as dictionaries."""
    header, *rows = load(name)
    return [dict(zip(header, row, strict=True)) for row in rows]
