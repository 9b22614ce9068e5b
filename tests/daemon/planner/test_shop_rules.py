"""Replanning with operators, tools, places, branches and lots."""

import json
import os
import random
from dataclasses import replace

import pytest

from fjsp_daemon.planner import check_schedule
from tests.support.mixed_shops import mixed_shop
from tests.support.replanned_shop import ReplannedShop, orders, single

PEOPLE = "resources: [{id: ANN, groups: [turners]}, {id: BOB, groups: [turners]}]"
LATHE = "machines: [{id: M, needs: [turners]}, {id: N, needs: [turners]}]"
ANN_IS_FASTER = "jobs: [{id: A, operations: [{machines: {M: {by: {ANN: 40, BOB: 60}}}}]}]"
BRANCHES = """
    jobs:
      - id: A
        operations:
          - {id: join, machines: {M: 10}, follows: [left, right]}
          - {id: left, machines: {M: 20}, follows: []}
          - {id: right, machines: {N: 30}, follows: []}
"""
OVERLAP = """
    tracking: assumed
    jobs:
      - {id: A, quantity: 10, operations: [{machines: {M: 100}, transfer_quantity: 1}, {machines: {N: 100}}]}
"""


def was_searched(site):
    return site.plan.search_seconds > 0


def checked(site):
    """As from a schedule file, which names no places."""
    return check_schedule(site.state, [replace(row, place=None) for row in site.plan.operations]).faults


def test_assumed_work_keeps_its_operator_and_her_time():
    site = ReplannedShop(PEOPLE, ANN_IS_FASTER)
    assert site.drop("now: 10")["A/1"] == ("M", 0, 40, "running")
    assert site.drop("now: 50")["A/1"] == ("M", 0, 40, "done")
    assert (site.row("A/1").resources, site.changes, checked(site)) == (("ANN",), {}, [])


def test_a_report_of_another_operator_changes_the_time_and_counts_as_a_move():
    site = ReplannedShop(PEOPLE, ANN_IS_FASTER)
    rows = site.drop(
        "{now: 10, progress: [{job: A, operation: 1, status: running, start: 0, resources: [BOB]}]}"
    )
    assert (rows["A/1"], site.changes) == (("M", 0, 60, "running"), {"A/1": "moved"})


def test_work_waits_for_a_resource_of_no_kind_until_it_is_reported_paused():
    site = ReplannedShop(PEOPLE, ANN_IS_FASTER)
    rows = site.drop("{now: 20, downtime: [{resource: ANN, from: 10, to: 100}]}")
    assert rows["A/1"] == ("M", 0, 130, "running")
    paused = "{job: A, operation: 1, status: paused, remaining: 30, resources: [ANN]}"
    rows = site.drop(f"{{tracking: assumed, progress: [{paused}]}}")
    assert (rows["A/1"], site.row("A/1").resources) == (("M", 20, 65, "planned"), ("BOB",))


@pytest.mark.parametrize(
    ("report", "row"),
    [
        ("", ("M", 20, 80, "planned")),
        ("{job: A, operation: 1, status: running, start: 0, resources: [ANN]}", ("M", 20, 80, "planned")),
        ("{job: A, operation: 1, status: running, start: 0}", ("M", 0, 60, "running")),
    ],
    ids=["assumed", "reported with her", "reported without names"],
)
def test_an_absence_until_further_notice_restarts_only_work_that_is_known_to_be_hers(report, row):
    site = ReplannedShop(PEOPLE, ANN_IS_FASTER)
    assert (
        site.drop(f"{{now: 20, downtime: [{{resource: ANN, from: 10}}], progress: [{report}]}}")["A/1"] == row
    )
    assert (site.row("A/1").resources, checked(site)) == (("BOB",), [])
    assert site.drop("now: 25")["A/1"][1:3] == ((25, 85) if report and row[1] else row[1:3])


def test_work_is_not_assumed_to_have_started_while_its_operator_was_busy_or_away():
    jobs = orders(single("A", "{M: 10}"), single("B", "{N: 10}", release=5))
    overrun = "progress: [{job: A, operation: 1, status: running, remaining: 5}]"
    for event in (overrun, "downtime: [{resource: ANN, from: 10, to: 20}]"):
        site = ReplannedShop("tracking: assumed\nresources: [{id: ANN, groups: [turners]}]", LATHE, jobs)
        assert site.drop("now: 15", event)["B/1"] == ("N", 20, 30, "planned")
        assert site.warned("Taken as not started", "job B")


def test_a_planned_operator_who_is_reported_elsewhere_is_not_in_two_places():
    jobs = "jobs: [{id: A, operations: [{machines: {M: 30}}]}, {id: B, operations: [{machines: {N: 30}}]}]"
    site = ReplannedShop("tracking: assumed", PEOPLE, LATHE, jobs)
    [first], [second] = (site.row(name).resources for name in ("A/1", "B/1"))
    site.drop(f"{{now: 5, progress: [{{job: B, operation: 1, status: running, resources: [{first}]}}]}}")
    assert (site.row("A/1").resources, site.row("B/1").resources) == ((second,), (first,))


