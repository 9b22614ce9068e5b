"""A checked copy of the state, made beside a running daemon."""

import sqlite3
from contextlib import closing
from pathlib import Path

from fjsp_daemon.atomic_files import replacing
from fjsp_daemon.store.copying import copy_database, journal_of
from fjsp_daemon.store.errors import StoreError
from fjsp_daemon.store.reader import STORE_FILE, StoreReader, connect


def write_backup(folder: Path, target: Path) -> None:
    """The target is the old file or a whole and sound new one. It keeps the state's schema."""
    source = folder / STORE_FILE
    with replacing(target) as temporary:
        try:
            with closing(connect(source, create=False)) as connection:
                # The lock comes first, since the copying would wait for it without end.
                connection.execute("BEGIN")
                connection.execute("SELECT count(*) FROM sqlite_master").fetchall()
                copy_database(connection, temporary)
            with closing(StoreReader(temporary.parent, file=temporary.name)) as copy:
                copy.check()
        except (sqlite3.Error, StoreError) as error:
            cause = str(error).replace(str(temporary), str(source))
            raise StoreError(f"no backup was written to {target}: {cause}") from error
        journal_of(target).unlink(missing_ok=True)
