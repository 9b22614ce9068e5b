"""The working-time clock."""

import pytest

from fjsp_solver import Downtime, Job, Machine, Operation, Shifts, Shop
from fjsp_solver.problem.preparation import prepare
from fjsp_solver.search.reinsertion.clock import working_clock


def pace(machines, *durations):
    jobs = [
        Job(f"{kind}-{at}", [Operation("1", each)]) for kind, each in enumerate(durations) for at in range(50)
    ]
    prepared = prepare(Shop(jobs, machines))
    return working_clock(prepared.problem, prepared.start.cost[2], 10).pace


def test_it_follows_the_calendar_of_the_bottleneck():
    machines = [Machine("days", calendar=Shifts(30, ((0, 10),))), Machine("always")]
    assert pace(machines, {"days": 10}, {"always": 10}) == pytest.approx(3, rel=0.05)


def test_a_spare_machine_that_is_down_for_long_does_not_stop_it():
    machines = [Machine("spare", downtime=[Downtime(0, 10_000)]), Machine("always")]
    assert pace(machines, {"spare": 10, "always": 10}) <= 2
