import pytest

from tests.support.replanned_shop import TWO_JOBS, ReplannedShop

ASSUMED = "tracking: assumed"
ONE_CHOICE = """
    machines: [{id: M1}, {id: M2}]
    jobs: [{id: A, operations: [{machines: {M1: 10, M2: 30}}, {machines: {M2: 5}}]}]
"""
WITH_SETUP = """
    machines: [{id: M1, family: brass, default_setup: 10}]
    jobs: [{id: A, family: steel, operations: [{machines: {M1: 5}}]}]
"""


def progress(*reports):
    return "progress: [" + ", ".join("{" + report + "}" for report in reports) + "]"


def statuses(rows):
    return [rows[name][3] for name in ("A/1", "A/2", "B/1", "B/2")]


def test_the_plan_is_followed_from_one_plan_to_the_next():
    site = ReplannedShop(TWO_JOBS)
    expected = {
        5: ["running", "planned", "planned", "planned"],
        10: ["done", "planned", "planned", "planned"],
        29: ["done", "running", "running", "planned"],
        99: ["done", "done", "done", "done"],
    }
    for now, then in expected.items():
        assert statuses(site.drop(f"now: {now}")) == then
        assert not site.changes
        assert not site.plan.warnings


def test_reported_tracking_starts_nothing_by_itself():
    rows = ReplannedShop(TWO_JOBS, "tracking: reported").drop("now: 15")
    assert (rows["A/1"], rows["B/2"]) == (("M1", 15, 25, "planned"), ("M2", 45, 55, "planned"))


def test_the_first_report_ends_assumed_tracking_and_says_so():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 15")
    rows = site.drop(progress("job: A, operation: 1, status: done, machine: M1, start: 0, end: 10"))
    assert statuses(rows) == ["done", "planned", "planned", "planned"]
    assert site.warned("job B operation 1", "tracking: assumed")


def test_a_setup_under_way_goes_on():
    site = ReplannedShop(WITH_SETUP)
    for now in (4, 9, 10):
        assert site.drop(f"now: {now}")["A/1"] == ("M1", 10, 15, "planned")
        assert site.setup_start("A/1") == 0
    assert (site.drop("now: 20")["A/1"][3], site.setup_start("A/1")) == ("done", 0)


def test_an_unreported_setup_has_not_begun():
    site = ReplannedShop(WITH_SETUP, "tracking: reported")
    assert (site.drop("now: 4")["A/1"], site.setup_start("A/1")) == (("M1", 14, 19, "planned"), 4)


def test_a_breakdown_reported_late_holds_up_what_could_not_have_run():
    site = ReplannedShop(TWO_JOBS)
    rows = site.drop("now: 35", "downtime: [{machine: M1, from: 20, to: 50}]")
    assert rows["A/2"] == ("M2", 10, 30, "done")
    assert rows["B/1"] == ("M1", 10, 60, "running")
    assert rows["B/2"] == ("M2", 60, 70, "planned")
    assert site.warned("not started", "job B operation 2")


def test_a_short_breakdown_reported_late_makes_work_end_later():
    rows = ReplannedShop(TWO_JOBS).drop("now: 35", "downtime: [{machine: M1, from: 20, to: 22}]")
    assert (rows["B/1"], rows["B/2"]) == (("M1", 10, 32, "done"), ("M2", 35, 45, "planned"))


def test_work_due_to_start_during_a_late_breakdown_has_not_started():
    rows = ReplannedShop(TWO_JOBS).drop("now: 20", "downtime: [{machine: M1, from: 10, to: 25}]")
    assert (rows["A/1"][3], rows["B/1"]) == ("done", ("M1", 25, 45, "planned"))


def test_work_shown_as_done_stays_done_whatever_downtime_comes_later():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 35")
    assert site.drop("downtime: [{machine: M1, from: 20, to: 50}]")["B/1"] == ("M1", 10, 30, "done")


def test_an_overrun_holds_up_its_job_and_its_machine_and_then_the_plan_goes_on():
    site = ReplannedShop(TWO_JOBS, ASSUMED)
    site.drop("now: 12")
    rows = site.drop("now: 15", progress("job: A, operation: 1, status: running, remaining: 5"))
    assert rows["A/1"] == ("M1", 0, 20, "running")
    assert (rows["A/2"], rows["B/1"]) == (("M2", 20, 40, "planned"), ("M1", 20, 40, "planned"))
    for now in (25, 30):
        assert statuses(site.drop(f"now: {now}")) == ["done", "running", "running", "planned"]
        assert not site.changes


