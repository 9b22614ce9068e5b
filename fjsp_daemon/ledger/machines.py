"""The shop's machines, with their groups, calendars, setups and downtime."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import JobEntry, MachineEntry
from fjsp_daemon.ledger.findings import Findings
from fjsp_daemon.ledger.live_file import LiveFile
from fjsp_daemon.ledger.standing import Sourced, Standing
from fjsp_daemon.ledger.timekeeper import Timekeeper
from fjsp_daemon.ledger.weekly import WeeklyCalendar
from fjsp_solver import Downtime, Machine


class DownWord(NamedTuple):
    """The newest word on one downtime."""

    file: LiveFile
    position: int
    downtime: Downtime
    reason: str | None


def members_by_name(standing: Standing, findings: Findings) -> dict[str, list[str]]:
    """The machines that each machine or group stands for."""
    members = {name: [name] for name in standing.machines}
    for name, (file, position, entry) in standing.machines.items():
        for group in dict.fromkeys(entry.groups):
            if group not in standing.machines:
                members.setdefault(group, []).append(name)
            elif group != name:
                cause = f"{quoted(group)} is both a group and a machine"
                findings.add(file, ("machines", position, "groups"), cause, "Rename one of them.")
    return members


def declared_machines(standing: Standing, keeper: Timekeeper) -> Iterator[Machine]:
    """Without their downtime."""
    calendars = {
        name: WeeklyCalendar.from_hours(
            file.content.timezone or keeper.timescale.timezone or "UTC", entry.hours, entry.closed
        )
        for name, (file, _, entry) in standing.calendars.items()
    }
    for source in standing.machines.values():
        file, position, entry = source
        path = ("machines", position)
        yield Machine(
            entry.id,
            calendar=_calendar(source, calendars, keeper.findings),
            family=_first_family(entry, standing.jobs),
            default_setup=keeper.duration(file, (*path, "default_setup"), entry.default_setup),
            setups={
                (before, after): keeper.duration(file, (*path, "setups", before, after), time)
                for before, row in entry.setups.items()
                for after, time in row.items()
            },
        )


def _calendar(
    source: Sourced[MachineEntry], calendars: Mapping[str, WeeklyCalendar], findings: Findings
) -> WeeklyCalendar | None:
    file, position, entry = source
    if entry.calendar is not None and entry.calendar not in calendars and entry.calendar.lower() != "none":
        findings.unknown(file, ("machines", position, "calendar"), "calendar", entry.calendar, calendars)
    return calendars.get(entry.calendar or "")


def _first_family(entry: MachineEntry, jobs: Mapping[str, Sourced[JobEntry]]) -> str | None:
    """`none` means no family, unless the shop has one of that name."""
    family = entry.family
    if family is None or family.lower() != "none" or family in entry.setups:
        return family
    used = (step.family or job.family for _, _, job in jobs.values() for step in job.operations)
    return family if family in used else None


def standing_downtime(
    files: Sequence[LiveFile], machines: Collection[str], departed: Collection[str], keeper: Timekeeper
) -> dict[tuple[str, int], DownWord]:
    """By machine and start. That of a machine which has left the shop waits for its return."""
    words: dict[tuple[str, int], DownWord] = {}
    findings = keeper.findings
    for file in files:
        for position, entry in enumerate(file.content.downtime):
            path = ("downtime", position)
            if file in findings.incoming and entry.machine not in machines and entry.machine not in departed:
                findings.unknown(file, (*path, "machine"), "machine", entry.machine, machines)
            start = keeper.instant(file, (*path, "from"), entry.start)
            end = keeper.instant(file, (*path, "to"), entry.end, end_of_day=True)
            if start is None:
                continue
            if end is not None and end < start:
                findings.add(file, (*path, "to"), "it ends before it begins", "Correct 'from' or 'to'.")
            if (earlier := words.get((entry.machine, start))) and earlier.file is file:
                cause = "duplicate entry: this machine already has a downtime with the same 'from'"
                findings.add(file, path, cause, "Keep one of them.")
            words[entry.machine, start] = DownWord(file, position, Downtime(start, end), entry.reason)
    return words
