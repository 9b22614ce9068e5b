"""The peer: OR-Tools CP-SAT through PyJobShop. Building its model is not charged to its time limit."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, permutations
from typing import Any

from pyjobshop import Model, ProblemData, ScheduledTask, Solution
from pyjobshop.solvers.ortools import CPModel

from fjsp_solver import Machine, Operation, Schedule, ScheduledOperation, Shifts, Shop

WORKERS = 8
"""With fewer, CP-SAT leaves out much of its portfolio, so this is used whatever the number of cores."""


def least_makespan(shop: Shop, seconds: float, *, unit: int = 1) -> Schedule | None:
    """Its best plan for a plain shop whose durations are multiples of `unit`; None if it found none.

    Routings may branch, and `by` may name single resources of one unit.
    """
    return _solved(shop, CPModel(_model(shop, unit).data()), seconds, unit)


def least_tardiness(shop: Shop, seconds: float, hint: Schedule) -> Schedule | None:
    """Its best plan for a shop with setups and due dates, whose machines all take the same regular break.

    PyJobShop's own breaks let a setup run on through them, which our rules forbid. So the model counts in
    open time, where the breaks vanish, and only the due dates are compared on the real clock. That is
    exactly our problem, and a smaller model than one with breaks. It starts from `hint`, as ours starts
    from a dispatched plan.
    """
    shift, pause = _regular_break(shop)
    data = _model(shop, 1).data()
    peer, first = CPModel(data), _in_open_time(shop, data, hint, shift, pause)
    _hint(peer, first)
    _minimise_real_tardiness(shop, peer, first, shift, pause)
    # Probing the sequence arcs can use up a short time limit before the search has begun.
    schedule = _solved(shop, peer, seconds, 1, cp_model_probing_level=0)
    return schedule and [_on_the_real_clock(row, shift, pause) for row in schedule]


def _hint(peer: CPModel, first: Solution) -> None:
    """PyJobShop 0.0.9 hints an arc to every later task on a machine, where only the next may have one."""
    peer.variables.warmstart(first)
    model = peer.model
    hints = dict(zip(model.proto.solution_hint.vars, model.proto.solution_hint.values, strict=True))
    by_start = sorted(range(len(first.tasks)), key=lambda task: first.tasks[task].start)
    for machine, sequence in peer.variables.sequence_vars.items():
        neighbours = set(pairwise(task for task in by_start if machine in first.tasks[task].resources))
        for pair, arc in sequence.arcs.items():
            if sequence.DUMMY not in pair and pair[0] != pair[1]:
                hints[arc.index] = int(pair in neighbours)
    model.clear_hints()
    for index, value in hints.items():
        model.add_hint(model.get_int_var_from_proto_index(index), value)


def _minimise_real_tardiness(shop: Shop, peer: CPModel, first: Solution, shift: int, pause: int) -> None:
    model, costs = peer.model, []
    steps = [step for job in shop.jobs for step in job.operations]
    setup = max(max([each.default_setup, *each.setups.values()]) for each in shop.machines)
    shifts = sum(setup + max(step.durations.values()) for step in steps) // shift + 1
    for job, variables, hinted in zip(shop.jobs, peer.variables.job_vars, first.jobs, strict=True):
        if job.due is None:
            continue
        breaks = model.new_int_var(0, shifts, "")
        tardiness = model.new_int_var(0, shifts * (shift + pause), "")
        model.add(variables.end <= shift * (breaks + 1))
        model.add(tardiness >= variables.end + pause * breaks - job.due)
        costs.append(job.weight * tardiness)
        # CP-SAT only takes a hint as its first solution if no variable is left out.
        passed = (hinted.end - 1) // shift
        model.add_hint(breaks, passed)
        model.add_hint(tardiness, max(0, hinted.end + pause * passed - job.due))
    model.minimize(sum(costs))


def _regular_break(shop: Shop) -> tuple[int, int]:
    match list({machine.calendar for machine in shop.machines}):
        case [Shifts(period=period, shifts=((0, shift),))]:
            return shift, period - shift
    raise ValueError("all machines must share one calendar of one shift from tick 0")


def _in_open_time(shop: Shop, data: ProblemData, schedule: Schedule, shift: int, pause: int) -> Solution:
    rows, tasks = {row.key: row for row in schedule}, []
    steps = [(rows[job.id, step.id], step) for job in shop.jobs for step in job.operations]
    for task, (row, step) in enumerate(steps):
        assert row.start is not None and row.machine is not None
        mode = data.task2modes(task)[list(step.durations).index(row.machine)]
        start = row.start - pause * (row.start // (shift + pause))
        tasks.append(
            ScheduledTask(mode, data.modes[mode].resources, start, start + step.durations[row.machine])
        )
    return Solution(data, tasks)


def _on_the_real_clock(row: ScheduledOperation, shift: int, pause: int) -> ScheduledOperation:
    assert row.start is not None and row.end is not None
    start, end = row.start + pause * (row.start // shift), row.end + pause * ((row.end - 1) // shift)
    return replace(row, start=start, end=end)


def _model(shop: Shop, unit: int) -> Model:
    model = Model()
    machines = {machine.id: model.add_machine() for machine in shop.all_machines}
    workers = {resource.id: model.add_machine() for resource in shop.resources}
    for job in shop.jobs:
        peer_job = model.add_job()
        tasks = [model.add_task(job=peer_job) for _ in job.operations]
        for task, step in zip(tasks, job.operations, strict=True):
            for name, ticks in step.durations.items():
                if by := (step.by or {}).get(name):
                    for worker, own in by.items():
                        model.add_mode(task, [machines[name], workers[worker]], own // unit)
                else:
                    model.add_mode(task, machines[name], ticks // unit)
        by_id = {step.id: task for step, task in zip(job.operations, tasks, strict=True)}
        for position, step in enumerate(job.operations):
            listed_before = tasks[max(0, position - 1) : position]
            for earlier in listed_before if step.follows is None else map(by_id.get, step.follows):
                model.add_end_before_start(earlier, tasks[position])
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


def _solved(shop: Shop, peer: CPModel, seconds: float, unit: int, **parameters: Any) -> Schedule | None:
    tasks = peer.solve(time_limit=seconds, num_workers=WORKERS, **parameters).best.tasks
    if not tasks:
        return None
    keys = [(job.id, step.id) for job in shop.jobs for step in job.operations]
    names, rows = [each.id for each in (*shop.all_machines, *shop.resources)], []
    for key, task in zip(keys, tasks, strict=True):
        machine, *workers = (names[number] for number in sorted(task.resources))
        rows.append(
            ScheduledOperation(*key, machine, unit * task.start, unit * task.end, resources=tuple(workers))
        )
    return rows
