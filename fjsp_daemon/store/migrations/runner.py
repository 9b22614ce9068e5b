"""Tells a database's schema, and migrates it whole or not at all."""

import logging
import sqlite3
from collections.abc import Sequence
from pathlib import Path

from fjsp_daemon.atomic_files import replacing
from fjsp_daemon.store.copying import copy_database
from fjsp_daemon.store.errors import StoreError, too_new
from fjsp_daemon.store.migrations import MIGRATIONS, Migration

log = logging.getLogger(__name__)

APPLICATION_ID = int.from_bytes(b"FJSP")


def schema_version(connection: sqlite3.Connection, migrations: Sequence[Migration] = MIGRATIONS) -> int:
    """0 for an empty database. Raises StoreError for another program's, or a newer release's."""
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    application = connection.execute("PRAGMA application_id").fetchone()[0]
    empty = connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0
    if (version, empty) != (0, True) and (application != APPLICATION_ID or version < 1):
        raise StoreError("it is not a store of fjsp-daemon")
    if version > len(migrations):
        raise too_new("schema", version, len(migrations))
    return version


def back_up_and_migrate(connection: sqlite3.Connection, path: Path) -> None:
    if 0 < (version := schema_version(connection)) < len(MIGRATIONS):
        backup = path.with_stem(f"{path.stem}-schema-{version}")
        with replacing(backup) as temporary:
            copy_database(connection, temporary)
        log.info("Upgrading the state to schema %d. The old one is kept as %s", len(MIGRATIONS), backup)
    migrate(connection)


def migrate(connection: sqlite3.Connection, migrations: Sequence[Migration] = MIGRATIONS) -> None:
    """All steps are one transaction, so after a failure or a kill the old release still opens the store."""
    if steps := migrations[schema_version(connection, migrations) :]:
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            for step in steps:
                step(connection)
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {len(migrations)}")
