"""Which operations are left to plan, what each waits for and may run on, and which are blocked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fjsp_solver.engine.arrays import NEVER
from fjsp_solver.model import Job, Machine, Operation, OperationKey, Pin
from fjsp_solver.problem.fixed.running import Running
from fjsp_solver.problem.fixed.task import Lot
from fjsp_solver.problem.fixed.work import FixedWork, Waits, name
from fjsp_solver.problem.needs import Option
from fjsp_solver.problem.routing import in_routing_order, predecessors
from fjsp_solver.problem.units import goes_down
from fjsp_solver.problem.validation import jobs_in_assembly_order


@dataclass
class Concessions:
    """What had to give so that a valid plan exists."""

    pins: set[OperationKey] = field(default_factory=set)
    closing_machines: set[OperationKey] = field(default_factory=set)
    """Operations that do not fit before a machine or resource goes down, and so may use none that does."""
    standing: set[OperationKey] = field(default_factory=set)
    """Running work that waits for pieces, and lets its operators go to make them."""
    fixed: set[OperationKey] = field(default_factory=set)
    """Running work that is timed before all open work."""


class OpenOperation(NamedTuple):
    job: Job
    operation: Operation
    durations: dict[str, int]
    release: int
    pin: Pin | None
    awaited: Sequence[int]
    """Open operations, by number."""
    options: dict[str, Option] | None
    """None if each machine is all that it needs."""
    lots: Sequence[Lot]
    running: Running | None = None


@dataclass
class OpenWork:
    operations: list[OpenOperation] = field(default_factory=list)
    numbers: dict[OperationKey, int] = field(default_factory=dict)
    job_ends: dict[str, list[int]] = field(default_factory=dict)
    """For each job with open work, the operations that none of its others waits for."""
    without_lots: set[int] = field(default_factory=set)
    """Operations that must end before what waits for them starts, whatever their transfer quantity."""
    blocked: dict[OperationKey, None] = field(default_factory=dict)
    blocked_jobs: set[str] = field(default_factory=set)
    narrowed: bool = False
    """Whether planned work was denied a machine that goes down later, so that bounds prove nothing."""
    released: set[OperationKey] = field(default_factory=set)
    blocked_warnings: list[str] = field(default_factory=list)
    pin_warnings: list[str] = field(default_factory=list)


def open_work(fixed: FixedWork, concessions: Concessions) -> OpenWork:
    return _Collector(fixed, concessions).collect()


def _is_bare(machine: Machine) -> bool:
    return machine.capacity == 1 == machine.efficiency and not machine.needs and machine.setup_needs is None


class _Collector:
    def __init__(self, fixed: FixedWork, concessions: Concessions) -> None:
        self.fixed, self.concessions, self.work = fixed, concessions, OpenWork()
        self._machines = {machine.id: machine for machine in fixed.machines}
        self._bare = all(map(_is_bare, fixed.machines))
        self._restricted = any(machine.calendar or machine.downtime for machine in fixed.machines)
        self._down = {machine.id: goes_down(machine) for machine in fixed.machines}
        longest = (
            (each.id, each.calendar.longest_opening if each.calendar else None) for each in fixed.machines
        )
        self._longest = {id: NEVER if ticks is None else ticks for id, ticks in longest}

    def collect(self) -> OpenWork:
        for job in jobs_in_assembly_order(self.fixed.shop):
            self._add_job(job)
        return self.work

    def _add_job(self, job: Job) -> None:
        fixed, work, before = self.fixed, self.work, predecessors(job)
        first, followed = len(work.operations), set[int]()
        release = fixed.shop.now if job.release is None else max(fixed.shop.now, job.release)
        for step in in_routing_order(job, before):
            key = job.id, step.id
            if job.id not in fixed.touched_jobs:
                ready = release if step.release is None else max(release, step.release)
                earlier, lots, through_fixed = before[step.id], list[Lot](), list[str]()
            elif key in fixed.ends:
                continue
            else:
                ready, earlier, lots, through_fixed = fixed.waits(job, step)
            awaited = [work.numbers.get((job.id, other), -1) for other in earlier]
            awaits_blocked = (
                step.after and key not in fixed.running and not work.blocked_jobs.isdisjoint(step.after)
            )
            if -1 in awaited or awaits_blocked:
                self._block(key)
            elif (running := fixed.running.get(key)) is not None:
                machine, option = running.report.machine, running.option()
                durations, options = {machine: option.duration}, {machine: option}
                work.numbers[key] = len(work.operations)
                work.operations.append(
                    OpenOperation(job, step, durations, ready, None, awaited, options, lots, running)
                )
                followed.update(awaited)
            elif self._add(job, step, Waits(ready, [], lots, []), awaited):
                followed.update(awaited)
                work.without_lots.update(work.numbers[job.id, other] for other in through_fixed)
        if ends := [number for number in range(first, len(work.operations)) if number not in followed]:
            work.job_ends[job.id] = ends
            work.without_lots.update(ends)

    def _add(self, job: Job, step: Operation, waits: Waits, awaited: list[int]) -> bool:
        work, key, ready = self.work, (job.id, step.id), waits.ready
        only_lasting = key in self.concessions.closing_machines
        durations, options, reasons = self._usable(step, step.durations, only_lasting, ())
        if not durations:
            self._block(key)
            work.blocked_warnings.append(
                f"{name(key)} is blocked: {'; '.join(dict.fromkeys(reasons))}. "
                "Give it another machine or resource, or make one of these available."
            )
            return False
        work.narrowed |= only_lasting
        if (pin := self.fixed.pins.get(key)) is not None:
            machines = [machine for machine in durations if pin.machine in (None, machine)]
            pinned, pinned_options, reasons = self._usable(step, machines, only_lasting, pin.resources)
            if pinned and key not in self.concessions.pins:
                durations, options = pinned, pinned_options
            else:
                reason = reasons[0] if reasons else f"{pin.machine} cannot run it"
                kept = "its start cannot be kept" if pin.start is not None else "it cannot be kept"
                reason = kept if pinned else reason
                work.pin_warnings.append(
                    f"{name(key)}: the pin was let go, as {reason}. Change the pin or remove it."
                )
                work.released.add(key)
                pin = None
        for other in step.after:
            ready = max(ready, self.fixed.cleared(self.fixed.jobs[other]))
            awaited = [*awaited, *work.job_ends.get(other, ())]
        work.numbers[key] = len(work.operations)
        work.operations.append(OpenOperation(job, step, durations, ready, pin, awaited, options, waits.lots))
        return True

    def _block(self, key: OperationKey) -> None:
        self.work.blocked[key] = None
        self.work.blocked_jobs.add(key[0])

    def _usable(
        self,
        step: Operation,
        machines: Collection[str],
        only_lasting: bool,
        pinned: Sequence[str],
    ) -> tuple[dict[str, int], dict[str, Option] | None, list[str]]:
        """The durations on those that have room for it, any options with modes, and why not the others."""
        bare = self._bare and not (step.needs or step.by or step.fixed_durations or pinned)
        bare = bare and step.setup is None and step.setup_needs is None
        if bare and not self._restricted:
            return {machine: step.durations[machine] for machine in machines}, None, []
        durations, options, reasons = {}, {}, []
        for machine in machines:
            down, longest = self._down[machine], self._longest[machine]
            if down <= self.fixed.shop.now or (only_lasting and down < NEVER):
                reasons.append(f"{machine} is down until further notice")
            elif bare and longest >= (1 if step.interruptible else max(1, step.durations[machine])):
                durations[machine] = step.durations[machine]
            elif isinstance(
                found := self.fixed.needs.option(step, self._machines[machine], only_lasting, pinned),
                str,
            ):
                reasons.append(found)
            else:
                durations[machine], options[machine] = found.duration, found
        return durations, None if bare else options, reasons
