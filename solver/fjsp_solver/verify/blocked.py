"""Whether a machine could take an operation however late it came. Only a yes is certain."""

import math
from collections.abc import Sequence, Set
from itertools import islice

from fjsp_solver.calendars import Calendar
from fjsp_solver.model import MAX_TICKS, Machine, Operation, Resource
from fjsp_solver.verify.needs import Resources, filled, has_setup_needs, scaled
from fjsp_solver.verify.open_time import shared_openings

SAMPLED_OPENINGS = (400, 600, 800)
"""What calendars share between these openings from now, in both halves, is taken to keep coming back."""
MOST_COMBINATIONS = 500
"""Of calendars, tried for one list of needs."""


class Lasting:
    def __init__(self, resources: Resources, now: int) -> None:
        self._resources, self._now = resources, now
        self._calendars: list[Calendar] = []
        self._numbers: dict[str, frozenset[int] | None] = {}
        self._longest: dict[frozenset[int], float] = {frozenset(): math.inf}
        self._samples: dict[int, list[int]] = {}
        self._answers: dict[object, bool] = {}

    def can_take(self, machine: Machine, step: Operation) -> bool:
        if machine.id not in step.durations:
            return False
        may_set_up = step.setup or machine.default_setup or machine.setups
        wanted, by = self._resources.for_work(step, machine), self._resources.by_ticks(step, machine)
        if may_set_up and has_setup_needs(step, machine):
            tools = [options for options in wanted if not self._resources.tools.isdisjoint(options)]
            if not self._can_meet(machine, [*self._resources.for_setup(step, machine), *tools], 1):
                return False
        if step.interruptible:
            return self._can_meet(machine, wanted, 1)
        if not by:
            return self._can_meet(machine, wanted, scaled(step.durations[machine.id], machine))
        return any(
            self._can_meet(machine, [*wanted[:-1], {name for name in by if by[name] <= work}], work)
            for work in set(by.values())
        )

    def _can_meet(self, machine: Machine, wanted: Sequence[Set[str]], length: int) -> bool:
        question = machine.id, tuple(map(frozenset, wanted)), length
        if question not in self._answers:
            self._answers[question] = self._search(machine, wanted, max(1, length))
        return self._answers[question]

    def _search(self, machine: Machine, wanted: Sequence[Set[str]], length: int) -> bool:
        """Adds one calendar at a time, as long as its resources fill more needs and it overlaps the rest."""
        names = sorted(set().union(*wanted))
        candidates = [self._resources.by_id[name] for name in names]
        lasting = [(each, own) for each in candidates if (own := self._calendar_of(each)) is not None]
        first = self._calendar_of(machine)
        pending = [] if first is None else [(first, -1)]
        seen: set[object] = set()
        while pending and len(seen) < MOST_COMBINATIONS:
            calendars, before = pending.pop()
            units = {each.id: each.capacity or len(wanted) for each, own in lasting if own <= calendars}
            if calendars in seen or (count := filled(wanted, units)) == before:
                continue
            seen.add(calendars)
            if self._longest_opening(calendars) >= length:
                if count == len(wanted):
                    return True
                pending += [(more, count) for more in {calendars | own for _, own in lasting}]
        return False

    def _calendar_of(self, holder: Machine | Resource) -> frozenset[int] | None:
        """The number of its calendar, if that keeps closing. None if it does not keep opening."""
        if holder.id not in self._numbers:
            longest = holder.calendar.longest_opening if holder.calendar else None
            if longest == 0 or any(down.end is None for down in holder.downtime):
                self._numbers[holder.id] = None
            elif longest is None or holder.calendar is None:
                self._numbers[holder.id] = frozenset()
            else:
                if holder.calendar not in self._calendars:
                    self._calendars.append(holder.calendar)
                number = self._calendars.index(holder.calendar)
                self._numbers[holder.id] = frozenset([number])
                self._longest[frozenset([number])] = longest
        return self._numbers[holder.id]

    def _longest_opening(self, numbers: frozenset[int]) -> float:
        if numbers not in self._longest:
            calendars = [self._calendars[number] for number in sorted(numbers)]
            first, middle, last = min(map(self._sample, numbers), key=lambda times: times[-1])
            halves = _longest_shared(calendars, first, middle), _longest_shared(calendars, middle, last)
            self._longest[numbers] = min(halves)
        return self._longest[numbers]

    def _sample(self, number: int) -> list[int]:
        if number not in self._samples:
            calendar, count = self._calendars[number], SAMPLED_OPENINGS[-1]
            starts: list[int] = []
            start, window = self._now, calendar.longest_opening or 1
            while len(starts) < count and start < MAX_TICKS:
                starts += [opens for opens, _ in islice(calendar.openings(start, start + window), count)]
                start, window = start + window, 2 * window
            starts += [start] * count
            self._samples[number] = [starts[opening - 1] for opening in SAMPLED_OPENINGS]
        return self._samples[number]


def _longest_shared(calendars: Sequence[Calendar], start: int, end: int) -> int:
    longest, opened, closed = 0, start, start
    for opens, shuts in shared_openings(calendars, start, end):
        opened, closed = (opened if opens == closed else opens), shuts
        longest = max(longest, closed - opened)
    return longest
