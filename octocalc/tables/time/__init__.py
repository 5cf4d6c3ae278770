"""Dates, periods and closed seasons, as people write them."""
