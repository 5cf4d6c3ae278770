"""What is made from a finished stock workbook: the advice note, and the workbook for next year."""
