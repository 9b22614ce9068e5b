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
    NONE,
    OPERATOR,
    TICK,
    WORST,
    Candidate,
    Cost,
    Indices,
    Problem,
    Records,
    Ticks,
)
from fjsp_solver.engine.bounds import Bounds, Relaxation, lower_bounds, relax
from fjsp_solver.engine.dispatch_rules import Rule, any_machine, dispatch_plans, dispatched, make_rule
from fjsp_solver.engine.graph import new_graph
from fjsp_solver.engine.load_balance import Balance, balance_loads
from fjsp_solver.model import MAX_TICKS, OperationKey, Shop, ShopError
from fjsp_solver.modes.arrays import Modes
from fjsp_solver.modes.decoding import Decoder
from fjsp_solver.problem.arrays.machines import number_families
from fjsp_solver.problem.arrays.modes import (
    build_modes,
    common_step,
    machines_only,
    resource_pools,
    without_queues,
)
from fjsp_solver.problem.arrays.operations import build_problem
from fjsp_solver.problem.fixed.frozen import Freezer
from fjsp_solver.problem.fixed.started import take_progress
from fjsp_solver.problem.fixed.work import FixedWork
from fjsp_solver.problem.needs import NeedsOf
from fjsp_solver.problem.open_work import Concessions, OpenWork, open_work
from fjsp_solver.problem.units import Units, handover_of
from fjsp_solver.problem.validation import validate
from fjsp_solver.problem.warm_start import Baseline, match_baseline, rerouted, right_shifted
from fjsp_solver.schedule import Schedule
from fjsp_solver.search.reinsertion.annealer import Annealer
from fjsp_solver.search.tabu.tabu_search import Limits, Searcher

FEASIBILITY_EFFORT = 1_000_000
"""Moves times operations that a tabu search may spend on keeping pins before any is let go."""
ORDER_EFFORT = 10_000
"""Operations times the dispatch orders for which resources are given out."""
ORDER_BREADTH = 24
"""The units to choose from for which that is meant."""


LONGEST_LOOK_BACK = 1000
"""Times the span ahead. It keeps a huge `handover` from unrolling calendars without end."""


def cheapest(plans: Iterable[Candidate]) -> Candidate:
    return min(plans, key=_cost)


def _cost(plan: Candidate) -> Cost:
    return plan.cost


