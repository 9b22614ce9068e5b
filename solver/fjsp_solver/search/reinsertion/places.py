"""The best places for a run of steps that has been taken out.

Step by step, each gap on each machine is priced for all jobs at once. Of the places found, those that are
cheapest for how early they end become labels from which the next step goes on.
"""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, NONE, Problem
from fjsp_solver.engine.timing import run_after
from fjsp_solver.modes.arrays import FAR, ModeGraph
from fjsp_solver.modes.relief_choice import time_with_reliefs
from fjsp_solver.modes.resource_choice import choose_resources, random_share, rank_of, seek
from fjsp_solver.modes.timing import (
    is_passed,
    just_above,
    next_use,
    overrun,
    set_option,
    setup_behind,
)
from fjsp_solver.search.reinsertion.arrays import MOST_LABELS, PLACES_PER_STEP, Window
from fjsp_solver.search.reinsertion.machine_time import price_of_insertion
from fjsp_solver.search.reinsertion.tails import clock, freed_for, job_gap, setup_within, tail_row
from fjsp_solver.search.reinsertion.vectors import copy, price_with, raise_to, set_to_greater

MOST_OPTIONS, MOST_PLACES, MOST_GAPS = 10, 4, 60
"""For one step. Of more machines or places than these, a sample is tried."""
EARLY_SHARE = 0.4
"""Of the tries, those that look for a setter while the machine still waits for the job."""

Limits = tuple[float, float, float, float]
"""The ranks to stay between, the last rank worth following, and a rank whose gap is barred."""


@kernel
def best_places(
    problem: Problem, graph: ModeGraph, window: Window, since: float, until: float, forced: int, bound: float
) -> int:
    """The last step's place, or NONE if nothing stays within the bound. Step `forced` has to change."""
    nodes, state, places, policy = graph.nodes, window.state[0], window.places, graph.policy[0]
    first, steps, excluded = (
        signed(window.moved[state.placed].operation),
        state.run_end - state.placed,
        policy.excluded,
    )
    root = places[0]
    previous = nodes[nodes[first].job_predecessor]
    root.clears, root.rank, root.added = previous.clears, max(since, previous.rank), 0.0
    copy(window.vectors[0], window.late)
    window.labels[0], labels = 0, 1
    for step in range(steps):
        operation, rest = first + step, 0
        node, spec = nodes[operation], problem.operations[operation]
        ready, low, high = (
            signed(node.release),
            -FAR,
            first_waiting_rank(problem, graph, first + steps - 1, True),
        )
        for later in range(operation, first + steps):
            high = min(high, first_waiting_rank(problem, graph, later, False))
            rest += nodes[later].shortest if later > operation else 0
        for index in range(spec.first_awaited, spec.first_waiting):
            awaited = nodes[problem.links[index]]
            ready, low = max(ready, awaited.clears), max(low, awaited.rank)
        barred = window.moved[state.placed + step].rank if operation == forced and excluded == NONE else FAR
        policy.excluded = excluded if operation == forced else NONE
        found = price_places(
            problem,
            graph,
            window,
            step,
            labels,
            ready,
            (low, high, until, barred),
            bound - state.tick_price * rest,
        )
        labels = choose_labels(graph, window, step, found, 1 if step == steps - 1 else MOST_LABELS)
        if labels == 0:
            return NONE
    return signed(window.labels[0])


@inlined
def first_waiting_rank(problem: Problem, graph: ModeGraph, operation: int, in_chain: bool) -> float:
    """Of the next step in its chain, or else of the other work that waits for it."""
    node, rank = graph.nodes[operation], FAR
    if in_chain and node.job_successor < len(graph.order):
        rank = graph.nodes[node.job_successor].rank
    if node.linked and not in_chain:
        for index in range(
            problem.operations[operation].first_waiting, problem.operations[operation].end_waiting
        ):
            rank = min(rank, graph.nodes[problem.links[index]].rank)
    return rank


@inlined
def order_changes(graph: ModeGraph, operation: int, before: int, after: int) -> float:
    """How many more operations then follow another than in the baseline, each by its weight."""
    earlier, node, later = (
        graph.holds[before].owner,
        graph.nodes[operation],
        graph.nodes[graph.holds[after].owner],
    )
    own = node.change_weight * (node.usual_before != NONE and node.usual_before != earlier)
    following = signed(later.usual_before == earlier) - signed(later.usual_before == operation)
    return float(own + later.change_weight * following)


