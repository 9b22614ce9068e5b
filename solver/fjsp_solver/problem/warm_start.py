"""Matching an earlier schedule to the open work by job and operation id, and repairing it."""

from collections.abc import Callable, Iterator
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
from fjsp_solver.model import MAX_TICKS
from fjsp_solver.modes.arrays import Modes, hold_count
from fjsp_solver.modes.decoding import Decoder, Usual
from fjsp_solver.problem.earlier_turns import in_turn, recover_turns
from fjsp_solver.problem.fixed.work import FixedWork
from fjsp_solver.problem.open_work import OpenWork
from fjsp_solver.schedule import Schedule


class Baseline(NamedTuple):
    """Where the open operations stood in an earlier schedule."""

    chain: Indices
    """Those that it had placed, in its order."""
    choice: Indices
    """ANY_OPTION for new work, and for work that has lost its machine."""
    starts: Ticks
    """-NEVER for the same, and for running work."""
    machines: Ticks
    """NONE for the same."""
    usual: Usual


def match_baseline(
    problem: Problem, modes: Modes, previous: Schedule, fixed: FixedWork, work: OpenWork
) -> Baseline | None:
    """None if nothing of the warm start is left."""
    machines, numbers = fixed.numbers, work.numbers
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
    running, ends = modes.steps["running"], np.full(len(operations), -NEVER)
    starts[running], ends[known] = -NEVER, end
    chain = known[np.lexsort((end, start, ~running[known]))]
    usual, setters = np.full(hold_count(modes), NONE), np.zeros(hold_count(modes), bool)
    usual[modes.steps["hold"]] = before
    if modes.needed:
        staying = {number: rows[number] for number in chain[before[chain] != NONE].tolist()}
        earlier = recover_turns(modes, fixed, work, staying, choice, usual, setters)
        chain = in_turn(problem, chain, earlier)
    return Baseline(
        chain,
        choice,
        starts,
        before,
        Usual(usual, setters, _neighbours(chain, usual[modes.steps["hold"]]), ends),
    )


def _neighbours(chain: Indices, places: Ticks) -> Ticks:
    queues = chain[np.argsort(places[chain], kind="stable")]
    before = np.full(len(places), NONE)
    follows = (places[queues[1:]] == places[queues[:-1]]) & (places[queues[1:]] != NONE)
    before[queues[1:][follows]] = queues[:-1][follows]
    return before


def right_shifted(decoder: Decoder, baseline: Baseline, new_work_order: Callable[[], Indices]) -> Candidate:
    """Keeps the warm start's machines, resources and order, and fits the rest into its gaps or behind it."""
    problem, chain = decoder.problem, baseline.chain
    if len(chain) < len(problem.operations):
        order = new_work_order()
        new = order[~np.isin(order, chain)]
        running = decoder.modes.steps["running"][new]
        chain = np.concatenate([new[running], chain, new[~running]])
    pinned = problem.operations["pinned_start"] < NEVER
    with not_before(problem, decoder.nodes, np.where(pinned, -NEVER, baseline.starts)):
        plan = decoder.decoded(chain, baseline.choice, keep_order=True)
    if not decoder.modes.options["has_reliefs"].any():
        return decoder.queued(plan)
    # Its order stays that of the held starts. Without them it may need fewer reliefs, and forget their turns.
    return plan._replace(cost=decoder.load(plan))


def rerouted(decoder: Decoder, baseline: Baseline, repaired: Candidate) -> Iterator[Candidate]:
    """The warm start's order with gaps filled; new work comes last or first.

    First all stay on their machines, then those that wait far longer than before may leave, then all may.
    """
    new = ~np.isin(repaired.order, baseline.chain)
    chains = [np.concatenate([baseline.chain, repaired.order[new]])]
    chains += [np.concatenate([repaired.order[new], baseline.chain])] if new.any() else []
    nodes, mean = decoder.nodes, decoder.problem.options["duration"].mean()
    for chain in chains:
        if decoder.modes.needed:
            yield decoder.inserted(chain, baseline.choice, keep_resources=True)
        unmoved = decoder.inserted(chain, baseline.choice)
        delay = nodes["start"] - np.maximum(nodes["ready"], baseline.starts)
        yield unmoved
        for patience in (8 * mean, 3 * mean, -np.inf):
            yield decoder.inserted(
                chain, np.where(delay > patience, ANY_OPTION, baseline.choice).astype(INDEX)
            )
