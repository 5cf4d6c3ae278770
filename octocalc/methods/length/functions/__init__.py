"""The length-based worksheet functions."""
