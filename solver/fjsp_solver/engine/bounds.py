"""Heads and tails in a shop with no queues and no setups, and the lower bounds that follow from them."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fjsp_solver.compilation.jit import entry, signed
from fjsp_solver.engine.arrays import (
    INDEX,
    NEVER,
    REAL,
    TICK,
    Cost,
    Flag,
    Floats,
    Indices,
    Problem,
    Records,
    Ticks,
    record,
)
from fjsp_solver.engine.decoding import respect_precedence
from fjsp_solver.engine.graph import Graph, job_ready
from fjsp_solver.engine.load_balance import priced_load
from fjsp_solver.engine.open_time import Capacity
from fjsp_solver.engine.timing import run_after

SET_EFFORT = 2_000_000
"""Machine sets times options that may be looked at."""
MOST_SETS = 40

RELAXED = record(
    head=TICK,  # its earliest start
    end=TICK,  # its earliest end
    shortest=TICK,
    tail=TICK,  # the least time that must pass after its end
    due=TICK,  # the earliest due date that it counts towards
    weight=REAL,  # of the heaviest job that it counts towards
)


Pool = tuple[Indices, Indices]
"""Operations, and the units of which each must have one."""


class Relaxation(NamedTuple):
    behind_started_work: Records
    in_empty_shop: Records


def relax(problem: Problem, graph: Graph, gives_lots: Flag, has_lots: Flag) -> Relaxation:
    count = len(problem.operations)
    relaxed = Relaxation(np.zeros(count, RELAXED), np.zeros(count, RELAXED))
    for empty, found in enumerate(relaxed):
        time_relaxed(problem, graph, np.arange(count, dtype=INDEX), found, bool(empty), gives_lots, has_lots)
    return relaxed


@entry
def time_relaxed(
    problem: Problem,
    graph: Graph,
    chain: Records,
    relaxed: Records,
    empty: bool,
    gives_lots: Flag,
    has_lots: Flag,
) -> None:
    """What follows work that gives lots can start with it, or before if it has some, but not end before."""
    respect_precedence(problem, graph, chain)
    for rank in range(len(chain)):
        operation = signed(graph.order[rank])
        spec, found = problem.operations[operation], relaxed[operation]
        ready, least_end = job_ready(problem, graph.nodes, operation), -NEVER
        for index in range(spec.first_awaited, spec.first_waiting + 1):
            earlier = problem.links[index] if index < spec.first_waiting else spec.job_predecessor
            if earlier < len(chain):
                least_end = max(least_end, relaxed[earlier].end + problem.operations[earlier].lag)
        found.head = found.end = found.shortest = NEVER
        for index in range(spec.first_option, spec.end_option):
            machine, duration = problem.options[index].machine, problem.options[index].duration
            free = ready if empty else problem.machines[machine].ready
            start, end = run_after(problem, machine, operation, duration, ready, free, 0)
            found.head, found.end = min(found.head, start), min(found.end, end)
            found.shortest = min(found.shortest, duration)
        found.end = max(found.end, least_end)
        graph.nodes[operation].end = found.head if gives_lots[operation] else found.end
        if has_lots[operation]:
            graph.nodes[operation].end = -NEVER
    for rank in range(len(chain) - 1, -1, -1):
        spec, found = problem.operations[graph.order[rank]], relaxed[graph.order[rank]]
        found.due, found.weight = spec.due, spec.weight
        for index in range(spec.first_waiting, spec.end_waiting + 1):
            successor = problem.links[index] if index < spec.end_waiting else spec.job_successor
            if successor < len(chain):
                later = relaxed[successor]
                rest = 0 if gives_lots[graph.order[rank]] else later.shortest
                found.tail = max(found.tail, spec.lag + rest + later.tail)
                found.due, found.weight = min(found.due, later.due), max(found.weight, later.weight)


class Bounds(NamedTuple):
    makespan: int
    objective: float

    @property
    def cost(self) -> Cost:
        return 0.0, self.objective, float(self.makespan)


def lower_bounds(
    problem: Problem, relaxed: Records, prices: Floats | None, pools: Iterable[Pool] = (), step: int = 1
) -> Bounds:
    """The longest job, and the load of single machines, of machine sets, of the whole shop and of the pools.

    All times are multiples of `step` from the origin.
    """
    end = problem.fixed_end
    if prices is not None:
        on_machines = relaxed.copy()
        on_machines["shortest"] = np.minimum.reduceat(
            problem.options["duration"], problem.operations["first_option"]
        )
        loads = [
            _load_bound(problem, on_machines[members], machines)
            for members, machines in _machine_sets(problem)
        ]
        loads += [_load_bound(problem, relaxed[members], units) for members, units in pools]
        spare = int(relaxed["head"].min() + relaxed["tail"].min())
        # The margin covers the rounding of a long sum of floats.
        loads.append(spare + math.ceil(priced_load(problem, prices) * (1 - 1e-9)))
        least = max(int((relaxed["end"] + relaxed["tail"]).max()), *loads)
        end = max(end, least + (problem.origin - least) % step)
    makespan = end - problem.origin
    if not problem.sums_lateness:
        return Bounds(makespan, float(makespan))
    lateness, of_job = problem.fixed_objective, 0.0
    specs = problem.operations[problem.due_or_pinned]
    late = specs["weight"] * (relaxed["end"][problem.due_or_pinned] - specs["due"])
    # In the order of `with_lateness`, so that equal sums are equal floats.
    for amount, last in zip(late.tolist(), specs["last_of_job"].tolist(), strict=True):
        of_job = max(of_job, amount)
        if last:
            lateness, of_job = lateness + of_job, 0.0
    return Bounds(makespan, float(lateness))


def _machine_sets(problem: Problem) -> Iterator[Pool]:
    """Sets of machines, each with the operations that can run nowhere else."""
    first, machines = problem.operations["first_option"], problem.options["machine"]
    sizes = problem.operations["end_option"] - first
    yield np.arange(len(first), dtype=first.dtype), np.unique(machines)
    bound = np.flatnonzero(sizes == 1).astype(first.dtype)
    bound = bound[np.argsort(machines[first[bound]], kind="stable")]
    for members in np.split(bound, np.flatnonzero(np.diff(machines[first[bound]])) + 1):
        if len(members):
            yield members, machines[first[members[:1]]]
    codes = np.random.default_rng(0).integers(2**40, size=len(problem.machines))
    _, examples, kinds = np.unique(
        np.add.reduceat(codes[machines], first), return_index=True, return_inverse=True
    )
    work = np.bincount(kinds, np.minimum.reduceat(problem.options["duration"], first))
    crowded = examples[np.argsort(-work / sizes[examples], kind="stable")]
    for example in crowded[sizes[crowded] > 1][: min(MOST_SETS, SET_EFFORT // len(machines))]:
        chosen = machines[first[example] : first[example] + sizes[example]]
        inside = np.logical_and.reduceat(np.isin(machines, chosen, kind="table"), first)
        yield np.flatnonzero(inside).astype(first.dtype), chosen


def _load_bound(problem: Problem, relaxed: Records, machines: Indices) -> int:
    head, work, tail = relaxed["head"] - problem.origin, relaxed["shortest"], relaxed["tail"]
    used = np.arange(1, min(len(machines), len(relaxed)) + 1)
    # However many of the machines are used, each waits for its first operation and is followed by its last.
    idle = np.cumsum(np.sort(head)[used - 1].astype(object) + np.sort(tail)[used - 1])
    bound = min(-((idle + int(work.sum())) // -used))
    bound = max(bound, _suffix_bound(head, work, tail, len(used)), _suffix_bound(tail, work, head, len(used)))
    bound = int(bound) + problem.origin
    if problem.has_calendars:
        worked = Capacity(problem, machines, int(relaxed["head"].min())).when_worked(int(work.sum()))
        bound = max(bound, worked + int(tail.min()))
    return bound


def _suffix_bound(before: Ticks, work: Ticks, after: Ticks, machines: int) -> int:
    """The best bound from those operations that all have at least some time before them."""
    order = np.argsort(-before)
    spread = -(np.cumsum(work[order]) // -machines)
    return int((before[order] + spread + np.minimum.accumulate(after[order])).max())


def time_step(problem: Problem, *other_lengths: Ticks) -> int:
    """The step in which all times fall, counted from the origin."""
    machines, operations = problem.machines, problem.operations
    edges = np.concatenate([problem.openings["start"], problem.openings["end"]])
    instants = np.concatenate([operations["release"], machines["ready"], edges[abs(edges) < NEVER]])
    lengths = [problem.options["duration"], operations["lag"], problem.setups["ticks"]]
    lengths += machines["default_setup"], machines["setup_done"]
    return max(1, int(np.gcd.reduce(np.concatenate([instants - problem.origin, *lengths, *other_lengths]))))
