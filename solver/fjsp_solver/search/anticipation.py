"""The prices under which a plan is judged by the lateness to expect, and not by that on paper."""

from dataclasses import dataclass, replace

import numpy as np

from fjsp_solver.engine.arrays import NEVER, NONE, Cost, Floats, Problem, Records, Ticks
from fjsp_solver.modes.arrays import ModeGraph
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.search.prices import KEPT_WEIGHT, ORDER_PENALTY, Anticipation, PriceList, Prices
from fjsp_solver.search.reinsertion.clock import mean_duration, working_clock


@dataclass(frozen=True, kw_only=True)
class AnticipationParameters:
    """Prices count in ticks by which a job of mean weight is late, and lengths in mean operations."""

    stretches: tuple[float, ...] = (0.0, 0.25, 0.7, 1.7)
    """The outcomes for which a job's end is priced: by what share later orders lengthen its time to go."""
    deviations: tuple[float, ...] = (0.0, 0.5, 1.0, 1.0)
    """By how many standard deviations its own work takes longer in each."""
    shares: tuple[float, ...] = (0.6, 0.2, 0.12, 0.08)
    """Of its weight, for each."""
    time_price: float = 0.5
    """Of a machine's tick, for each operation that waits for it and whose job's end has its full price."""
    own_queue: float = 0.7
    """How much that goes by the machine's own queue. The rest goes by all queues, which vary less."""
    least_risk: float = 0.1
    """As such a share, of a job that has all the time in the world."""
    discount: float = 0.7
    horizon: float = 4.0
    """Machine time is cheaper by the discount now, and by nothing from the horizon on."""
    change: float = 50.0
    """Times `stability`: the price of another machine or resource for work that is about to start."""
    near: float = 4.0
    distant_change: float = 0.4
    """Over each such stretch ahead, the price of a change falls towards this share, by a factor of e."""
    slip: float = 10.0
    """Times `stability`: the share of its weight that a job costs more once it ends later than it did."""


PARAMETERS = AnticipationParameters()
MOST_STABILITY, LEAST_CHANGE = 10.0, 1e-3
FURTHEST_DUE = 12
"""Times the length of the plan."""
LATE_PRICE = 10.0
"""Times the price of the first plan. It puts any plan with no late job before all others."""


