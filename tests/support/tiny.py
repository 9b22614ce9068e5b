"""Shorthand for shops small enough to solve by hand."""

from dataclasses import replace

from fjsp_solver import Job, Operation, ScheduledOperation


def on(*, family=None, lag=0, interruptible=True, after=(), **durations):
    """An operation, given its time on each machine. `job` numbers it."""
    return Operation("", durations, family=family, lag=lag, interruptible=interruptible, after=after)


def job(name, *steps, **options):
    return Job(name, [replace(step, id=str(number)) for number, step in enumerate(steps, 1)], **options)


def row(name, machine, start, end, setup_start=None):
    """The name "a2" stands for job a, operation 2."""
    return ScheduledOperation(name[0], name[1:], machine, start, end, setup_start)


def blocked(name):
    return ScheduledOperation(name[0], name[1:], None, None, None, status="blocked")


def places(schedule):
    return {row.job + row.operation: (row.machine, row.start, row.end) for row in schedule}


def by_name(schedule):
    return {row.job + row.operation: row for row in schedule}
