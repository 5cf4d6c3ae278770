"""Building a workbook: styles, names and charts."""
