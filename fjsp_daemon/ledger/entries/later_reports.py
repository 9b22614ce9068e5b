"""What a later report on an operation keeps of the one before it."""

from dataclasses import replace

from fjsp_daemon.ledger.files import GivenInstant
from fjsp_daemon.ledger.retained import GivenPause, GivenProgress
from fjsp_daemon.ledger.time_conversion import TimeConverter


def combined(known: GivenProgress, incoming: GivenProgress, times: TimeConverter) -> GivenProgress:
    """The newer report wins. It need not repeat where, when and with whom the work began."""
    older, newer = sorted((known, incoming), key=lambda report: (report.order, report.turn))
    if newer.pause is not None:
        return replace(newer, pause=_paused(newer.pause, older))
    if newer.status == "open" or (older.status == "done" and newer.status != "done"):
        return newer
    if older.last_amount and _begins_anew(newer, older, times):
        part = GivenPause(
            machine=older.machine, start=older.start, amount=older.last_amount, resources=older.resources
        )
        return replace(newer, machine=newer.machine or older.machine, pause=part)
    if older.pause is not None and newer.status != "done":
        newer = replace(newer, pause=older.pause)
    if older.status == "open" or (newer.machine and older.machine and newer.machine != older.machine):
        return newer
    newer = replace(newer, machine=newer.machine or older.machine)
    if (older.status == "setup") != (newer.status == "setup"):
        if older.status == "setup":
            return replace(newer, setup_start=older.start, setup_resources=older.resources)
        return newer
    if newer.status == older.status != "running":
        newer = _still_finished(newer, older)
    if newer.pause is not None and newer.amount is older.amount is None:
        # Where `start` is that of the part before the pause, only the first report tells when it went on.
        newer = replace(newer, now=older.now, arrival=older.arrival)
    start, end = times.if_readable(older.start), times.if_readable(newer.end, end_of_day=True)
    fits = start is not None and (end is None or start <= end)
    return replace(
        newer,
        start=_as_first_read(newer.start, older.start) or (older.start if fits else None),
        end=_as_first_read(newer.end, older.end),
        earlier_amount=older.last_amount if newer.status == "running" and not newer.amount else None,
        setup_start=older.setup_start,
        resources=newer.resources or older.resources,
        resources_inherited=newer.resources_inherited or (bool(older.resources) and not newer.resources),
        setup_resources=older.setup_resources,
    )


def _begins_anew(newer: GivenProgress, older: GivenProgress, times: TimeConverter) -> bool:
    """Whether the work has gone on elsewhere, or after a stop. What was reported as made then stays made."""
    if newer.status == "done":
        return False
    if (start := times.if_readable(newer.start)) is None:
        return None not in (newer.machine, older.machine) and newer.machine != older.machine
    since = time_of_report(older, times, wall_clock=False)
    return since is not None and since <= start != times.if_readable(older.start)


def _still_finished(newer: GivenProgress, older: GivenProgress) -> GivenProgress:
    """A report of done work, or of the same setup, need not repeat how it ended."""
    if newer.status == "done":
        end = newer.end or (None if newer.start else older.end)
        return replace(newer, end=end, amount=newer.amount or older.amount)
    began_again = newer.start and older.start and newer.start.instant.value != older.start.instant.value
    if began_again or (newer.amount and newer.amount.remaining and newer.amount.remaining.numerator):
        return newer
    return replace(newer, end=newer.end or older.end, amount=newer.amount or older.amount)


def _paused(pause: GivenPause, older: GivenProgress) -> GivenPause:
    """Work is paused where it last ran, and no less far than it was last reported to be."""
    if (pause.amount.remaining, pause.amount.quantity_done) == (None, None):
        pause = replace(pause, amount=older.last_amount or (older.pause or pause).amount)
    last = older.pause if older.status == "open" else older
    if last is None or older.status == "done" or pause.machine not in (None, last.machine):
        return pause
    begun = pause.begun or older.status == "running" or (older.pause is not None and older.pause.begun)
    return replace(
        pause,
        machine=last.machine,
        start=pause.start or last.start,
        begun=begun,
        resources=pause.resources or (() if older.status == "setup" else last.resources),
    )


def _as_first_read(newer: GivenInstant | None, older: GivenInstant | None) -> GivenInstant | None:
    """A full export repeats its times, and a change of zone must not move them."""
    repeated = newer and older and older.instant.dated and newer.instant.value == older.instant.value
    return older if repeated else newer


def time_of_report(report: GivenProgress, times: TimeConverter, wall_clock: bool) -> int | None:
    now = times.if_readable(report.now)
    if report.arrival is None:
        return now
    if not times.timescale.dated:
        return now or 0
    return int(report.arrival) if wall_clock or now is None else now
