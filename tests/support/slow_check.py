"""A second opinion on a schedule that has one well-formed row for each operation."""

from collections import Counter
from dataclasses import replace
from itertools import product

from tests.support.ticks import Lookup, contains, finish, first_fit, is_open, latest_begin, open_ticks, scaled


def slow_faults(shop, schedule, released=frozenset(), *, any_place=False):
    """The broken rules, as (rule, key). Later stages are only looked at when the earlier ones hold.

    Rows are on the places that they name. With `any_place`, every assignment to places is tried.
    """
    lookup, rows = Lookup(shop, schedule, released), {row.key: row for row in schedule}
    ends = {key: row.end for key, row in rows.items() if row.machine is not None}
    places = _any_places if any_place else _named_places
    for stage in (_progress_and_blocking, _work, _jobs, places, _pins, _frozen):
        if faults := list(stage(lookup, rows, ends, released)):
            return faults
    return []


def queue_of(lookup, rows, machine):
    """The open rows on a machine in order, each with the key of the operation before it on its place."""
    last, queue = dict(enumerate(lookup.started_places(machine, rows))), []
    for row in _in_order(lookup, rows, machine):
        place = row.place if len(last) > 1 else 0
        queue.append((last[place] if last else None, row))
        if last:
            last[place] = row.key
    return queue


def setup_of(lookup, previous, row, ends, released=frozenset()):
    """From when the row's setup may be counted, how long it is, and who does it."""
    names = row.setup_resources if lookup.has_setters(row.key, row.machine) else row.resources
    may_go_on = not names or (row.key in lookup.frozen and row.key not in released)
    return *lookup.setup(lookup.machines[row.machine], previous, row.key, ends, may_go_on), names


def _in_order(lookup, rows, machine):
    here = [row for key, row in rows.items() if row.machine == machine and key not in lookup.started]
    return sorted(here, key=lambda row: (row.start, row.end))


def _open_rows(lookup, rows):
    return [(key, row) for key, row in rows.items() if key not in lookup.started and row.machine is not None]


def _progress_and_blocking(lookup, rows, ends, released):
    for key, row in rows.items():
        if key in lookup.started:
            if (row.machine, row.start, row.end) != lookup.started[key] or not _as_reported(lookup, row):
                yield "progress", key
            elif any(giver not in ends for giver in lookup.takers.get(key, ())):
                yield "waits for blocked work", key
        elif any(other not in ends for other in lookup.awaited(key)):
            if key in ends:
                yield "waits for blocked work", key
        elif key not in ends and any(lookup.is_usable(key, name) for name in lookup.machines):
            yield "blocked for no reason", key


def _as_reported(lookup, row):
    reported = lookup.reported(row.key)
    if lookup.reports[row.key].status == "done":
        return not row.resources or sorted(row.resources) == sorted(reported)
    before, after = (lookup.partial_ways(row.key, row.machine, held)[0] for held in (reported, row.resources))
    guesses = len(row.resources) - len(reported)
    return contains(row.resources, reported) and before.count(None) - after.count(None) == guesses


def _work(lookup, rows, ends, released):
    for key, row in _open_rows(lookup, rows):
        step, team = lookup.steps[key], lookup.team(row.machine, row.resources)
        work = len(open_ticks(team, row.start, row.end))
        way = tuple(sorted(row.resources)), work
        if row.machine not in step.durations or way not in lookup.ways(key, row.machine):
            yield "work", key
        elif row.start != row.end and not (is_open(team, row.start) and is_open(team, row.end - 1)):
            yield "closed at an edge", key
        elif not step.interruptible and row.end - row.start != work:
            yield "interrupted", key


