"""The time that counts when a wait is weighed. Nights and weekends are nobody's fault."""

from collections.abc import Iterable, Sequence
from itertools import chain

from fjsp_daemon.publish.analysis.placed import PlacedOperation
from fjsp_daemon.publish.analysis.plan_index import PlanIndex
from fjsp_daemon.time.spans import SpanSet, gaps
from fjsp_solver import MAX_TICKS, Span

LONGEST_BREAK_SECONDS = 3600


class WorkingTime:
    def __init__(self, index: PlanIndex) -> None:
        self._index = index
        # Most share their calendar, so the closed time of many sets of them is worked out once.
        alike: dict[tuple[Span, ...], str] = {}
        self._alike = {name: alike.setdefault(owner.closed, name) for name, owner in index.owners.items()}
        # The plans of earlier releases give no kinds.
        self.shift_workers = {
            name for name, each in index.resources.items() if each.closed and each.kind != "tool"
        }
        self._nobody_in = _common(index.owners[name].closed for name in self._calendars(self.shift_workers))
        self._closed: dict[tuple[frozenset[str], bool], SpanSet] = {}
        self._closed_by_row: dict[tuple[int, bool], SpanSet] = {}
        self._off_shift: dict[tuple[SpanSet, frozenset[str]], SpanSet] = {}
        self._in_use: dict[str, SpanSet] = {}

    def closed(self, operation: PlacedOperation, since: int) -> SpanSet:
        """When its machine or a tool is closed, or it still needs people and none at all are in the shop."""
        key = operation.row, since >= operation.start
        if key not in self._closed_by_row:
            segments = operation.work if key[1] else operation.segments
            needed = {name for segment in segments for name in segment.resources}
            self._closed_by_row[key] = self._closed_for(operation.machine, needed)
        return self._closed_by_row[key]

    def _closed_for(self, machine: str, needed: set[str]) -> SpanSet:
        things = self._calendars([machine, *needed - self.shift_workers])
        key = things, not needed.isdisjoint(self.shift_workers)
        if key not in self._closed:
            spans = chain.from_iterable(self._index.owners[name].closed for name in things)
            self._closed[key] = SpanSet(chain(spans, self._nobody_in if key[1] else ()))
        return self._closed[key]

    def off_shift(self, closed: SpanSet, names: Sequence[str]) -> SpanSet:
        """The closed time, and that in which none of these has a shift. A break is part of a shift."""
        key = closed, self._calendars(names)
        if key not in self._off_shift:
            longest = self._index.timescale.ticks(LONGEST_BREAK_SECONDS)
            calendars = (self._index.owners[name].closed for name in key[1])
            away = _common([(a, b) for a, b in spans if b - a > longest] for spans in calendars)
            self._off_shift[key] = SpanSet(chain(closed, away))
        return self._off_shift[key]

    def in_use(self, name: str) -> SpanSet:
        """When work or a setup that holds this machine or resource advances."""
        if name not in self._in_use:
            self._in_use[name] = SpanSet(
                piece
                for held_from, held_until, operation in self._index.timelines[name].bookings
                for start, end, resources in operation.segments
                for piece in self._index.stopped(operation.machine, resources).outside(
                    max(start, held_from), min(end, held_until)
                )
            )
        return self._in_use[name]

    def _calendars(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset(self._alike[name] for name in names)


def _common(calendars: Iterable[Sequence[Span]]) -> list[Span]:
    """The time that lies in the spans of all of them."""
    return gaps(
        (span for spans in calendars for span in gaps(spans, -MAX_TICKS, MAX_TICKS)), -MAX_TICKS, MAX_TICKS
    )