@pytest.mark.parametrize("tracking", ["assumed", "reported"])
def test_running_work_without_remaining_never_ends_before_now(tracking):
    site = ReplannedShop(TWO_JOBS, f"tracking: {tracking}")
    site.drop("now: 5", progress("job: A, operation: 1, status: running, machine: M1, start: 0"))
    rows = site.drop("now: 25")
    assert (rows["A/1"], rows["A/2"]) == (("M1", 0, 25, "running"), ("M2", 25, 45, "planned"))


def test_open_takes_back_assumed_work_once_and_what_waits_for_it():
    site = ReplannedShop(TWO_JOBS, ASSUMED)
    site.drop("now: 35")
    rows = site.drop(progress("job: B, operation: 1, status: open"))
    assert statuses(rows) == ["done", "done", "planned", "planned"]
    assert rows["B/1"] == ("M1", 35, 55, "planned")
    assert site.drop("now: 40")["B/1"] == ("M1", 35, 55, "running")
    assert site.drop("now: 41", progress("job: B, operation: 1, status: open"))["B/1"][1] == 41


def test_open_takes_back_a_report():
    site = ReplannedShop(
        TWO_JOBS, "now: 10", progress("job: A, operation: 1, status: done, start: 0, end: 10")
    )
    assert site.drop(progress("job: A, operation: 1, status: open"))["A/1"] == ("M1", 10, 20, "planned")


def test_work_is_over_once_the_next_on_its_machine_is_reported():
    site = ReplannedShop(TWO_JOBS, ASSUMED)
    rows = site.drop("now: 9", progress("job: B, operation: 1, status: running, machine: M1, start: 8"))
    assert (rows["A/1"], rows["B/1"]) == (("M1", 0, 8, "done"), ("M1", 8, 28, "running"))
    assert site.warned("done early", "job A operation 1")


@pytest.mark.parametrize(
    ("report", "row", "guessed"),
    [
        ("status: done, machine: M1, end: 14", ("M1", 4, 14, "done"), None),
        ("status: done, machine: M2, end: 14", ("M2", 0, 14, "done"), None),
        ("status: done, start: 2, end: 14", ("M1", 2, 14, "done"), "machine"),
        ("status: running, machine: M1", ("M1", 20, 30, "running"), "start"),
        ("status: running, machine: M1, remaining: 4", ("M1", 14, 24, "running"), None),
    ],
)
def test_what_a_report_leaves_out_is_filled_in_once(report, row, guessed):
    site = ReplannedShop(ONE_CHOICE, "tracking: reported")
    assert site.drop("now: 20", progress(f"job: A, operation: 1, {report}"))["A/1"] == row
    assert [field for field in ("machine", "start") if site.warned(f"`{field}`")] == [guessed] * bool(guessed)
    assert site.drop("now: 22")["A/1"] == row


def test_done_takes_machine_and_start_from_the_running_work():
    site = ReplannedShop(
        ONE_CHOICE, "now: 5", progress("job: A, operation: 1, status: running, machine: M2, start: 3")
    )
    rows = site.drop("now: 20", progress("job: A, operation: 1, status: done, end: 19"))
    assert rows["A/1"] == ("M2", 3, 19, "done")


def test_work_that_must_start_over_is_not_guessed_to_be_running_on_its_new_machine():
    site = ReplannedShop(ONE_CHOICE, "now: 2", progress("job: A, operation: 1, status: running, start: 1"))
    site.drop("now: 4", "downtime: [{machine: M1, from: 4}]")
    assert site.drop("now: 6")["A/1"] == ("M2", 6, 36, "planned")


def test_reported_work_that_has_run_out_is_never_taken_back_with_its_predecessor():
    site = ReplannedShop(TWO_JOBS, ASSUMED)
    site.drop("now: 15", progress("job: A, operation: 2, status: running, remaining: 5"))
    site.drop("now: 25")
    assert site.drop(progress("job: A, operation: 1, status: open"))["A/2"] == ("M2", 10, 20, "done")
