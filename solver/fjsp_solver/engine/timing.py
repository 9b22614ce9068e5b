"""Setup times, and start and end after a neighbour on a machine. Every plan is timed by these."""

from fjsp_solver.compilation.jit import entry, inlined, signed
from fjsp_solver.engine.arrays import NONE, MachineArrays, Problem, Records, Ticks
from fjsp_solver.engine.open_time import earliest_run, latest_start


@inlined
def as_plain(problem: Problem) -> Problem:
    """For a problem with no setups, calendars or deadlines: the same, but with those flags as constants.

    The compiler then leaves their handling out of whatever is inlined behind this call.
    """
    return Problem(*(problem[:-3] + (False, False, False)))  # noqa: RUF005 - numba cannot unpack in a tuple


@inlined
def setup_key(families: int, machine: int, before: int, after: int) -> int:
    return (signed(machine) * families + signed(before)) * families + signed(after)


@inlined
def setup_slot(setups: Records, key: int) -> int:
    """Where `key` stands or would stand in the open-addressed table, whose size is a power of two."""
    mask = len(setups) - 1
    slot = ((key ^ key >> 31) & 0x7FFFFFFF) * 1640531513 >> 24 & mask
    while setups[slot].key != key and setups[slot].key != NONE:
        slot = (slot + 1) & mask
    return slot


@entry
def fill_setups(table: Records, listed: Ticks) -> None:
    for index in range(len(listed)):
        setup = table[setup_slot(table, listed[index, 0])]
        setup.key, setup.ticks = listed[index, 0], listed[index, 1]


@inlined
def family_setup(arrays: MachineArrays | Problem, machine: int, before: int, after: int) -> int:
    if before == NONE or after == NONE:
        return 0
    listed = arrays.setups[setup_slot(arrays.setups, setup_key(arrays.families, machine, before, after))]
    if listed.key != NONE:
        return signed(listed.ticks)
    return 0 if before == after else signed(arrays.machines[machine].default_setup)


@inlined
def setup_between(problem: Problem, machine: int, before: int, after: int) -> int:
    """The setup still to be done between two nodes, either of which may be an end of the queue."""
    count = len(problem.operations)
    if not problem.has_setups or after >= count:
        return 0
    state = problem.machines[machine]
    family = problem.operations[before].family if before < count else state.family
    setup = family_setup(problem, machine, family, problem.operations[after].family)
    if before >= count and after == state.setup_operation:
        return max(0, signed(setup - state.setup_done))
    return setup


@inlined
def run_after(
    problem: Problem, machine: int, operation: int, duration: int, ready: int, free: int, setup: int
) -> tuple[int, int]:
    """Start and end, once the job is `ready`, and the machine is `free` and then set up."""
    if not problem.has_calendars or free >= problem.machines[machine].open_from:
        start = max(ready, free + setup)
        return start, start + duration
    openings, state = problem.openings, problem.machines[machine]
    set_up = earliest_run(openings, state, free, setup, True)[1] if setup > 0 else free
    interruptible = problem.operations[operation].interruptible
    return earliest_run(openings, state, max(ready, set_up), duration, interruptible)


@inlined
def tail_before(problem: Problem, machine: int, tail: int, work: int, interruptible: bool) -> int:
    """A tail, lengthened by work. A tail is a latest time negated, so that longer means more urgent."""
    if not problem.has_calendars or work == 0 or -tail - work >= problem.machines[machine].open_from:
        return tail + work
    return -latest_start(problem.openings, problem.machines[machine], -tail, work, interruptible)


@inlined
def tail_of(
    problem: Problem, machine: int, operation: int, duration: int, job_tail: int, next_tail: int, setup: int
) -> int:
    """The mirror image of `run_after`; `setup` is the one that follows the operation."""
    after = max(job_tail, tail_before(problem, machine, next_tail, setup, True))
    return tail_before(problem, machine, after, duration, problem.operations[operation].interruptible)