def _jobs(lookup, rows, ends, released):
    for key, row in _open_rows(lookup, rows):
        if row.start < lookup.job_ready(key, ends):
            yield "too early for its job", key
        if not all(lookup.never_runs_out(lookup.lots(rows[giver]), row) for giver in lookup.givers(key)):
            yield "runs out of pieces", key
    for key in lookup.takers.keys() & lookup.started.keys():
        if not all(
            lookup.never_runs_out(lookup.lots(rows[giver]), rows[key]) for giver in lookup.takers[key]
        ):
            yield "finishes pieces that have not come", key


def _holds(lookup, previous, row, ends, released):
    """What the row holds when it follows `previous`, as (resource, start, end, key); None if it cannot."""
    free, work, names = setup_of(lookup, previous, row, ends, released)
    has_setters, now = lookup.has_setters(row.key, row.machine), lookup.shop.now
    crews = [each for each, _ in lookup.ways(row.key, row.machine, "setup_needs")]
    crews = crews if has_setters else [(), tuple(sorted(row.resources))]
    if work and tuple(sorted(row.setup_resources)) not in crews:
        return None
    team = lookup.team(row.machine, names)
    begin = latest_begin(team, row.start, work) if row.setup_start is None else row.setup_start
    if begin is None or not free <= begin <= row.start or len(open_ticks(team, begin, row.start)) < work:
        return None
    holds = [
        (name, row.start if has_setters else max(begin, now), row.end, row.key) for name in row.resources
    ]
    if has_setters and work and (done := finish(team, begin, work)) > now:
        holds += [(name, max(begin, now), done, row.key) for name in names]
    return tuple(holds)


def _overloads(lookup, rows, holds):
    for name, resource in lookup.resources.items():
        if resource.capacity is None:
            continue
        spans = [(start, end, key) for held, start, end, key in holds if held == name]
        started = [lookup.started[key][2] for key in lookup.started_places(name, rows) if key]
        spans_so_far = [(lookup.shop.now - 1, end) for end in started] + [span[:2] for span in spans]
        load = Counter(tick for start, end in spans_so_far for tick in range(start, end))
        for (start, end, key), units in Counter(spans).items():
            around = sum(before < start < after for before, after in spans_so_far)
            most = max((load[tick] for tick in range(start, end)), default=around + units)
            if most > resource.capacity:
                yield "resource not free", key


def _named_places(lookup, rows, ends, released):
    holds = []
    for name, machine in lookup.machines.items():
        if (machine.capacity or 1) > 1:
            lost = [row for row in _in_order(lookup, rows, name) if row.place not in range(machine.capacity)]
            if lost:
                yield "no such place", lost[0].key
                return
        for previous, row in queue_of(lookup, rows, name):
            if (held := _holds(lookup, previous, row, ends, released)) is None:
                yield "machine not ready", row.key
            holds += held or ()
    yield from _overloads(lookup, rows, holds)


def _any_places(lookup, rows, ends, released):
    choices = []
    for name in lookup.machines:
        states = {(tuple(lookup.started_places(name, rows)), ())}
        for row in _in_order(lookup, rows, name):
            states = {
                (last and (*last[:place], row.key, *last[place + 1 :]), holds + held)
                for last, holds in states
                for place, previous in enumerate(last or [None])
                if (held := _holds(lookup, previous, row, ends, released)) is not None
            }
            if not states:
                yield "no place is ready", row.key
                return
        choices.append({holds for _, holds in states})
    for choice in product(*choices):
        if not (faults := list(_overloads(lookup, rows, [hold for holds in choice for hold in holds]))):
            return
    yield from faults


def keeps_pinned_resources(lookup, row):
    lacking = list((Counter(lookup.pins[row.key].resources) - Counter(row.resources)).elements())
    if any(name in names for names in lookup.needs(row.key, row.machine) for name in lacking):
        return False
    way = lookup.partial_ways(row.key, row.machine, lacking, "setup_needs")[0]
    return contains(row.setup_resources or way, lacking)


