"""The files that users write, from their bytes to checked models."""
