"""The work that keeps its machine, its resources and its turn."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started
from fjsp_daemon.planner.segments import end_of
from fjsp_daemon.planner.shop_edits import started_keys
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.worked_time import WorkedTime
from fjsp_solver import MAX_TICKS, Frozen, OperationKey, Shop


class FrozenWork(NamedTuple):
    turns: tuple[Frozen, ...]
    in_window: Collection[OperationKey]
    """The others are frozen only so that a setup can go on, or keep its setter's time."""


def frozen_work(
    shop: Shop,
    index: ShopIndex,
    last: PreviousPlan,
    final: PreviousPlan,
    being_set_up: Sequence[Frozen],
    *,
    freeze: int,
    hold: int,
) -> FrozenWork:
    """The solver thaws whatever an event keeps from starting in the window.

    It puts frozen work before all open work, so what the last plan has ahead of it must be frozen too.
    """
    if not (freeze or being_set_up):
        return FrozenWork((), ())
    started, window_end = started_keys(shop), shop.now + freeze
    rows = {key: row for key, row in last.placed.items() if key not in started and _can_stay(row, index)}
    first = {(entry.job, entry.operation): entry for entry in being_set_up}
    inside = {key: row for key, row in rows.items() if freeze and row.start < window_end}
    stranded = {key for key, row in inside.items() if _would_be_stranded(row, index, final, shop.now, freeze)}
    window = {key: _as_planned(row, window_end) for key, row in inside.items() if key not in stranded}
    if not index.resources:
        return FrozenWork(tuple((first | window | first).values()), window.keys() - first.keys())
    may_gain = _is_ahead_of_plan(shop, index, last)
    # A setter may be far ahead of the work. Doing that setup again costs less than holding all up to then.
    worth_a_search = may_gain or not index.operations.keys() <= {row.key for row in last.rows}
    near = max([window_end, *(entry.before or 0 for entry in being_set_up)]) if worth_a_search else MAX_TICKS
    rows = {key: row for key, row in rows.items() if key not in stranded and row.start < near}
    on_time = {
        key
        for key, entry in first.items()
        if (row := rows.get(key)) and row.machine == entry.machine and row.begins <= shop.now + hold
    }
    ahead = _work_ahead(rows, index)
    for key in first.keys() - on_time:
        ahead[key] = []
    turns = []
    for key in _in_turn([*sorted(first, key=on_time.__contains__), *window], ahead):
        if key in first and key not in on_time:
            turns.append(first[key])
        elif key in window and key not in first:
            turns.append(window[key])
        else:
            entry = _as_planned(rows[key], rows[key].start + hold + 1)
            turns.append(
                _combined(entry, first.get(key), shop.now if may_gain and key not in window else None)
            )
    return FrozenWork(tuple(turns), window.keys() - (first.keys() - on_time))


def _can_stay(row: Placed, index: ShopIndex) -> bool:
    return (
        row.key in index.operations
        and row.machine in index.operations[row.key].durations
        and not has_started(row)
        and all(name in index.resources for each in row.work for name in each.resources)
    )


def _as_planned(row: Placed, before: int) -> Frozen:
    return Frozen(
        *row.key,
        row.machine,
        row.start,
        before=before,
        setup_start=row.setup_start,
        resources=row.resources,
        setup_resources=row.setup_resources,
        place=row.place,
        segments=row.work if row.resources else (),
        setup_segments=row.setup_segments,
    )


def _combined(planned: Frozen, set_up: Frozen | None, soonest: int | None) -> Frozen:
    if soonest is not None:
        planned = replace(planned, start=soonest, setup_start=None)
    if set_up is None:
        return planned
    return replace(set_up, start=planned.start, before=max(planned.before or 0, set_up.before or 0))


def _is_ahead_of_plan(shop: Shop, index: ShopIndex, last: PreviousPlan) -> bool:
    """Whether work has ended early or left the shop, so that what waited for it need not keep its time."""
    ended = ((end_of(fact), last.placed.get(key_of(fact))) for fact in shop.progress)
    return any(row and end < row.end for end, row in ended) or any(
        row.end > shop.now and key not in index.operations for key, row in last.placed.items()
    )


def _work_ahead(
    rows: Mapping[OperationKey, Placed], index: ShopIndex
) -> dict[OperationKey, list[OperationKey]]:
    """What comes just before each row in its job, on its place and with each of its resources."""
    ahead = {key: [other for other in index.predecessors(key) if other in rows] for key in rows}
    queues: defaultdict[tuple[str, int | None], list[tuple[int, int, OperationKey]]] = defaultdict(list)
    for key, row in rows.items():
        queues[row.machine, row.place].append((row.start, row.end, key))
        for name, start, end in _holds(row, index):
            queues[name, None].append((start, end, key))
    for (name, _), queue in queues.items():
        if index.capacity(name) is not None:
            for (*_, earlier), (*_, later) in pairwise(sorted(queue, key=lambda hold: hold[:2])):
                if earlier != later:
                    ahead[later].append(earlier)
    # A setup may be so far ahead of its work that it comes before what that work waits for.
    for later, others in ahead.items():
        for earlier in [key for key in others if rows[key].start > rows[later].start]:
            if later in _in_turn([earlier], ahead):
                others.remove(earlier)
    return ahead


def _holds(row: Placed, index: ShopIndex) -> Iterator[tuple[str, int, int]]:
    """Each resource that it has, from when and until when."""
    yield from ((name, row.begins, row.end) for name in row.resources if index.is_tool(name))
    for segment in (*row.setup, *row.work):
        for name in segment.resources:
            if name not in row.resources or not index.is_tool(name):
                yield name, segment.start, segment.end


def _in_turn(
    keys: Iterable[OperationKey], ahead: Mapping[OperationKey, Sequence[OperationKey]]
) -> list[OperationKey]:
    """These and all that is ahead of them, each after what is ahead of it."""
    order, seen = [], set()
    stack: list[tuple[OperationKey | None, Iterator[OperationKey]]] = [(None, iter(keys))]
    while stack:
        key, others = stack[-1]
        if (other := next((each for each in others if each not in seen), None)) is not None:
            seen.add(other)
            stack.append((other, iter(ahead[other])))
        elif stack.pop() and key is not None:
            order.append(key)
    return order


def _would_be_stranded(row: Placed, index: ShopIndex, final: PreviousPlan, now: int, freeze: int) -> bool:
    """Whether it would start only to stand half done through new downtime that is longer than the window."""
    time = WorkedTime.of_row(index, row)
    known = time.as_known_to(final) if time.downtime() else None
    if known is None:
        return False
    start = max(row.start, now)
    end = known.end_of(start, known.between(row.start, row.end)) or row.end
    return any(
        start < down.start < end and down.end is not None and down.end - down.start > freeze
        for down in time.downtime()
        if down not in known.downtime()
    )
