"""The moves of one operation, each estimated by the longest path through what it shifts."""

from fjsp_solver.engine.arrays import NEVER, Problem, Record
from fjsp_solver.engine.graph import Graph
from fjsp_solver.engine.jit import inlined, kernel, signed
from fjsp_solver.engine.timing import run_after, setup_between, tail_before, tail_of
from fjsp_solver.tabu.memory import Memory, arc_slot, offer

REACH = 40
"""An operation passes at most this many others in one move, so that long blocks stay cheap."""


@inlined
def may_depend(later: Record, earlier: Record) -> bool:
    """False only if no path leaves `earlier` and enters `later`, both by job arcs.

    Putting `later` ahead of `earlier` on a machine makes a cycle only through such a path.
    """
    return bool(later.ready >= earlier.end and earlier.job_tail >= later.tail)


@inlined
def path_through(
    problem: Problem,
    machine: int,
    operation: int,
    node: Record,
    duration: int,
    gap: tuple[int, int, int, int],
) -> int:
    """The longest path through an operation in a gap: the node before and its end, the next and its tail."""
    before, free, after, tail = gap
    setup = setup_between(problem, machine, before, operation)
    _, end = run_after(problem, machine, operation, duration, node.ready, free, setup)
    setup = setup_between(problem, machine, operation, after)
    return end + max(signed(node.job_tail), tail_before(problem, machine, tail, setup, True))


@inlined
def slide_later(
    problem: Problem, graph: Graph, memory: Memory, operation: int, last: int, anywhere: bool
) -> None:
    """Offers the place behind `last` on the operation's machine, or `anywhere` up to there."""
    nodes, node, state = graph.nodes, graph.nodes[operation], memory.states[0]
    machine, before, passed = node.machine, signed(node.machine_predecessor), signed(node.machine_successor)
    free, longest, tabu = nodes[before].end, -NEVER, False
    for _ in range(REACH):
        other = nodes[passed]
        if passed >= len(graph.order) or may_depend(other, node):
            return
        setup = setup_between(problem, machine, before, passed)
        _, free = run_after(problem, machine, passed, other.duration, other.ready, free, setup)
        longest = max(longest, free + other.job_tail)
        tabu |= memory.arc_expiry[arc_slot(passed, operation)] > state.clock
        if longest >= (min(state.threshold, state.aspiration) if tabu else state.threshold):
            return
        before, passed = passed, signed(other.machine_successor)
        if anywhere or before == last:
            gap = (before, free, passed, nodes[passed].tail)
            estimate = max(longest, path_through(problem, machine, operation, node, node.duration, gap))
            if estimate < state.threshold and (not tabu or estimate < state.aspiration):
                offer(state, memory.moves, float(estimate), operation, node.option, before)
        if before == last:
            return


@inlined
def slide_earlier(
    problem: Problem, graph: Graph, memory: Memory, operation: int, first: int, anywhere: bool
) -> None:
    """The mirror image of `slide_later`, but for swapping two neighbours, which that one offers."""
    nodes, node, state = graph.nodes, graph.nodes[operation], memory.states[0]
    machine, after, passed = node.machine, signed(node.machine_successor), signed(node.machine_predecessor)
    tail, longest, tabu = nodes[after].tail, -NEVER, False
    for distance in range(REACH):
        other = nodes[passed]
        if passed >= len(graph.order) or may_depend(node, other):
            return
        setup = setup_between(problem, machine, passed, after)
        tail = tail_of(problem, machine, passed, other.duration, other.job_tail, tail, setup)
        longest = max(longest, other.ready + tail)
        tabu |= memory.arc_expiry[arc_slot(operation, passed)] > state.clock
        if longest >= (min(state.threshold, state.aspiration) if tabu else state.threshold):
            return
        after, passed = passed, signed(other.machine_predecessor)
        if distance > 0 and (anywhere or after == first):
            gap = (passed, nodes[passed].end, after, tail)
            estimate = max(longest, path_through(problem, machine, operation, node, node.duration, gap))
            if estimate < state.threshold and (not tabu or estimate < state.aspiration):
                offer(state, memory.moves, float(estimate), operation, node.option, passed)
        if after == first:
            return


@inlined
def slot_when_ready(problem: Problem, graph: Graph, machine: int, node: Record) -> int:
    """The first slot whose operation ends after the node is ready. Ranks settle ties, so that all of the
    node's ancestors stand before it and all of its descendants from it on, zero durations or not."""
    low, high = signed(problem.floor.machines[machine].first_slot) + 1, graph.queue_ends[machine]
    while low < high:
        middle = (low + high) >> 1
        other = graph.nodes[graph.queues[middle]]
        if other.end - node.ready < (other.rank < node.rank):
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def reassign(problem: Problem, graph: Graph, memory: Memory, operation: int, option: int, bar: float) -> None:
    """Offers the best slot on another machine, if its estimate is below `bar`."""
    nodes, node, queues = graph.nodes, graph.nodes[operation], graph.queues
    machine, duration = problem.options[option].machine, problem.options[option].duration
    slot, count = slot_when_ready(problem, graph, machine, node), len(graph.order)
    if problem.has_setups:
        # A place that is early for the job may still spare a setup.
        for _ in range(REACH // 8):
            if queues[slot - 1] >= count or may_depend(node, nodes[queues[slot - 1]]):
                break
            slot -= 1
    best, best_before = bar, -1
    while True:
        before, after = signed(queues[slot - 1]), signed(queues[slot])
        free, following = nodes[before].end, nodes[after]
        if free + duration + node.job_tail >= best:
            break
        estimate = path_through(
            problem, machine, operation, node, duration, (before, free, after, following.tail)
        )
        if estimate < best:
            best, best_before = estimate, before
        if after >= count or may_depend(following, node):
            break
        slot += 1
    if best_before >= 0:
        score = best + memory.option_burden[option] - memory.option_burden[node.option]
        offer(memory.states[0], memory.moves, score, operation, option, best_before)


@inlined
def reassign_anywhere(problem: Problem, graph: Graph, memory: Memory, operation: int) -> None:
    node, facts, state = graph.nodes[operation], problem.operations[operation], memory.states[0]
    if node.machine == facts.home_machine and state.away >= state.away_limit:
        return
    for option in range(facts.first_option, facts.end_option):
        bar = state.threshold + memory.option_burden[node.option] - memory.option_burden[option]
        if memory.option_expiry[option] > state.clock:
            bar = min(bar, state.aspiration)
        if option != node.option and node.ready + problem.options[option].duration + node.job_tail < bar:
            reassign(problem, graph, memory, operation, option, bar)
