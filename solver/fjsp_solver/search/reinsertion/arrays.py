"""What the compiled annealing works on. Naming compilation.jit here lets an edit void the cache."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_solver.engine.arrays import INDEX, REAL, TICK, Floats, Indices, Problem, Records, record
from fjsp_solver.modes.arrays import Modes, hold_count

Vector = NDArray[np.float32]
"""A lateness for each column. Most columns stand for one job."""
MAKESPAN, BREACH, FIRST_JOB = range(3)
UNREACHED = -1e30
LONGEST_RUN = 12
PLACES_PER_STEP = 48
MOST_LABELS = 4

ONE_STEP, SOME_STEPS, ALL_STEPS, SWAP, BLOCK = range(5)
MOVE_KINDS = 5
MOVE_KIND = record(gain=REAL, effort=REAL, tries=REAL, least=REAL, share=REAL)

STATE = record(
    first=TICK,  # the window's range of `order`
    end=TICK,
    since=TICK,  # clocks count from this instant, which keeps 32 bits precise
    lead_origin=TICK,
    lead_rate=REAL,  # cells of `lead` a tick
    pace=REAL,  # clock time for a tick of work
    target=TICK,  # for the makespan column
    target_clock=REAL,
    mean_duration=REAL,
    hot=REAL,
    cold=REAL,
    temperature=REAL,
    workload_weight=REAL,  # what a tick of machine time costs at first, and at last
    last_workload_weight=REAL,
    tick_price=REAL,
    change_penalty=REAL,
    order_penalty=REAL,
    margin=REAL,  # by which an estimate may be too high
    noise=REAL,
    reach=REAL,
    focus_share=REAL,  # of the moves that begin on a critical path
    labels=TICK,
    budget=REAL,
    effort=REAL,  # roughly nanoseconds, but counted, so that runs can be repeated
    steps=TICK,
    untimed=TICK,  # from this position on, times and links are out of date
    unpriced=TICK,  # and before this one, the tails are
    exits=TICK,
    moved=TICK,
    focused=TICK,
    penalties=REAL,  # these four describe what was measured last
    work=REAL,
    breaches=REAL,
    changes=REAL,
    has_resources=np.bool_,
)
PLACE = record(
    clears=TICK,
    rank=REAL,
    end_clock=REAL,
    shift=REAL,  # of the tail of the work that follows on the machine
    added=REAL,  # by this step and those before it, apart from lateness
    value=REAL,
    parent=INDEX,
    option=INDEX,
    row=INDEX,  # of that tail
    has_vector=np.bool_,  # with the paths through its resources
)
MOVED = record(rank=REAL, operation=INDEX, option=INDEX)
BEST = record(breaches=REAL, objective=REAL, makespan=REAL, tie=REAL)


class Window(NamedTuple):
    """A range of a plan's order that may change. Earlier work keeps its times, and later work its tails."""

    state: Records
    tails: Vector
    """For each node and column: the lateness by way of the node, less its earliest start. Setups follow."""
    weights: Vector
    floor: Vector
    """The lateness that does not depend on the window."""
    late: Vector
    lead: Floats
    """How far the working-time clock is ahead of real time."""
    entering: Indices
    """For each unit, the last hold before the window."""
    leaving: Indices
    exits: Indices
    """Pairs of an operation in the window and one beyond that waits for it."""
    places: Records
    vectors: Vector
    place_units: Indices
    labels: Indices
    moved: Records
    moved_units: Indices
    focus: Indices
    kinds: Records
    best: Records
    best_order: Indices
    best_choice: Indices
    best_units: Indices


def new_window(problem: Problem, modes: Modes, lead: Floats) -> Window:
    """Its vectors are still to be given a width."""
    count = len(problem.operations)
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
        lead=lead,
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
