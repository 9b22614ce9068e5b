"""GLVSSA as published: a sparrow search with genetic operators. Internal."""
