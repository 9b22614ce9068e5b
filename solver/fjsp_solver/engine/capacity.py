"""How much open time machines have."""

import bisect

import numpy as np

from fjsp_solver.engine.arrays import Floats, Floor, Indices


class Capacity:
    """The open time of some machines, from `since` or from when each is ready."""

    def __init__(self, floor: Floor, machines: Indices, since: int) -> None:
        states = floor.machines[machines]
        ranges = [np.arange(state.first_opening, state.last_opening + 1) for state in states]
        openings = floor.openings[np.concatenate(ranges)]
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
