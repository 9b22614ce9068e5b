"""The shop as flat arrays, and how plans for it are built, timed and costed. Internal."""
