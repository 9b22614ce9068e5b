"""A few good plans that are kept apart from each other."""

from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import Candidate, Indices, Problem


class Member(NamedTuple):
    plan: Candidate
    next_on_machine: Indices


class Population:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.members: list[Member] = []
        """Best first."""

    def admit(self, plan: Candidate, size: int, close: float) -> None:
        """A plan within `close` of others may only replace those; any other pushes out the worst."""
        member = self._describe(plan)
        near = [other for other in self.members if distance(member, other) <= close]
        if any(other.plan.cost < plan.cost for other in near):
            return
        kept = [other for other in self.members if all(other is not each for each in near)]
        self.members = sorted([member, *kept], key=lambda each: each.plan.cost)[:size]

    def _describe(self, plan: Candidate) -> Member:
        machines = self.problem.options["machine"][plan.choice]
        queues = plan.order[np.argsort(machines[plan.order], kind="stable")]
        following = np.empty_like(queues)
        following[queues] = np.roll(queues, -1)
        return Member(plan, following)


def distance(one: Member, other: Member) -> float:
    """The share of operations that differ in their machine or in what follows them there."""
    differs = (one.plan.choice != other.plan.choice) | (one.next_on_machine != other.next_on_machine)
    return np.count_nonzero(differs) / len(differs)
