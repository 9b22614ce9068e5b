"""Verifies the executed schedule against the realised shop: true durations, breakdowns and arrivals."""

from dataclasses import replace

import fjsp_solver
from fjsp_daemon.trials.simulator.machine import Work
from fjsp_daemon.trials.simulator.simulation import Simulation
from fjsp_solver import Job, Operation, OperationKey, Progress, Shop

VIOLATIONS_SHOWN = 3


class InvalidExecutionError(RuntimeError):
    """The executed schedule breaks the rules of the realised shop."""


def verify_execution(simulation: Simulation) -> None:
    simulated, scenario, timeline = simulation.simulated, simulation.scenario, simulation.timeline
    # Abandoned work took up its machine and changed its setup, so each piece stands as a job of its own.
    pieces = [
        replace(work, key=(f"{work.key[0]}\0{n}", work.key[1])) for n, work in enumerate(simulated.abandoned)
    ]
    done = [*pieces, *simulated.work.values()]
    jobs = [_realised_job(job, simulation) for job in simulated.jobs.values()]
    realised = Shop(
        [*jobs, *map(_piece_job, pieces)],
        [scenario.true_machine(machine) for machine in simulation.state.shop.all_machines],
        now=timeline.start,
        progress=[
            Progress(*work.key, "done", work.machine, work.start, end=work.end)
            for work in done
            if work.started_before_trial
        ],
    )
    executed = simulated.executed_schedule(pieces)
    if violations := fjsp_solver.verify(realised, executed, time_text=timeline.timescale.text):
        shown = " ".join(violation.message for violation in violations[:VIOLATIONS_SHOWN])
        raise InvalidExecutionError(f"the executed schedule breaks the realised shop's rules: {shown}")


def _piece_job(work: Work) -> Job:
    return Job(work.key[0], [Operation(work.key[1], {work.machine: work.ticks}, family=work.family)])


def _realised_job(job: Job, simulation: Simulation) -> Job:
    steps = [_realised_step((job.id, step.id), step, simulation) for step in job.operations]
    return replace(job, operations=steps)


def _realised_step(key: OperationKey, step: Operation, simulation: Simulation) -> Operation:
    """Work that may not pause does so all the same when it overruns or its machine breaks under it."""
    work, scenario = simulation.simulated.work.get(key), simulation.scenario
    if work is None:
        return step
    broke_down = any(
        down.machine == work.machine and work.start < down.at < work.end for down in scenario.breakdowns
    )
    return replace(
        step,
        durations={name: scenario.true_duration(key, given) for name, given in step.durations.items()},
        interruptible=step.interruptible or broke_down or scenario.factors.get(key, 1) > 1,
    )
