"""Plans that are built, not searched for: by dispatch rules, or from a warm start."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from fjsp_solver.engine.arrays import ANY_OPTION, INDEX, NEVER, Candidate, Indices, Problem, Records
from fjsp_solver.engine.dispatching import Rule, dispatched
from fjsp_solver.engine.graph import Graph, snapshot
from fjsp_solver.engine.plans import decode_chain, inserted, queued
from fjsp_solver.preparation.home import Home

RuleName = Literal["spt", "edd", "atc", "mwkr"]

LARGE_SHOP = 1000
"""With more operations than this, the first plan decides much of what a search can reach."""


def make_rule(name: RuleName, reach: Records, lookahead: float = 2.0, thrift: float = 0.0) -> Rule:
    """`lookahead` scales slack in ATC; `thrift` is how much a rule shuns setups and waiting."""
    mean, nothing = max(1.0, reach["shortest"].mean()), np.zeros(len(reach))
    work_left = (reach["shortest"] + reach["tail"]).astype(float)
    if name == "spt":
        return Rule(nothing, nothing, length_weight=1.0, waste_weight=thrift / mean)
    if name == "edd":
        due = np.minimum(reach["due"], reach["due"][reach["due"] < NEVER].max(initial=0) + 1)
        return Rule(-due.astype(float), nothing, waste_weight=10 * thrift)
    if name == "mwkr":
        return Rule(work_left, nothing, waste_weight=10 * thrift)
    # Apparent tardiness cost (Vepsalainen and Morton 1987), as a logarithm.
    urgency = np.log(np.maximum(reach["weight"], 1e-9))
    slack_ends = np.where(reach["due"] < NEVER, reach["due"] - 2 * work_left, -NEVER)
    return Rule(urgency, slack_ends, 1 / (lookahead * mean), 1.0, thrift / mean)


def any_machine(problem: Problem) -> Indices:
    return np.full(len(problem.operations), ANY_OPTION, INDEX)


def dispatch_plans(problem: Problem, graph: Graph, reach: Records, balanced: Indices) -> Iterator[Candidate]:
    """The rules that suit the objective, each on balanced machines and with routing on arrival."""
    thrifts = (0.0, 2.0, 8.0) if problem.has_setups else (0.0,)
    rules = [make_rule("mwkr", reach, thrift=thrift) for thrift in thrifts]
    if problem.sums_lateness:
        rules += [make_rule("spt", reach), make_rule("edd", reach), make_rule("edd", reach, thrift=2.0)]
        rules += [make_rule("atc", reach, ahead, thrift) for ahead, thrift in ((2.0, 0.0), (4.0, 2.0))]
        # In an overloaded shop, what counts is weight for each tick of the whole job that is left.
        by_job = [make_rule("atc", reach, ahead, 2.0) for ahead in (2.0, 8.0, 24.0)]
        work_left = np.log1p(reach["shortest"] + reach["tail"])
        rules += [rule._replace(urgency=rule.urgency - work_left, length_weight=0.3) for rule in by_job]
    if len(reach) > LARGE_SHOP:
        # Favouring jobs whose next machine has little waiting keeps every machine fed to the very end.
        yield dispatched(problem, graph, make_rule("mwkr", reach)._replace(queue_weight=0.15), balanced)
    for rule in rules:
        for choice in (balanced, any_machine(problem)):
            yield dispatched(problem, graph, rule, choice)


def right_shifted(problem: Problem, graph: Graph, home: Home, reach: Records) -> Candidate:
    """Keeps the warm start's machines and order, and fits the rest into its gaps or behind it."""
    count, chain = len(problem.operations), home.chain
    if len(chain) < count:
        rule = make_rule("atc" if problem.sums_lateness else "mwkr", reach, thrift=2.0)
        order = dispatched(problem, graph, rule, home.choice).order
        chain = np.concatenate([chain, order[~np.isin(order, chain)]])
    release = problem.operations["release"]
    held = np.where(problem.operations["pinned_start"] < NEVER, release, np.maximum(release, home.starts))
    graph.nodes["release"][:count] = held
    plan = snapshot(graph, decode_chain(problem, graph, chain, home.choice, True))
    graph.nodes["release"][:count] = release
    return queued(problem, graph, plan.order, plan.choice)


def rerouted(problem: Problem, graph: Graph, home: Home, repaired: Candidate) -> Iterator[Candidate]:
    """The warm start's order with gaps filled; new work comes last or first.

    First all stay on their machines, then those that wait far longer than before may leave, then all may.
    """
    new = ~np.isin(repaired.order, home.chain)
    chains = [np.concatenate([home.chain, repaired.order[new]])]
    chains += [np.concatenate([repaired.order[new], home.chain])] if new.any() else []
    nodes, mean = graph.nodes[: len(new)], problem.options["duration"].mean()
    for chain in chains:
        at_home = inserted(problem, graph, chain, home.choice)
        delay = nodes["start"] - np.maximum(nodes["ready"], home.starts)
        yield at_home
        for patience in (8 * mean, 3 * mean, -np.inf):
            yield inserted(
                problem, graph, chain, np.where(delay > patience, ANY_OPTION, home.choice).astype(INDEX)
            )


def reserving_first(problem: Problem, graph: Graph, plan: Candidate) -> Iterator[Candidate]:
    """The plan, after room has been made for pinned work and for work whose machines all go down."""
    operations, options = problem.operations, problem.options
    closes = problem.floor.machines["closes"][options["machine"]]
    last_chance = np.maximum.reduceat(closes, operations["first_option"])
    lasting = problem.floor.machines["closes"].max()
    deadline = np.minimum(operations["pinned_start"], np.where(last_chance < lasting, last_chance, NEVER))
    chain = plan.order[np.argsort(deadline[plan.order], kind="stable")]
    doubtful = (deadline < NEVER) | (closes[plan.choice] < last_chance)
    for choice in (plan.choice, np.where(doubtful, ANY_OPTION, plan.choice), any_machine(problem)):
        yield inserted(problem, graph, chain, choice.astype(INDEX))
