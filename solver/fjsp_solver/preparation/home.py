"""A warm start, matched to the open work by job and operation id."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import ANY_OPTION, INDEX, NEVER, NONE, TICK, Indices, Problem, Ticks
from fjsp_solver.model import MAX_TICKS, OperationKey
from fjsp_solver.schedule import Schedule


class Home(NamedTuple):
    """Where the open operations stood in the warm start."""

    chain: Indices
    """Those that it had placed, in its order."""
    choice: Indices
    """ANY_OPTION for new work, and for work that has lost its machine."""
    starts: Ticks
    """-NEVER for the same."""
    machines: Ticks
    """NONE for the same."""


def find_home(
    problem: Problem, previous: Schedule, numbers: Mapping[OperationKey, int], machines: Mapping[str, int]
) -> Home | None:
    """None if nothing of the warm start is left."""
    placed = {
        numbers[row.key]: (
            row.start,
            row.start if row.end is None else row.end,
            machines.get(row.machine, NONE),
        )
        for row in previous
        if row.start is not None
        and row.machine is not None
        and row.key in numbers
        and abs(row.start) <= MAX_TICKS
    }
    if not placed:
        return None
    operations, options = problem.operations, problem.options
    known = np.fromiter(placed, INDEX)
    start, end, machine = np.array(list(placed.values()), TICK).T
    homes = np.full(len(operations), NONE)
    homes[known] = machine
    owner = np.repeat(np.arange(len(operations)), operations["end_option"] - operations["first_option"])
    kept = np.flatnonzero(options["machine"] == homes[owner])
    choice, starts = np.full(len(operations), ANY_OPTION, INDEX), np.full(len(operations), -NEVER)
    choice[owner[kept]], starts[known] = kept, start
    homes[choice == ANY_OPTION], starts[choice == ANY_OPTION] = NONE, -NEVER
    return Home(known[np.lexsort((end, start))], choice, starts, homes)
