"""One thread's annealing: what it aims at, and the arrays for it."""

import json
import os
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from fjsp_solver.engine.arrays import (
    ANY_VALID,
    INDEX,
    NEVER,
    NONE,
    WORST,
    Candidate,
    Cost,
    Flag,
    Floats,
    Ticks,
)
from fjsp_solver.modes.arrays import hold_count
from fjsp_solver.modes.decoding import Decoder
from fjsp_solver.search.reinsertion.annealing import anneal
from fjsp_solver.search.reinsertion.arrays import (
    BEST,
    BREACH,
    LONGEST_RUN,
    MAKESPAN,
    MOST_LABELS,
    MOVE_KIND,
    MOVE_KINDS,
    MOVED,
    PLACE,
    PLACES_PER_STEP,
    STATE,
    Window,
)
from fjsp_solver.search.reinsertion.clock import working_clock
from fjsp_solver.search.reinsertion.columns import Jobs, assign_columns

T = json.loads(os.environ.get("TUNE", "{}"))

UNREACHABLE: Cost = (-1.0, 0.0, 0.0)
BREACH_WEIGHT = 30.0
"""Times the sum of all other weights."""
KEPT_WEIGHT = 20.0
"""Of a tick by which a job ends later than it may, against one of the makespan."""
TIE_WEIGHT = 0.02
"""Of a tick of makespan, against one of an average job's lateness."""
TINY = 30
"""Up to this many operations, every move is tried in full, whatever its estimate."""
FEASIBILITY_EFFORT = 2e7


@dataclass(frozen=True, kw_only=True)
class Aim:
    """Heats and penalties count in mean operations by which an average job is late."""

    hot: float
    cold: float
    effort: float
    hot_thrift: float = 0.0
    """What a tick of machine time costs, against a tick of lateness."""
    cold_thrift: float = 0.0
    makespan: float | None = None
    """If it is given, reaching it is the goal."""
    job_ends: Ticks | None = None
    """Meanwhile, no job may be later than it is with these."""
    change_penalty: float = 0.0
    allowed: Cost = UNREACHABLE
    """Among plans within this, the one with the fewest changes is best."""
    enough: Cost = UNREACHABLE


