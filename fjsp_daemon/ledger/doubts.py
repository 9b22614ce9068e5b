"""Warnings about files that are accepted, but may not do what their authors meant."""

from collections.abc import Sequence

from fjsp_daemon.errors import quoted
from fjsp_daemon.ledger.live_file import LiveFile
from fjsp_daemon.ledger.memory import Memory, Name
from fjsp_daemon.ledger.standing import Standing
from fjsp_daemon.ledger.timekeeper import Timekeeper


def note_doubts(files: Sequence[LiveFile], standing: Standing, memory: Memory, keeper: Timekeeper) -> None:
    """`files` are those that have a say, oldest first."""
    warn, newest = keeper.findings.warn, files[-1]
    if standing.settings.clock == "wall" and not keeper.timescale.dated and standing.jobs:
        warn("'clock: wall' is passed over, because the shop has no dates. Give a timezone to make it dated.")
    for setting in ("unit", "timezone"):
        given = {getattr(file.content, setting) for file in files}
        if None in given and len(given) > 2:
            source = standing.setting_files[setting]
            value = getattr(source.content, setting)
            warn(f"Files differ on '{setting}'. Those without one get {value}, as in {source.name}.")
    given_now, latest = keeper.if_readable(newest.stamp(newest.content.now)), keeper.latest_now(files)
    if given_now is not None and latest is not None and given_now < latest[0]:
        warn(f"{newest.name}: its 'now' is earlier than that of {latest[1].name}, which stands")
    for name in newest.content.cancel:
        if Name("job", name) not in memory.departed:
            warn(f"{newest.name}: job {quoted(name)} is cancelled, but the shop has not had it")
    for file in reversed(files):
        for warning in file.parsed.warnings:
            warn(warning)
