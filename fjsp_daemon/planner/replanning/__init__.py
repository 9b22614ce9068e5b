"""What to do from now on."""
