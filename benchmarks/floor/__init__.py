"""Lateness, promises and calm in shops that keep running."""
