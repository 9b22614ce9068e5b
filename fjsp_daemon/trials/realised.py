"""The shop as it turned out, against which the executed schedule is verified."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import fjsp_solver
from fjsp_daemon.time.timescale import Timescale
from fjsp_daemon.trials.events import Scenario
from fjsp_daemon.trials.floor import Floor
from fjsp_daemon.trials.station import Work
from fjsp_solver import Job, Operation, OperationKey, Progress, ScheduledOperation, Shop

VIOLATIONS_SHOWN = 3


class InvalidExecutionError(RuntimeError):
    """The executed schedule breaks the rules of the realised shop."""


def verify_execution(shop: Shop, scenario: Scenario, floor: Floor, start: int, timescale: Timescale) -> None:
    # Abandoned work took up its machine and changed its setup, so each piece stands as a job of its own.
    pieces = [
        replace(work, key=(f"{work.key[0]}\0{n}", work.key[1])) for n, work in enumerate(floor.abandoned)
    ]
    done = [*pieces, *floor.work.values()]
    jobs = [_realised_job(job, scenario, floor) for job in floor.jobs.values()]
    realised = Shop(
        [*jobs, *map(_piece_job, pieces)],
        [scenario.true_machine(machine) for machine in shop.all_machines],
        now=start,
        progress=[
            Progress(*work.key, "done", work.machine, work.start, end=work.end)
            for work in done
            if work.inherited
        ],
    )
    if violations := fjsp_solver.verify(realised, executed_schedule(floor, done), time_text=timescale.text):
        shown = " ".join(violation.message for violation in violations[:VIOLATIONS_SHOWN])
        raise InvalidExecutionError(f"the executed schedule breaks the realised shop's rules: {shown}")


def executed_schedule(floor: Floor, done: Iterable[Work]) -> list[ScheduledOperation]:
    """The rows have the status `planned`, to which every rule applies."""
    ordered = sorted(done, key=lambda work: (work.start, work.end, work.turn))
    rows = [ScheduledOperation(*w.key, w.machine, w.start, w.end, w.setup_start) for w in ordered]
    return rows + [ScheduledOperation(*key, None, None, None, status="blocked") for key in unfinished(floor)]


def unfinished(floor: Floor) -> Iterator[OperationKey]:
    keys = ((job.id, step.id) for job in floor.jobs.values() for step in job.operations)
    return (key for key in keys if key not in floor.work)


def _piece_job(work: Work) -> Job:
    return Job(work.key[0], [Operation(work.key[1], {work.machine: work.ticks}, family=work.family)])


def _realised_job(job: Job, scenario: Scenario, floor: Floor) -> Job:
    steps = [_realised_step((job.id, step.id), step, scenario, floor) for step in job.operations]
    return replace(job, operations=steps)


def _realised_step(key: OperationKey, step: Operation, scenario: Scenario, floor: Floor) -> Operation:
    """Work that may not pause does so all the same when it overruns or its machine breaks under it."""
    work = floor.work.get(key)
    if work is None:
        return step
    struck = any(
        down.machine == work.machine and work.start < down.at < work.end for down in scenario.breakdowns
    )
    return replace(
        step,
        durations={name: scenario.true_duration(key, given) for name, given in step.durations.items()},
        interruptible=step.interruptible or struck or scenario.factors.get(key, 1) > 1,
    )
