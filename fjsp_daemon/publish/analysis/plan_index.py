"""A plan arranged for questions: the time of each machine and resource, and each job's routing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from fjsp_daemon.plan import Plan, PlannedJob, PlannedMachine, PlannedResource
from fjsp_daemon.publish.analysis.outcome import job_ends
from fjsp_daemon.publish.analysis.timeline import Booking, PlacedOperation, Timeline, stops_of
from fjsp_daemon.time.spans import SpanSet
from fjsp_solver import Span


class PlanIndex:
    def __init__(self, plan: Plan) -> None:
        self.now = plan.now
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
        self._stopped: dict[frozenset[str], SpanSet] = {}

        self.placed = list(self._placed(plan))
        self.finish = max((operation.end for operation in self.placed), default=plan.now)
        self._by_key = {(operation.job, operation.step.id): operation for operation in self.placed}
        self.routes = {job.id: self._of_job(job.id, [s.id for s in job.operations]) for job in plan.jobs}
        self._listed_before = {
            (job.id, step.id): before.id
            for job in plan.jobs
            for before, step in zip(job.operations, job.operations[1:], strict=False)
        }
        bookings: defaultdict[str, list[Booking]] = defaultdict(list)
        for operation in self.placed:
            for name, start, end in holds(operation):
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
        key = frozenset(self._alike[name] for name in (machine, *resources))
        if key not in self._stopped:
            self._stopped[key] = SpanSet(chain.from_iterable(stops_of(self.owners[name]) for name in key))
        return self._stopped[key]

    def open_ticks(self, machine: str, resources: Sequence[str], start: int, end: int) -> int:
        return end - start - self.stopped(machine, resources).within(start, end) if start < end else 0

    def substitutes(self, operation: PlacedOperation, resource: str) -> list[str]:
        """The others that could have filled the need which this resource fills."""
        machine, step = self.machines[operation.machine], operation.step
        if resource in operation.resources:
            needs = [[name] for name in (*step.needs, *machine.needs)]
            needs.append(list((step.by or {}).get(machine.id, ())))
        else:
            needs = [[name] for name in (*(step.setup_needs or ()), *(machine.setup_needs or ()))]
        pools = ([member for name in need for member in self._members.get(name, ())] for need in needs)
        pool = min((pool for pool in pools if resource in pool), key=len, default=[])
        return [name for name in dict.fromkeys(pool) if name != resource and name not in operation.resources]

    def _of_job(self, job: str, steps: Sequence[str]) -> list[PlacedOperation]:
        return [self._by_key[job, step] for step in steps if (job, step) in self._by_key]

    def _last_steps(self, job: str) -> list[PlacedOperation]:
        route = self.routes.get(job, [])
        followed = {before.row for operation in route for before in self.predecessors(operation)}
        return [operation for operation in route if operation.row not in followed]

    def _add_unlisted(self, plan: Plan) -> None:
        """Done work may name a machine or resource that the shop no longer lists."""
        for row in plan.operations:
            if row.machine is not None and row.machine not in self.machines:
                self.machines[row.machine] = PlannedMachine(id=row.machine)
            for name in (*row.resources, *row.setup_resources):
                if name not in self.resources:
                    self.resources[name] = PlannedResource(id=name)

    def _placed(self, plan: Plan) -> Iterator[PlacedOperation]:
        steps = {(job.id, step.id): step for job in plan.jobs for step in job.operations}
        setup_times = {(setup.job, setup.operation): setup.ticks for setup in plan.setup_times}
        for number, row in enumerate(plan.operations):
            if row.machine is None or row.start is None or row.end is None:
                continue
            step, setup_end = steps[row.key], row.start
            taken_from = row.start if row.setup_start is None else min(row.setup_start, row.start)
            own = step.setup_needs is not None or self.machines[row.machine].setup_needs is not None
            setters = () if taken_from == row.start else row.setup_resources if own else row.resources
            if row.key in setup_times:
                done = self.stopped(row.machine, setters).forward(taken_from, setup_times[row.key])
                setup_end = min(done, row.start)
            times = taken_from, setup_end, row.start, row.end
            yield PlacedOperation(
                number, row.job, step, row.machine, *times, row.status, row.resources, setters, own
            )


def holds(operation: PlacedOperation) -> Iterator[tuple[str, int, int]]:
    """Its machine, and then each unit of a resource, with from when to when it is held."""
    yield operation.machine, operation.taken_from, operation.end
    if operation.own_setters:
        for name in operation.setup_resources:
            yield name, operation.taken_from, operation.setup_end
    for name in operation.resources:
        yield name, operation.start if operation.own_setters else operation.taken_from, operation.end
