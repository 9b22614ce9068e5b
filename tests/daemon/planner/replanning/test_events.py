"""One hand-solvable case for each thing that can happen to a running shop."""

from tests.support.replanned_shop import TWO_JOBS, TWO_JOBS_PLAN, ReplannedShop, rows_of

FLEXIBLE = """
    machines: [{id: M1}, {id: M2}]
    jobs: [{id: A, operations: [{machines: {M1: 10, M2: 30}}, {machines: {M2: 5}}]}]
"""
BLOCKED = (None, None, None, "blocked")


def test_the_first_plan_adds_everything_and_is_not_warm():
    site = ReplannedShop(TWO_JOBS)
    assert site.rows == TWO_JOBS_PLAN
    assert site.changes == dict.fromkeys(TWO_JOBS_PLAN, "added")
    assert (site.repaired.final, site.plan.final, site.plan.warm_start) == (False, True, False)
    assert site.plan.makespan == 40_000


def test_a_rush_order_goes_first_but_waits_for_running_work():
    site = ReplannedShop(TWO_JOBS)
    rows = site.drop("now: 5", "jobs: [{id: R, due: 15, operations: [{machines: {M1: 5}}]}]")
    assert rows["A/1"] == ("M1", 0, 10, "running")
    assert rows["R/1"] == ("M1", 10, 15, "planned")
    assert site.changes == {"R/1": "added", "B/1": "shifted", "B/2": "shifted"}
    assert site.plan.warm_start


def test_a_cancelled_job_frees_its_machines():
    site = ReplannedShop(TWO_JOBS)
    assert site.drop("cancel: [A]") == {"B/1": ("M1", 0, 20, "planned"), "B/2": ("M2", 20, 30, "planned")}
    assert site.changes == {"A/1": "removed", "A/2": "removed", "B/1": "shifted", "B/2": "shifted"}
    assert rows_of(site.repaired)["B/1"] == TWO_JOBS_PLAN["B/1"]


def test_a_shop_may_run_out_of_jobs():
    site = ReplannedShop(TWO_JOBS)
    assert site.drop("now: 5", "cancel: [A, B]") == {}
    assert set(site.changes.values()) == {"removed"}


def test_a_longer_time_stretches_running_work_but_not_done_work():
    site = ReplannedShop(TWO_JOBS)
    rows = site.drop("now: 15", "jobs: [{id: A, operations: [{machines: {M1: 99}}, {machines: {M2: 25}}]}]")
    assert rows["A/1"] == ("M1", 0, 10, "done")
    assert rows["A/2"] == ("M2", 10, 35, "running")
    assert rows["B/2"] == ("M2", 35, 45, "planned")


def test_an_earlier_due_date_changes_the_order():
    site = ReplannedShop(TWO_JOBS)
    rows = site.drop("jobs: [{id: B, due: 30, operations: [{machines: {M1: 20}}, {machines: {M2: 10}}]}]")
    assert rows["B/2"] == ("M2", 20, 30, "planned")
    assert (site.repaired.weighted_tardiness, site.plan.weighted_tardiness) == (10_000, 0)


def test_running_work_pauses_over_a_breakdown():
    site = ReplannedShop(TWO_JOBS)
    rows = site.drop("now: 15", "downtime: [{machine: M1, from: 15, to: 22, reason: spindle}]")
    assert rows["B/1"] == ("M1", 10, 37, "running")
    assert rows["B/2"] == ("M2", 37, 47, "planned")
    assert [outage.reason for outage in site.plan.machines[0].downtime] == ["spindle"]


def test_running_work_starts_over_elsewhere_and_is_followed_there():
    site = ReplannedShop(FLEXIBLE)
    assert site.drop("now: 4", "downtime: [{machine: M1, from: 4}]")["A/1"] == ("M2", 4, 34, "planned")
    assert site.changes["A/1"] == "moved"
    rows = site.drop("now: 8", "downtime: [{machine: M1, from: 4, to: 8}]")
    assert rows["A/1"] == ("M2", 4, 34, "running")


def test_blocked_work_is_not_taken_as_done_and_is_planned_when_its_machine_is_back():
    site = ReplannedShop(TWO_JOBS)
    assert site.drop("now: 5", "downtime: [{machine: M2, from: 5}]")["A/2"] == BLOCKED
    rows = site.drop("now: 100")
    assert (rows["A/2"], rows["B/1"]) == (BLOCKED, ("M1", 10, 30, "done"))
    rows = site.drop("now: 110", "downtime: [{machine: M2, from: 5, to: 110}]")
    assert min(rows["A/2"][1], rows["B/2"][1]) == 110
    assert site.changes == {"A/2": "moved", "B/2": "moved"}


