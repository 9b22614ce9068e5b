"""Adds a shop's files up to its state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.limits import MAX_CHOICES, MAX_MACHINES, MAX_OPERATIONS
from fjsp_daemon.formats.shop_model import PinEntry
from fjsp_daemon.ledger.doubts import note_doubts
from fjsp_daemon.ledger.downtime import files_with_a_say, standing_downtime, with_downtime
from fjsp_daemon.ledger.findings import Findings
from fjsp_daemon.ledger.live_file import LiveFile
from fjsp_daemon.ledger.machines import declared_machines, members_by_name, named_machines
from fjsp_daemon.ledger.memory import Memory
from fjsp_daemon.ledger.progress import record_progress, reports
from fjsp_daemon.ledger.roster import Roster
from fjsp_daemon.ledger.routings import Router, Routing
from fjsp_daemon.ledger.size import check_count, check_span
from fjsp_daemon.ledger.standing import Sourced, merge
from fjsp_daemon.ledger.ties import Ties
from fjsp_daemon.ledger.timekeeper import Timekeeper
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_solver import Machine, OperationKey, Shop


@dataclass(frozen=True, slots=True)
class Assembly:
    """A shop's state, and what the next assembly needs of this one."""

    state: ShopState = field(default_factory=lambda: ShopState(shop=Shop(())))
    memory: Memory = field(default_factory=Memory)
    contributors: frozenset[LiveFile] = frozenset()
    """The files without which the state would be another."""
    roster: Roster = field(default_factory=Roster)
    members: Mapping[str, Sequence[str]] = field(default_factory=dict)
    pins: Mapping[OperationKey, Sourced[PinEntry]] = field(default_factory=dict)


class Assembler:
    """Used once. `arrivals` holds those of the files that are new since `before`."""

    def __init__(
        self, files: Sequence[LiveFile], arrivals: Mapping[LiveFile, float | None], before: Assembly
    ):
        self.files, self.arrivals, self.before = files, arrivals, before
        self.newest = list(arrivals or files)[-1]
        self.standing = merge(files)
        self.findings = Findings(list(arrivals))
        remembered = [file.now for file in files] + [
            fact.start or fact.end for fact in before.memory.facts.values()
        ]
        self.keeper = Timekeeper.of(files, self.standing.settings, filter(None, remembered), self.findings)
        self.members = members_by_name(self.standing, self.findings)
        self.contributors = {self.newest, *self.standing.files(), *filter(None, [self.keeper.dating_file])}

    def assemble(self) -> Assembly:
        roster = self._roster()
        memory = roster.noted_in(self.before.memory, self.before.roster, list(self.arrivals))
        memory = record_progress(memory, self.arrivals, self.files, roster, self.keeper)
        state = self._state(roster, memory)
        if faults := self.findings.faults():
            raise InputError(faults)
        check_span(self.newest.name, roster.routings.values(), state.shop.machines, state.timescale)
        return Assembly(
            state, memory.trimmed(), frozenset(self.contributors), roster, self.members, self.standing.pins
        )

    def _roster(self) -> Roster:
        operations = sum(len(source.entry.operations) for source in self.standing.jobs.values())
        check_count(self.newest.name, operations, MAX_OPERATIONS, "operations")
        routings = self._routings()
        choices = sum(routing.choices for routing in routings.values())
        check_count(self.newest.name, choices, MAX_CHOICES, "choices of a machine for an operation")
        machines = dict.fromkeys(
            self.standing.machines or named_machines(each.job for each in routings.values())
        )
        check_count(self.newest.name, len(machines), MAX_MACHINES, "machines")
        return Roster(routings, machines)

    def _routings(self) -> dict[str, Routing]:
        """Most files change few jobs, so the others are not worked out again."""
        same = (self.keeper.timescale, self.members) == (self.before.state.timescale, self.before.members)
        known = self.before.roster.routings if same else {}
        router = Router(self.keeper, self.members)
        return {
            name: known[name] if name in known and known[name].entry is source.entry else router.route(source)
            for name, source in self.standing.jobs.items()
        }

    def _state(self, roster: Roster, memory: Memory) -> ShopState:
        settings, timescale = self.standing.settings, self.keeper.timescale
        clock = (settings.clock or "wall") if timescale.dated else "files"
        progress = tuple(reports(memory, roster, self.keeper, wall_clock=clock == "wall"))
        departed = {name.id for name in memory.departed if name.kind == "machine"}
        downtime = standing_downtime(self.files, roster.machines, departed, self.keeper)
        ties = Ties(self.standing, roster, memory, self.keeper)
        pins = dict(ties.pins(self.before.pins))
        machines = with_downtime(self._machines(roster, progress), downtime)
        entries = [source.entry for source in self.standing.jobs.values()]
        state = ShopState(
            shop=Shop(ties.jobs(), machines, objective=settings.objective, pins=tuple(pins)),
            timescale=timescale,
            now=self._now(),
            clock=clock,
            tracking=settings.tracking or ("reported" if memory.had_progress else "assumed"),
            stability=settings.stability,
            freeze=self.keeper.duration(
                self.standing.setting_files.get("freeze", self.newest), ("freeze",), settings.freeze
            ),
            progress=progress,
            job_names={job.id: job.name for job in entries if job.name},
            quantities={job.id: float(job.quantity) for job in entries if job.quantity is not None},
            downtime_reasons={key: word.reason for key, word in downtime.items() if word.reason},
        )
        self.contributors.update(
            pins.values(), files_with_a_say(downtime.values(), state, self.files[-1].turn)
        )
        current = [file for file in self.files if file in self.contributors]
        note_doubts(current, self.standing, memory, self.keeper)
        return replace(state, warnings=self.findings.warnings(self.contributors))

    def _now(self) -> int | None:
        for file in self.files:
            self.keeper.instant(file, ("now",), file.content.now)
        latest = self.keeper.latest_now(self.files)
        if latest is None:
            return None
        self.contributors.add(latest[1])
        return latest[0]

    def _machines(self, roster: Roster, progress: Sequence[ProgressReport]) -> list[Machine]:
        """One that has left the shop stays listed while it has reported work to show."""
        declared = {machine.id: machine for machine in declared_machines(self.standing, self.keeper)}
        names = dict.fromkeys((*roster.machines, *(report.machine for report in progress)))
        return [declared.get(name) or Machine(name) for name in names if name is not None]
