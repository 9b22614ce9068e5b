import pickle
from dataclasses import replace
from threading import Event

import pytest

import fjsp_solver
from fjsp_daemon.plan import Cause
from fjsp_daemon.planner import InvalidPlanError, PlanHeader, assess, dispatch_plan, repair_plan, search_plan
from fjsp_daemon.planner.replanning.plan_builder import build_plan
from fjsp_solver import ScheduledOperation
from tests.support.replanned_shop import QUICK, STAMP, TWO_JOBS, TWO_JOBS_PLAN, ReplannedShop, rows_of

ONE_JOB = "jobs: [{id: A, operations: [{machines: %s}]}]"


def cancelled():
    event = Event()
    event.set()
    return event


def test_a_plan_carries_its_stamp_and_the_warnings_of_the_files():
    site = ReplannedShop(TWO_JOBS, "plant: Leeds")
    stamp = PlanHeader(
        shop="east", revision=7, causes=(Cause(summary="Start", file="a.yaml"),), planned_at=12.5
    )
    plan = repair_plan(site.situation(), stamp)
    assert (plan.shop, plan.revision, plan.causes, plan.planned_at) == ("east", 7, stamp.causes, 12.5)
    assert site.warned("plant")
    assert [job.earliest_end for job in plan.jobs] == [30_000, 30_000]


def test_a_schedule_that_breaks_a_rule_never_becomes_a_plan():
    situation = ReplannedShop(TWO_JOBS).situation()
    result = fjsp_solver.repair(situation.shop)
    rows = [replace(row, machine="M1") for row in result.schedule]
    with pytest.raises(InvalidPlanError, match=r"from faulty .* is on M1, but can only run on M2"):
        build_plan(situation, STAMP, replace(result, schedule=rows, algorithm="faulty"), final=True)


def test_a_cancelled_search_gives_a_plan_that_is_not_final():
    site = ReplannedShop(TWO_JOBS)
    site.accept("cancel: [A]")
    plan = search_plan(site.situation(), STAMP, replace(QUICK, iterations=10**9), cancel=cancelled())
    assert (plan.final, set(rows_of(plan))) == (False, {"B/1", "B/2"})


def test_a_head_start_is_kept():
    site = ReplannedShop(ONE_JOB % "{M1: 100}")
    site.accept(ONE_JOB % "{M1: 100, M2: 10}")
    best = search_plan(site.situation(), STAMP, QUICK)
    plan = search_plan(site.situation(), STAMP, QUICK, head_start=best, cancel=cancelled())
    assert (rows_of(plan)["A/1"][0], [change.kind for change in plan.changes]) == ("M2", ["moved"])


def test_a_head_start_does_not_become_the_baseline():
    site = ReplannedShop(ONE_JOB % "{M1: 1000}")
    site.accept(ONE_JOB % "{M1: 1000, M2: 995}")
    restless = search_plan(site.situation(), STAMP, replace(QUICK, warm=False))
    assert (rows_of(restless)["A/1"][0], restless.warm_start) == ("M2", False)
    assert search_plan(site.situation(), STAMP, QUICK, head_start=restless).changes == ()


def test_changes_count_from_the_last_final_plan_and_not_from_a_repair():
    site = ReplannedShop(TWO_JOBS)
    site.accept("downtime: [{machine: M2, from: 30, to: 35}]")
    first = repair_plan(site.situation(), STAMP)
    second = repair_plan(assess(site.state, 0, published=first, final=site.plan), STAMP)
    assert [(change.kind, change.job, change.before.start) for change in second.changes] == [
        ("shifted", "B", 30_000)
    ]


def test_bare_rows_are_followed_like_a_plan():
    site = ReplannedShop(TWO_JOBS)
    plan = search_plan(assess(site.state, 15_000, published=site.plan.operations), STAMP, QUICK)
    assert (rows_of(plan)["B/1"], plan.changes) == (("M1", 10, 30, "running"), ())


def test_bare_rows_may_be_nonsense():
    rows = [
        ScheduledOperation("B", "2", "M9", 0, 1),
        ScheduledOperation("B", "1", None, None, None, status="blocked"),
        ScheduledOperation("Z", "1", "M1", 0, 5),
        ScheduledOperation("A", "2", "M2", 3, 1),
    ]
    state = replace(ReplannedShop(TWO_JOBS).state, freeze=0, stability=None)
    assert rows_of(search_plan(assess(state, 0, published=rows), STAMP, QUICK)) == TWO_JOBS_PLAN


def test_a_dispatch_rule_plans_around_started_work():
    site = ReplannedShop(TWO_JOBS)
    site.accept("now: 5\njobs: [{id: C, operations: [{machines: {M1: 1}}]}]")
    rows = rows_of(dispatch_plan(site.situation(), STAMP, "spt"))
    assert (rows["A/1"], rows["C/1"]) == (("M1", 0, 10, "running"), ("M1", 10, 11, "planned"))


def test_another_process_can_be_given_the_same_search():
    site = ReplannedShop(TWO_JOBS)
    site.accept("now: 5\ncancel: [A]")
    task = site.situation(), STAMP, QUICK
    assert search_plan(*pickle.loads(pickle.dumps(task))).operations == search_plan(*task).operations
