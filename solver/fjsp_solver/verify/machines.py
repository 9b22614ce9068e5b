"""Each place of a machine does one thing at a time: first all started work, then open work with setups."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from fjsp_solver.model import Machine, OperationKey
from fjsp_solver.verify.audit import Audit, Placement, Violation, named
from fjsp_solver.verify.capacity import check_resources, last_started
from fjsp_solver.verify.places import check_places
from fjsp_solver.verify.setups import check_setup

RETRIED_ROWS = 50_000
"""Bounds the search for places at which setups do not clash over resources: its tries times the rows."""


class Turn(NamedTuple):
    """An open operation in its machine's queue."""

    row: Placement
    machine_ready: int
    """When the machine could be free and set up for it."""


class _Places(NamedTuple):
    machine: Machine
    started: Mapping[int, Placement]
    rows: Sequence[Placement]


def check_machines_and_resources(audit: Audit) -> dict[str, list[Turn]]:
    """Returns the open work, in order, of each machine that has one place."""
    started: dict[str, list[Placement]] = defaultdict(list)
    waiting: dict[str, list[Placement]] = defaultdict(list)
    for key, row in audit.rows.items():
        (started if key in audit.started else waiting)[row.machine].append(row)
    for row in audit.finished_setups.values():
        started[row.machine].append(row)
    queues, several = {}, []
    for name, rows in waiting.items():
        machine = audit.open_time(name).machine
        rows.sort(key=attrgetter("start", "end"))
        if machine.capacity is None:
            for row in rows:
                own = audit.finished_setups.get(row.key)
                check_setup(audit, machine, row, own if own and own.machine == name else None, is_next=True)
        elif machine.capacity == 1:
            previous = max(reversed(started[name]), key=attrgetter("end", "start"), default=None)
            queues[name] = _check_queue(audit, machine, rows, previous)
        else:
            last = last_started(started[name], machine.capacity, machine.family, on_places=True)
            several.append(_Places(machine, last, rows))
    _check_places_and_resources(audit, several)
    return queues


def _check_queue(
    audit: Audit, machine: Machine, rows: list[Placement], previous: Placement | None
) -> list[Turn]:
    turns: list[Turn] = []
    never_sets_up = not (machine.setups or machine.default_setup)
    for row in rows:
        if previous and row.start < previous.end:
            fault = f"on {row.machine}, before {named(previous.key)} ends there at {audit.time(previous.end)}"
            audit.flag("overlap", row.key, f"starts at {audit.time(row.start)} {fault}")
            turns.append(Turn(row, previous.end))
        elif previous and turns and never_sets_up and row.step.setup is None and row.setup_start is None:
            turns.append(Turn(row, max(previous.end, min(audit.shop.now, row.start))))
        else:
            turns.append(Turn(row, check_setup(audit, machine, row, previous, is_next=not turns)))
        if previous is None or row.end >= previous.end:
            previous = row
    return turns


def _check_places_and_resources(audit: Audit, several: Sequence[_Places]) -> None:
    """The places decide how long setups hold their resources, so a clash may go away with other places."""
    movable = {row.key for places in several for row in places.rows}
    before, tries = len(audit.violations), max(4, RETRIED_ROWS // max(50, len(audit.rows)))
    first_found: list[Violation] = []
    pending: list[dict[OperationKey, int]] = [{}]
    while pending and tries:
        longest_setups, tries = pending.pop(), tries - 1
        for places in several:
            check_places(audit, *places, longest_setups)
        placed = len(audit.violations) == before
        clashes = check_resources(audit) if audit.shop.resources else []
        if placed and not clashes:
            return
        first_found = first_found or audit.violations[before:]
        del audit.violations[before:]
        remedies = [
            [
                (key, audit.setups[key].work - 1)
                for key in clash
                if key in movable and key in audit.setups and audit.setups[key].work
            ]
            for clash in clashes
        ]
        if placed and all(remedies):
            pending += [longest_setups | dict([remedy]) for remedy in remedies[0]]
            if len(remedies) > 1:
                pending.append(longest_setups | dict(each[0] for each in remedies))
    audit.violations += first_found
