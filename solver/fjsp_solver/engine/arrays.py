"""The open work as compiled code sees it. Naming compilation.jit here lets an edit void the cache."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Record = Any
Indices = NDArray[np.uint32]
Ticks = NDArray[np.int64]
Floats = NDArray[np.float64]
Flag = NDArray[np.bool_]
"""One element, which another thread sets to end a compiled loop."""

Cost = tuple[float, float, float]
"""Broken pins and closings, then the objective, then the makespan. Smaller is better."""

NEVER = 2**59
NONE = -1
ANY_OPTION = 2**32 - 1
"""In place of a chosen option: take whichever machine suits best."""
ANY_VALID: Cost = (0.0, np.inf, np.inf)
WORST: Cost = (np.inf, np.inf, np.inf)

OPERATOR, TOOL = 1, 2
"""The kinds of resource that have rules of their own."""

INDEX, SMALL, TICK, REAL = np.uint32, np.int32, np.int64, np.float64


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


OPERATION = record(
    release=TICK,
    lag=TICK,
    pinned_start=TICK,  # NEVER without a pin
    due=TICK,  # of an operation that ends its job, when lateness counts; else NEVER
    weight=REAL,
    job_first=INDEX,  # a chain of steps is numbered in a row, from this one. A job that branches has several
    job_predecessor=INDEX,  # the number of operations stands for none
    job_successor=INDEX,
    first_option=SMALL,
    end_option=SMALL,
    first_awaited=SMALL,  # ranges of `links`, for branches and assembly
    first_waiting=SMALL,
    end_waiting=SMALL,
    family=SMALL,
    baseline_machine=SMALL,  # in the baseline, if it may still run there; else NONE
    job=SMALL,  # a job's open operations are numbered in a row
    interruptible=np.bool_,
    ends_job=np.bool_,  # no open operation of its job waits for it
    last_of_job=np.bool_,  # in `due_or_pinned`
)
OPTION = record(duration=TICK, machine=INDEX)
# The machines come first, each as its first place. Further places follow, and then the resources' units.
MACHINE = record(
    ready=TICK,
    closes=TICK,  # work may not end later: open-ended downtime, or the end of the unrolled calendar
    default_setup=TICK,
    setup_done=TICK,  # of a setup under way for `setup_operation`; NEVER if that is finished
    open_from=TICK,  # it never closes after this
    first_closing=TICK,
    opening_rate=REAL,  # openings a tick, from there on
    setup_operation=SMALL,
    family=SMALL,
    first_opening=SMALL,
    last_opening=SMALL,
    first_slot=SMALL,  # of its queue in a graph
    owner=SMALL,  # the first unit of its machine or resource
    kind=SMALL,
    unlimited=np.bool_,  # it has no queue
    # The opening that a graph has last looked up, and the end of the one before it.
    seen_from=TICK,
    seen_opens=TICK,
    seen_closes=TICK,
    # As fixed work leaves it. The first four are as in a hold's use.
    returns=np.bool_,
    back=TICK,
    done=TICK,
    mounted=SMALL,
    kept_for=SMALL,  # the running operation that has it, if that is part of the open work; else NONE
)
OPENING = record(start=TICK, end=TICK, open_before=TICK)
SETUP = record(key=TICK, ticks=TICK)


class MachineArrays(NamedTuple):
    """The part of a `Problem` that exists before the open work is known."""

    machines: Records
    openings: Records
    setups: Records
    families: int


class Problem(NamedTuple):
    operations: Records
    options: Records
    links: Indices
    due_or_pinned: Indices
    machines: Records
    openings: Records
    setups: Records
    families: int
    origin: int
    fixed_end: int
    fixed_objective: float
    """What started and frozen work adds, whatever the plan."""
    sums_lateness: bool
    """Flow time is lateness against the release."""
    has_setups: bool
    has_calendars: bool
    has_deadlines: bool
    """There is more to a plan's cost than a longest path can tell."""


class Candidate(NamedTuple):
    """A plan: the operations in an order that respects every precedence, and each one's option."""

    order: Indices
    choice: Indices
    cost: Cost
    work: int = 0
    """Machine time, setups included. It breaks ties in the cost."""
    units: Indices | None = None
    """In a shop with modes, the place or resource unit of each hold."""
