"""Keeping a new plan close to an earlier one. Internal."""
