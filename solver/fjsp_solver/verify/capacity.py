"""No more at a time than a machine has places or a resource has units."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_solver.model import OperationKey, Segment
from fjsp_solver.verify.audit import Audit, Placement, named
from fjsp_solver.verify.needs import has_setup_needs


class Hold(NamedTuple):
    start: int
    end: int
    key: OperationKey
    units: int = 1


Holder = tuple[int, OperationKey]
"""Until when one place or unit is held, and by whom."""


def last_started(
    rows: Iterable[Placement], capacity: int, family: str | None = None, *, on_places: bool = False
) -> dict[int, Placement]:
    """The started work that ends last on each unit, or on each place of a machine that had `family`."""
    last: dict[int, Placement] = {}
    for row in sorted(rows, key=lambda row: (row.start, row.end)):
        number = row.place if on_places else None
        if number is None or not 0 <= number < capacity:
            unused = next(number for number in range(len(last) + 1) if number not in last)
            free = {number: other.step.family for number, other in last.items() if other.end <= row.start}
            if unused < capacity:
                free[unused] = family
            fitting = [number for number in free if on_places and free[number] == row.step.family]
            number = min(fitting or free) if free else min(last, key=lambda it: (last[it].end, it))
        if number not in last or row.end >= last[number].end:
            last[number] = row
    return last


def overloads(
    started: Iterable[Placement], holds: Iterable[Hold], capacity: int
) -> Iterator[tuple[Hold, list[Holder]]]:
    """Each hold that finds no room, with those in its way, the first to end first."""
    holders = sorted((row.end, row.key) for row in started)
    for hold in sorted(holds, key=lambda hold: hold[:2]):
        while holders and holders[0][0] <= hold.start:
            heapq.heappop(holders)
        if len(holders) + hold.units > capacity:
            yield hold, list(holders)
        else:
            for _ in range(hold.units):
                heapq.heappush(holders, (hold.end, hold.key))


def check_resources(audit: Audit) -> list[list[OperationKey]]:
    """Returns the operations that take part in each clash. What started work has got already is a fact."""
    started: dict[str, list[Placement]] = defaultdict(list)
    holds: dict[str, list[Hold]] = defaultdict(list)
    for key, row in audit.rows.items():
        for (name, start, end), units in _held(audit, row).items():
            if key in audit.started and _has_got(audit, row, name, start):
                started[name] += [
                    row if row.end == end and row.start == start else replace(row, start=start, end=end)
                ] * units
            else:
                holds[name].append(Hold(start, end, key, units))
    clashes = []
    for name, resource in audit.resources.by_id.items():
        if resource.capacity is not None and name in holds:
            last = last_started(started[name], resource.capacity).values()
            for hold, holders in overloads(last, holds[name], resource.capacity):
                audit.flag("capacity", hold.key, _clash_text(audit, name, resource.capacity, hold, holders))
                clashes.append([*(key for _, key in holders), hold.key])
    return clashes


def _has_got(audit: Audit, row: Placement, name: str, since: int) -> bool:
    """An operator who is reported to take over at now has it too."""
    now = audit.shop.now
    if since < now or since == row.start:
        return True
    before = [each.resources for each in row.segments if each.start < now]
    return since == now and name in row.resources and bool(before) and name not in before[-1]


def _held(audit: Audit, row: Placement) -> dict[tuple[str, int, int], int]:
    """The units of each resource from when to when. The past part of a setup clashes with nothing."""
    now, parts = audit.shop.now, [row.segments]
    if setup := audit.setups.get(row.key):
        ahead = [
            Segment(min(max(start, now), row.start), end, held)
            for start, end, held in setup.segments
            if end > now
        ]
        if not has_setup_needs(row.step, audit.open_time(row.machine).machine):
            parts = [[*ahead, *row.segments]]
        elif tools := audit.resources.tools_among(row.resources):
            mounted = Segment(ahead[0].start if ahead else min(now, row.start), row.start, (*tools,))
            ahead = [
                each._replace(resources=(*(Counter(each.resources) - Counter(tools)).elements(),))
                for each in ahead
            ]
            parts = [[mounted, *row.segments], ahead if setup.work else []]
        elif setup.work:
            parts.append(ahead)
    held: dict[tuple[str, int, int], int] = {}
    for segments in filter(None, parts):
        for span in _spans(audit, segments):
            held[span] = held.get(span, 0) + 1
    return held


def _spans(audit: Audit, segments: Sequence[Segment]) -> list[tuple[str, int, int]]:
    """One for each unit and unbroken time. Only operators are free between segments."""
    if len(segments) == 1:
        start, end, held = segments[0]
        return [(name, start, end) for name in held]
    spans: list[tuple[str, int, int]] = []
    before: list[tuple[str, int, int]] = []
    for start, end, held in segments:
        present = []
        for name in held:
            is_free = name in audit.resources.operators
            kept = next((it for it in before if it[0] == name and (it[2] == start or not is_free)), None)
            if kept:
                before.remove(kept)
            present.append((name, kept[1] if kept else start, end))
        spans += before
        before = present
    is_instant = segments[0].start == segments[-1].end
    return [span for span in spans + before if span[1] < span[2] or is_instant]


def _clash_text(audit: Audit, name: str, capacity: int, hold: Hold, holders: Sequence[Holder]) -> str:
    if hold.units > capacity:
        return f"takes {hold.units} units of {name}, which has {capacity}"
    until, other = holders[0]
    if capacity == 1:
        fault = f"{named(other)} holds it until {audit.time(until)}"
    else:
        fault = f"{len(holders)} of its {capacity} units are held, one by {named(other)} until "
        fault += audit.time(until)
    return f"takes {name} at {audit.time(hold.start)}, but {fault}"
