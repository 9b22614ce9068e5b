"""Progress reports. They are taken out of their file, and outlive it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fjsp_daemon.formats.shop_model import ProgressEntry
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.retained import GivenProgress, Retained
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import ProgressReport


def record_progress(
    retained: Retained,
    arrivals: Mapping[AcceptedFile, float | None],
    files: Sequence[AcceptedFile],
    known_ids: KnownIds,
    times: TimeConverter,
) -> Retained:
    """Checks the incoming files' progress, and remembers it."""
    reports = dict(retained.reports)
    for file, arrival in arrivals.items():
        now = file.given(file.content.now)
        if now is not None:
            arrival = None
        elif file.content.progress and arrival is not None:
            latest = times.latest_now(other for other in files if other.order <= file.order)
            now = latest[1].now if latest else None
        for position, entry in enumerate(file.content.progress):
            known_ids.check(file, ("progress", position), entry, retained, times.diagnostics)
            _check_times(file, ("progress", position), entry, times)
            report = GivenProgress(
                order=file.order,
                status=entry.status,
                machine=entry.machine,
                start=file.given(entry.start) if entry.status != "open" else None,
                end=file.given(entry.end) if entry.status == "done" else None,
                remaining=entry.remaining if entry.status == "running" else None,
                unit=file.content.unit,
                now=now,
                arrival=arrival,
            )
            key = entry.job, entry.operation
            reports[key] = _combined(reports[key], report, times) if key in reports else report
    return replace(retained, reports=reports, had_progress=retained.had_progress or bool(reports))


def _check_times(file: AcceptedFile, path: KeyPath, entry: ProgressEntry, times: TimeConverter) -> None:
    start = times.instant(file, (*path, "start"), entry.start)
    end = times.instant(file, (*path, "end"), entry.end, end_of_day=True)
    times.duration(file, (*path, "remaining"), entry.remaining)
    if start is not None and end is not None and end < start:
        times.diagnostics.add(file, (*path, "end"), "it ends before it starts", "Correct 'start' or 'end'.")


def _combined(known: GivenProgress, incoming: GivenProgress, times: TimeConverter) -> GivenProgress:
    """The newer report wins. It need not repeat where and when the work began."""
    older, newer = (known, incoming) if known.order <= incoming.order else (incoming, known)
    if "open" in (older.status, newer.status) or (older.status, newer.status) == ("done", "running"):
        return newer
    if newer.machine and older.machine and newer.machine != older.machine:
        return newer
    start, end = times.if_readable(older.start), times.if_readable(newer.end, end_of_day=True)
    fits = start is not None and (end is None or start <= end)
    return replace(
        newer,
        machine=newer.machine or older.machine,
        start=newer.start or (older.start if fits else None),
        end=newer.end or (None if newer.start else older.end),
    )


def progress_reports(
    retained: Retained, known_ids: KnownIds, times: TimeConverter, *, wall_clock: bool
) -> Iterator[ProgressReport]:
    """Of the operations that the shop has."""
    for (job, operation), report in retained.reports.items():
        if known_ids.operation(job, operation) is None:
            continue
        start, end = times.if_readable(report.start), times.if_readable(report.end, end_of_day=True)
        if (report.start and start is None) or (report.end and end is None):
            times.diagnostics.warn(
                "Some progress is passed over: its times no longer fit the shop's. Report it again."
            )
            continue
        yield ProgressReport(
            job=job,
            operation=operation,
            status=report.status,
            machine=report.machine,
            start=start,
            end=end,
            remaining=report.remaining.ticks(times.timescale, report.unit) if report.remaining else None,
            reported_at=_reported_at(report, times, wall_clock),
        )


def _reported_at(report: GivenProgress, times: TimeConverter, wall_clock: bool) -> int | None:
    now = times.if_readable(report.now)
    if report.arrival is None:
        return now
    if not times.timescale.dated:
        return now or 0
    return int(report.arrival) if wall_clock or now is None else now
