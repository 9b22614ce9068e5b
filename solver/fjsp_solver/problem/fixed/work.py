"""Work that the search cannot change, and what it leaves of the machines, the resources and the jobs."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from fjsp_solver.calendars import Span
from fjsp_solver.engine.arrays import NEVER, NONE, OPERATOR, TOOL
from fjsp_solver.model import Job, Operation, OperationKey, Progress, Segment, Shop
from fjsp_solver.problem.arrays.machines import machine_arrays
from fjsp_solver.problem.fixed.running import ReliefsOf, Running
from fjsp_solver.problem.fixed.task import Lot, OpenHours, Task
from fjsp_solver.problem.log import Timing
from fjsp_solver.problem.needs import NeedsOf
from fjsp_solver.problem.rotas import Rotas
from fjsp_solver.problem.routing import in_routing_order, lot_share, lots_made, predecessors, rest_share
from fjsp_solver.schedule import ScheduledOperation
from fjsp_solver.timing.arrays import SETUP
from fjsp_solver.timing.lots import lot_count

DIRECT, INDIRECT, SETTLED = range(3)
"""How an earlier step is reached: at once, through started work, or through work that takes its lots."""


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
    """Those of the awaited steps that come before started ones, and so hand on no lots."""


class FixedWork:
    """Filled by `take_progress` and `freeze`. The arrays are left as they are once the fixed work is over."""

    def __init__(self, shop: Shop, needs: NeedsOf, families: Mapping[str | None, int], window: Span) -> None:
        self.shop, self.needs, self.units, self.families = shop, needs, needs.units, families
        self.arrays = machine_arrays(self.units, families, shop.now, window)
        self.rotas = Rotas(self.units, self.arrays, shop.now, window)
        self.hours = OpenHours(self.units, self.rotas)
        self.machines = self.units.machines
        self.numbers = {machine.id: number for number, machine in enumerate(self.machines)}
        self.jobs = {job.id: job for job in shop.jobs}
        self.pins = {(pin.job, pin.operation): pin for pin in shop.pins}
        paused = {(job.id, s.id): s for job in shop.jobs for s in job.operations if s.paused_at is not None}
        jobs = shop.jobs if shop.progress or shop.frozen or paused else ()
        self.steps = {(job.id, step.id): step for job in jobs for step in job.operations}
        self.rows: dict[OperationKey, ScheduledOperation] = {}
        self.ends: dict[OperationKey, int] = {}
        self.timings: dict[OperationKey, Timing] = {}
        self.started: dict[OperationKey, ScheduledOperation] = {}
        """As reported. The end of running work that is not fixed is the earliest that it can have."""
        self.running: dict[OperationKey, Running] = {}
        """That which is not fixed: who carries on with it, or when its pieces come, is for the search."""
        self.givers: dict[OperationKey, list[str]] = {}
        """For running work, the steps whose lots it is timed against."""
        self.lots: dict[OperationKey, list[Lot]] = {
            key: made_before_pause(step) for key, step in paused.items()
        }
        """All that a fixed operation hands on, and those that any other has made."""
        self.touched_jobs = {job for job, _ in paused}
        self.setups_under_way: dict[int, Progress] = {}
        """By place."""
        self.setups_without_queue: dict[OperationKey, Progress] = {}
        """All those on machines with unlimited places. Of open work, only one on each machine counts."""
        self.in_use: defaultdict[int, dict[Span, OperationKey]] = defaultdict(dict)
        """When each unit is, and for what."""
        self.released: set[OperationKey] = set()
        self.warnings: list[str] = []
        self._last_turns: dict[int, tuple[int, int]] = {}
        self._routings: dict[str, tuple[Mapping[str, Sequence[str]], Mapping[str, int]]] = {}

    def fix(self, row: ScheduledOperation, place: int | None) -> None:
        assert row.end is not None
        self.rows[row.key], self.ends[row.key] = row, row.end
        self.touched_jobs.add(row.job)
        if row.status in ("running", "done"):
            self.started[row.key] = row
            self._routings.pop(row.job, None)
        if place is not None and row.machine not in self.units.unlimited:
            self.setups_under_way.pop(place, None)
            # Reports may overlap, and then the last to be timed need not be the last to end.
            if (turn := (row.end, row.start or 0)) >= self._last_turns.get(place, turn):
                self._last_turns[place] = turn
                self.arrays.machines[place].family = self.families[self.steps[row.key].family]

    def fix_task(self, row: ScheduledOperation, task: Task, job_ready: int) -> None:
        """Notes the lots that it has still to make, and what it waits for."""
        step, node = self.steps[row.key], task.node
        if share := lot_share(step):
            numbers = range(lots_made(step, node.rest_share), int(lot_count(share)))
            self.lots[row.key] = [*self.lots.get(row.key, ()), *task.lots(share, step.lag, numbers)]
        self.timings[row.key] = task.timing(job_ready, self.last_user)
        self.fix(row, task.holds[node.hold].unit)

    def take_units(self, key: OperationKey, task: Task) -> None:
        node, machine = task.node, self.arrays.machines["owner"][task.holds[task.node.hold].unit]
        for hold, use in zip(task.holds, task.uses, strict=True):
            if use.parts:
                state, moved = (
                    self.arrays.machines[hold.unit],
                    use.finishes & SETUP and node.begin >= use.first,
                )
                if hold.until >= state.ready and not state.unlimited:
                    state.returns, state.back, state.done = use.returns, use.back, use.done
                elif use.returns and not state.unlimited:  # Reports overlap, but he still has to return.
                    back, done = (state.back, state.done) if state.returns else (NEVER, -NEVER)
                    state.returns, state.back, state.done = True, min(back, use.back), max(done, use.done)
                span = int(node.begin if moved else use.first), int(max(use.ends, hold.until))
                self.occupy(key, hold.unit, span, int(hold.until), machine)

    def occupy(self, key: OperationKey, unit: int, span: Span, until: int, machine: int) -> None:
        state = self.arrays.machines[unit]
        if not state.unlimited:
            if self.units.kinds[unit] == TOOL and until >= self.free_from(unit):
                state.mounted = machine
            state.ready, self.in_use[unit][span] = max(state.ready, until), key

    def free_from(self, unit: int) -> int:
        """Even if that is in the past."""
        return next(reversed(self.in_use[unit]), (0, -NEVER))[1]

    def free(self, unit: int) -> int:
        keeper = self.keeper(unit)
        return int(self.arrays.machines["ready"][unit]) if keeper is None else self.started[keeper].end or 0

    def keeper(self, unit: int) -> OperationKey | None:
        """The running work that has it, if that is not fixed."""
        if self.arrays.machines["kept_for"][unit] == NONE:
            return None
        return next(key for key, running in self.running.items() if unit in running.kept)

    def last_user(self, unit: int, until: int) -> OperationKey | None:
        """The work that the unit is busy with up to this instant."""
        return next(
            (key for span, key in reversed(self.in_use[unit].items()) if span[0] < until <= span[1]), None
        )

    def end_of(self, units: Sequence[int], start: int, work: int) -> int:
        return self.hours.end_of(units, start, work)

    def timed(self, time: Callable[[ReliefsOf], Task], planned: Sequence[Segment]) -> Task:
        """With the planned reliefs, unless it would then stand for longer than was planned."""
        ids = self.units.known(id for segment in planned for id in segment[2])
        meant = [unit for id in dict.fromkeys(ids) for unit in self.units.of[id]]
        task = time(lambda need: [unit for unit in meant if unit in need.able])
        runs_through = task.node.stand_need == NONE and not task.node.running
        as_planned = runs_through or (planned and task.node.end <= max(each[1] for each in planned))
        if as_planned and not task.gone:
            return task
        other = time(lambda need: sorted(need.able, key=lambda unit: unit not in meant))
        return other if task.gone or other.node.end < task.node.end else task

    def fix_running(self, key: OperationKey, waiting: Collection[OperationKey] = ()) -> bool:
        """With whoever is free first. Fails if it waits for open work, or would outlast what it needs.

        The work that is `waiting` is to be fixed after it.
        """
        running, job, waiting = self.running[key], self.jobs[key[0]], {*waiting, key}
        for other in ((job.id, name) for name in self.waits(job, running.step).awaited):
            if other not in self.rows and not (other in self.running and self.fix_running(other, waiting)):
                return False
        able = {unit for need in running.needs for unit in need.able if self.units.kinds[unit] == OPERATOR}
        for other in [other for other in self.running if other not in waiting]:
            # Whoever might carry on is not free for that until his own work has been timed.
            if other in self.running and not able.isdisjoint(self.running[other].kept):
                self.fix_running(other, waiting)
        if key not in self.running:
            return True
        waits, states = self.waits(job, running.step), self.arrays.machines

        def time_with(crew: list[int], reliefs_of: ReliefsOf) -> Task:
            task = running.task(reliefs_of, crew)
            task.queue_behind(states, running.kept)
            task.time(waits.ready, waits.lots)
            return task

        def time(reliefs_of: ReliefsOf) -> Task:
            crews = (crew for crew in running.crews(reliefs_of) if not self._are_kept(crew, key))
            tasks = (time_with(crew, reliefs_of) for crew in crews)
            return min(tasks, key=lambda task: (task.gone is not None, task.node.end))

        if self._are_kept(running.held, key) or (task := self.timed(time, running.planned)).gone:
            return False
        self.let_go(key)
        self.fix_task(
            running.row(task.entries(self.last_user), int(task.node.end)), task, int(task.node.ready)
        )
        self.take_units(key, task)
        return True

    def _are_kept(self, units: Sequence[int], key: OperationKey) -> bool:
        """By other running work than this."""
        return any(self.keeper(unit) for unit in units if unit not in self.running[key].kept)

    def let_go(self, key: OperationKey) -> None:
        units = self.running.pop(key).kept
        others = {unit for running in self.running.values() for unit in running.kept}
        self.arrays.machines["kept_for"][[unit for unit in units if unit not in others]] = NONE

    def is_finished(self, setup: Progress) -> bool:
        return setup.remaining == 0 or (setup.end is not None and setup.end <= self.shop.now)

    def setup_begun(self, key: OperationKey, place: int) -> Progress | None:
        report = self.setups_without_queue.get(key) or self.setups_under_way.get(place)
        wanted = *key, self.units.owners[place].id
        return report if report and (report.job, report.operation, report.machine) == wanted else None

    def waits(self, job: Job, step: Operation) -> Waits:
        before, started_later = self._routing(job)
        running = self.running.get((job.id, step.id))
        releases = (running.since,) if running else (job.release, step.release, started_later.get(step.id))
        ready = max(release for release in (self.shop.now, *releases) if release is not None)
        found = Waits(ready, [], [], [])
        stack, seen = [(other, DIRECT) for other in (running.givers if running else before[step.id])], set()
        while stack:
            if (reached := stack.pop()) in seen:
                continue
            seen.add(reached)
            (other, way), key = reached, (job.id, reached[0])
            if lots := self.lots.get(key, []) if way == DIRECT else []:
                ready = max(ready, lots[0][0])
                found.lots.extend(lots)
            if key not in self.rows and way != SETTLED:
                found.awaited.append(other)
                found.through_fixed.extend([other] * (way == INDIRECT))
            elif way != SETTLED and not lots:
                ready = max(ready, self.ends[key] + self.steps[key].lag)
            # Frozen work has waited for its own predecessors. Started work may not have.
            if key in self.started and not running:
                givers = self.givers.get(key, ())
                stack += [(earlier, SETTLED if earlier in givers else INDIRECT) for earlier in before[other]]
        return found._replace(ready=ready, lots=[lot for lot in found.lots if lot[0] > ready])

    def cleared(self, job: Job) -> int:
        """When its fixed work lets an operation start that waits for the whole job."""
        if job.id not in self.touched_jobs:
            return -NEVER
        followed = {other for others in self._routing(job)[0].values() for other in others}
        steps = (step for step in job.operations if (job.id, step.id) in self.ends)
        return max((self.ends[job.id, s.id] + s.lag * (s.id not in followed) for s in steps), default=-NEVER)

    def _routing(self, job: Job) -> tuple[Mapping[str, Sequence[str]], Mapping[str, int]]:
        """Its steps' predecessors, and for each step the last end of fixed, started work that follows it."""
        if job.id not in self._routings:
            before, later = predecessors(job), dict[str, int]()
            for step in reversed(in_routing_order(job, before)):
                key, end = (job.id, step.id), later.get(step.id, -NEVER)
                if key in self.started and key in self.ends:
                    end = max(end, self.ends[key])
                for other in before[step.id]:
                    later[other] = max(later.get(other, -NEVER), end)
            self._routings[job.id] = before, later
        return self._routings[job.id]


def made_before_pause(step: Operation) -> list[Lot]:
    """One lot stands for them all."""
    made = step.paused_at is not None and lots_made(step, rest_share(step))
    return [((step.paused_at or 0) + step.lag, 0.0)] if made else []
