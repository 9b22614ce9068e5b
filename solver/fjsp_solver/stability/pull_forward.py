"""Starting work sooner where its machine has room, without delaying other work or adding machine time."""

from fjsp_solver.compilation.jit import entry, inlined, signed
from fjsp_solver.engine.arrays import NONE, Problem, Ticks
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.decoding import KEEP, look_for_gaps
from fjsp_solver.modes.gaps import MISSED_PIN, added_time, find_gap, has_room_for_setup, renew_setup, take_gap
from fjsp_solver.modes.latest_starts import delay_setup
from fjsp_solver.modes.timing import job_ready


@inlined
def take_out(graph: ModeGraph, operation: int) -> None:
    """Its holds remember where they were, so that `take_gap` can put it back."""
    node, holds = graph.nodes[operation], graph.holds
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        hold = holds[index]
        hold.chosen_unit, hold.chosen_previous = hold.unit, hold.previous
        graph.last[hold.unit] = hold.previous
        if hold.queued:
            holds[hold.previous].next, holds[hold.next].previous = hold.next, hold.previous


@entry
def pull_forward(problem: Problem, graph: ModeGraph, limits: Ticks, keeps_resources: bool) -> bool:
    """Moves up each operation that would gain more than its limit. Returns whether there was any.

    A node's `release` is its held start, and is reset if it moves. `graph.order` is left out of date.
    """
    changed, tries = False, min(400, 10 + 5 * graph.policy[0].gap_effort)
    for position in range(len(graph.order)):
        operation = signed(graph.order[position])
        node = graph.nodes[operation]
        held, option, rank = node.release, signed(node.option), node.rank
        before, after = signed(graph.holds[node.hold].previous), signed(graph.holds[node.hold].next)
        # First it follows whatever has moved up ahead of it, and then it looks for more.
        for searching in range(2):
            take_out(graph, operation)
            if searching:
                alone = has_room_for_setup(problem, graph, before, after, graph.holds[before].until)
                most_time = added_time(problem, graph, operation, before)
                demands = node.start - limits[operation], most_time, NONE if alone else before
                keeps = keeps_resources and not node.changed
                look_for_gaps(graph, KEEP * keeps, tries)
                to_beat = min(node.end - problem.origin + 0.5, MISSED_PIN)
                score, sooner = find_gap(problem, graph, operation, option, False, to_beat, demands)
                if score < to_beat:
                    changed, rank, held = True, sooner, node.release
            node.release = held
            take_gap(problem, graph, operation, option, rank)
            delay_setup(problem, graph, operation, node.start)
            renew_setup(problem, graph, after)
            node.release = problem.operations[operation].release
            if job_ready(problem, graph, operation) >= node.start - limits[operation]:
                break
        node.release = held
    return changed
