"""Results that are columns of numbers."""

from typing import Any

import numpy as np

from octocalc.messages import _
from octocalc.numerics.equations import Array
from octocalc.registry import BadArgument
from octocalc.tables.grid import Table

ROWS_HELP = _("A fixed number of points, repeated or thinned, so that a chart of them keeps its range.")


def table_of(columns: dict[Any, Any], rows: int | None = None) -> Table:
    body = np.column_stack(list(columns.values()))
    if rows is not None and not 2 <= rows <= 5000:
        raise BadArgument("rows", _("give from 2 to 5,000 rows."))
    return [list(columns), *(resampled(body, rows) if rows else body).tolist()]


def resampled(points: Array, count: int) -> Array:
    """That many of the rows, evenly spaced from the first to the last."""
    return points[np.linspace(0, len(points) - 1, count).round().astype(int)]
