"""Steps that were never reported, although a later step of their job has started."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from fjsp_daemon.plan import AddedStep, Rework
from fjsp_daemon.planner.machine_times import work_time
from fjsp_daemon.planner.previous_plan import PreviousPlan, has_started
from fjsp_daemon.planner.routing import hands_on_lots
from fjsp_daemon.planner.segments import end_of
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.incomplete_reports import ReportCompleter
from fjsp_daemon.planner.tracking.lots import first_lot_time
from fjsp_daemon.shop_state import ProgressReport
from fjsp_solver import MAX_TICKS, Job, OperationKey, Progress

LEAST_SHARE_OF_TIME = 0.8
"""Of its routing's, that a step is believed to have taken."""


def _work_before_next(index: ShopIndex, key: OperationKey) -> Iterator[int]:
    """On each of its machines, with its fastest operator."""
    step = index.operations[key]
    for name, ticks in step.durations.items():
        work = work_time(min([ticks, *(step.by or {}).get(name, {}).values()]), index.machine(name))
        yield first_lot_time(step, name, work)


def added_steps(jobs: Iterable[Job], last: PreviousPlan, now: int) -> tuple[AddedStep, ...]:
    """Those of a withdrawn job are kept for as long as its started work is, in case it comes back."""
    listed = {row.key for row in last.rows}
    known = {job for job, _ in listed}
    keys = [(job.id, step.id) for job in jobs if job.id in known for step in job.operations]
    known |= {row.job for row in last.carry_over.withdrawn}
    steps = {(step.job, step.operation): step for step in last.carry_over.added_steps if step.job in known}
    steps |= {key: AddedStep(job=key[0], operation=key[1], at=now) for key in keys if key not in listed}
    return tuple(steps.values())


class MissedReports:
    """Such a step is done. The exception is rework: a step that was put in after the later one started."""

    def __init__(
        self,
        index: ShopIndex,
        starts: Mapping[OperationKey, int],
        reported: Collection[OperationKey],
        last: PreviousPlan,
    ) -> None:
        """`starts` has the work that is reported to have started."""
        self.done_by: dict[OperationKey, int] = {}
        """For each missed step, when the first later one started."""
        self.rework: list[Rework] = []
        self._index, self._last, self._starts = index, last, starts
        self._added_at = {(step.job, step.operation): step.at for step in last.carry_over.added_steps}
        self._known_rework = set(last.carry_over.rework)
        self._listed: defaultdict[str, set[str]] = defaultdict(set)
        for row in last.rows:
            self._listed[row.job].add(row.operation)
        begun = {job for job, _ in starts}
        self._routings = {job: index.routing(job) for job in index.jobs if job in begun}
        for job, routing in self._routings.items():
            later: dict[str, dict[OperationKey, None]] = {}
            for step in reversed(routing.steps):
                key = job, step.id
                started = later[step.id] = {o: None for name in routing.after[step.id] for o in later[name]}
                if key in starts:
                    started[key] = None
                elif key not in reported and (proof := [o for o in started if not self._came_after(key, o)]):
                    self.done_by[key] = min(starts[other] for other in proof)

    def guessed(
        self, completer: ReportCompleter, known: Mapping[OperationKey, Progress]
    ) -> Iterator[Progress]:
        """The missed steps that are not `known`, each done in time for those that follow it."""
        for job, routing in self._routings.items():
            starts: dict[str, int] = {}
            for step in reversed(routing.steps):
                key = job, step.id
                fact = known.get(key)
                starts[step.id] = min((starts[name] for name in routing.after[step.id]), default=MAX_TICKS)
                if key in self.done_by and (fact is None or fact.status == "setup"):
                    by = completer.in_the_past(min(self.done_by[key], starts[step.id]) - step.lag)
                    fact = completer.complete(
                        ProgressReport(job=job, operation=step.id, status="done", reported_at=by)
                    )
                    yield replace(fact, reported_at=None)
                if fact is not None and key in self.done_by:
                    starts[step.id] = fact.start

    def without_room(self, facts: Mapping[OperationKey, Progress], first_tick: int) -> Iterator[OperationKey]:
        """The missed steps that cannot have been done by then, even at once and on their fastest machine."""
        index = self._index
        for name in dict.fromkeys(job for job, _ in self.done_by):
            job, routing, cleared = index.jobs[name], self._routings[name], dict[str, int]()
            for step in routing.steps:
                key = name, step.id
                known = (first_tick, job.release, step.release, *map(cleared.get, routing.before[step.id]))
                start = end = max(instant for instant in known if instant is not None)
                if key in self.done_by and start > -MAX_TICKS:
                    end += int(LEAST_SHARE_OF_TIME * min(_work_before_next(index, key)))
                    if end + step.lag > self.done_by[key]:
                        yield key
                elif key not in self.done_by and (fact := facts.get(key)) is not None:
                    whole = fact.status == "done" and not hands_on_lots(step)
                    end = end_of(fact) if whole else fact.start
                cleared[step.id] = end + step.lag if end > -MAX_TICKS else end

    def _came_after(self, key: OperationKey, later: OperationKey) -> bool:
        pair = Rework(job=key[0], operation=key[1], after=later[1])
        row, other = self._last.placed.get(key), self._last.placed.get(later)
        added = key[0] in self._listed and key[1] not in self._listed[key[0]]
        added |= key in self._added_at and self._starts[later] < self._added_at[key]
        # A schedule carries nothing over, but shows the same by the order of its rows.
        shown = other is not None and has_started(other) and (row is None or row.start > other.start)
        if came_after := added or pair in self._known_rework or (shown and self._last.plan is None):
            self.rework.append(pair)
        return came_after
