"""Finding and checking the blocks of a legacy sheet."""
