"""Which of a machine's places started work has."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from fjsp_daemon.planner.previous_plan import Placed
from fjsp_daemon.planner.segments import end_of
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_solver import MAX_TICKS, Progress


def with_places(facts: Sequence[Progress], rows: Iterable[Placed], index: ShopIndex) -> Sequence[Progress]:
    """No report names a place. Work has its planned one if that was free, and else one that was."""
    several = {name for name, machine in index.machines.items() if machine.capacity not in (1, None)}
    if not several:
        return [fact if fact.place is None else replace(fact, place=None) for fact in facts]
    without_setup: defaultdict[tuple[str, str | None], list[int]] = defaultdict(list)
    for row in rows:
        if row.machine in several and row.setup_start is None and row.key in index.operations:
            without_setup[row.machine, index.operations[row.key].family].append(row.start)
    states: defaultdict[str, dict[int, tuple[int, str | None]]] = defaultdict(dict)
    places = {}
    for fact in sorted(facts, key=lambda fact: (fact.status == "setup", fact.start, end_of(fact))):
        if fact.machine in several:
            on = states[fact.machine]
            place = places[key_of(fact)] = _place(fact, on, without_setup, index)
            if place not in on or on[place][0] <= end_of(fact):
                on[place] = end_of(fact), index.operations[key_of(fact)].family
    return [replace(fact, place=places.get(key_of(fact))) for fact in facts]


def _place(
    fact: Progress,
    states: Mapping[int, tuple[int, str | None]],
    without_setup: Mapping[tuple[str, str | None], list[int]],
    index: ShopIndex,
) -> int:
    """A schedule file names no places, but its work without a setup shows which families must be left."""
    machine, family = index.machine(fact.machine), index.operations[key_of(fact)].family
    unused = (next(place for place in count() if place not in states), fact.place)
    options = {
        p: (-MAX_TICKS, machine.family) for p in unused if p is not None and p < (machine.capacity or 0)
    }
    options |= states
    spare = Counter(held for free, held in options.values() if free <= fact.start)

    def rank(place: int) -> tuple[int, bool, bool, int, int]:
        free, held = options[place]
        later = (start for start in without_setup.get((machine.id, held), ()) if start > fact.start)
        wanted_at = MAX_TICKS if spare[held] > 1 else min(later, default=MAX_TICKS)
        return max(free, fact.start), place != fact.place, held != family, -wanted_at, place

    return min(options, key=rank)
