"""Times a plan by going through its order: each operation goes behind the last hold of each of its units."""

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, TOOL, Cost, Indices, MachineArrays, Problem, Record
from fjsp_solver.engine.cost import breach, with_lateness
from fjsp_solver.engine.decoding import respect_precedence
from fjsp_solver.engine.timing import run_after, setup_key, setup_slot
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.transfer_lots import start_for_lots
from fjsp_solver.timing.crew import kind_of, note_crew
from fjsp_solver.timing.task import time_task


@inlined
def head_of(graph: ModeGraph, unit: int) -> int:
    return len(graph.holds) - 2 * len(graph.last) + signed(unit)


@inlined
def tail_of(graph: ModeGraph, unit: int) -> int:
    return len(graph.holds) - len(graph.last) + signed(unit)


@inlined
def setup_time(
    arrays: MachineArrays | Problem, machine: int, before: int, after: int, own: int, remounts: bool
) -> int:
    """A listed time beats the operation's own, and that beats the machine's default.

    The same family saves the own one, unless a tool has to be mounted again.
    """
    known = before != NONE and after != NONE
    if known:
        listed = arrays.setups[setup_slot(arrays.setups, setup_key(arrays.families, machine, before, after))]
        if listed.key != NONE:
            return signed(listed.ticks)
        if before == after:
            return max(0, own) if remounts else 0
    if own != NONE:
        return own
    return signed(arrays.machines[machine].default_setup) if known else 0


@inlined
def has_setup_resources(node: Record) -> bool:
    if node.has_setters:
        return bool(node.first_hold < node.hold or node.has_tools)
    return bool(node.end_hold > node.hold + 1)


@inlined
def setup_behind(problem: Problem, graph: ModeGraph, operation: int, before: int) -> int:
    """The setup still to be done if an operation, in its option, follows this hold of a machine."""
    if not problem.has_setups or operation >= len(graph.order) or graph.nodes[operation].running:
        return 0
    node, hold = graph.nodes[operation], graph.holds[before]
    machine, own = problem.options[node.option].machine, graph.options[node.option].setup
    setup = setup_time(problem, machine, hold.family, graph.holds[node.hold].family, own, node.remounts)
    if hold.owner == len(graph.order) and operation == problem.machines[hold.unit].setup_operation:
        done = signed(problem.machines[hold.unit].setup_done)
        if not (node.remounts if done == NEVER else has_setup_resources(node)):
            return max(0, setup - done)
    return setup


@inlined
def set_option(problem: Problem, graph: ModeGraph, operation: int, option: int) -> None:
    node, mode, step = graph.nodes[operation], graph.options[option], graph.steps[operation]
    node.option, node.duration, node.set_up_after = option, problem.options[option].duration, NONE
    node.has_setters = mode.setup_needs != NONE
    node.first_hold, node.end_hold = step.hold - max(0, mode.setup_needs), step.hold + 1 + mode.work_needs
    node.has_reliefs, node.remounts, node.has_tools = mode.has_reliefs, False, False
    alone = node.end_hold == node.first_hold + 1
    node.simple = alone and not (step.takes_lots or node.detailed) and step.lot_share == 0


@inlined
def need_of(graph: ModeGraph, node: Record, hold: int) -> Record:
    mode, distance = graph.options[node.option], hold - signed(node.hold)
    return graph.needs[mode.first_need + (distance if distance >= 0 else mode.work_needs - distance)]


@inlined
def is_change(problem: Problem, graph: ModeGraph, operation: int, hold: int, unit: int) -> bool:
    """Whether the baseline has resources for this part of the operation, and this is none of them."""
    step, any_usual = graph.steps[operation], False
    first, end = (
        (step.hold + 1, signed(step.end_hold))
        if hold > step.hold
        else (signed(step.first_hold), signed(step.hold))
    )
    for index in range(first, end):
        usual = graph.holds[index].usual
        if usual != NONE:
            if problem.machines[usual].owner == problem.machines[unit].owner:
                return False
            any_usual = True
    return any_usual


@inlined
def time_with(graph: ModeGraph, need: Record, first_time: int, unit: int) -> int:
    """From one of the need's lists of times: the unit's, or NONE if it has no such list."""
    for member in range(need.first_member, need.end_member if first_time != NONE else 0):
        if graph.members[member] == unit:
            return signed(graph.members[first_time + member - need.first_member])
    return NONE


