"""Accuracy against simulated truth, real workbooks and other engines."""
