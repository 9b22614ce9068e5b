"""SPT, EDD, ATC and MWKR: whenever a machine is free, it takes the most urgent of what waits for it."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.arrays import (
    ANY_OPTION,
    INDEX,
    NEVER,
    SMALL,
    TICK,
    Candidate,
    Flag,
    Floats,
    Indices,
    Problem,
    Records,
    record,
)
from fjsp_solver.engine.cost import ends_of_jobs
from fjsp_solver.engine.decoding import queued
from fjsp_solver.engine.graph import Graph, empty_queues, enqueue, job_ready, last_on, queue_end_node
from fjsp_solver.engine.timing import run_after, setup_between

RuleName = Literal["spt", "edd", "atc", "mwkr"]

LARGE_SHOP = 1000
"""With more operations than this, the first plan decides much of what a search can reach."""
HUGE_SHOP = 20_000
"""Beyond this, queues are long and a rule takes much time, so only a few are tried for lateness."""
PRIORITY_ROUNDS = 80
WINDOW = 400
"""A machine looks at no more waiting operations than this, which keeps dispatching linear."""

WAITER = record(unplaced_predecessors=SMALL, next=INDEX)
BUFFER = record(next_start=TICK, backlog=TICK, last=INDEX)


class Rule(NamedTuple):
    """An operation's priority is its urgency, less what the weights take off."""

    urgency: Floats
    slack_ends: Floats
    slack_weight: float = 0.0
    """For each tick until its slack ends."""
    length_weight: float = 0.0
    """For the logarithm of its duration."""
    waste_weight: float = 0.0
    """For each tick that the machine would spend setting up or waiting for a long enough opening."""
    queue_weight: float = 0.0
    """For each tick of work that waits at the job's next machine, if that is known."""


class Waiting(NamedTuple):
    """What waits at each machine, as linked lists that begin and end at the machine's own node."""

    waiters: Records
    buffers: Records
    rule: Rule


def make_rule(name: RuleName, relaxed: Records, lookahead: float = 2.0, waste: float = 0.0) -> Rule:
    """`lookahead` scales slack in ATC; `waste` is how much a rule avoids setups and idling."""
    mean, nothing = max(1.0, relaxed["shortest"].mean()), np.zeros(len(relaxed))
    work_left = (relaxed["shortest"] + relaxed["tail"]).astype(float)
    if name == "spt":
        return Rule(nothing, nothing, length_weight=1.0, waste_weight=waste / mean)
    if name == "edd":
        due = np.minimum(relaxed["due"], relaxed["due"][relaxed["due"] < NEVER].max(initial=0) + 1)
        return Rule(-due.astype(float), nothing, waste_weight=10 * waste)
    if name == "mwkr":
        return Rule(work_left, nothing, waste_weight=10 * waste)
    # Apparent tardiness cost (Vepsalainen and Morton 1987), as a logarithm.
    urgency = np.log(np.maximum(relaxed["weight"], 1e-9))
    slack_ends = np.where(relaxed["due"] < NEVER, relaxed["due"] - 2 * work_left, -NEVER)
    return Rule(urgency, slack_ends, 1 / (lookahead * mean), 1.0, waste / mean)


def any_machine(problem: Problem) -> Indices:
    return np.full(len(problem.operations), ANY_OPTION, INDEX)


