"""A consistent copy of an open database."""

import sqlite3
from contextlib import closing
from pathlib import Path


def copy_database(connection: sqlite3.Connection, temporary: Path) -> None:
    with closing(sqlite3.connect(temporary)) as copy:
        copy.execute("PRAGMA journal_mode = OFF")  # A kill would leave it behind.
        connection.backup(copy)


def journal_of(database: Path) -> Path:
    """SQLite rolls what this file holds into whichever database it finds under that name."""
    return database.with_name(f"{database.name}-journal")
