"""The moves of one operation, each estimated by the longest path through what it shifts.

A move's score is its estimate plus a charge for the work that it adds, setups included. Where machines are
nearly full, many moves tie on the estimate, and added work is what spoils a plan in the long run.
"""

from fjsp_solver.compilation.jit import inlined, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Problem, Record
from fjsp_solver.engine.graph import Graph
from fjsp_solver.engine.timing import run_after, setup_between, tail_before, tail_of
from fjsp_solver.search.tabu.tabu_lists import TabuLists, arc_slot, offer

MAX_SHIFT, EVALUATED_MAX_SHIFT = 40, 12
"""An operation passes at most this many others in one move, fewer where moves are evaluated exactly."""
EARLY_SLOTS = 5
"""With setups, this many places ahead of a job's arrival are tried too: one may spare a setup."""


@inlined
def may_depend(later: Record, earlier: Record) -> bool:
    """False only if no path leaves `earlier` and enters `later`, both by job arcs.

    Putting `later` ahead of `earlier` on a machine makes a cycle only through such a path.
    """
    return bool((later.ready >= earlier.end) & (earlier.job_tail >= later.tail))


@inlined
def setup_spared(problem: Problem, graph: Graph, node: Record) -> int:
    """The setup time that the node's machine saves if it leaves."""
    if not problem.has_setups:
        return 0
    closed_up = setup_between(problem, node.machine, node.machine_predecessor, node.machine_successor)
    return signed(node.setup + graph.nodes[node.machine_successor].setup - closed_up)


@inlined
def try_gap(
    problem: Problem, graph: Graph, operation: int, option: int, gap: tuple[int, int, int, int]
) -> tuple[int, int]:
    """The longest path through an operation in a gap, and the setup time that it adds there.

    A gap is the node before and its end, then the node after and its tail.
    """
    before, free, after, tail = gap
    node, machine = graph.nodes[operation], problem.options[option].machine
    entering = setup_between(problem, machine, before, operation)
    leaving = setup_between(problem, machine, operation, after)
    _, end = run_after(
        problem, machine, operation, problem.options[option].duration, node.ready, free, entering
    )
    longest = end + max(node.job_tail, tail_before(problem, machine, tail, leaving, True))
    return longest, entering + leaving - (graph.nodes[after].setup if problem.has_setups else 0)


@inlined
def slide_later(
    problem: Problem, graph: Graph, lists: TabuLists, operation: int, last: int, anywhere: bool
) -> None:
    """Offers the place behind `last` on the operation's machine, or `anywhere` up to there."""
    nodes, node, state = graph.nodes, graph.nodes[operation], lists.states[0]
    machine, before, passed = node.machine, signed(node.machine_predecessor), signed(node.machine_successor)
    free, longest, tabu, spared = nodes[before].end, -NEVER, False, setup_spared(problem, graph, node)
    for _ in range(EVALUATED_MAX_SHIFT if state.list_size > 1 else MAX_SHIFT):
        other = nodes[passed]
        if passed >= len(graph.order) or may_depend(other, node):
            return
        setup = setup_between(problem, machine, before, passed)
        _, free = run_after(problem, machine, passed, other.duration, other.ready, free, setup)
        longest = max(longest, free + other.job_tail)
        tabu |= lists.arc_expiry[arc_slot(passed, operation)] > state.move_count
        if longest - state.workload_weight * spared >= state.threshold or (
            tabu and longest >= state.aspiration
        ):
            return
        before, passed = passed, signed(other.machine_successor)
        if anywhere or before == last:
            through, added = try_gap(
                problem, graph, operation, node.option, (before, free, passed, nodes[passed].tail)
            )
            estimate = max(longest, through)
            if not tabu or estimate < state.aspiration:
                score = estimate + state.workload_weight * (added - spared)
                offer(state, lists.moves, score, operation, node.option, before)
        if before == last:
            return


