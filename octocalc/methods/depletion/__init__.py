"""In-season depletion."""
