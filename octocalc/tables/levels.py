"""The levels of a factor, such as an area or an index's name, however they are typed."""

from __future__ import annotations

import re
from typing import Any

from octocalc.tables.grid import Cell, show
from octocalc.tables.numbers import as_number
from octocalc.tables.words import key


def level_of(cell: Cell) -> Any:
    """A label as a level: a whole number however it is stored, or else its text."""
    number = None if isinstance(cell, str) and "e" in cell.lower() else as_number(cell)  # 31E5 is a rectangle
    return int(number) if number is not None and number == int(number) else " ".join(show(cell).split())


def same_level(level: Any) -> Any:
    """What levels that differ only in case or accents share. Signs are kept: <300 is not >300."""
    return (key(level), re.sub(r"[\w\s\u0300-\u036f]", "", level)) if isinstance(level, str) else level
