"""Who usually relieves each operator of a pool, and when any of them is there."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fjsp_solver.calendars import Span
from fjsp_solver.engine.arrays import MACHINE, NEVER, OPERATOR, Flag, MachineArrays, Records, Ticks
from fjsp_solver.problem.arrays.machines import opening_array, set_openings, unroll
from fjsp_solver.problem.needs import MOST_RELIEFS, Need
from fjsp_solver.problem.overlaps import joined
from fjsp_solver.problem.units import Units, goes_down

Hours = tuple[int, int]
"""Operators who agree in these are there at the same times: their first opening, and when they leave."""


class Rota(NamedTuple):
    cover: int
    """The row of `Rotas.arrays` with the hours of all the pool's calendars together."""
    partners: tuple[tuple[int, ...], ...]
    """For each relief that the need may have, and each able unit."""


class Rotas:
    def __init__(self, units: Units, arrays: MachineArrays, now: int, window: Span) -> None:
        self._units, self._arrays, self._now, self._window = units, arrays, now, window
        self._rotas: dict[tuple[tuple[int, ...], int], Rota | None] = {}
        self._covers: dict[tuple[frozenset[int], int], int] = {}
        self._present: dict[tuple[Hours, int], Flag] = {}
        self._gains: dict[tuple[Hours, tuple[Hours, ...], Hours, int], int] = {}
        self._hours, self._openings = arrays.machines[:0], arrays.openings

    def arrays(self) -> tuple[Records, Records]:
        """The units as they are now followed by the covers, and the openings of both."""
        hours = np.zeros(len(self._arrays.machines) + len(self._hours), MACHINE)
        hours[: len(self._arrays.machines)], hours[len(self._arrays.machines) :] = (
            self._arrays.machines,
            self._hours,
        )
        return hours, self._openings

    def of(self, need: Need, handover: int) -> Rota | None:
        """None if no operator who meets the need could ever carry on for another."""
        if handover == NEVER:
            return None
        if (key := (need.able, handover)) not in self._rotas:
            self._rotas[key] = self._find(need.able, handover)
        rota = self._rotas[key]
        if rota and len(need.fallback_reliefs) > len(rota.partners):
            more = ((self._units.nobody or 0,) * len(need.able),) * (
                len(need.fallback_reliefs) - len(rota.partners)
            )
            return rota._replace(partners=rota.partners + more)
        return rota

    def _find(self, able: tuple[int, ...], handover: int) -> Rota | None:
        operators = [unit for unit in able if self._units.kinds[unit] == OPERATOR]
        if len({self._hours_of[unit] for unit in operators}) < 2:
            return None
        shifts: defaultdict[int, list[int]] = defaultdict(list)
        for unit in sorted(operators, key=lambda unit: self._skills[self._units.owners[unit].id]):
            shifts[id(self._units.owners[unit].calendar)].append(unit)
        found = {
            unit: self._partners(unit, at, list(shifts.values()), handover)
            for shift in shifts.values()
            for at, unit in enumerate(shift)
        }
        if not (most := max(map(len, found.values()))):
            return None
        padded = ([*found.get(unit, ()), *[self._units.nobody or 0] * most][:most] for unit in able)
        return Rota(self._cover(operators), tuple(zip(*padded, strict=True)))

    def _partners(self, unit: int, at: int, shifts: list[list[int]], handover: int) -> list[int]:
        """Each covers most of what is left of his absences. Those at one position in their shifts pair up."""
        chosen: list[int] = []
        while len(chosen) < MOST_RELIEFS:
            covered = tuple(self._hours_of[each] for each in chosen)
            gains = {
                each: self._gain(self._hours_of[unit], covered, self._hours_of[each], handover)
                for shift in shifts
                for each in (*shift[at % len(shift) :], *shift[: at % len(shift)])
            }
            if not (most := max(gains.values())):
                break
            chosen.append(next(each for each, gain in gains.items() if 2 * gain > most))
        return chosen

    def _gain(self, own: Hours, covered: tuple[Hours, ...], other: Hours, handover: int) -> int:
        """The time in which only the other one is there."""
        if (key := (own, covered, other, handover)) not in self._gains:
            there = np.any([self._presence(each, handover) for each in (own, *covered)], axis=0)
            self._gains[key] = int(np.diff(self._edges)[self._presence(other, 0) & ~there].sum())
        return self._gains[key]

    def _presence(self, hours: Hours, handover: int) -> Flag:
        """Between each two edges. Breaks that are shorter than `handover` count as presence."""
        if (key := (hours, handover)) not in self._present:
            openings = self._openings_of[hours]
            long = openings["start"][1:] - openings["end"][:-1] >= handover
            starts, ends = openings["start"][np.append(True, long)], openings["end"][np.append(long, True)]
            times = self._edges[:-1]
            self._present[key] = (times < ends[np.searchsorted(starts, times, "right") - 1]) & (
                times < hours[1]
            )
        return self._present[key]

    def _cover(self, operators: Sequence[int]) -> int:
        calendars = {
            id(calendar): calendar for calendar in (self._units.owners[u].calendar for u in operators)
        }
        closes = int(self._arrays.machines["closes"][list(operators)].max())
        if (key := (frozenset(calendars), closes)) not in self._covers:
            spans = joined(span for each in calendars.values() for span in unroll(each, self._window))
            row, first = np.zeros(1, MACHINE), len(self._openings)
            set_openings(row[0], spans, 0, len(spans) - 1)
            row["first_opening"], row["last_opening"], row["closes"] = first, first + len(spans) - 1, closes
            self._covers[key] = len(self._arrays.machines) + len(self._hours)
            self._hours = _appended(self._hours, row)
            self._openings = _appended(self._openings, opening_array(spans, [(0, len(spans) - 1)]))
        return self._covers[key]

    @cached_property
    def _hours_of(self) -> list[Hours]:
        firsts = self._arrays.machines["first_opening"].tolist()
        return [(first, goes_down(owner)) for first, owner in zip(firsts, self._units.owners, strict=True)]

    @cached_property
    def _openings_of(self) -> dict[Hours, Records]:
        lasts = self._arrays.machines["last_opening"].tolist()
        return {
            hours: self._arrays.openings[hours[0] : last + 1]
            for hours, last, kind in zip(self._hours_of, lasts, self._units.kinds, strict=True)
            if kind == OPERATOR
        }

    @cached_property
    def _edges(self) -> Ticks:
        """From now on, the instants at which any operator comes or goes."""
        edges = [each[edge] for each in self._openings_of.values() for edge in ("start", "end")]
        instants = np.concatenate([*edges, [leaves for _, leaves in self._openings_of], [self._now]])
        instants = np.unique(instants[(instants >= self._now) & (instants < NEVER)])
        return np.append(instants, 2 * instants[-1] - self._now + 1)

    @cached_property
    def _skills(self) -> defaultdict[str, list[str]]:
        """Each operator's groups. People with the same ones pair up in every pool."""
        skills: defaultdict[str, list[str]] = defaultdict(list)
        for name, members in sorted(self._units.groups.items()):
            for member in members if name not in self._units.of else ():
                skills[member].append(name)
        return skills


def _appended(rows: Records, more: Records) -> Records:
    """`np.concatenate` would lose the records' alignment, and with it the compiled code's cache."""
    both = np.zeros(len(rows) + len(more), rows.dtype)
    both[: len(rows)], both[len(rows) :] = rows, more
    return both
