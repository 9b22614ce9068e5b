"""A task as its timing sees it. Naming compilation.jit here lets an edit void the cache.

A *task* is what is left to do of an operation: a setup, and then work. It has a *hold* on each unit that it
may use: a place on its machine, and a unit for each need. Further holds are for *reliefs*, the operators who
may carry on while the one who fills a need is away. In `holds` they lie in this order:

    the setters' reliefs, the setters, the machine, the work's resources, their reliefs
"""

from typing import Any, Protocol

import numpy as np

from fjsp_solver.engine.arrays import INDEX, REAL, SMALL, TICK, record

SETUP, WORK = 1, 2
"""The parts of a task. They add up to sets."""

TASK = dict(  # noqa: C408 - it reads like the records that it goes into
    end=TICK,
    duration=TICK,
    setup=TICK,
    start=TICK,
    ready=TICK,
    closes=TICK,  # the first closing for good of a unit that finishes its work
    hold=INDEX,  # on its machine
    first_hold=INDEX,
    end_hold=INDEX,
    interruptible=np.bool_,
    has_setters=np.bool_,  # its setup has needs of its own, even if these are none
    detailed=np.bool_,  # it is timed stretch by stretch, and keeps `uses`
    running=np.bool_,
    begin=TICK,  # of its setup
    set_up=TICK,
    setup_closes=TICK,
    # Transfer lots
    fastest=TICK,  # its duration with the fastest operator who might carry on
    fixed=TICK,  # of that, before the first piece begins
    rest_share=REAL,  # of its pieces, those still to make
    # The rest count only if it is detailed.
    since=TICK,  # from when running work goes on
    handover=TICK,  # NEVER if it keeps its operators
    earliest_begin=TICK,
    earliest_set_up=TICK,
    last_crew_from=TICK,  # when those who finish its setup took it over
    first_break=TICK,  # when it first leaves an operator free, else its end
    examined=TICK,  # stands up to this instant are not noted
    stood=TICK,  # the length of all its stands
    stand_from=TICK,  # its first wait for an absent operator, during which another one might be there
    stand_until=TICK,
    stand_left=TICK,  # of the part, by then
    stand_need=SMALL,  # NONE without a stand
    broken_parts=SMALL,  # those in which an operator changes or leaves
    has_tools=np.bool_,
    has_reliefs=np.bool_,
    setup_waits=np.bool_,  # its first setters have time enough to do all the setup within a shift
    relief_spared=np.bool_,  # and that has made a difference
    named_start=np.bool_,  # no relief may begin the work, or a setup that has needs of its own
    varied_pace=np.bool_,  # its time depends on an operator who may be relieved
)

HOLD = record(
    until=TICK,  # when the unit is next free
    limit=TICK,  # when the hold before it should be over
    free=TICK,  # when the work before it lets the unit go
    unit=INDEX,
    hours=INDEX,  # whose openings count where a hand-over is taken for granted
    owner=INDEX,
    previous=INDEX,
    next=INDEX,
    family=SMALL,
    usual=SMALL,  # in the baseline: the place or unit, or NONE
    chosen_unit=INDEX,
    chosen_previous=INDEX,
    usual_setter=np.bool_,  # that unit began the setup
    queued=np.bool_,  # the task's times depend on when the unit is free
)

USE = record(  # one for each hold
    pace=TICK,  # the whole duration with this unit, or NONE if it does not decide that
    open_from=TICK,  # the unit was last found to be there from one of these to the other
    open_until=TICK,
    first=TICK,  # these three are instants of its use
    ends=TICK,
    setup_ends=TICK,
    lead=TICK,  # the work from its first use to the task's start; negative if it joins later
    gap_from=TICK,  # the stretch before a use in which its operator could do most other work
    gap_until=TICK,
    gap_size=TICK,
    back=TICK,  # if it `returns`: after `until`, the unit is needed again from here
    done=TICK,  # to here
    need=INDEX,  # the hold that it relieves, or its own
    first_setter=INDEX,  # of a need: the hold that fills it when the setup begins
    at_work=INDEX,  # the one that does at present
    proposed=INDEX,  # and the one that is about to
    cover=INDEX,  # its usual `hours`
    mounted=SMALL,  # the machine that a tool is on afterwards, or NONE
    needed=SMALL,  # the parts that have it as a need; none for a relief
    parts=SMALL,  # those that it is used in
    finishes=SMALL,
    returns=np.bool_,
    kept=np.bool_,  # running work has the unit, and is still to come in its queue
)

BUSY, CLOSED, STOP = 3, 4, 5
"""Besides the parts, what the log tells of: two waits for a hold, and the end of a stop."""

ENTRY = record(start=TICK, end=TICK, hold=INDEX, kind=SMALL)
"""The first entry's `start` counts the others, even those that had no room."""


class Timeline(Protocol):
    """Arrays of records in compiled code. From Python, any sequences of objects with those fields do."""

    @property
    def hours(self) -> Any:
        """The units, and after them the hours in which any operator of a pool is there."""

    @property
    def openings(self) -> Any: ...

    @property
    def holds(self) -> Any: ...

    @property
    def uses(self) -> Any: ...

    @property
    def log(self) -> Any:
        """Empty unless it is wanted."""
