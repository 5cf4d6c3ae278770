"""The template and its example."""
