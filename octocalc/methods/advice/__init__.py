"""Uncertainty, status, and the choice of a rule."""
