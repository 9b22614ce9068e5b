"""Where people and tools are from `now` on, and whether work stands that someone could carry on."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from benchmarks.sense.published import Published, Row, Segment
from benchmarks.sense.shop_files import MINUTE, NEVER, timestamp
from benchmarks.sense.spans import Span, common, gaps, total


class Booking(NamedTuple):
    start: int
    end: int
    row: Row


class Task(NamedTuple):
    """A row's work or its setup."""

    row: Row
    segments: Sequence[Segment]
    is_setup: bool

    def __str__(self) -> str:
        return f"{'the setup of ' * self.is_setup}{self.row}"


class Stand(NamedTuple):
    text: str
    avoidable: bool
    """Someone is idle for long enough to finish the work, or until the end of the shift."""


class People:
    """Rows do not always show when a setup ends. Any doubt counts in the plan's favour."""

    def __init__(self, plan: Published) -> None:
        self._plan, self._files = plan, plan.files
        self._rows = [row for row in plan.rows.values() if row.machine and row.end > plan.now]
        self._tasks = [Task(row, row.work, False) for row in self._rows if row.status != "done"]
        self._tasks += [Task(row, setup, True) for row in self._rows if (setup := self._setup(row, min))]
        self._surely, self._perhaps = self._bookings(min), self._bookings(max)

    def in_two_places(self) -> Iterator[str]:
        """Reports may say so of started work, and are taken as given."""
        for name, bookings in self._surely.items():
            for moment in sorted({max(booking.start, self._plan.now) for booking in bookings}):
                there = [booking for booking in bookings if booking.start <= moment < booking.end]
                given = [b for b in there if b.start <= self._plan.now and b.row.key in self._files.reports]
                assumed = [b for b in there if b.start <= self._plan.now and b.row.started]
                facts = len({*given, *assumed}) if given else 0
                if len(there) > max(self._files.capacity(name), facts):
                    yield f"{name} is at {' and '.join(str(b.row) for b in there)} at {timestamp(moment)}"
                    break

    def held_at_stops(self) -> Iterator[str]:
        for task in self._tasks:
            handover = self._files.handover(task.row.key)
            for start, end, resources in task.segments:
                window = max(start, self._plan.now), end
                tools = [name for name in task.row.all_resources if self._files.is_tool(name)]
                stops = gaps(self._files.open_hours(task.row.machine, tools).spans(*window), *window)
                long_stops = [(since, until) for since, until in stops if until - since >= handover]
                for name in filter(self._files.is_operator, resources if long_stops else ()):
                    if held := common(long_stops, self._files.open_hours(name).spans(*window)):
                        yield f"{name} is held at {task} for {_length(held)}"

    def stands(self) -> Iterator[Stand]:
        for task in self._tasks:
            row, advancing = (
                task.row,
                [s for each in task.segments for s in self._plan.advancing(task.row, each)],
            )
            begins = max(self._plan.now, task.segments[0].start if task.is_setup else row.start)
            equipment = [name for name in row.all_resources if not self._files.is_operator(name)]
            if task.is_setup and "setup_needs" in self._files.machines[row.machine]:
                equipment = list(filter(self._files.is_tool, equipment))
            for pause in gaps(advancing, max(begins, self._last_lot(row)), task.segments[-1].end):
                could_go_on = self._files.open_hours(row.machine, equipment).spans(*pause)
                if total(could_go_on) >= self._files.handover(row.key):
                    crews = self._files.crews(row.key, row.machine, setup=task.is_setup)
                    found = [s for crew in crews for s in self._idle(task, crew, equipment, could_go_on)]
                    yield from sorted(found, key=lambda stand: not stand.avoidable)[:1]

    def _idle(
        self, task: Task, crew: Sequence[str], equipment: Sequence[str], could_go_on: Sequence[Span]
    ) -> Iterator[Stand]:
        files, row, handover = self._files, task.row, self._files.handover(task.row.key)
        hours = files.open_hours(row.machine, (*equipment, *crew))
        busy = [(b.start, b.end) for name in crew for b in self._perhaps[name] if b.row is not row]
        for since, until in gaps(busy, could_go_on[0][0], NEVER):
            idle = hours.spans(since, min(until, could_go_on[-1][1]))
            if not idle or total(common(could_go_on, [(idle[0][0], NEVER)])) < handover:
                continue
            leaves = min(files.open_hours(name).next_absence(idle[0][0], handover) for name in crew)
            finishes = hours.end_of(idle[0][0], self._time_left(task, crew, since)) <= min(until, leaves)
            if finishes or total(idle) >= handover:
                text = f"{task} stands while {' and '.join(crew)} could work on it for {_length(idle)}"
                yield Stand(text, finishes or leaves <= until)

    def _time_left(self, task: Task, crew: Sequence[str], since: int) -> int:
        def pace(people: Sequence[str]) -> int:
            return 1 if task.is_setup else self._files.work(task.row.key, task.row.machine, people)

        segments = self._setup(task.row, max) if task.is_setup else task.segments
        left = (total(common(self._plan.advancing(task.row, s), [(since, NEVER)])) for s in segments)
        return sum(-(-time * pace(crew) // pace(s.resources)) for time, s in zip(left, segments, strict=True))

    def _last_lot(self, row: Row) -> int:
        """Until then, running work may stand for want of pieces."""
        givers = self._files.givers(row.key) if row.status == "running" else ()
        return max((self._plan.rows[key].end + self._files.lag(key) for key in givers), default=0)

    def _bookings(self, guess: Callable[[Sequence[int]], int]) -> defaultdict[str, list[Booking]]:
        bookings = defaultdict(list)
        for row in self._rows:
            setup, kept = self._setup(row, guess), row.all_resources
            for start, end, resources in (*setup, *row.work):
                for name in filter(self._files.is_operator, resources):
                    bookings[name].append(Booking(start, end, row))
            for name in (name for name in sorted(kept) if not self._files.is_operator(name)):
                mounted = self._files.is_tool(name) or "setup_needs" not in self._files.machines[row.machine]
                early = mounted and setup and (guess is max or setup[0].start >= self._plan.now)
                bookings[name].append(Booking(setup[0].start if early else row.start, row.end, row))
        return bookings

    def _setup(self, row: Row, guess: Callable[[Sequence[int]], int]) -> Sequence[Segment]:
        """At its shortest or its longest. Of one that has begun, only its segments show what is left."""
        if row.setup_start is None or row.started or self._files.setup_is_finished(row.key):
            return ()
        if row.setup_segments:
            return row.setup_segments
        by_setters = "setup_needs" in self._files.machines[row.machine]
        people = row.setup_resources if by_setters else row.resources
        if row.setup_start < self._plan.now:
            return [Segment(row.setup_start, row.start, people)] if guess is max else ()
        held = (*people, *filter(self._files.is_tool, row.resources)) if by_setters else people
        length = guess(self._files.setup_lengths(row.key, row.machine))
        end = self._files.open_hours(row.machine, held).end_of(row.setup_start, length)
        return [Segment(row.setup_start, row.start if guess is max and not by_setters else end, held)]


def _length(spans: Sequence[Span]) -> str:
    return f"{total(spans) / MINUTE:g} minutes from {timestamp(spans[0][0])}"