@pytest.mark.parametrize(
    ("amount", "times"),
    [
        ("paused, remaining: 50", (20, 70)),
        ("paused, quantity_done: 6", (20, 70)),
        ("running, quantity_done: 6", (0, 70)),
    ],
)
def test_what_is_left_goes_by_the_machines_efficiency(amount, times):
    site = ReplannedShop(
        "machines: [{id: M, efficiency: 80%}]",
        "jobs: [{id: A, quantity: 10, operations: [{machines: {M: 100}}]}]",
    )
    report = f"{{job: A, operation: 1, machine: M, start: 0, status: {amount}}}"
    assert site.drop(f"{{now: 20, progress: [{report}]}}")["A/1"][1:3] == times


def test_frozen_work_keeps_its_operator_from_a_rush_order():
    site = ReplannedShop("freeze: 30", PEOPLE, ANN_IS_FASTER.replace("id: A,", "id: A, release: 10,"))
    rows = site.drop("jobs: [{id: R, due: 20, operations: [{machines: {N: 20}, needs: [ANN]}]}]")
    assert (rows["A/1"], site.row("A/1").resources) == (("M", 10, 50, "frozen"), ("ANN",))
    assert rows["R/1"][1] == 50


@pytest.mark.parametrize("rule", ["needs", "setup_needs"])
@pytest.mark.parametrize("report", ["", "{job: A, operation: 1, status: setup, machine: M, start: 0}"])
def test_a_setup_with_a_setter_goes_on(rule, report):
    site = ReplannedShop(
        PEOPLE,
        f"machines: [{{id: M, {rule}: [turners]}}]",
        "jobs: [{id: A, operations: [{machines: {M: 10}, setup: 30}]}]",
    )
    before = site.row("A/1")
    site.drop(f"{{now: 20, progress: [{report}]}}")
    assert (site.row("A/1"), before.start, checked(site)) == (before, 30_000, [])


def test_a_setup_goes_on_although_its_material_has_not_been_started():
    site = ReplannedShop(
        PEOPLE,
        "machines: [{id: M, setup_needs: [turners]}, {id: N}]",
        "jobs: [{id: A, release: 25, operations: [{machines: {N: 5}}, {machines: {M: 10}, setup: 30}]}]",
    )
    before = site.rows
    assert (site.drop("now: 20"), site.setup_start("A/2"), was_searched(site)) == (before, 0, False)


def test_a_setup_far_ahead_of_its_work_holds_up_no_rush_order():
    site = ReplannedShop(
        "now: 20\ntracking: assumed",
        PEOPLE,
        "machines: [{id: M, setup_needs: [turners]}, {id: N}]",
        "jobs: [{id: A, release: 500, operations: [{machines: {N: 5}}, {machines: {M: 10}, setup: 10}]}]",
    )
    early = [replace(row, setup_start=20_000) if row.setup_start else row for row in site.plan.operations]
    site.plan = replace(site.plan, operations=tuple(early))
    site.drop("now: 40")
    assert (site.setup_start("A/2"), site.changes) == (20, {})
    assert site.drop(orders(single("R", "{N: 30}", due=70)))["R/1"] == ("N", 40, 70, "planned")


def test_places_keep_their_families_and_the_schedule_passes_a_check():
    site = ReplannedShop(
        "machines: [{id: M, capacity: 2, default_setup: 30, setups: {y: {x: 99}}}]",
        """
        jobs:
          - {id: X1, family: x, due: 10, operations: [{machines: {M: 10}}]}
          - {id: Y, family: y, release: 1, due: 11, operations: [{machines: {M: 10}}]}
          - {id: Z, family: z, release: 41, due: 51, operations: [{machines: {M: 30}}]}
          - {id: X2, family: x, release: 50, due: 60, operations: [{machines: {M: 10}}]}
        """,
    )
    assert site.row("Z/1").place == site.row("Y/1").place != site.row("X2/1").place
    assert site.drop("now: 45")["X2/1"] == ("M", 50, 60, "planned")
    assert (site.changes, was_searched(site), checked(site)) == ({}, False, [])


def test_a_report_on_one_place_does_not_end_the_work_on_another():
    jobs = orders(single("A", "{M: 50}"), single("B", "{M: 9}", release=10))
    site = ReplannedShop("tracking: assumed\nmachines: [{id: M, capacity: 2}]", jobs)
    rows = site.drop("{now: 15, progress: [{job: B, operation: 1, status: running, start: 12}]}")
    assert rows == {"A/1": ("M", 0, 50, "running"), "B/1": ("M", 12, 21, "running")}
    assert {row.place for row in site.plan.operations} == {0, 1}


@pytest.mark.parametrize(("started", "done"), [("right", set()), ("join", {"A/left", "A/right"})])
def test_a_missed_report_goes_by_the_routing_and_not_by_the_listing(started, done):
    site = ReplannedShop(BRANCHES)
    rows = site.drop(f"{{now: 35, progress: [{{job: A, operation: {started}, status: running, start: 30}}]}}")
    assert {name for name, row in rows.items() if row[3] == "done"} == done
    assert checked(site) == []


