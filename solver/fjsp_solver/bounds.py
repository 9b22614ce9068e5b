"""Lower bounds: no plan for the open work can beat them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import NEVER, Cost, Floats, Indices, Problem, Records, Ticks
from fjsp_solver.engine.balance import priced_load
from fjsp_solver.engine.capacity import Capacity

SET_EFFORT = 2_000_000
"""Machine sets times options that may be looked at."""
MOST_SETS = 40


class Bounds(NamedTuple):
    makespan: int
    objective: float

    @property
    def cost(self) -> Cost:
        return 0.0, self.objective, float(self.makespan)


def lower_bounds(problem: Problem, reach: Records, prices: Floats | None) -> Bounds:
    """The longest job, and the load of single machines, of machine sets and of the whole shop."""
    end = problem.fixed_end
    if prices is not None:
        loads = [
            _load_bound(problem, reach[members], machines) for members, machines in _machine_sets(problem)
        ]
        spare = int(reach["head"].min() + reach["tail"].min())
        # The margin covers the rounding of a long sum of floats.
        loads.append(spare + math.ceil(priced_load(problem, prices) * (1 - 1e-9)))
        end = max(end, _round_up(problem, max(int((reach["end"] + reach["tail"]).max()), *loads)))
    makespan = end - problem.origin
    if not problem.sums_lateness:
        return Bounds(makespan, float(makespan))
    lateness = problem.fixed_objective
    for number in problem.watched.tolist():  # In the order of `cost_of`, so that equal sums are equal floats.
        facts = problem.operations[number]
        lateness += facts.weight * max(0, reach[number].end - facts.due)
    return Bounds(makespan, float(lateness))


def _machine_sets(problem: Problem) -> Iterator[tuple[Indices, Indices]]:
    """Sets of machines, each with the operations that can run nowhere else."""
    first, machines = problem.operations["first_option"], problem.options["machine"]
    sizes = problem.operations["end_option"] - first
    yield np.arange(len(first), dtype=first.dtype), np.unique(machines)
    bound = np.flatnonzero(sizes == 1).astype(first.dtype)
    bound = bound[np.argsort(machines[first[bound]], kind="stable")]
    for members in np.split(bound, np.flatnonzero(np.diff(machines[first[bound]])) + 1):
        if len(members):
            yield members, machines[first[members[:1]]]
    codes = np.random.default_rng(0).integers(2**40, size=len(problem.floor.machines))
    _, examples, kinds = np.unique(
        np.add.reduceat(codes[machines], first), return_index=True, return_inverse=True
    )
    work = np.bincount(kinds, np.minimum.reduceat(problem.options["duration"], first))
    crowded = examples[np.argsort(-work / sizes[examples], kind="stable")]
    for example in crowded[sizes[crowded] > 1][: min(MOST_SETS, SET_EFFORT // len(machines))]:
        chosen = machines[first[example] : first[example] + sizes[example]]
        inside = np.logical_and.reduceat(np.isin(machines, chosen, kind="table"), first)
        yield np.flatnonzero(inside).astype(first.dtype), chosen


def _load_bound(problem: Problem, reach: Records, machines: Indices) -> int:
    head, work, tail = reach["head"] - problem.origin, reach["shortest"], reach["tail"]
    used = np.arange(1, min(len(machines), len(reach)) + 1)
    # However many of the machines are used, each waits for its first operation and is followed by its last.
    idle = np.cumsum(np.sort(head)[used - 1].astype(object) + np.sort(tail)[used - 1])
    bound = min(-((idle + int(work.sum())) // -used))
    bound = max(bound, _suffix_bound(head, work, tail, len(used)), _suffix_bound(tail, work, head, len(used)))
    bound = int(bound) + problem.origin
    if problem.has_calendars:
        worked = Capacity(problem.floor, machines, int(reach["head"].min())).when_worked(int(work.sum()))
        bound = max(bound, worked + int(tail.min()))
    return bound


def _suffix_bound(before: Ticks, work: Ticks, after: Ticks, machines: int) -> int:
    """The best bound from those operations that all have at least some time before them."""
    order = np.argsort(-before)
    spread = -(np.cumsum(work[order]) // -machines)
    return int((before[order] + spread + np.minimum.accumulate(after[order])).max())


def _grain(problem: Problem) -> int:
    """The step in which all times fall, counted from the origin."""
    floor, operations = problem.floor, problem.operations
    edges = np.concatenate([floor.openings["start"], floor.openings["end"]])
    instants = np.concatenate([operations["release"], floor.machines["ready"], edges[abs(edges) < NEVER]])
    lengths = [problem.options["duration"], operations["lag"], floor.setups["ticks"]]
    lengths += floor.machines["default_setup"], floor.machines["setup_done"]
    return max(1, int(np.gcd.reduce(np.concatenate([instants - problem.origin, *lengths]))))


def _round_up(problem: Problem, end: int) -> int:
    return end + (problem.origin - end) % _grain(problem)
