"""Who does what next: a plan as a queue for each place of a machine and each unit of a resource."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product

from fjsp_daemon.planner.machine_times import longest_setup, setup_before, work_time
from fjsp_daemon.planner.needs import filling
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.trials.simulator.clock import NEVER, or_never
from fjsp_daemon.trials.simulator.hours import Hours
from fjsp_daemon.trials.simulator.setups import new_setup
from fjsp_daemon.trials.simulator.tasks import Place, Task
from fjsp_daemon.trials.simulator.units import Turn, Units
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import OperationKey, Schedule, ScheduledOperation, Segment

_Booking = tuple[tuple[int, bool], Turn]
"""With its rank in the queues: by planned start, and work of no length first."""


class Queues:
    """It decides what a place does next, and from when."""

    def __init__(self, index: ShopIndex, units: Units, hours: Hours) -> None:
        self._index, self._units, self._hours = index, units, hours
        self._places: dict[tuple[str, object], Place] = {}
        self._queues: dict[Place, deque[Work]] = {}

    def place(self, key: OperationKey, machine: str, number: int | None) -> Place:
        model = self._index.machine(machine)
        unused = Place(model, number, model.family)
        return self._places.setdefault((machine, key if model.capacity is None else number or 0), unused)

    @property
    def waiting(self) -> Iterator[Work]:
        return (work for queue in self._queues.values() for work in queue)

    def next_work(self) -> Iterator[Work]:
        """One for each place that has any."""
        return (queue[0] for queue in self._queues.values())

    def remove(self, work: Work) -> None:
        if work in (queue := self._queues.get(work.place, deque())):
            queue.remove(work)
            if not queue:
                del self._queues[work.place]

    def follow(self, schedule: Schedule, work: Mapping[OperationKey, Work], now: int) -> None:
        """Work that has not begun must hold nothing, unless its setup is to go on."""
        self._queues = {}
        self._hours.note_plan()
        bookings: list[_Booking] = []
        families: dict[Place, str | None] = {}
        for row in schedule:
            each = work[row.key]
            if row.machine is None or each.is_done:
                continue
            if each.has_begun:
                each.tools.end = each.kept.end = or_never(row.end)
                bookings += self._crews(each, segments_of(row), now)
            else:
                bookings += self._queue(each, row, families, now)
        self._units.forget_plan()
        for _, turn in sorted(bookings, key=lambda booking: booking[0]):
            self._units.book(turn)
            turn.join_queues()

    def keep_only(self, work: Iterable[Work]) -> None:
        """Each stays the next on its place."""
        self._queues = {each.place: deque([each]) for each in work}
        self._hours.note_plan()

    def put_next(self, work: Work, place: Place, preferred: Sequence[str]) -> bool:
        """With no turn in any queue. Fails if a tool that it needs is in use."""
        machine, index = place.machine, self._index
        work.place, work.needs, work.paces = place, index.needs.of_work(work.step, machine), {}
        of_tools = [need for need in work.needs if all(map(index.is_tool, need))]
        able = dict.fromkeys(name for need in of_tools for name in (*preferred, *need) if name in need)
        usable = (name for name in able if name not in self._hours.closed)
        tools = filling(of_tools, [name for name in usable for _ in self._units.free(name, len(of_tools))])
        if len(tools) < len(of_tools):
            return False
        work.tools, work.kept = self._units.out_of_turn(tools), Turn()
        work.crew = Turn(tuple(filter(index.is_operator, preferred)))
        work.given = work_time(index.needs.given_times(work.step, machine, preferred)[0], machine)
        if longest_setup(work.step, machine):
            work.setup = new_setup(work, index.needs)
            work.setup.crew = Turn(() if work.setup.has_own_setters else work.crew.names)
        self._queues[place] = deque([work])
        return True

    def turns_for(self, names: Sequence[str], start: int, end: int) -> tuple[Turn, Turn, Turn]:
        """For the tools, the operators, and the others."""
        kinds = [self._index.resources[name].kind for name in names]
        tools, operators, others = (
            Turn(tuple(name for name, its in zip(names, kinds, strict=True) if its == kind), start, end)
            for kind in ("tool", "operator", None)
        )
        return tools, operators, others

    def _queue(
        self, work: Work, row: ScheduledOperation, families: dict[Place, str | None], now: int
    ) -> Iterator[_Booking]:
        assert row.machine is not None and row.start is not None and row.end is not None
        work.place = place = self.place(row.key, row.machine, row.place)
        self._queues.setdefault(place, deque()).append(work)
        work.planned_start, work.crew = row.start, Turn()
        work.has_planned_setup = row.setup_start is not None and row.setup_start >= now
        work.needs = self._index.needs.of_work(work.step, place.machine)
        work.paces = self._paces(work, segments_of(row))
        work.given = work_time(work.paces[row.resources], place.machine)
        begins, lasts = row.start if row.setup_start is None else row.setup_start, row.start < row.end
        tools, _, work.kept = self.turns_for(row.resources, row.start, row.end)
        if work.setup is None:
            work.tools = Turn(tools.names, begins)
            yield (begins, lasts or begins < row.start), work.tools
            if row.setup_start is not None or longest_setup(work.step, place.machine):
                work.setup = new_setup(work, self._index.needs)
        work.tools.end = row.end
        if work.setup:
            planned = self._setup_segments(work.setup, row, families.get(place, place.family))
            yield from self._setup(work.setup, planned, row, now)
        yield (row.start, lasts), work.kept
        yield from self._crews(work, segments_of(row), now)
        families[place] = work.step.family

    def _setup_segments(self, setup: Task, row: ScheduledOperation, family: str | None) -> Sequence[Segment]:
        assert row.start is not None
        if row.setup_start is None or row.setup_segments:
            return row.setup_segments
        if not setup.has_own_setters:
            return [Segment(row.setup_start, row.start, row.resources)]
        step, machine = setup.step, setup.place.machine
        ticks = setup_before(step, machine, family) or setup_before(step, machine, None)
        time = self._hours.time([machine.id, *setup.tools.names, *row.setup_resources])
        end = min(row.start, or_never(time.end_of(row.setup_start, ticks, row.start)))
        return [Segment(row.setup_start, end, row.setup_resources)]

    def _setup(
        self, setup: Task, planned: Sequence[Segment], row: ScheduledOperation, now: int
    ) -> Iterator[_Booking]:
        """One that the plan lacks has the work's resources in the work's turn, or else no turn at all."""
        if not planned and (setup.has_own_setters or setup.has_begun):
            return
        segments = planned or segments_of(row)[:1]
        start, end = segments[0].start, segments[-1].end
        bookings = list(self._crews(setup, segments, now))
        if setup.has_begun:
            setup.kept.end = end
        else:
            tools, _, setup.kept = self.turns_for(segments[0].resources, start, end)
            setup.kept.names += tools.names if setup.has_own_setters else ()
            bookings.append(((start, start < end), setup.kept))
        for _, turn in () if planned else bookings:
            turn.start, turn.is_spare = -NEVER, True
        yield from bookings

    def _crews(self, task: Task, segments: Iterable[Segment], now: int) -> Iterator[_Booking]:
        for start, end, names in segments:
            _, crew, _ = self.turns_for(names, start, end)
            if task.crew.is_held and not task.turns and start <= now < end and crew.names == task.crew.names:
                task.crew.end = end
            elif end > now or not task.has_begun:
                task.turns.append(crew)
                yield (start, start < end), crew

    def _paces(self, work: Work, segments: Sequence[Segment]) -> dict[tuple[str, ...], int]:
        """If several of a crew could set the pace, the lengths of the segments tell which one does."""
        machine = work.place.machine
        options = {names: self._index.needs.given_times(work.step, machine, names) for *_, names in segments}
        choices = [dict(zip(options, times, strict=True)) for times in product(*options.values())]

        def misfit(paces: Mapping[tuple[str, ...], int]) -> Fraction:
            shares = (
                Fraction(self._hours.time([machine.id, *names]).between(start, end), whole)
                if (whole := work_time(paces[names], machine))
                else Fraction(start == end)
                for start, end, names in segments
            )
            return abs(sum(shares, Fraction(-1)))

        return min(choices, key=misfit) if choices[1:] else choices[0]


def segments_of(row: ScheduledOperation) -> Sequence[Segment]:
    assert row.start is not None and row.end is not None
    return row.segments or [Segment(row.start, row.end, row.resources)]
