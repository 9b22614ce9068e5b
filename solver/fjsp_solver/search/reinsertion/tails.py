"""Each operation's longest path to every column, on a clock that runs while the shop is open.

Without calendars they are exact. With them, they are exact for the present times and a fair guess nearby.
"""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Problem, Record
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.modes.timing import is_passed, next_use
from fjsp_solver.search.reinsertion.arrays import BREACH, MAKESPAN, Window
from fjsp_solver.search.reinsertion.vectors import copy, latest_harmless, raise_to, set_to_greater

ROUNDING = 0.25
"""Of a tick. A pin that is just kept must not look broken."""


@inlined
def clock(problem: Problem, window: Window, time: int) -> float:
    state = window.state[0]
    if not problem.has_calendars:
        return float(time - state.since)
    cell = min(max((time - state.lead_origin) * state.lead_rate, 0.0), len(window.lead) - 2.0)
    index = signed(cell)
    lead = window.lead[index] + (cell - index) * (window.lead[index + 1] - window.lead[index])
    return float(time - state.since + lead)


@inlined
def real_time(window: Window, reading: float) -> float:
    """The inverse of `clock`, in a shop with calendars."""
    state, lead = window.state[0], window.lead
    ticks, last = reading + (state.since - state.lead_origin), len(lead) - 2
    nearby = signed(min(max(ticks * state.lead_rate, 0.0), last))
    low, high = signed(window.cells[nearby]), signed(window.cells[nearby + 1]) + 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (
            (middle, high)
            if middle + lead[middle] * state.lead_rate <= ticks * state.lead_rate
            else (low, middle)
        )
    past, width = ticks - low / state.lead_rate - lead[low], 1 / state.lead_rate
    if low < last and past > 0:
        past *= width / (width + lead[low + 1] - lead[low])
    return float(state.lead_origin + low * width + past)


@inlined
def tail_row(graph: ModeGraph, hold: int) -> int:
    """A setup with setters has a tail of its own, since their next work does not wait for the operation."""
    owner = signed(graph.holds[hold].owner)
    node = graph.nodes[owner]
    return owner + len(graph.nodes) if node.first_hold < node.hold and hold <= node.hold else owner


@inlined
def setup_within(graph: ModeGraph, hold: int) -> int:
    """The work from when the hold's unit is needed to its operation's start."""
    node = graph.nodes[graph.holds[hold].owner]
    if node.detailed and hold != node.hold:
        return signed(graph.uses[hold].lead)
    return signed(node.setup) if hold <= node.hold or not node.has_setters else 0


@inlined
def freed_for(graph: ModeGraph, hold: int, after: int) -> int:
    """When an operation lets the unit go on to this hold, which may lie within a stop."""
    use = graph.uses[hold]
    if graph.nodes[graph.holds[hold].owner].detailed and graph.uses[after].first >= use.ends:
        return signed(use.ends)
    return signed(graph.holds[hold].until)


@inlined
def job_gap(graph: ModeGraph, pace: float, operation: int, later: int) -> float:
    """From an operation's end to the start of one that waits for it. Lots let the two overlap."""
    node = graph.nodes[operation]
    if node.simple or graph.steps[operation].lot_share == 0:
        return float(node.lag)
    overlap = min(node.duration, graph.nodes[later].duration) * (1 - graph.steps[operation].lot_share)
    return float(node.lag - pace * overlap)


@inlined
def clock_span(problem: Problem, graph: ModeGraph, window: Window, node: Record) -> float:
    """From when nothing holds it up any more, to its end."""
    pace = window.state[0].pace
    if node.out or not problem.has_calendars:
        return float(pace * (node.shortest if node.out else node.duration))
    earliest = clock(problem, window, node.ready)
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        if not is_passed(graph, index):
            free = (
                graph.holds[index].free if node.detailed else graph.holds[graph.holds[index].previous].until
            )
            earliest = max(earliest, clock(problem, window, free) + pace * setup_within(graph, index))
    return float(node.end_clock - earliest)


@kernel
def update_tails(problem: Problem, graph: ModeGraph, window: Window, first: int, end: int) -> None:
    nodes, holds, tails, state = graph.nodes, graph.holds, window.tails, window.state[0]
    pace = state.pace
    for position in range(end - 1, first - 1, -1):
        operation = signed(graph.order[position])
        node, tail = nodes[operation], tails[operation]
        span, later = clock_span(problem, graph, window, node), signed(node.job_successor)
        after = len(holds) - 1 if node.out else signed(holds[node.hold].next)
        by_job, by_machine = job_gap(graph, pace, operation, later), pace * setup_within(graph, after)
        set_to_greater(tail, tails[later], span + by_job, tails[tail_row(graph, after)], span + by_machine)
        if node.linked or not node.simple:
            add_further_arcs(problem, graph, window, operation, span)
        if node.column != NONE:
            tail[node.column] = max(tail[node.column], span - node.due_clock)
            tail[MAKESPAN] = max(tail[MAKESPAN], span - state.target_clock)
        if node.closes < NEVER and not node.out:
            tail[BREACH] = max(tail[BREACH], span - clock(problem, window, node.closes) - ROUNDING)
        if node.pinned_start < NEVER:
            tail[BREACH] = max(tail[BREACH], -clock(problem, window, node.pinned_start) - ROUNDING)
        if not node.simple and not node.out:
            update_resource_holds(problem, graph, window, operation, span)
    state.effort += (end - first) * (
        8 + len(window.late) / 12 + 12 * problem.has_calendars + state.resource_effort
    )


@kernel
def add_further_arcs(problem: Problem, graph: ModeGraph, window: Window, operation: int, span: float) -> None:
    node, spec, tails = graph.nodes[operation], problem.operations[operation], window.tails
    pace, waiting = window.state[0].pace, signed(spec.end_waiting - spec.first_waiting)
    for arc in range(waiting + (0 if node.out else signed(node.end_hold) - signed(node.hold) - 1)):
        if arc < waiting:
            row = signed(problem.links[spec.first_waiting + arc])
            gap = job_gap(graph, pace, operation, row)
        else:
            hold = signed(node.hold) + 1 + arc - waiting
            if is_passed(graph, hold):
                continue
            after = next_use(graph, graph.holds[hold].next)
            row, gap = tail_row(graph, after), pace * setup_within(graph, after)
            if node.detailed:
                gap += clock(problem, window, freed_for(graph, hold, after)) - node.end_clock
        raise_to(tails[operation], tails[row], span + gap)


@kernel
def update_resource_holds(
    problem: Problem, graph: ModeGraph, window: Window, operation: int, span: float
) -> None:
    """The tail of its setup, and how late its resources may come from other work without harm."""
    node, tails, pace = graph.nodes[operation], window.tails, window.state[0].pace
    row = tail_row(graph, node.hold)
    if row != operation:
        copy(tails[row], tails[operation])
    for index in range(signed(node.first_hold), signed(node.hold)):
        if not is_passed(graph, index):
            after = next_use(graph, graph.holds[index].next)
            raise_to(tails[row], tails[tail_row(graph, after)], pace * setup_within(graph, after))
    slack = latest_harmless(window.late, tails[operation]) - (node.end_clock - span)
    latest = node.start + signed(min(max(slack / pace, 0.0), 2.0**50))
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        hold, lead = graph.holds[index], setup_within(graph, index)
        if is_passed(graph, index):
            hold.limit = graph.holds[hold.next].limit
        else:
            hold.limit = latest - (lead if lead >= 0 else node.start - graph.uses[index].first)
