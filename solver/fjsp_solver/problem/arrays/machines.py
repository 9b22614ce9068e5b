"""The machines as arrays: their setup times, and their calendars unrolled up to a horizon."""

import itertools
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fjsp_solver.calendars import Calendar, Span
from fjsp_solver.engine.arrays import (
    MACHINE,
    NEVER,
    NONE,
    OPENING,
    SETUP,
    TICK,
    MachineArrays,
    Record,
    Records,
)
from fjsp_solver.engine.timing import fill_setups, setup_key
from fjsp_solver.model import Machine, Shop, ShopError
from fjsp_solver.problem.units import Units, goes_down

MAX_OPENINGS = 2_000_000


def number_families(shop: Shop) -> dict[str | None, int]:
    named = [step.family for job in shop.jobs for step in job.operations]
    named += [machine.family for machine in shop.machines]
    numbered: dict[str | None, int] = {
        family: number for number, family in enumerate(dict.fromkeys(named)) if family is not None
    }
    return numbered | {None: NONE}


def is_open_at(machine: Machine, time: int) -> bool:
    spans = _without(unroll(machine.calendar, (time, time + 1)), _outages(machine))
    return time < goes_down(machine) and any(start <= time < end for start, end in spans)


def _outages(machine: Machine) -> list[Span]:
    return sorted((gap.start, gap.end) for gap in machine.downtime if gap.end is not None)


def machine_arrays(units: Units, families: Mapping[str | None, int], now: int, window: Span) -> MachineArrays:
    """Places and resources as they are before any work, with their calendars unrolled over the window."""
    machines = units.owners
    states = np.zeros(len(machines), MACHINE)
    states["owner"] = [units.of[machine.id][0] for machine in machines]
    states["unlimited"] = [machine.id in units.unlimited for machine in machines]
    states["ready"], states["kind"] = now, units.kinds
    states["setup_operation"] = states["mounted"] = states["kept_for"] = NONE
    states["family"] = [families[machine.family] for machine in machines]
    states["default_setup"] = [machine.default_setup for machine in machines]
    states["closes"] = [min(goes_down(each), window[1] if each.calendar else NEVER) for each in machines]
    unrolled: dict[int, list[Span]] = {}
    ranges: dict[tuple[int, tuple[Span, ...]], Span] = {}
    spans: list[Span] = []
    for machine, row in zip(machines, states, strict=True):
        gaps = _outages(machine)
        kind = id(machine.calendar), tuple(gaps)
        if kind not in ranges:
            if kind[0] not in unrolled:
                unrolled[kind[0]] = unroll(machine.calendar, window)
            first = len(spans)
            spans += _without(unrolled[kind[0]], gaps)
            ranges[kind] = first, len(spans) - 1
            _check_size(len(spans))
        set_openings(row, spans, *ranges[kind])
    return MachineArrays(
        states, opening_array(spans, ranges.values()), _setup_table(units.machines, families), len(families)
    )


def set_openings(row: Record, spans: Sequence[Span], first: int, last: int) -> None:
    row.first_opening, row.last_opening = first, last
    row.open_from = spans[last][0] if last > first else -4 * NEVER
    if last > first:
        row.first_closing = spans[first][1]
        row.opening_rate = (last - first) / (spans[last][0] - spans[first][1])


def _check_size(openings: int) -> None:
    if openings > MAX_OPENINGS:
        raise ShopError(f"the plan would span more than {MAX_OPENINGS} openings of the machines' calendars")


def unroll(calendar: Calendar | None, window: Span) -> list[Span]:
    """Outside the window a machine counts as open. No plan is accepted that reaches there."""
    if calendar is None:
        return [(-NEVER, NEVER)]
    inside = list(itertools.islice(calendar.openings(*window), MAX_OPENINGS + 1))
    _check_size(len(inside))
    merged = [(-NEVER, window[0])]
    for start, end in (*inside, (window[1], NEVER)):
        if start <= merged[-1][1]:
            start = merged.pop()[0]
        merged.append((start, end))
    return merged


def _without(spans: Sequence[Span], gaps: Sequence[Span]) -> list[Span]:
    left: list[Span] = []
    pending = [gap for gap in reversed(gaps) if gap[0] < gap[1]]
    resumes = -NEVER
    for start, end in spans:
        while pending and pending[-1][0] < end:
            stops, until = pending.pop()
            if max(start, resumes) < stops:
                left.append((max(start, resumes), stops))
            resumes = max(resumes, until)
        if max(start, resumes) < end:
            left.append((max(start, resumes), end))
    return left


def opening_array(spans: Sequence[Span], ranges: Iterable[Span]) -> Records:
    openings = np.zeros(len(spans), OPENING)
    openings["start"], openings["end"] = np.array(spans, TICK).reshape(-1, 2).T
    lengths = openings["end"] - openings["start"]
    for first, last in ranges:
        openings["open_before"][first + 1 : last + 1] = np.cumsum(lengths[first:last])
    return openings


def _setup_table(machines: Sequence[Machine], families: Mapping[str | None, int]) -> Records:
    listed = [
        (setup_key(len(families), index, families[before], families[after]), ticks)
        for index, machine in enumerate(machines)
        for (before, after), ticks in machine.setups.items()
        if before in families and after in families
    ]
    table = np.zeros(1 << (3 * len(listed)).bit_length(), SETUP)
    table["key"] = NONE
    fill_setups(table, np.array(listed, TICK).reshape(-1, 2))
    return table
