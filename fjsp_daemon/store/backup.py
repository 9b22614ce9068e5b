"""A consistent copy of the state database."""

import sqlite3
from contextlib import closing
from pathlib import Path

from fjsp_daemon.atomic_files import replacing


def write_backup(connection: sqlite3.Connection, target: Path) -> None:
    """The target is the old file or the whole new one, whenever the process is killed."""
    with replacing(target) as temporary, closing(sqlite3.connect(temporary)) as copy:
        copy.execute("PRAGMA journal_mode = OFF")  # A kill would leave it behind.
        connection.backup(copy)
