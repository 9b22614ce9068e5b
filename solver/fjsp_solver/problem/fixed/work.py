"""Work that the search cannot change, and what it leaves of the machines, the resources and the jobs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fjsp_solver.engine.arrays import NEVER, MachineArrays, Records
from fjsp_solver.model import Job, Operation, OperationKey, Progress, Shop
from fjsp_solver.modes.arrays import HOLD
from fjsp_solver.modes.joint_open_time import joint_latest_start, joint_run
from fjsp_solver.modes.transfer_lots import MOST_LOTS, lot_count, pieces_done_at, start_not_to_run_out
from fjsp_solver.problem.needs import NeedsOf
from fjsp_solver.problem.routing import in_routing_order, lot_share, predecessors
from fjsp_solver.schedule import ScheduledOperation

Lot = tuple[int, float]
"""When it is there, and the share of the pieces that come before it."""


def name(key: OperationKey) -> str:
    return f"Job {key[0]}, operation {key[1]}"


class Waits(NamedTuple):
    """What an operation waits for in its own job."""

    ready: int
    """As far as fixed work and releases decide."""
    awaited: list[str]
    """The steps that are not fixed."""
    lots: list[Lot]
    through_fixed: list[str]
    """Those of the awaited steps that come before fixed ones, and so hand over no lots."""


class FixedWork:
    """Filled by `take_progress` and `freeze`. The arrays are left as they are once the fixed work is over."""

    def __init__(
        self, shop: Shop, needs: NeedsOf, families: Mapping[str | None, int], arrays: MachineArrays
    ) -> None:
        self.shop, self.needs, self.units, self.families, self.arrays = (
            shop,
            needs,
            needs.units,
            families,
            arrays,
        )
        self.machines = self.units.machines
        self.numbers = {machine.id: number for number, machine in enumerate(self.machines)}
        self.jobs = {job.id: job for job in shop.jobs}
        self.pins = {(pin.job, pin.operation): pin for pin in shop.pins}
        jobs = shop.jobs if shop.progress or shop.frozen else ()
        self.steps = {(job.id, step.id): step for job in jobs for step in job.operations}
        self.rows: dict[OperationKey, ScheduledOperation] = {}
        self.ends: dict[OperationKey, int] = {}
        self.touched_jobs: set[str] = set()
        self.setups_under_way: dict[int, Progress] = {}
        """By place."""
        self.setups_without_queue: dict[OperationKey, Progress] = {}
        """All those on machines with unlimited places. Of open work, only one on each machine counts."""
        self.thawed: set[OperationKey] = set()
        self.warnings: list[str] = []
        self._lots: dict[OperationKey, list[Lot]] = {}
        self._routings: dict[str, tuple[Mapping[str, Sequence[str]], Mapping[str, int]]] = {}

    def fix(self, row: ScheduledOperation, units: Sequence[int], piece_time: int) -> None:
        """`units` are those that its work holds, the machine's place first."""
        assert row.start is not None and row.end is not None
        step = self.steps[row.key]
        self.rows[row.key], self.ends[row.key] = row, row.end
        self.touched_jobs.add(row.job)
        for unit in units:
            self.occupy(unit, row.end)
        if row.machine in self.numbers and row.machine not in self.units.unlimited:
            self.setups_under_way.pop(units[0], None)
            self.arrays.machines[units[0]].family = self.families[step.family]
        if share := lot_share(step):
            self._lots[row.key] = self._lots_of(units, (row.start, row.end), piece_time, share, step.lag)

    def setup_begun(self, key: OperationKey, place: int) -> Progress | None:
        report = self.setups_without_queue.get(key) or self.setups_under_way.get(place)
        here = report and (report.job, report.operation, report.machine) == (
            *key,
            self.units.owners[place].id,
        )
        return report if here else None

    def occupy(self, unit: int, until: int) -> None:
        state = self.arrays.machines[unit]
        if not state.unlimited:
            state.ready = max(state.ready, until)

    def free(self, unit: int) -> int:
        return int(self.arrays.machines["ready"][unit])

    def run(
        self, units: Sequence[int], earliest: int, work: int, interruptible: bool = True
    ) -> tuple[int, int]:
        start, end = joint_run(*self._calendars(units), earliest, work, interruptible)
        return int(start), int(end)

    def latest_start(self, units: Sequence[int], end: int, work: int) -> int:
        return int(joint_latest_start(*self._calendars(units), end, work, True))

    def start_for(self, lot: Lot, units: Sequence[int], work: int, before_pieces: int) -> int:
        return int(start_not_to_run_out(*self._calendars(units), work, before_pieces, *lot))

    def waits(self, job: Job, step: Operation) -> Waits:
        before, started_later = self._routing(job)
        releases = (self.shop.now, job.release, step.release, started_later.get(step.id))
        ready = max(release for release in releases if release is not None)
        found = Waits(ready, [], [], [])
        stack, seen = [(other, True) for other in before[step.id]], set()
        while stack:
            other, direct = stack.pop()
            if (key := (job.id, other)) not in self.rows:
                found.awaited.append(other)
                found.through_fixed.extend([other] * (not direct))
            elif (other, direct) not in seen:
                seen.add((other, direct))
                lots = self._lots.get(key, []) if direct else []
                ready = max(ready, lots[0][0] if lots else self.ends[key] + self.steps[key].lag)
                found.lots.extend(lots)
                # Frozen work has waited for its own predecessors. Started work may not have.
                if self.rows[key].status in ("running", "done"):
                    stack += [(earlier, False) for earlier in before[other]]
        return found._replace(ready=ready, lots=[lot for lot in found.lots if lot[0] > ready])

    def cleared(self, job: Job) -> int:
        """When its fixed work lets an operation start that waits for the whole job."""
        if job.id not in self.touched_jobs:
            return -NEVER
        followed = {other for others in self._routing(job)[0].values() for other in others}
        steps = (step for step in job.operations if (job.id, step.id) in self.ends)
        return max(self.ends[job.id, step.id] + step.lag * (step.id not in followed) for step in steps)

    def _routing(self, job: Job) -> tuple[Mapping[str, Sequence[str]], Mapping[str, int]]:
        """Its steps' predecessors, and for each step the last end of started work that follows it."""
        if job.id not in self._routings:
            before, later = predecessors(job), dict[str, int]()
            for step in reversed(in_routing_order(job, before)):
                row, end = self.rows.get((job.id, step.id)), later.get(step.id, -NEVER)
                if row is not None and row.status in ("running", "done"):
                    end = max(end, self.ends[row.key])
                for other in before[step.id]:
                    later[other] = max(later.get(other, -NEVER), end)
            self._routings[job.id] = before, later
        return self._routings[job.id]

    def _calendars(self, units: Sequence[int]) -> tuple[Records, Records, Records, int, int]:
        holds = np.zeros(len(units), HOLD)
        holds["unit"] = units
        return self.arrays.machines, self.arrays.openings, holds, 0, len(units)

    def _lots_of(
        self, units: Sequence[int], run: tuple[int, int], piece_time: int, share: float, lag: int
    ) -> list[Lot]:
        if run[1] + lag <= self.shop.now:
            return [(run[1] + lag, 0.0)]
        count, calendars = int(lot_count(share)), self._calendars(units)
        group = -(-count // MOST_LOTS)
        return [
            (int(pieces_done_at(*calendars, run, piece_time, (lot + group) * share)) + lag, lot * share)
            for lot in range(0, count, group)
        ]
