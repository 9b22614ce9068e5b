"""How late each operation and each setup could start, given deadlines for the ends."""

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, Problem, Ticks
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.joint_open_time import joint_latest_start, joint_run


@kernel
def delay_setup(problem: Problem, graph: ModeGraph, operation: int, start: int) -> None:
    """Puts the setup as late as this start and the setters' next work allow, and sets the holds' limits.

    So a machine commits to its next job no sooner than it must.
    """
    node, holds, units, openings = graph.nodes[operation], graph.holds, problem.machines, problem.openings
    hold, done_by = signed(node.hold), start
    first, end = (signed(node.first_hold), hold + 1) if node.has_setters else (hold, signed(node.end_hold))
    if node.setup > 0 and first < hold:
        for index in range(first, hold):
            after = holds[holds[index].next]
            done_by = min(done_by, node.setup_closes, after.limit if after.owner != operation else start)
    node.begin = joint_latest_start(units, openings, holds, first, end, done_by, node.setup, True)
    if node.setup > 0 and first < hold:
        _, node.set_up = joint_run(units, openings, holds, first, end, node.begin, node.setup, True)
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        holds[index].limit = node.begin if index < end else start
        if index < hold:
            holds[index].until = node.set_up


@inlined
def latest_end(problem: Problem, graph: ModeGraph, operation: int, deadline: int) -> int:
    nodes, node, spec = graph.nodes, graph.nodes[operation], problem.operations[operation]
    end = node.end if spec.pinned_start < NEVER else min(deadline, node.closes)
    for index in range(signed(node.hold), signed(node.end_hold)):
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
        node, interruptible = graph.nodes[operation], problem.operations[operation].interruptible
        end = latest_end(problem, graph, operation, deadlines[operation])
        node.latest = joint_latest_start(
            problem.machines,
            problem.openings,
            graph.holds,
            node.hold,
            node.end_hold,
            end,
            node.duration,
            interruptible,
        )
        delay_setup(problem, graph, operation, node.latest)
