"""A few good plans that are kept apart from each other."""

from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import Candidate, Indices, Problem
from fjsp_solver.tabu.temper import Temper


class Member(NamedTuple):
    plan: Candidate
    temper: Temper
    """Of the search that found it."""
    next_on_machine: Indices


def describe(problem: Problem, plan: Candidate, temper: Temper) -> Member:
    machines = problem.options["machine"][plan.choice]
    queues = plan.order[np.argsort(machines[plan.order], kind="stable")]
    following = np.empty_like(queues)
    following[queues] = np.roll(queues, -1)
    return Member(plan, temper, following)


def distance(one: Member, other: Member) -> float:
    """The share of operations that differ in their machine or in what follows them there."""
    differs = (one.plan.choice != other.plan.choice) | (one.next_on_machine != other.next_on_machine)
    return np.count_nonzero(differs) / len(differs)


def admitted(members: list[Member], newcomer: Member, size: int, close: float) -> list[Member]:
    """Best first. A plan within `close` of others may only replace those; any other pushes out the worst."""
    near = [distance(newcomer, member) <= close for member in members]
    if any(
        is_near and member.plan.cost < newcomer.plan.cost
        for member, is_near in zip(members, near, strict=True)
    ):
        return members
    far = [member for member, is_near in zip(members, near, strict=True) if not is_near]
    return sorted([newcomer, *far], key=lambda member: member.plan.cost)[:size]
