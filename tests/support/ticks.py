"""The rules once more, walked one tick at a time. It is slow, and shares no code with the package."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import count, islice, product

PATIENCE = 200
"""No test's machine stays closed for this long and then opens again."""


class Team:
    """A machine with resources. It stands for the machine wherever open time is asked for."""

    def __init__(self, machine, resources):
        members = [machine, *resources]
        self.id, self.downtime = machine.id, [down for each in members for down in each.downtime]
        self.is_open = cache(lambda tick: all(is_open(each, tick) for each in members))
        calendars = [each.calendar for each in members if each.calendar]
        self.has_shifts = not calendars or any(
            all(_in_shift(shifts, tick) for shifts in calendars) for tick in range(PATIENCE)
        )


MOST_PLACES = 100
"""No shop that is checked tick by tick can use more."""


def _in_shift(shifts, tick):
    return any(start <= tick % shifts.period < end for start, end in shifts.shifts)


def is_open(machine, tick):
    if isinstance(machine, Team):
        return machine.is_open(tick)
    if any(down.start <= tick and (down.end is None or tick < down.end) for down in machine.downtime):
        return False
    return machine.calendar is None or _in_shift(machine.calendar, tick)


def open_ticks(machine, start, end):
    return [tick for tick in range(start, end) if is_open(machine, tick)]


def ticks_from(machine, start):
    last_open, closed = start, closes(machine)
    for tick in count(start):
        if is_open(machine, tick):
            last_open = tick
            yield tick
        elif tick > last_open + PATIENCE or tick >= closed:
            return


def finish(machine, start, work):
    """When `work` open ticks from `start` are over, or None."""
    ticks = list(islice(ticks_from(machine, start), work))
    return None if len(ticks) < work else ticks[-1] + 1 if ticks else start


def latest_begin(machine, end, work):
    """The last tick from which `work` open ticks are over by `end`, or None."""
    ticks = (tick for tick in range(end - 1, end - PATIENCE * work, -1) if is_open(machine, tick))
    return next(islice(ticks, work - 1, None), None) if work else end


def first_fit(machine, step, earliest, work=None):
    """The first (start, end) of the operation on an otherwise idle machine, or None."""
    work = step.durations[machine.id] if work is None else work
    if work == 0:
        return earliest, earliest
    for start in islice(ticks_from(machine, earliest), PATIENCE):
        end = finish(machine, start, work)
        if end is None or step.interruptible or end == start + work:
            return end if end is None else (start, end)
    return None


def closes(machine):
    return min((down.start for down in machine.downtime if down.end is None), default=float("inf"))


def setup_time(machine, old, new, own=None):
    if old is not None and new is not None and (old, new) in machine.setups:
        return machine.setups[old, new]
    own = own.get(machine.id) if isinstance(own, dict) else own
    if own is not None:
        return 0 if old == new and new is not None else own
    return machine.default_setup if old != new and None not in (old, new) else 0


def scaled(ticks, machine):
    return ticks if machine.efficiency == 1 else math.ceil(ticks / Fraction(str(machine.efficiency)))


def has_lots(step):
    return step.transfer_quantity is not None and step.transfer_quantity < step.quantity


def contains(names, others):
    return not Counter(others) - Counter(names)


