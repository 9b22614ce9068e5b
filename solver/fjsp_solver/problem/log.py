"""Reads what the timing of a task has logged: who works on it when, and what it waits for."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fjsp_solver.calendars import Span
from fjsp_solver.engine.arrays import NEVER, Problem, Record, Records, Ticks
from fjsp_solver.model import OperationKey, Segment
from fjsp_solver.modes.arrays import ModeGraph, Modes, hold_count, new_mode_graph
from fjsp_solver.modes.latest_starts import find_latest_starts
from fjsp_solver.modes.timing import load_modes
from fjsp_solver.problem.units import Units
from fjsp_solver.timing.arrays import BUSY, ENTRY, SETUP, STOP, Timeline

LastUser = Callable[[int, int], OperationKey | None]
"""The fixed work that a unit is busy with up to an instant."""


class Entry(NamedTuple):
    kind: int
    start: int
    end: int
    unit: int
    side: int
    """Below 0 for a setter, 0 for the machine, and above for the work's resources."""
    free: int
    behind: OperationKey | None
    """If it waits because the unit is busy, with what."""


class Timing(NamedTuple):
    entries: Sequence[Entry]
    job_ready: int
    """When its job and its releases let it start."""
    ready: int
    late_setup: Span | None
    """Unless its setup is where the entries have it."""


def entries_of(
    timeline: Timeline,
    task: Record,
    logged: Iterable[tuple[int, int, int, int]],
    behind: Callable[[int], OperationKey | None],
) -> list[Entry]:
    """From each one's kind, start, end and hold. They begin with the wait for the machine."""
    holds, machine = timeline.holds, int(task.hold)
    return [
        Entry(
            kind,
            start,
            end,
            int(holds[at].unit),
            at - machine,
            int(holds[at].free),
            behind(at) if kind == BUSY else None,
        )
        for kind, start, end, at in ((BUSY, -NEVER, int(holds[machine].free), machine), *logged)
    ]


def timing_of(task: Record, entries: Sequence[Entry], job_ready: int) -> Timing:
    moved = task.setup > 0 and task.begin > task.earliest_begin
    return Timing(entries, job_ready, int(task.ready), (int(task.begin), int(task.set_up)) if moved else None)


def setup_segments(
    timeline: Timeline, task: Record, entries: Callable[[], Sequence[Entry]], units: Units
) -> list[Segment]:
    """Of a setup that has been put late, if it could be."""
    if task.begin < task.last_crew_from:
        return segments_of(entries(), SETUP, units, task.has_setters)
    holds = range(task.first_hold, task.hold) if task.has_setters else range(task.hold + 1, task.end_hold)
    crew = (int(timeline.holds[at].unit) for at in holds if timeline.uses[at].finishes & SETUP)
    return [Segment(int(task.begin), int(task.set_up), units.ids(crew))]


def worth_listing(setup: Sequence[Segment], task: Record, resources: tuple[str, ...]) -> tuple[Segment, ...]:
    """A row has a setup's segments only where it does not tell who has the setup, and until when."""
    left = setup[0].resources != resources or task.start - setup[0].end >= task.handover
    return tuple(setup) if len(setup) > 1 or (left and not task.has_setters) else ()


def segments_of(
    entries: Sequence[Entry], part: int, units: Units, has_setters: bool = False
) -> list[Segment]:
    """There is one at least, if the part takes place."""
    crews: dict[tuple[int, int], list[int]] = {}
    for entry in (entry for entry in entries if entry.kind == part):
        listed = entry.side < 0 if has_setters and part == SETUP else entry.side > 0
        crews.setdefault((entry.start, entry.end), []).extend([entry.unit] * listed)
    stretches = (Segment(*span, units.ids(crew)) for span, crew in crews.items())
    return merged(stretches, {entry.start for entry in entries if entry.kind == STOP})


def merged(segments: Iterable[Segment], breaks: set[int]) -> list[Segment]:
    """Neighbours with the same resources become one, unless the second begins at one of these instants."""
    found: list[Segment] = []
    for segment in segments:
        if found and found[-1].resources == segment.resources and segment.start not in breaks:
            segment = found.pop()._replace(end=segment.end)
        found.append(segment)
    return found


class PlanLog:
    """Of the open work. It is timed once more, with a log, when that is first read."""

    def __init__(
        self,
        problem: Problem,
        modes: Modes,
        graph: ModeGraph,
        keys: Sequence[OperationKey],
        last_user: LastUser,
    ) -> None:
        nodes, self._problem, self._modes = graph.nodes[: len(graph.order)], problem, modes
        self._plan = (
            graph.order.copy(),
            nodes["option"].copy(),
            graph.holds["unit"][: hold_count(modes)].copy(),
        )
        self._usual = graph.holds["usual"].copy(), graph.holds["usual_setter"].copy()
        self._ready, self._keys, self._last_user = nodes["ready"].copy(), keys, last_user

    def entries(self, operation: int) -> list[Entry]:
        log, ends = self._log
        own = log[ends[operation] : ends[operation + 1]][["kind", "start", "end", "hold"]].tolist()
        return entries_of(self.graph, self.graph.nodes[operation], own, self._behind)

    def timing(self, operation: int, release: int, awaited: Sequence[int]) -> Timing:
        nodes = self.graph.nodes
        job_ready = max(
            [release, int(nodes["supplied"][operation]), *nodes["clears"][list(awaited)].tolist()]
        )
        return timing_of(nodes[operation], self.entries(operation), job_ready)

    def _behind(self, hold: int) -> OperationKey | None:
        holds, uses, at = self.graph.holds, self.graph.uses, hold
        while (owner := int(holds["owner"][at := holds["previous"][at]])) < len(self._keys):
            if uses["parts"][at] and uses["ends"][at] >= holds["free"][hold]:
                return self._keys[owner]
        return self._last_user(int(holds["unit"][hold]), int(holds["free"][hold]))

    @cached_property
    def graph(self) -> ModeGraph:
        steps = self._modes.steps.copy()
        steps["detailed"] = True
        graph, size = new_mode_graph(self._problem, self._modes._replace(steps=steps)), 4 * len(self._plan[2])
        graph.nodes["release"][: len(steps)] = self._ready
        graph.holds["usual"], graph.holds["usual_setter"] = self._usual
        while size >= len(graph.log):
            graph = graph._replace(log=np.zeros(2 * size + 1, ENTRY))
            load_modes(self._problem, graph, *self._plan)
            size = int(graph.log["start"][0])
        find_latest_starts(self._problem, graph, graph.nodes["end"][: len(steps)].copy())
        return graph._replace(log=graph.log[1 : size + 1].copy())

    @cached_property
    def _log(self) -> tuple[Records, Ticks]:
        """By operation, and where each one's entries begin."""
        owners = self.graph.holds["owner"][self.graph.log["hold"]]
        order = np.argsort(owners, kind="stable")
        return self.graph.log[order], np.searchsorted(owners[order], np.arange(len(self._ready) + 1))
