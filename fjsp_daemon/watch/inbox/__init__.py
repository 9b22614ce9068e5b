"""Finding the files that have finished arriving."""