class Anticipator:
    """The prices are set once for a solve, from its first plan, so that all its plans can be compared."""

    def __init__(self, prepared: Prepared, stability: float | None) -> None:
        self._prepared, problem, self._tuning = prepared, prepared.problem, PARAMETERS
        self._list, mean = PriceList(problem), mean_duration(problem)
        self.span = _span(prepared, self._list.objective.dues)
        """Of the working clock, which the annealing has to share."""
        self._clock = working_clock(problem, self.span, mean)
        self._unit, self._now = mean * self._clock.pace, float(self._clock.reading(prepared.fixed.shop.now))
        self._stability = min(stability or 0.0, MOST_STABILITY)
        paper, calm = self._list.objective, stability is not None and prepared.baseline is not None
        self._dues = np.where(paper.dues < NEVER, self._clock.reading(paper.dues), self._now)
        cost = prepared.decoder.load(prepared.start)
        shares, knees = self._curves()
        self._ahead = Anticipation(
            shares=shares,
            knees=knees,
            time_prices=self._time_prices(shares, knees),
            now=prepared.fixed.shop.now,
            horizon=self._tuning.horizon * self._unit,
            discount=self._tuning.discount,
            change_weights=self._change_weights(),
        )
        if calm and self._stability > 0:
            self._ahead = self._with_slips(self._ahead)
        self._paper = replace(paper, change=calm * (LEAST_CHANGE + self._tuning.change * self._stability))
        first = self.cost(prepared.decoder.mode_graph, cost)[1] / paper.unit
        self._ahead = replace(self._ahead, late_price=LATE_PRICE * (first + self._unit))

    def prices(self, keep_on_time: bool) -> Prices:
        """For the annealing. Once no job is late, it should not waste its time where one is."""
        shares = self._ahead.shares.copy()
        shares[0] += KEPT_WEIGHT * keep_on_time
        return replace(self._paper, anticipation=replace(self._ahead, shares=shares))

    def cost(self, graph: ModeGraph, on_paper: Cost) -> Cost:
        """Of the timed plan, in the objective's unit."""
        ahead, paper, nodes = self._ahead, self._paper, graph.nodes[: len(graph.order)]
        end_clocks = self._clock.reading(nodes["end"])
        beyond = np.maximum(self._of_jobs(end_clocks) - self._dues - ahead.knees, 0)
        beyond[0] = np.maximum(self._of_jobs(nodes["end"]) - paper.dues, 0)
        price = (ahead.shares * beyond).sum(axis=0) @ paper.weights + paper.makespan_weight * on_paper[2]
        until = end_clocks - self._now
        edges = np.array([until, until - self._clock.pace * (nodes["duration"] + nodes["setup"])])
        near = np.minimum(edges, ahead.horizon)
        worth = edges - ahead.discount * near * (1 - 0.5 * near / ahead.horizon)
        price += ahead.time_prices[nodes["option"]] @ (worth[0] - worth[1])
        if paper.change > 0:
            price += paper.change * self._unit * (ahead.change_weights @ _changes(graph, nodes))
        return on_paper[0], float(paper.unit * (price + ahead.late_price * (on_paper[1] > 0))), on_paper[2]

    def _of_jobs(self, ends: Floats | Ticks) -> Floats:
        return np.asarray(np.maximum.reduceat(ends, self._list.job_firsts))

    def _curves(self) -> tuple[Floats, Floats]:
        """Each knee is the end from which the job would be late in that outcome."""
        tuning, nodes = self._tuning, self._prepared.nodes
        variances = (self._clock.pace * nodes["duration"] * self._spreads()) ** 2
        deviation = np.sqrt(np.add.reduceat(variances, self._list.job_firsts))
        to_go = np.maximum(self._dues - self._now, 0)
        left = np.maximum(to_go - np.outer(tuning.deviations, deviation), 0)
        knees = left / (1 + np.array(tuning.stretches)[:, None]) - to_go
        return np.outer(tuning.shares, np.ones(len(to_go))), knees

    def _spreads(self) -> Floats:
        """Of each operation, on its machine in the first plan."""
        prepared = self._prepared
        machines = prepared.problem.options["machine"][prepared.start.choice].tolist()
        steps, fixed = (each.operation for each in prepared.work.operations), prepared.fixed
        given = zip(steps, machines, strict=True)
        return np.array([fixed.shop.spread_of(step, fixed.machines[machine]) for step, machine in given])

    def _time_prices(self, shares: Floats, knees: Floats) -> Floats:
        """Later orders are taken to be like the present ones: as urgent, and bound for the same machines."""
        tuning, problem = self._tuning, self._prepared.problem
        late = self._of_jobs(self._clock.reading(self._prepared.nodes["end"])) - self._dues
        risks = np.maximum(
            self._list.objective.weights * (shares * (late > knees)).sum(axis=0), tuning.least_risk
        )
        operations, machines = problem.operations, problem.options["machine"]
        sizes, shares_of = operations["end_option"] - operations["first_option"], _shares_of_a_place(problem)
        risk_of = np.repeat(risks[operations["job"]], sizes)
        queues = np.bincount(machines, risk_of * shares_of)[machines]
        # Had every work centre as many operations waiting as the mean one.
        waiting = np.bincount(machines, risk_of)
        usual = (
            np.average(
                waiting, weights=np.bincount(machines, shares_of) / np.maximum(np.bincount(machines), 1)
            )
            * shares_of
        )
        return np.asarray(tuning.time_price * (tuning.own_queue * queues + (1 - tuning.own_queue) * usual))

    def _change_weights(self) -> Floats:
        tuning, baseline = self._tuning, self._prepared.baseline
        if baseline is None:
            return np.ones(len(self._prepared.numbers))
        ahead = np.maximum(self._clock.reading(baseline.starts) - self._now, 0)
        nearness = np.exp(-ahead / (tuning.near * self._unit))
        return np.asarray(tuning.distant_change + (1 - tuning.distant_change) * nearness)

    def _with_slips(self, ahead: Anticipation) -> Anticipation:
        """One more knee, at the end that each job had in the baseline."""
        assert self._prepared.baseline is not None
        ends = self._of_jobs(self._prepared.baseline.usual.ends)
        known = ends > -NEVER
        knees = np.where(known, np.maximum(self._clock.reading(ends), self._now) - self._dues, 0)
        shares = known * min(1.0, self._tuning.slip * self._stability)
        return replace(ahead, shares=np.vstack([ahead.shares, shares]), knees=np.vstack([ahead.knees, knees]))


def _span(prepared: Prepared, dues: Ticks) -> float:
    """Like a makespan. Slack counts in working time, so it reaches the due dates that are near enough."""
    origin, now, makespan = prepared.problem.origin, prepared.fixed.shop.now, prepared.start.cost[2]
    far = now + FURTHEST_DUE * (origin + makespan - now)
    return max(makespan, float(dues[dues <= far].max(initial=origin)) - origin)


def _shares_of_a_place(problem: Problem) -> Floats:
    """For each option: one place, as a share of all those on which its operation can run."""
    units, firsts = problem.machines, problem.operations["first_option"]
    places = np.where(units["unlimited"], 1e9, np.bincount(units["owner"], minlength=len(units)))
    room = np.add.reduceat(places[problem.options["machine"]], firsts)
    return np.repeat(1 / room, problem.operations["end_option"] - firsts)


def _changes(graph: ModeGraph, nodes: Records) -> Floats:
    """For each operation: another machine or resource than in the baseline, and another predecessor."""
    before = graph.holds["owner"][graph.holds["previous"][nodes["hold"]]]
    reordered = (nodes["usual_before"] != NONE) & (nodes["usual_before"] != before)
    return np.asarray(nodes["changed"] + ORDER_PENALTY * reordered)
