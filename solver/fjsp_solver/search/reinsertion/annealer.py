"""One thread's annealing: what it aims at, and the arrays for it."""

import time
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import (
    ANY_VALID,
    NEVER,
    NONE,
    WORST,
    Candidate,
    Cost,
    Flag,
    Floats,
    Ticks,
)
from fjsp_solver.modes.decoding import Decoder
from fjsp_solver.search.prices import ORDER_PENALTY, Anticipation, PriceList, Prices
from fjsp_solver.search.reinsertion.annealing import anneal
from fjsp_solver.search.reinsertion.arrays import (
    ALL_STEPS,
    BLOCK,
    BREACH,
    MAKESPAN,
    SEVERAL_JOBS,
    SEVERAL_RUNS,
    SWAP,
    Window,
    new_window,
)
from fjsp_solver.search.reinsertion.clock import mean_duration, working_clock
from fjsp_solver.search.reinsertion.columns import Jobs, assign_columns

UNREACHABLE: Cost = (-1.0, 0.0, 0.0)
BREACH_WEIGHT = 30.0
"""Times the sum of all other weights."""
TINY = 30
"""Up to this many operations, every move is tried in full, whatever its estimate."""
FEASIBILITY_EFFORT = 2e7
MEASURABLE_EFFORT = 2e6
CALENDAR_MARGIN = 5.0
"""In mean operations. With calendars, an estimate may be this much too high."""
NOISE = 1.5
"""Times the temperature, added at random to the price of a place. Lateness does better without."""
TINY_NOISE = 4.0
"""In mean operations, at first. A tiny shop has time to try places that look poor."""
MAKESPAN_FOCUS, LATENESS_FOCUS, WINDOW_FOCUS = 0.5, 0.8, 0.3
"""Of the moves, those that begin on a critical path. A window sees only the late jobs that end in it."""
LEAST_SHARE = 0.04
"""Of the effort, for each kind of move, against 1 that is shared out by what has paid lately."""
LATENESS_SHARES = {ALL_STEPS: 0.2, SEVERAL_RUNS: 1.0, SEVERAL_JOBS: 3.0}
"""In addition. These moves change little for their effort, but find what no single move does."""
QUEUE_SHARE = 3.0
"""The same for the moves within a queue, divided by the number of queues."""
OVERRUN_WEIGHT, RESOURCE_SAMPLE = 2.0, 12
PARTNER_WEIGHT, FREE_RELIEFS = 2.0, 0.15
"""Other reliefs than partners clash as soon as a move shifts their work, so they are seldom tried."""


@dataclass(frozen=True, kw_only=True)
class Aim:
    """Temperatures count in mean operations by which an average job is late."""

    prices: Prices
    hot: float
    cold: float
    effort: float
    reach: float = 1.0
    """In mean operations, how far in time a move looks at least."""
    allowed: Cost = UNREACHABLE
    """Among plans within this, the one with the fewest changes is best."""
    enough: Cost = UNREACHABLE

    @property
    def calms(self) -> bool:
        """Whether it is after the fewest changes, and not after the lowest price."""
        return self.allowed != UNREACHABLE


