"""Ordinary formulas: their syntax, which of them are tested, and where the engine needs mending."""
