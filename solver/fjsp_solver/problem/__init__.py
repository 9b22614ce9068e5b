"""From a shop to the open problem that the search sees, and from a plan back to a schedule. Internal."""
