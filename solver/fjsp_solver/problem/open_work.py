"""Which operations are left to plan, on which machines, and which are blocked."""

from dataclasses import dataclass, field
from typing import NamedTuple

from fjsp_solver.engine.arrays import NEVER
from fjsp_solver.model import Job, Operation, OperationKey, Pin
from fjsp_solver.problem.fixed_work import FixedWork, can_run, last_key, name
from fjsp_solver.problem.machine_arrays import goes_down
from fjsp_solver.problem.validation import jobs_in_assembly_order


@dataclass
class Concessions:
    """What had to give so that a valid plan exists."""

    pins: set[OperationKey] = field(default_factory=set)
    closing_machines: set[OperationKey] = field(default_factory=set)
    """Operations that do not fit before a machine goes down, and so may use none that does."""


class OpenOperation(NamedTuple):
    job: Job
    operation: Operation
    durations: dict[str, int]
    release: int
    pin: Pin | None


@dataclass
class OpenWork:
    operations: list[OpenOperation] = field(default_factory=list)
    blocked: dict[OperationKey, None] = field(default_factory=dict)
    narrowed: bool = False
    """Whether planned work was denied a machine that goes down later, so that bounds prove nothing."""
    released: set[OperationKey] = field(default_factory=set)
    blocked_warnings: list[str] = field(default_factory=list)
    pin_warnings: list[str] = field(default_factory=list)


def open_work(fixed: FixedWork, concessions: Concessions) -> OpenWork:
    work, shop = OpenWork(), fixed.shop
    restricted = any(machine.calendar or machine.downtime for machine in fixed.machines)
    for job in jobs_in_assembly_order(shop):
        release, held_up = fixed.release(job), False
        for step in job.operations:
            key = job.id, step.id
            if key in fixed.ends:
                release = max(release, fixed.cleared[key])
                continue
            ready = release if step.release is None else max(release, step.release)
            for awaited in (last_key(fixed.jobs[other]) for other in step.after):
                held_up |= awaited in work.blocked
                ready = max(ready, fixed.cleared.get(awaited, ready))
            only_lasting = key in concessions.closing_machines
            durations = _usable(fixed, step, only_lasting) if restricted else dict(step.durations)
            if not durations and not held_up:
                work.blocked_warnings.append(
                    f"{name(key)} is blocked: {_why_blocked(fixed, step)}. "
                    "Give it another machine, or open one of these for it."
                )
            if held_up := held_up or not durations:
                work.blocked[key] = None
                continue
            work.narrowed |= only_lasting
            pin = fixed.pins.get(key)
            if pin and (key in concessions.pins or pin.machine not in (None, *durations)):
                reason = "its start cannot be kept" if pin.machine in (None, *durations) else None
                work.pin_warnings.append(
                    f"{name(key)}: the pin was let go, as {reason or f'{pin.machine} cannot run it'}. "
                    "Change the pin or remove it."
                )
                work.released.add(key)
                pin = None
            if pin and pin.machine is not None:
                durations = {pin.machine: durations[pin.machine]}
            work.operations.append(OpenOperation(job, step, durations, ready, pin))
    return work


def _usable(fixed: FixedWork, step: Operation, only_lasting: bool) -> dict[str, int]:
    usable = {}
    for machine_id, duration in step.durations.items():
        machine = fixed.machines[fixed.numbers[machine_id]]
        closing = only_lasting and goes_down(machine) < NEVER
        if can_run(step, machine, fixed.shop.now) and not closing:
            usable[machine_id] = duration
    return usable


def _why_blocked(fixed: FixedWork, step: Operation) -> str:
    reasons = []
    for machine_id in step.durations:
        down = goes_down(fixed.machines[fixed.numbers[machine_id]]) < NEVER
        reason = "down until further notice" if down else "never open for long enough"
        reasons.append(f"{machine_id} is {reason}")
    return "; ".join(reasons)
