"""Matching an earlier schedule to the open work by job and operation id, and repairing it."""

from collections.abc import Iterator, Mapping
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
    Records,
    Ticks,
)
from fjsp_solver.engine.decoding import decode_chain, inserted, queued
from fjsp_solver.engine.dispatch_rules import dispatched, make_rule
from fjsp_solver.engine.graph import Graph, not_before, snapshot
from fjsp_solver.model import MAX_TICKS, OperationKey
from fjsp_solver.schedule import Schedule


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


def match_baseline(
    problem: Problem, previous: Schedule, numbers: Mapping[OperationKey, int], machines: Mapping[str, int]
) -> Baseline | None:
    """None if nothing of the warm start is left."""
    placed = {
        numbers[row.key]: (
            row.start,
            row.start if row.end is None else row.end,
            machines.get(row.machine, NONE),
        )
        for row in previous
        if row.start is not None
        and row.machine is not None
        and row.key in numbers
        and abs(row.start) <= MAX_TICKS
    }
    if not placed:
        return None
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
    return Baseline(known[np.lexsort((end, start))], choice, starts, before)


def right_shifted(problem: Problem, graph: Graph, baseline: Baseline, relaxed: Records) -> Candidate:
    """Keeps the warm start's machines and order, and fits the rest into its gaps or behind it."""
    count, chain = len(problem.operations), baseline.chain
    if len(chain) < count:
        rule = make_rule("atc" if problem.sums_lateness else "mwkr", relaxed, waste=2.0)
        order = dispatched(problem, graph, rule, baseline.choice).order
        chain = np.concatenate([chain, order[~np.isin(order, chain)]])
    pinned = problem.operations["pinned_start"] < NEVER
    with not_before(problem, graph, np.where(pinned, -NEVER, baseline.starts)):
        plan = snapshot(graph, decode_chain(problem, graph, chain, baseline.choice, True))
    return queued(problem, graph, plan.order, plan.choice)


def rerouted(problem: Problem, graph: Graph, baseline: Baseline, repaired: Candidate) -> Iterator[Candidate]:
    """The warm start's order with gaps filled; new work comes last or first.

    First all stay on their machines, then those that wait far longer than before may leave, then all may.
    """
    new = ~np.isin(repaired.order, baseline.chain)
    chains = [np.concatenate([baseline.chain, repaired.order[new]])]
    chains += [np.concatenate([repaired.order[new], baseline.chain])] if new.any() else []
    nodes, mean = graph.nodes[: len(new)], problem.options["duration"].mean()
    for chain in chains:
        unmoved = inserted(problem, graph, chain, baseline.choice)
        delay = nodes["start"] - np.maximum(nodes["ready"], baseline.starts)
        yield unmoved
        for patience in (8 * mean, 3 * mean, -np.inf):
            choice = np.where(delay > patience, ANY_OPTION, baseline.choice).astype(INDEX)
            yield inserted(problem, graph, chain, choice)
