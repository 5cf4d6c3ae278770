"""A model's periods and ages, from the labels beside its blocks."""

from __future__ import annotations

from typing import Any

import numpy as np
from openpyxl.utils.datetime import from_excel

from octocalc.audit.read.book import Cell
from octocalc.audit.read.workspace import Workspace
from octocalc.audit.recognise import labels
from octocalc.audit.recognise.model import Model
from octocalc.messages import InputError
from octocalc.tables.ages import Ages, read_ages
from octocalc.tables.grid import Grid
from octocalc.tables.time.periods import Periods, read_periods


def periods_of(space: Workspace, model: Model) -> Periods | None:
    """None unless some labels give consecutive years, quarters or months."""
    for grid in filter(None, (model.n, model.c)):
        lines = [_read(space, line) for line in labels.headers(space, grid, 0)]
        pairs = [(years, steps) for years in lines for steps in lines if years is not steps]
        trials = [({"year": 0, step: 1}, pair) for step in ("month", "quarter") for pair in pairs]
        for columns, chosen in (*trials, *(({"date": 0}, (line,)) for line in lines)):
            cells = Grid.of([list(row) for row in zip(*chosen, strict=True)], "")
            try:
                found = (
                    read_periods(cells, range(grid.shape[0]), columns)
                    if len(cells.rows) == grid.shape[0]
                    else None
                )
            except InputError:
                continue
            if found and (np.diff(found.index) == 1).all() and found.years[0] > 1800:
                return Periods(found.index, found.steps_per_year)
    return None


def numbered_periods(model: Model) -> Periods:
    """For a sheet that does not say: from year 1."""
    steps = 12 if model.monthly else 1
    return Periods(tuple(range(steps, steps + model.n.shape[0])), steps)


def ages_of(space: Workspace, model: Model) -> Ages | None:
    """None unless some labels give consecutive ages."""
    for grid in filter(None, (model.n, model.c)):
        for line in labels.headers(space, grid, 1):
            cells = Grid.of([_read(space, line)], "")
            try:
                if cells.width == len(line):
                    return read_ages(cells, [(0, c) for c in range(len(line))])
            except InputError:
                continue
    return None


def _read(space: Workspace, line: list[Cell]) -> list[Any]:
    def value(cell: Cell) -> Any:
        if cell not in space.numbers:
            return space.text(cell)
        return from_excel(space.numbers[cell]) if cell in space.book.dates else space.numbers[cell]

    return [value(cell) for cell in line]