def dispatch_plans(
    problem: Problem, graph: Graph, relaxed: Records, balanced: Indices
) -> Iterator[Candidate]:
    """The rules that suit the objective, each on balanced machines and with routing on arrival."""
    wastes = (0.0, 2.0, 8.0) if problem.has_setups else (0.0,)
    rules = [make_rule("mwkr", relaxed, waste=waste) for waste in wastes]
    if problem.sums_lateness:
        rules += [make_rule("spt", relaxed), make_rule("edd", relaxed), make_rule("edd", relaxed, waste=2.0)]
        rules += [make_rule("atc", relaxed, ahead, waste) for ahead, waste in ((2.0, 0.0), (4.0, 2.0))]
        # In an overloaded shop, what counts is weight for each tick of the whole job that is left.
        by_job = [make_rule("atc", relaxed, ahead, 2.0) for ahead in (2.0, 8.0, 24.0)]
        work_left = np.log1p(relaxed["shortest"] + relaxed["tail"])
        rules += [rule._replace(urgency=rule.urgency - work_left, length_weight=0.3) for rule in by_job]
        if len(relaxed) > HUGE_SHOP:
            for rule in (
                make_rule("edd", relaxed, waste=2.0),
                make_rule("atc", relaxed, 4.0, 2.0),
                rules[-1],
            ):
                yield dispatched(problem, graph, rule, any_machine(problem))
            yield dispatched(problem, graph, rules[-1], balanced)
            return
    if len(relaxed) > LARGE_SHOP:
        # Favouring jobs whose next machine has little waiting keeps every machine fed to the very end.
        yield dispatched(problem, graph, make_rule("mwkr", relaxed)._replace(queue_weight=0.15), balanced)
    for rule in rules:
        for choice in (balanced, any_machine(problem)):
            yield dispatched(problem, graph, rule, choice)


def by_job_priorities(
    problem: Problem, graph: Graph, relaxed: Records, work_weight: float, halt: Flag
) -> Candidate:
    """The best of many dispatches. Each lowers the priority of jobs that were early, so that they make way.

    A late job's priority rises again, up to its weight.
    """
    mean, nothing = max(1.0, relaxed["shortest"].mean()), np.zeros(len(relaxed))
    most = np.log(np.maximum(relaxed["weight"], 1e-9))
    priorities, best = most, None
    for_work = work_weight * np.log(relaxed["shortest"] + relaxed["tail"] + 3 * mean)
    for step in np.linspace(0.6, 0.05, PRIORITY_ROUNDS):
        rule = Rule(priorities - for_work, nothing, length_weight=0.3 + 0.3 * work_weight)
        plan = dispatched(problem, graph, rule, any_machine(problem))
        best = plan if best is None or plan.cost < best.cost else best
        if halt[0]:
            break
        lateness = ends_of_jobs(problem, graph.nodes["end"][: len(relaxed)]) - relaxed["due"]
        priorities = np.minimum(most, priorities + step * np.clip(lateness / (40 * mean), -1, 1))
    assert best is not None
    return best


def dispatched(problem: Problem, graph: Graph, rule: Rule, choice: Indices) -> Candidate:
    operations, count = problem.operations, len(problem.operations)
    waiters = np.zeros(len(graph.nodes), WAITER)
    awaited = operations["first_waiting"] - operations["first_awaited"]
    waiters["unplaced_predecessors"][:count] = awaited + (operations["job_predecessor"] < count)
    waiters["next"] = np.arange(len(waiters))
    buffers = np.zeros(len(graph.queue_ends), BUFFER)
    buffers["next_start"], buffers["last"] = NEVER, waiters["next"][count + 1 :]
    free = np.flatnonzero(waiters["unplaced_predecessors"][:count] == 0)
    at_first = rule.slack_weight * rule.slack_ends[free] - rule.urgency[free]
    first = free[np.lexsort((at_first, operations["release"][free]))].astype(INDEX)
    waiting, choice = Waiting(waiters, buffers, rule), choice.copy()
    run_dispatch(problem, graph, waiting, first, choice)
    return queued(problem, graph, graph.order.copy(), choice)


