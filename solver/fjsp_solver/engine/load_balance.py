"""Spreading the work over the machines before any of it is sequenced."""

import math
from typing import NamedTuple

import numpy as np

from fjsp_solver.compilation.jit import entry
from fjsp_solver.engine.arrays import INDEX, Floats, Indices, Problem
from fjsp_solver.engine.open_time import Capacity

SWEEPS = 60
FINEST = 0.25
"""The last sweep's softness, in mean durations."""


class Balance(NamedTuple):
    choice: Indices
    prices: Floats
    """What a tick of work costs on each machine: 1 on the scarcest, near 0 where there is room."""


def balance_loads(problem: Problem) -> Balance:
    """Minimises a soft maximum of the loads, hardening it sweep by sweep.

    While it is soft, operations go where they are fastest; as it hardens they leave the heaviest machines,
    those that lose least by it first. Its gradient approaches the dual prices of the assignment problem.
    """
    options, machines = problem.options, problem.machines
    choice = problem.operations["first_option"].astype(INDEX)
    shortest = np.minimum.reduceat(options["duration"], choice)
    loads, mean = _lost_time(problem, int(shortest.sum())), max(1.0, float(shortest.mean()))
    np.add.at(loads, options["machine"][choice], options["duration"][choice])
    prices, best = np.ones(len(machines)), 0.0
    for softness in np.geomspace(max(loads.max(), mean), FINEST * mean, SWEEPS):
        rebalance(problem, choice, loads, softness)
        gradient = np.exp((loads - loads.max()) / softness)
        if (proven := priced_load(problem, gradient)) > best:
            prices, best = gradient, proven
    return Balance(choice, prices)


def _lost_time(problem: Problem, work: int) -> Floats:
    """For each machine, the time that it is busy or closed before the shop could have done this work."""
    ready = problem.machines["ready"]
    since = int(ready.min())
    if not problem.has_calendars:
        return np.asarray(ready - since, float)
    used = np.unique(problem.options["machine"])
    capacity, lost = Capacity(problem, used, since), np.zeros(len(ready))
    until = capacity.when_worked(work + work // 5)
    lost[used] = np.maximum(ready[used], until) - since - capacity.until(until)
    return lost


def priced_load(problem: Problem, prices: Floats) -> float:
    """Whatever the assignment, the heaviest load is at least this price-weighted mean of the loads."""
    priced = prices[problem.options["machine"]] * problem.options["duration"]
    return float(np.minimum.reduceat(priced, problem.operations["first_option"]).sum() / prices.sum())


@entry
def rebalance(problem: Problem, choice: Indices, loads: Floats, softness: float) -> None:
    """Moves each operation to where it adds least to the sum of exp(load / softness)."""
    for operation in range(len(choice)):
        spec = problem.operations[operation]
        if spec.end_option - spec.first_option == 1:
            continue
        loads[problem.options[choice[operation]].machine] -= problem.options[choice[operation]].duration
        least = math.inf
        for index in range(spec.first_option, spec.end_option):
            option = problem.options[index]
            # The logarithm of what it adds, which cannot overflow.
            added = (loads[option.machine] + option.duration) / softness
            added += math.log(1e-300 - math.expm1(-option.duration / softness))
            if added < least:
                least, choice[operation] = added, index
        loads[problem.options[choice[operation]].machine] += problem.options[choice[operation]].duration