def test_a_machine_added_to_a_group_takes_work():
    site = ReplannedShop("""
        machines: [{id: M1, groups: [saw]}]
        jobs: [{id: A, operations: [{machines: {saw: 10}}]}, {id: B, operations: [{machines: {saw: 10}}]}]
    """)
    site.drop("machines: [{id: M2, groups: [saw]}]")
    assert site.plan.makespan == 10_000
    assert list(site.changes.values()).count("moved") == 1


def test_a_removed_machine_keeps_its_done_work_and_loses_its_running_work():
    shop = """
        machines: [{id: %s, groups: [saw]}]
        jobs: [{id: A, operations: [{machines: {saw: 10}}, {machines: {saw: 10}}]}]
    """
    site = ReplannedShop(shop % "OLD")
    rows = site.drop("now: 15", shop % "NEW", name="shop.yaml")
    assert rows == {"A/1": ("OLD", 0, 10, "done"), "A/2": ("NEW", 15, 25, "planned")}
    assert [machine.id for machine in site.plan.machines] == ["NEW", "OLD"]


def test_running_work_keeps_its_time_when_the_routing_drops_its_machine():
    site = ReplannedShop(FLEXIBLE)
    routing = "jobs: [{id: A, operations: [{machines: {M2: 30}}, {machines: {M2: 5}}]}]"
    assert site.drop("now: 4", routing)["A/1"] == ("M1", 0, 10, "running")
    assert site.drop("now: 12")["A/1"] == ("M1", 0, 10, "done")


def test_a_pin_holds_until_it_is_taken_back():
    site = ReplannedShop(FLEXIBLE)
    rows = site.drop("pins: [{job: A, operation: 1, machine: M2, start: 3}]", name="pins.yaml")
    assert rows["A/1"] == ("M2", 3, 33, "pinned")
    assert site.drop("pins: []", name="pins.yaml")["A/1"] == ("M1", 0, 10, "planned")


def test_a_pin_that_time_has_passed_is_let_go_with_a_warning():
    site = ReplannedShop(FLEXIBLE, "tracking: reported", "pins: [{job: A, operation: 1, start: 3}]")
    assert not site.plan.warnings
    assert site.drop("now: 5")["A/1"][:3] == ("M1", 5, 15)
    assert site.warned("pin")


def test_a_job_that_comes_back_keeps_its_done_work():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 15", "cancel: [A]")
    site.drop("now: 32")
    rows = site.drop("jobs: [{id: A, operations: [{machines: {M1: 10}}, {machines: {M2: 20}}]}]")
    assert rows["A/1"] == ("M1", 0, 10, "done")
    assert rows["A/2"] == ("M2", 40, 60, "planned"), "its machine went on to other work"


def test_running_work_that_is_back_at_once_keeps_running():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 15", "cancel: [A]")
    rows = site.drop("jobs: [{id: A, operations: [{machines: {M1: 10}}, {machines: {M2: 20}}]}]")
    assert rows["A/2"] == ("M2", 10, 30, "running")


def test_a_machine_stays_set_up_for_a_finished_job_that_has_left():
    site = ReplannedShop("""
        machines: [{id: M1, default_setup: 7}]
        jobs: [{id: A, family: brass, operations: [{machines: {M1: 10}}]}]
    """)
    site.drop("now: 20", "snapshot: true", "jobs: []")
    rows = site.drop("jobs: [{id: B, family: steel, operations: [{machines: {M1: 10}}]}]")
    assert (site.setup_start("B/1"), rows["B/1"]) == (20, ("M1", 27, 37, "planned"))
    rows = site.drop("machines: [{id: M1, default_setup: 7, family: steel}]")
    assert (site.setup_start("B/1"), rows["B/1"]) == (None, ("M1", 20, 30, "planned"))


def test_the_withdrawn_family_counts_after_older_done_work_too():
    site = ReplannedShop("""
        machines: [{id: M1, default_setup: 7}]
        jobs:
          - {id: A, family: steel, operations: [{machines: {M1: 10}}]}
          - {id: B, family: brass, release: 17, operations: [{machines: {M1: 10}}]}
    """)
    site.drop("now: 30", "cancel: [B]", "jobs: [{id: C, family: steel, operations: [{machines: {M1: 10}}]}]")
    assert site.rows["C/1"] == ("M1", 37, 47, "planned")
    assert [job.operations[0].family for job in site.plan.jobs] == ["steel", "steel"]
