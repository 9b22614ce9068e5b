"""From an operation chain to a timed plan, for any shop."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fjsp_solver.compilation.jit import entry, inlined, kernel, signed
from fjsp_solver.engine import decoding
from fjsp_solver.engine.arrays import (
    ANY_OPTION,
    INDEX,
    NEVER,
    NONE,
    Candidate,
    Cost,
    Flag,
    Indices,
    Problem,
    Records,
    Ticks,
)
from fjsp_solver.engine.graph import Graph, new_graph, snapshot
from fjsp_solver.modes.arrays import FAR, LAST_STAGE, ModeGraph, Modes, hold_count, new_mode_graph
from fjsp_solver.modes.gaps import ANYWHERE, find_gap, take_gap
from fjsp_solver.modes.latest_starts import find_latest_starts
from fjsp_solver.modes.resource_choice import CLOSED
from fjsp_solver.modes.timing import empty_units, load_modes, mode_cost

KEEP = 2.0**50
"""As a change penalty, it keeps the baseline's resources at any cost in time."""


@inlined
def look_for_gaps(graph: ModeGraph, change_penalty: float, tries: int) -> None:
    policy = graph.policy[0]
    policy.change_penalty, policy.overrun_weight, policy.noise = change_penalty, 1e6, 0.0
    policy.sample, policy.tries, policy.excluded, policy.fallback = NEVER, tries, NONE, False
    policy.as_before, policy.look_back, policy.partner_weight, policy.free_reliefs = False, NEVER, 0.2, 1.0


@kernel
def decode_modes(problem: Problem, graph: ModeGraph, choice: Indices, keep_order: bool) -> Cost:
    """Places `graph.order` one by one, each with the resources that let it end first.

    With `keep_order`, operations on their baseline machine keep their resources and overtake nothing.
    """
    empty_units(graph)
    for stage in range(LAST_STAGE if keep_order else graph.policy[0].first_stage, LAST_STAGE + 1):
        for position in range(len(graph.order)):
            operation = signed(graph.order[position])
            if keep_order or graph.steps[operation].stage == stage:
                place(problem, graph, operation, choice[operation], keep_order)
    graph.policy[0].as_before = False
    return mode_cost(problem, graph)


@inlined
def place(problem: Problem, graph: ModeGraph, operation: int, chosen: int, keep_order: bool) -> None:
    spec, policy = problem.operations[operation], graph.policy[0]
    first, end = (
        (signed(spec.first_option), signed(spec.end_option)) if chosen == ANY_OPTION else (chosen, chosen + 1)
    )
    best, best_option, best_rank = FAR, first, 0.0
    for attempt in range(2):
        best = FAR
        for option in range(first, end):
            append = keep_order and problem.options[option].machine == spec.baseline_machine
            look_for_gaps(graph, KEEP * (append or policy.keeps_resources), min(64, 3 + policy.gap_effort))
            # Filling needs one by one can leave the last without a unit that is open with the others.
            policy.fallback, policy.as_before, policy.look_back = (
                attempt > 0,
                append,
                24 + 8 * policy.gap_effort,
            )
            score, rank = find_gap(problem, graph, operation, option, append, best, ANYWHERE)
            if score < best:
                best, best_option, best_rank = score, option, rank
        if best < CLOSED / 2:
            break
    take_gap(problem, graph, operation, best_option, best_rank)


@entry
def decode_mode_chain(
    problem: Problem, graph: ModeGraph, chain: Indices, choice: Indices, keep_order: bool
) -> Cost:
    decoding.respect_precedence(problem, graph, chain)
    return decode_modes(problem, graph, choice, keep_order)


class Usual(NamedTuple):
    """Of the baseline, with NONE or -NEVER where it does not tell."""

    units: Ticks
    setters: Flag
    """For each hold, its unit and whether that began a setup which has the work's needs."""
    before: Ticks
    """For each operation, the one before it on its place."""
    ends: Ticks


Price = Callable[[ModeGraph, Cost], Cost]
"""Turns the cost on paper of a timed plan into the one that counts."""


