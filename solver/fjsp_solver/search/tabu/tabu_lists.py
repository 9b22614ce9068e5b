"""The shortlist of candidate moves, and the tabu list of changes that may not be undone yet."""

from typing import NamedTuple

import numpy as np

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import INDEX, REAL, TICK, Indices, Problem, Record, Records, Ticks, record
from fjsp_solver.engine.graph import Graph

ARC_SLOTS = 1 << 13
"""Arcs are hashed; a collision only forbids one more move for a moment."""
SHORTLIST = 3
"""Moves evaluated exactly where an estimate cannot tell the cost. More steps beat longer lists."""

MOVE = record(score=REAL, operation=INDEX, option=INDEX, before=INDEX)
STATE = record(
    move_count=TICK,  # rises by one with each move
    aspiration=REAL,  # a tabu move is allowed if its estimate is below this
    threshold=REAL,  # the score that a move must beat to be listed
    workload_weight=REAL,  # what a tick of added work adds to a score
    change_penalty=REAL,  # what leaving the baseline machine adds
    work=TICK,  # durations and setups, less those of the plan that the search began with
    load_offset=TICK,  # turns a machine's load into a bound on estimates there
    anywhere=np.bool_,  # places outside a block, and within it, may pay too
    listed=TICK,
    list_size=TICK,  # how many moves the list may hold
    reassigned=TICK,  # operations that are not on their baseline machine
    max_reassigned=TICK,
    noise=TICK,
    leeway=REAL,  # the typical weighted lateness that one job may give up for another
)


class TabuLists(NamedTuple):
    states: Records
    """One record; an array, so that kernels can change it."""
    moves: Records
    """The shortlist, best first."""
    arc_expiry: Ticks
    option_expiry: Ticks
    path: Indices


def new_lists(problem: Problem) -> TabuLists:
    options = len(problem.options)
    return TabuLists(
        np.zeros(1, STATE),
        np.zeros(SHORTLIST, MOVE),
        np.zeros(ARC_SLOTS, TICK),
        np.zeros(options, TICK),
        np.zeros(len(problem.operations), INDEX),
    )


@inlined
def arc_slot(before: int, after: int) -> int:
    return (signed(before) * 2654435761 + signed(after) * 40503 * 65537 >> 19) & (ARC_SLOTS - 1)


@inlined
def tie_break(state: Record) -> float:
    """A random fraction of a tick, from a generator cheap enough for the innermost loop."""
    state.noise = (state.noise * 1103515245 + 12345) & 0x7FFFFFFF
    return float(state.noise) * (0.5 / 0x80000000)


@inlined
def offer(state: Record, moves: Records, score: float, operation: int, option: int, before: int) -> None:
    if score >= state.threshold:
        return
    score += tie_break(state)
    if score >= state.threshold:
        return
    place = state.listed = min(state.listed + 1, state.list_size)
    place -= 1
    while place > 0 and moves[place - 1].score > score:
        moves[place] = moves[place - 1]
        place -= 1
    move = moves[place]
    move.score, move.operation, move.option, move.before = score, operation, option, before
    if state.listed == state.list_size:
        state.threshold = moves[state.listed - 1].score


@kernel
def forbid_undoing(
    graph: Graph, lists: TabuLists, operation: int, option: int, before: int, expiry: int
) -> None:
    """Call before the move is made: forbids the machine that it leaves, or the arcs that it reverses."""
    nodes, node = graph.nodes, graph.nodes[operation]
    if option != node.option:
        lists.option_expiry[node.option] = expiry
    elif before < len(graph.order) and nodes[before].rank > node.rank:
        passed = before
        while passed != operation:
            lists.arc_expiry[arc_slot(operation, passed)] = expiry
            passed = signed(nodes[passed].machine_predecessor)
    else:
        passed = signed(node.machine_predecessor)
        while passed != before:
            lists.arc_expiry[arc_slot(passed, operation)] = expiry
            passed = signed(nodes[passed].machine_predecessor)
