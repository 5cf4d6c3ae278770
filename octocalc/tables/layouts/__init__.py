"""Finding the cells of an age table in a grid: wide, transposed, long, or a block a year."""

from octocalc.tables.grid import Grid
from octocalc.tables.layouts.blocks import find_blocks
from octocalc.tables.layouts.layout import Layout
from octocalc.tables.layouts.long import find_long
from octocalc.tables.layouts.wide import find_wide

__all__ = ["Layout", "find_layout"]


def find_layout(grid: Grid, weights: bool = False) -> Layout | None:
    """The age table in the grid, or None if it holds none. With `weights`, classes are weight or length limits."""
    layout = find_long(grid, weights) or (None if weights else find_blocks(grid))
    for named in (True, False):
        layout = layout or find_wide(grid, named, weights) or find_wide(grid.T, named, weights)
    return layout
