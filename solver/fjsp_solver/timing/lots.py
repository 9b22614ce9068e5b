"""When a task's transfer lots are done, and when one that takes lots may start so as never to run out.

Where operators may be relieved, both count on the longest hours and the fastest pace, which is safe.
"""

import math

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import Record
from fjsp_solver.timing.arrays import Timeline
from fjsp_solver.timing.joint_open_time import joint_latest_start

MOST_LOTS = 200
"""Across pauses any lot may decide. More than these are taken in groups, on the safe side."""
ROUNDING = 1e-14
"""Relative. It keeps a whole number from being rounded down when floats fall just short of it."""


@inlined
def lot_count(share: float) -> int:
    return signed(math.ceil((1 - ROUNDING) / share))


@inlined
def time_of_pieces(task: Record, fixed: int) -> float:
    """Of all of them, those made already included."""
    return float(max(0, task.fastest - fixed) / task.rest_share)


@kernel
def start_for_lot(timeline: Timeline, task: Record, at: int, share: float) -> int:
    """If the pieces after this share of them come `at` an instant. Nor may it end before then."""
    pieces, work = time_of_pieces(task, 0 if task.varied_pace else task.fixed), 0
    if share > 0:
        work = max(0, task.fastest - signed(math.ceil(pieces * max(0.0, 1 - share - ROUNDING))))
    early = signed(work >= task.fastest)
    return joint_latest_start(timeline, task.hold, task.end_hold, at - early, work, True) + early


@kernel
def pieces_done_at(timeline: Timeline, task: Record, share: float) -> int:
    """When this share of the pieces is done, counted back from the task's end."""
    rest = signed(time_of_pieces(task, task.fixed) * max(0.0, 1 - share + ROUNDING))
    if rest == 0:
        return signed(task.end)
    # One tick more, or a lot that is done at closing time would seem to be done in the morning.
    start = joint_latest_start(timeline, task.hold, task.end_hold, task.end, rest + 1, True)
    return max(signed(task.start), start + 1)
