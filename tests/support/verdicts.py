"""What the checks say of a schedule or a result."""

from dataclasses import replace

import pytest

from fjsp_solver import Segment, verify
from tests.support.slow_check import queue_of, setup_of, slow_faults
from tests.support.ticks import Lookup, is_open, open_ticks
from tests.support.tiny import row as plain_row


def parts(text):
    """Segments, as in "0-8 ann die, 8-10 bob die"."""
    words = [part.split() for part in text.split(",") if part]
    return tuple(Segment(*map(int, span.split("-")), tuple(names)) for span, *names in words)


def split(name, machine, work, setup="", **changes):
    """A row made from the segments of its work and setup. A single one of work stands for none."""
    work, setup = parts(work), parts(setup)
    made = plain_row(name, machine, work[0].start, work[-1].end, held=work[0].resources)
    if setup:
        made = replace(made, setup_start=setup[0].start, setup_resources=setup[0].resources)
    return replace(made, segments=work if len(work) > 1 else (), setup_segments=setup, **changes)


def found(shop, *rows, released=()):
    """The violations, each as its kind and a name such as "a2"."""
    violations = verify(shop, rows, released={(name[0], name[1:]) for name in released})
    return [f"{each.kind} {each.job}{each.operation}" for each in violations]


def assert_sound(shop, result):
    """The result is valid by both checks, says what the kernel promises, and has the right figures."""
    assert verify(shop, result.schedule, released=result.released) == []
    assert slow_faults(shop, result.schedule, result.released) == []
    lookup, rows = Lookup(shop, result.schedule, result.released), {row.key: row for row in result.schedule}
    ends = {key: row.end for key, row in rows.items() if row.machine is not None}
    starts = [float("inf") if row.start is None else row.start for row in result.schedule]
    assert starts == sorted(starts)
    _assert_statuses(lookup, rows, result)
    _assert_resources_and_places(lookup, rows)
    _assert_setups_are_late(lookup, rows, ends, result.released)
    _assert_figures(lookup, ends, result)


def _assert_statuses(lookup, rows, result):
    frozen = {(entry.job, entry.operation) for entry in lookup.shop.frozen}
    assert result.released <= frozen | set(lookup.pins) | set(Lookup(lookup.shop).takers)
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


def _assert_resources_and_places(lookup, rows):
    order = list(lookup.resources)
    for key, row in rows.items():
        for names in (row.resources, row.setup_resources):
            assert list(names) == sorted(names, key=order.index), row
        if row.machine is None:
            assert (row.resources, row.setup_resources, row.place) == ((), (), None), row
        elif row.status == "done":
            assert sorted(row.resources) == sorted(lookup.reported(key)), row
        elif lookup.machines[row.machine].capacity in (1, None):
            assert row.place is None, row


def _assert_setups_are_late(lookup, rows, ends, released):
    """One with needs of its own may be early, since a setter may be wanted elsewhere later."""
    for machine in lookup.machines:
        for previous, row in queue_of(lookup, rows, machine):
            free, work, names = setup_of(lookup, previous, row, ends, released)
            team = lookup.team(machine, names)
            assert row.setup_resources == (names if work else ()), row
            if work == 0:
                assert row.setup_start is None, row
            elif free >= lookup.shop.now and row.key not in lookup.reports:
                assert is_open(team, row.setup_start), row
                if not (names and lookup.has_setters(row.key, machine)):
                    assert len(open_ticks(team, row.setup_start, row.start)) == work, row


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
    assert all(end <= lookup.job_end(job, ends) for job, end in result.earliest_ends.items())