@kernel
def note_mode(problem: Problem, graph: ModeGraph, operation: int) -> None:
    """Works out what follows from an operation's option and units."""
    node, holds = graph.nodes[operation], graph.holds
    baseline = problem.operations[operation].baseline_machine
    moved = baseline != NONE and baseline != problem.options[node.option].machine
    node.closes, node.setup_closes = problem.machines[holds[node.hold].unit].closes, NEVER
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        unit = signed(holds[index].unit)
        holds[index].hours = unit
        if index == node.hold or need_of(graph, node, index).relieves != 0:
            continue
        moved |= is_change(problem, graph, operation, index, unit)
        if index < node.hold:
            node.setup_closes = min(node.setup_closes, problem.machines[unit].closes)
        else:
            node.closes = min(node.closes, problem.machines[unit].closes)
            need = need_of(graph, node, index)
            duration = time_with(graph, need, need.first_time, unit)
            if duration != NONE:
                node.duration = duration
    node.changed, node.reusable = moved, False
    if not node.simple:
        node.moved, node.fastest, node.fixed = moved, node.duration, graph.options[node.option].fixed
    if node.detailed:
        for index in range(signed(node.first_hold), signed(node.end_hold)):
            use, need, unit = graph.uses[index], need_of(graph, node, index), signed(holds[index].unit)
            use.need = signed(node.hold) + need.relieves if need.relieves != 0 else index
            use.pace = time_with(graph, need, need.first_pace, unit)
            use.cover = unit if need.cover == NONE else need.cover
        note_crew(graph, node, graph.steps[operation].handover, problem.options[node.option].duration)


@inlined
def job_ready(problem: Problem, graph: ModeGraph, operation: int) -> int:
    nodes, node = graph.nodes, graph.nodes[operation]
    ready = signed(max(node.release, nodes[node.job_predecessor].clears))
    if node.linked:
        spec = problem.operations[operation]
        for index in range(spec.first_awaited, spec.first_waiting):
            ready = max(ready, nodes[problem.links[index]].clears)
    return ready


@kernel
def time_behind_last(problem: Problem, graph: ModeGraph, operation: int, ready: int) -> None:
    """Times an operation behind `graph.last` on each of its units."""
    node, holds, step = graph.nodes[operation], graph.holds, graph.steps[operation]
    before = signed(graph.last[holds[node.hold].unit])
    node.supplied = start_for_lots(problem, graph, operation) if step.takes_lots else -NEVER
    ready = max(ready, node.supplied)
    if (
        node.reusable
        and ready == node.ready
        and before == node.set_up_after
        and is_left_as_before(graph, node)
    ):
        return
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        holds[index].free = holds[graph.last[holds[index].unit]].until
    if node.detailed:
        take_over_units(problem, graph, operation)
    node.set_up_after, node.setup = before, setup_behind(problem, graph, operation, before)
    time_task(graph, node, ready)
    if node.detailed:
        pass_on_units(problem, graph, operation)
    node.clears = (node.start if step.lot_share > 0 else node.end) + node.lag
    if step.lots_made > 0:
        node.clears = -NEVER


@inlined
def is_left_as_before(graph: ModeGraph, node: Record) -> bool:
    """Whether each unit that its last timing asked for is free when it was then. Most are, after a move."""
    same = True
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        hold = graph.holds[index]
        before, use = graph.holds[graph.last[hold.unit]], graph.uses[graph.last[hold.unit]]
        same &= not hold.queued or (hold.free == before.until and not (use.returns or use.kept))
    return bool(same)


@inlined
def take_over_units(problem: Problem, graph: ModeGraph, operation: int) -> None:
    """As the work before it leaves them."""
    node, machine = graph.nodes[operation], problem.options[graph.nodes[operation].option].machine
    node.remounts, node.intrudes, node.reusable = False, False, not node.running
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        unit = graph.holds[index].unit
        use, before, keeper = graph.uses[index], graph.uses[graph.last[unit]], problem.machines[unit].kept_for
        use.returns, use.back, use.done, use.mounted = (
            before.returns,
            before.back,
            before.done,
            before.mounted,
        )
        use.kept = before.kept and keeper != operation and not graph.nodes[keeper].out
        node.intrudes |= keeper == operation and not before.kept
        node.reusable &= not (before.returns or before.kept or kind_of(graph, index) == TOOL)
        if index > node.hold and kind_of(graph, index) == TOOL:
            node.remounts |= use.mounted != NONE and use.mounted != machine


@inlined
def pass_on_units(problem: Problem, graph: ModeGraph, operation: int) -> None:
    node = graph.nodes[operation]
    node.changed = node.moved
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        use = graph.uses[index]
        if use.parts != 0:
            node.intrudes |= use.kept
            use.kept, use.mounted = False, problem.options[node.option].machine
            if use.need != index:
                node.changed |= is_change(problem, graph, operation, index, graph.holds[index].unit)


@inlined
def takes_turn(problem: Problem, graph: ModeGraph, index: int) -> bool:
    """An unlimited unit has no queue."""
    hold = graph.holds[index]
    hold.queued &= not problem.machines[hold.unit].unlimited
    if not hold.queued:
        hold.previous, hold.next = head_of(graph, hold.unit), tail_of(graph, hold.unit)
    return bool(hold.queued)