@kernel
def arrive(problem: Problem, graph: Graph, waiting: Waiting, operation: int, choice: Indices) -> None:
    """Lets an operation wait at its machine; with ANY_OPTION, at the one whose backlog lets it end first."""
    spec = problem.operations[operation]
    ready = graph.nodes[operation].ready = job_ready(problem, graph.nodes, operation)
    if choice[operation] == ANY_OPTION:
        soonest = 4 * NEVER
        for index in range(spec.first_option, spec.end_option):
            machine, duration = problem.options[index].machine, problem.options[index].duration
            free = graph.nodes[last_on(graph, machine)].end
            _, end = run_after(
                problem, machine, operation, duration, ready, free, waiting.buffers[machine].backlog
            )
            end += NEVER if end > problem.machines[machine].closes else 0
            if end < soonest:
                soonest, choice[operation] = end, index
    option = problem.options[choice[operation]]
    buffer = waiting.buffers[option.machine]
    waiting.waiters[operation].next = queue_end_node(graph, option.machine)
    waiting.waiters[buffer.last].next = operation
    buffer.last = operation
    buffer.backlog += option.duration
    buffer.next_start = min(buffer.next_start, max(ready, graph.nodes[last_on(graph, option.machine)].end))


@kernel
def start_most_urgent(problem: Problem, graph: Graph, waiting: Waiting, machine: int, choice: Indices) -> int:
    nodes, waiters, buffer, rule = graph.nodes, waiting.waiters, waiting.buffers[machine], waiting.rule
    head, last = queue_end_node(graph, machine), last_on(graph, machine)
    free, now = nodes[last].end, buffer.next_start
    best, best_link, best_run, link = -math.inf, head, (0, 0), head
    for _ in range(WINDOW):
        operation = signed(waiters[link].next)
        if operation == head:
            break
        if nodes[operation].ready <= now or link == head:
            duration = problem.options[choice[operation]].duration
            setup = setup_between(problem, machine, last, operation)
            run = run_after(problem, machine, operation, duration, nodes[operation].ready, free, setup)
            priority = rule.urgency[operation] - rule.waste_weight * (run[0] - now)
            successor = nodes[operation].job_successor
            if rule.queue_weight > 0 and successor < len(choice) and choice[successor] != ANY_OPTION:
                next_machine = problem.options[choice[successor]].machine
                priority -= rule.queue_weight * waiting.buffers[next_machine].backlog
            if rule.length_weight > 0:
                priority -= rule.length_weight * math.log(1.0 + duration)
                priority -= rule.slack_weight * max(0.0, rule.slack_ends[operation] - now)
            if nodes[operation].ready > now:
                priority = -1e300
            if priority > best:
                best, best_link, best_run = priority, link, run
        link = operation
    chosen = signed(waiters[best_link].next)
    waiters[best_link].next = waiters[chosen].next
    if buffer.last == chosen:
        buffer.last = best_link
    enqueue(problem, graph, chosen, signed(choice[chosen]), graph.queue_ends[machine])
    nodes[chosen].start, nodes[chosen].end = best_run
    buffer.backlog -= nodes[chosen].duration
    buffer.next_start = next_start(graph, waiting, head, best_run[1])
    return chosen


@inlined
def next_start(graph: Graph, waiting: Waiting, head: int, free: int) -> int:
    soonest, operation = NEVER, signed(waiting.waiters[head].next)
    for _ in range(WINDOW):
        if operation == head or soonest <= free:
            break
        soonest = min(soonest, graph.nodes[operation].ready)
        operation = signed(waiting.waiters[operation].next)
    return max(soonest, free)


@entry
def run_dispatch(problem: Problem, graph: Graph, waiting: Waiting, first: Indices, choice: Indices) -> None:
    empty_queues(problem, graph)
    for index in range(len(first)):
        arrive(problem, graph, waiting, signed(first[index]), choice)
    for rank in range(len(choice)):
        machine = 0
        for other in range(len(waiting.buffers)):
            if waiting.buffers[other].next_start < waiting.buffers[machine].next_start:
                machine = other
        started = graph.order[rank] = start_most_urgent(problem, graph, waiting, machine, choice)
        spec = problem.operations[started]
        for index in range(spec.first_waiting, spec.end_waiting + 1):
            successor = signed(problem.links[index] if index < spec.end_waiting else spec.job_successor)
            waiting.waiters[successor].unplaced_predecessors -= 1
            if waiting.waiters[successor].unplaced_predecessors == 0:
                arrive(problem, graph, waiting, successor, choice)
