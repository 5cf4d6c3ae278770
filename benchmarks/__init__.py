"""Timings and long studies. The docs give the command of each."""
