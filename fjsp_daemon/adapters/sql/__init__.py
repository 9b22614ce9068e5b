"""An adapter's queries in DuckDB. All of this runs in the sandbox's process."""
