"""The budget and the best plan of a search, and the two built-in algorithms. Internal."""
