"""How far a plan is from the baseline, and the nearest plan so far that is good enough."""

from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import Candidate, Cost
from fjsp_solver.problem.warm_start import Baseline
from fjsp_solver.search.run import Run
from fjsp_solver.stability.held_starts import hold_starts


class Changes(NamedTuple):
    moved: int
    """To another machine or resource."""
    displaced: int
    """Places gained or lost in the machines' queues, by the operations that stayed."""
    shifted: int


class NearestPlan:
    def __init__(self, run: Run, baseline: Baseline, allowed: Cost) -> None:
        self.run, self.baseline, self.allowed = run, baseline, allowed
        self.plan, self.changes = run.plan, self._measure(run.plan)
        self.failures = 0
        """Plans offered since one had fewer changes."""

    def is_settled(self, patience: int, patience_per_iteration: int) -> bool:
        if self.run.iterations is not None:
            patience = min(patience, patience_per_iteration * self.run.iterations)
        return self.failures > patience or self.changes.moved == self.changes.displaced == 0

    def offer(self, plan: Candidate) -> None:
        good = plan.cost <= self.allowed
        changes = self._measure(plan) if good else self.changes
        self.failures = 0 if changes < self.changes else self.failures + 1
        if good and (changes, plan.cost, plan.work) < (self.changes, self.plan.cost, self.plan.work):
            self.plan, self.changes = plan, changes

    def _measure(self, plan: Candidate) -> Changes:
        machines, nodes = self.baseline.machines, self.run.prepared.nodes
        stayed = plan.choice == self.baseline.choice
        hold_starts(self.run.prepared, plan, self.allowed)
        by_start = plan.order[np.argsort(nodes["start"][plan.order], kind="stable")]
        as_before = self.baseline.chain[np.argsort(self.baseline.starts[self.baseline.chain], kind="stable")]
        queues = (order[stayed[order]] for order in (by_start, as_before))
        now, before = (np.argsort(queue[np.argsort(machines[queue], kind="stable")]) for queue in queues)
        shifted = stayed & (nodes["start"] != self.baseline.starts)
        return Changes(int(nodes["changed"].sum()), int(abs(now - before).sum()), int(shifted.sum()))
