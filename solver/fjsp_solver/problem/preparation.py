"""Finding a first valid plan, and letting go of the pins and frozen work that stand in its way."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fjsp_solver.engine.arrays import (
    ANY_OPTION,
    ANY_VALID,
    INDEX,
    NEVER,
    TICK,
    Candidate,
    Cost,
    Problem,
    Ticks,
)
from fjsp_solver.engine.bounds import Bounds, Relaxation, lower_bounds, relax
from fjsp_solver.engine.decoding import inserted, time_plan
from fjsp_solver.engine.dispatch_rules import any_machine, dispatch_plans
from fjsp_solver.engine.graph import Graph, new_graph
from fjsp_solver.engine.load_balance import Balance, balance_loads
from fjsp_solver.model import MAX_TICKS, OperationKey, Shop, ShopError
from fjsp_solver.problem.fixed_work import FixedWork
from fjsp_solver.problem.machine_arrays import goes_down, machine_arrays, number_families
from fjsp_solver.problem.open_work import Concessions, OpenWork, open_work
from fjsp_solver.problem.operation_arrays import build_problem
from fjsp_solver.problem.validation import validate
from fjsp_solver.problem.warm_start import Baseline, match_baseline, rerouted, right_shifted
from fjsp_solver.schedule import Schedule
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher

FEASIBILITY_EFFORT = 1_000_000
"""Moves times operations that a tabu search may spend on keeping pins before any is let go."""


def cheapest(plans: Iterable[Candidate]) -> Candidate:
    return min(plans, key=lambda plan: plan.cost)


@dataclass
class Prepared:
    fixed: FixedWork
    work: OpenWork
    numbers: dict[OperationKey, int]
    problem: Problem
    baseline: Baseline | None

    @cached_property
    def graph(self) -> Graph:
        """For the calling thread; workers bring their own."""
        return new_graph(self.problem)

    @cached_property
    def relaxed(self) -> Relaxation:
        return relax(self.problem, self.graph)

    @cached_property
    def balance(self) -> Balance:
        return balance_loads(self.problem)

    @cached_property
    def bounds(self) -> Bounds:
        prices = self.balance.prices if self.numbers else None
        return lower_bounds(self.problem, self.relaxed.behind_started_work, prices)

    @cached_property
    def constructed(self) -> Candidate:
        relaxed = self.relaxed.behind_started_work
        return self.made_feasible(
            cheapest(dispatch_plans(self.problem, self.graph, relaxed, self.balance.choice))
        )

    @cached_property
    def start(self) -> Candidate:
        """The repaired warm start, or else the best constructed plan."""
        if not self.numbers:
            empty = self.graph.order
            return Candidate(empty, empty, time_plan(self.problem, self.graph, empty, empty))
        if self.baseline is None:
            return self.constructed
        plan = self._right_shifted(self.baseline)
        if plan.cost[0] >= 1 and int(self.constructed.cost[0]) < int(plan.cost[0]):
            return self.constructed
        return plan

    @cached_property
    def due_dates(self) -> Ticks:
        """Of each open operation's job, or NEVER."""
        return np.array(
            [NEVER if each.job.due is None else each.job.due for each in self.work.operations], TICK
        )

    def time(self, plan: Candidate) -> Cost:
        """Leaves the plan timed in `graph`."""
        return time_plan(self.problem, self.graph, plan.order, plan.choice)

    def further_starts(self) -> Iterator[Candidate]:
        """What may beat `start`. After a long outage a right shift is poor, yet the old order is good."""
        yield self.start
        if self.baseline is not None:
            yield from map(self.made_feasible, rerouted(self.problem, self.graph, self.baseline, self.start))
            yield self.constructed

    def repaired(self, schedule: Schedule) -> Candidate:
        """An earlier schedule other than the baseline, repaired likewise."""
        other = match_baseline(self.problem, schedule, self.numbers, self.fixed.numbers)
        return self.start if other is None else self._right_shifted(other)

    def _right_shifted(self, earlier: Baseline) -> Candidate:
        problem = self.problem._replace(operations=self.problem.operations.copy())
        problem.operations["baseline_machine"] = earlier.machines
        return self.made_feasible(
            right_shifted(problem, self.graph, earlier, self.relaxed.behind_started_work)
        )

    def made_feasible(self, plan: Candidate) -> Candidate:
        """The plan, changed to keep as many pins and closings as a short effort can."""
        if plan.cost[0] == 0:
            return plan
        for other in _deadlines_first(self.problem, self.graph, plan):
            if other.cost[0] == 0:
                return other
            plan = cheapest([plan, other])
        moves = min(3000, 10 + FEASIBILITY_EFFORT // len(plan.order))
        searcher, rng = Searcher(self.problem, np.zeros(1, bool)), np.random.default_rng(0)
        return searcher.improve(plan, rng, Limits(moves, moves, ANY_VALID))


def prepare(shop: Shop, previous: Schedule | None = None) -> Prepared:
    """Pins outrank frozen work, so frozen work thaws where that saves a pin."""
    validate(shop)
    prepared = _prepare_feasible(shop, previous, frozenset())
    lost = {job for job, _ in prepared.work.released}
    if lost and shop.frozen:
        steps = (step for job in lost for step in prepared.fixed.jobs[job].operations)
        nearby = frozenset(machine for step in steps for machine in step.durations)
        for thawing in dict.fromkeys([nearby, nearby | {frozen.machine for frozen in shop.frozen}]):
            thawed = _prepare_feasible(shop, previous, thawing)
            new, old = thawed.work, prepared.work
            if new.released < old.released and len(new.blocked) <= len(old.blocked):
                prepared = thawed
    return prepared


def _prepare_feasible(shop: Shop, previous: Schedule | None, thawing: frozenset[str]) -> Prepared:
    """Widens the horizon and makes concessions until the start breaks no rule."""
    machines, families = shop.all_machines, number_families(shop)
    unfinished = (report for report in shop.progress if report.status != "done")
    since = min([shop.now, *(report.start for report in unfinished)])
    has_horizon = any(machine.calendar for machine in machines)
    span, concessions = _first_span(shop) if has_horizon else 0, Concessions()
    while True:
        arrays = machine_arrays(machines, families, shop.now, (since, shop.now + span))
        fixed = FixedWork(shop, machines, families, arrays, thawing)
        prepared = _prepare_once(fixed, concessions, previous)
        if _concede_hopeless(prepared, concessions):
            continue
        needed = int(prepared.start.cost[2]) + shop.origin - shop.now
        if shop.now + needed > MAX_TICKS:
            raise ShopError(f"the plan would end after tick {MAX_TICKS}")
        if has_horizon and 2 * needed > span:
            span = 4 * max(needed, span)
        elif not _concede_breaches(prepared, concessions):
            return prepared


def _first_span(shop: Shop) -> int:
    """A guess at how far calendars must be unrolled. It only saves rounds."""
    jobs = [
        sum(int(min(step.durations.values())) + int(step.lag) for step in job.operations) for job in shop.jobs
    ]
    instants = [*(job.release for job in shop.jobs), *(pin.start for pin in shop.pins)]
    instants += [step.release for job in shop.jobs for step in job.operations]
    latest = max([shop.now, *(instant for instant in instants if instant is not None)])
    return (
        3 * (int(latest) - int(shop.now)) + 16 * (max(jobs, default=0) + sum(jobs) // len(shop.machines)) + 1
    )


def _prepare_once(fixed: FixedWork, concessions: Concessions, previous: Schedule | None) -> Prepared:
    work = open_work(fixed, concessions)
    numbers = {(each.job.id, each.operation.id): number for number, each in enumerate(work.operations)}
    problem = build_problem(fixed, work, numbers)
    baseline = match_baseline(problem, previous, numbers, fixed.numbers) if previous else None
    if baseline is not None:
        problem.operations["baseline_machine"] = baseline.machines
    return Prepared(fixed, work, numbers, problem, baseline)


def _deadlines_first(problem: Problem, graph: Graph, plan: Candidate) -> Iterator[Candidate]:
    """The plan, after room has been made for pinned work and for work whose machines all go down."""
    operations, options = problem.operations, problem.options
    closes = problem.machines["closes"][options["machine"]]
    last_chance = np.maximum.reduceat(closes, operations["first_option"])
    lasting = problem.machines["closes"].max()
    deadline = np.minimum(operations["pinned_start"], np.where(last_chance < lasting, last_chance, NEVER))
    chain = plan.order[np.argsort(deadline[plan.order], kind="stable")]
    at_risk = (deadline < NEVER) | (closes[plan.choice] < last_chance)
    for choice in (plan.choice, np.where(at_risk, ANY_OPTION, plan.choice), any_machine(problem)):
        yield inserted(problem, graph, chain, choice.astype(INDEX))


def _concede_hopeless(prepared: Prepared, concessions: Concessions) -> bool:
    """Lets go of the pins that not even a shop without queues could keep."""
    pinned = prepared.problem.operations["pinned_start"]
    if not (pinned < NEVER).any():
        return False
    keys, late = list(prepared.numbers), np.flatnonzero(prepared.relaxed.behind_started_work["head"] > pinned)
    concessions.pins.update(keys[number] for number in late)
    return len(late) > 0


def _concede_breaches(prepared: Prepared, concessions: Concessions) -> bool:
    """Pins give way first, since one of them may be what pushes other work past a machine's end."""
    if prepared.start.cost[0] == 0:
        return False
    problem, keys = prepared.problem, list(prepared.numbers)
    prepared.time(prepared.start)
    nodes = prepared.graph.nodes[: len(keys)]
    stops = np.array([goes_down(machine) for machine in prepared.fixed.machines])
    overdue = np.flatnonzero(nodes["end"] > stops[nodes["machine"]])
    pins = [*np.flatnonzero(nodes["start"] > problem.operations["pinned_start"])]
    pins += [number for number in overdue if prepared.work.operations[number].pin]
    concessions.pins.update(keys[number] for number in pins)
    if not pins:
        concessions.closing_machines.update(keys[number] for number in overdue)
    return True
