"""Timing whole plans from Python."""

from fjsp_solver.engine.arrays import Candidate, Cost, Indices, Problem
from fjsp_solver.engine.cost import cost_of
from fjsp_solver.engine.decoding import decode, respect_precedence
from fjsp_solver.engine.graph import Graph, load, snapshot, update_tails
from fjsp_solver.engine.jit import entry


@entry
def time_plan(problem: Problem, graph: Graph, chain: Indices, choice: Indices) -> Cost:
    """Loads the plan that queues operations in the chain's order, with its heads and tails."""
    respect_precedence(problem, graph, chain)
    load(problem, graph, graph.order, choice)
    update_tails(problem, graph, len(chain) - 1)
    return cost_of(problem, graph)


@entry
def decode_chain(
    problem: Problem, graph: Graph, chain: Indices, choice: Indices, keep_home_order: bool
) -> Cost:
    respect_precedence(problem, graph, chain)
    return decode(problem, graph, choice, keep_home_order)


def queued(problem: Problem, graph: Graph, chain: Indices, choice: Indices) -> Candidate:
    return snapshot(graph, time_plan(problem, graph, chain, choice))


def inserted(problem: Problem, graph: Graph, chain: Indices, choice: Indices) -> Candidate:
    """The decoded chain, timed afresh: an insertion can shorten a setup, and so free later work."""
    plan = snapshot(graph, decode_chain(problem, graph, chain, choice, False))
    return queued(problem, graph, plan.order, plan.choice)
