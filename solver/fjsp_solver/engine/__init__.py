"""The shop as flat arrays, and how plans for it are timed and priced. Internal."""
