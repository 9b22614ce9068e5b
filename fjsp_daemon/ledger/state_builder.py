"""Adds a shop's files up to its state."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.limits import (
    MAX_CHOICES,
    MAX_EXTRA_KEYS,
    MAX_MACHINES,
    MAX_OPERATIONS,
    MAX_RESOURCES,
)
from fjsp_daemon.formats.shop_model import PinEntry
from fjsp_daemon.ledger.diagnostics import Diagnostics
from fjsp_daemon.ledger.entries.downtime import (
    GivenDowntime,
    downtime_files_in_use,
    ended_by_snapshots,
    long_ago,
    merged_downtime,
)
from fjsp_daemon.ledger.entries.groups import Members
from fjsp_daemon.ledger.entries.jobs import JobBuilder, Routing
from fjsp_daemon.ledger.entries.known_ids import KnownIds
from fjsp_daemon.ledger.entries.machines import named_machines
from fjsp_daemon.ledger.entries.plant import build_plant
from fjsp_daemon.ledger.entries.progress import in_their_own_zone, progress_reports, record_progress
from fjsp_daemon.ledger.entries.references import References
from fjsp_daemon.ledger.entries.resources import check_not_former_machines
from fjsp_daemon.ledger.entries.short_steps import ShortSteps
from fjsp_daemon.ledger.file_warnings import warn_about_files
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.guards.withdrawals import Step, Withdrawals, WorkDone
from fjsp_daemon.ledger.merging import Sourced, merge
from fjsp_daemon.ledger.retained import Name, Outage, Retained
from fjsp_daemon.ledger.shop_limits import check_count, check_span
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_solver import OperationKey, Progress, Shop

Tracker = Callable[[ShopState], Sequence[Progress]]
"""What has started in a shop, by its last plan and its reports."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Incoming:
    """The files that are new since the last build."""

    arrivals: Mapping[AcceptedFile, float | None] = field(default_factory=dict)
    skipping: Collection[AcceptedFile] = ()
    steps: Sequence[Step] = ()
    tracker: Tracker | None = None


@dataclass(frozen=True, slots=True)
class BuiltState:
    """A shop's state, and what the next build needs of this one."""

    state: ShopState = field(default_factory=lambda: ShopState(shop=Shop(())))
    retained: Retained = field(default_factory=Retained)
    files_in_use: frozenset[AcceptedFile] = frozenset()
    """Those without which the state would differ."""
    known_ids: KnownIds = field(default_factory=KnownIds)
    pins: Mapping[OperationKey, Sourced[PinEntry]] = field(default_factory=dict)
    downtime: Sequence[GivenDowntime] = ()


