"""Fitting the examples' unprinted inputs to the papers' tables."""
