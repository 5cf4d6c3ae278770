"""Recruitment against the environment."""
