"""Warnings about progress that is taken as given, though it is probably wrong or out of date."""

from collections.abc import Iterable, Iterator

from fjsp_daemon.planner.machine_times import longest_setup
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.incomplete_reports import key_of
from fjsp_daemon.planner.wording import name_some
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Progress

CLOCKS_DIFFER_SECONDS = 5 * 60
SHORT_OVERRUN_SECONDS, LONG_OVERRUN_SECONDS = 30 * 60, 8 * 3600
"""Between these two, an overrun is pointed out from half of the operation's time."""


def implausible_reports(
    state: ShopState, index: ShopIndex, facts: Iterable[Progress], now: int
) -> Iterator[str]:
    ahead, overrun, long_setups, wrong_setups = [], [], [], []
    for fact in facts:
        if max(fact.start, fact.end or fact.start) > now + state.timescale.ticks(CLOCKS_DIFFER_SECONDS):
            ahead.append(key_of(fact))
        elif fact.status == "running" and _overruns(fact, state, index, now):
            overrun.append(key_of(fact))
        elif fact.status == "setup" and fact.machine not in index.operations[key_of(fact)].durations:
            wrong_setups.append(key_of(fact))
        elif fact.status == "setup" and _overruns(fact, state, index, now):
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


def _overruns(fact: Progress, state: ShopState, index: ShopIndex, now: int) -> bool:
    since, work = fact.start, index.duration(key_of(fact), fact.machine, fact.resources)
    if fact.status == "setup":
        work = longest_setup(index.operations[key_of(fact)], index.machine(fact.machine))
    short, long = map(state.timescale.ticks, (SHORT_OVERRUN_SECONDS, LONG_OVERRUN_SECONDS))
    usual = min(max(work // 2, short), long)
    if fact.remaining is not None:
        since, work = max(since, now if fact.reported_at is None else fact.reported_at), fact.remaining
    held = fact.setup_resources if fact.status == "setup" else fact.resources
    return index.open_time(fact.machine, held).end_of(since, work + usual + 1, now) is not None
