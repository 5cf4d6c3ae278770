"""Grids of cells to and from labelled tables, file readers and input checks."""
