"""A workbook's values and formulas, parsed and recalculated."""
