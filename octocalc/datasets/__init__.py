"""Published data, with credit."""
