"""When an operation may start, given the lots that the steps before it hand on."""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, Problem
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.timing.joint_open_time import joint_opening
from fjsp_solver.timing.lots import MOST_LOTS, lot_count, pieces_done_at, start_for_lot


@kernel
def start_for_lots(problem: Problem, graph: ModeGraph, operation: int) -> int:
    nodes, node, spec = graph.nodes, graph.nodes[operation], problem.operations[operation]
    start = -NEVER
    for index in range(graph.steps[operation].first_lot, graph.steps[operation].end_lot):
        start = max(start, start_for_lot(graph, node, graph.lots[index].at, graph.lots[index].share))
    for index in range(spec.first_awaited, spec.first_waiting + 1):
        giver = signed(problem.links[index] if index < spec.first_waiting else node.job_predecessor)
        if giver < len(graph.order) and graph.steps[giver].lot_share > 0 and not nodes[giver].out:
            start = max(start, start_behind(graph, operation, giver))
    return start


@inlined
def start_behind(graph: ModeGraph, operation: int, giver: int) -> int:
    """Without pauses, both work at a steady pace, so only the first lot and the last two can decide."""
    node, other, share = graph.nodes[operation], graph.nodes[giver], graph.steps[giver].lot_share
    opens, closes = joint_opening(graph, node.hold, node.end_hold, other.start + other.lag)
    steady = other.end - other.start == other.fastest and node.rest_share == 1
    steady = steady and opens == other.start + other.lag and closes >= other.end + other.lag
    start, lot, lots = -NEVER, signed(graph.steps[giver].lots_made), lot_count(share)
    group = 1 if steady else (lots + MOST_LOTS - 1) // MOST_LOTS
    while lot < lots:
        at = pieces_done_at(graph, other, (lot + group) * share)
        start = max(start, start_for_lot(graph, node, at + other.lag, lot * share))
        lot = max(lot + group, lots - 2 if steady else 0)
    return start
