"""Files to grids of cells: delimited text, workbooks and Lowestoft files."""
