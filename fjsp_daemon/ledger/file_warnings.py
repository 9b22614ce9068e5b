"""Warnings about files that are accepted, but may not do what their authors meant."""

from collections.abc import Sequence

from fjsp_daemon.errors import quoted
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import MergedEntries
from fjsp_daemon.ledger.retained import Name, Retained
from fjsp_daemon.ledger.time_conversion import TimeConverter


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
    for name in newest.content.cancel:
        if Name("job", name) not in retained.departed:
            warn(
                f"{newest.name}: job {quoted(name)} is cancelled, but the shop has not had it. Check the id."
            )
    for warning in retained.late_exports:
        warn(warning)
    for file in reversed(files):
        for warning in file.parsed.warnings:
            warn(warning)
