"""How late each operation and each setup could start, given deadlines for the ends."""

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, Problem, Ticks
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.timing.arrays import SETUP, WORK
from fjsp_solver.timing.latest import delay_setup, latest_start, only_finishes_setup
from fjsp_solver.timing.task import holds_of


@kernel
def put_setup_late(graph: ModeGraph, operation: int, start: int) -> None:
    """As late as this start and the setters' next work allow. Also sets the holds' limits."""
    node, holds, done_by = graph.nodes[operation], graph.holds, start
    for index in range(signed(node.first_hold), signed(node.end_hold) if node.setup > 0 else 0):
        if only_finishes_setup(graph, node, index):
            after, use = holds[holds[index].next], graph.uses[index]
            done_by = min(done_by, node.setup_closes, after.limit if after.owner != operation else start)
            if node.detailed and use.returns and use.ends <= use.back:
                done_by = min(done_by, use.back)
    delay_setup(graph, node, done_by)
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        holds[index].limit = needed_from(graph, operation, index, start)


@inlined
def needed_from(graph: ModeGraph, operation: int, hold: int, start: int) -> int:
    node, use = graph.nodes[operation], graph.uses[hold]
    if not node.detailed:
        return signed(node.begin) if hold < holds_of(node, SETUP)[1] else start
    if use.parts == 0:
        return signed(graph.holds[graph.holds[hold].next].limit)
    if use.finishes & SETUP and node.begin >= node.last_crew_from:
        return signed(node.begin)
    first = signed(use.first + (0 if use.parts & SETUP else start - node.start))
    return min(first, signed(graph.holds[graph.holds[hold].next].limit)) if use.returns else first


@inlined
def may_slip(graph: ModeGraph, operation: int) -> bool:
    """Not where another start could change who does which part."""
    node = graph.nodes[operation]
    slips = not (node.detailed and (node.running or node.broken_parts & WORK))
    for index in range(signed(node.hold), signed(node.end_hold) if node.detailed else 0):
        use = graph.uses[index]
        slips &= not (use.parts & WORK and (use.returns or use.need != index))
    return slips


@inlined
def latest_end(problem: Problem, graph: ModeGraph, operation: int, deadline: int) -> int:
    nodes, node, spec = graph.nodes, graph.nodes[operation], problem.operations[operation]
    end = node.end if spec.pinned_start < NEVER else min(deadline, node.closes)
    for index in range(signed(node.hold), signed(node.end_hold)):
        if not node.detailed or graph.uses[index].parts & WORK:
            end = min(end, graph.holds[graph.holds[index].next].limit)
    for index in range(spec.first_waiting, spec.end_waiting + 1):
        later = signed(problem.links[index] if index < spec.end_waiting else spec.job_successor)
        if later >= len(graph.order):
            continue
        if graph.steps[operation].lot_share == 0:
            end = min(end, nodes[later].latest - node.lag)
        else:
            # Across closed time, a small slip of the lots can cost much more.
            end = min(
                end, node.end + (0 if problem.has_calendars else nodes[later].latest - nodes[later].start)
            )
    return signed(max(end, node.end))


@entry
def find_latest_starts(problem: Problem, graph: ModeGraph, deadlines: Ticks) -> None:
    """With the ends as deadlines, this only puts the setups late. Pins and closings always count."""
    for rank in range(len(graph.order) - 1, -1, -1):
        operation = signed(graph.order[rank])
        node, end = graph.nodes[operation], latest_end(problem, graph, operation, deadlines[operation])
        node.latest = latest_start(graph, node, end) if may_slip(graph, operation) else node.start
        put_setup_late(graph, operation, node.latest)
