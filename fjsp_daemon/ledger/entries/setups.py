"""Gives machines the setup times that `setups` tables list for them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.shop_model import SetupRow
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.merging import MergedEntries, Sourced
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_solver import Machine

Change = tuple[str, str] | None
"""The families before and after. None for `default_setup`."""


class TableSetups(NamedTuple):
    """A machine's own rows beat its groups', these its entry, and that the rows for all machines."""

    of_all: dict[Change, Sourced[SetupRow]]
    by_machine: dict[str, dict[Change, Sourced[SetupRow]]]
    merged: MergedEntries

    @classmethod
    def of(cls, merged: MergedEntries, known_ids: KnownIds) -> "TableSetups":
        of_all, members = {}, known_ids.members.machines
        by_machine: defaultdict[str, dict[Change, Sourced[SetupRow]]] = defaultdict(dict)
        for source in sorted(
            merged.setups.values(), key=lambda each: each.entry.machine in known_ids.machines
        ):
            row = source.entry
            change = (row.before, row.after) if row.before and row.after else None
            if row.machine is None:
                of_all[change] = source
            for name in members.get(row.machine, (row.machine,)) if row.machine else ():
                by_machine[name][change] = source
        return cls(of_all, dict(by_machine), merged)

    def rows(self, machine: str) -> dict[Change, Sourced[SetupRow]]:
        """Those that hold for it."""
        rows = dict(self.of_all)
        if declared := self.merged.machines.get(machine):
            if declared.entry.default_setup is not None:
                rows.pop(None, None)
            for before, row in declared.entry.setups.items():
                for after in row:
                    rows.pop((before, after), None)
        return rows | self.by_machine.get(machine, {})

    def added_to(self, machines: Iterable[Machine], times: TimeConverter) -> Iterator[Machine]:
        """A matrix that many machines share is converted once."""

        def ticks(rows: dict[Change, Sourced[SetupRow]]) -> tuple[int | None, dict[tuple[str, str], int]]:
            found = {
                change: times.duration(file, ("setups", position, "duration"), row.duration)
                for change, (file, position, row) in rows.items()
            }
            return found.get(None), {change: time for change, time in found.items() if change}

        shared_default, shared = ticks(self.of_all)
        for machine in machines:
            default, own = ticks(self.by_machine.get(machine.id, {}))
            declared = self.merged.machines.get(machine.id)
            if default is None and (declared is None or declared.entry.default_setup is None):
                default = shared_default
            if default is not None:
                machine = replace(machine, default_setup=default)
            yield replace(machine, setups={**shared, **machine.setups, **own}) if shared or own else machine


def check_machines_of_setups(merged: MergedEntries, known_ids: KnownIds, times: TimeConverter) -> None:
    """A mere warning, since a matrix may well cover machines that the shop lacks for now."""
    known = {*known_ids.machines, *known_ids.members.machines}
    unknown = {
        row.machine: file
        for file, _, row in merged.setups.values()
        if row.machine and row.machine not in known
    }
    for name, file in unknown.items() if known else ():
        times.diagnostics.warn(
            f"{file.name}: the setups of {quoted(name)} are not used: the shop has no such machine.",
            file,
        )
