"""One thread's tabu search, with the scratch space that it keeps between plans."""

from numpy.random import Generator

from fjsp_solver.engine.arrays import NEVER, WORST, Candidate, Cost, Flag, Problem
from fjsp_solver.engine.graph import new_graph, reset_deadlines
from fjsp_solver.engine.plans import queued
from fjsp_solver.tabu.loop import Limits, tabu_search
from fjsp_solver.tabu.memory import new_memory
from fjsp_solver.tabu.temper import MILD, Temper

TENURE_SPREAD = 1.8


class Searcher:
    def __init__(self, problem: Problem, halt: Flag) -> None:
        self.problem, self.halt = problem, halt
        self.graph, self.memory = new_graph(problem), new_memory(problem)
        self.moves = 0
        weights = problem.operations["weight"]
        typical_weight = weights[weights > 0].mean() if weights.any() else 1.0
        self.leeway = float(problem.options["duration"].mean() * typical_weight)

    def improve(
        self,
        plan: Candidate,
        rng: Generator,
        *,
        stall: int,
        moves: int,
        target: Cost,
        homesickness: float = 0.0,
        temper: Temper = MILD,
        away: tuple[int, int] = (NEVER, NEVER),
    ) -> Candidate:
        """The best plan met on a search from this one. `away` is `Limits.away` and `Limits.sent_home`."""
        order, choice = plan.order.copy(), plan.choice.copy()
        limits = Limits(
            stall,
            moves,
            target,
            *away,
            round(temper.tenure),
            round(TENURE_SPREAD * temper.tenure),
            temper.thrift,
            homesickness,
            self.leeway,
        )
        cost, made = tabu_search(self.problem, self.graph, self.memory, limits, rng, self.halt, order, choice)
        self.moves += made
        reset_deadlines(self.problem, self.graph.nodes)
        if cost == WORST:
            return plan._replace(cost=WORST)
        return queued(self.problem, self.graph, order, choice)
