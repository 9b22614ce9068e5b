"""The rules once more, walked one tick at a time. It is slow, and shares no code with the package."""

from itertools import count, islice

PATIENCE = 200
"""No test's machine stays closed for this long and then opens again."""


def is_open(machine, tick):
    if any(down.start <= tick and (down.end is None or tick < down.end) for down in machine.downtime):
        return False
    shifts = machine.calendar
    return shifts is None or any(start <= tick % shifts.period < end for start, end in shifts.shifts)


def open_ticks(machine, start, end):
    return [tick for tick in range(start, end) if is_open(machine, tick)]


def ticks_from(machine, start):
    last_open = start
    for tick in count(start):
        if is_open(machine, tick):
            last_open = tick
            yield tick
        elif tick > last_open + PATIENCE or tick >= closes(machine):
            return


def finish(machine, start, work):
    """When `work` open ticks from `start` are over, or None."""
    ticks = list(islice(ticks_from(machine, start), work))
    return None if len(ticks) < work else ticks[-1] + 1 if ticks else start


def first_fit(machine, step, earliest):
    """The first (start, end) of the operation on an otherwise idle machine, or None."""
    work = step.durations[machine.id]
    if work == 0:
        return earliest, earliest
    for start in islice(ticks_from(machine, earliest), PATIENCE):
        end = finish(machine, start, work)
        if end is None or step.interruptible or end == start + work:
            return end if end is None else (start, end)
    return None


def closes(machine):
    return min((down.start for down in machine.downtime if down.end is None), default=float("inf"))


def is_usable(machine, step):
    """Whether it would take the operation even after all its downtime."""
    late = max([0, *(down.end or 0 for down in machine.downtime)])
    return (
        machine.id in step.durations
        and closes(machine) == float("inf")
        and finish(machine, late, 1) is not None
        and first_fit(machine, step, late) is not None
    )


def setup_time(machine, old, new):
    if old is None or new is None:
        return 0
    if (old, new) in machine.setups:
        return machine.setups[old, new]
    return machine.default_setup if old != new else 0


class Lookup:
    """A shop by key, with the machine, start and end of its started work."""

    def __init__(self, shop):
        self.shop = shop
        self.jobs = {job.id: job for job in shop.jobs}
        self.machines = {machine.id: machine for machine in shop.all_machines}
        self.steps = {(job.id, step.id): step for job in shop.jobs for step in job.operations}
        self.reports = {(report.job, report.operation): report for report in shop.progress}
        self.pins = {(pin.job, pin.operation): pin for pin in shop.pins}
        ends = {key: self._end(key, report) for key, report in self.reports.items()}
        self.started = {
            key: (report.machine, report.start, ends[key])
            for key, report in self.reports.items()
            if ends[key] is not None
        }

    def _end(self, key, report):
        if report.status != "running":
            return report.end
        machine, durations, now = self.machines[report.machine], self.steps[key].durations, self.shop.now
        if report.remaining is None:
            end = finish(machine, report.start, durations.get(machine.id, min(durations.values())))
        else:
            since = now if report.reported_at is None else report.reported_at
            end = finish(machine, max(since, report.start), report.remaining)
        return None if end is None or max(end, now) > closes(machine) else max(end, now)

    def last_of(self, job):
        return job, self.jobs[job].operations[-1].id

    def awaited(self, key):
        routing = [(key[0], step.id) for step in self.jobs[key[0]].operations]
        return routing[: routing.index(key)] + [self.last_of(job) for job in self.steps[key].after]

    def job_ready(self, key, ends):
        releases = self.jobs[key[0]].release, self.steps[key].release
        waits = [ends[other] + self.steps[other].lag for other in self.awaited(key)]
        waits += [end for (job, _), (_, _, end) in self.started.items() if job == key[0]]
        return max([self.shop.now, *waits, *(tick for tick in releases if tick is not None)])

    def last_started(self, machine, listed):
        """Reports that tie are in the order `listed`."""
        here = [key for key in listed if key in self.started and self.started[key][0] == machine]
        return sorted(here, key=lambda key: self.started[key][:0:-1])[-1] if here else None

    def setup(self, machine, previous, key, ends):
        """From when the setup for `key` may be counted, and how long it is."""
        report, begin = self.reports.get(key), self.shop.now
        is_next = previous is None or previous in self.started
        if is_next and report and (report.status, report.machine) == ("setup", machine.id):
            begin = min(begin, report.start) if not previous or ends[previous] <= report.start else begin
        family = self.steps[previous].family if previous else machine.family
        free = max(begin, ends[previous]) if previous else begin
        return free, setup_time(machine, family, self.steps[key].family)

    def figures(self, ends):
        """Makespan, weighted tardiness and flow time, from the ends of all work that is not blocked."""
        origin, tardiness, flow_time = self.shop.origin, 0, 0
        for job in self.shop.jobs:
            if all((job.id, step.id) in ends for step in job.operations):
                end = ends[self.last_of(job.id)]
                tardiness += job.weight * max(0, end - job.due) if job.due is not None else 0
                flow_time += job.weight * max(0, end - (origin if job.release is None else job.release))
        makespan = max([origin, *ends.values()]) - origin
        return {"makespan": makespan, "tardiness": tardiness, "flow_time": flow_time}
