"""What is made stays made, and no step gets ahead of its pieces."""

import pytest

from fjsp_daemon.planner import check_schedule
from tests.support.replanned_shop import ReplannedShop, either_tracking, report

BOLTS = "jobs: [{id: A, quantity: 50, operations: [{machines: [M, N], unit_duration: 2}]}]"
M_IS_GONE = "downtime: [{machine: M, from: 60}]"


def made(now=60, **keys):
    return report(now, "A", 1, "running", machine="M", start=0, **(keys or {"quantity_done": 30}))


def faults(site):
    return check_schedule(site.state, site.plan.operations).faults


@either_tracking
@pytest.mark.parametrize("amount", [{"quantity_done": 30}, {"remaining": 40}], ids=str)
@pytest.mark.parametrize(
    "stop", [M_IS_GONE, "downtime: [{machine: M, from: 75}]"], ids=["down now", "down before its end"]
)
def test_only_the_rest_is_planned_elsewhere(tracking, amount, stop):
    site = ReplannedShop(tracking, BOLTS, made(**amount), stop)
    assert (site.rows["A/1"], faults(site)) == (("N", 60, 100, "planned"), [])
    assert site.warned("Job A", "M is down", "made is kept") and len(site.plan.warnings) == 1


def test_work_that_ends_before_the_stop_stays():
    site = ReplannedShop(BOLTS, made(), "downtime: [{machine: M, from: 100}]")
    assert (site.rows["A/1"], site.plan.warnings) == (("M", 0, 100, "running"), ())


def test_pieces_outlast_their_machine_leaving_the_shop():
    site = ReplannedShop("machines: [{id: M}, {id: N}]", BOLTS)
    site.drop(made())
    rows = site.drop("machines: [{id: N}]", BOLTS.replace("M, N", "N"), name="shop.yaml")
    assert rows["A/1"] == ("N", 60, 100, "planned")


@pytest.mark.parametrize("names", [{}, {"resources": "[X]"}], ids=str)
@pytest.mark.parametrize("kind", ["tool", "operator"])
def test_pieces_outlast_a_resource_that_nothing_replaces(kind, names):
    plant = (
        "resources: [{id: X, kind: %s, groups: [g]}%s]\nmachines: [{id: M, needs: [g]}, {id: N, needs: [g]}]"
    )
    site = ReplannedShop(BOLTS)
    site.accept(plant % (kind, ""), "plant.yaml")
    assert (
        site.drop(made(quantity_done=30, **names), "downtime: [{resource: X, from: 60}]")["A/1"][3]
        == "blocked"
    )
    rows = site.drop(plant % (kind, f", {{id: Y, kind: {kind}, groups: [g]}}"), "now: 70", name="plant.yaml")
    assert (rows["A/1"][1:3], site.row("A/1").resources) == ((70, 110), ("Y",))


def test_the_rest_is_followed_to_its_end_even_if_the_machine_comes_back():
    site = ReplannedShop("tracking: assumed", BOLTS, made(), M_IS_GONE)
    assert site.drop(made(70))["A/1"] == ("N", 60, 100, "running")
    back = "downtime: [{machine: M, from: 60, to: 80}]"
    assert (site.drop("now: 80", back)["A/1"], faults(site)) == (("N", 60, 100, "running"), [])
    assert (site.drop("now: 200")["A/1"], site.plan.warnings) == (("N", 60, 100, "done"), ())


@either_tracking
def test_the_rest_stays_the_rest_when_it_is_reported_elsewhere(tracking):
    site = ReplannedShop(tracking, BOLTS, made(), M_IS_GONE)
    rows = site.drop(report(70, "A", 1, "running", machine="N", start=65))
    assert (rows["A/1"], faults(site)) == (("N", 65, 105, "running"), [])
    assert site.drop("now: 90")["A/1"] == rows["A/1"]


def test_work_goes_on_where_it_was_if_its_machine_is_back_first():
    site = ReplannedShop(BOLTS, made(), M_IS_GONE)
    assert site.drop("now: 65")["A/1"] == ("N", 65, 105, "planned")
    assert site.drop("now: 70\ndowntime: [{machine: M, from: 60, to: 70}]")["A/1"] == ("M", 0, 110, "running")


