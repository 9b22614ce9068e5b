"""Times a plan by going through its order: each operation goes behind the last hold of each of its units."""

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Cost, Indices, MachineArrays, Problem, Record
from fjsp_solver.engine.cost import breach, with_lateness
from fjsp_solver.engine.decoding import respect_precedence
from fjsp_solver.engine.timing import run_after, setup_key, setup_slot
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.joint_open_time import joint_run
from fjsp_solver.modes.transfer_lots import start_for_lots


@inlined
def head_of(graph: ModeGraph, unit: int) -> int:
    return len(graph.holds) - 2 * len(graph.last) + signed(unit)


@inlined
def tail_of(graph: ModeGraph, unit: int) -> int:
    return len(graph.holds) - len(graph.last) + signed(unit)


@inlined
def setup_time(arrays: MachineArrays | Problem, machine: int, before: int, after: int, own: int) -> int:
    """A listed time beats the operation's own, and that beats the machine's default."""
    known = before != NONE and after != NONE
    if known:
        listed = arrays.setups[setup_slot(arrays.setups, setup_key(arrays.families, machine, before, after))]
        if listed.key != NONE:
            return signed(listed.ticks)
        if before == after:
            return 0
    if own != NONE:
        return own
    return signed(arrays.machines[machine].default_setup) if known else 0


@inlined
def has_setup_resources(node: Record) -> bool:
    return bool(node.first_hold < node.hold if node.has_setters else node.end_hold > node.hold + 1)


@inlined
def setup_behind(problem: Problem, graph: ModeGraph, operation: int, before: int) -> int:
    """The setup still to be done if an operation, in its option, follows this hold of a machine."""
    if not problem.has_setups or operation >= len(graph.order):
        return 0
    node, hold = graph.nodes[operation], graph.holds[before]
    machine, own = problem.options[node.option].machine, graph.options[node.option].setup
    setup = setup_time(problem, machine, hold.family, graph.holds[node.hold].family, own)
    if hold.owner == len(graph.order) and operation == problem.machines[hold.unit].setup_operation:
        return (
            setup
            if has_setup_resources(node)
            else max(0, signed(setup - problem.machines[hold.unit].setup_done))
        )
    return setup


@inlined
def set_option(problem: Problem, graph: ModeGraph, operation: int, option: int) -> None:
    node, mode, step = graph.nodes[operation], graph.options[option], graph.steps[operation]
    node.option, node.duration, node.set_up_after = option, problem.options[option].duration, NONE
    node.has_setters = mode.setup_needs != NONE
    node.first_hold, node.end_hold = step.hold - max(0, mode.setup_needs), step.hold + 1 + mode.work_needs
    node.simple = node.end_hold == node.first_hold + 1 and not step.takes_lots and step.lot_share == 0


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


@kernel
def note_mode(problem: Problem, graph: ModeGraph, operation: int) -> None:
    """Works out what follows from an operation's option and units."""
    node, holds = graph.nodes[operation], graph.holds
    baseline = problem.operations[operation].baseline_machine
    node.changed = baseline != NONE and baseline != problem.options[node.option].machine
    node.closes, node.setup_closes = problem.machines[holds[node.hold].unit].closes, NEVER
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        unit = holds[index].unit
        if index < node.hold:
            node.setup_closes = min(node.setup_closes, problem.machines[unit].closes)
        elif index > node.hold:
            node.closes = min(node.closes, problem.machines[unit].closes)
            need = need_of(graph, node, index)
            for member in range(need.first_member, need.end_member if need.first_time != NONE else 0):
                if graph.members[member] == unit:
                    node.duration = graph.members[need.first_time + member - need.first_member]
        if index != node.hold:
            node.changed |= is_change(problem, graph, operation, index, unit)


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
    """Times an operation behind `graph.last` on each of its units. Its setup comes as early as it can."""
    node, holds, last = graph.nodes[operation], graph.holds, graph.last
    units, openings, hold = problem.machines, problem.openings, signed(node.hold)
    node.set_up_after = last[holds[hold].unit]
    node.setup = setup_behind(problem, graph, operation, node.set_up_after)
    free = holds[node.set_up_after].until
    if node.setup > 0:
        first, end = (
            (signed(node.first_hold), hold + 1) if node.has_setters else (hold, signed(node.end_hold))
        )
        for index in range(first, end):
            free = max(free, holds[last[holds[index].unit]].until)
        node.begin, free = joint_run(units, openings, holds, first, end, free, node.setup, True)
    node.set_up = free
    for index in range(hold + 1, signed(node.end_hold)):
        free = max(free, holds[last[holds[index].unit]].until)
    if graph.steps[operation].takes_lots:
        ready = max(ready, start_for_lots(problem, graph, operation))
    node.ready, interruptible = ready, problem.operations[operation].interruptible
    node.start, node.end = joint_run(
        units, openings, holds, hold, node.end_hold, max(ready, free), node.duration, interruptible
    )
    node.clears = (node.start if graph.steps[operation].lot_share > 0 else node.end) + node.lag


@inlined
def takes_turn(problem: Problem, graph: ModeGraph, node: Record, index: int) -> bool:
    """Sets a hold's end. Without a setup no setter is held, and an unlimited unit has no queue."""
    hold = graph.holds[index]
    hold.until = node.end if index >= node.hold else node.set_up
    hold.queued = (index >= node.hold or node.setup > 0) and not problem.machines[hold.unit].unlimited
    if not hold.queued:
        hold.previous, hold.next = head_of(graph, hold.unit), tail_of(graph, hold.unit)
    return bool(hold.queued)


@inlined
def append_hold(problem: Problem, graph: ModeGraph, node: Record, index: int) -> None:
    if takes_turn(problem, graph, node, index):
        hold = graph.holds[index]
        hold.previous = graph.last[hold.unit]
        graph.holds[hold.previous].next = graph.last[hold.unit] = index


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
            append_hold(problem, graph, node, node.hold)
        else:
            time_behind_last(problem, graph, operation, ready)
            for index in range(signed(node.first_hold), signed(node.end_hold)):
                append_hold(problem, graph, node, index)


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
        node.rank = max(float(node.end - problem.origin), just_above(low))


@inlined
def overrun(node: Record) -> int:
    """By how much it outlasts a unit that it holds."""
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
