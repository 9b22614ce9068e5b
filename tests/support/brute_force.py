"""Every plan of a tiny shop, timed tick by tick. For resources, places and lots, see `optimum`."""

from functools import cache

from fjsp_solver import ScheduledOperation
from tests.support.ticks import Lookup, closes, finish, first_fit


def best_figures(shop):
    """The least of each figure over all plans that block nothing and keep every pin; None without one."""
    lookup = Lookup(shop)
    figures = [lookup.figures({row.key: row.end for row in plan}) for plan in all_plans(shop)]
    return {name: min(each[name] for each in figures) for name in figures[0]} if figures else None


def all_plans(shop):
    """The left-justified plans. Frozen work is not looked at."""
    lookup = Lookup(shop)

    @cache
    def place(key, name, previous, previous_end, ready):
        machine, pin = lookup.machines[name], lookup.pins.get(key)
        if machine.calendar and not machine.calendar.shifts:
            return None  # A machine that never opens is not given even work of no length.
        pinned_start = pin.start if pin else None
        set_up = finish(machine, *lookup.setup(machine, previous, key, {previous: previous_end}))
        if set_up is None or (pin and pin.machine not in (None, name)):
            return None
        earliest = max(ready, set_up) if pinned_start is None else max(ready, set_up, pinned_start)
        run = first_fit(machine, lookup.steps[key], earliest)
        if run is None or pinned_start not in (None, run[0]) or run[1] > closes(machine):
            return None
        return ScheduledOperation(*key, name, *run)

    def extend(rows, last_on, latest_start):
        if len(rows) == len(lookup.steps):
            yield list(rows.values())
        ends = {key: row.end for key, row in rows.items()}
        for key, step in lookup.steps.items():
            if key in rows or any(other not in rows for other in lookup.awaited(key)):
                continue
            ready = lookup.job_ready(key, ends)
            for name in step.durations:
                row = place(key, name, last_on[name], ends.get(last_on[name]), ready)
                # Every plan can be listed by start, so other orders would only repeat plans.
                if row and row.start >= latest_start:
                    yield from extend(rows | {key: row}, last_on | {name: key}, row.start)

    started = {
        key: ScheduledOperation(*key, *lookup.started[key]) for key in lookup.steps if key in lookup.started
    }
    return extend(started, {name: lookup.last_started(name, started) for name in lookup.machines}, shop.now)
