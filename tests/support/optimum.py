"""The best plan of a tiny shop under all the rules but frozen work, by branch and bound.

A plan grows by one activity at a time, which goes last on its place and its units and starts as soon as it
can. An activity is an operation with its setup, or either alone if the setup has needs of its own. No rule
rewards a later start, so some best plan arises in this way, with its activities in the order of their starts.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from fjsp_solver import ScheduledOperation
from tests.support.slow_check import keeps_pinned_resources
from tests.support.ticks import Lookup, closes, finish, first_fit, latest_begin, setup_time


def best_plan(shop, guesses=()):
    """(objective, schedule) of the best plan that blocks nothing and keeps every pin; None without one.

    Running work is done by those whom the schedule `guesses` shows. If it waits for lots, there is none.
    """
    plans = _Plans(shop, guesses)
    best, seen = [math.inf, None], set()

    def search(state):
        if len(state.rows) == len(plans.lookup.steps):
            best[:] = plans.bound(state), state
            return
        children = []
        for child in plans.children(state, in_order=True):
            if (name := plans.name(child)) not in seen:
                seen.add(name)
                children.append((plans.bound(child), child))
        for bound, child in sorted(children, key=lambda each: (each[0], each[1].latest)):
            if bound < best[0]:
                search(child)

    if all(plans.modes[key] for key in plans.open) and not Lookup(shop).takers:
        search(plans.first)
    return best[1] and (best[0], plans.schedule(best[1]))


def random_plan(shop, rng):
    """A plan that keeps no pin or frozen work on purpose. What it cannot place is left as blocked."""
    plans = _Plans(replace(shop, pins=()), ())
    state = plans.first
    while children := list(plans.children(state, in_order=False)):
        state = rng.choice(children)
    return plans.schedule(state)


class _Place(NamedTuple):
    free: float
    family: str | None
    last: tuple | None
    """The started work that is last on it, or None; () once it has open work."""


class _Setup(NamedTuple):
    machine: str
    place: int
    start: int
    end: int
    resources: tuple


class _Run(NamedTuple):
    """A row. Its `setup` ticks come as late as they can."""

    key: tuple
    machine: str
    start: int
    end: int
    resources: tuple
    place: int | None = None
    setup: int = 0
    early_setup: _Setup | None = None


class _State(NamedTuple):
    latest: int
    rows: dict
    setups: dict
    """Those by setters, whose work is yet to be placed."""
    places: dict
    units: dict


class _Plans:
    def __init__(self, shop, guesses):
        self.shop, self.lookup = shop, Lookup(shop, guesses, {(it.job, it.operation) for it in shop.progress})
        lookup, listed = self.lookup, [row.key for row in guesses] or list(self.lookup.steps)
        self.finish, self.run, self.lots = cache(finish), cache(self.run), cache(lookup.lots)
        self.keeps_pin = cache(self.keeps_pin)
        self.open = []
        while waiting := [key for key in lookup.steps if key not in lookup.started and key not in self.open]:
            self.open += [key for key in waiting if not set(lookup.awaited(key)) & set(waiting)]
        self.awaited = {key: set(lookup.awaited(key)) for key in self.open}
        self.givers = {key: lookup.givers(key) for key in self.open}
        self.releases = {
            key: lookup.job_ready(key, dict.fromkeys(lookup.steps, -math.inf)) for key in self.open
        }
        self.modes = {key: self._modes(key) for key in self.open}
        self.goal = shop.goal
        rows = {
            key: _Run(key, *lookup.started[key], lookup.started_with[key])
            for key in listed
            if key in lookup.started
        }

        def free(key):
            return rows[key].end if key else -math.inf

        places = {
            name: tuple(
                _Place(free(key), lookup.family(machine, key), key)
                for key in lookup.started_places(name, listed) or [None]
            )
            for name, machine in lookup.machines.items()
        }
        units = {
            name: tuple(sorted(max(shop.now, free(key)) for key in lookup.started_places(name, listed)))
            for name in lookup.resources
        }
        self.first = _State(shop.now, rows, {}, places, units)

    def _modes(self, key):
        """A machine and resources that are never open together are not given even work of no length."""
        lookup, pin = self.lookup, self.lookup.pins.get(key)
        return [
            (machine, names, work)
            for machine in lookup.steps[key].durations
            if not pin or pin.machine in (None, machine)
            for names, work in lookup.ways(key, machine)
            if lookup.team(machine, names).has_shifts
            and self.run(key, machine, names, work, self.shop.now, ())
        ]

    def run(self, key, machine, names, work, earliest, givers):
        """The first start and end that the calendars, the transfer lots and a pin allow."""
        lookup, pin = self.lookup, self.lookup.pins.get(key)
        team, pinned = lookup.team(machine, names), pin.start if pin else None
        lots = [self.lots(giver) for giver in givers]
        earliest = max(
            [earliest, earliest if pinned is None else pinned, *(math.ceil(it[0][1]) for it in lots)]
        )
        while (run := first_fit(team, lookup.steps[key], earliest, work)) and pinned in (None, run[0]):
            if all(lookup.never_runs_out(each, _Run(key, machine, *run, names)) for each in lots):
                return run if run[1] <= closes(team) else None
            earliest = run[0] + 1
        return None

    def keeps_pin(self, key, machine, names, setters):
        row = ScheduledOperation(*key, machine, 0, 0, resources=names, setup_resources=setters)
        return key not in self.lookup.pins or keeps_pinned_resources(self.lookup, row)

    def children(self, state, *, in_order):
        latest, ends = (
            state.latest if in_order else -math.inf,
            {key: row.end for key, row in state.rows.items()},
        )
        for key in self.open:
            if key in ends:
                continue
            if key not in state.setups:
                yield from self._early_setups(state, key, ends, latest)
            if self.awaited[key] <= ends.keys():
                yield from self._runs(state, key, ends, latest)

    def _setups(self, state, key, machine, ends, has_resources):
        """For each different place: its number, when the setup may begin there, and how long it is."""
        places, lookup = state.places[machine], self.lookup
        for number, place in enumerate(places):
            if place is not None and places.index(place) == number:
                step, holder = lookup.steps[key], lookup.machines[machine]
                free = max(place.free, self.shop.now)
                if place.last != () and key in lookup.reports:
                    free, _ = lookup.setup(holder, place.last, key, ends, not has_resources)
                yield number, free, setup_time(holder, place.family, step.family, step.setup)

    def _early_setups(self, state, key, ends, latest):
        for machine in dict.fromkeys(mode[0] for mode in self.modes[key]):
            for names, _ in self.lookup.ways(key, machine, "setup_needs"):
                for number, free, work in self._setups(state, key, machine, ends, True) if names else ():
                    for ready, left in _unit_choices(state.units, names) if work else ():
                        team, start = self.lookup.team(machine, names), max(free, ready)
                        opened, end = self.finish(team, start, 1), self.finish(team, start, work)
                        if end is not None and opened > latest:
                            setups = state.setups | {key: _Setup(machine, number, opened - 1, end, names)}
                            places = self._with_place(state, machine, number, None)
                            yield _State(
                                opened - 1, state.rows, setups, places, _held(state.units, left, end)
                            )

    def _runs(self, state, key, ends, latest):
        lookup, early = self.lookup, state.setups.get(key)
        ready = max([self.releases[key], *(ends[other] + lag for other, lag in lookup.waits(key))])
        givers = tuple(_Run(*state.rows[giver][:5]) for giver in self.givers[key])
        setups = {other: setup for other, setup in state.setups.items() if other != key}
        for machine, names, work in self.modes[key]:
            if early and early.machine != machine:
                continue
            has_setters = lookup.has_setters(key, machine)
            crew = () if has_setters else names
            starts = [(early.place, early.end, 0)] if early else self._setups(state, key, machine, ends, crew)
            for number, free, setup in starts:
                if setup and has_setters and lookup.needs(key, machine, "setup_needs"):
                    continue
                if not self.keeps_pin(
                    key, machine, names, early.resources if early else crew if setup else ()
                ):
                    continue
                for units_ready, left in _unit_choices(state.units, names):
                    set_up = self.finish(
                        lookup.team(machine, crew), max(free, units_ready) if crew else free, setup
                    )
                    run = set_up is not None and self.run(
                        key, machine, names, work, max(ready, set_up, units_ready), givers
                    )
                    if run and run[0] >= latest:
                        rows = state.rows | {key: _Run(key, machine, *run, names, number, setup, early)}
                        places = self._with_place(
                            state, machine, number, _Place(run[1], lookup.steps[key].family, ())
                        )
                        yield _State(run[0], rows, setups, places, _held(state.units, left, run[1]))

    def _with_place(self, state, machine, number, place):
        if self.lookup.machines[machine].capacity is None:
            return state.places
        places = state.places[machine]
        return state.places | {machine: (*places[:number], place, *places[number + 1 :])}

    def name(self, state):
        """All that the rest of the plan depends on."""
        rows = frozenset(
            row[:5]
            if row.key in self.lookup.started or self.lookup.steps[row.key].transfer_quantity
            else (row.key, row.end)
            for row in state.rows.values()
        )
        setups = frozenset(
            (key, each.machine, each.end, key in self.lookup.pins and each.resources)
            for key, each in state.setups.items()
        )
        places = tuple(
            frozenset(Counter(each).items()) if len(each) > 1 else each for each in state.places.values()
        )
        return state.latest, rows, setups, places, tuple(state.units.values())

    def bound(self, state):
        """The objective if no operation that is left had to wait for another job's."""
        ends = {key: row.end for key, row in state.rows.items()}
        for key in self.open:
            if key in ends:
                continue
            ready = max(
                [state.latest, self.releases[key], *(ends[it] + lag for it, lag in self.lookup.waits(key))]
            )
            early, end = state.setups.get(key), math.inf
            for machine, names, work in self.modes[key]:
                if early and early.machine != machine:
                    continue
                free = (
                    early.end
                    if early
                    else min((it.free for it in state.places[machine] if it), default=ready)
                )
                start = max([ready, free, *(state.units[name][0] for name in names if state.units[name])])
                if start + work < end and (run := self.run(key, machine, names, work, start, ())):
                    end = min(end, run[1])
            if end == math.inf:
                return end
            ends[key] = max(
                [end, *(ends[giver] + self.lookup.steps[giver].lag for giver in self.givers[key])]
            )
        return self.lookup.figures(ends)[self.goal]

    def schedule(self, state):
        lookup, rows = self.lookup, []
        for key, machine, start, end, names, place, setup, early in state.rows.values():
            crew = names if setup and not lookup.has_setters(key, machine) else ()
            begin = latest_begin(lookup.team(machine, crew), start, setup) if setup else None
            begin, crew = (early.start, early.resources) if early else (begin, crew)
            status = lookup.reports[key].status if key in lookup.started else "planned"
            place = place if (lookup.machines[machine].capacity or 1) > 1 else None
            rows.append(ScheduledOperation(*key, machine, start, end, begin, status, names, crew, place))
        blocked = [key for key in self.open if key not in state.rows]
        return rows + [ScheduledOperation(*key, None, None, None, status="blocked") for key in blocked]


def _unit_choices(units, names):
    """Each way to take the units: when the last of them is free, and by resource those that are left."""
    if not names:
        return [(-math.inf, {})]
    choices = []
    for name in set(names):
        free, count = units[name], names.count(name)
        picks = combinations(range(len(free)), count) if free else ()
        ways = {
            (free[pick[-1]], name, tuple(t for at, t in enumerate(free) if at not in pick)) for pick in picks
        }
        choices += [sorted(ways)] if free else []
    return [
        (max((way[0] for way in choice), default=-math.inf), {name: left for _, name, left in choice})
        for choice in product(*sorted(choices))
    ]


def _held(units, left, until):
    return units | {
        name: tuple(sorted([*rest, *[until] * (len(units[name]) - len(rest))])) for name, rest in left.items()
    }
