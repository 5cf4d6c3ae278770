"""Published data. README.md here gives the credits."""

from pathlib import Path

from octocalc.tables.formats.delimited import read_delimited
from octocalc.tables.grid import Table
from octocalc.tables.numbers import looks_numeric


def path(name: str) -> Path:
    """The file `name`.csv, in whichever subject's data it lies."""
    for found in Path(__file__).parent.glob(f"*/data/{name}.csv"):
        return found
    raise FileNotFoundError(f"{name}.csv")


def load(name: str) -> Table:
    """The rows of `name`.csv, header first, with numbers as floats and blanks as None."""
    grid = read_delimited(path(name).read_text(encoding="utf-8"), name)
    return [
        [grid.number(r, c) if looks_numeric(cell) else cell for c, cell in enumerate(row)]
        for r, row in enumerate(grid.rows)
    ]


def records(name: str) -> list[dict]:
    """The rows of `name`.csv as dictionaries."""
    header, *rows = load(name)
    return [dict(zip(header, row, strict=True)) for row in rows]
