"""One sheet of a template: its text, input cells, results and charts."""

from octocalc.sheets.canvas import FIRST_ROW
from octocalc.sheets.inputs import Inputs
from octocalc.sheets.results import Results

__all__ = ["FIRST_ROW", "POSITIVE", "Sheet"]

POSITIVE = (0, float("inf"))  # the limits of a setting


class Sheet(Inputs, Results):
    """See `Layout` for text and charts, `Inputs` for yellow cells, and `Results` for OCTO_ formulas."""
