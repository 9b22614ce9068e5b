"""Groups of machines and of resources, and the needs that name the latter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.limits import MAX_UNITS_NEEDED
from fjsp_daemon.formats.shop_model import MachineEntry, Needs, ResourceEntry, listed_needs
from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.diagnostics import Diagnostics
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import MergedEntries, Sourced


@dataclass(frozen=True, slots=True)
class Members:
    """What each declared id or group stands for."""

    machines: Mapping[str, Sequence[str]] = field(default_factory=dict)
    resources: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, merged: MergedEntries, diagnostics: Diagnostics) -> "Members":
        return cls(
            _members("machine", merged.machines, diagnostics),
            _members("resource", merged.resources, diagnostics),
        )

    def is_resource(self, name: str) -> bool:
        """And no group."""
        return name in self.resources and self.resources[name][0] == name

    def units(
        self, file: AcceptedFile, path: KeyPath, needs: Needs, diagnostics: Diagnostics
    ) -> tuple[str, ...]:
        """The needs, with a name for each unit."""
        units: list[str] = []
        for within, name, count in listed_needs(needs):
            if name not in self.resources:
                diagnostics.unknown(file, (*path, *within), "resource", name, self.resources)
            units += [name] * count
            if len(units) > MAX_UNITS_NEEDED:
                cause = f"together they pass the limit of {MAX_UNITS_NEEDED} units"
                diagnostics.add(file, path, cause, "Check the counts.")
                break
        return tuple(units)


def _members(
    kind: str,
    entries: Mapping[str, Sourced[MachineEntry]] | Mapping[str, Sourced[ResourceEntry]],
    diagnostics: Diagnostics,
) -> dict[str, list[str]]:
    members = {name: [name] for name in entries}
    for name, source in entries.items():
        for group in dict.fromkeys(source.entry.groups):
            if group not in entries:
                members.setdefault(group, []).append(name)
            elif group != name:
                file, path = source.file, (f"{kind}s", source.position, "groups")
                if file not in diagnostics.incoming and entries[group].file in diagnostics.incoming:
                    file, path = entries[group].file, (f"{kind}s", entries[group].position, "id")
                cause = f"{quoted(group)} is both a group and a {kind}"
                diagnostics.add(file, path, cause, "Rename one of them.")
    return members
