"""The faults of a workbook, and their effects."""
