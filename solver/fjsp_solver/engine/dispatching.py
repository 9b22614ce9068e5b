"""Dispatch rules: whenever a machine can start something, it takes the most urgent of what waits for it."""

import math
from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import (
    ANY_OPTION,
    INDEX,
    NEVER,
    REAL,
    SMALL,
    TICK,
    Candidate,
    Floats,
    Indices,
    Problem,
    Records,
    record,
)
from fjsp_solver.engine.graph import Graph, empty_queues, enqueue, job_ready, queue_end_node
from fjsp_solver.engine.jit import entry, inlined, kernel, signed
from fjsp_solver.engine.plans import queued
from fjsp_solver.engine.timing import run_after, setup_between

WINDOW = 400
"""A machine looks at no more waiting operations than this, which keeps dispatching linear."""

WAITER = record(urgency=REAL, slack_ends=REAL, unplaced_predecessors=SMALL, next=INDEX)
STATION = record(next_start=TICK, backlog=TICK, last=INDEX)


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


class Board(NamedTuple):
    """What waits at each machine, as linked lists that begin and end at the machine's own node."""

    waiters: Records
    stations: Records
    slack_weight: float
    length_weight: float
    waste_weight: float
    queue_weight: float


def dispatched(problem: Problem, graph: Graph, rule: Rule, choice: Indices) -> Candidate:
    operations, count = problem.operations, len(problem.operations)
    waiters = np.zeros(len(graph.nodes), WAITER)
    waiters["urgency"][:count], waiters["slack_ends"][:count] = rule.urgency, rule.slack_ends
    awaited = operations["first_waiting"] - operations["first_awaited"]
    waiters["unplaced_predecessors"][:count] = awaited + (operations["job_predecessor"] < count)
    waiters["next"] = np.arange(len(waiters))
    stations = np.zeros(len(graph.queue_ends), STATION)
    stations["next_start"], stations["last"] = NEVER, waiters["next"][count + 1 :]
    free = np.flatnonzero(waiters["unplaced_predecessors"][:count] == 0)
    at_first = rule.slack_weight * rule.slack_ends[free] - rule.urgency[free]
    first = free[np.lexsort((at_first, operations["release"][free]))].astype(INDEX)
    board, choice = Board(waiters, stations, *map(float, rule[2:])), choice.copy()
    run_board(problem, graph, board, first, choice)
    return queued(problem, graph, graph.order.copy(), choice)


@inlined
def last_on(graph: Graph, machine: int) -> int:
    return signed(graph.nodes[queue_end_node(graph, machine)].machine_predecessor)


@kernel
def arrive(problem: Problem, graph: Graph, board: Board, operation: int, choice: Indices) -> None:
    """Lets an operation wait at its machine; with ANY_OPTION, at the one whose backlog lets it end first."""
    facts = problem.operations[operation]
    ready = graph.nodes[operation].ready = job_ready(problem, graph.nodes, operation)
    if choice[operation] == ANY_OPTION:
        soonest = 4 * NEVER
        for index in range(facts.first_option, facts.end_option):
            machine, duration = problem.options[index].machine, problem.options[index].duration
            free = graph.nodes[last_on(graph, machine)].end
            _, end = run_after(
                problem, machine, operation, duration, ready, free, board.stations[machine].backlog
            )
            end += NEVER if end > problem.floor.machines[machine].closes else 0
            if end < soonest:
                soonest, choice[operation] = end, index
    option = problem.options[choice[operation]]
    station = board.stations[option.machine]
    board.waiters[operation].next = queue_end_node(graph, option.machine)
    board.waiters[station.last].next = operation
    station.last = operation
    station.backlog += option.duration
    station.next_start = min(station.next_start, max(ready, graph.nodes[last_on(graph, option.machine)].end))


@kernel
def start_most_urgent(problem: Problem, graph: Graph, board: Board, machine: int, choice: Indices) -> int:
    nodes, waiters, station = graph.nodes, board.waiters, board.stations[machine]
    head, last = queue_end_node(graph, machine), last_on(graph, machine)
    free, now = nodes[last].end, station.next_start
    best, best_link, best_run, link = -math.inf, head, (0, 0), head
    for _ in range(WINDOW):
        operation = signed(waiters[link].next)
        if operation == head:
            break
        if nodes[operation].ready <= now or link == head:
            duration, waiter = problem.options[choice[operation]].duration, waiters[operation]
            setup = setup_between(problem, machine, last, operation)
            run = run_after(problem, machine, operation, duration, nodes[operation].ready, free, setup)
            priority = waiter.urgency - board.waste_weight * (run[0] - now)
            successor = nodes[operation].job_successor
            if board.queue_weight > 0 and successor < len(choice) and choice[successor] != ANY_OPTION:
                priority -= (
                    board.queue_weight * board.stations[problem.options[choice[successor]].machine].backlog
                )
            if board.length_weight > 0:
                priority -= board.length_weight * math.log(1.0 + duration)
                priority -= board.slack_weight * max(0.0, waiter.slack_ends - now)
            if nodes[operation].ready > now:
                priority = -1e300
            if priority > best:
                best, best_link, best_run = priority, link, run
        link = operation
    chosen = signed(waiters[best_link].next)
    waiters[best_link].next = waiters[chosen].next
    if station.last == chosen:
        station.last = best_link
    enqueue(problem, graph, chosen, signed(choice[chosen]), graph.queue_ends[machine])
    nodes[chosen].start, nodes[chosen].end = best_run
    station.backlog -= nodes[chosen].duration
    station.next_start = next_start(graph, board, head, best_run[1])
    return chosen


@inlined
def next_start(graph: Graph, board: Board, head: int, free: int) -> int:
    soonest, operation = NEVER, signed(board.waiters[head].next)
    for _ in range(WINDOW):
        if operation == head or soonest <= free:
            break
        soonest = min(soonest, graph.nodes[operation].ready)
        operation = signed(board.waiters[operation].next)
    return max(soonest, free)


@entry
def run_board(problem: Problem, graph: Graph, board: Board, first: Indices, choice: Indices) -> None:
    empty_queues(problem, graph)
    for index in range(len(first)):
        arrive(problem, graph, board, signed(first[index]), choice)
    for rank in range(len(choice)):
        machine = 0
        for other in range(len(board.stations)):
            if board.stations[other].next_start < board.stations[machine].next_start:
                machine = other
        started = graph.order[rank] = start_most_urgent(problem, graph, board, machine, choice)
        facts = problem.operations[started]
        for index in range(facts.first_waiting, facts.end_waiting + 1):
            successor = signed(problem.links[index] if index < facts.end_waiting else facts.job_successor)
            board.waiters[successor].unplaced_predecessors -= 1
            if board.waiters[successor].unplaced_predecessors == 0:
                arrive(problem, graph, board, successor, choice)
