"""The daemon's durable state: accepted files, what they add up to, and plans with their causes."""

import fcntl
import logging
import os
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fjsp_daemon.atomic_files import replacing
from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.store.copying import copy_database, journal_of
from fjsp_daemon.store.errors import StoreError
from fjsp_daemon.store.migrations.runner import back_up_and_migrate
from fjsp_daemon.store.reader import AcceptedVersion, RejectedVersion, StoreReader
from fjsp_daemon.store.stored_exports import ShopExports
from fjsp_daemon.store.stored_plan import encode_causes, encode_plan

log = logging.getLogger(__name__)

LOCK_FILE = "daemon.lock"
REPLACED_FILE = "ledger-replaced.sqlite3"


class Store(StoreReader):
    """The one writer of a state folder. Each save is one transaction, on disk when it returns."""

    def __init__(self, folder: Path, check_mounted: Callable[[Path], None] = lambda _: None) -> None:
        """`check_mounted` raises OSError while the folder must not be written."""
        check_mounted(folder)
        self._check_mounted = check_mounted
        self._lock = _lock(folder)
        try:
            super().__init__(folder, create=True)
            with self._explained():
                self._check_structure()
                back_up_and_migrate(self._connection, self.path)
            self._check_contents()
            self._opened = self.path.stat()
            self._empty_at = 0.0 if self.shops() else time.time()
        except (StoreError, OSError):
            self._lock.close()
            raise

    def save_files(
        self,
        shop: str,
        ledger: tuple[bytes, Sequence[Cause]] | None,
        accepted: Sequence[AcceptedVersion],
        rejected: Sequence[RejectedVersion],
    ) -> None:
        """The ledger and its unanswered causes if changed, newly accepted files, and all rejected ones."""
        row = ledger and (shop, encode_causes(ledger[1]), zlib.compress(ledger[0], level=3))
        with self._transaction() as connection:
            if row:
                connection.execute("INSERT OR REPLACE INTO shops VALUES (?, ?, ?)", row)
            connection.executemany(
                "INSERT OR REPLACE INTO accepted_files VALUES (?, ?, ?, ?, ?)",
                [(shop, *file, file.arrived_at) for file in accepted],
            )
            connection.execute("DELETE FROM rejected_files WHERE shop = ?", (shop,))
            connection.executemany(
                "INSERT INTO rejected_files VALUES (?, ?, ?, ?, ?, ?)", [(shop, *file) for file in rejected]
            )

    def save_exports(
        self, shop: str, exports: ShopExports, contents: Mapping[str, bytes], kept: Set[str]
    ) -> None:
        """Adds these contents by their digests, and drops all that are not to be `kept`."""
        added = [
            (shop, digest, zlib.compress(data, level=1))
            for digest, data in contents.items()
            if digest in kept
        ]
        dropped = [(shop, digest) for digest in self.export_digests(shop) - kept]
        with self._transaction() as connection:
            connection.execute(
                "INSERT OR REPLACE INTO exports VALUES (?, ?)", (shop, exports.model_dump_json())
            )
            connection.executemany("INSERT OR REPLACE INTO export_contents VALUES (?, ?, ?)", added)
            connection.executemany("DELETE FROM export_contents WHERE shop = ? AND sha256 = ?", dropped)

    def forget_absent_files(self, shop: str, present: Iterable[str], *, now: float, since: float) -> None:
        """A file that is still in the inbox is never forgotten, or a restart would apply it again."""
        with self._transaction() as connection:
            connection.executemany(
                "UPDATE accepted_files SET seen_at = ? WHERE shop = ? AND name = ?",
                [(now, shop, name) for name in present],
            )
            connection.execute("DELETE FROM accepted_files WHERE shop = ? AND seen_at < ?", (shop, since))

    def save_plan(self, plan: Plan, *, keep: int, since: float) -> None:
        """Drops all but `keep` plans, and those from before `since`. A final plan answers all causes."""
        figures = [plan.timescale.length(ticks) for ticks in (plan.makespan, plan.weighted_tardiness)]
        head = (
            plan.shop,
            plan.revision,
            plan.final,
            plan.planned_at,
            *map(float, figures),
            len(plan.changes),
        )
        row = (*head, encode_causes(plan.causes), encode_plan(plan))
        with self._transaction() as connection:
            connection.execute("INSERT OR REPLACE INTO plans VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row)
            if plan.final:
                connection.execute("UPDATE shops SET unplanned = '[]' WHERE shop = ?", (plan.shop,))
            _prune(connection, plan, keep, since)

    def keep_on_disk(self) -> None:
        """Writes the store again if it was deleted or replaced. Cheap otherwise."""
        if not _is_at(self._opened, self.path):
            with self._in_use, self._explained():
                self._restore_if_moved()

    def forget_shop(self, shop: str) -> None:
        with self._transaction() as connection:
            for table in ("shops", "accepted_files", "rejected_files", "plans", "exports", "export_contents"):
                connection.execute(f"DELETE FROM {table} WHERE shop = ?", (shop,))

    def close(self) -> None:
        super().close()
        self._lock.close()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._in_use, self._explained():
            self._restore_if_moved()
            with self._connection:
                yield self._connection

    def _restore_if_moved(self) -> None:
        """Emptying or swapping the outbox takes the default state with it, but the open file has it all."""
        if _is_at(self._opened, self.path):
            return
        folder = self.path.parent
        self._check_mounted(folder)
        if self._lock.closed or not _is_at(os.fstat(self._lock.fileno()), folder / LOCK_FILE):
            self._lock.close()  # First, since under a new mount it may be the same file.
            self._lock = _lock(folder)
        replaced = self.path.exists()
        if replaced and self._holds_earlier_plans():
            raise StoreError(
                "a state has appeared that was missing at the start. Restart the daemon to use it"
            )
        with replacing(self.path) as temporary:
            copy_database(self._connection, temporary)
            if replaced:
                self.path.replace(folder / REPLACED_FILE)
            journal_of(self.path).unlink(missing_ok=True)
        successor = self._connect(create=False)
        self._connection.close()
        self._connection, self._opened = successor, self.path.stat()
        fate = f"replaced (by what is now {REPLACED_FILE})" if replaced else "deleted"
        log.warning("%s had been %s, and was written again", self.path, fate)

    def _holds_earlier_plans(self) -> bool:
        """Whether the file at our path is the real state, on a share that was mounted after we began anew."""
        with suppress(sqlite3.DatabaseError), closing(self._connect(create=False)) as found:
            return bool(
                found.execute("SELECT 1 FROM plans WHERE planned_at < ?", (self._empty_at,)).fetchone()
            )
        return False


def _is_at(opened: os.stat_result, path: Path) -> bool:
    try:
        return os.path.samestat(opened, path.stat())
    except (FileNotFoundError, NotADirectoryError):
        return False


def _prune(connection: sqlite3.Connection, latest: Plan, keep: int, since: float) -> None:
    """The latest plan and the last final one always stay: a restart needs them."""
    values = {"shop": latest.shop, "latest": latest.revision, "count": keep, "since": since}
    connection.execute(
        """DELETE FROM plans WHERE shop = :shop AND revision != :latest
           AND revision IS NOT (SELECT max(revision) FROM plans WHERE shop = :shop AND final)
           AND (planned_at < :since OR revision <=
                (SELECT revision FROM plans WHERE shop = :shop
                 ORDER BY revision DESC LIMIT 1 OFFSET :count))""",
        values,
    )


def _lock(folder: Path) -> BinaryIO:
    """The kernel lets go of the lock when its holder dies, however it dies."""
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / LOCK_FILE).open("ab")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise StoreError(f"another daemon is already running on the state in {folder}") from None
    return file
