"""Tells from an operation's timing what it waits for, from now until its end."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from fjsp_solver.calendars import Span
from fjsp_solver.engine.arrays import NEVER
from fjsp_solver.model import Operation, OperationKey
from fjsp_solver.problem.fixed.work import FixedWork
from fjsp_solver.problem.log import PlanLog, Timing
from fjsp_solver.problem.open_work import OpenWork
from fjsp_solver.problem.routing import predecessors
from fjsp_solver.schedule import Schedule, Wait
from fjsp_solver.timing.arrays import BUSY, CLOSED, SETUP


class WaitsOf(Mapping[OperationKey, Sequence[Wait]]):
    """Each is worked out when it is asked for. Few ever are."""

    def __init__(self, fixed: FixedWork, work: OpenWork, log: PlanLog, schedule: Schedule) -> None:
        self._fixed, self._work, self._log, self._schedule = fixed, work, log, schedule

    def __iter__(self) -> Iterator[OperationKey]:
        yield from (*self._fixed.timings, *self._work.numbers)

    def __len__(self) -> int:
        return len(self._fixed.timings) + len(self._work.numbers)

    def __contains__(self, key: object) -> bool:
        return key in self._fixed.timings or key in self._work.numbers

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def __getitem__(self, key: OperationKey) -> Sequence[Wait]:
        if (timing := self._fixed.timings.get(key)) is None:
            each = self._work.operations[number := self._work.numbers[key]]
            timing = self._log.timing(number, each.release, each.awaited)
            if key in self._setups_begun:
                timing = timing._replace(late_setup=None)
        waits = [*self._before_ready(key, timing), *self._logged(timing, key in self._fixed.started)]
        if timing.late_setup is not None:
            setup = Wait(*timing.late_setup, "setup", self._fixed.units.owners[timing.entries[0].unit].id)
            waits = [*_cut(waits, (-NEVER, setup.start)), setup, *_cut(waits, (setup.end, NEVER))]
        return _joined(_cut(waits, (self._fixed.shop.now, NEVER)))

    def _before_ready(self, key: OperationKey, timing: Timing) -> list[Wait]:
        job, now = self._fixed.jobs[key[0]], self._fixed.shop.now
        step = next(step for step in job.operations if step.id == key[1])
        earlier = [(job.id, other) for other in predecessors(job)[step.id]]
        earlier += [(other, each.id) for other in step.after for each in self._fixed.jobs[other].operations]
        cleared, behind = max(
            ((self._cleared[each], each) for each in earlier if each in self._cleared), default=(now, None)
        )
        cleared = min(max(now, cleared), timing.job_ready)
        if key in self._fixed.started:
            return list(_cut([Wait(now, timing.ready, "step", None, behind)], (now, self._resumes(timing))))
        released = min(
            timing.ready, max(each for each in (cleared, job.release, step.release) if each is not None)
        )
        waits = [Wait(now, cleared, "step", None, behind), Wait(cleared, released, "release")]
        waits.append(Wait(released, timing.ready, "held"))
        # A setup may be done before the job is there.
        early = (
            ()
            if timing.late_setup
            else (entry for entry in timing.entries if entry.kind == SETUP and not entry.side)
        )
        for entry in (entry for entry in early if entry.start < timing.ready):
            setup = Wait(
                entry.start, min(entry.end, timing.ready), "setup", self._fixed.units.owners[entry.unit].id
            )
            waits = [*_cut(waits, (-NEVER, setup.start)), setup, *_cut(waits, (setup.end, NEVER))]
        return waits

    @staticmethod
    def _resumes(timing: Timing) -> int:
        """Running work that waits only briefly for pieces goes on from now."""
        return min(entry.start for entry in timing.entries[1:])

    def _logged(self, timing: Timing, running: bool) -> list[Wait]:
        waits: list[Wait] = []
        for entry in reversed(timing.entries):
            holder = self._fixed.units.owners[entry.unit].id
            if entry.kind in (BUSY, CLOSED):
                waits.append(
                    Wait(
                        entry.start,
                        entry.end,
                        "busy" if entry.kind == BUSY else "closed",
                        holder,
                        entry.behind,
                    )
                )
            elif entry.kind == SETUP and not entry.side:
                # A setup that was put later leaves its time to whatever the work waits for next.
                instead = waits[-1] if timing.late_setup and waits else Wait(0, 0, "setup", holder)
                waits.append(instead._replace(start=entry.start, end=entry.end))
        return list(_cut(waits[::-1], (-NEVER if running else timing.ready, NEVER)))

    @cached_property
    def _setups_begun(self) -> set[OperationKey]:
        """They go on at once."""
        now = self._fixed.shop.now
        return {row.key for row in self._schedule if row.setup_start is not None and row.setup_start < now}

    @cached_property
    def _cleared(self) -> dict[OperationKey, int]:
        steps: dict[OperationKey, Operation] = {
            (job.id, step.id): step for job in self._fixed.shop.jobs for step in job.operations
        }
        return {row.key: row.end + steps[row.key].lag for row in self._schedule if row.end is not None}


def _cut(waits: Sequence[Wait], span: Span) -> Iterator[Wait]:
    for wait in waits:
        if (start := max(wait.start, span[0])) < (end := min(wait.end, span[1])):
            yield wait._replace(start=start, end=end)


def _joined(waits: Iterator[Wait]) -> tuple[Wait, ...]:
    found: list[Wait] = []
    for wait in waits:
        goes_on = found and found[-1][1:] == (wait.start, *wait[2:])
        found.append(found.pop()._replace(end=wait.end) if goes_on else wait)
    return tuple(found)