@kernel
def price_places(
    problem: Problem,
    graph: ModeGraph,
    window: Window,
    step: int,
    labels: int,
    ready: int,
    limits: Limits,
    bound: float,
) -> int:
    """Lists one step's places behind each label, the latest label first. Returns their number."""
    nodes, holds, state, places, policy = (
        graph.nodes,
        graph.holds,
        window.state[0],
        window.places,
        graph.policy[0],
    )
    low, high, until, barred = limits
    operation = signed(window.moved[state.placed + step].operation)
    node, spec, earliest = nodes[operation], problem.operations[operation], places[window.labels[labels - 1]]
    old_unit = window.moved_units[
        state.placed + step, signed(node.hold) - signed(graph.steps[operation].first_hold)
    ]
    first_place, found, cheapest, cheapest_clears = 1 + step * PLACES_PER_STEP, 0, FAR, 0
    options, tries = signed(spec.end_option - spec.first_option), 0
    offset, change_price = signed(random_share(policy) * options), state.change_penalty * node.change_weight
    policy.change_penalty = change_price / state.pace
    for turn in range(min(options, MOST_OPTIONS)):
        option = spec.first_option + offset + turn - (options if offset + turn >= options else 0)
        set_option(problem, graph, operation, option)
        need, duration = graph.needs[graph.options[option].first_need], signed(node.duration)
        size = signed(need.end_member - need.first_member)
        first_member = signed(random_share(policy) * size) if size > MOST_PLACES else 0
        moves = spec.baseline_machine != NONE and spec.baseline_machine != problem.options[option].machine
        for member in range(first_member, first_member + min(size, MOST_PLACES)):
            unit = graph.members[need.first_member + (member - size if member >= size else member)]
            before = seek(graph, unit, max(ready, earliest.clears) - duration, max(low, earliest.rank), high)
            for _ in range(MOST_GAPS):
                after = signed(holds[before].next)
                ranks = max(low, rank_of(graph, before)), min(high, rank_of(graph, after))
                stays = unit == old_unit and rank_of(graph, before) < barred < rank_of(graph, after)
                node.remounts = False
                entering = setup_behind(problem, graph, operation, before)
                leaving = setup_behind(problem, graph, holds[after].owner, node.hold)
                following = nodes[holds[after].owner]
                setups = entering + leaving - following.setup
                added = state.tick_price * setups
                if state.change_penalty > 0:
                    added += state.order_penalty * order_changes(graph, operation, before, after)
                row, free = tail_row(graph, after), holds[before].until
                for index in range(0 if stays else labels):
                    parent = signed(window.labels[index])
                    label = places[parent]
                    start = max(ready, label.clears)
                    if label.rank >= ranks[1] or (ranks[1] < high and start - duration >= holds[after].until):
                        continue
                    instant = max(start, free + entering)
                    if node.first_hold < node.hold and entering > 0 and random_share(policy) < EARLY_SHARE:
                        instant = free + signed((instant - free) * random_share(policy) ** 2)
                    for _ in range(1 if node.simple else 2):
                        at, least, most = first_place + found, max(ranks[0], label.rank), ranks[1]
                        late, place, tries = (
                            window.vectors[parent],
                            places[at],
                            tries + (1 if node.simple else 6 + 3 * node.detailed),
                        )
                        if node.simple:
                            node.start, node.end = run_after(
                                problem, unit, operation, duration, start, free, entering
                            )
                            node.changed, excess = moves, node.end - problem.machines[unit].closes
                        else:
                            holds[node.hold].unit, graph.last[unit], node.duration = unit, before, duration
                            least, most, sooner = choose_resources(
                                problem, graph, operation, start, instant, least, most
                            )
                            if least >= most:
                                break
                            least, most = time_with_reliefs(
                                problem, graph, operation, start, instant, least, most
                            )
                            add_resource_paths(problem, graph, window, operation, parent, at)
                            late, excess = window.vectors[at], overrun(node)
                            # The second attempt lets work go first that ends while this would run.
                            instant += signed((0.3 + random_share(policy)) * (duration + 1))
                            instant = instant if sooner <= instant else NEVER
                        excess = max(excess, node.start - node.pinned_start)
                        place.end_clock = clock(problem, window, node.end)
                        place.shift = place.end_clock + state.pace * leaving
                        own = node.duration + (0 if node.simple else node.setup - entering)
                        place.added = label.added + added + state.tick_price * own
                        place.added += change_price * node.changed + state.breach_weight * max(0, excess)
                        place.added += price_of_insertion(
                            window,
                            option,
                            place.end_clock,
                            own + setups,
                            node.end + leaving - following.start,
                            following,
                        )
                        by_job = place.end_clock - state.pace * node.shortest
                        value = place.added + price_with(
                            window.slopes,
                            window.knees,
                            late,
                            window.tails[row],
                            place.shift,
                            window.tails[operation],
                            by_job,
                        )
                        place.rank = min(just_above(least), (least + most) / 2)
                        if value <= bound and least < place.rank < most:
                            place.value = value + policy.noise * state.pace * random_share(policy)
                            place.clears = node.end + signed(
                                job_gap(graph, 1.0, operation, node.job_successor)
                            )
                            if place.value < cheapest or place.clears < cheapest_clears:
                                if place.value < cheapest:
                                    cheapest, cheapest_clears = place.value, place.clears
                                place.parent, place.option, place.row, place.next_rank = (
                                    parent,
                                    option,
                                    row,
                                    most,
                                )
                                holds[node.hold].unit = unit
                                keep_units(graph, window, operation, at)
                                found = (
                                    found + 1 if found + 1 < PLACES_PER_STEP else drop_dearest(window, step)
                                )
                        if instant == NEVER:
                            break
                    if start <= free + entering and node.simple:
                        break  # An earlier label gains nothing here, and costs more.
                if rank_of(graph, after) >= min(high, until):
                    break
                before = after
    state.effort += 100 + tries * (30 + window.slopes.size / 10 + 30 * problem.has_calendars)
    return found


