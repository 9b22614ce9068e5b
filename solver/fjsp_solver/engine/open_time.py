"""Work against a machine's openings. The first opening reaches back for ever, and the last forward."""

import bisect

import numpy as np

from fjsp_solver.compilation.jit import inlined, kernel, signed
from fjsp_solver.engine.arrays import Floats, Indices, Problem, Record, Records


@inlined
def opening_at(openings: Records, machine: Record, time: int) -> int:
    """The first opening that ends after `time`. On regular shifts, a guess beats bisection."""
    last = signed(machine.last_opening)
    guess = min(
        max(0.0, (time - machine.first_closing) * machine.opening_rate), float(last - machine.first_opening)
    )
    index = machine.first_opening + signed(guess)
    while index > machine.first_opening and openings[index - 1].end > time:
        index -= 1
    while index < last and openings[index].end <= time:
        index += 1
    return signed(index)


@kernel
def open_ticks_before(openings: Records, machine: Record, time: int) -> int:
    """A count that rises only while the machine is open. Only its differences mean anything."""
    opening = openings[opening_at(openings, machine, time)]
    return signed(opening.open_before + max(0, time - opening.start))


@kernel
def earliest_run(
    openings: Records, machine: Record, earliest: int, work: int, interruptible: bool
) -> tuple[int, int]:
    """The start and end of `work` open ticks that begin at `earliest` or as soon after as they can."""
    if work == 0:
        return earliest, earliest
    index = opening_at(openings, machine, earliest)
    start = max(earliest, openings[index].start)
    if interruptible:
        target = openings[index].open_before + start - openings[index].start + work
        while index < machine.last_opening and openings[index + 1].open_before < target:
            index += 1
        return start, openings[index].start + target - openings[index].open_before
    while start + work > openings[index].end and index < machine.last_opening:
        index += 1
        start = openings[index].start
    return start, start + work


@kernel
def latest_start(openings: Records, machine: Record, latest_end: int, work: int, interruptible: bool) -> int:
    """The last start from which `work` open ticks are done by `latest_end`."""
    if work == 0:
        return latest_end
    index = opening_at(openings, machine, latest_end)
    if openings[index].start >= latest_end and index > machine.first_opening:
        index -= 1
    end = min(latest_end, openings[index].end)
    while end - work < openings[index].start and index > machine.first_opening:
        if interruptible:
            work -= end - openings[index].start
        index -= 1
        end = openings[index].end
    return signed(end - work)


class Capacity:
    """The open time of some machines, from `since` or from when each is ready."""

    def __init__(self, problem: Problem, machines: Indices, since: int) -> None:
        states = problem.machines[machines]
        ranges = [np.arange(state.first_opening, state.last_opening + 1) for state in states]
        openings = problem.openings[np.concatenate(ranges)]
        self.since, self.owners = since, np.repeat(np.arange(len(ranges)), [len(each) for each in ranges])
        self.starts = np.maximum(openings["start"], np.maximum(states["ready"], since)[self.owners])
        self.ends = openings["end"]

    def until(self, time: int) -> Floats:
        """For each machine."""
        lengths = np.maximum(np.minimum(self.ends, time) - self.starts, 0)
        return np.bincount(self.owners, lengths).astype(float)

    def when_worked(self, work: int) -> int:
        """The first instant by which the machines, between them, have been open for `work` ticks."""
        instants = range(self.since, int(self.starts.max()) + work)
        return self.since + bisect.bisect_left(instants, work, key=lambda time: self.until(time).sum())
