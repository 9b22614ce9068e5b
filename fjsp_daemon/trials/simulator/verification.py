"""Verifies the executed schedule against the realised shop: true durations, outages and arrivals."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import fjsp_solver
from fjsp_daemon.planner.machine_times import given_time
from fjsp_daemon.trials.simulator.simulation import Simulation
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import Job, Operation, OperationKey, Progress

VIOLATIONS_SHOWN = 3


class InvalidExecutionError(RuntimeError):
    """The executed schedule breaks the rules of the realised shop."""


def verify_execution(simulation: Simulation) -> None:
    simulated, timeline = simulation.simulated, simulation.timeline
    # Abandoned work took up its machine and changed its setup, so each piece stands as a job of its own.
    pieces = [
        replace(work, key=(f"{work.key[0]}\0{n}", work.key[1])) for n, work in enumerate(simulated.abandoned)
    ]
    jobs = [_realised_job(job, simulation) for job in simulated.jobs.values()]
    jobs += [
        Job(piece.key[0], [_piece_step(work, simulation)])
        for piece, work in zip(pieces, simulated.abandoned, strict=True)
    ]
    progress = [
        Progress(*w.key, "done", w.machine, w.start, end=w.end, resources=w.resources, place=w.place)
        for w in (*pieces, *simulated.work.values())
        if w.started_before_trial
    ]
    realised = replace(
        simulated.true_shop, jobs=jobs, objective=None, now=timeline.start, pins=(), progress=progress
    )
    executed = simulated.executed_schedule(pieces)
    if violations := fjsp_solver.verify(realised, executed, time_text=timeline.timescale.text):
        shown = " ".join(violation.message for violation in violations[:VIOLATIONS_SHOWN])
        raise InvalidExecutionError(f"the executed schedule breaks the realised shop's rules: {shown}")


def _piece_step(work: Work, simulation: Simulation) -> Operation:
    step = _as_long_as(work, simulation)
    return replace(step, interruptible=True, after=(), follows=None, release=None)


def _realised_job(job: Job, simulation: Simulation) -> Job:
    steps = [_realised_step((job.id, step.id), step, simulation) for step in job.operations]
    return replace(job, operations=steps)


def _realised_step(key: OperationKey, step: Operation, simulation: Simulation) -> Operation:
    """Work that may not pause does so all the same when it overruns or something stops under it."""
    work, scenario = simulation.simulated.work.get(key), simulation.scenario
    if work is None or work.started_before_trial:
        return step
    if work.waited:
        return replace(_as_long_as(work, simulation), interruptible=True)
    stopped = any(
        down.subject in (work.machine, *work.resources) and work.start < down.at < work.end
        for down in scenario.breakdowns
    )
    step = _with_times(step, lambda given: scenario.true_duration(key, given))
    return replace(step, interruptible=step.interruptible or stopped or scenario.factors.get(key, 1) > 1)


def _as_long_as(work: Work, simulation: Simulation) -> Operation:
    index = simulation.simulated.index
    return _with_times(
        index.operations[work.key], lambda _: given_time(work.ticks, index.machine(work.machine))
    )


def _with_times(step: Operation, changed: Callable[[int], int]) -> Operation:
    def times(given: Mapping[str, int]) -> dict[str, int]:
        return {name: changed(ticks) for name, ticks in given.items()}

    by = step.by and {machine: times(given) for machine, given in step.by.items()}
    return replace(step, durations=times(step.durations), by=by)