@dataclass
class Prepared:
    fixed: FixedWork
    work: OpenWork
    problem: Problem
    modes: Modes
    baseline: Baseline | None

    @property
    def numbers(self) -> dict[OperationKey, int]:
        return self.work.numbers

    @cached_property
    def decoder(self) -> Decoder:
        """For the calling thread; workers bring their own."""
        return Decoder(self.problem, self.modes, self.baseline and self.baseline.usual)

    @property
    def nodes(self) -> Records:
        """The operations' times, after `decoder.load`."""
        return self.decoder.mode_graph.nodes[: len(self.numbers)]

    @cached_property
    def machine_problem(self) -> Problem:
        return machines_only(self.problem, self.modes)

    @cached_property
    def relaxed(self) -> Relaxation:
        problem = without_queues(self.problem, self.modes)
        steps = self.modes.steps
        return relax(problem, new_graph(problem), steps["lot_share"] > 0, steps["lots_made"] > 0)

    @cached_property
    def balance(self) -> Balance:
        return balance_loads(self.machine_problem)

    @cached_property
    def bounds(self) -> Bounds:
        problem, modes = self.problem, self.modes
        prices = self.balance.prices if self.numbers else None
        pools, step = resource_pools(problem, modes), common_step(problem, modes)
        return lower_bounds(self.machine_problem, self.relaxed.behind_started_work, prices, pools, step)

    @cached_property
    def constructed(self) -> Candidate:
        problem, relaxed = self.machine_problem, self.relaxed.behind_started_work
        plans = sorted(dispatch_plans(problem, new_graph(problem), relaxed, self.balance.choice), key=_cost)
        if not self.modes.needed:
            return self.made_feasible(plans[0])
        # Where resources are short, what suits the machines may not be best, so a few orders are tried.
        tried = plans[: max(1, ORDER_EFFORT // (len(relaxed) * max(1, self.modes.breadth // ORDER_BREADTH)))]
        choices = [(tried[0].order, tried[0].choice), *((plan.order, any_machine(problem)) for plan in tried)]
        return self.made_feasible(cheapest(self.decoder.inserted(*each) for each in choices))

    @cached_property
    def start(self) -> Candidate:
        """The repaired warm start, or else the best constructed plan."""
        if not self.numbers:
            empty = np.zeros(0, INDEX)
            return self.decoder.queued(Candidate(empty, empty, WORST))
        if self.baseline is None:
            return self.constructed
        plan = self._right_shifted(self.baseline)
        if plan.cost[0] >= 1 and int(self.constructed.cost[0]) < int(plan.cost[0]):
            return self.constructed
        return plan

    @cached_property
    def due_dates(self) -> Ticks:
        """Of each open operation's job, or NEVER."""
        dues = (each.job.due for each in self.work.operations)
        return np.array([NEVER if due is None else due for due in dues], TICK)

    def by_rule(self, rule: Rule, choice: Indices) -> Candidate:
        """The rule orders the work on the machines, and resources are given out in that order."""
        problem = self.machine_problem
        plan = dispatched(problem, new_graph(problem), rule, choice)
        return self.decoder.inserted(plan.order, choice) if self.modes.needed else plan

    def without_spare_reliefs(self, plan: Candidate) -> Candidate:
        """A repair has none, even if it needs some only when its starts are held."""
        return plan if self.baseline and plan is self.start else self.decoder.without_spare_reliefs(plan)

    def further_starts(self) -> Iterator[Candidate]:
        """What may beat `start`. After a long outage a right shift is poor, yet the old order is good."""
        yield self.start
        if self.baseline is not None:
            yield from map(self.made_feasible, rerouted(self.decoder, self.baseline, self.start))
            yield self.constructed

    def repaired(self, schedule: Schedule) -> Candidate:
        """An earlier schedule other than the baseline, repaired likewise."""
        other = match_baseline(self.problem, self.modes, schedule, self.fixed, self.work)
        return self.start if other is None else self._right_shifted(other)

    def _right_shifted(self, earlier: Baseline) -> Candidate:
        def by_rule() -> Indices:
            problem, relaxed = self.machine_problem, self.relaxed.behind_started_work
            rule = make_rule("atc" if problem.sums_lateness else "mwkr", relaxed, waste=2.0)
            return dispatched(problem, new_graph(problem), rule, earlier.choice).order

        problem = self.problem._replace(operations=self.problem.operations.copy())
        problem.operations["baseline_machine"] = earlier.machines
        plan = right_shifted(Decoder(problem, self.modes, earlier.usual), earlier, by_rule)
        # Who begins a setup goes by the baseline, so another schedule's plan has to be timed again.
        return self.made_feasible(plan if earlier is self.baseline else self.decoder.queued(plan))

    def made_feasible(self, plan: Candidate) -> Candidate:
        """The plan, changed to keep as many pins and closings as a short effort can."""
        if plan.cost[0] == 0:
            return plan
        for other in _deadlines_first(self.decoder, plan):
            if other.cost[0] == 0:
                return other
            plan = cheapest([plan, other])
        halt, rng = np.zeros(1, bool), np.random.default_rng(0)
        if self.modes.needed:
            return Annealer(self.decoder.for_another_thread(), halt, plan.cost[2]).make_feasible(plan, rng)
        moves = min(3000, 10 + FEASIBILITY_EFFORT // len(plan.order))
        return Searcher(self.problem, halt).improve(plan, rng, Limits(moves, moves, ANY_VALID))


def prepare(shop: Shop, previous: Schedule | None = None) -> Prepared:
    """Pins outrank frozen work, so frozen work thaws where that saves a pin."""
    validate(shop)
    needs = NeedsOf(Units(shop), shop)
    prepared = _prepare_feasible(shop, needs, previous, frozenset())
    lost = {job for job, _ in prepared.work.released}
    if lost and shop.frozen:
        steps = (step for job in lost for step in prepared.fixed.jobs[job].operations)
        nearby = frozenset(machine for step in steps for machine in step.durations)
        for thawing in dict.fromkeys([nearby, nearby | {frozen.machine for frozen in shop.frozen}]):
            thawed = _prepare_feasible(shop, needs, previous, thawing)
            new, old = thawed.work, prepared.work
            if new.released < old.released and len(new.blocked) <= len(old.blocked):
                prepared = thawed
    return prepared


def lower(shop: Shop) -> Prepared:
    """The arrays of a valid shop without calendars or progress. They need hardly any compiled code."""
    fixed = FixedWork(shop, NeedsOf(Units(shop), shop), number_families(shop), (shop.now, shop.now))
    return _prepare_once(fixed, Concessions(), None)


def _prepare_feasible(
    shop: Shop, needs: NeedsOf, previous: Schedule | None, thawing: frozenset[str]
) -> Prepared:
    """Widens the horizon and makes concessions until the start breaks no rule."""
    families, units = number_families(shop), needs.units
    unfinished = (report for report in shop.progress if report.status != "done")
    since = min([shop.now, *(report.start for report in unfinished)])
    steps = (step for job in shop.jobs for step in job.operations) if OPERATOR in units.kinds else ()
    longest_handover = max({0, *(handover_of(shop, step) for step in steps)} - {NEVER})
    has_horizon = any(owner.calendar for owner in units.owners)
    span, concessions = _first_span(shop) if has_horizon else 0, Concessions()
    while True:
        # An absence that has begun counts with its whole length.
        window = since - min(longest_handover, LONGEST_LOOK_BACK * span), shop.now + span
        fixed = FixedWork(shop, needs, families, window)
        take_progress(fixed, concessions.standing, concessions.fixed)
        Freezer(fixed).freeze(thawing)
        prepared = _prepare_once(fixed, concessions, previous)
        if _concede_hopeless(prepared, concessions):
            continue
        needed = int(prepared.start.cost[2]) + shop.origin - shop.now
        if shop.now + needed > MAX_TICKS:
            raise ShopError(f"the plan would end after tick {MAX_TICKS}")
        if has_horizon and 2 * needed > span:
            if not _concede_endless(prepared, concessions, shop.now + span // 2, shop.now + span):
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
        3 * (int(latest) - int(shop.now))
        + 16 * (max(jobs, default=0) + sum(jobs) // max(1, len(shop.machines)))
        + 1
    )


def _prepare_once(fixed: FixedWork, concessions: Concessions, previous: Schedule | None) -> Prepared:
    work = open_work(fixed, concessions)
    problem = build_problem(fixed, work)
    modes = build_modes(problem, work, fixed)
    baseline = match_baseline(problem, modes, previous, fixed, work) if previous else None
    if baseline is not None:
        problem.operations["baseline_machine"] = baseline.machines
    return Prepared(fixed, work, problem, modes, baseline)


def _deadlines_first(decoder: Decoder, plan: Candidate) -> Iterator[Candidate]:
    """The plan, after room has been made for pinned work and for work whose machines all go down."""
    problem = decoder.problem
    operations, options = problem.operations, problem.options
    closes = problem.machines["closes"][options["machine"]]
    last_chance = np.maximum.reduceat(closes, operations["first_option"])
    lasting = problem.machines["closes"].max()
    deadline = np.minimum(operations["pinned_start"], np.where(last_chance < lasting, last_chance, NEVER))
    chain = plan.order[np.argsort(deadline[plan.order], kind="stable")]
    at_risk = (deadline < NEVER) | (closes[plan.choice] < last_chance)
    if decoder.usual is not None and decoder.modes.needed:
        yield decoder.inserted(chain, plan.choice, keep_resources=True)
    for choice in (plan.choice, np.where(at_risk, ANY_OPTION, plan.choice), any_machine(problem)):
        yield decoder.inserted(chain, choice.astype(INDEX))


def _concede_hopeless(prepared: Prepared, concessions: Concessions) -> bool:
    """Lets go of the pins that not even a shop without queues could keep."""
    pinned = prepared.problem.operations["pinned_start"]
    if not (pinned < NEVER).any():
        return False
    keys, late = list(prepared.numbers), np.flatnonzero(prepared.relaxed.behind_started_work["head"] > pinned)
    concessions.pins.update(keys[number] for number in late)
    return len(late) > 0


def _concede_endless(prepared: Prepared, concessions: Concessions, ready_by: int, horizon: int) -> bool:
    """Work without a pause whose only fitting crew leaves for good. With another, it looks for ever."""
    prepared.decoder.load(prepared.start)
    nodes, keys, known = prepared.nodes, list(prepared.numbers), len(concessions.closing_machines)
    endless = nodes["has_reliefs"] & ~nodes["interruptible"] & (nodes["end"] > horizon)
    holds = prepared.decoder.mode_graph.holds
    for number in np.flatnonzero(endless & (nodes["ready"] < ready_by)):
        if holds["free"][nodes[number].first_hold : nodes[number].end_hold].max() < ready_by:
            concessions.closing_machines.add(keys[number])
    return len(concessions.closing_machines) > known


def _concede_breaches(prepared: Prepared, concessions: Concessions) -> bool:
    """Pins give way first, since one of them may be what pushes other work past a machine's end."""
    if prepared.start.cost[0] == 0:
        return False
    problem, keys = prepared.problem, list(prepared.numbers)
    prepared.decoder.load(prepared.start)
    nodes, operations = prepared.nodes, prepared.work.operations
    outlasts = (nodes["end"] > nodes["closes"]) | (nodes["setup"] > 0) & (
        nodes["set_up"] > nodes["setup_closes"]
    )
    overdue = np.flatnonzero(outlasts | nodes["intrudes"])
    pins = [*np.flatnonzero(nodes["start"] > problem.operations["pinned_start"])]
    pins += [number for number in overdue if operations[number].pin]
    concessions.pins.update(keys[number] for number in pins)
    if pins:
        # Work that made way for them may fit now.
        concessions.closing_machines.clear()
    elif running := _running_in_the_way(prepared, overdue):
        for key in (keys[number] for number in running):
            may_stand = prepared.fixed.running[key].givers and key not in concessions.standing
            (concessions.standing if may_stand else concessions.fixed).add(key)
    else:
        concessions.closing_machines.update(keys[number] for number in overdue)
    return True


def _running_in_the_way(prepared: Prepared, overdue: Ticks) -> set[int]:
    """Those of these operations that run, and the running work that the others come before."""
    nodes, holds = prepared.nodes, prepared.decoder.mode_graph.holds
    found = {int(number) for number in overdue if nodes[number].running}
    for node in nodes[nodes["intrudes"]] if not found else ():
        found.update(
            prepared.problem.machines["kept_for"][holds["unit"][node.first_hold : node.end_hold]].tolist()
        )
    return found - {NONE}
