"""Warnings about work that is taken as done, or as not begun, without a report that says so."""

from collections.abc import Collection, Mapping

from fjsp_daemon.planner.previous_plan import PreviousPlan, has_started
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.wording import name_some
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import OperationKey, Progress


def missed_step_warnings(
    keys: list[OperationKey], index: ShopIndex, facts: Mapping[OperationKey, Progress]
) -> list[str]:
    unfinished = {key[0] for key in index.operations if key not in facts or facts[key].status != "done"}
    if not (keys := sorted(key for key in keys if key[0] in unfinished)):
        return []
    return [
        f"Taken as done, because a later step has started: {name_some(keys)}. "
        "If it was skipped and is still to do, report it as `open`."
    ]


def no_room_warnings(keys: list[OperationKey]) -> list[str]:
    warning = (
        "Taken as done, although there was no time for it before a step that is reported: "
        f"{name_some(keys)}. Check that report. To take it back, report its step as `open`."
    )
    return [warning] if keys else []


def missed_end_warnings(keys: list[OperationKey]) -> list[str]:
    warning = (
        "Reported as running, but taken as done because its job or its machine has gone on: "
        f"{name_some(keys)}. If it does still run, say what is `remaining`."
    )
    return [warning] if keys else []


def unreported_warnings(
    state: ShopState, index: ShopIndex, last: PreviousPlan, missed: Collection[OperationKey]
) -> list[str]:
    """A shop's first report turns its tracking to `reported`, which can come as a surprise."""
    reported = {key_of(report) for report in state.progress}
    keys = [key for key, row in last.placed.items() if has_started(row) and key in index.operations]
    if not (keys := [key for key in keys if key not in reported and key not in missed]):
        return []
    return [
        f"Planned again, because only reported progress counts and there is none: {name_some(keys)}. "
        "To have the plan taken as followed, set `tracking: assumed`."
    ]
