"""The last good versions of the entries that a file's faults have left out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from fjsp_daemon.errors import BadValue, EntryPlace, Fault
from fjsp_daemon.formats.shop_model import DowntimeEntry
from fjsp_daemon.formats.validation.tree import Node, Pairs, entries_of, text_of
from fjsp_daemon.formats.values.instants import parse_instant
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import (
    Sourced,
    job_rows_in_force,
    jobs_in_force,
    pins_in_force,
    since_snapshot,
)

Key = tuple[Any, ...]
"""What entries are matched by. None stands for a piece that cannot be read, and matches any."""


def last_good_versions(
    file: AcceptedFile,
    root: Pairs,
    skipped: Mapping[EntryPlace, Sequence[Fault]],
    earlier: Sequence[AcceptedFile],
) -> list[AcceptedFile]:
    """As parts of `file`, so that they last as long as it does. `root` is its tree as written.

    An entry whose key cannot be read may be any of those that the file would withdraw, so these all stay.
    """
    places: defaultdict[AcceptedFile, set[EntryPlace]] = defaultdict(set)
    for kind in ("jobs", "job_rows", "pins", "downtime"):
        entries = entries_of(root, kind)
        keys = {_written_key(kind, entries[at], faults) for (of, at), faults in skipped.items() if of == kind}
        if not keys:
            continue
        vague = [key for key in keys if None in key]
        listed = {key for entry in getattr(file.content, kind) for key in _keys(kind, entry)}
        for source in _in_force(kind, earlier):
            own = _keys(kind, source.entry)
            at_risk = file.content.lists_in_full(kind) or source.file.owner == file.name
            if listed.isdisjoint(own) and (not keys.isdisjoint(own) or (at_risk and _fits(own, vague))):
                places[source.file].add((kind, source.position))
    return [source.part(places[source], of=file) for source in earlier if source in places]


def _in_force(kind: str, files: Sequence[AcceptedFile]) -> Iterator[Sourced[Any]]:
    if kind == "jobs":
        yield from jobs_in_force(files).values()
    elif kind == "job_rows":
        yield from job_rows_in_force(files).values()
    elif kind == "pins":
        yield from pins_in_force(files).values()
    else:
        yield from {
            _keys(kind, entry)[0]: Sourced(file, position, entry)
            for file in since_snapshot(files, kind)
            for position, entry in enumerate(file.content.downtime)
        }.values()


def _keys(kind: str, entry: Any) -> list[Key]:
    if isinstance(entry, DowntimeEntry):
        place = entry.kind, entry.subject, entry.start.value
        return [(entry.id,), place] if entry.id else [place]
    return [(entry.id,)] if kind != "pins" else [(entry.job, entry.operation)]


def _written_key(kind: str, entry: Node, faults: Sequence[Fault]) -> Key:
    """A name that the shop does not know may be a mistyped one."""
    unknown = {fault.awaited[0] for fault in faults if fault.awaited}
    if kind == "pins":
        return text_of(entry, "job"), text_of(entry, "operation")
    if kind != "downtime" or text_of(entry, "id"):
        return (text_of(entry, "id"),)
    start = None
    with suppress(BadValue):
        start = parse_instant(text_of(entry, "from") or "").value
    named = [(key, name) for key in ("machine", "resource") if (name := text_of(entry, key))]
    if len(named) != 1:
        return None, None, start
    key, name = named[0]
    return key, None if key in unknown else name, start


def _fits(keys: Sequence[Key], vague: Collection[Key]) -> bool:
    return any(
        all(piece in (None, own) for piece, own in zip(pattern, key, strict=True))
        for pattern in vague
        for key in keys
        if len(key) == len(pattern)
    )
