"""Shorthand for shops small enough to solve by hand."""

from dataclasses import fields, replace

from fjsp_solver import Job, Operation, ScheduledOperation

KEYWORDS = {field.name for field in fields(Operation)}


def on(**given):
    """An operation, given its time on each machine and any of its keywords. `job` numbers it."""
    durations = {name: ticks for name, ticks in given.items() if name not in KEYWORDS}
    return Operation("", durations, **{name: value for name, value in given.items() if name in KEYWORDS})


def job(name, *steps, **options):
    return Job(name, [replace(step, id=str(number)) for number, step in enumerate(steps, 1)], **options)


def row(name, machine, start, end, setup_start=None, *, held=(), setters=(), place=None):
    """The name "a2" stands for job a, operation 2."""
    return ScheduledOperation(
        name[0],
        name[1:],
        machine,
        start,
        end,
        setup_start,
        resources=tuple(held),
        setup_resources=tuple(setters),
        place=place,
    )


def blocked(name):
    return ScheduledOperation(name[0], name[1:], None, None, None, status="blocked")


def places(schedule):
    return {row.job + row.operation: (row.machine, row.start, row.end) for row in schedule}


def by_name(schedule):
    return {row.job + row.operation: row for row in schedule}
