"""Settling what can be planned, and finding a first valid plan for it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fjsp_solver.engine.arrays import ANY_VALID, NEVER, Candidate, Problem
from fjsp_solver.engine.balance import Balance, balance_loads
from fjsp_solver.engine.graph import Graph, new_graph
from fjsp_solver.engine.plans import time_plan
from fjsp_solver.engine.reach import Reach, reach_of
from fjsp_solver.model import MAX_TICKS, OperationKey, Shop, ShopError
from fjsp_solver.preparation.first_plans import dispatch_plans, rerouted, reserving_first, right_shifted
from fjsp_solver.preparation.fixed_work import FixedWork
from fjsp_solver.preparation.floor import goes_down, number_families, pack_floor
from fjsp_solver.preparation.home import Home, find_home
from fjsp_solver.preparation.open_work import Concessions, OpenWork, open_work
from fjsp_solver.preparation.packing import pack_problem
from fjsp_solver.preparation.validation import validate
from fjsp_solver.schedule import Schedule
from fjsp_solver.tabu.searcher import Searcher

MENDING_EFFORT = 1_000_000
"""Moves times operations that a tabu search may spend on keeping pins before any is let go."""


def cheapest(plans: Iterable[Candidate]) -> Candidate:
    return min(plans, key=lambda plan: plan.cost)


@dataclass
class Prepared:
    fixed: FixedWork
    work: OpenWork
    numbers: dict[OperationKey, int]
    problem: Problem
    home: Home | None

    @cached_property
    def graph(self) -> Graph:
        """For the calling thread; workers bring their own."""
        return new_graph(self.problem)

    @cached_property
    def reach(self) -> Reach:
        return reach_of(self.problem, self.graph)

    @cached_property
    def balance(self) -> Balance:
        return balance_loads(self.problem)

    @cached_property
    def constructed(self) -> Candidate:
        reach = self.reach.behind_started_work
        return self.mended(cheapest(dispatch_plans(self.problem, self.graph, reach, self.balance.choice)))

    @cached_property
    def start(self) -> Candidate:
        """The repaired warm start, or else the best constructed plan."""
        if not self.numbers:
            empty = self.graph.order
            return Candidate(empty, empty, time_plan(self.problem, self.graph, empty, empty))
        if self.home is None:
            return self.constructed
        plan = self.mended(right_shifted(self.problem, self.graph, self.home, self.reach.behind_started_work))
        return (
            self.constructed
            if plan.cost[0] >= 1 and int(self.constructed.cost[0]) < int(plan.cost[0])
            else plan
        )

    def further_starts(self) -> Iterator[Candidate]:
        """What may beat `start`. After a long outage a right shift is poor, yet the old order is good."""
        yield self.start
        if self.home is not None:
            yield from map(self.mended, rerouted(self.problem, self.graph, self.home, self.start))
            yield self.constructed

    def adopted(self, schedule: Schedule) -> Candidate:
        """Another earlier schedule than the one that is home, repaired likewise."""
        other = find_home(self.problem, schedule, self.numbers, self.fixed.numbers)
        if other is None:
            return self.start
        problem = self.problem._replace(operations=self.problem.operations.copy())
        problem.operations["home_machine"] = other.machines
        return self.mended(right_shifted(problem, self.graph, other, self.reach.behind_started_work))

    def mended(self, plan: Candidate) -> Candidate:
        """The plan, changed to keep as many pins and closings as a short effort can."""
        if plan.cost[0] == 0:
            return plan
        for other in reserving_first(self.problem, self.graph, plan):
            if other.cost[0] == 0:
                return other
            plan = cheapest([plan, other])
        moves = min(3000, 10 + MENDING_EFFORT // len(plan.order))
        searcher, rng = Searcher(self.problem, np.zeros(1, bool)), np.random.default_rng(0)
        return searcher.improve(plan, rng, stall=moves, moves=moves, target=ANY_VALID)


def prepare(shop: Shop, previous: Schedule | None = None) -> Prepared:
    """A pin is the planner's own word, so frozen work thaws where that saves one."""
    validate(shop)
    prepared = _settle(shop, previous, frozenset())
    lost = {job for job, _ in prepared.work.released}
    if lost and shop.frozen:
        steps = (step for job in lost for step in prepared.fixed.jobs[job].operations)
        nearby = frozenset(machine for step in steps for machine in step.durations)
        for thawing in dict.fromkeys([nearby, nearby | {frozen.machine for frozen in shop.frozen}]):
            thawed = _settle(shop, previous, thawing)
            if thawed.work.released < prepared.work.released and len(thawed.work.blocked) <= len(
                prepared.work.blocked
            ):
                prepared = thawed
    return prepared


def _settle(shop: Shop, previous: Schedule | None, thawing: frozenset[str]) -> Prepared:
    """Widens the horizon and makes concessions until the start breaks no rule."""
    machines, families = shop.all_machines, number_families(shop)
    unfinished = (report for report in shop.progress if report.status != "done")
    since = min([shop.now, *(report.start for report in unfinished)])
    has_horizon = any(machine.calendar for machine in machines)
    span, concessions = _first_span(shop) if has_horizon else 0, Concessions()
    while True:
        floor = pack_floor(machines, families, shop.now, (since, shop.now + span))
        fixed = FixedWork(shop, machines, families, floor, thawing)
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
    latest = max([shop.now, *(instant for instant in instants if instant is not None)])
    return (
        3 * (int(latest) - int(shop.now)) + 16 * (max(jobs, default=0) + sum(jobs) // len(shop.machines)) + 1
    )


def _prepare_once(fixed: FixedWork, concessions: Concessions, previous: Schedule | None) -> Prepared:
    work = open_work(fixed, concessions)
    numbers = {(each.job.id, each.operation.id): number for number, each in enumerate(work.operations)}
    problem = pack_problem(fixed, work, numbers)
    home = find_home(problem, previous, numbers, fixed.numbers) if previous else None
    if home is not None:
        problem.operations["home_machine"] = home.machines
    return Prepared(fixed, work, numbers, problem, home)


def _concede_hopeless(prepared: Prepared, concessions: Concessions) -> bool:
    """Lets go of the pins that not even a shop without queues could keep."""
    pinned = prepared.problem.operations["pinned_start"]
    if not (pinned < NEVER).any():
        return False
    keys, late = list(prepared.numbers), np.flatnonzero(prepared.reach.behind_started_work["head"] > pinned)
    concessions.pins.update(keys[number] for number in late)
    return len(late) > 0


def _concede_breaches(prepared: Prepared, concessions: Concessions) -> bool:
    """Pins give way first, since one of them may be what pushes other work past a machine's end."""
    if prepared.start.cost[0] == 0:
        return False
    problem, keys = prepared.problem, list(prepared.numbers)
    time_plan(problem, prepared.graph, prepared.start.order, prepared.start.choice)
    nodes = prepared.graph.nodes[: len(keys)]
    stops = np.array([goes_down(machine) for machine in prepared.fixed.machines])
    overdue = np.flatnonzero(nodes["end"] > stops[nodes["machine"]])
    pins = [*np.flatnonzero(nodes["start"] > problem.operations["pinned_start"])]
    pins += [number for number in overdue if prepared.work.operations[number].pin]
    concessions.pins.update(keys[number] for number in pins)
    if not pins:
        concessions.closing_machines.update(keys[number] for number in overdue)
    return True
