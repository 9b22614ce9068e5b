"""The store's tables, and the checks that keep us from writing to a file we do not understand."""

import sqlite3
from collections.abc import Sequence

APPLICATION_ID = int.from_bytes(b"FJSP")

MIGRATIONS: Sequence[str] = (
    """
    CREATE TABLE shops (
        shop TEXT PRIMARY KEY,
        unplanned TEXT NOT NULL,  -- JSON: the causes that no final plan has answered yet
        ledger BLOB NOT NULL      -- zlib: what the accepted files add up to, progress included
    );
    CREATE TABLE accepted_files (
        shop TEXT NOT NULL,
        name TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        arrived_at REAL NOT NULL,
        seen_at REAL NOT NULL,    -- when it was last known to be in the inbox
        PRIMARY KEY (shop, name)
    );
    CREATE TABLE rejected_files (
        shop TEXT NOT NULL,
        name TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        arrived_at REAL NOT NULL,
        reason TEXT NOT NULL,
        retryable INTEGER NOT NULL,
        PRIMARY KEY (shop, name)
    );
    CREATE TABLE plans (
        shop TEXT NOT NULL,
        revision INTEGER NOT NULL,
        final INTEGER NOT NULL,
        planned_at REAL NOT NULL,
        makespan REAL NOT NULL,   -- this and the tardiness are in the shop's unit
        weighted_tardiness REAL NOT NULL,
        changes INTEGER NOT NULL,
        causes TEXT NOT NULL,     -- JSON
        plan BLOB NOT NULL,       -- zlib of JSON
        PRIMARY KEY (shop, revision)
    );
    """,
)
"""Step n takes a store from schema version n to n + 1. Append steps; never edit a released one."""


class StoreError(Exception):
    """The state cannot be used, and has been left as it is."""


def schema_version(connection: sqlite3.Connection, migrations: Sequence[str] = MIGRATIONS) -> int:
    """0 for an empty database. Raises StoreError for another program's, or a newer release's."""
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    application = connection.execute("PRAGMA application_id").fetchone()[0]
    empty = connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0
    if version > len(migrations):
        raise StoreError(
            f"it was written by a newer fjsp-daemon (schema {version}; this one knows up to "
            f"{len(migrations)}), so install that release again"
        )
    if (version, empty) != (0, True) and (application != APPLICATION_ID or version < 1):
        raise StoreError("it is not a store of fjsp-daemon")
    return version


def migrate(connection: sqlite3.Connection, migrations: Sequence[str] = MIGRATIONS) -> None:
    """All steps in one transaction, so a failed upgrade leaves a store that the old release still opens."""
    steps = migrations[schema_version(connection, migrations) :]
    if steps:
        stamps = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {len(migrations)};"
        with connection:
            connection.executescript(f"BEGIN IMMEDIATE; {''.join(steps)} {stamps}")
