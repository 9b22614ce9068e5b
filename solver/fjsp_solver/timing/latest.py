"""How late a timed task's parts could be done by the same people."""

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import NEVER, Record
from fjsp_solver.timing.arrays import SETUP, WORK, Timeline
from fjsp_solver.timing.joint_open_time import joint_latest_start, joint_opening, joint_run
from fjsp_solver.timing.task import holds_of


@kernel
def count_hours_of(timeline: Timeline, task: Record, part: int) -> tuple[int, int]:
    """Lets only the own hours count of those who finish the part, or with 0 the usual ones again.

    Returns the range of holds to look at.
    """
    if not task.detailed:
        return holds_of(task, part)
    holds, uses = timeline.holds, timeline.uses
    for index in range(signed(task.first_hold), signed(task.end_hold)):
        counted = index if uses[index].finishes & part else signed(task.hold)
        holds[index].hours = holds[counted].unit if part else uses[index].cover
    return signed(task.first_hold), signed(task.end_hold)


@kernel
def delay_setup(timeline: Timeline, task: Record, done_by: int) -> None:
    """So that a machine commits to its next job no sooner than it must.

    Those who finish the setup do all of it then, so it is not left standing over a long absence. If they
    cannot, it stays as it was timed.
    """
    if task.setup == 0:
        task.begin = done_by
        return
    first, end = count_hours_of(timeline, task, SETUP)
    earliest, longest_pause = (task.last_crew_from, task.handover) if task.detailed else (-4 * NEVER, NEVER)
    if task.detailed and task.named_start and task.broken_parts & SETUP:
        earliest, task.last_crew_from = NEVER, NEVER
    while True:
        task.begin = joint_latest_start(timeline, first, end, done_by, task.setup, True)
        task.set_up = joint_run(timeline, first, end, task.begin, task.setup, True)[1]
        if task.begin < earliest or task.set_up - task.begin - task.setup < longest_pause:
            break
        done_by = joint_opening(timeline, first, end, task.begin)[1]
    count_hours_of(timeline, task, 0)
    if task.begin < earliest:
        task.begin, task.set_up = task.earliest_begin, task.earliest_set_up
        return
    for index in range(first, end):
        if only_finishes_setup(timeline, task, index):
            timeline.holds[index].until = task.set_up


@inlined
def only_finishes_setup(timeline: Timeline, task: Record, hold: int) -> bool:
    if not task.detailed:
        return bool(hold < task.hold)
    return bool(timeline.uses[hold].parts == SETUP and timeline.uses[hold].finishes == SETUP)


@inlined
def latest_start(timeline: Timeline, task: Record, end: int) -> int:
    first, last = count_hours_of(timeline, task, WORK)
    start = joint_latest_start(timeline, first, last, end, task.duration, task.interruptible)
    count_hours_of(timeline, task, 0)
    return start