class Annealer:
    def __init__(self, decoder: Decoder, halt: Flag, makespan: float) -> None:
        """The makespan is that of any fair plan."""
        self.decoder, self.halt, self.moves = decoder, halt, 0
        problem, graph = decoder.problem, decoder.mode_graph
        operations, count = problem.operations, len(problem.operations)
        self._nodes, self._job = graph.nodes[:count], operations["job"].astype(np.int64)
        self._nodes["shortest"] = np.minimum.reduceat(problem.options["duration"], operations["first_option"])
        self.mean_duration = max(1.0, float(self._nodes["shortest"].mean()))
        self._job_firsts = np.flatnonzero(np.diff(self._job, prepend=-1))
        self._chain_ends = np.flatnonzero((operations["job_successor"] == count) | operations["ends_job"])
        weights = np.maximum.reduceat(operations["weight"], self._job_firsts)
        self.mean_weight = float(weights[weights > 0].mean()) if weights.any() else 1.0
        self._weights, self._dues = (
            weights / self.mean_weight,
            np.minimum.reduceat(operations["due"], self._job_firsts),
        )
        self._clock = working_clock(problem, makespan, self.mean_duration)
        owners = problem.machines["owner"]
        self._places = int(np.isin(owners, problem.options["machine"]).sum())
        self._buffer = np.zeros(0, np.float32)
        self._window = _new_window(decoder)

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
        aim = Aim(hot=BREACH_WEIGHT, cold=1.0, effort=effort / 2, enough=ANY_VALID)
        for hot in (1.0, 30.0):
            if plan.cost[0] > 0:
                plan = self.improve(plan, rng, replace(aim, hot=hot * aim.hot))
        return plan

    def job_ends(self, plan: Candidate) -> Ticks:
        self.decoder.load(plan)
        return np.maximum.reduceat(self._nodes["end"], self._job_firsts)

    def heat_unit(self, aim: Aim) -> float:
        """What a heat of 1 is in the objective."""
        return self.mean_duration * self._clock.pace * (self.mean_weight if aim.makespan is None else 1.0)

    def _anneal(self, plan: Candidate, rng: Generator, aim: Aim, first: int, end: int) -> Window:
        problem, graph = self.decoder.problem, self.decoder.mode_graph
        cost = self.decoder.load(plan)
        state, policy, unit = self._window.state[0], graph.policy[0], self.mean_duration * self._clock.pace
        state.first, state.end, state.steps, state.focused = first, end, 0, 0
        state.since = self._nodes["start"][graph.order[first:end]].min() - 4 * int(unit)
        state.lead_origin, state.lead_rate, lead, state.pace = self._clock
        state.mean_duration, state.reach, state.tick_cost = (
            unit,
            T.get("reach", 1.0) * unit * max(1.0, 20 / self._places),
            state.pace,
        )
        state.hot, state.cold, state.budget = aim.hot * unit, aim.cold * unit, max(aim.effort, 1.0)
        worth = state.pace * (self._late_weight_behind(first, end) if aim.makespan is None else 1.0)
        state.hot_thrift, state.cold_thrift = aim.hot_thrift * worth, aim.cold_thrift * worth
        state.change_penalty, state.order_penalty = aim.change_penalty * unit, 0.3 * aim.change_penalty * unit
        tiny = len(plan.order) <= TINY
        state.margin = (
            np.inf if tiny else unit * (T.get("margin", 20.0) * problem.has_calendars + T.get("pm", 1e-3))
        )
        state.noise, state.labels = (
            10.0 if tiny else T.get("noise", 1.5),
            T.get("labels", 3 if state.has_resources else 4),
        )
        state.focus_share = T.get("focus", 0.5) * (aim.makespan is not None and end == len(plan.order))
        policy.change_penalty, policy.overrun_weight = state.change_penalty / state.pace, T.get("ow", 2.0)
        policy.seed, policy.sample, policy.fallback = rng.integers(2**31), T.get("sample", 12), False
        weights = self._set_columns(aim, cost, rng)
        self._window.best[0], self._window.kinds[:] = (np.inf,) * 4, 0
        self._window.kinds["least"] = [
            T.get(f"k{k}", 0.4 if k == 2 and aim.makespan is None else 0.04) for k in range(5)
        ]
        self._window.kinds["least"][4] += problem.has_setups / self._places
        state.rexp, state.shun = T.get("rexp", 3.0), T.get("shun", 0.4)
        window = self._with_width(len(weights))._replace(weights=weights.astype(np.float32), lead=lead)
        anneal(problem, graph, window, aim.allowed, aim.enough, self.halt)
        self.moves += int(state.steps)
        if T.get("show") and rng.random() < T["show"]:
            k = window.kinds
            print(
                len(weights),
                end - first,
                round(aim.hot, 2),
                cost[1],
                (k["effort"] / k["effort"].sum()).round(2),
                (k["effort"] / k["tries"]).round(),
                (k["gain"] / k["tries"]).round(3),
            )
        return window

    def _set_columns(self, aim: Aim, cost: Cost, rng: Generator) -> Floats:
        problem, order, state = self.decoder.problem, self.decoder.mode_graph.order, self._window.state[0]
        ends = np.maximum.reduceat(self._nodes["end"], self._job_firsts)
        dues: Ticks = self._dues
        weights, makespan_weight, state.target = (
            self._weights,
            TIE_WEIGHT,
            problem.origin + int(0.5 * cost[2]),
        )
        if aim.makespan is not None:
            makespan_weight, state.target = 1.0, problem.origin + int(aim.makespan)
            if aim.job_ends is not None:
                weights, dues = KEPT_WEIGHT * (weights > 0), np.maximum(dues, aim.job_ends)
            else:
                # Each job that ends too late counts, which shows the way across the makespan's plateaus.
                weights, dues = (
                    np.full(len(ends), T.get("jw", 0.5) / np.sqrt(len(ends))),
                    np.full(len(ends), state.target),
                )
        elif not problem.sums_lateness:
            makespan_weight = 1.0
        inside, beyond = np.zeros((2, len(ends)), bool)
        inside[self._job[order[state.first : state.end]]] = beyond[self._job[order[state.end :]]] = True
        jobs = Jobs(weights, ends - dues, ends, np.flatnonzero(inside), np.flatnonzero(beyond & ~inside))
        columns, column_weights = assign_columns(jobs, rng)
        column_weights[MAKESPAN] = makespan_weight
        column_weights[BREACH] = BREACH_WEIGHT * column_weights.sum()
        owners = self._job[self._chain_ends]
        counts = (columns[owners] != NONE) & (dues[owners] < NEVER)
        self._nodes["column"] = NONE
        self._nodes["column"][self._chain_ends] = np.where(counts, columns[owners], MAKESPAN)
        self._nodes["due"][self._chain_ends] = np.where(counts, dues[owners], state.target)
        return column_weights

    def _late_weight_behind(self, first: int, end: int) -> float:
        """For each place. A tick that is saved early in the plan helps all the late jobs that follow."""
        ends = np.maximum.reduceat(self._nodes["end"], self._job_firsts)
        since = self._nodes["end"][self.decoder.mode_graph.order[(2 * first + end) // 3]]
        return float(1 + self._weights[ends > np.maximum(self._dues, since)].sum()) / self._places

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


def _new_window(decoder: Decoder) -> Window:
    """Its vectors are still to be given a width."""
    problem, modes, count = decoder.problem, decoder.modes, len(decoder.problem.operations)
    most_holds = int((modes.steps["end_hold"] - modes.steps["first_hold"]).max())
    places, nothing = 1 + LONGEST_RUN * PLACES_PER_STEP, np.zeros(0, np.float32)
    state = np.zeros(1, STATE)
    state["has_resources"] = most_holds > 1
    return Window(
        state=state,
        tails=nothing,
        weights=nothing,
        floor=nothing,
        late=nothing,
        lead=np.zeros(2),
        entering=np.zeros(len(problem.machines), INDEX),
        leaving=np.zeros(len(problem.machines), INDEX),
        exits=np.zeros((count + len(problem.links), 2), INDEX),
        places=np.zeros(places, PLACE),
        vectors=nothing,
        place_units=np.zeros((places, most_holds), INDEX),
        labels=np.zeros(MOST_LABELS, INDEX),
        moved=np.zeros(LONGEST_RUN, MOVED),
        moved_units=np.zeros((LONGEST_RUN, most_holds), INDEX),
        focus=np.zeros(count, INDEX),
        kinds=np.zeros(MOVE_KINDS, MOVE_KIND),
        best=np.zeros(1, BEST),
        best_order=np.zeros(count, INDEX),
        best_choice=np.zeros(count, INDEX),
        best_units=np.zeros(hold_count(modes) if modes.needed else 0, INDEX),
    )
