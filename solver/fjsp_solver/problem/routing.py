"""Which steps of a job wait for which."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter

from fjsp_solver.model import Job, Operation
from fjsp_solver.timing.lots import lot_count

LEAST_SHARE = 1e-12
"""Floats could not tell smaller lots apart."""


def predecessors(job: Job) -> dict[str, Sequence[str]]:
    previous: tuple[str, ...] = ()
    found: dict[str, Sequence[str]] = {}
    for step in job.operations:
        found[step.id] = previous if step.follows is None else tuple(dict.fromkeys(step.follows))
        previous = (step.id,)
    return found


def in_routing_order(job: Job, before: Mapping[str, Sequence[str]]) -> Sequence[Operation]:
    """As listed, unless a step follows one that is listed after it."""
    if all(step.follows is None for step in job.operations):
        return job.operations
    position = {step.id: number for number, step in enumerate(job.operations)}
    if all(position[other] < position[step] for step, others in before.items() for other in others):
        return job.operations
    return [job.operations[position[step]] for step in TopologicalSorter(before).static_order()]


def lot_share(step: Operation) -> float:
    """Of its pieces, in one transfer lot; 0 if they go on together."""
    if step.transfer_quantity is None or step.transfer_quantity >= step.quantity:
        return 0.0
    return max(LEAST_SHARE, float(step.transfer_quantity / step.quantity))


def rest_share(step: Operation) -> float:
    """Of its pieces, those that were not made before a pause."""
    return max(LEAST_SHARE, float(1 - step.quantity_done / step.quantity)) if step.quantity_done else 1.0


def lots_made(step: Operation, rest: float) -> int:
    """While this share of its pieces is still to make. The last lot comes only with its end."""
    share = lot_share(step)
    return min(int((1 - rest) / share + 1e-9), int(lot_count(share)) - 1) if share else 0
