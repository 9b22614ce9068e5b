"""Starting work sooner where its machine has room, without delaying other work or adding machine time."""

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Problem, Ticks
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.decoding import KEEP, look_for_gaps
from fjsp_solver.modes.gaps import (
    MISSED_PIN,
    added_time,
    end_score,
    find_gap,
    has_room_for_setup,
    renew_setup,
    take_gap,
)
from fjsp_solver.modes.latest_starts import put_setup_late
from fjsp_solver.modes.resource_choice import seek
from fjsp_solver.modes.timing import job_ready

FOLLOW, START, RELIEF, CREW = range(4)
"""In turn, an operation follows what has moved up ahead of it, seeks an earlier start, seeks an idle
operator for a time in which it stands, and seeks others to do all of it."""
LEAST_GAIN = 1e-3


@inlined
def take_out(graph: ModeGraph, operation: int) -> None:
    """Its holds remember where they were, so that `take_gap` can put it back."""
    node, holds = graph.nodes[operation], graph.holds
    for queued in (True, False):
        for index in range(signed(node.first_hold), signed(node.end_hold)):
            hold = holds[index]
            if hold.queued != queued:
                continue
            if queued:
                graph.last[hold.unit] = hold.previous
                holds[hold.previous].next, holds[hold.next].previous = hold.next, hold.previous
            else:
                seek(graph, hold.unit, NEVER, node.rank, node.rank)
            hold.chosen_unit, hold.chosen_previous = hold.unit, graph.last[hold.unit]


@entry
def pull_forward(problem: Problem, graph: ModeGraph, limits: Ticks, keeps_resources: bool) -> bool:
    """Moves up each operation that would gain more than its limit. Returns whether there was any.

    A node's `release` is its held start, and is reset if it moves. `graph.order` is left out of date.
    """
    changed = False
    for position in range(len(graph.order)):
        operation = graph.order[position]
        changed |= move_up(problem, graph, operation, limits[operation], keeps_resources)
    return changed


@kernel
def move_up(problem: Problem, graph: ModeGraph, operation: int, limit: int, keeps_resources: bool) -> bool:
    node, holds, moved = graph.nodes[operation], graph.holds, False
    held, option, rank = signed(node.release), signed(node.option), node.rank
    for aim in range(CREW + 1):
        if aim == START and job_ready(problem, graph, operation) >= node.start - limit:
            continue
        if aim >= RELIEF and not (node.has_reliefs and node.stand_need != NONE):
            continue
        before, after = signed(holds[node.hold].previous), signed(holds[node.hold].next)
        take_out(graph, operation)
        if aim != FOLLOW:
            demands, to_beat = (
                (signed(node.start) + 1, 2 * NEVER, before),
                end_score(problem, node) - LEAST_GAIN,
            )
            if aim == START:
                alone = has_room_for_setup(problem, graph, before, after, holds[before].until)
                most_time = added_time(problem, graph, operation, before)
                demands, to_beat = (
                    (node.start - limit, most_time, signed(NONE if alone else before)),
                    node.end - problem.origin + 0.5,
                )
            else:
                node.release = held
            keeps = keeps_resources and not (node.changed if node.simple else node.moved)
            look_for_gaps(graph, KEEP * keeps, min(400, 10 + 5 * graph.policy[0].gap_effort))
            graph.policy[0].same_crew = aim == RELIEF
            score, new_rank = find_gap(
                problem, graph, operation, option, False, min(to_beat, MISSED_PIN), demands
            )
            graph.policy[0].same_crew = False
            if score < min(to_beat, MISSED_PIN):
                moved, rank, held = True, new_rank, signed(node.release)
        node.release = held
        take_gap(problem, graph, operation, option, rank)
        put_setup_late(graph, operation, node.start)
        renew_setup(problem, graph, after)
        node.release = problem.operations[operation].release
    node.release = held
    return moved