@inlined
def keep_units(graph: ModeGraph, window: Window, operation: int, at: int) -> None:
    node, first = graph.nodes[operation], signed(graph.steps[operation].first_hold)
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        window.place_units[at, index - first] = graph.holds[index].unit
    window.places[at].has_vector = not node.simple


@kernel
def drop_dearest(window: Window, step: int) -> int:
    """Makes room in a full list, whose last place takes the dearest's. Returns the number left."""
    places, first = window.places, 1 + step * PLACES_PER_STEP
    last = dearest = first + PLACES_PER_STEP - 1
    for at in range(first, last):
        dearest = at if places[at].value > places[dearest].value else dearest
    places[dearest] = places[last]
    copy(window.vectors[dearest], window.vectors[last])
    for index in range(window.place_units.shape[1]):
        window.place_units[dearest, index] = window.place_units[last, index]
    return PLACES_PER_STEP - 1


@kernel
def add_resource_paths(
    problem: Problem, graph: ModeGraph, window: Window, operation: int, parent: int, at: int
) -> None:
    node, late = graph.nodes[operation], window.vectors[at]
    copy(late, window.vectors[parent])
    for index in range(signed(node.first_hold), signed(node.end_hold)):
        if index != node.hold and graph.holds[index].queued and not is_passed(graph, index):
            after = next_use(graph, graph.holds[graph.last[graph.holds[index].unit]].next)
            free = clock(problem, window, freed_for(graph, index, after))
            raise_to(
                late,
                window.tails[tail_row(graph, after)],
                free + window.state[0].pace * setup_within(graph, after),
            )


@kernel
def choose_labels(graph: ModeGraph, window: Window, step: int, found: int, most: int) -> int:
    """The cheapest place, then the cheapest of those that end sooner, and so on. Returns their number."""
    places, state, first = window.places, window.state[0], 1 + step * PLACES_PER_STEP
    operation, latest = signed(window.moved[state.placed + step].operation), 4 * NEVER
    for size in range(most):
        chosen, least = NONE, FAR
        for at in range(first, first + found):
            if places[at].clears < latest and places[at].value < least:
                chosen, least = at, places[at].value
        if chosen == NONE:
            return size
        place, late = places[chosen], window.vectors[chosen]
        window.labels[size], latest = chosen, place.clears
        if state.placed + step + 1 < state.run_end:
            if not place.has_vector:
                set_to_greater(late, window.vectors[place.parent], 0.0, window.tails[place.row], place.shift)
            else:
                raise_to(late, window.tails[place.row], place.shift)
            if graph.nodes[operation].linked:
                raise_to(
                    late,
                    window.tails[operation],
                    place.end_clock - state.pace * graph.nodes[operation].shortest,
                )
    return most
