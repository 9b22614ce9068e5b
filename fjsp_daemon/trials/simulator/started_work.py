"""The work and the setups that had begun before the trial. They take their given time."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from fjsp_daemon.planner.machine_times import setup_before, work_time
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.time.spans import gaps
from fjsp_daemon.trials.simulator.clock import NEVER
from fjsp_daemon.trials.simulator.hours import closures
from fjsp_daemon.trials.simulator.progress import Stretch
from fjsp_daemon.trials.simulator.queues import Queues, segments_of
from fjsp_daemon.trials.simulator.setups import new_setup
from fjsp_daemon.trials.simulator.tasks import Task
from fjsp_daemon.trials.simulator.units import Units
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import OperationKey, Progress, Schedule, ScheduledOperation, Segment


class StartedWork:
    """The first plan says how much is left of it, since that has made sense of the shop's reports."""

    def __init__(self, index: ShopIndex, queues: Queues, units: Units, now: int) -> None:
        self._index, self._queues, self._units, self._now = index, queues, units, now

    def taken_over(
        self, work: Mapping[OperationKey, Work], schedule: Schedule, facts: Sequence[Progress]
    ) -> Iterator[Task]:
        started = [row for row in schedule if row.status in ("done", "running")]
        for row in sorted(started, key=lambda row: (row.status == "running", row.end, row.start)):
            yield self._work(work[row.key], row)
        for row in started:
            fed = [
                giver for giver in work[row.key].givers if giver.has_begun or giver.step.paused_at is not None
            ]
            work[row.key].givers = fed if row.status == "running" else []
        rows = {row.key: row for row in schedule}
        for fact in facts:
            if fact.status == "setup" and (setup := self._setup(work[fact.job, fact.operation], fact, rows)):
                yield setup

    def _work(self, work: Work, row: ScheduledOperation) -> Work:
        assert row.machine is not None and row.start is not None and row.end is not None
        work.place = self._queues.place(row.key, row.machine, row.place)
        work.needs = self._index.needs.of_work(work.step, work.place.machine)
        if row.setup_start is not None:
            work.setup = new_setup(work, self._index.needs)
            work.setup.segments = [*row.setup_segments] or [
                Segment(row.setup_start, row.start, row.setup_resources)
            ]
        now = row.end if row.status == "done" else max(row.start, min(self._now, row.end))
        segments = segments_of(row)
        work.given = work.whole = max(1, self._whole(work, row.resources))
        left = sum(
            Fraction(self._open_ticks(work, names, max(start, now), end), max(1, self._whole(work, names)))
            for start, end, names in segments
        )
        self._resume(work, segments, 1 - Fraction(left), now)
        work.fix_share()
        work.mount()
        if row.status == "done":
            work.end = now
            work.release(now)
            work.segments[-1] = work.segments[-1]._replace(end=now)
            work.tools.release()
        return work

    def _setup(
        self, work: Work, fact: Progress, rows: Mapping[OperationKey, ScheduledOperation]
    ) -> Task | None:
        """One under way counts only if the plan goes on with it."""
        row, now = rows[work.key], self._now
        is_finished = fact.remaining == 0 or (fact.end is not None and fact.end <= now)
        is_next = (row.machine, row.setup_start) == (fact.machine, fact.start)
        if not is_next and not is_finished:
            return None
        work.place = self._queues.place(work.key, fact.machine, row.place if is_next else fact.place)
        setup = new_setup(work, self._index.needs)
        names = (row.setup_resources or fact.resources) if is_next else fact.resources
        segments = (is_next and row.setup_segments) or [Segment(fact.start, NEVER, tuple(names))]
        setup.whole = max(1, setup_before(work.step, work.place.machine, work.place.family))
        done = sum(self._open_ticks(setup, names, start, min(end, now)) for start, end, names in segments)
        done = done if fact.remaining is None else setup.whole - fact.remaining
        self._resume(setup, segments, Fraction(done, setup.whole), now, row.resources)
        if not is_finished:
            work.tools, work.setup = setup.tools, setup
        else:
            setup.tools.release()
            setup.end, setup.place.prepared = min(now, fact.end or now), setup
            setup.release(now)
            setup.mount()
        return setup

    def _resume(
        self, task: Task, segments: Sequence[Segment], done: Fraction, now: int, beside: Sequence[str] = ()
    ) -> None:
        """Gives it its past, in which its pieces count back from what is done by now, and its resources."""
        past = [each for each in segments if each.start < now] or [segments[0]]
        task.segments = [each._replace(end=max(each.start, min(each.end, now))) for each in past]
        task.began_before_trial = True
        task.progress.at_first = done
        for start, end, names in reversed(task.segments):
            closed = closures(self._index.open_time(task.machine, names), start, end)
            for opens, closes in reversed(gaps(closed, start, end)):
                done -= Fraction(closes - opens, task.whole)
                task.progress.stretches.insert(0, Stretch(opens, closes, done, task.whole))
        task.tools, task.crew, task.kept = self._queues.turns_for(task.resources, now, now)
        if task.has_own_setters:
            task.kept.names += task.tools.names
            task.tools = self._queues.turns_for(beside, now, now)[0]
        has_crew = past[-1].end >= now or not task.crew.names
        for turn in (task.tools, task.kept, task.crew)[: 2 + has_crew]:
            self._units.book(turn)
            turn.take(task.key)
        if has_crew:
            task.segments[-1] = task.segments[-1]._replace(end=NEVER)

    def _whole(self, work: Work, names: Sequence[str]) -> int:
        machine = work.place.machine
        return work_time(self._index.needs.given_times(work.step, machine, names)[0], machine)

    def _open_ticks(self, task: Task, names: Sequence[str], start: int, end: int) -> int:
        return self._index.open_time(task.machine, names).between(start, end)