def _pins(lookup, rows, ends, released):
    for key, row in _open_rows(lookup, rows):
        if pin := lookup.pins.get(key):
            binds = pin.start is None and not pin.resources and lookup.is_usable(key, pin.machine)
            if pin.machine not in (None, row.machine) and (binds or key not in released):
                yield "machine pin", key
            if pin.start not in (None, row.start) and key not in released:
                yield "start pin", key
            if key not in released and not keeps_pinned_resources(lookup, row):
                yield "resource pin", key


def _frozen(lookup, rows, ends, released):
    for machine in lookup.machines.values():
        queue = iter(queue_of(lookup, rows, machine.id) if machine.capacity == 1 else ())
        for key, frozen in lookup.frozen.items():
            if frozen.machine != machine.id or key in released or key in lookup.started or key not in ends:
                continue
            previous, row = next(queue, (None, None)) if machine.capacity == 1 else (None, rows[key])
            if row is not rows[key] or row.machine != machine.id:
                yield "frozen turn", key
                return
            setters_kept = not row.setup_resources or contains(row.setup_resources, frozen.setup_resources)
            if not (contains(row.resources, frozen.resources) and setters_kept):
                yield "frozen resources", key
            pinned = lookup.pins[key].start if key in lookup.pins else None
            earliest = frozen.start if pinned is None else pinned
            if row.start < earliest or (frozen.before is not None and row.start >= frozen.before):
                yield "frozen window", key
            elif machine.capacity == 1 and not (row.resources or row.setup_resources):
                set_up = finish(machine, *lookup.setup(machine, previous, key, ends))
                lots = [min(row.start, ends[each] + lookup.steps[each].lag) for each in lookup.givers(key)]
                earliest, step = max(earliest, set_up, lookup.job_ready(key, ends), *lots), lookup.steps[key]
                if first_fit(machine, step, earliest, scaled(step.durations[machine.id], machine)) != (
                    row.start,
                    row.end,
                ):
                    yield "frozen start", key


def machine_time(lookup, rows):
    """Of the open work, with what is left of its setups."""
    total, ends = 0, {key: row.end for key, row in rows.items()}
    for machine in lookup.machines:
        for previous, row in queue_of(lookup, rows, machine):
            free, work, names = setup_of(lookup, previous, row, ends)
            done = len(open_ticks(lookup.team(machine, names), free, lookup.shop.now))
            total += len(open_ticks(lookup.team(machine, row.resources), row.start, row.end))
            total += max(0, work - done)
    return total


def needless_waits(shop, schedule, hold):
    """Planned rows that could start over `hold` sooner, with all else as it is and no more setup time.

    A row keeps its resources, but may take another place. Setups by setters stay where they are.
    """
    lookup = Lookup(shop, schedule)
    rows = {
        row.key: row
        if row.setup_resources and lookup.has_setters(row.key, row.machine)
        else replace(row, setup_start=None)
        for row in schedule
    }
    ends = {key: row.end for key, row in rows.items() if row.machine is not None}
    released = {(each.job, each.operation) for each in (*shop.frozen, *shop.pins)}
    released -= {key for key, row in rows.items() if row.status in ("frozen", "pinned")}
    found = []
    for key, row in rows.items():
        for sooner in _sooner_rows(lookup, row, ends, hold) if row.status == "planned" else ():
            moved = rows | {key: sooner}
            if not slow_faults(shop, list(moved.values()), released) and (
                machine_time(lookup, moved) <= machine_time(lookup, rows)
            ):
                found.append((key, sooner.start))
                break
    return found


def _sooner_rows(lookup, row, ends, hold):
    team, capacity = lookup.team(row.machine, row.resources), lookup.machines[row.machine].capacity
    work = len(open_ticks(team, row.start, row.end))
    for start in range(lookup.job_ready(row.key, ends), row.start - hold):
        run = first_fit(team, lookup.steps[row.key], start, work)
        for place in range(capacity or 1) if run and run[0] == start else ():
            yield replace(row, start=start, end=run[1], setup_start=None, place=place)
