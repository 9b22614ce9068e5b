"""What a plan lets the shop promise, from what the shop has seen."""
