"""What the compiled annealing works on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_solver.compilation.jit import by_reference
from fjsp_solver.engine.arrays import INDEX, REAL, TICK, Floats, Indices, Problem, Records, Ticks, record
from fjsp_solver.modes.arrays import Modes, hold_count

Vector = NDArray[np.float32]
"""A lateness for each column. Most columns stand for one job."""
MAKESPAN, BREACH, FIRST_JOB = range(3)
UNREACHED = -1e30
LONGEST_RUN, MOST_RUNS = 12, 6
PLACES_PER_STEP = 48
MOST_LABELS = 3

ONE_STEP, SOME_STEPS, ALL_STEPS, SEVERAL_RUNS, SEVERAL_JOBS, SWAP, BLOCK = range(7)
MOVE_KINDS = 7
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
    breach_weight=REAL,
    now_clock=REAL,
    horizon=REAL,  # these three are as in `Anticipation`; 0 without it
    discount=REAL,
    late_price=REAL,
    margin=REAL,  # by which an estimate may be too high
    noise=REAL,
    reach=REAL,  # how far a run may at least move in time
    focus_after=TICK,  # later ends count as late, whatever their due dates
    focus_share=REAL,  # of the moves that begin on a critical path
    budget=REAL,
    effort=REAL,  # roughly nanoseconds, but counted, so that runs can be repeated
    steps=TICK,
    untimed=TICK,  # from this position on, times and links are out of date
    unpriced=REAL,  # and up to this rank, the tails are
    exits=TICK,
    moved=TICK,  # how many operations the move has taken out
    placed=TICK,  # and how many of them it has put back
    run_end=TICK,  # those from there to here are put back next
    lowest=REAL,  # of the ranks that they had and have been given
    highest=REAL,
    reordered_from=TICK,
    reordered_to=TICK,
    advance=REAL,  # by how much the move means to bring a late job forward
    focused=TICK,
    penalties=REAL,  # these four describe what was measured last
    work=REAL,
    breaches=REAL,
    changes=REAL,
    resource_effort=REAL,  # what its resources add to the timing of an operation
    has_resources=np.bool_,
)
PLACE = record(
    clears=TICK,
    rank=REAL,
    next_rank=REAL,  # of the first work that has to follow it
    end_clock=REAL,
    shift=REAL,  # of the tail of the work that follows on the machine
    added=REAL,  # by this step and those before it, apart from lateness
    value=REAL,
    parent=INDEX,
    option=INDEX,
    row=INDEX,  # of that tail
    has_vector=np.bool_,  # with the paths through its resources
)
MOVED = record(rank=REAL, new_rank=REAL, operation=INDEX, option=INDEX, ends_run=np.bool_)
BEST = record(breaches=REAL, objective=REAL, makespan=REAL, tie=REAL)


@by_reference
class Window(NamedTuple):
    """A range of a plan's order that may change. Earlier work keeps its times, and later work its tails."""

    state: Records
    tails: Vector
    """For each node and column: the lateness by way of the node, less its earliest start. Setups follow."""
    slopes: Vector
    knees: Vector
    """Rows of a slope for each column, and the lateness at which it begins. The first row's knees are 0."""
    dues: Ticks
    """For each column."""
    time_prices: Floats
    """For each option."""
    floor: Vector
    """The lateness that does not depend on the window."""
    late: Vector
    lead: Floats
    """How far the working-time clock is ahead of real time."""
    cells: Indices
    """For the way back from that clock."""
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
    accepted_order: Indices
    focus: Indices
    kinds: Records
    best: Records
    best_order: Indices
    best_choice: Indices
    best_units: Indices


def new_window(problem: Problem, modes: Modes, lead: Floats, cells: Indices) -> Window:
    """Its vectors are still to be given a width."""
    count = len(problem.operations)
    most_holds = int((modes.steps["end_hold"] - modes.steps["first_hold"]).max())
    places, nothing = 1 + LONGEST_RUN * PLACES_PER_STEP, np.zeros(0, np.float32)
    state = np.zeros(1, STATE)
    state["has_resources"] = most_holds > 1
    state["resource_effort"] = 25 * (most_holds > 1) + 20 * modes.steps["detailed"].mean()
    return Window(
        state=state,
        tails=nothing,
        slopes=nothing,
        knees=nothing,
        time_prices=np.zeros(0),
        dues=np.zeros(0, TICK),
        floor=nothing,
        late=nothing,
        lead=lead,
        cells=cells,
        entering=np.zeros(len(problem.machines), INDEX),
        leaving=np.zeros(len(problem.machines), INDEX),
        exits=np.zeros((count + len(problem.links), 2), INDEX),
        places=np.zeros(places, PLACE),
        vectors=nothing,
        place_units=np.zeros((places, most_holds), INDEX),
        labels=np.zeros(MOST_LABELS, INDEX),
        moved=np.zeros(MOST_RUNS * LONGEST_RUN, MOVED),
        moved_units=np.zeros((MOST_RUNS * LONGEST_RUN, most_holds), INDEX),
        accepted_order=np.zeros(count, INDEX),
        focus=np.zeros(count, INDEX),
        kinds=np.zeros(MOVE_KINDS, MOVE_KIND),
        best=np.zeros(1, BEST),
        best_order=np.zeros(count, INDEX),
        best_choice=np.zeros(count, INDEX),
        best_units=np.zeros(hold_count(modes) if modes.needed else 0, INDEX),
    )
