"""Stock assessment of short-lived species, as spreadsheet functions."""

__version__ = "0.1.0"
