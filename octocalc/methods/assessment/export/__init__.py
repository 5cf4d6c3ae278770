"""An assessment as plain formulas."""
