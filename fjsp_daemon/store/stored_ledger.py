"""The stored form of a ledger: a line of JSON, and then each file's normalised tree.

A field with a default can be added to these classes without converting what is stored.
"""

import io
import json

from pydantic import BaseModel, ConfigDict

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats import ShopFile
from fjsp_daemon.formats.reading import collector_paused
from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.tree import packed_values
from fjsp_daemon.ledger import Ledger
from fjsp_daemon.ledger.files import AcceptedFile, GivenInstant, Rank
from fjsp_daemon.ledger.retained import (
    Export,
    GivenProgress,
    HostZone,
    LastStep,
    Name,
    Outage,
    Retained,
    SkippedEntries,
    Withdrawal,
)
from fjsp_daemon.store.errors import StoreError


class _Stored(BaseModel):
    # A field that was renamed without a migration must fail, not vanish.
    model_config = ConfigDict(extra="forbid", defer_build=True)


class _File(_Stored):
    name: str
    digest: str
    size: int
    order: float
    turn: float = 0.0
    part_of: str | None = None
    earlier_now: GivenInstant | None = None
    warnings: tuple[str, ...] = ()
    packed_size: int


class _Head(_Stored):
    files: list[_File]
    reports: list[tuple[str, str, GivenProgress]]
    had_progress: bool
    departed: list[tuple[Name, int]]
    forgotten_files: dict[str, str]
    host_zone: HostZone | None = None
    last_steps: dict[str, LastStep] = {}
    withdrawals: tuple[Withdrawal, ...] = ()
    past_downtime: tuple[Outage, ...] = ()
    skipped: dict[str, SkippedEntries] = {}
    exports: tuple[Export, ...] = ()
    late_exports: tuple[str, ...] = ()
    overruled: dict[str, Rank] = {}


def encode_ledger(ledger: Ledger) -> bytes:
    retained = ledger.retained
    head = _Head(
        files=[_entry(file) for file in ledger.files],
        reports=[(*key, report) for key, report in retained.reports.items()],
        had_progress=retained.had_progress,
        departed=list(retained.departed.items()),
        forgotten_files=dict(retained.forgotten_files),
        host_zone=retained.host_zone,
        last_steps=dict(retained.last_steps),
        withdrawals=retained.withdrawals,
        past_downtime=retained.past_downtime,
        skipped=dict(retained.skipped),
        exports=retained.exports,
        late_exports=retained.late_exports,
        overruled=dict(retained.overruled),
    )
    line = json.dumps(head.model_dump(exclude_defaults=True), separators=(",", ":")) + "\n"
    return b"".join([line.encode(), *(file.parsed.packed for file in ledger.files)])


def decode_ledger(stored: bytes) -> Ledger:
    stream = io.BytesIO(stored)
    try:
        with collector_paused():
            head = _Head.model_validate(json.loads(stream.readline()))
            retained = Retained(
                reports={(job, operation): report for job, operation, report in head.reports},
                had_progress=head.had_progress,
                departed=dict(head.departed),
                forgotten_files=head.forgotten_files,
                host_zone=head.host_zone,
                last_steps=head.last_steps,
                withdrawals=head.withdrawals,
                past_downtime=head.past_downtime,
                skipped=head.skipped,
                exports=head.exports,
                late_exports=head.late_exports,
                overruled=head.overruled,
            )
            return Ledger.of([_file(entry, stream.read(entry.packed_size)) for entry in head.files], retained)
    except (ValueError, InputError) as error:
        raise StoreError(f"a shop's stored files cannot be read: {error}") from error


def _entry(file: AcceptedFile) -> _File:
    return _File(
        name=file.name,
        digest=file.digest,
        size=file.size,
        order=file.rank.order,
        turn=file.rank.turn,
        part_of=file.part_of,
        earlier_now=file.earlier_now,
        warnings=file.parsed.warnings,
        packed_size=len(file.parsed.packed),
    )


def _file(entry: _File, packed: bytes) -> AcceptedFile:
    parsed = ShopFile(entry.name, ShopDocument.model_validate(packed_values(packed)), packed, entry.warnings)
    return AcceptedFile(
        parsed, entry.digest, entry.size, Rank(entry.order, entry.turn), entry.earlier_now, entry.part_of
    )
