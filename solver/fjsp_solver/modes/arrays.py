"""Modes, and a plan of them, as compiled code sees them.

A *unit* is one place of a machine or one unit of a resource. An option is a machine with a list of needs,
each of which any unit of a pool can fill. So modes are never listed: they would number the pools' product.
"""

from typing import NamedTuple

import numpy as np

from fjsp_solver.compilation.jit import by_reference
from fjsp_solver.engine.arrays import (
    INDEX,
    NEVER,
    NONE,
    REAL,
    SMALL,
    TICK,
    Indices,
    Problem,
    Records,
    Ticks,
    record,
)
from fjsp_solver.timing.arrays import ENTRY, HOLD, TASK, USE

MODE = record(  # one for each option
    setup=TICK,  # the operation's own, or NONE
    fixed=TICK,  # of its duration, before the first piece begins
    first_need=SMALL,  # for the machine's place. Those for the work follow, then those for the setup
    work_needs=SMALL,  # reliefs included
    setup_needs=SMALL,  # NONE if the work's resources do the setup too
    has_reliefs=np.bool_,
)
NEED = record(
    first_member=SMALL,
    end_member=SMALL,
    first_time=SMALL,  # in `members`, the duration with each member; NONE if they do not decide it
    first_pace=SMALL,  # the same for the whole operation, of which running work has only a part left
    fallback=SMALL,  # the fallbacks of an option's needs are known to go together
    relieves=SMALL,  # of a relief: its need's hold less the machine's. Else 0
    first_partner=SMALL,  # of a relief: in `members`, who usually relieves each member
    cover=SMALL,  # in `hours`, when any of its operators is there; NONE if it has no reliefs
    widest=SMALL,  # the row with all who may work for this need
)
STEP = record(
    lot_share=REAL,  # of its pieces, in one transfer lot; 0 if they go on together
    lots_made=TICK,
    rest_share=REAL,
    handover=TICK,
    first_lot=SMALL,  # those that started work hands to it
    end_lot=SMALL,
    first_hold=SMALL,  # room for its setup's holds, the machine's at `hold`, and then the work's
    hold=SMALL,
    end_hold=SMALL,
    stage=np.int8,  # decoding places running work first, or right behind what it waits for
    takes_lots=np.bool_,
    detailed=np.bool_,
    running=np.bool_,
    named_start=np.bool_,
)
LAST_STAGE = 2
LOT = record(at=TICK, share=REAL)
"""When a lot is there, and the share of the pieces that come before it."""


class Modes(NamedTuple):
    steps: Records
    options: Records
    needs: Records
    members: Ticks
    lots: Records
    hours: Records
    openings: Records
    needed: bool
    """Whether the open work has any rule that the graph in `engine` lacks."""
    breadth: int
    """How many units an option has to choose from, on average. Looking for resources takes as much longer."""
    nobody: int
    """The unit of a hold for a relief that is left empty."""


NODE = record(
    clears=TICK,  # when what waits for it may start; with transfer lots, a bound
    release=TICK,
    lag=TICK,
    job_predecessor=INDEX,
    job_successor=INDEX,
    set_up_after=SMALL,  # the hold that `setup` was looked up for
    out=np.bool_,  # it is taken out, and only passes its job's times on
    simple=np.bool_,  # it needs a machine alone, and neither takes nor gives lots
    linked=np.bool_,  # it has arcs to other work besides its chain's
    changed=np.bool_,  # its machine or a resource differs from the baseline's
    rank=REAL,  # rises along every arc
    end_clock=REAL,
    column=SMALL,  # of the tails, for the last of a chain of steps; else NONE
    usual_before=SMALL,  # the operation before it in the baseline, or NONE
    pinned_start=TICK,
    due=TICK,
    due_clock=REAL,
    change_weight=REAL,  # on the price of a change from the baseline
    shortest=TICK,  # of its durations
    option=INDEX,
    mark=INDEX,
    **TASK,
    latest=TICK,
    supplied=TICK,  # from when its lots let it start
    usual_end=TICK,
    moved=np.bool_,  # as `changed`, but whoever relieves it
    reusable=np.bool_,  # its times depend on nothing but when its job is ready and its units are free
    remounts=np.bool_,  # one of its tools comes from another machine
    intrudes=np.bool_,  # it comes before running work on a unit that this has
)
POLICY = record(  # how units are chosen
    change_penalty=REAL,
    overrun_weight=REAL,  # for each tick past the next hold's limit
    partner_weight=REAL,  # for each tick of an operation's rest in which its operator's partner is busy
    free_reliefs=REAL,  # the chance that another relief is sought where a partner is only busy
    noise=REAL,
    seed=TICK,
    sample=TICK,  # of a larger pool, only so many are looked at
    tries=TICK,  # instants at which resources are looked for, for each operation
    nobody=TICK,
    first_stage=TICK,
    excluded=TICK,  # a unit that is not to be taken, or NONE
    fallback=np.bool_,
    keeps_resources=np.bool_,  # those of the baseline, even where its order is not kept
    same_crew=np.bool_,  # each need keeps its `chosen_unit`, and only reliefs are sought
    look_back=TICK,  # the most holds of a machine, from its last, among which a gap is sought
    gap_effort=TICK,  # the instants that each operation can afford to try
    as_before=np.bool_,  # a hold takes its usual unit, unless another of that resource is free sooner
)
FAR = 1e300
GAP_EFFORT = 40_000
"""Operations times the instants at which each may look for resources."""
WIDE = 32
"""The breadth for which that is meant."""


