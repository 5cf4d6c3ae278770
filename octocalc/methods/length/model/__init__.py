"""The length-based models: arrays in and out."""
