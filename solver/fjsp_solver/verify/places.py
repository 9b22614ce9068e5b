"""A machine with several places. A schedule need not name them, so any assignment that works will do."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fjsp_solver.model import Machine, OperationKey
from fjsp_solver.verify.audit import Audit, Placement, named
from fjsp_solver.verify.capacity import Hold, overloads
from fjsp_solver.verify.setups import (
    check_setup,
    resource_fault,
    setup_team,
    setup_time,
    stated_end,
    under_way_since,
)

_Vacancy = tuple[float, int]
"""When a place becomes free, and the turn of the row that leaves it: below 0 before any open work."""


class _State(NamedTuple):
    """All that matters of a vacancy but its time."""

    family: str | None
    is_first: bool
    set_up_for: OperationKey | None
    """By a finished setup."""


def check_places(
    audit: Audit,
    machine: Machine,
    started: Mapping[int, Placement],
    rows: Sequence[Placement],
    longest_setups: Mapping[OperationKey, int],
) -> None:
    """The open `rows` come in order. No place is considered where one's setup would pass its limit."""
    assert machine.capacity is not None
    holds, surplus = [Hold(row.start, row.end, row.key) for row in rows], set()
    for hold, [(until, other), *_] in overloads(started.values(), holds, machine.capacity):
        fault = f"when all its {machine.capacity} places are taken: {named(other)} leaves first, at"
        fault = f"starts at {audit.time(hold.start)} on {machine.id}, {fault} {audit.time(until)}"
        audit.flag("capacity", hold.key, fault)
        surplus.add(hold.key)
    rows = [row for row in rows if row.key not in surplus]
    matching = _Matching(audit, machine, started, rows, longest_setups)
    for turn, row in enumerate(rows):
        audit.setups.pop(row.key, None)
        if vacancy := matching.taken.get(turn):
            check_setup(audit, machine, row, matching.leavers[vacancy[1]], is_next=vacancy[1] < 0)
        elif lacking := resource_fault(audit, row, machine):
            audit.flag("resource", row.key, lacking)
        else:
            fault = f"but no place of {machine.id} is free and can be set up for it by then"
            stated = "" if row.setup_start is None else f" after a setup from {audit.time(row.setup_start)}"
            audit.flag("setup", row.key, f"starts at {audit.time(row.start)}{stated}, {fault}")


class _Matching:
    """Gives as many rows as can be a vacancy of their own: a bipartite matching, by augmenting paths."""

    def __init__(
        self,
        audit: Audit,
        machine: Machine,
        started: Mapping[int, Placement],
        rows: Sequence[Placement],
        longest_setups: Mapping[OperationKey, int],
    ) -> None:
        self._audit, self._machine, self._rows, self._longest_setups = audit, machine, rows, longest_setups
        unused = min(len(rows), (machine.capacity or 0) - len(started))
        firsts = [*started.values(), *[None] * unused]
        self.leavers: dict[int, Placement | None] = dict(enumerate([*firsts, *rows], -len(firsts)))
        self.taken: dict[int, _Vacancy] = {}
        """By the turn of the row that takes it."""
        self._takers: dict[_Vacancy, int] = {}
        self._deadlines: dict[tuple[int, int, bool], int | None] = {}
        self._follow_hints(dict(zip(started, self.leavers, strict=False)), list(range(-unused, 0)))
        self._all: dict[_State, list[_Vacancy]] = defaultdict(list)
        for vacancy in sorted(map(self._vacancy, self.leavers)):
            self._all[self._state(vacancy[1])].append(vacancy)
        self._free = {
            state: [each for each in listed if each not in self._takers]
            for state, listed in self._all.items()
        }
        self._exhausted = dict.fromkeys(self._all, 0)
        """How many vacancies of each state a failed search has reached. No later one gains by them."""
        self._known_options: dict[int, list[tuple[int, _State, _Vacancy]]] = {}
        for turn in range(len(rows)):
            if turn not in self.taken:
                self._augment(turn)

    def _vacancy(self, turn: int) -> _Vacancy:
        leaver = self.leavers[turn]
        return leaver.end if leaver else -math.inf, turn

    def _state(self, turn: int) -> _State:
        leaver = self.leavers[turn]
        set_up_for = leaver.key if leaver and turn < 0 and leaver.key not in self._audit.started else None
        return _State(leaver.step.family if leaver else self._machine.family, turn < 0, set_up_for)

    def _take(self, turn: int, vacancy: _Vacancy) -> None:
        self.taken[turn], self._takers[vacancy] = vacancy, turn

    def _follow_hints(self, last_on: dict[int, int], unused: list[int]) -> None:
        for turn, row in enumerate(self._rows):
            if row.place is None or not (row.place in last_on or unused):
                continue
            before = last_on[row.place] if row.place in last_on else unused.pop()
            option, last_on[row.place] = self._option(turn, self._state(before)), turn
            if option and self._vacancy(before) < option[2]:
                self._take(turn, self._vacancy(before))

    def _option(self, turn: int, state: _State) -> tuple[int, _State, _Vacancy] | None:
        """The setup time, the state, and the bound below which its vacancies suit the row."""
        row = self._rows[turn]
        work = setup_time(self._audit, self._machine, row, state.family, state.set_up_for)
        if state.set_up_for == row.key and not work:
            return work, state, (row.start, turn)
        question = turn, work, state.is_first
        if question not in self._deadlines:
            allowed = work <= self._longest_setups.get(row.key, work)
            self._deadlines[question] = self._deadline(row, work, state.is_first) if allowed else None
        deadline = self._deadlines[question]
        return None if deadline is None else (work, state, (deadline, turn))

    def _deadline(self, row: Placement, work: int, is_first: bool) -> int | None:
        """When a place must be free for a setup of that length."""
        audit, machine = self._audit, self._machine
        if work and resource_fault(audit, row, machine):
            return None
        open_time = audit.open_time(row.machine, setup_team(audit, row, machine))
        now = min(audit.shop.now, row.start)
        since = under_way_since(audit, row, machine) if is_first else None
        earliest, begin = now if since is None else min(now, since), row.setup_start
        if begin is None:
            run = open_time.latest_run(earliest, row.start, work)
            begin, end = run or (None, None)
        else:
            end = stated_end(audit, row, machine, work)
        if end is None or begin is None or begin < earliest or end > row.start:
            return None
        return begin if begin >= now else earliest

    def _options(self, turn: int) -> list[tuple[int, _State, _Vacancy]]:
        if turn not in self._known_options:
            options = filter(None, (self._option(turn, state) for state in self._all))
            self._known_options[turn] = sorted(options, key=lambda it: (it[0], it[1].is_first))
        return self._known_options[turn]

    def _augment(self, first: int) -> None:
        reached, queue = dict(self._exhausted), [first]
        displaced_by: dict[int, int] = {}
        for turn in queue:
            for _, state, bound in self._options(turn):
                if count := bisect_left(self._free[state], bound):
                    vacancy = self._free[state].pop(count - 1)
                    while turn != first:
                        given_up = self.taken[turn]
                        self._take(turn, vacancy)
                        turn, vacancy = displaced_by[turn], given_up
                    self._take(first, vacancy)
                    return
            for _, state, bound in self._options(turn):
                count = bisect_left(self._all[state], bound)
                for vacancy in reversed(self._all[state][reached[state] : count]):
                    displaced_by[self._takers[vacancy]] = turn
                    queue.append(self._takers[vacancy])
                reached[state] = max(reached[state], count)
        self._exhausted = reached
