"""Progress reports. They are taken out of their file, and outlive it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from fjsp_daemon.formats.shop_model import ProgressEntry
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.entries.jobs import Routing
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.entries.later_reports import combined, time_of_report
from fjsp_daemon.ledger.files import AcceptedFile, GivenInstant
from fjsp_daemon.ledger.retained import GivenAmount, GivenPause, GivenProgress, Retained
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import MachineTimes, PartLeft, ProgressReport
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import OperationKey

_SAME_EXPORT_SECONDS = 300


def record_progress(
    retained: Retained,
    arrivals: Mapping[AcceptedFile, float | None],
    files: Sequence[AcceptedFile],
    known_ids: KnownIds,
    times: TimeConverter,
) -> Retained:
    """Checks the incoming files' progress, and remembers it."""
    reports = _with_first_now(retained.reports, arrivals, files, times)
    for file, arrival in arrivals.items():
        now = file.given(file.content.now)
        if now is not None:
            arrival = None
        elif file.content.progress and arrival is not None:
            # A CSV file cannot give its own `now`, which may land just after it.
            beside = arrivals if file.parsed.from_tables else ()
            latest = times.latest_now(other for other in files if other.rank <= file.rank or other in beside)
            now = latest[1].now if latest else None
        for position, entry in enumerate(file.content.progress):
            known_ids.check(file, ("progress", position), entry, retained, times.diagnostics)
            _check_times(file, ("progress", position), entry, times)
            report = replace(_given(file, entry), turn=file.rank.turn, now=now, arrival=arrival)
            key = entry.job, entry.operation
            reports[key] = combined(reports[key], report, times) if key in reports else report
    return replace(retained, reports=reports, had_progress=retained.had_progress or bool(reports))


def _with_first_now(
    reports: Mapping[OperationKey, GivenProgress],
    arrivals: Collection[AcceptedFile],
    files: Sequence[AcceptedFile],
    times: TimeConverter,
) -> dict[OperationKey, GivenProgress]:
    """A table of progress that came before its shop had any `now` counts from the first one."""
    tables = {file.rank.order for file in files if file.content.progress and file.parsed.from_tables}
    latest = times.latest_now(arrivals) if tables else None
    if latest is None:
        return dict(reports)
    return {
        key: replace(report, now=latest[1].now) if report.now is None and report.order in tables else report
        for key, report in reports.items()
    }


def in_their_own_zone(retained: Retained, earlier: Timescale, files: Sequence[AcceptedFile]) -> Retained:
    """Writes into each report the zone and unit that it was read in, before the shop's change."""
    # A progress.csv that lands just before the shop's first settings was meant in their zone, not the host's.
    on_host = retained.host_zone is not None and retained.host_zone.name == earlier.timezone
    recent = (
        file for file in files if on_host and files[-1].rank.order - file.rank.order < _SAME_EXPORT_SECONDS
    )
    early = {file.rank.order for file in recent if file.parsed.from_tables}

    def instant(given: GivenInstant | None) -> GivenInstant | None:
        return given and replace(given, zone=given.zone or earlier.timezone)

    def amount(given: GivenAmount) -> GivenAmount:
        return replace(given, unit=given.unit or earlier.unit)

    def report(given: GivenProgress) -> GivenProgress:
        if given.order in early:
            return given
        pause = given.pause
        return replace(
            given,
            start=instant(given.start),
            end=instant(given.end),
            setup_start=instant(given.setup_start),
            now=instant(given.now),
            amount=given.amount and amount(given.amount),
            earlier_amount=given.earlier_amount and amount(given.earlier_amount),
            pause=pause and replace(pause, start=instant(pause.start), amount=amount(pause.amount)),
        )

    return replace(retained, reports={key: report(given) for key, given in retained.reports.items()})


def _given(file: AcceptedFile, entry: ProgressEntry) -> GivenProgress:
    start = file.given(entry.start)
    amount = GivenAmount(remaining=entry.remaining, unit=file.content.unit, quantity_done=entry.quantity_done)
    if entry.status in ("open", "paused"):
        begun = entry.status == "paused" or bool(entry.quantity_done)
        if not begun and entry.remaining is None:
            return GivenProgress(order=file.rank.order, status="open", machine=entry.machine)
        pause = GivenPause(
            machine=entry.machine,
            start=start,
            amount=amount,
            begun=begun or start is not None,
            resources=entry.resources,
        )
        return GivenProgress(order=file.rank.order, status="open", pause=pause)
    if entry.status == "setup":
        amount = replace(amount, quantity_done=None)
    elif entry.status == "done":
        amount = replace(amount, remaining=None)
    measured = (amount.remaining, amount.quantity_done) != (None, None)
    return GivenProgress(
        order=file.rank.order,
        status=entry.status,
        machine=entry.machine,
        start=start,
        end=file.given(entry.end) if entry.status != "running" else None,
        amount=amount if measured else None,
        resources=entry.resources,
    )


def _check_times(file: AcceptedFile, path: KeyPath, entry: ProgressEntry, times: TimeConverter) -> None:
    start = times.instant(file, (*path, "start"), entry.start)
    end = times.instant(file, (*path, "end"), entry.end, end_of_day=True)
    times.duration(file, (*path, "remaining"), entry.remaining)
    if start is not None and end is not None and end < start:
        times.diagnostics.add(file, (*path, "end"), "it ends before it starts", "Correct 'start' or 'end'.")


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
                "Some progress is ignored: its times no longer fit the shop's. Report it again."
            )
            continue
        routing, pause, part = known_ids.routings[job], report.pause, None
        if pause is not None:
            # Full exports give 0 pieces for work that has not begun, which has its fixed time still to do.
            made = replace(pause.amount, quantity_done=pause.amount.quantity_done or None)
            remaining, pieces_left, share_done = _left(made, routing, operation, times)
            part = PartLeft(
                machine=pause.machine,
                start=times.if_readable(pause.start),
                remaining=remaining,
                pieces_left=pieces_left,
                share_done=share_done,
                begun=pause.begun,
                resources=pause.resources,
            )
        amount = None if report.status == "done" else report.amount
        remaining, pieces_left, share_done = _left(amount, routing, operation, times)
        if report.status == "setup" and remaining:
            remaining = None  # Exports give the time left of the work here.
        before = _left(report.earlier_amount, routing, operation, times)
        yield ProgressReport(
            job=job,
            operation=operation,
            status=report.status,
            machine=report.machine,
            start=start,
            end=end,
            remaining=remaining,
            reported_at=time_of_report(report, times, wall_clock),
            setup_start=times.if_readable(report.setup_start),
            pieces_left=pieces_left,
            share_done=share_done,
            left_before=None
            if report.earlier_amount is None
            else PartLeft(remaining=before[0], pieces_left=before[1]),
            part=part,
            resources=report.resources,
            resources_inherited=report.resources_inherited,
            setup_resources=report.setup_resources,
        )


def _left(
    amount: GivenAmount | None, routing: Routing, operation: str, times: TimeConverter
) -> tuple[int | None, MachineTimes | None, float | None]:
    """The time remaining, or else that of the pieces left; and the share of the pieces that is done."""
    if amount is None:
        return None, None, None
    done = amount.quantity_done
    share = None if done is None else routing.share_done(operation, done)
    if amount.remaining is not None:
        return amount.remaining.ticks(times.timescale, amount.unit), None, share
    return (
        None,
        None if done is None else routing.time_of_pieces_left(operation, done, times.timescale),
        share,
    )