class Lookup:
    """A shop by key, with the machine, start and end of its started work.

    Who does running work is in part a guess, which is taken from `schedule`. So is the end of running
    work that waits for lots, unless it is `released` from that.
    """

    def __init__(self, shop, schedule=(), released=()):
        self.shop = shop
        self.jobs = {job.id: job for job in shop.jobs}
        self.machines = {machine.id: machine for machine in shop.all_machines}
        self.resources = {resource.id: resource for resource in shop.resources}
        self.steps = {(job.id, step.id): step for job in shop.jobs for step in job.operations}
        self.reports = {(report.job, report.operation): report for report in shop.progress}
        self.pins = {(pin.job, pin.operation): pin for pin in shop.pins}
        self.frozen = {(each.job, each.operation): each for each in shop.frozen}
        self.team, self.ancestors, self.ways = cache(self.team), cache(self.ancestors), cache(self.ways)
        self.waits = cache(self.waits)
        self.follows = {
            (job.id, step.id): [
                (job.id, name) for name in (default if step.follows is None else step.follows)
            ]
            for job in shop.jobs
            for default, step in zip([[], *([it.id] for it in job.operations)], job.operations, strict=False)
        }
        self.started, self.started_with, self.started_work = {}, {}, {}
        self.takers, self.idle = {}, {}
        rows = {row.key: row for row in schedule}
        blocked = {key for key, row in rows.items() if row.machine is None}
        begun = {key for key, report in self.reports.items() if report.status != "setup"}
        for key, report in self.reports.items():
            givers = begun.intersection(self.givers(key))
            if report.status == "running" and givers and key not in released:
                self.takers[key] = givers
            if key in begun and not (key in blocked and blocked & self.takers.get(key, set())):
                self._start(key, report, rows.get(key))

    def reported(self, key):
        return tuple(name for name in self.reports[key].resources if name in self.resources)

    def _start(self, key, report, row):
        held = self.reported(key)
        times = self.work_times(key, report.machine, held)
        found = [(report.end, times[-1])]
        if report.status == "running":
            found = []
            if (
                row
                and (row.machine, row.start) == (report.machine, report.start)
                and contains(row.resources, held)
            ):
                found = self._ends(report, row.resources, self.work_times(key, row.machine, row.resources))
                held = row.resources if found else held
            if key in self.takers:
                team = self.team(report.machine, tuple(held))
                if found and found[0][0] <= row.end <= closes(team):
                    found = [(row.end, found[0][1])] if row.end not in dict(found) else found
                    self.idle[key] = len(open_ticks(team, self._finish(report, team, found[0][1]), row.end))
                if not found and closes(team) < math.inf:
                    return
            by = self.by_ticks(key, report.machine)
            longest = max(by.values()) if by and not set(by) & set(held) else times[-1]
            if not found and self._ends(report, held, [longest]):
                found = self._ends(report, held, [min(times[0], longest)])
        if found:
            end, work = next((each for each in reversed(found) if row and each[0] == row.end), found[0])
            self.started[key] = report.machine, report.start, end
            self.started_with[key], self.started_work[key] = tuple(held), work

    def _ends(self, report, held, times):
        team, now, found = self.team(report.machine, tuple(held)), self.shop.now, []
        for work in times:
            end = self._finish(report, team, work)
            if end is not None and max(end, now) <= closes(team):
                found.append((max(end, now), work))
        return found

    def _finish(self, report, team, work):
        if report.remaining is None:
            return finish(team, report.start, work)
        since = self.shop.now if report.reported_at is None else report.reported_at
        return finish(team, max(since, report.start), report.remaining)

    def team(self, machine, names=()):
        return Team(self.machines[machine], [self.resources[name] for name in names])

    def members(self, name):
        return [each.id for each in self.shop.resources if name == each.id or name in each.groups]

    def by_ticks(self, key, machine):
        by, ticks = (self.steps[key].by or {}).get(machine, {}), {}
        for each in self.shop.resources:
            if times := [by[each.id]] if each.id in by else [by[name] for name in each.groups if name in by]:
                ticks[each.id] = scaled(max(times), self.machines[machine])
        return ticks

    def needs(self, key, machine, keyword="needs"):
        """The resources that would do, for each unit."""
        wanted = []
        for holder in (self.steps[key], self.machines[machine]):
            wanted += [self.members(name) for name in Counter(getattr(holder, keyword) or ()).elements()]
        by = self.by_ticks(key, machine) if keyword == "needs" else None
        return [*wanted, list(by)] if by else wanted

    def has_setters(self, key, machine):
        return (self.steps[key].setup_needs, self.machines[machine].setup_needs) != (None, None)

    def ways(self, key, machine, keyword="needs"):
        """Each way to meet the needs, as sorted resources and the work time that goes with them."""
        by, found = self.by_ticks(key, machine), set()
        for names in product(*self.needs(key, machine, keyword)):
            if all(names.count(name) <= (self.resources[name].capacity or math.inf) for name in names):
                work = by[names[-1]] if by and keyword == "needs" else self._given_work(key, machine)
                found.add((tuple(sorted(names)), work))
        return sorted(found)

    def partial_ways(self, key, machine, held, keyword="needs"):
        """The ways in which `held` fills the most needs, with None for a need that stays open."""
        choices = [[None, *set(names) & set(held)] for names in self.needs(key, machine, keyword)]
        ways = [way for way in product(*choices) if contains(held, filter(None, way))]
        fewest = min(way.count(None) for way in ways)
        return [way for way in ways if way.count(None) == fewest]

    def work_times(self, key, machine, held):
        by = self.by_ticks(key, machine)
        times = {by[way[-1]] for way in self.partial_ways(key, machine, held) if way[-1]} if by else ()
        return sorted(times) or [self._given_work(key, machine)]

    def _given_work(self, key, machine):
        durations = self.steps[key].durations
        return scaled(durations.get(machine, min(durations.values())), self.machines[machine])

    def is_usable(self, key, name):
        """Whether the machine would take the operation even after all downtime, and with a setup."""
        step, machine = self.steps[key], self.machines[name]

        def lasts(names, work):
            team = self.team(name, names)
            late = max([0, *(down.end or 0 for down in team.downtime)])
            return closes(team) == math.inf and team.has_shifts and first_fit(team, step, late, work)

        if name not in step.durations or not any(lasts(*way) for way in self.ways(key, name)):
            return False
        may_set_up = step.setup or machine.default_setup or machine.setups
        return not may_set_up or any(lasts(names, 0) for names, _ in self.ways(key, name, "setup_needs"))

    def keys_of(self, job):
        return [(job, step.id) for step in self.jobs[job].operations]

    def last_of(self, job):
        return self.keys_of(job)[-1]

    def ancestors(self, key):
        found = {each for earlier in self.follows[key] for each in (earlier, *self.ancestors(earlier))}
        return [each for each in self.keys_of(key[0]) if each in found]

    def awaited(self, key):
        return self.ancestors(key) + [each for job in self.steps[key].after for each in self.keys_of(job)]

    def waits(self, key):
        """The operations whose end it waits for, each with the time that must pass after that."""
        ancestors = self.ancestors(key)
        settled = [each for each in self.started if each not in self.takers]
        behind_started = {it for each in ancestors if each in settled for it in self.ancestors(each)}
        whole = [each for each in ancestors if each in behind_started or not has_lots(self.steps[each])]
        waits = [(each, self.steps[each].lag) for each in whole]
        waits += [(each, 0) for each in settled if key in self.ancestors(each)]
        for job in self.steps[key].after:
            followed = {it for each in self.keys_of(job) for it in self.follows[each]} & set(self.started)
            waits += [(each, 0 if each in followed else self.steps[each].lag) for each in self.keys_of(job)]
        return waits

    def job_ready(self, key, ends):
        """Transfer lots aside."""
        releases = [it for it in (self.jobs[key[0]].release, self.steps[key].release) if it is not None]
        return max([self.shop.now, *releases, *(ends[other] + lag for other, lag in self.waits(key))])

    def givers(self, key):
        return [each for each in self.follows[key] if has_lots(self.steps[each])]

    def _piece_work(self, row):
        """Its open ticks, and those of its work that are not fixed."""
        ticks = open_ticks(
            self.team(row.machine, self.started_with.get(row.key, row.resources)), row.start, row.end
        )
        work = self.started_work.get(row.key, len(ticks))
        fixed = (self.steps[row.key].fixed_durations or {}).get(row.machine, 0)
        fixed = min(work, scaled(fixed, self.machines[row.machine]))
        return ticks, work - fixed

    def lots(self, giver):
        """For each lot: the share of the pieces that came before it, and when it arrives."""
        step, (ticks, pieces) = self.steps[giver.key], self._piece_work(giver)
        share, found = Fraction(str(step.transfer_quantity)) / Fraction(str(step.quantity)), []

        def when(worked):
            whole = math.ceil(worked) - 1
            return ticks[whole] + worked - whole if worked > 0 else giver.start

        for lot in range(math.ceil(1 / share)):
            worked = len(ticks) - pieces * (1 - min(1, (lot + 1) * share))
            done = giver.end if worked == len(ticks) else when(worked)
            if (lot + 1) * share < 1 and (
                made := when(worked - self.idle.get(giver.key, 0))
            ) <= self.shop.now:
                done = min(done, made)
            found.append((lot * share, done + step.lag))
        return found

    def never_runs_out(self, lots, row):
        is_running = row.key in self.started
        if (row.start < lots[0][1] and not is_running) or row.end < lots[-1][1]:
            return False
        ticks, pieces = self._piece_work(row)
        for before, arrives in lots:
            if is_running and arrives <= self.shop.now:
                continue
            whole = math.floor(arrives)
            worked = sum(tick < whole for tick in ticks) + (arrives - whole if whole in ticks else 0)
            if len(ticks) - worked < pieces * (1 - before):
                return False
        return True

    def last_started(self, machine, listed):
        """On a machine with one place. Reports that tie are in the order `listed`."""
        return self.started_places(machine, listed)[0]

    def started_places(self, name, listed):
        """The last started work on each place of a machine or unit of a resource, or None."""
        machine = self.machines.get(name)
        here = [key for key in listed if key in self.started]
        if machine:
            here = [key for key in here if self.started[key][0] == name]
        else:
            here = [key for key in here for held in self.started_with[key] if held == name]
        last = [None] * min((machine or self.resources[name]).capacity or 0, MOST_PLACES)
        for key in sorted(here, key=lambda key: self.started[key][1:]) if last else ():
            ends = [self.started[other][2] if other else -math.inf for other in last]
            free = [place for place, end in enumerate(ends) if end <= self.started[key][1]]
            given, family = self.reports[key].place, self.steps[key].family
            if machine:
                free = [place for place in free if self.family(machine, last[place]) == family] or free
                free = [given] if given in range(len(last)) else free
            place = free[0] if free else ends.index(min(ends))
            last[place] = key if self.started[key][2] >= ends[place] else last[place]
        return last

    def family(self, machine, previous):
        return self.steps[previous].family if previous else machine.family

    def setup(self, machine, previous, key, ends, may_go_on=True):
        """From when the setup for `key` may be counted, and how long it is."""
        report, begin = self.reports.get(key), self.shop.now
        is_next = may_go_on and (previous is None or previous in self.started)
        if is_next and report and (report.status, report.machine) == ("setup", machine.id):
            begin = min(begin, report.start) if not previous or ends[previous] <= report.start else begin
        step, free = self.steps[key], max(begin, ends[previous]) if previous else begin
        return free, setup_time(machine, self.family(machine, previous), step.family, step.setup)

    def job_end(self, job, ends):
        return max(ends[key] for key in self.keys_of(job))

    def figures(self, ends):
        """Makespan, weighted tardiness and flow time, from the ends of all work that is not blocked."""
        origin, tardiness, flow_time = self.shop.origin, 0, 0
        for job in self.shop.jobs:
            if all((job.id, step.id) in ends for step in job.operations):
                end = self.job_end(job.id, ends)
                tardiness += job.weight * max(0, end - job.due) if job.due is not None else 0
                flow_time += job.weight * max(0, end - (origin if job.release is None else job.release))
        makespan = max([origin, *ends.values()]) - origin
        return {"makespan": makespan, "tardiness": tardiness, "flow_time": flow_time}
