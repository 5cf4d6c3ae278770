"""The science: arrays in and out, with no knowledge of cells, files or hosts."""
