"""Schema 1: the tables."""

import sqlite3

_TABLES = """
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
"""


def migrate(connection: sqlite3.Connection) -> None:
    # Not executescript, which would commit.
    for statement in _TABLES.split(";"):
        connection.execute(statement)
