"""Freezing, stability, and changes that affect nothing."""

import random
from dataclasses import replace

import pytest

from fjsp_daemon.planner import assess, repair_plan, search_plan
from tests.support.replanned_shop import QUICK, STAMP, TWO_JOBS, ReplannedShop, rows_of

RUSH = "jobs: [{id: R, due: 5, operations: [{machines: {M1: 5}}]}]"
SLIGHTLY_BETTER = "jobs: [{id: A, operations: [{machines: {M1: 1000, M2: 995}}]}]"


def test_frozen_work_keeps_its_turn_against_a_rush_order():
    site = ReplannedShop(TWO_JOBS, "freeze: 5")
    assert site.rows["A/1"][3] == "planned", "there was no plan to freeze"
    rows = site.drop(RUSH)
    assert (rows["A/1"], rows["R/1"]) == (("M1", 0, 10, "frozen"), ("M1", 10, 15, "planned"))
    assert site.drop("freeze: 0")["R/1"] == ("M1", 0, 5, "planned")


def test_frozen_work_waits_for_its_machine_unless_that_is_down_until_further_notice():
    site = ReplannedShop("freeze: 5", "jobs: [{id: A, operations: [{machines: {M1: 10, M2: 11}}]}]")
    assert site.drop("downtime: [{machine: M1, from: 0, to: 4}]")["A/1"] == ("M1", 4, 14, "frozen")
    assert site.drop("downtime: [{machine: M1, from: 0}]")["A/1"] == ("M2", 0, 11, "planned")


def test_work_that_a_repair_pushed_out_of_the_window_is_free_in_the_next_search():
    site = ReplannedShop("freeze: 5", "jobs: [{id: A, operations: [{machines: {M1: 10, M2: 11}}]}]")
    site.accept("downtime: [{machine: M1, from: 0, to: 50}]")
    repaired = repair_plan(site.situation(), STAMP)
    searched = search_plan(assess(site.state, 0, published=repaired, final=site.plan), STAMP, QUICK)
    assert rows_of(searched)["A/1"] == ("M2", 0, 11, "planned")


@pytest.mark.parametrize(("stability", "machine"), [("1%", "M1"), ("0.1%", "M2"), ("off", "M2")])
def test_stability_says_how_much_a_move_has_to_gain(stability, machine):
    site = ReplannedShop(f"stability: {stability}", "jobs: [{id: A, operations: [{machines: {M1: 1000}}]}]")
    assert site.drop(SLIGHTLY_BETTER)["A/1"][0] == machine


def job(number, **more):
    rng = random.Random(number)
    steps = [{"machines": {f"M{m}": rng.randint(5, 30) for m in rng.sample(range(4), 2)}} for _ in range(4)]
    return {"id": f"J{number}", "operations": steps, **more}


def poorly_planned():
    """A shop whose final plan leaves much to gain, as after a search that was too short."""
    site = ReplannedShop()
    site.accept(f"machines: {[{'id': f'M{m}'} for m in range(4)]}\njobs: {[job(n) for n in range(8)]}")
    site.accept("hold: 100h")
    site.accept("downtime: [{machine: M0, from: 40, to: 60}]", "down.yaml")
    first = repair_plan(site.situation(), STAMP)
    idle = [replace(row, start=2 * row.start, end=row.start + row.end) for row in first.operations]
    poor = repair_plan(assess(site.state, 0, published=idle), STAMP)
    site.plan = replace(poor, final=True, algorithm=QUICK.algorithm)
    return site


@pytest.mark.parametrize(
    "change",
    [
        "format: 1",
        "now: 30",
        "freeze: 20",
        "stability: 5%",
        "machines: [{id: UNUSED}]",
        "downtime: [{machine: M1, from: 5000, to: 6000}]",
        f"jobs: {[job(3, name='Flange', weight=4)]}",
        f"objective: makespan\njobs: {[job(3, due=9000)]}",
    ],
)
def test_a_change_that_affects_nothing_moves_nothing_however_poor_the_plan(change):
    site = poorly_planned()
    site.drop(change)
    assert (site.plan.final, site.plan.warm_start, site.changes) == (True, True, {})


def test_dropping_a_finished_job_moves_nothing():
    site = poorly_planned()
    name, (_, _, end, _) = min(
        ((n, row) for n, row in site.rows.items() if n.endswith("/4")), key=lambda i: i[1][2]
    )
    site.drop(f"now: {end}", f"cancel: [{name.split('/')[0]}]")
    assert set(site.changes.values()) == {"removed"}


