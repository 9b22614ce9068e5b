"""Work that the search cannot change: done, running and frozen."""
