"""The shop's machines, with their groups, calendars and setups."""

import re
from collections.abc import Iterable, Iterator, Mapping

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import JobEntry, MachineEntry
from fjsp_daemon.ledger.diagnostics import Diagnostics
from fjsp_daemon.ledger.merging import MergedEntries, Sourced
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.time.weekly_shifts import WeeklyCalendar
from fjsp_solver import Job, Machine


def members_by_name(merged: MergedEntries, diagnostics: Diagnostics) -> dict[str, list[str]]:
    """The machines that each machine or group stands for."""
    members = {name: [name] for name in merged.machines}
    for name, (file, position, entry) in merged.machines.items():
        for group in dict.fromkeys(entry.groups):
            if group not in merged.machines:
                members.setdefault(group, []).append(name)
            elif group != name:
                cause = f"{quoted(group)} is both a group and a machine"
                diagnostics.add(file, ("machines", position, "groups"), cause, "Rename one of them.")
    return members


def declared_machines(merged: MergedEntries, times: TimeConverter) -> Iterator[Machine]:
    """Without their downtime."""
    calendars = {
        name: WeeklyCalendar.from_shifts(
            file.content.timezone or times.timescale.timezone or "UTC", entry.weekly_shifts(), entry.closed
        )
        for name, (file, _, entry) in merged.calendars.items()
    }
    for source in merged.machines.values():
        file, position, entry = source
        path = ("machines", position)
        yield Machine(
            entry.id,
            calendar=_calendar(source, calendars, times.diagnostics),
            family=_first_family(entry, merged.jobs),
            default_setup=times.duration(file, (*path, "default_setup"), entry.default_setup),
            setups={
                (before, after): times.duration(file, (*path, "setups", before, after), time)
                for before, row in entry.setups.items()
                for after, time in row.items()
            },
        )


def _calendar(
    source: Sourced[MachineEntry], calendars: Mapping[str, WeeklyCalendar], diagnostics: Diagnostics
) -> WeeklyCalendar | None:
    file, position, entry = source
    if entry.calendar is not None and entry.calendar not in calendars and entry.calendar.lower() != "none":
        diagnostics.unknown(file, ("machines", position, "calendar"), "calendar", entry.calendar, calendars)
    return calendars.get(entry.calendar or "")


def _first_family(entry: MachineEntry, jobs: Mapping[str, Sourced[JobEntry]]) -> str | None:
    """`none` means no family, unless the shop has one of that name."""
    family = entry.family
    if family is None or family.lower() != "none" or family in entry.setups:
        return family
    used = (step.family or job.family for _, _, job in jobs.values() for step in job.operations)
    return family if family in used else None


def named_machines(jobs: Iterable[Job]) -> list[str]:
    """For a shop that declares none. M2 comes before M10."""

    def order(name: str) -> tuple[list[str], str]:
        return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())], name

    return sorted({name for job in jobs for step in job.operations for name in step.durations}, key=order)
