"""A plan arranged for questions: the time of each machine and resource, and each job's routing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from fjsp_daemon.plan import Plan, PlannedJob, PlannedMachine, PlannedResource, SetupTime
from fjsp_daemon.publish.analysis.outcome import job_ends
from fjsp_daemon.publish.analysis.placed import PlacedOperation, holds
from fjsp_daemon.publish.analysis.timeline import Booking, Timeline, stops_of
from fjsp_daemon.time.spans import SpanSet
from fjsp_solver import OperationKey, ScheduledOperation, Segment, Span


class PlanIndex:
    def __init__(self, plan: Plan) -> None:
        self.now, self.timescale = plan.now, plan.timescale
        self.waits = {(each.job, each.operation): each.waits for each in plan.waits}
        self.jobs = {job.id: job for job in plan.jobs}
        self.ends = job_ends(plan)
        self.machines = {machine.id: machine for machine in plan.machines}
        self.resources = {resource.id: resource for resource in plan.resources}
        self._add_unlisted(plan)
        self.owners: dict[str, PlannedMachine | PlannedResource] = {**self.resources, **self.machines}
        self._members: defaultdict[str, list[str]] = defaultdict(list)
        for resource in self.resources.values():
            for name in (resource.id, *resource.groups):
                self._members[name].append(resource.id)
        # Most share their calendar, so the stops of many sets of them are worked out once.
        alike: dict[tuple[Span, ...], str] = {}
        self._alike = {name: alike.setdefault(stops_of(owner), name) for name, owner in self.owners.items()}
        self._stopped_alone = {name: SpanSet(stops_of(machine)) for name, machine in self.machines.items()}
        self._stopped: dict[frozenset[str], SpanSet] = {}

        placed = list(self._placed(plan))
        self.placed = [each for each in placed if each.row < len(plan.operations)]
        self.earlier_parts: dict[OperationKey, list[PlacedOperation]] = {}
        for part in placed[len(self.placed) :]:
            self.earlier_parts.setdefault(part.key, []).append(part)
        self.finish = max((operation.end for operation in self.placed), default=plan.now)
        self.by_key = {operation.key: operation for operation in self.placed}
        self.routes = {job.id: self._of_job(job.id, [s.id for s in job.operations]) for job in plan.jobs}
        self._listed_before = {
            (job.id, step.id): before.id
            for job in plan.jobs
            for before, step in zip(job.operations, job.operations[1:], strict=False)
        }
        bookings: defaultdict[str, list[Booking]] = defaultdict(list)
        operators = {resource.id for resource in plan.resources if resource.kind == "operator"}
        for operation in placed:
            for name, start, end in holds(operation, operators):
                bookings[name].append(Booking(start, end, operation))
        self.timelines = {name: Timeline(owner, bookings[name]) for name, owner in self.owners.items()}

    def lateness(self, job: PlannedJob) -> int:
        """0 for a blocked job, which has no end."""
        return self.ends[job.id].late_by if job.id in self.ends else 0

    def predecessors(self, operation: PlacedOperation) -> list[PlacedOperation]:
        """The steps of its own job that it follows."""
        if operation.step.follows is not None:
            return self._of_job(operation.job, operation.step.follows)
        before = self._listed_before.get((operation.job, operation.step.id))
        return [] if before is None else self._of_job(operation.job, [before])

    def components(self, operation: PlacedOperation) -> list[PlacedOperation]:
        """Of each other job that it waits for, the last step to clear."""
        last_steps = (self._last_steps(job) for job in operation.step.after)
        return [max(steps, key=lambda step: step.end + step.step.lag) for steps in last_steps if steps]

    def stopped(self, machine: str, resources: Sequence[str]) -> SpanSet:
        """When any of them is closed or down."""
        if not resources:
            return self._stopped_alone[machine]
        key = frozenset(self._alike[name] for name in (machine, *resources))
        if key not in self._stopped:
            self._stopped[key] = SpanSet(chain.from_iterable(stops_of(self.owners[name]) for name in key))
        return self._stopped[key]

    def worked(self, operation: PlacedOperation, start: int, end: int) -> int:
        """The ticks of this stretch in which its setup or its work advances."""
        return sum(
            self.stopped(operation.machine, resources).free(max(start, first), min(end, last))
            for first, last, resources in operation.segments
        )

    def substitutes(self, operation: PlacedOperation, holder: str) -> list[str]:
        """The other machines that could do it, or the others who could meet the need that this one meets."""
        machine, step = self.machines[operation.machine], operation.step
        if holder in self.machines:
            return [name for name in step.durations if name != holder and name in self.machines]
        if not operation.own_setters or any(holder in segment.resources for segment in operation.work):
            needs = [[name] for name in (*step.needs, *machine.needs)]
            needs.append(list((step.by or {}).get(machine.id, ())))
        else:
            needs = [[name] for name in (*(step.setup_needs or ()), *(machine.setup_needs or ()))]
        pools = ([member for name in need for member in self._members.get(name, ())] for need in needs)
        pool = min((pool for pool in pools if holder in pool), key=len, default=[])
        beside = next((each.resources for each in operation.segments if holder in each.resources), ())
        return [name for name in dict.fromkeys(pool) if name != holder and name not in beside]

    def _of_job(self, job: str, steps: Sequence[str]) -> list[PlacedOperation]:
        return [self.by_key[job, step] for step in steps if (job, step) in self.by_key]

    def _last_steps(self, job: str) -> list[PlacedOperation]:
        route = self.routes.get(job, [])
        followed = {before.row for operation in route for before in self.predecessors(operation)}
        return [operation for operation in route if operation.row not in followed]

    def _add_unlisted(self, plan: Plan) -> None:
        """Done work may name a machine or resource that the shop no longer lists."""
        for row in (*plan.operations, *plan.earlier_parts):
            if row.machine is not None and row.machine not in self.machines:
                self.machines[row.machine] = PlannedMachine(id=row.machine)
            later = (segment.resources for segment in (*row.setup_segments, *row.segments))
            for name in chain(row.resources, row.setup_resources, *later):
                if name not in self.resources:
                    self.resources[name] = PlannedResource(id=name)

    def _placed(self, plan: Plan) -> Iterator[PlacedOperation]:
        steps = {(job.id, step.id): step for job in plan.jobs for step in job.operations}
        setup_times = {(setup.job, setup.operation): setup for setup in plan.setup_times}
        for number, row in enumerate((*plan.operations, *plan.earlier_parts)):
            if row.machine is None or row.start is None or row.end is None:
                continue
            step, work = steps[row.key], row.segments or (Segment(row.start, row.end, row.resources),)
            own = step.setup_needs is not None or self.machines[row.machine].setup_needs is not None
            time = setup_times.get(row.key) if number < len(plan.operations) else None
            setup = self._setup(row, row.machine, work[0], time, own_setters=own)
            times = (setup[0].start, setup[-1].end) if setup else (row.start, row.start)
            yield PlacedOperation(
                number, row.job, step, row.machine, *times, row.start, row.end, row.status, setup, work, own
            )

    def _setup(
        self,
        row: ScheduledOperation,
        machine: str,
        work: Segment,
        time: SetupTime | None,
        *,
        own_setters: bool,
    ) -> tuple[Segment, ...]:
        if row.setup_start is None or row.setup_start >= work.start:
            return ()
        tools = [name for name in work.resources if self.resources[name].kind == "tool"]

        def with_tools(names: Sequence[str]) -> tuple[str, ...]:
            return (*names, *(tool for tool in tools if tool not in names))

        if row.setup_segments:
            return tuple(each._replace(resources=with_tools(each.resources)) for each in row.setup_segments)
        held, end = with_tools(row.setup_resources if own_setters else work.resources), work.start
        if time is not None:
            end = (
                self.stopped(machine, held).forward(row.setup_start, time.ticks)
                if time.end is None
                else time.end
            )
        return (Segment(row.setup_start, max(row.setup_start, min(end, work.start)), held),)
