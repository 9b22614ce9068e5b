"""Where each tool has been before an operation uses it."""

from collections import defaultdict
from typing import NamedTuple

from fjsp_solver.model import OperationKey
from fjsp_solver.verify.audit import Audit


class _Use(NamedTuple):
    turn: tuple[int, ...]
    key: OperationKey
    machine: str
    is_certain: bool


def find_moved_tools(audit: Audit) -> None:
    """Where it cannot be known whether a tool has moved, a row is believed: it has if there is a setup."""
    for name, uses in _uses(audit).items():
        has_one_unit = audit.resources.by_id[name].capacity == 1
        possible: set[str | None] = {None}
        for use in sorted(uses):
            row = audit.open_row(use.key) if use.turn[0] else None
            if row and name in row.resources and possible - {None, use.machine}:
                sets_up = row.setup_start is not None and audit.shop.now <= row.setup_start < row.start
                if sets_up or possible.isdisjoint({None, use.machine}):
                    audit.remounted.add(use.key)
            possible = {use.machine} if use.is_certain and has_one_unit else possible | {use.machine}


def _uses(audit: Audit) -> dict[str, list[_Use]]:
    """What is reported comes first, by its end. Work without length may tie, and so leaves a doubt."""
    uses: dict[str, list[_Use]] = defaultdict(list)
    tools = audit.resources.tools
    for key, row in audit.rows.items():
        if key not in audit.started:
            turn = 1, row.start, row.end, row.start if row.setup_start is None else row.setup_start
            for name in tools.intersection((*row.resources, *row.setup_resources)):
                uses[name].append(_Use(turn, key, row.machine, name in row.resources and row.start < row.end))
    for key, report in audit.reports.items():
        if key not in audit.steps:
            continue
        fact = audit.rows.get(key) if key in audit.started else audit.finished_setups.get(key)
        wanted = audit.resources.for_work(audit.steps[key], audit.open_time(report.machine).machine)
        held = set(fact.resources if fact else report.resources)
        guesses = [options for options in wanted if held.isdisjoint(options)]
        if key in audit.finished_setups:
            held.update(*(options for options in guesses if len(options) == 1))
        for name in tools.intersection(held.union(*guesses)):
            end = fact.end if fact else audit.shop.now
            uses[name].append(_Use((0, end, report.start), key, report.machine, bool(fact) and name in held))
    return uses
