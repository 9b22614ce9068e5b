"""Verifies the executed schedule against the realised shop: true durations, outages and arrivals."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import fjsp_solver
from fjsp_daemon.trials.simulator.simulation import Simulation
from fjsp_daemon.trials.simulator.tasks import Task
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import Job, Operation, Progress, Segment

VIOLATIONS_SHOWN = 3
ANYONE = "\0anyone"


class InvalidExecutionError(RuntimeError):
    """The executed schedule breaks the rules of the realised shop."""


def verify_execution(simulation: Simulation) -> None:
    simulated, timeline = simulation.simulated, simulation.timeline
    parts = list(_parts(simulation))
    begun = [*parts, *(work for work in simulated.work.values() if work.is_done)]
    jobs = [
        replace(job, operations=[_realised(simulated.work[job.id, s.id], simulation) for s in job.operations])
        for job in simulated.jobs.values()
    ]
    jobs += [
        Job(part.key[0], [replace(_realised(part, simulation), after=(), follows=None, release=None)])
        for part in parts
    ]
    shop = simulation.scenario.true_shop(simulation.shop)
    realised = replace(
        shop,
        jobs=jobs,
        resources=[replace(each, groups=(*each.groups, ANYONE)) for each in shop.resources],
        objective=None,
        pins=(),
        frozen=(),
        progress=[fact for work in begun for fact in _facts(work, timeline.start)],
    )
    excused = {(work.key, kind) for work in begun for kind in _not_shown_by_row(work)}
    found = fjsp_solver.verify(
        realised, simulated.executed_schedule(parts), time_text=timeline.timescale.text
    )
    faults = [each.message for each in found if ((each.job, each.operation), each.kind) not in excused]
    faults += [fault for work in begun for fault in _early_ends(work)]
    if faults:
        shown = " ".join(faults[:VIOLATIONS_SHOWN])
        raise InvalidExecutionError(f"the executed schedule breaks the realised shop's rules: {shown}")


def _parts(simulation: Simulation) -> Iterator[Work]:
    """Work that was taken off and setups that no work followed took up their machines and changed their
    setups, so each stands as a job of its own."""
    simulated = simulation.simulated
    used = {work.setup for work in (*simulated.taken_off, *simulated.work.values()) if work.has_begun}
    unused = [
        Work(
            key=setup.key,
            step=replace(setup.step, durations={setup.machine: 0}, by=None, fixed_durations=None),
            place=setup.place,
            setup=setup,
            segments=[
                Segment(setup.end, setup.end, setup.tools.names if setup.has_own_setters else setup.resources)
            ],
            position=setup.position,
        )
        for setup in simulated.setups
        if setup not in used
    ]
    for number, work in enumerate([*simulated.taken_off, *unused]):
        yield replace(work, key=(f"{work.key[0]}\0{number}", work.key[1]))


def _realised(work: Work, simulation: Simulation) -> Operation:
    step, scenario = work.step, simulation.scenario
    if not work.has_begun:
        return step
    key = work.key[0].rpartition("\0")[0] or work.key[0], work.key[1]

    def true(times: Mapping[str, int]) -> dict[str, int]:
        return {name: scenario.true_duration(key, ticks) for name, ticks in times.items()}

    if not work.began_before_trial:
        by = step.by and {machine: true(times) for machine, times in step.by.items()}
        step = replace(step, durations=true(step.durations), by=by)
    tasks: list[Task] = [work, work.setup] if work.setup else [work]
    used = {work.machine, *(name for task in tasks for each in task.segments for name in each.resources)}
    start, end = tasks[-1].start, work.segments[-1].end
    if any(down.subject in used and down.at < end and start < down.end for down in scenario.breakdowns):
        # People go by the estimate, which may be longer than the outage.
        step = replace(step, interruptible=True, handover=0)
    if scenario.factors.get(key, 1) > 1 or work.segments[1:] or work.givers or not work.is_done:
        step = replace(step, interruptible=True)
    if work.setup and not work.setup.has_own_setters and not _runs_on(work.setup, work):
        # Nobody has to wait at a machine that is set up.
        needs = Counter(step.needs) + Counter(work.place.machine.needs)
        step = replace(step, setup_needs=needs + Counter({ANYONE: len(work.needs) - needs.total()}))
    return step


def _runs_on(setup: Task, work: Work) -> bool:
    return (setup.end, setup.resources) == (work.start, work.segments[0].resources)


def _facts(work: Work, now: int) -> Iterator[Progress]:
    row = work.row
    fact = Progress(*work.key, "done", work.machine, work.start, resources=row.resources, place=row.place)
    if work.began_before_trial and work.end <= now:
        yield replace(fact, end=work.end, segments=row.segments)
    elif work.began_before_trial:
        past = [each for each in work.segments if each.start < now] or work.segments[:1]
        yield replace(
            fact, status="running", remaining=0, resources=past[-1].resources, segments=row.segments
        )
    elif work.setup and work.setup.began_before_trial:
        yield replace(
            fact, status="setup", start=work.setup.start, remaining=0, resources=row.setup_resources
        )


def _not_shown_by_row(work: Work) -> Iterator[str]:
    """The kinds of violation that are none here. A row has all of the work in it, at an even pace."""
    if work.began_before_trial:
        yield "progress"
    if _has_waited(work):
        yield "duration"
    if not work.is_done:
        yield from ("duration", "calendar")
    if not work.is_done and not work.progress.stretches:
        yield "resource"
    if any(each.rest or each.began_before_trial or _has_waited(each) for each in (work, *work.givers)):
        yield "transfer"


def _has_waited(work: Work) -> bool:
    return bool(work.givers) and work.is_done and work.end > math.ceil(work.progress.reaches(1))


def _early_ends(work: Work) -> Iterator[str]:
    for giver in work.givers if work.is_done else ():
        if work.end < giver.latest.end + giver.step.lag:
            yield f"Job {work.key[0]} operation {work.key[1]} ends before its last pieces have come."