@inlined
def slide_earlier(
    problem: Problem, graph: Graph, lists: TabuLists, operation: int, first: int, anywhere: bool
) -> None:
    """The mirror image of `slide_later`. That one has already offered to swap neighbours."""
    nodes, node, state = graph.nodes, graph.nodes[operation], lists.states[0]
    machine, after, passed = node.machine, signed(node.machine_successor), signed(node.machine_predecessor)
    tail, longest, tabu, spared = nodes[after].tail, -NEVER, False, setup_spared(problem, graph, node)
    for distance in range(EVALUATED_MAX_SHIFT if state.list_size > 1 else MAX_SHIFT):
        other = nodes[passed]
        if passed >= len(graph.order) or may_depend(node, other):
            return
        setup = setup_between(problem, machine, passed, after)
        tail = tail_of(problem, machine, passed, other.duration, other.job_tail, tail, setup)
        longest = max(longest, other.ready + tail)
        tabu |= lists.arc_expiry[arc_slot(operation, passed)] > state.move_count
        if longest - state.workload_weight * spared >= state.threshold or (
            tabu and longest >= state.aspiration
        ):
            return
        after, passed = passed, signed(other.machine_predecessor)
        if (anywhere or after == first) and distance > 0:
            through, added = try_gap(
                problem, graph, operation, node.option, (passed, nodes[passed].end, after, tail)
            )
            estimate = max(longest, through)
            if not tabu or estimate < state.aspiration:
                score = estimate + state.workload_weight * (added - spared)
                offer(state, lists.moves, score, operation, node.option, passed)
        if after == first:
            return


@inlined
def slot_when_ready(problem: Problem, graph: Graph, machine: int, node: Record) -> int:
    """The first slot whose operation ends after the node is ready. Ranks settle ties, so that all of the
    node's ancestors stand before it and all of its descendants from it on, zero durations or not."""
    low = signed(problem.machines[machine].first_slot)
    size = graph.queue_ends[machine] - low
    while size > 1:
        half = size >> 1
        other = graph.nodes[graph.queues[low + half]]
        low += half * (other.end - node.ready < (other.rank < node.rank))
        size -= half
    return low + 1


@inlined
def reassign(
    problem: Problem, graph: Graph, lists: TabuLists, operation: int, option: int, charge: float, cap: float
) -> None:
    """Offers the best slot on another machine whose estimate is below `cap`."""
    nodes, node, queues, state = graph.nodes, graph.nodes[operation], graph.queues, lists.states[0]
    machine, duration = problem.options[option].machine, problem.options[option].duration
    slot, count = slot_when_ready(problem, graph, machine, node), len(graph.order)
    for _ in range(EARLY_SLOTS if problem.has_setups else 0):
        if queues[slot - 1] >= count or may_depend(node, nodes[queues[slot - 1]]):
            break
        slot -= 1
    best, best_before = state.threshold - charge, NONE
    while True:
        before, after = signed(queues[slot - 1]), signed(queues[slot])
        free, successor = nodes[before].end, nodes[after]
        if free + duration + node.job_tail >= best:
            break
        estimate, added = try_gap(problem, graph, operation, option, (before, free, after, successor.tail))
        score = estimate + state.workload_weight * added if problem.has_setups else float(estimate)
        if score < best and estimate < cap:
            best, best_before = score, before
        # Without setups, no later place can beat one whose tail the job alone decides.
        if after >= count or (
            may_depend(successor, node) if problem.has_setups else successor.tail <= node.job_tail
        ):
            break
        slot += 1
    if best_before != NONE:
        offer(state, lists.moves, best + charge, operation, option, best_before)


@inlined
def reassign_anywhere(problem: Problem, graph: Graph, lists: TabuLists, operation: int) -> None:
    node, spec, state = graph.nodes[operation], problem.operations[operation], lists.states[0]
    unmoved = node.machine == spec.baseline_machine
    if spec.end_option - spec.first_option == 1 or (unmoved and state.reassigned >= state.max_reassigned):
        return
    spared = node.duration + setup_spared(problem, graph, node)
    for option in range(spec.first_option, spec.end_option):
        machine, duration = problem.options[option].machine, problem.options[option].duration
        changes = signed(unmoved) - (machine == spec.baseline_machine)
        charge = state.workload_weight * (duration - spared) + state.change_penalty * changes
        least = max(node.ready + node.job_tail, graph.loads[machine] + state.load_offset)
        if (option != node.option) & (least + duration + charge < state.threshold):
            cap = state.aspiration if lists.option_expiry[option] > state.move_count else float(NEVER)
            if least + duration < cap:
                reassign(problem, graph, lists, operation, option, charge, cap)
