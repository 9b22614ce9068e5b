"""Keeps count of real times, new orders and breakdowns from plan to plan, since their files come and go."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fjsp_daemon.plan import Breakdown, Experience, ReportedTimes
from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.worked_time import WorkedTime
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.time.open_time import OpenTime
from fjsp_solver import Job, Operation, Progress

MEMORY = 200
"""Reports of a machine, orders and breakdowns. Older ones fade, so that the figures follow the shop."""
MOST_NEW_REPORTS = 2000
ENOUGH_REPORTS = 20
WILDEST_RATIO = 5
"""Work that took so many times longer or shorter than its routing says was most likely booked wrongly."""


def gathered(
    state: ShopState, index: ShopIndex, facts: Sequence[Progress], last: PreviousPlan, now: int
) -> Experience:
    known = last.plan.experience if last.plan and last.plan.jobs else None
    seen = known or Experience(since=_first_sign(state, now))
    times = {each.machine: each for each in seen.times}
    for machine, ratio in _new_ratios(state, index, facts, last if known else PreviousPlan()):
        times[machine] = _with_ratio(times.get(machine), machine, ratio)
    seen = replace(seen, times=tuple(times[name] for name in index.machines if name in times))
    if known:
        listed = {row.job for row in (*last.rows, *last.carry_over.withdrawn)}
        seen = with_orders(
            seen, [job for job in state.shop.jobs if job.id not in listed], index, now - last.now
        )
    else:
        released = [
            job for job in state.shop.jobs if job.release is not None and seen.since < job.release <= now
        ]
        seen = with_orders(seen, released, index, now - seen.since)
    return _with_breakdowns(seen, index, last if known else PreviousPlan(), now)


def observed_spread(seen: Experience) -> float | None:
    """Around each machine's own mean, so that a routing which is always too short is not taken for chance."""
    freedom = sum(each.count - 1 for each in seen.times)
    if freedom < ENOUGH_REPORTS:
        return None
    return math.sqrt(sum(each.count * each.variance / each.mean**2 for each in seen.times) / freedom)


def with_orders(seen: Experience, jobs: Sequence[Job], index: ShopIndex, ticks: int) -> Experience:
    kept = min(1.0, MEMORY / max(1.0, seen.orders))
    known = (name for name in seen.ordered_work if name in index.machines or name in index.resources)
    work = defaultdict(float, {name: kept * seen.ordered_work[name] for name in known})
    for job in jobs:
        for step in job.operations:
            for name, share in _shared_out(job, step, index):
                work[name] += share
    over = kept * seen.ordered_over + max(0, ticks)
    return replace(seen, orders=kept * seen.orders + len(jobs), ordered_work=dict(work), ordered_over=over)


def _shared_out(job: Job, step: Operation, index: ShopIndex) -> Iterator[tuple[str, float]]:
    """Its work, evenly among the machines and the resources that could do it."""
    for name in step.durations:
        yield name, (ticks := index.duration((job.id, step.id), name) / len(step.durations))
        for need in index.needs.of_work(step, index.machine(name)):
            yield from ((member, ticks / len(need)) for member in need)


def _first_sign(state: ShopState, now: int) -> int:
    """A shop's first files may tell of some time before them."""
    outages = (down.start for machine in state.shop.machines for down in machine.downtime)
    instants = (*outages, *(job.release for job in state.shop.jobs), *(r.start for r in state.progress))
    return min([now, *(instant for instant in instants if instant is not None)])


def _new_ratios(
    state: ShopState, index: ShopIndex, facts: Sequence[Progress], last: PreviousPlan
) -> Iterator[tuple[str, float]]:
    """Of work whose start and end are both reported, and that ran in one go."""
    shown = {key for key, row in last.placed.items() if row.status == "done"}
    shown |= {row.key for row in last.carry_over.withdrawn}
    timed = {key_of(r) for r in state.progress if r.status == "done" and None not in (r.start, r.end)}
    timed -= {*shown, *map(key_of, last.carry_over.paused)}
    new = sorted((fact for fact in facts if key_of(fact) in timed), key=lambda fact: fact.end or 0)
    for fact in new[-MOST_NEW_REPORTS:]:
        key, time = key_of(fact), WorkedTime.of_fact(index, fact)
        if fact.end is None or fact.machine not in index.operations[key].durations or index.givers(key):
            continue
        given, real = time.duration(fact.start), time.between(fact.start, fact.end)
        if given < WILDEST_RATIO * real and real < WILDEST_RATIO * given:
            yield fact.machine, real / given


def _with_ratio(times: ReportedTimes | None, machine: str, ratio: float) -> ReportedTimes:
    count, mean, variance = (times.count, times.mean, times.variance) if times else (0, 0.0, 0.0)
    share, difference = 1 / (count := min(count + 1, MEMORY)), ratio - mean
    variance = (1 - share) * (variance + share * difference**2)
    return ReportedTimes(machine=machine, count=count, mean=mean + share * difference, variance=variance)


def _with_breakdowns(seen: Experience, index: ShopIndex, last: PreviousPlan, now: int) -> Experience:
    found = {(each.machine, each.start): each for each in seen.breakdowns if each.machine in index.machines}
    told = {(old.id, down.start) for old in last.plan.machines for down in old.downtime} if last.plan else ()
    for machine in index.machines.values():
        for down in (down for down in machine.downtime if seen.since <= down.start <= now):
            if (key := (machine.id, down.start)) in found or key not in told:
                end = now if down.end is None else down.end
                lost = OpenTime(machine.calendar, ()).between(down.start, min(end, now))
                found[key] = Breakdown(machine=machine.id, start=down.start, lost=lost)
    kept = sorted(found.values(), key=lambda each: each.start)
    since = kept[-MEMORY].start if len(kept) > MEMORY else seen.since
    return replace(seen, since=since, breakdowns=tuple(kept[-MEMORY:]))
