"""Keeping one shop planned and published."""
