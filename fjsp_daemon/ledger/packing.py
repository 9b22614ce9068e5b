"""The stored form of a ledger: a line of JSON, and then the bytes of its live files as they came.

Every field is spelled out here, so that renaming one in the code cannot change what is stored.
"""

import io
import json
from collections.abc import Sequence
from typing import Any

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats import parse_file
from fjsp_daemon.formats.durations import parse_duration
from fjsp_daemon.formats.instants import parse_instant
from fjsp_daemon.ledger.assembly import Assembler, Assembly
from fjsp_daemon.ledger.live_file import LiveFile, Stamp, digest
from fjsp_daemon.ledger.memory import Fact, Memory, Name

FORMAT = 1


class LedgerFormatError(ValueError):
    """A stored ledger is damaged, or was written by a newer release."""


def pack(files: Sequence[LiveFile], memory: Memory) -> bytes:
    head = {
        "format": FORMAT,
        "files": [
            [
                file.name,
                len(file.data),
                digest(file.data),
                file.legacy_encoding,
                file.turn,
                _row(file.earlier_now),
            ]
            for file in files
        ],
        "facts": [[*key, *_fact_row(fact)] for key, fact in memory.facts.items()],
        "had_progress": memory.had_progress,
        "departed": [[name.kind, name.id, name.operation, when] for name, when in memory.departed.items()],
        "forgotten_files": memory.forgotten_files,
    }
    return b"".join([json.dumps(head, separators=(",", ":")).encode(), b"\n", *(file.data for file in files)])


def unpack(stored: bytes) -> tuple[tuple[LiveFile, ...], Assembly]:
    stream = io.BytesIO(stored)
    try:
        head = json.loads(stream.readline())
        if head["format"] == FORMAT:
            files = tuple(_file(row, stream) for row in head["files"])
            before = Assembly(memory=_memory(head))
            return files, Assembler(files, {}, before).assemble() if files else before
    except (ValueError, LookupError, TypeError, InputError) as error:
        raise LedgerFormatError(f"a shop's stored files cannot be read: {error}") from error
    raise LedgerFormatError(f"a shop is stored in format {head['format']}, which needs a newer fjsp-daemon")


def _file(row: list[Any], stream: io.BytesIO) -> LiveFile:
    name, size, stored_digest, encoding, turn, earlier_now = row
    data = stream.read(size)
    if digest(data) != stored_digest:
        raise ValueError(f"{name} is damaged")
    return LiveFile(
        parse_file(name, data, legacy_encoding=encoding), data, encoding, turn, _stamp(earlier_now)
    )


def _memory(head: dict[str, Any]) -> Memory:
    return Memory(
        facts={(job, operation): _fact(row) for job, operation, *row in head["facts"]},
        had_progress=head["had_progress"],
        departed={Name(kind, name, operation): when for kind, name, operation, when in head["departed"]},
        forgotten_files=head["forgotten_files"],
    )


def _fact_row(fact: Fact) -> list[Any]:
    remaining = fact.remaining.text if fact.remaining else None
    stamps = map(_row, (fact.start, fact.end, fact.now))
    return [fact.turn, fact.status, fact.machine, *stamps, remaining, fact.unit, fact.arrival]


def _fact(row: list[Any]) -> Fact:
    turn, status, machine, start, end, now, remaining, unit, arrival = row
    return Fact(
        turn=turn,
        status=status,
        machine=machine,
        start=_stamp(start),
        end=_stamp(end),
        remaining=None if remaining is None else parse_duration(remaining),
        unit=unit,
        now=_stamp(now),
        arrival=arrival,
    )


def _row(stamp: Stamp | None) -> list[Any] | None:
    return None if stamp is None else [stamp.instant.text, stamp.unit, stamp.zone]


def _stamp(row: list[Any] | None) -> Stamp | None:
    if row is None:
        return None
    text, unit, zone = row
    return Stamp(parse_instant(text), unit, zone)
