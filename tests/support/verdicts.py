"""What the checks say of a schedule or a result."""

import pytest

from fjsp_solver import verify
from tests.support.slow_check import queue_of, slow_faults
from tests.support.ticks import Lookup, is_open, open_ticks


def found(shop, *rows, released=()):
    """The violations, each as its kind and a name such as "a2"."""
    violations = verify(shop, rows, released={(name[0], name[1:]) for name in released})
    return [f"{each.kind} {each.job}{each.operation}" for each in violations]


def assert_sound(shop, result):
    """The result is valid by both checks, says what the kernel promises, and has the right figures."""
    assert verify(shop, result.schedule, released=result.released) == []
    assert slow_faults(shop, result.schedule, result.released) == []
    lookup, rows = Lookup(shop), {row.key: row for row in result.schedule}
    ends = {key: row.end for key, row in rows.items() if row.machine is not None}
    starts = [float("inf") if row.start is None else row.start for row in result.schedule]
    assert starts == sorted(starts)
    _assert_statuses(lookup, rows, result)
    _assert_setups_are_late(lookup, rows, ends)
    _assert_figures(lookup, ends, result)


def _assert_statuses(lookup, rows, result):
    frozen = {(entry.job, entry.operation) for entry in lookup.shop.frozen}
    assert result.released <= frozen | set(lookup.pins)
    for key, row in rows.items():
        held = {"frozen"} if key in frozen else set()
        held |= {"pinned"} if key in lookup.pins else set()
        if key in lookup.started:
            assert row.status == lookup.reports[key].status, row
        elif row.machine is None:
            assert row.status == "blocked", row
        elif key in result.released:
            assert row.status in {"planned"} | (held - {"frozen"}), row
        else:
            assert row.status in (held or {"planned"}), row


def _assert_setups_are_late(lookup, rows, ends):
    for machine in lookup.machines.values():
        for previous, row in queue_of(lookup, rows, machine.id):
            free, work = lookup.setup(machine, previous, row.key, ends)
            if work == 0:
                assert row.setup_start is None, row
            elif free >= lookup.shop.now and row.key not in lookup.reports:
                assert is_open(machine, row.setup_start), row
                assert len(open_ticks(machine, row.setup_start, row.start)) == work, row


def _assert_figures(lookup, ends, result):
    figures = lookup.figures(ends)
    stated = {
        "makespan": result.makespan,
        "tardiness": result.weighted_tardiness,
        "flow_time": result.flow_time,
    }
    assert stated == pytest.approx(figures)
    assert result.objective == pytest.approx(figures[lookup.shop.goal])
    assert result.lower_bound <= result.makespan
    whole = {job.id for job in lookup.shop.jobs if all((job.id, step.id) in ends for step in job.operations)}
    assert set(result.earliest_ends) == whole
    assert all(end <= ends[lookup.last_of(job)] for job, end in result.earliest_ends.items())
