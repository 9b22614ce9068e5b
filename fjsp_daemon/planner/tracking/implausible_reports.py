"""Warnings about progress that is taken as given, though it is probably wrong or out of date."""

from collections.abc import Iterable, Iterator, Mapping

from fjsp_daemon.planner.machine_times import longest_setup
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.lots import last_lot_in
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.wording import name_some
from fjsp_daemon.planner.worked_time import WorkedTime, expected_end
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import OperationKey, Progress

CLOCKS_DIFFER_SECONDS = 5 * 60
SHORT_OVERRUN_SECONDS, LONG_OVERRUN_SECONDS = 30 * 60, 8 * 3600
"""Between these two, an overrun is pointed out from half of the operation's time."""


def implausible_reports(
    state: ShopState,
    index: ShopIndex,
    facts: Mapping[OperationKey, Progress],
    reported: Iterable[OperationKey],
    now: int,
) -> Iterator[str]:
    ahead, overrun, long_setups, wrong_setups = [], [], [], []
    for fact in (facts[key] for key in reported):
        if max(fact.start, fact.end or fact.start) > now + state.timescale.ticks(CLOCKS_DIFFER_SECONDS):
            ahead.append(key_of(fact))
        elif fact.status == "running" and _overruns(fact, facts, state, index, now):
            overrun.append(key_of(fact))
        elif fact.status == "setup" and fact.machine not in index.operations[key_of(fact)].durations:
            wrong_setups.append(key_of(fact))
        elif fact.status == "setup" and fact.end is None and _overruns(fact, facts, state, index, now):
            long_setups.append(key_of(fact))
    if ahead:
        yield (
            f"Progress lies in the future for {name_some(ahead)}, and the plan waits for it. "
            f"Correct the report, or the shop's time, which is {state.timescale.text(now)}."
        )
    if overrun:
        yield (
            f"Still reported as running, long after it should have ended: {name_some(overrun)}. "
            "It is planned to end at once. Report it done, or say what is `remaining`."
        )
    if long_setups:
        yield (
            f"Still reported as being set up, long after that should have ended: {name_some(long_setups)}. "
            "Report it `running` if it has started."
        )
    if wrong_setups:
        yield (
            f"A setup is reported on a machine that the routing does not list: {name_some(wrong_setups)}. "
            "It is ignored. Correct the report, or add the machine to the routing."
        )


def _overruns(
    fact: Progress, facts: Mapping[OperationKey, Progress], state: ShopState, index: ShopIndex, now: int
) -> bool:
    time, setup = WorkedTime.of_fact(index, fact), fact.status == "setup"
    step, machine = index.operations[key_of(fact)], index.machine(fact.machine)
    work = longest_setup(step, machine) if setup else time.duration(fact.start)
    short, long = map(state.timescale.ticks, (SHORT_OVERRUN_SECONDS, LONG_OVERRUN_SECONDS))
    extra = min(max(work // 2, short), long) + 1
    if setup:
        return time.end_of(fact.start, work + extra, now) is not None
    if expected_end(index, fact, now, now, extra) is None:
        return False
    # Work that takes lots cannot be overdue before it has had the last.
    lots_in = last_lot_in(index, key_of(fact), facts)
    return lots_in < fact.start or time.end_of(lots_in, extra, now) is not None