class StateBuilder:
    """Used once."""

    def __init__(self, files: Sequence[AcceptedFile], incoming: Incoming, before: BuiltState):
        self.files, self.incoming, self.arrivals, self.before = files, incoming, incoming.arrivals, before
        self.newest = list(self.arrivals or files)[-1]
        self.merged = merge(files)
        self.diagnostics = Diagnostics(list(self.arrivals), incoming.skipping)
        self.times = TimeConverter.of(files, self.merged.settings, before.retained, self.diagnostics)
        self.members = Members.of(self.merged, self.diagnostics)
        self.files_in_use = {files[-1], *self.merged.files(), *filter(None, [self.times.dating_file])}
        self.clock: Literal["files", "wall"] = (
            (self.merged.settings.clock or "wall") if self.times.timescale.dated else "files"
        )
        self.now = self._now()

    def build(self) -> BuiltState:
        known_ids = self._known_ids()
        retained = known_ids.with_departures(self.before.retained, self.before.known_ids, list(self.arrivals))
        earlier, timescale = self.before.state.timescale, self.times.timescale
        if earlier != timescale and earlier.dated and timescale.dated:
            retained = in_their_own_zone(retained, earlier, self.files)
        retained = record_progress(retained, self.arrivals, self.files, known_ids, self.times)
        retained = replace(retained, host_zone=self.times.host_zone)
        if earlier.dated != timescale.dated and self.arrivals:
            retained = replace(retained, past_downtime=())
        retained = self._with_withdrawals(retained, known_ids)
        # A faulty routing, as with a cycle, has no order to follow.
        short_steps = ShortSteps(self.merged, {} if self.diagnostics.has_faults else retained.reports)
        if shorter := dict(short_steps.routings(JobBuilder(self.times, self.members))):
            known_ids = KnownIds({**known_ids.routings, **shorter}, known_ids.machines, self.members)
        progress = tuple(progress_reports(retained, known_ids, self.times, wall_clock=self.clock == "wall"))
        downtime, retained = self._downtime(known_ids, retained, progress)
        outages = [*retained.past_downtime, *(given.outage for given in downtime)]
        state = self._state(known_ids, retained, progress, outages)
        short_steps.warn(self.times)
        state = self.diagnostics.with_warnings(state, self.files_in_use)
        self._check_former_machines(known_ids, retained)
        if faults := self.diagnostics.faults():
            raise InputError(faults)
        check_span(self.newest.name, known_ids.routings.values(), state.shop, state.timescale)
        return BuiltState(
            state,
            retained.trimmed(),
            frozenset(self.files_in_use),
            known_ids,
            self.merged.pins,
            downtime,
        )

    def _check_former_machines(self, known_ids: KnownIds, retained: Retained) -> None:
        """A machine that has left stays in the plan with the work that it did, even unreported work."""
        former = {name for name in self.merged.resources if Name("machine", name) in retained.departed}
        if self.arrivals and former.difference(self.before.known_ids.members.resources):
            used = {fact.machine for fact in self._tracked() if known_ids.operation(fact.job, fact.operation)}
            check_not_former_machines(self.merged, former & used, self.diagnostics)

    def _time_of_arrival(self) -> int | None:
        """By the shop's clock."""
        if self.clock == "files":
            return self.now if self.times.timescale.dated else self.now or 0
        return max((int(at) for at in self.arrivals.values() if at is not None), default=self.now)

    def _with_withdrawals(self, retained: Retained, known_ids: KnownIds) -> Retained:
        withdrawals = Withdrawals(self.merged, known_ids, self.times, self._time_of_arrival())
        if self.arrivals:
            work = WorkDone(retained.reports, self.before.retained.reports, self._tracked)
            retained = withdrawals.noted(retained, self.incoming.steps, self.before.known_ids, work)
        withdrawals.warn(retained)
        return retained

    def _tracked(self) -> Sequence[Progress]:
        """The shop as it was, at the time that the arriving files give."""
        state, tracker = self.before.state, self.incoming.tracker
        if tracker is None or not state.shop.jobs or state.timescale.dated != self.times.timescale.dated:
            return ()
        return tracker(replace(state, now=self.now))

    def _downtime(
        self, known_ids: KnownIds, retained: Retained, progress: Sequence[ProgressReport]
    ) -> tuple[list[GivenDowntime], Retained]:
        downtime, behind = merged_downtime(self.files, known_ids, retained, self.times)
        now = int(self.files[-1].rank.order) if self.clock == "wall" else self.now or 0
        since = long_ago(now, progress, self.times.timescale)
        self.files_in_use.update(downtime_files_in_use(downtime, since))
        snapshots = [
            (file, self._time_of(file)) for file in self.files if file.content.lists_in_full("downtime")
        ]
        if not (self.arrivals and (snapshots or retained.past_downtime)):
            return downtime, retained
        comparable = self.before.state.timescale.dated == self.times.timescale.dated
        candidates = [*(self.before.downtime if comparable else ()), *behind]
        past = ended_by_snapshots(retained.past_downtime, candidates, downtime, snapshots)
        return downtime, replace(
            retained, past_downtime=tuple(each for each in past if (each.end or 0) >= since)
        )

    def _time_of(self, file: AcceptedFile) -> int:
        """When a snapshot was taken: by its own word if it gives one, but never after the shop's time."""
        arrival, read = self.arrivals.get(file, file.rank.order), self.times.if_readable
        own = (read(file.given(file.content.now)), read(file.given(file.content.exported)))
        given = [tick for tick in own if tick is not None][:1]
        if self.clock == "wall" and arrival is not None:
            return min([*given, int(arrival)])
        latest = self.times.latest_now(other for other in self.files if other.rank <= file.rank)
        return min([*(given or (latest or ())[:1]), *(() if self.now is None else (self.now,))], default=0)

    def _known_ids(self) -> KnownIds:
        operations = sum(len(source.entry.operations) for source in self.merged.jobs.values())
        check_count(self.newest.name, operations, MAX_OPERATIONS, "operations")
        routings = self._routings()
        choices = sum(routing.choices for routing in routings.values())
        check_count(self.newest.name, choices, MAX_CHOICES, "choices of a machine for an operation")
        machines = dict.fromkeys(
            self.merged.machines or named_machines(each.job for each in routings.values())
        )
        check_count(self.newest.name, len(machines), MAX_MACHINES, "machines")
        check_count(self.newest.name, len(self.merged.resources), MAX_RESOURCES, "resources")
        extra = {key for routing in routings.values() for key in routing.extra_keys()}
        check_count(self.newest.name, len(extra), MAX_EXTRA_KEYS, "different keys in 'extra'")
        return KnownIds(routings, machines, self.members)

    def _routings(self) -> dict[str, Routing]:
        """Most files change few jobs, so the others are not worked out again."""
        same = (self.times.timescale, self.members) == (
            self.before.state.timescale,
            self.before.known_ids.members,
        )
        known = self.before.known_ids.routings if same else {}
        builder = JobBuilder(self.times, self.members)
        return {
            name: known[name]
            if name in known and known[name].entry is source.entry
            else builder.build(source, self.merged.job_rows.get(name))
            for name, source in self.merged.jobs.items()
        }

    def _state(
        self,
        known_ids: KnownIds,
        retained: Retained,
        progress: tuple[ProgressReport, ...],
        outages: Sequence[Outage],
    ) -> ShopState:
        settings, timescale = self.merged.settings, self.times.timescale
        references = References(self.merged, known_ids, retained, self.times)
        pins = dict(references.pins(self.before.pins))
        plant = build_plant(self.merged, known_ids, progress, outages, self.times)
        entries = [source.entry for source in self.merged.jobs.values()]
        state = ShopState(
            shop=Shop(
                references.jobs(),
                plant.machines,
                objective=settings.objective,
                pins=tuple(pins),
                resources=plant.resources,
                handover=self.times.threshold(self._file_of("handover"), settings.handover),
            ),
            timescale=timescale,
            now=self.now,
            clock=self.clock,
            tracking=settings.tracking or ("reported" if retained.had_progress else "assumed"),
            stability=settings.stability,
            freeze=self._duration_setting("freeze"),
            hold=self._duration_setting("hold"),
            anticipate=settings.anticipate,
            spread=settings.spread,
            progress=progress,
            job_names={job.id: job.name for job in entries if job.name},
            quantities={job.id: float(job.quantity) for job in entries if job.quantity is not None},
            downtime_reasons=plant.downtime_reasons,
            names=plant.names,
            job_extra={job.id: job.extra for job in entries if job.extra},
            operation_details={
                name: each.details for name, each in known_ids.routings.items() if each.details
            },
        )
        self.files_in_use.update(pins.values())
        if current := [file for file in self.files if file in self.files_in_use and not file.part_of]:
            warn_about_files(current, self.merged, retained, self.times)
        return state

    def _duration_setting(self, key: str) -> int:
        return self.times.duration(self._file_of(key), (key,), getattr(self.merged.settings, key))

    def _file_of(self, setting: str) -> AcceptedFile:
        return self.merged.setting_files.get(setting, self.newest)

    def _now(self) -> int | None:
        for file in self.files:
            self.times.instant(file, ("now",), file.content.now)
        latest = self.times.latest_now(self.files)
        if latest is None:
            return None
        self.files_in_use.add(latest[1])
        return latest[0]
