"""The length template."""
