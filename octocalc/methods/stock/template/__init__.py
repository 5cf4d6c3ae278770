"""The stock template: one workbook from the data to the advice."""
