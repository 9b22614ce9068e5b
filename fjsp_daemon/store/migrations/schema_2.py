"""Schema 2: a ledger holds each file as it was understood, and the zone that its shop took from the host.

Schema 1 held the bytes that arrived. They are read here one last time, with the keys that were known then.
The tables for adapters' exports are new.
"""

import io
import json
import sqlite3
import zlib
from dataclasses import replace
from hashlib import sha256
from typing import Any

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats import parse_file
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.shapes import Shape, model_shape

_TABLES = """
CREATE TABLE exports (
    shop TEXT PRIMARY KEY,
    exports TEXT NOT NULL     -- JSON: the files that adapters claim, and each adapter's last run
);
CREATE TABLE export_contents (
    shop TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    content BLOB NOT NULL,    -- zlib
    PRIMARY KEY (shop, sha256)
);
"""
_ENTRY_KEYS = {
    "calendars": "id hours closed",
    "machines": "id groups calendar family default_setup setups",
    "jobs": "id name release due weight quantity family operations",
    "operations": "id machines duration unit_duration family lag interruptible after",
    "downtime": "machine from to reason",
    "pins": "job operation machine start",
    "progress": "job operation status machine start end remaining",
}
_TOP_KEYS = (
    "format timezone unit now clock objective stability freeze tracking snapshot "
    "calendars machines jobs downtime pins progress cancel"
)


def migrate(connection: sqlite3.Connection) -> None:
    for statement in _TABLES.split(";"):
        connection.execute(statement)
    shape = _with_only(model_shape(ShopDocument), _TOP_KEYS)
    for (shop,) in connection.execute("SELECT shop FROM shops").fetchall():
        (old,) = connection.execute("SELECT ledger FROM shops WHERE shop = ?", (shop,)).fetchone()
        try:
            new = _ledger(zlib.decompress(old), shape, _planned_zone(connection, shop))
        except InputError as error:
            raise ValueError(error) from error
        connection.execute("UPDATE shops SET ledger = ? WHERE shop = ?", (zlib.compress(new), shop))


def _with_only(shape: Shape, names: str) -> Shape:
    keys = {spelling: key for spelling, key in (shape.keys or {}).items() if key.name in names.split()}
    for spelling, key in keys.items():
        if key.name in _ENTRY_KEYS and key.shape.items and key.shape.items.keys:
            entries = replace(key.shape, items=_with_only(key.shape.items, _ENTRY_KEYS[key.name]))
            keys[spelling] = replace(key, shape=entries)
    return replace(shape, keys=keys)


def _planned_zone(connection: sqlite3.Connection, shop: str) -> str | None:
    """The host may have changed since, but the latest plan knows the zone that the shop was read in."""
    query = "SELECT plan FROM plans WHERE shop = ? ORDER BY revision DESC LIMIT 1"
    row = connection.execute(query, (shop,)).fetchone()
    return json.loads(zlib.decompress(row[0]))["timescale"][1] if row else None


def _ledger(old: bytes, shape: Shape, zone: str | None) -> bytes:
    stream = io.BytesIO(old)
    head = json.loads(stream.readline())
    files, trees = [], []
    for name, size, digest, encoding, order, earlier_now in head["files"]:
        if not sha256(data := stream.read(size)).hexdigest().startswith(digest):
            raise ValueError(f"{name} is not as it was stored")
        parsed = parse_file(name, data, legacy_encoding=encoding, shape=shape)
        zone = None if parsed.content.timezone else zone
        trees.append(parsed.packed)
        files.append(
            {"name": name, "digest": digest, "size": size, "order": order, "warnings": parsed.warnings}
            | {"earlier_now": _instant(earlier_now), "packed_size": len(parsed.packed)}
        )
    new = {
        "files": files,
        "reports": [[job, operation, _report(*rest)] for job, operation, *rest in head["facts"]],
        "had_progress": head["had_progress"],
        "departed": [[name, when] for *name, when in head["departed"]],
        "forgotten_files": head["forgotten_files"],
        "host_zone": zone and {"name": zone},
    }
    return b"".join([json.dumps(new).encode(), b"\n", *trees])


def _report(*row: Any) -> dict[str, Any]:
    names = "order", "status", "machine", "start", "end", "now", "remaining", "unit", "arrival"
    report = dict(zip(names, row, strict=True))
    amount = {name: report.pop(name) for name in ("remaining", "unit")}
    report["amount"] = None if amount["remaining"] is None else amount
    return report | {name: _instant(report[name]) for name in ("start", "end", "now")}


def _instant(row: list[Any] | None) -> dict[str, Any] | None:
    return None if row is None else dict(zip(("instant", "unit", "zone"), row, strict=True))
