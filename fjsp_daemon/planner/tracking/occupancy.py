"""Who and which place started work has, where that is taken from a plan and not from a report."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from fjsp_daemon.planner.needs import filling
from fjsp_daemon.planner.previous_plan import Placed
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.bookings import end_of
from fjsp_daemon.planner.tracking.incomplete_reports import key_of
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_solver import MAX_TICKS, OperationKey, Progress


def without_double_use(
    facts: Sequence[Progress], reports: Iterable[ProgressReport], index: ShopIndex
) -> Sequence[Progress]:
    """A planned resource that is reported at other work is not at this one. The solver guesses who is."""
    if not index.resources:
        return facts
    reported = {key_of(report): report.resources for report in reports if report.status == "running"}
    running = sorted((fact for fact in facts if fact.status == "running"), key=lambda fact: fact.start)
    in_use = Counter(name for fact in running for name in reported.get(key_of(fact), ()))
    kept: dict[OperationKey, Progress] = {}
    for fact in running:
        held = list(reported.get(key_of(fact), ()))
        for name in (Counter(fact.resources) - Counter(held)).elements():
            if (capacity := index.capacity(name)) is None or in_use[name] < capacity:
                in_use[name] += 1
                held.append(name)
        if len(held) < len(fact.resources):
            kept[key_of(fact)] = replace(fact, resources=tuple(held))
    return [kept.get(key_of(fact), fact) for fact in facts]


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


def absent_at_work(state: ShopState, index: ShopIndex, facts: Iterable[Progress], now: int) -> Iterator[str]:
    """Running work waits for its operator however long that takes, so a planner should know the way out."""
    for fact in facts:
        if fact.status != "running" or not fact.resources:
            continue
        needs = index.needs.of_work(index.operations[key_of(fact)], index.machine(fact.machine))
        for name in dict.fromkeys(filling(needs, fact.resources)):
            back = [
                d.end for d in index.resources[name].downtime if d.end is not None and d.start <= now < d.end
            ]
            if back and any(name in need and len(need) > 1 for need in needs):
                yield (
                    f"Job {fact.job} operation {fact.operation} stands on {fact.machine} until {name} is "
                    f"back at {state.timescale.text(max(back))}. If someone else takes over, report it "
                    "`running` with their `resources`, or `paused` to have it planned again."
                )
