"""Work that is still reported as running, although the part has long gone on to a later step."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.routing import hands_on_lots
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_solver import Job, OperationKey, Progress


def missed_ends(
    jobs: Iterable[Job],
    index: ShopIndex,
    facts: Mapping[OperationKey, Progress],
    last: PreviousPlan,
    now: int,
) -> Iterator[Progress]:
    """Such work as done. Steps may overlap, so a later start alone is not enough.

    Its time must have run out, and either a later step is done or its machine has begun other work.
    """
    running = {fact.job for fact in facts.values() if fact.status == "running"}
    by_start = sorted(facts.values(), key=lambda fact: fact.start)
    latest_start = {fact.machine: fact.start for fact in by_start if fact.start <= now}
    for job in (job for job in jobs if job.id in running):
        steps = [(step, facts[job.id, step.id]) for step in job.operations if (job.id, step.id) in facts]
        for step, fact in steps:
            if fact.status != "running":
                continue
            after = (facts.get((job.id, name)) for name in index.routing(job.id).descendants(step.id))
            later = [f for f in after if f and f.status != "setup" and fact.start < f.start <= now]
            signs = [other.end if hands_on_lots(step) else other.start for other in later]
            if (gone_on := min((sign for sign in signs if sign is not None), default=None)) is None:
                continue
            said_at = now if fact.reported_at is None else fact.reported_at
            if fact.remaining is not None and said_at >= gone_on:
                continue
            row = last.placed.get((job.id, step.id))
            shown = row if row and row.status == "done" and row.start == fact.start else None
            end = shown.end if shown else _expected_end(fact, index, said_at, now)
            proven = index.capacity(fact.machine) == 1 and latest_start[fact.machine] > fact.start
            proven |= any(f.status == "done" for f in later)
            if end is not None and (proven or (shown and said_at <= last.now)):
                end = end if shown else max(fact.start, min(end, gone_on - step.lag))
                # Who was taken to have done it stays so, even if they are away by now.
                resources = shown.resources if shown and not fact.resources else fact.resources
                yield replace(fact, status="done", end=end, remaining=None, resources=resources)


def _expected_end(fact: Progress, index: ShopIndex, said_at: int, now: int) -> int | None:
    """None if that is still to come."""
    since, work = fact.start, index.duration((fact.job, fact.operation), fact.machine, fact.resources)
    if fact.remaining is not None:
        since, work = max(since, said_at), fact.remaining
    return index.open_time(fact.machine, fact.resources).end_of(since, work, now)
