"""The state database: SQLite, the stored forms, and migrations."""
