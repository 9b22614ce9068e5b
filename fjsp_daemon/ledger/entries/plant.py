"""The shop's machines and resources, put together with their downtime and their names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from fjsp_daemon.formats.shop_model import MachineEntry, ResourceEntry
from fjsp_daemon.ledger.entries.calendars import Calendars
from fjsp_daemon.ledger.entries.downtime import outages_by_id
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.entries.machines import declared_machines
from fjsp_daemon.ledger.entries.resources import check_ids_differ, declared_resources
from fjsp_daemon.ledger.entries.setups import TableSetups, check_machines_of_setups
from fjsp_daemon.ledger.merging import MergedEntries
from fjsp_daemon.ledger.retained import Outage
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import ProgressReport
from fjsp_daemon.time.weekly_shifts import WeeklyCalendar
from fjsp_solver import Downtime, Machine, Resource

_Owner = TypeVar("_Owner", Machine, Resource)


@dataclass(frozen=True, slots=True)
class Plant:
    machines: tuple[Machine, ...]
    resources: tuple[Resource, ...]
    names: Mapping[str, str]
    downtime_reasons: Mapping[tuple[str, int], str]


def build_plant(
    merged: MergedEntries,
    known_ids: KnownIds,
    progress: Iterable[ProgressReport],
    outages: Iterable[Outage],
    times: TimeConverter,
) -> Plant:
    """A shop that declares no machines also has those that its reports name."""
    calendars, down = Calendars(merged, times), outages_by_id(outages, known_ids)
    reasons: dict[tuple[str, int], str] = {}

    def with_downtime(kind: str, owner: _Owner) -> _Owner:
        own = list(down.get((kind, owner.id), ()))
        if isinstance(owner.calendar, WeeklyCalendar) and (end := owner.calendar.last_close) is not None:
            own.append(Outage(owner.id, end, None, reason="its calendar has no later shift"))
        reasons.update(((owner.id, each.start), each.reason) for each in own if each.reason)
        return replace(owner, downtime=tuple(Downtime(each.start, each.end) for each in own))

    declared = {each.id: each for each in declared_machines(merged, known_ids.members, calendars, times)}
    ids = dict.fromkeys((*known_ids.machines, *(each.machine for each in progress if each.machine)))
    check_ids_differ(merged, ids, times.diagnostics)
    check_machines_of_setups(merged, known_ids, times)
    setups = TableSetups.of(merged, known_ids)
    machines = setups.added_to((declared.get(name) or Machine(name) for name in declared or ids), times)
    entries: list[MachineEntry | ResourceEntry] = [source.entry for source in merged.machines.values()]
    entries += [source.entry for source in merged.resources.values()]
    return Plant(
        tuple(with_downtime("machine", each) for each in machines),
        tuple(with_downtime("resource", each) for each in declared_resources(merged, calendars)),
        {entry.id: entry.name for entry in entries if entry.name},
        reasons,
    )
