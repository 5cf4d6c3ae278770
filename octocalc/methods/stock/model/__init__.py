"""The science: arrays in and out."""
