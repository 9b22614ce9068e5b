"""Schema 3 converts nothing. Ledgers and plans have gained keys that earlier releases cannot read."""

import sqlite3


def migrate(_connection: sqlite3.Connection) -> None:
    """The number alone makes those releases refuse the state."""
