"""A workbook's values and formulas, parsed and recalculated."""

from octocalc.moved import forward

__getattr__ = forward(__name__)
