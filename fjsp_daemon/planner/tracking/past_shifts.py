"""A changed calendar holds from now on. Before now, all was open just when the last plan had it open."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fjsp_daemon.plan import Plan
from fjsp_daemon.planner.replanning.shop_record import shown_window
from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.spans import gaps
from fjsp_solver import Calendar, Machine, Resource, Shop, Span


@dataclass(frozen=True, slots=True)
class _Spliced:
    """A calendar, except within `past`, where it was closed just as recorded."""

    calendar: Calendar | None
    past: Span
    closed: tuple[Span, ...]

    @property
    def longest_opening(self) -> int | None:
        return None if self.calendar is None else self.calendar.longest_opening

    def openings(self, start: int, end: int) -> Iterator[Span]:
        since, until = self.past
        yield from self._usual(start, min(end, since))
        yield from gaps(self.closed, max(start, since), min(end, until))
        yield from self._usual(max(start, until), end)

    def _usual(self, start: int, end: int) -> Iterator[Span]:
        if start < end:
            yield from self.calendar.openings(start, end) if self.calendar else [(start, end)]


def with_past_shifts(shop: Shop, last: Plan | None, now: int) -> Shop:
    """Each plan records the result, so an edit is remembered for as long as work from before it is shown."""
    if last is None or not last.timescale.dated:
        return shop
    since, until = shown_window(last.operations, last.now)
    past = since, max(since, min(until, now))
    recorded = {old.id: old.closed for old in last.machines} | {old.id: old.closed for old in last.resources}
    calendars: dict[tuple[Calendar | None, tuple[Span, ...]], Calendar | None] = {}

    def calendar_of(owner: Machine | Resource) -> Calendar | None:
        if owner.id not in recorded:
            return owner.calendar
        kind = owner.calendar, recorded[owner.id]
        if kind not in calendars:  # They share calendars.
            same = gaps(OpenTime.of(owner).off_shift(*past), *past) == gaps(kind[1], *past)
            calendars[kind] = owner.calendar if same else _Spliced(owner.calendar, past, kind[1])
        return calendars[kind]

    return replace(
        shop,
        machines=tuple(replace(machine, calendar=calendar_of(machine)) for machine in shop.machines),
        resources=tuple(replace(resource, calendar=calendar_of(resource)) for resource in shop.resources),
    )
