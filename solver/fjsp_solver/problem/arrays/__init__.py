"""The shop and its open work as the arrays that compiled code reads."""