def line(cut, bend, more=""):
    return f"""
        jobs:
          - id: A
            quantity: 90
            operations:
              - {{id: cut, machines: [SAW], unit_duration: {cut}, transfer_quantity: 30{more}}}
              - {{id: bend, machines: [PRESS], unit_duration: {bend}}}
              - {{id: box, machines: {{BENCH: 5}}}}
    """


def test_a_reported_step_ends_only_after_its_last_lot():
    site = ReplannedShop(
        line(2, 1),
        """
        now: 80
        downtime: [{machine: SAW, from: 80, to: 900}]
        progress:
          - {job: A, operation: cut, status: running, start: 0, quantity_done: 40}
          - {job: A, operation: bend, status: running, start: 70, quantity_done: 10}
        """,
    )
    assert [site.rows[f"A/{step}"][2] for step in ("cut", "bend", "box")] == [1000, 1030, 1035]
    site.drop("now: 800")
    assert (site.changes, site.plan.warnings, faults(site)) == ({}, (), [])


@pytest.mark.parametrize("told_at", [45, 125, 200])
def test_an_assumed_step_that_waits_for_lots_is_not_done(told_at):
    site = ReplannedShop(line(1, 1))
    rows = site.drop(f"now: {told_at}", "downtime: [{machine: SAW, from: 45, to: 300}]")
    assert (rows["A/bend"], rows["A/box"][1]) == (("PRESS", 30, 375, "running"), 375)
    assert (site.drop("now: 350")["A/bend"], site.changes) == (rows["A/bend"], {})
    assert site.drop("now: 376")["A/bend"] == ("PRESS", 30, 375, "done")


def test_an_assumed_step_is_not_done_the_moment_that_a_late_lot_comes():
    site = ReplannedShop(line(1, 1))
    rows = site.drop("now: 130", "downtime: [{machine: SAW, from: 45, to: 65}]")
    assert (rows["A/cut"][2:], rows["A/bend"][2:]) == ((110, "done"), (140, "running"))


def test_a_step_is_not_assumed_to_have_begun_without_its_first_lot():
    rows = ReplannedShop(line(1, 1)).drop("now: 50", "downtime: [{machine: SAW, from: 20, to: 100}]")
    assert rows["A/bend"] == ("PRESS", 110, 200, "planned")


@either_tracking
@pytest.mark.parametrize("amount", [{"quantity_done": 60}, {"remaining": 30}], ids=str)
@pytest.mark.parametrize(("status", "until"), [("paused", ", to: 100"), ("running", "")])
def test_lots_made_before_a_pause_or_a_stop_go_ahead(tracking, amount, status, until):
    site = ReplannedShop(
        tracking,
        line(1, 3).replace("[SAW]", "[SAW, BAND]"),
        f"downtime: [{{machine: SAW, from: 60{until}}}, {{machine: BAND, from: 0, to: 100}}]",
        report(60, "A", "cut", status, machine="SAW", start=0, **amount),
    )
    assert (site.rows["A/cut"][1:3], site.rows["A/bend"][1:3], faults(site)) == ((100, 130), (60, 330), [])


def test_the_lag_of_lots_counts_from_the_pause_however_often_that_is_reported():
    site = ReplannedShop(line(1, 3, ", lag: 20"), "downtime: [{machine: SAW, from: 60, to: 150}]")
    for now in (60, 70):
        rows = site.drop(report(now, "A", "cut", "paused", start=0, quantity_done=60))
        assert (rows["A/bend"][1], faults(site)) == (80, [])


def test_a_pause_does_not_undo_the_step_that_is_working_on_its_lots():
    site = ReplannedShop("tracking: assumed", line(1, 1))
    site.drop("now: 60")
    stop = "downtime: [{machine: SAW, from: 60, to: 200}]"
    assert site.drop(report(60, "A", "cut", "paused", quantity_done=60), stop)["A/bend"][1:] == (
        30,
        260,
        "running",
    )
    rows = site.drop("now: 270", "downtime: [{machine: SAW, from: 200, to: 250}]")
    assert (rows["A/cut"][1:], rows["A/bend"][2:]) == ((270, 300, "planned"), (330, "running"))


def test_a_paused_step_needs_a_whole_lots_time_for_its_last_lot():
    site = ReplannedShop(
        line(2, 1),
        """
        now: 100
        progress:
          - {job: A, operation: cut, status: running, start: 0, quantity_done: 50}
          - {job: A, operation: bend, status: paused, start: 60, quantity_done: 30}
        """,
    )
    assert site.rows["A/bend"][1:3] == (150, 210)


