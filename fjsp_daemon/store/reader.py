"""Reads the store. It takes no lasting lock, so it works beside a running daemon."""

import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fjsp_daemon.plan import Cause, Plan
from fjsp_daemon.store.errors import StoreError
from fjsp_daemon.store.migrations import MIGRATIONS
from fjsp_daemon.store.migrations.runner import migrate, schema_version
from fjsp_daemon.store.stored_exports import ShopExports
from fjsp_daemon.store.stored_plan import decode_causes, decode_plan

STORE_FILE = "ledger.sqlite3"
BUSY_SECONDS = 5.0


class AcceptedVersion(NamedTuple):
    name: str
    sha256: str
    arrived_at: float


class RejectedVersion(NamedTuple):
    name: str
    sha256: str
    arrived_at: float
    reason: str
    retryable: bool


@dataclass(frozen=True, slots=True)
class PlanRecord:
    """A line of a shop's history. Lengths of time are in the shop's unit."""

    shop: str
    revision: int
    final: bool
    planned_at: float
    makespan: float
    weighted_tardiness: float
    changes: int
    causes: tuple[Cause, ...]


def connect(path: Path, *, create: bool) -> sqlite3.Connection:
    # Even a reader asks for write access, to undo the half of a transaction that a crash left behind.
    # SQLite falls back to reading where that is denied. Its default rollback journal, unlike a
    # write-ahead log, works on shares and for readers who may not write.
    address = f"{path.absolute().as_uri()}?mode={'rwc' if create else 'rw'}"
    connection = sqlite3.connect(address, uri=True, timeout=BUSY_SECONDS, check_same_thread=False)
    # Deleting the journal is what commits, and only EXTRA syncs the folder after that.
    connection.execute("PRAGMA synchronous = EXTRA")
    return connection


class StoreReader:
    """May be shared between threads."""

    def __init__(self, folder: Path, *, create: bool = False, file: str = STORE_FILE) -> None:
        self.path = folder / file
        self._in_use = threading.RLock()
        with self._explained():
            self._connection = self._connect(create=create)
            if schema_version(self._connection) < len(MIGRATIONS) and not create:
                self._read_an_upgraded_copy()

    def shops(self) -> list[str]:
        query = " UNION ".join(
            f"SELECT shop FROM {table}" for table in ("shops", "rejected_files", "exports")
        )
        return [shop for (shop,) in self._rows(f"{query} ORDER BY shop")]

    def accepted_digest(self, shop: str, name: str) -> str | None:
        rows = self._rows("SELECT sha256 FROM accepted_files WHERE shop = ? AND name = ?", shop, name)
        return rows[0][0] if rows else None

    def rejected_files(self, shop: str) -> list[RejectedVersion]:
        query = (
            "SELECT name, sha256, arrived_at, reason, retryable "
            "FROM rejected_files WHERE shop = ? ORDER BY rowid"
        )
        return [RejectedVersion._make([*row, bool(retryable)]) for *row, retryable in self._rows(query, shop)]

    def ledger(self, shop: str) -> tuple[bytes, tuple[Cause, ...]] | None:
        """The ledger's stored form, and the causes that still wait for a final plan."""
        rows = self._rows("SELECT ledger, unplanned FROM shops WHERE shop = ?", shop)
        with self._explained():
            return (zlib.decompress(rows[0][0]), decode_causes(rows[0][1])) if rows else None

    def exports(self, shop: str) -> ShopExports:
        rows = self._rows("SELECT exports FROM exports WHERE shop = ?", shop)
        with self._explained():
            return ShopExports.model_validate_json(rows[0][0]) if rows else ShopExports()

    def export_digests(self, shop: str) -> set[str]:
        """Of the exports that are stored whole."""
        return {digest for (digest,) in self._rows("SELECT sha256 FROM export_contents WHERE shop = ?", shop)}

    def export_content(self, shop: str, sha256: str) -> bytes:
        rows = self._rows("SELECT content FROM export_contents WHERE shop = ? AND sha256 = ?", shop, sha256)
        with self._explained():
            return zlib.decompress(rows[0][0])

    def plan(self, shop: str, revision: int) -> Plan | None:
        return self._one_plan("SELECT plan FROM plans WHERE shop = ? AND revision = ?", shop, revision)

    def latest_plan(self, shop: str, *, final_only: bool = False) -> Plan | None:
        query = "SELECT plan FROM plans WHERE shop = ? AND final >= ? ORDER BY revision DESC LIMIT 1"
        return self._one_plan(query, shop, final_only)

    def history(self, shop: str) -> list[PlanRecord]:
        """Oldest first."""
        rows = self._rows(
            "SELECT revision, final, planned_at, makespan, weighted_tardiness, changes, causes "
            "FROM plans WHERE shop = ? ORDER BY revision",
            shop,
        )
        with self._explained():
            return [
                PlanRecord(
                    shop,
                    revision,
                    bool(final),
                    planned_at,
                    makespan,
                    tardiness,
                    changes,
                    decode_causes(causes),
                )
                for revision, final, planned_at, makespan, tardiness, changes, causes in rows
            ]

    def check(self) -> None:
        """SQLite checks its own structure only; damage within a value shows when it is unpacked."""
        with self._in_use, self._explained():
            self._check_structure()
        self._check_contents()

    def close(self) -> None:
        with self._in_use:
            self._connection.close()

    def _connect(self, *, create: bool) -> sqlite3.Connection:
        return connect(self.path, create=create)

    def _check_structure(self) -> None:
        (verdict,) = self._connection.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise sqlite3.DatabaseError(" ".join(verdict.split()))

    def _check_contents(self) -> None:
        for shop in self.shops():
            self.ledger(shop)
            self.latest_plan(shop)
            self.latest_plan(shop, final_only=True)
            if digests := self.export_digests(shop):
                self.exports(shop)
            for digest in digests:
                self.export_content(shop, digest)

    def _read_an_upgraded_copy(self) -> None:
        """The file stays as it is, because the release that wrote it may still be running."""
        copy = sqlite3.connect("", check_same_thread=False)
        self._connection.backup(copy)
        self._connection.close()
        self._connection = copy
        migrate(copy)

    def _one_plan(self, query: str, *values: object) -> Plan | None:
        rows = self._rows(query, *values)
        with self._explained():
            return decode_plan(rows[0][0]) if rows else None

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._in_use, self._explained():
            return self._connection.execute(query, values).fetchall()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (StoreError, sqlite3.OperationalError) as error:
            raise StoreError(f"{self.path}: {error}") from error
        except (sqlite3.DatabaseError, zlib.error, ValueError, LookupError, TypeError) as error:
            raise StoreError(
                f"{self.path} is damaged ({error}) and has been left as it is. "
                "Restore a backup, or move it away to start again from the files in the inbox."
            ) from error
