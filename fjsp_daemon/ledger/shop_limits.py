"""The limits of a whole shop, which no single file can be checked against."""

from collections.abc import Collection

from fjsp_daemon.errors import refusal
from fjsp_daemon.formats.limits import MAX_DATED_WORK_YEARS, too_many
from fjsp_daemon.ledger.entries.jobs import Routing
from fjsp_daemon.time.timescale import YEAR, Timescale
from fjsp_daemon.time.weekly_shifts import WeeklyCalendar
from fjsp_solver import MAX_TICKS, Machine, Resource, Shop

# The other half is room for the latest instant that a file can give.
MAX_PLAIN_WORK = MAX_TICKS // 2


def check_count(file: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise too_many(file, limit, what)


def check_span(file: str, routings: Collection[Routing], shop: Shop, timescale: Timescale) -> None:
    """Even the worst plan, with all work end to end, must stay within what ticks and dates can express."""
    machines = shop.machines
    slowest = min([1, *(machine.efficiency for machine in machines)])
    setup = max((max(machine.default_setup, *machine.setups.values(), 0) for machine in machines), default=0)
    work = sum(routing.work / slowest + setup * len(routing.job.operations) for routing in routings)
    if timescale.dated:
        owners: list[Machine | Resource] = [*machines, *shop.resources]
        calendars = {owner.calendar for owner in owners}
        shares = [calendar.open_share for calendar in calendars if isinstance(calendar, WeeklyCalendar)]
        fits = work <= MAX_DATED_WORK_YEARS * YEAR * min(filter(None, shares), default=1)
        limit = f"{MAX_DATED_WORK_YEARS:,} years"
    else:
        fits = work <= MAX_PLAIN_WORK
        limit = f"{int(timescale.length(MAX_PLAIN_WORK)):,} {timescale.unit}s"
    if not fits:
        cause = f"with this file the shop's work, end to end, passes the limit of {limit}"
        raise refusal(file, None, cause, "Check the durations, quantities and setups, and their unit.")
