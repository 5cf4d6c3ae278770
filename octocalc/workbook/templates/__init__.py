"""The templates and their worked examples."""