def test_rework_waits_only_for_the_running_work_that_follows_it():
    site = ReplannedShop(BRANCHES)
    site.drop("now: 5")
    added = BRANCHES.replace(
        "20}, follows: []}", "20}, follows: [fix]}\n          - {id: fix, machines: {K: 4}, follows: []}"
    )
    assert site.drop(added, name="shop.yaml")["A/fix"] == ("K", 20, 24, "planned")


@pytest.mark.parametrize("step", [1, 2])
def test_a_report_on_one_of_two_overlapping_steps_leaves_both_running(step):
    site = ReplannedShop(OVERLAP)
    rows = site.drop(f"{{now: 50, progress: [{{job: A, operation: {step}, status: running}}]}}")
    assert rows == {"A/1": ("M", 0, 100, "running"), "A/2": ("N", 10, 110, "running")}


def test_an_operators_new_shifts_do_not_change_what_she_has_worked():
    plant = """
        timezone: UTC
        clock: files
        calendars: [{id: own, hours: {mon-fri: ["%s-16:00"]}}]
        resources: [{id: ANN, calendar: own}]
    """
    site = ReplannedShop(
        "now: 2026-03-02 06:00",
        "jobs: [{id: A, operations: [{machines: {M: 4h}, needs: [ANN]}]}]",
        plant % "08:00",
    )
    rows = site.drop("now: 2026-03-02 11:00", plant % "10:00")
    assert rows["A/1"] == ("M", "Mon 08:00", "Mon 12:00", "running")


def test_done_work_still_shows_an_operator_who_has_left():
    jobs = "jobs: [{id: A, operations: [{machines: {M: 10}}]}]"
    site = ReplannedShop("resources: [{id: ANN, groups: [turners]}]", LATHE, jobs)
    site.drop("now: 20\nresources: [{id: BOB, groups: [turners]}]", LATHE, jobs, name="shop.yaml")
    assert (site.row("A/1").resources, site.changes) == (("ANN",), {})


BUSY = """
    machines: [{id: M, needs: [turners], capacity: 1, efficiency: 100%}, {id: N, setup_needs: [ANN]}]
    resources: [{id: ANN, groups: [turners], capacity: 1}, {id: BOB, groups: [others]}]
    downtime: [{resource: ANN, from: 15, to: 40}]
    pins: [{job: A, operation: 1, resources: [ANN], machine: M}]
    jobs:
      - id: A
        quantity: 4
        operations: [{machines: {M: 10}, transfer_quantity: 2}, {machines: {N: 10}, setup: 5, needs: [BOB]}]
      - {id: B, operations: [{machines: {M: 10}}, {machines: {N: {by: {BOB: 9}}}, follows: [1]}]}
"""


@pytest.mark.parametrize(
    ("old", "new", "searched"),
    [
        ("[others]", "[turners]", True),
        ("[turners], capacity: 1}", "[turners], capacity: 2}", True),
        ("capacity: 1, eff", "capacity: 2, eff", True),
        ("100%", "110%", True),
        ("to: 40", "to: 30", True),
        ("resources: [ANN], ", "", True),
        ("transfer_quantity: 2", "transfer_quantity: 1", True),
        ("setup: 5", "setup: 4", True),
        (", needs: [BOB]", "", True),
        ("setup_needs: [ANN]", "setup_needs: []", True),
        ("BOB: 9", "BOB: 8", True),
        ("follows: [1]", "follows: []", True),
        ("{id: BOB,", "{id: DIE}, {id: BOB,", False),
        ("{id: BOB,", "{id: BOB, name: Robert,", False),
        ("to: 40}", "to: 40}, {resource: BOB, from: 900}", False),
    ],
)
def test_the_shop_is_searched_again_only_if_a_rule_has_become_looser(old, new, searched):
    site = ReplannedShop(BUSY)
    assert old in BUSY
    site.drop(BUSY.replace(old, new), name="shop.yaml")
    assert was_searched(site) == searched


@pytest.mark.parametrize("seed", range(int(os.environ.get("FJSP_REPLAN_CASES", "8"))))
def test_nothing_moves_while_only_time_passes(seed):
    shop = json.loads(mixed_shop(seed)) | {"clock": "files", "freeze": [0, 0, 30, 120][seed // 2 % 4]}
    shop.pop("progress", None)
    site, rng, minutes = ReplannedShop(json.dumps(shop)), random.Random(seed), 30
    for _ in range(6):
        minutes += rng.choice([0, 3, 10, 25, 50])
        site.drop(
            f"now: 2026-03-28 {6 + minutes // 60:02}:{minutes % 60:02}" if seed % 2 else f"now: {minutes}"
        )
        assert (site.repaired.changes, site.changes, was_searched(site), checked(site)) == ((), {}, False, [])