@inlined
def append_hold(problem: Problem, graph: ModeGraph, index: int) -> None:
    if takes_turn(problem, graph, index):
        hold = graph.holds[index]
        hold.previous = graph.last[hold.unit]
        graph.holds[hold.previous].next = graph.last[hold.unit] = index


@inlined
def is_passed(graph: ModeGraph, hold: int) -> bool:
    """Whether its operation only asked for the unit, and then did without it."""
    return bool(graph.nodes[graph.holds[hold].owner].detailed and graph.uses[hold].parts == 0)


@inlined
def next_use(graph: ModeGraph, hold: int) -> int:
    """The first hold from this one on in its queue that is not passed."""
    while is_passed(graph, hold):
        hold = signed(graph.holds[hold].next)
    return hold


@kernel
def time_ranks(problem: Problem, graph: ModeGraph, first: int, end: int) -> None:
    """Times and links this part of the order behind `graph.last`. Each unit's last hold is left open."""
    nodes, holds = graph.nodes, graph.holds
    for rank in range(first, end):
        operation = signed(graph.order[rank])
        node, ready = nodes[operation], job_ready(problem, graph, operation)
        if node.out:
            node.ready = node.start = node.end = ready
            node.clears = ready + node.lag
        elif node.simple:
            unit = holds[node.hold].unit
            before = graph.last[unit]
            if before != node.set_up_after:
                node.setup, node.set_up_after = setup_behind(problem, graph, operation, before), before
            node.start, node.end = run_after(
                problem, unit, operation, node.duration, ready, holds[before].until, node.setup
            )
            node.ready, node.clears = ready, node.end + node.lag
            holds[node.hold].until, holds[node.hold].queued = node.end, True
            append_hold(problem, graph, node.hold)
        else:
            time_behind_last(problem, graph, operation, ready)
            for index in range(signed(node.first_hold), signed(node.end_hold)):
                append_hold(problem, graph, index)


@inlined
def empty_units(graph: ModeGraph) -> None:
    for unit in range(len(graph.last)):
        graph.last[unit] = head_of(graph, unit)
    end_queues(graph)


@inlined
def end_queues(graph: ModeGraph) -> None:
    for unit in range(len(graph.last)):
        graph.holds[graph.last[unit]].next = tail_of(graph, unit)
        graph.holds[tail_of(graph, unit)].previous = graph.last[unit]


@inlined
def just_above(rank: float) -> float:
    return rank + max(1e-3, 1e-13 * abs(rank))


@inlined
def last_awaited_rank(problem: Problem, graph: ModeGraph, operation: int) -> float:
    rank, spec = graph.nodes[graph.nodes[operation].job_predecessor].rank, problem.operations[operation]
    for index in range(spec.first_awaited, spec.first_waiting):
        rank = max(rank, graph.nodes[problem.links[index]].rank)
    return float(rank)


@kernel
def rank_by_end(problem: Problem, graph: ModeGraph, first: int, end: int) -> None:
    """Ranks that follow the ends where the arcs allow: a setter may go on to work that ends sooner."""
    nodes, holds = graph.nodes, graph.holds
    for position in range(first, end):
        operation = signed(graph.order[position])
        node, low = nodes[operation], last_awaited_rank(problem, graph, operation)
        for index in range(signed(node.first_hold), signed(node.end_hold)):
            before = holds[holds[index].previous].owner
            if before != operation:
                low = max(low, nodes[before].rank)
        end = node.first_break if node.detailed else node.end
        node.rank = max(float(end - problem.origin), just_above(low))


@inlined
def overrun(node: Record) -> int:
    """By how much it outlasts a unit that it holds, or is in the way of running work."""
    if node.detailed and node.intrudes:
        return signed(node.duration + 1)
    return signed(max(node.end - node.closes, node.set_up - node.setup_closes if node.setup > 0 else 0))


@kernel
def mode_cost(problem: Problem, graph: ModeGraph) -> Cost:
    end, breaches = problem.fixed_end, 0.0
    for operation in range(len(graph.order)):
        node = graph.nodes[operation]
        end = max(end, node.end)
        if overrun(node) > 0:
            breaches += breach(overrun(node))
    return with_lateness(problem, graph.nodes, breaches, end)


@entry
def load_modes(problem: Problem, graph: ModeGraph, chain: Indices, choice: Indices, units: Indices) -> Cost:
    """Queues and times operations in the chain's order. Without `units`, each has its machine alone."""
    respect_precedence(problem, graph, chain)
    for index in range(len(units)):
        graph.holds[index].unit = units[index]
    for operation in range(len(choice)):
        set_option(problem, graph, operation, choice[operation])
        if len(units) == 0:
            graph.holds[graph.nodes[operation].hold].unit = problem.options[choice[operation]].machine
        note_mode(problem, graph, operation)
    empty_units(graph)
    time_ranks(problem, graph, 0, len(choice))
    end_queues(graph)
    rank_by_end(problem, graph, 0, len(choice))
    return mode_cost(problem, graph)
