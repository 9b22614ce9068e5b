"""The shop's machines, with their calendars, setups and needs."""

import re
from collections.abc import Iterable, Iterator, Mapping

from fjsp_daemon.formats.shop_model import JobEntry, MachineEntry
from fjsp_daemon.ledger.entries.calendars import Calendars
from fjsp_daemon.ledger.entries.groups import Members
from fjsp_daemon.ledger.merging import MergedEntries, Sourced
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_solver import Job, Machine


def declared_machines(
    merged: MergedEntries, members: Members, calendars: Calendars, times: TimeConverter
) -> Iterator[Machine]:
    """Without their downtime."""
    for file, position, entry in merged.machines.values():
        path = ("machines", position)
        yield Machine(
            entry.id,
            calendar=calendars.named(file, path, entry.calendar),
            family=_first_family(entry, merged.jobs),
            default_setup=times.duration(file, (*path, "default_setup"), entry.default_setup),
            setups={
                (before, after): times.duration(file, (*path, "setups", before, after), time)
                for before, row in entry.setups.items()
                for after, time in row.items()
            },
            capacity=entry.capacity,
            efficiency=entry.efficiency,
            needs=members.units(file, (*path, "needs"), entry.needs, times.diagnostics),
            setup_needs=None
            if entry.setup_needs is None
            else members.units(file, (*path, "setup_needs"), entry.setup_needs, times.diagnostics),
            spread=entry.spread,
        )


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
