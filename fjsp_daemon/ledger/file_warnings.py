"""Warnings about files that are accepted, but may not do what their authors meant."""

from collections.abc import Sequence

from fjsp_daemon.errors import quoted
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import MergedEntries
from fjsp_daemon.ledger.retained import Name, Retained
from fjsp_daemon.ledger.time_conversion import TimeConverter

_MAX_NAMED = 10


def warn_about_files(
    files: Sequence[AcceptedFile], merged: MergedEntries, retained: Retained, times: TimeConverter
) -> None:
    """`files` are those in use, oldest first."""
    warn, newest = times.diagnostics.warn, files[-1]
    if merged.settings.clock == "wall" and not times.timescale.dated and merged.jobs:
        warn("'clock: wall' is ignored, because the shop has no dates. Give a timezone to make it dated.")
    for setting in ("unit", "timezone"):
        given = {getattr(file.content, setting) for file in files}
        if None in given and len(given) > 2:
            source = merged.setting_files[setting]
            value = getattr(source.content, setting)
            warn(
                f"Files differ on '{setting}'. Those without one get {value}, as in {source.name}. "
                f"If that is wrong, give each file its own."
            )
    given_now, latest = times.if_readable(newest.given(newest.content.now)), times.latest_now(files)
    if given_now is not None and latest is not None and given_now < latest[0]:
        warn(
            f"{newest.name}: its 'now' is earlier than that of {latest[1].name}, which stands. "
            f"If that one is wrong, write {latest[1].name} again."
        )
    _warn_about_tables(files, merged, retained, times)
    for name in newest.content.cancel:
        if Name("job", name) not in retained.departed and name not in merged.job_rows:
            warn(
                f"{newest.name}: job {quoted(name)} is cancelled, but the shop has not had it. Check the id."
            )
    for warning in retained.late_exports:
        warn(warning)
    for file in reversed(files):
        for warning in file.parsed.warnings:
            warn(warning)


def _warn_about_quantities(merged: MergedEntries, times: TimeConverter) -> None:
    """A routing that repeats an order's quantity in each row may be older than the table of jobs."""
    for name, (file, _, row) in merged.job_rows.items():
        if row.quantity is not None and (job := merged.jobs.get(name)) and file.rank > job.file.rank:
            own = {step.quantity for step in job.entry.operations}
            if len(own) == 1 and own.isdisjoint((None, row.quantity)):
                times.diagnostics.warn(
                    f"{file.name}: the quantity of job {quoted(name)} is not used: each of its operations "
                    f"has another in {job.file.name}. Change it there, or head that column job_quantity."
                )
                return


def _warn_about_tables(
    files: Sequence[AcceptedFile], merged: MergedEntries, retained: Retained, times: TimeConverter
) -> None:
    unrouted: dict[AcceptedFile, list[str]] = {}
    for name, (file, position, row) in merged.job_rows.items():
        if name in merged.jobs or name in merged.cancelled or row.cancelled:
            continue
        for key in ("release", "due"):  # Now, or the file that brings the operations would be blamed.
            if file in times.diagnostics.incoming:
                times.instant(file, ("job_rows", position, key), getattr(row, key))
        if not retained.left_finished(name):
            unrouted.setdefault(file, []).append(name)
    for file, names in unrouted.items():
        more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
        times.diagnostics.warn(
            f"{file.name}: jobs without operations are not planned: "
            f"{', '.join(map(quoted, names[:_MAX_NAMED]))}{more}. Give their operations, or check the ids."
        )
    _warn_about_quantities(merged, times)
    order = merged.settings.date_order
    for file in files:
        if order and file.content.dates_read_as not in (None, order):
            times.diagnostics.warn(
                f"{file.name}: its dates were read as {file.content.dates_read_as}, before date_order became "
                f"{order}. To have them read anew, change the file."
            )
