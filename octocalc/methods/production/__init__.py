"""Standardised catch rates and surplus production."""
