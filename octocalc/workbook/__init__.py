"""Building templates, recalculating, and writing into a user's file."""
