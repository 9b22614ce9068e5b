"""Work that the search cannot change: what is done, running or frozen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fjsp_solver.engine.arrays import NEVER, MachineArrays
from fjsp_solver.engine.open_time import earliest_run, latest_start, open_ticks_before
from fjsp_solver.engine.timing import family_setup
from fjsp_solver.model import Frozen, Job, Machine, Operation, OperationKey, Pin, Progress, Shop
from fjsp_solver.problem.machine_arrays import goes_down
from fjsp_solver.schedule import ScheduledOperation


def name(key: OperationKey) -> str:
    return f"Job {key[0]}, operation {key[1]}"


def last_key(job: Job) -> OperationKey:
    return job.id, job.operations[-1].id


def can_run(operation: Operation, machine: Machine, now: int) -> bool:
    """Whether a machine that the operation lists has any room for it."""
    if machine.downtime and goes_down(machine) <= now:
        return False
    longest = machine.calendar.longest_opening if machine.calendar else None
    if longest is None:
        return True
    return longest > 0 and (operation.interruptible or operation.durations[machine.id] <= longest)


@dataclass
class FixedWork:
    """Times the fixed work, and leaves the machine arrays as they are once it is over."""

    shop: Shop
    machines: Sequence[Machine]
    families: Mapping[str | None, int]
    arrays: MachineArrays
    thawing: frozenset[str]
    """Machines whose frozen work makes way for a pin."""
    rows: dict[OperationKey, ScheduledOperation] = field(default_factory=dict)
    ends: dict[OperationKey, int] = field(default_factory=dict)
    cleared: dict[OperationKey, int] = field(default_factory=dict)
    """When whatever waits for a fixed operation may start."""
    started_until: dict[str, int] = field(default_factory=dict)
    """When each job's started work ends. A step that was put in ahead of that work waits for it too."""
    setups_under_way: dict[int, Progress] = field(default_factory=dict)
    thawed: set[OperationKey] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.numbers = {machine.id: number for number, machine in enumerate(self.machines)}
        self.jobs = {job.id: job for job in self.shop.jobs}
        self.pins = {(pin.job, pin.operation): pin for pin in self.shop.pins}
        if self.shop.progress or self.shop.frozen:
            self.steps = {(job.id, step.id): step for job in self.shop.jobs for step in job.operations}
            self._take_progress()
            for frozen in self.shop.frozen:
                key = frozen.job, frozen.operation
                if key not in self.rows and (frozen.machine in self.thawing or not self._freeze(frozen)):
                    self.thawed.add(key)

    def setup_done(self, machine: int) -> int:
        """The open time that the machine's setup under way has had."""
        since, state = self.setups_under_way[machine].start, self.arrays.machines[machine]
        then, now = (open_ticks_before(self.arrays.openings, state, time) for time in (since, self.shop.now))
        return now - then

    def release(self, job: Job) -> int:
        free = max(self.shop.now, self.started_until.get(job.id, -NEVER))
        return free if job.release is None else max(free, job.release)

    def _take_progress(self) -> None:
        started = []
        for report in self.shop.progress:
            if report.status != "setup" and (end := self._end_of(report)) is not None:
                started.append((end, report.start, report))
        last_end: dict[str, int] = {}
        for end, start, report in sorted(started, key=lambda entry: entry[:2]):
            assert report.status != "setup"
            place = report.machine, start, end, report.setup_start, report.status
            self._fix(ScheduledOperation(report.job, report.operation, *place), end)
            last_end[report.machine] = self.started_until[report.job] = end
        for report in self.shop.progress:
            begun = last_end.get(report.machine, -NEVER) <= report.start <= self.shop.now
            unstarted = (report.job, report.operation) not in self.rows
            if report.status == "setup" and begun and unstarted and report.machine in self.numbers:
                self.setups_under_way[self.numbers[report.machine]] = report

    def _end_of(self, report: Progress) -> int | None:
        """None for running work that has to start over."""
        key = report.job, report.operation
        if report.status == "done":
            return report.end
        if report.machine in self.numbers:
            number, durations = self.numbers[report.machine], self.steps[key].durations
            since, work = report.start, durations.get(report.machine, min(durations.values()))
            if report.remaining is not None:
                reported_at = self.shop.now if report.reported_at is None else report.reported_at
                since, work = max(since, reported_at), report.remaining
            _, end = earliest_run(self.arrays.openings, self.arrays.machines[number], since, work, True)
            calendar = self.machines[number].calendar
            never_opens = work > 0 and calendar is not None and calendar.longest_opening == 0
            if max(end, self.shop.now) <= goes_down(self.machines[number]) and not never_opens:
                return max(int(end), self.shop.now)
        self.warnings.append(
            f"{name(key)} has to start over: {report.machine} is down until further notice. "
            "If it can go on there, give the downtime an end."
        )
        return None

    def _fix(self, row: ScheduledOperation, end: int) -> None:
        self.rows[row.key], self.ends[row.key] = row, end
        self.cleared[row.key] = end + self.steps[row.key].lag
        if row.machine in self.numbers:
            state = self.arrays.machines[self.numbers[row.machine]]
            state.ready, state.family = max(state.ready, end), self.families[self.steps[row.key].family]
            self.setups_under_way.pop(self.numbers[row.machine], None)

    def _ready(self, job: Job, operation: Operation) -> int | None:
        """When the job lets the operation start; None if it waits for work that is not fixed."""
        awaited = [(job.id, earlier.id) for earlier in job.operations[: job.operations.index(operation)]]
        awaited += [last_key(self.jobs[other]) for other in operation.after]
        if any(key not in self.cleared for key in awaited):
            return None
        own = () if operation.release is None else (operation.release,)
        return max([self.release(job), *own, *(self.cleared[key] for key in awaited)])

    def _freeze(self, frozen: Frozen) -> bool:
        key = frozen.job, frozen.operation
        step, pin = self.steps[key], self.pins.get(key, Pin(*key))
        ready = self._ready(self.jobs[frozen.job], step)
        if ready is None or frozen.machine not in step.durations or pin.machine not in (None, frozen.machine):
            return False
        number = self.numbers[frozen.machine]
        if not can_run(step, self.machines[number], self.shop.now):
            return False
        openings, state = self.arrays.openings, self.arrays.machines[number]
        setup = left = family_setup(self.arrays, number, state.family, self.families[step.family])
        begun = self.setups_under_way.get(number)
        if begun and (begun.job, begun.operation) != key:
            begun = None
        if begun:
            left = max(0, setup - self.setup_done(number))
        _, set_up = earliest_run(openings, state, state.ready, left, True)
        earliest = max(ready, set_up, frozen.start if pin.start is None else pin.start)
        run = earliest_run(openings, state, earliest, step.durations[frozen.machine], step.interruptible)
        start, end = map(int, run)
        if pin.start not in (None, start) or end > goes_down(self.machines[number]):
            return False
        if frozen.before is not None and start >= frozen.before:
            return False
        if any(self._would_break(other, key, number, end) for other in self.shop.pins):
            return False
        setup_start = begun.start if begun else int(latest_start(openings, state, start, setup, True))
        row = ScheduledOperation(*key, frozen.machine, start, end, setup_start if setup else None)
        self._fix(replace(row, status="pinned" if key in self.pins else "frozen"), end)
        return True

    def _would_break(self, pin: Pin, key: OperationKey, machine: int, end: int) -> bool:
        """Whether running `key` on the machine until `end` leaves a pinned operation no room."""
        pinned, state = (pin.job, pin.operation), self.arrays.machines[machine]
        if pin.start is None or pin.start < state.ready or pinned == key or pinned in self.rows:
            return False
        allowed = [pin.machine] if pin.machine else list(self.steps[pinned].durations)
        if allowed != [self.machines[machine].id]:
            return False
        families = (self.families[self.steps[each].family] for each in (key, pinned))
        setup = family_setup(self.arrays, machine, *families)
        return earliest_run(self.arrays.openings, state, end, setup, True)[1] > pin.start