class Annealer:
    def __init__(self, decoder: Decoder, halt: Flag, makespan: float) -> None:
        """The makespan is that of any fair plan."""
        self.decoder, self.halt, self.moves = decoder, halt, 0
        problem, graph = decoder.problem, decoder.mode_graph
        operations, count = problem.operations, len(problem.operations)
        self._nodes, self._job = graph.nodes[:count], operations["job"].astype(np.int64)
        self._nodes["shortest"] = np.minimum.reduceat(problem.options["duration"], operations["first_option"])
        self.mean_duration = mean_duration(problem)
        self.prices = PriceList(problem)
        self._chain_ends = np.flatnonzero((operations["job_successor"] == count) | operations["ends_job"])
        self._clock = working_clock(problem, makespan, self.mean_duration)
        owners = problem.machines["owner"]
        self._places = int(np.isin(owners, problem.options["machine"]).sum())
        self._buffer = np.zeros(0, np.float32)
        self.speed: float | None = None
        """Effort a second, as last measured."""
        self._window = new_window(decoder.problem, decoder.modes, self._clock.lead, self._clock.cells)
        state, tiny = self._window.state[0], count <= TINY
        state.lead_origin, state.lead_rate, _, _, state.pace = self._clock
        state.mean_duration = self.mean_duration * state.pace
        state.margin = (
            np.inf if tiny else state.mean_duration * (CALENDAR_MARGIN * problem.has_calendars + 1e-3)
        )

    def improve(self, plan: Candidate, rng: Generator, aim: Aim) -> Candidate:
        """The best plan that annealing the whole of it meets."""
        window = self._anneal(plan, rng, aim, 0, len(plan.order))
        units = window.best_units.copy() if self.decoder.modes.needed else None
        best = Candidate(window.best_order, window.best_choice, WORST, 0, units)
        return self.decoder.snapshot(self.decoder.load(best))

    def anneal_window(self, plan: Candidate, rng: Generator, aim: Aim, first: int, end: int) -> Candidate:
        """The plan that annealing this range of the order ends with. It is not timed, and so has no cost."""
        self._anneal(plan, rng, aim, first, end)
        graph = self.decoder.mode_graph
        units = None if plan.units is None else graph.holds["unit"][: len(plan.units)].copy()
        return Candidate(graph.order.copy(), self._nodes["option"].copy(), WORST, 0, units)

    def make_feasible(self, plan: Candidate, rng: Generator) -> Candidate:
        effort = min(FEASIBILITY_EFFORT, 1e6 * len(plan.order))
        aim = Aim(
            prices=self.prices.objective, hot=BREACH_WEIGHT, cold=1.0, effort=effort / 2, enough=ANY_VALID
        )
        for hot in (1.0, 30.0):
            if plan.cost[0] > 0:
                plan = self.improve(plan, rng, replace(aim, hot=hot * aim.hot))
        return plan

    def makespan_prices(self, target: float, plan: Candidate) -> Prices:
        """Where lateness counts, no job may meanwhile be later than in this plan."""
        if not self.decoder.problem.sums_lateness:
            return self.prices.makespan(target)
        self.decoder.load(plan)
        return self.prices.makespan(target, self._job_ends())

    def temperature_unit(self, aim: Aim) -> float:
        """What a temperature of 1 is in the objective."""
        return self.mean_duration * self._clock.pace * aim.prices.unit

    def _anneal(self, plan: Candidate, rng: Generator, aim: Aim, first: int, end: int) -> Window:
        graph, state, began = self.decoder.mode_graph, self._window.state[0], time.perf_counter()
        cost = self.decoder.load(plan)
        state.first, state.end, state.steps, state.focused = first, end, 0, 0
        state.since = self._nodes["start"][graph.order[first:end]].min() - 4 * int(state.mean_duration)
        self._set_aim(aim, first, end)
        policy = graph.policy[0]
        policy.change_penalty, policy.overrun_weight = state.change_penalty / state.pace, OVERRUN_WEIGHT
        policy.partner_weight, policy.free_reliefs = PARTNER_WEIGHT, FREE_RELIEFS
        policy.seed, policy.sample, policy.fallback = rng.integers(2**31), RESOURCE_SAMPLE, False
        slopes, knees, dues = self._set_columns(aim.prices, cost, rng)
        window = self._with_width(len(dues))._replace(
            slopes=slopes.astype(np.float32), knees=knees.astype(np.float32), dues=dues
        )
        window = self._with_anticipation(window, aim.prices.anticipation)
        anneal(self.decoder.problem, graph, window, aim.allowed, aim.enough, self.halt)
        self.moves += int(state.steps)
        if state.effort > MEASURABLE_EFFORT:
            self.speed = state.effort / (time.perf_counter() - began)
        return window

    def _with_anticipation(self, window: Window, ahead: Anticipation | None) -> Window:
        state = window.state[0]
        self._nodes["change_weight"] = 1.0 if ahead is None else ahead.change_weights
        if ahead is None:
            state.horizon = 0.0
            return window
        state.horizon, state.discount, state.late_price = ahead.horizon, ahead.discount, ahead.late_price
        state.now_clock = self._clock.reading(ahead.now) - state.since
        return window._replace(time_prices=ahead.time_prices)

    def _set_aim(self, aim: Aim, first: int, end: int) -> None:
        state, kinds = self._window.state[0], self._window.kinds
        prices, unit, by_lateness = aim.prices, state.mean_duration, aim.prices.makespan is None
        state.hot, state.cold, state.budget = aim.hot * unit, aim.cold * unit, max(aim.effort, 1.0)
        worth = state.pace * (self._late_weight_behind(prices, first, end) if by_lateness else 1.0)
        state.workload_weight = prices.machine_time * worth
        state.last_workload_weight = prices.last_machine_time * worth
        count = len(self._nodes)
        state.noise = max(NOISE, TINY_NOISE / aim.hot) if count <= TINY else NOISE * (not by_lateness)
        # With few machines, looking at more gaps costs little beside timing the plan.
        state.reach = unit * max(aim.reach, 20 / self._places)
        state.change_penalty = prices.change * unit
        state.order_penalty = ORDER_PENALTY * state.change_penalty
        state.focus_share = MAKESPAN_FOCUS * (end == count)
        if by_lateness:
            state.focus_share = LATENESS_FOCUS if end - first == count else WINDOW_FOCUS
        self._window.best[0], kinds[:] = (np.inf,) * 4, 0
        kinds["least"] = LEAST_SHARE
        if by_lateness:
            kinds["least"][list(LATENESS_SHARES)] += list(LATENESS_SHARES.values())
            kinds["least"][SWAP] += QUEUE_SHARE / self._places
        kinds["least"][BLOCK] += (
            self.decoder.problem.has_setups * (QUEUE_SHARE if by_lateness else 1) / self._places
        )

    def _set_columns(self, prices: Prices, cost: Cost, rng: Generator) -> tuple[Floats, Floats, Ticks]:
        """Returns each column's slopes, knees and due date."""
        problem, order, state = self.decoder.problem, self.decoder.mode_graph.order, self._window.state[0]
        ends, dues, weights, makespan_weight = (
            self._job_ends(),
            prices.dues,
            prices.weights,
            prices.makespan_weight,
        )
        state.target = problem.origin + int(0.5 * cost[2] if prices.makespan is None else prices.makespan)
        state.focus_after = state.target if makespan_weight == 1 else NEVER
        inside, beyond = np.zeros((2, len(ends)), bool)
        inside[self._job[order[state.first : state.end]]] = beyond[self._job[order[state.end :]]] = True
        shares, knees = prices.curves
        jobs = Jobs(
            weights,
            ends - dues - knees.min(axis=0),
            ends,
            np.flatnonzero(inside),
            np.flatnonzero(beyond & ~inside),
        )
        columns, column_weights = assign_columns(jobs, rng)
        column_weights[MAKESPAN] = makespan_weight
        state.breach_weight = column_weights[BREACH] = BREACH_WEIGHT * column_weights.sum()
        slopes, column_knees = np.zeros((2, len(knees), len(column_weights)))
        own, slopes[0] = np.flatnonzero(columns != NONE), 1.0
        slopes[:, columns[own]], column_knees[:, columns[own]] = shares[:, own], knees[:, own]
        owners = self._job[self._chain_ends]
        counts = (columns[owners] != NONE) & (dues[owners] < NEVER)
        self._nodes["column"] = NONE
        self._nodes["column"][self._chain_ends] = np.where(counts, columns[owners], MAKESPAN)
        self._nodes["due"][self._chain_ends] = np.where(counts, dues[owners], state.target)
        column_dues = np.full(len(column_weights), state.target)
        column_dues[self._nodes["column"][self._chain_ends]] = self._nodes["due"][self._chain_ends]
        return slopes * column_weights, column_knees, column_dues

    def _job_ends(self) -> Ticks:
        return np.maximum.reduceat(self._nodes["end"], self.prices.job_firsts)

    def _late_weight_behind(self, prices: Prices, first: int, end: int) -> float:
        """For each place. A tick that is saved early in the plan helps all the late jobs that follow."""
        ends = self._job_ends()
        since = self._nodes["end"][self.decoder.mode_graph.order[(2 * first + end) // 3]]
        return float(1 + prices.weights[ends > np.maximum(prices.dues, since)].sum()) / self._places

    def _with_width(self, width: int) -> Window:
        graph = self.decoder.mode_graph
        rows = len(graph.nodes) * (2 if (graph.options["setup_needs"] > 0).any() else 1)
        size = (rows + len(self._window.places) + 2) * width
        if len(self._buffer) < size + 16:
            self._buffer = np.zeros(size + 16, np.float32)
        # A row that begins on a cache line is read and written in half the time.
        offset = -self._buffer.ctypes.data % 64 // 4
        vectors = self._buffer[offset : offset + size].reshape(-1, width)
        return self._window._replace(
            floor=vectors[0], late=vectors[1], tails=vectors[2 : 2 + rows], vectors=vectors[2 + rows :]
        )
