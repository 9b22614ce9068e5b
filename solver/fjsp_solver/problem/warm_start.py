"""Matching an earlier schedule to the open work by job and operation id, and repairing it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import (
    ANY_OPTION,
    INDEX,
    NEVER,
    NONE,
    TICK,
    Candidate,
    Indices,
    Problem,
    Ticks,
)
from fjsp_solver.engine.graph import not_before
from fjsp_solver.model import MAX_TICKS, OperationKey
from fjsp_solver.modes.arrays import Modes, hold_count
from fjsp_solver.modes.decoding import Decoder
from fjsp_solver.problem.units import Units
from fjsp_solver.schedule import Schedule, ScheduledOperation


class Baseline(NamedTuple):
    """Where the open operations stood in an earlier schedule."""

    chain: Indices
    """Those that it had placed, in its order."""
    choice: Indices
    """ANY_OPTION for new work, and for work that has lost its machine."""
    starts: Ticks
    """-NEVER for the same."""
    machines: Ticks
    """NONE for the same."""
    usual: tuple[Ticks, Ticks]
    """The unit of each hold, and the operation before each on its machine; else NONE."""


def match_baseline(
    problem: Problem, modes: Modes, previous: Schedule, numbers: Mapping[OperationKey, int], units: Units
) -> Baseline | None:
    """None if nothing of the warm start is left."""
    machines = {machine.id: number for number, machine in enumerate(units.machines)}
    rows = {
        numbers[row.key]: row
        for row in previous
        if row.start is not None
        and row.machine is not None
        and row.key in numbers
        and abs(row.start) <= MAX_TICKS
    }
    if not rows:
        return None
    placed = {
        number: (row.start, row.start if row.end is None else row.end, machines.get(row.machine or "", NONE))
        for number, row in rows.items()
    }
    operations, options = problem.operations, problem.options
    known = np.fromiter(placed, INDEX)
    start, end, machine = np.array(list(placed.values()), TICK).T
    before = np.full(len(operations), NONE)
    before[known] = machine
    owner = np.repeat(np.arange(len(operations)), operations["end_option"] - operations["first_option"])
    kept = np.flatnonzero(options["machine"] == before[owner])
    choice, starts = np.full(len(operations), ANY_OPTION, INDEX), np.full(len(operations), -NEVER)
    choice[owner[kept]], starts[known] = kept, start
    before[choice == ANY_OPTION], starts[choice == ANY_OPTION] = NONE, -NEVER
    chain = known[np.lexsort((end, start))]
    usual = np.full(hold_count(modes), NONE)
    usual[modes.steps["hold"]] = before
    if modes.needed:
        _note_units(
            usual, modes, units, {number: row for number, row in rows.items() if before[number] != NONE}
        )
    if (modes.options["setup_needs"] > 0).any():
        chain = _with_setters_in_turn(problem, chain, rows, units)
    return Baseline(chain, choice, starts, before, (usual, _neighbours(chain, usual[modes.steps["hold"]])))


def _note_units(usual: Ticks, modes: Modes, units: Units, rows: Mapping[int, ScheduledOperation]) -> None:
    ranges = modes.steps[["first_hold", "hold", "end_hold"]].tolist()
    for number, row in rows.items():
        first, hold, end = ranges[number]
        assert row.machine is not None
        if len(units.of[row.machine]) > 1:
            place = units.unit_of(row.machine, row.place)
            usual[hold] = NONE if place is None else place
        for holds, ids in ((range(hold + 1, end), row.resources), (range(first, hold), row.setup_resources)):
            for index, id in zip(
                holds, (id for id in ids if id in units.groups and id in units.of), strict=False
            ):
                usual[index] = units.of[id][0]


def _neighbours(chain: Indices, places: Ticks) -> Ticks:
    queues = chain[np.argsort(places[chain], kind="stable")]
    before = np.full(len(places), NONE)
    follows = (places[queues[1:]] == places[queues[:-1]]) & (places[queues[1:]] != NONE)
    before[queues[1:][follows]] = queues[:-1][follows]
    return before


def _with_setters_in_turn(
    problem: Problem, chain: Indices, rows: Mapping[int, ScheduledOperation], units: Units
) -> Indices:
    """A setter may set up first what starts later. One order has to agree with that and with all the rest."""
    queues: defaultdict[object, list[tuple[int, int, int]]] = defaultdict(list)
    awaited: dict[int, list[int]] = {}
    for position, number in enumerate(chain.tolist()):
        row, spec = rows[number], problem.operations[number]
        start = row.start or 0
        queues[row.machine, row.place].append((start, position, number))
        for id in {*row.resources, *row.setup_resources}:
            if len(units.of.get(id, ())) == 1 and id not in units.unlimited:
                early = id in row.setup_resources and row.setup_start is not None
                queues[id].append((row.setup_start or 0 if early else start, position, number))
        linked = [spec.job_predecessor, *problem.links[spec.first_awaited : spec.first_waiting]]
        awaited[number] = [int(other) for other in linked if other in rows]
    for key, queue in queues.items():
        if not (isinstance(key, tuple) and key[0] in units.unlimited):
            for (*_, earlier), (*_, later) in pairwise(sorted(queue)):
                awaited[later].append(earlier)
    order: list[int] = []
    seen: set[int] = set()
    for number in chain.tolist():
        stack = [] if number in seen else [number]
        while stack:
            seen.add(stack[-1])
            # Work that is seen but not yet in the order would close a cycle, and is passed.
            pending = next((other for other in awaited[stack[-1]] if other not in seen), None)
            if pending is None:
                order.append(stack.pop())
            else:
                stack.append(pending)
    return np.array(order, INDEX)


def right_shifted(decoder: Decoder, baseline: Baseline, new_work_order: Callable[[], Indices]) -> Candidate:
    """Keeps the warm start's machines, resources and order, and fits the rest into its gaps or behind it."""
    problem, chain = decoder.problem, baseline.chain
    if len(chain) < len(problem.operations):
        order = new_work_order()
        chain = np.concatenate([chain, order[~np.isin(order, chain)]])
    pinned = problem.operations["pinned_start"] < NEVER
    with not_before(problem, decoder.nodes, np.where(pinned, -NEVER, baseline.starts)):
        plan = decoder.decoded(chain, baseline.choice, keep_order=True)
    return decoder.queued(plan)


def rerouted(decoder: Decoder, baseline: Baseline, repaired: Candidate) -> Iterator[Candidate]:
    """The warm start's order with gaps filled; new work comes last or first.

    First all stay on their machines, then those that wait far longer than before may leave, then all may.
    """
    new = ~np.isin(repaired.order, baseline.chain)
    chains = [np.concatenate([baseline.chain, repaired.order[new]])]
    chains += [np.concatenate([repaired.order[new], baseline.chain])] if new.any() else []
    nodes, mean = decoder.nodes, decoder.problem.options["duration"].mean()
    for chain in chains:
        unmoved = decoder.inserted(chain, baseline.choice)
        delay = nodes["start"] - np.maximum(nodes["ready"], baseline.starts)
        yield unmoved
        for patience in (8 * mean, 3 * mean, -np.inf):
            yield decoder.inserted(
                chain, np.where(delay > patience, ANY_OPTION, baseline.choice).astype(INDEX)
            )
