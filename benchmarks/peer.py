"""The peer: OR-Tools CP-SAT through PyJobShop. Building its model is not charged to its time limit."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, permutations

from pyjobshop import Model
from pyjobshop.solvers.ortools import CPModel

from fjsp_solver import Machine, Operation, Schedule, ScheduledOperation, Shifts, Shop

WORKERS = 8
"""With fewer, CP-SAT leaves out much of its portfolio, so this is used whatever the number of cores."""


def least_makespan(shop: Shop, seconds: float, *, unit: int = 1) -> Schedule | None:
    """Its best plan for a plain shop whose durations are multiples of `unit`; None if it found none."""
    return _solved(shop, CPModel(_model(shop, unit).data()), seconds, unit)


def least_tardiness(shop: Shop, seconds: float) -> Schedule | None:
    """Its best plan for a shop with setups and due dates, whose machines all take the same regular break.

    PyJobShop's own breaks let a setup run on through them, which our rules forbid. So the model counts in
    open time, where the breaks vanish, and only the due dates are compared on the real clock. That is
    exactly our problem, and a smaller model than one with breaks.
    """
    shift, pause = _regular_break(shop)
    peer = CPModel(_model(shop, 1).data())
    model, costs = peer.model, []
    longest = sum(max(step.durations.values()) for job in shop.jobs for step in job.operations)
    setup = max(max([each.default_setup, *each.setups.values()]) for each in shop.machines)
    shifts = (longest + setup * sum(len(job.operations) for job in shop.jobs)) // shift + 1
    for job, variables in zip(shop.jobs, peer.variables.job_vars, strict=True):
        if job.due is not None:
            breaks = model.new_int_var(0, shifts, "")
            tardiness = model.new_int_var(0, shifts * (shift + pause), "")
            model.add(variables.end <= shift * (breaks + 1))
            model.add(tardiness >= variables.end + pause * breaks - job.due)
            costs.append(job.weight * tardiness)
    model.minimize(sum(costs))
    schedule = _solved(shop, peer, seconds, 1)
    return schedule and [_on_the_real_clock(row, shift, pause) for row in schedule]


def _regular_break(shop: Shop) -> tuple[int, int]:
    match list({machine.calendar for machine in shop.machines}):
        case [Shifts(period=period, shifts=((0, shift),))]:
            return shift, period - shift
    raise ValueError("all machines must share one calendar of one shift from tick 0")


def _on_the_real_clock(row: ScheduledOperation, shift: int, pause: int) -> ScheduledOperation:
    assert row.start is not None and row.end is not None
    start, end = row.start + pause * (row.start // shift), row.end + pause * ((row.end - 1) // shift)
    return replace(row, start=start, end=end)


def _model(shop: Shop, unit: int) -> Model:
    model = Model()
    machines = {machine.id: model.add_machine() for machine in shop.all_machines}
    for job in shop.jobs:
        peer_job = model.add_job()
        tasks = [model.add_task(job=peer_job) for _ in job.operations]
        for task, step in zip(tasks, job.operations, strict=True):
            for name, ticks in step.durations.items():
                model.add_mode(task, machines[name], ticks // unit)
        for earlier, later in pairwise(tasks):
            model.add_end_before_start(earlier, later)
    steps = [step for job in shop.jobs for step in job.operations]
    for machine in shop.all_machines:
        for old, new, ticks in _setups(machine, steps):
            model.add_setup_time(machines[machine.id], model.tasks[old], model.tasks[new], ticks // unit)
    return model


def _setups(machine: Machine, steps: Sequence[Operation]) -> list[tuple[int, int, int]]:
    families = [
        (at, step.family) for at, step in enumerate(steps) if step.family and machine.id in step.durations
    ]
    return [
        (first, second, ticks)
        for (first, old), (second, new) in permutations(families, 2)
        if (ticks := machine.setups.get((old, new), 0 if old == new else machine.default_setup))
    ]


def _solved(shop: Shop, peer: CPModel, seconds: float, unit: int) -> Schedule | None:
    tasks = peer.solve(time_limit=seconds, num_workers=WORKERS).best.tasks
    if not tasks:
        return None
    keys, machines = [(job.id, step.id) for job in shop.jobs for step in job.operations], shop.all_machines
    return [
        ScheduledOperation(*key, machines[task.resources[0]].id, unit * task.start, unit * task.end)
        for key, task in zip(keys, tasks, strict=True)
    ]