class Decoder:
    """One thread's graphs. It takes the faster one where the shop allows."""

    def __init__(
        self, problem: Problem, modes: Modes, usual: Usual | None = None, price: Price | None = None
    ) -> None:
        self.problem, self.modes, self.usual, self.price = problem, modes, usual, price

    @cached_property
    def graph(self) -> Graph:
        return new_graph(self.problem)

    @cached_property
    def mode_graph(self) -> ModeGraph:
        graph = new_mode_graph(self.problem, self.modes)
        if self.usual is not None:
            holds, nodes = graph.holds[: len(self.usual.units)], graph.nodes[: len(graph.order)]
            holds["usual"], holds["usual_setter"], nodes["usual_before"], nodes["usual_end"] = self.usual
        return graph

    @property
    def nodes(self) -> Records:
        """Of the graph in which `decoded`, `queued` and `inserted` leave their plan."""
        graph = self.mode_graph if self.modes.needed else self.graph
        return graph.nodes[: len(graph.order)]

    def for_another_thread(self) -> "Decoder":
        return Decoder(self.problem, self.modes, self.usual, self.price)

    def decoded(self, chain: Indices, choice: Indices, keep_order: bool = False) -> Candidate:
        """Each into the first gap that fits. That can shorten a later setup, so the cost may be too high."""
        if self.modes.needed:
            return self.snapshot(decode_mode_chain(self.problem, self.mode_graph, chain, choice, keep_order))
        return snapshot(
            self.graph, decoding.decode_chain(self.problem, self.graph, chain, choice, keep_order)
        )

    def inserted(self, chain: Indices, choice: Indices, keep_resources: bool = False) -> Candidate:
        if not (keep_resources and self.modes.needed):
            return self.queued(self.decoded(chain, choice))
        policy = self.mode_graph.policy[0]
        policy.keeps_resources = True
        plan = self.decoded(chain, choice)
        policy.keeps_resources = False
        return self.queued(plan)

    def queued(self, plan: Candidate) -> Candidate:
        """The plan in its order, whatever it was said to cost."""
        if self.modes.needed or self.price:
            return self.snapshot(self.load(plan))
        return decoding.queued(self.problem, self.graph, plan.order, plan.choice)

    def load(self, plan: Candidate) -> Cost:
        """Leaves the plan timed in `mode_graph`, in any shop."""
        units = np.zeros(0, INDEX) if plan.units is None else plan.units
        cost = load_modes(self.problem, self.mode_graph, plan.order, plan.choice, units)
        return self.price(self.mode_graph, cost) if self.price else cost

    def without_spare_reliefs(self, plan: Candidate) -> Candidate:
        """With only the operators who work on it. Then no start that moves brings in somebody else."""
        if plan.units is None or not self.modes.options["has_reliefs"].any():
            return plan
        cost = self.load(plan)
        graph, units, index = self.mode_graph, plan.units.copy(), np.arange(len(plan.units))
        uses, nodes = graph.uses[: len(units)], graph.nodes[graph.holds["owner"][: len(units)]]
        reliefs = (nodes["first_hold"] <= index) & (index < nodes["end_hold"]) & nodes["has_reliefs"]
        reliefs &= uses["need"] != index
        used = uses["parts"] != 0
        units[reliefs & ~used] = self.modes.nobody
        # Where the need's own operator does nothing, the first relief takes his place.
        instead = np.flatnonzero(
            reliefs & used & ~used[uses["need"]] & ~nodes["running"] & ~nodes["named_start"]
        )
        needs, first = np.unique(uses["need"][instead], return_index=True)
        units[needs], units[instead[first]] = plan.units[instead[first]], self.modes.nobody
        spared = self.queued(plan._replace(units=units))
        if spared.cost <= cost:
            return spared
        units[needs], units[instead[first]] = plan.units[needs], plan.units[instead[first]]
        return plan._replace(units=units)

    def latest_starts(self, deadlines: Ticks) -> Ticks:
        """Of the plan in `mode_graph`, whose setups are then as late as those allow."""
        find_latest_starts(self.problem, self.mode_graph, np.ascontiguousarray(deadlines))
        return self.mode_graph.nodes["latest"][: len(deadlines)].copy()

    def snapshot(self, cost: Cost) -> Candidate:
        """The plan in `mode_graph`."""
        graph = self.mode_graph
        nodes = graph.nodes[: len(graph.order)]
        order = graph.order[np.argsort(nodes["rank"][graph.order], kind="stable")]
        units = graph.holds["unit"][: hold_count(self.modes)].copy() if self.modes.needed else None
        work = int((nodes["duration"] + nodes["setup"]).sum())
        return Candidate(order, nodes["option"].copy(), cost, work, units)
