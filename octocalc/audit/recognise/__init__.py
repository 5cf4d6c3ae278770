"""Finding the models in a workbook."""
