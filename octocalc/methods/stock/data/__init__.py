"""Data for the examples. methods/README.md gives the credits."""
