"""The catch equations, least squares and calibration: arrays in and out, for every subject."""