@pytest.mark.parametrize(
    ("name", "change"),
    [
        (None, "stability: off"),
        (None, "stability: 0%"),
        (None, "objective: flow_time"),
        (None, "cancel: [J3]"),
        (None, f"jobs: {[job(9)]}"),
        ("down.yaml", "downtime: []"),
    ],
)
def test_a_change_that_may_allow_a_better_plan_is_searched(name, change):
    site = poorly_planned()
    site.drop(change, name=name)
    assert site.plan.makespan < 0.9 * site.repaired.makespan


def test_an_earlier_release_is_made_use_of():
    site = ReplannedShop("jobs: [{id: A, release: 50, operations: [{machines: {M1: 10}}]}]")
    assert site.drop("jobs: [{id: A, release: 20, operations: [{machines: {M1: 10}}]}]")["A/1"][1] == 20


def test_a_later_due_date_makes_room_for_a_late_job():
    dues = "jobs: [{id: A, due: %d, weight: 9, operations: [{machines: {M1: 10}}]}]"
    site = ReplannedShop(dues % 10)
    assert site.drop("jobs: [{id: B, due: 10, operations: [{machines: {M1: 10}}]}]")["B/1"][1] == 10
    assert site.drop(dues % 20)["B/1"][1] == 0


LAST_TO_END = """jobs:
  - {id: A, due: %d, weight: %s, operations: [{machines: {M1: 10}}, {machines: {M2: 100}}]}
  - {id: B, due: 10, operations: [{machines: {M1: 10}}]}
"""


@pytest.mark.parametrize("relaxed", [(500, 9), (110, 0.1)])
def test_the_last_job_makes_way_even_if_the_plan_gets_longer(relaxed):
    site = ReplannedShop(LAST_TO_END % (110, 9))
    assert site.rows["B/1"][1] == 10
    assert site.drop(LAST_TO_END % relaxed)["B/1"][1] == 0


def test_downtime_that_began_at_the_plans_end_is_taken_back():
    site = ReplannedShop(LAST_TO_END % (500, 9), "downtime: [{machine: M2, from: 110, to: 5000}]")
    assert site.rows["B/1"][1] == 10
    assert site.drop(LAST_TO_END % (500, 9), name="shop.yaml")["B/1"][1] == 0


@pytest.mark.parametrize(
    "change",
    [
        "cancel: [A]",
        "jobs: [{id: A, family: x, operations: [{machines: {M1: 10}}]}]",
        "jobs: [{id: B, operations: [{machines: {M2: 10}}]}]",
    ],
)
def test_a_lag_after_finished_work_falls_away(change):
    site = ReplannedShop("""
        jobs:
          - {id: A, operations: [{machines: {M1: 10}, lag: 500}]}
          - {id: B, operations: [{machines: {M2: 10}, after: [A]}]}
    """)
    assert site.drop("now: 20")["B/1"][1] == 510
    assert site.drop(change)["B/1"][1] == 20


def test_running_work_turns_out_to_need_no_setup_after_it():
    first = "jobs: [{id: A, family: %s, operations: [{machines: {M1: 10}}]}]"
    site = ReplannedShop("machines: [{id: M1, default_setup: 100}]", first % "x")
    second = "jobs: [{id: B, family: y, operations: [{machines: {M1: 10}}]}]"
    assert site.drop("now: 5", second)["B/1"][1] == 110
    assert site.drop(first % "y")["B/1"][1] == 10


def test_a_plan_stands_only_for_the_algorithm_that_found_it():
    site = ReplannedShop(TWO_JOBS)
    site.drop("format: 1")
    assert (site.plan.algorithm, site.plan.search_seconds) == ("glvssa-tabu", 0)
    site.settings = replace(QUICK, algorithm="glvssa")
    site.drop("freeze: 0")
    assert (site.plan.algorithm, site.plan.warm_start, site.changes) == ("glvssa", True, {})


def test_a_machine_that_is_back_early_is_used_though_no_job_is_late():
    on_time = "jobs: [{id: A, due: 9999, operations: [{machines: {M1: 10}}]}]"
    site = ReplannedShop(on_time, "downtime: [{machine: M1, from: 0, to: 500}]")
    assert site.rows["A/1"][1] == 500
    assert site.drop(on_time, name="shop.yaml")["A/1"][1] == 0


def test_bare_rows_are_a_start_to_improve_on():
    site = poorly_planned()
    searched = search_plan(assess(site.state, 0, published=site.plan.operations), STAMP, QUICK)
    assert searched.warm_start
    assert searched.makespan < 0.9 * site.plan.makespan
