"""Recalculating inside a user's file."""