@by_reference
class ModeGraph(NamedTuple):
    """Each unit has a list of holds, from a head to a tail. Two more nodes own the heads and the tails."""

    nodes: Records
    order: Indices
    holds: Records
    uses: Records
    last: Indices
    """For each unit, the hold that the next operation to be timed would follow."""
    spare: Indices
    policy: Records
    log: Records
    steps: Records
    options: Records
    needs: Records
    members: Ticks
    lots: Records
    hours: Records
    openings: Records


def new_mode_graph(problem: Problem, modes: Modes) -> ModeGraph:
    operations, units, steps = problem.operations, problem.machines, modes.steps
    count, held = len(operations), hold_count(modes)
    nodes, holds = np.zeros(count + 2, NODE), np.zeros(held + 2 * len(units), HOLD)
    for field in ("job_predecessor", "job_successor", "release", "lag", "pinned_start", "interruptible"):
        nodes[field][:count] = operations[field]
    for field in ("rest_share", "detailed", "running", "named_start"):
        nodes[field][:count] = steps[field]
    nodes["since"], nodes["usual_end"] = nodes["release"], -NEVER
    nodes["interruptible"] |= nodes["running"]
    nodes["hold"][:count], nodes["usual_before"] = steps["hold"], NONE
    nodes["linked"][:count] = operations["end_waiting"] > operations["first_awaited"]
    nodes["rank"][count:], nodes["clears"][count:] = (-FAR, FAR), -NEVER
    nodes["start"][count:] = nodes["end"][count:] = nodes["latest"][count:] = -NEVER, 2 * NEVER
    owners = np.repeat(np.arange(count), steps["end_hold"] - steps["first_hold"])
    holds["owner"] = np.concatenate([owners, np.repeat([count, count + 1], len(units))])
    holds["family"] = np.concatenate([operations["family"][owners], units["family"], units["family"]])
    holds["unit"][held:], holds["usual"] = np.tile(np.arange(len(units)), 2), NONE
    uses = np.zeros(len(holds), USE)
    for field in ("returns", "back", "done", "mounted"):
        uses[field][held : held + len(units)] = units[field]
    uses["kept"][held : held + len(units)] = units["kept_for"] != NONE
    heads, tails = holds[held : held + len(units)], holds[held + len(units) :]
    heads["until"], tails["until"], tails["limit"] = units["ready"], 2 * NEVER, 2 * NEVER
    order, spare = np.zeros((2, count), INDEX)
    policy = np.zeros(1, POLICY)
    policy["gap_effort"] = GAP_EFFORT // (max(1, count) * max(1, modes.breadth // WIDE))
    policy["nobody"], policy["first_stage"] = modes.nobody, steps["stage"].min(initial=LAST_STAGE)
    last, log = np.zeros(len(units), INDEX), np.zeros(0, ENTRY)
    shared = modes.steps, modes.options, modes.needs, modes.members, modes.lots
    return ModeGraph(
        nodes, order, holds, uses, last, spare, policy, log, *shared, modes.hours.copy(), modes.openings
    )


def hold_count(modes: Modes) -> int:
    return int(modes.steps["end_hold"][-1]) if len(modes.steps) else 0
