"""A second opinion on a schedule that has one well-formed row for each operation."""

from dataclasses import replace

from tests.support.ticks import Lookup, finish, first_fit, is_open, is_usable, open_ticks


def slow_faults(shop, schedule, released=frozenset()):
    """The broken rules, as (rule, key). Later stages are only looked at when the earlier ones hold."""
    lookup, rows = Lookup(shop), {row.key: row for row in schedule}
    ends = {key: row.end for key, row in rows.items() if row.machine is not None}
    for stage in (_progress_and_blocking, _work, _machines, _pins, _frozen):
        if faults := list(stage(lookup, rows, ends, released)):
            return faults
    return []


def queue_of(lookup, rows, machine):
    """The open rows on a machine in order, each with the key of the operation before it."""
    here = [row for key, row in rows.items() if row.machine == machine and key not in lookup.started]
    queue = sorted(here, key=lambda row: (row.start, row.end))
    return list(zip([lookup.last_started(machine, rows), *(row.key for row in queue)], queue, strict=False))


def _open_rows(lookup, rows):
    return [(key, row) for key, row in rows.items() if key not in lookup.started and row.machine is not None]


def _progress_and_blocking(lookup, rows, ends, released):
    for key, row in rows.items():
        if key in lookup.started:
            if (row.machine, row.start, row.end) != lookup.started[key]:
                yield "progress", key
        elif any(other not in ends for other in lookup.awaited(key)):
            if key in ends:
                yield "waits for blocked work", key
        elif key not in ends and any(is_usable(it, lookup.steps[key]) for it in lookup.machines.values()):
            yield "blocked for no reason", key


def _work(lookup, rows, ends, released):
    for key, row in _open_rows(lookup, rows):
        step, machine = lookup.steps[key], lookup.machines[row.machine]
        work = step.durations.get(row.machine)
        if len(open_ticks(machine, row.start, row.end)) != work:
            yield "work", key
        elif row.start != row.end and not (is_open(machine, row.start) and is_open(machine, row.end - 1)):
            yield "closed at an edge", key
        elif not step.interruptible and row.end - row.start != work:
            yield "interrupted", key
        if row.start < lookup.job_ready(key, ends):
            yield "too early for its job", key


def _machines(lookup, rows, ends, released):
    for machine in lookup.machines.values():
        for previous, row in queue_of(lookup, rows, machine.id):
            free, work = lookup.setup(machine, previous, row.key, ends)
            begin = free if row.setup_start is None else row.setup_start
            if not free <= begin <= row.start or len(open_ticks(machine, begin, row.start)) < work:
                yield "machine not ready", row.key


def _pins(lookup, rows, ends, released):
    for key, row in _open_rows(lookup, rows):
        if pin := lookup.pins.get(key):
            binds = pin.start is None and is_usable(lookup.machines[pin.machine], lookup.steps[key])
            if pin.machine not in (None, row.machine) and (binds or key not in released):
                yield "machine pin", key
            if pin.start not in (None, row.start) and key not in released:
                yield "start pin", key


def _frozen(lookup, rows, ends, released):
    for machine in lookup.machines.values():
        queue = iter(queue_of(lookup, rows, machine.id))
        for frozen in lookup.shop.frozen:
            key = frozen.job, frozen.operation
            if frozen.machine != machine.id or key in released or key in lookup.started or key not in ends:
                continue
            previous, row = next(queue, (None, None))
            if row is not rows[key]:
                yield "frozen turn", key
                return
            set_up = finish(machine, *lookup.setup(machine, previous, key, ends))
            pinned = lookup.pins[key].start if key in lookup.pins else None
            earliest = max(frozen.start if pinned is None else pinned, set_up, lookup.job_ready(key, ends))
            if first_fit(machine, lookup.steps[key], earliest) != (row.start, row.end):
                yield "frozen start", key


def machine_time(lookup, rows):
    """Of the open work, with its whole setups."""
    total = 0
    for machine in lookup.machines.values():
        for previous, row in queue_of(lookup, rows, machine.id):
            free, work = lookup.setup(machine, previous, row.key, {key: r.end for key, r in rows.items()})
            done = len(open_ticks(machine, free, lookup.shop.now))
            total += lookup.steps[row.key].durations[machine.id] + max(0, work - done)
    return total


def needless_waits(shop, schedule, hold):
    """Planned rows that could start over `hold` sooner, with all else as it is and no more setup time."""
    lookup, rows = Lookup(shop), {row.key: replace(row, setup_start=None) for row in schedule}
    ends = {key: row.end for key, row in rows.items() if row.machine is not None}
    released = {(each.job, each.operation) for each in (*shop.frozen, *shop.pins)}
    released -= {key for key, row in rows.items() if row.status in ("frozen", "pinned")}
    found = []
    for key, row in rows.items():
        for start in range(lookup.job_ready(key, ends), row.start - hold) if row.status == "planned" else ():
            run = first_fit(lookup.machines[row.machine], lookup.steps[key], start)
            moved = rows | {key: replace(row, start=start, end=run[1])} if run and run[0] == start else None
            if (
                moved
                and not slow_faults(shop, list(moved.values()), released)
                and machine_time(lookup, moved) <= machine_time(lookup, rows)
            ):
                found.append((key, start))
                break
    return found