def test_a_step_that_ends_short_leaves_less_for_the_next():
    site = ReplannedShop(line(1, 2), report(90, "A", "cut", "done", start=0, end=90, quantity_done=70))
    assert site.rows["A/bend"][1:3] == (90, 230) and site.warned("70")


def test_work_does_not_go_on_where_it_was_once_its_machine_has_done_other_work():
    plant = "tracking: assumed\nresources: [{id: DIE, kind: tool}]"
    jobs = """jobs:
      - {id: A, quantity: 50, operations: [{machines: [M], unit_duration: 2, needs: [DIE]}]}
      - {id: B, operations: [{machines: {M: 10}, release: 60}]}"""
    site = ReplannedShop(plant, jobs, made(), "downtime: [{resource: DIE, from: 60}]")
    assert site.drop("now: 75")["B/1"] == ("M", 60, 70, "done")
    rows = site.drop("now: 80", "downtime: [{resource: DIE, from: 60, to: 80}]")
    assert (rows["B/1"], rows["A/1"]) == (("M", 60, 70, "done"), ("M", 80, 120, "planned"))


def test_lots_that_were_made_in_time_stay_made_when_the_routing_is_edited():
    jobs = """jobs: [{id: A, quantity: 10, operations: [
      {machines: [M], unit_duration: %d, transfer_quantity: 5}, {machines: {N: 10}, release: 30}]}]"""
    site = ReplannedShop("tracking: assumed", jobs % 1)
    assert site.drop("now: 15")["A/1"] == ("M", 0, 10, "done")
    rows = site.drop("now: 35", jobs % 100, "downtime: [{machine: M, from: 20, to: 25}]")
    assert rows["A/2"] == ("N", 30, 40, "running")


def test_a_tool_that_done_work_must_have_had_is_mounted_again():
    step = "{id: %s, family: x, operations: [{machines: {%s: 20}, setup: 30, needs: [DIE]}]}"
    jobs = f"jobs: [{', '.join(step % each for each in (('A', 'M'), ('B', 'N'), ('C', 'M')))}]"
    done = "{job: %s, operation: 1, status: done, start: %d, end: %d}"
    progress = f"now: 100\nprogress: [{done % ('A', 30, 50)}, {done % ('B', 80, 100)}]"
    site = ReplannedShop("resources: [{id: DIE, kind: tool}]", jobs, progress)
    assert site.rows["C/1"] == ("M", 130, 150, "planned")
    # N is not declared, so it leaves the shop with its only job.
    assert site.drop("cancel: [B]").keys() == {"A/1", "C/1"}


def test_a_check_has_nothing_to_say_of_an_assumed_hand_over():
    people = "resources: [{id: ANN, groups: [t], kind: operator}, {id: BEN, groups: [t], kind: operator}]"
    away = "downtime: [{resource: ANN, from: 100, to: 900}, {resource: BEN, from: 0, to: 100}]"
    jobs = "jobs: [{id: A, operations: [{machines: {M: 200}, needs: [t]}]}]"
    site = ReplannedShop("tracking: assumed", people, away, jobs)
    site.drop("now: 150")
    assert site.row("A/1").resources == ("BEN",)
    assert tuple(check_schedule(site.state, site.plan.operations)) == ([], [])


PIECES = "jobs: [{id: A, quantity: 100, operations: [{machines: [%s], unit_duration: 1}]}]"


@pytest.mark.parametrize("amount", [{"quantity_done": 70}, {"remaining": 30}], ids=str)
def test_a_bare_confirmation_leaves_no_more_than_the_report_before_it(amount):
    site = ReplannedShop("tracking: reported", PIECES % "M")
    site.drop(report(10, "A", 1, "running", start=0, **amount))
    assert site.drop(report(12, "A", 1, "running", start=0))["A/1"] == ("M", 0, 42, "running")


def test_paused_work_that_was_finished_since_stays_done_when_its_routing_is_edited():
    site = ReplannedShop("tracking: assumed", "machines: [{id: M}, {id: N}]", PIECES % "M")
    site.drop(report(10, "A", 1, "paused", machine="M", start=0, quantity_done=10))
    done = site.drop("now: 200")["A/1"]
    assert done[3] == "done"
    assert site.drop(PIECES % "N")["A/1"] == done
