"""Progress is fact: it is taken out of its file, and outlives it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fjsp_daemon.formats.shop_model import ProgressEntry
from fjsp_daemon.formats.tree import KeyPath
from fjsp_daemon.ledger.live_file import LiveFile
from fjsp_daemon.ledger.memory import Fact, Memory
from fjsp_daemon.ledger.roster import Roster
from fjsp_daemon.ledger.timekeeper import Timekeeper
from fjsp_daemon.shop_state import ProgressReport


def record_progress(
    memory: Memory,
    arrivals: Mapping[LiveFile, float | None],
    files: Sequence[LiveFile],
    roster: Roster,
    keeper: Timekeeper,
) -> Memory:
    """Checks the incoming files' progress, and remembers it."""
    facts = dict(memory.facts)
    for file, arrival in arrivals.items():
        now = file.stamp(file.content.now)
        if now is not None:
            arrival = None
        elif file.content.progress and arrival is not None:
            latest = keeper.latest_now(other for other in files if other.turn <= file.turn)
            now = latest[1].now if latest else None
        for position, entry in enumerate(file.content.progress):
            roster.check(file, ("progress", position), entry, memory, keeper.findings)
            _check_times(file, ("progress", position), entry, keeper)
            start = file.stamp(entry.start) if entry.status != "open" else None
            end = file.stamp(entry.end) if entry.status == "done" else None
            remaining = entry.remaining if entry.status == "running" else None
            fact = Fact(
                file.turn, entry.status, entry.machine, start, end, remaining, file.content.unit, now, arrival
            )
            key = entry.job, entry.operation
            facts[key] = _combined(facts[key], fact, keeper) if key in facts else fact
    return replace(memory, facts=facts, had_progress=memory.had_progress or bool(facts))


def _check_times(file: LiveFile, path: KeyPath, entry: ProgressEntry, keeper: Timekeeper) -> None:
    start = keeper.instant(file, (*path, "start"), entry.start)
    end = keeper.instant(file, (*path, "end"), entry.end, end_of_day=True)
    keeper.duration(file, (*path, "remaining"), entry.remaining)
    if start is not None and end is not None and end < start:
        keeper.findings.add(file, (*path, "end"), "it ends before it starts", "Correct 'start' or 'end'.")


def _combined(known: Fact, incoming: Fact, keeper: Timekeeper) -> Fact:
    """The newer report stands. It need not repeat where and when the work began."""
    older, newer = (known, incoming) if known.turn <= incoming.turn else (incoming, known)
    if "open" in (older.status, newer.status) or (older.status, newer.status) == ("done", "running"):
        return newer
    if newer.machine and older.machine and newer.machine != older.machine:
        return newer
    start, end = keeper.if_readable(older.start), keeper.if_readable(newer.end, end_of_day=True)
    fits = start is not None and (end is None or start <= end)
    return newer._replace(
        machine=newer.machine or older.machine,
        start=newer.start or (older.start if fits else None),
        end=newer.end or (None if newer.start else older.end),
    )


def reports(
    memory: Memory, roster: Roster, keeper: Timekeeper, *, wall_clock: bool
) -> Iterator[ProgressReport]:
    """Of the operations that the shop has."""
    for (job, operation), fact in memory.facts.items():
        if roster.operation(job, operation) is None:
            continue
        start, end = keeper.if_readable(fact.start), keeper.if_readable(fact.end, end_of_day=True)
        if (fact.start and start is None) or (fact.end and end is None):
            keeper.findings.warn(
                "Some progress is passed over: its times no longer fit the shop's. Report it again."
            )
            continue
        yield ProgressReport(
            job=job,
            operation=operation,
            status=fact.status,
            machine=fact.machine,
            start=start,
            end=end,
            remaining=fact.remaining.ticks(keeper.timescale, fact.unit) if fact.remaining else None,
            reported_at=_reported_at(fact, keeper, wall_clock),
        )


def _reported_at(fact: Fact, keeper: Timekeeper, wall_clock: bool) -> int | None:
    now = keeper.if_readable(fact.now)
    if fact.arrival is None:
        return now
    if not keeper.timescale.dated:
        return now or 0
    return int(fact.arrival) if wall_clock or now is None else now
