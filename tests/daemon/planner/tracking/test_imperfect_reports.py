"""Missed reports, rework, paused work, pieces done, setups under way, and a past that edits cannot change."""

import pytest

from fjsp_daemon.planner import assess, check_schedule, repair_plan
from tests.support.replanned_shop import STAMP, ReplannedShop, either_tracking, rows_of

SAW, BENCH, LATHE, MILL = (
    f"{{id: {id}, machines: {{{name}: {time}}}}}"
    for id, name, time in ((10, "SAW", 20), (15, "BENCH", 25), (20, "LATHE", 60), (30, "MILL", 40))
)


def shaft(*steps):
    return f"jobs: [{{id: S, operations: [{', '.join(steps)}]}}]"


def report(now, operation, status, job="S", **keys):
    fields = "".join(f", {key}: {value}" for key, value in keys.items())
    return f"now: {now}\nprogress: [{{job: {job}, operation: {operation}, status: {status}{fields}}}]"


def assert_passes_the_check(site):
    assert check_schedule(site.state, site.plan.operations).faults == []


def test_a_missed_step_is_done_until_it_is_reported_open():
    site = ReplannedShop(shaft(SAW, LATHE, MILL))
    rows = site.drop(report(90, 20, "done", start=25, end=85))
    assert (rows["S/10"], rows["S/30"][1]) == (("SAW", 0, 20, "done"), 90)
    assert site.plan.warnings[0].startswith(
        "Taken as done, because a later step has started: job S operation 10."
    )
    assert len(site.plan.warnings) == 1
    assert_passes_the_check(site)
    assert site.drop("now: 95")["S/10"] == rows["S/10"]
    rows = site.drop(report(95, 10, "open"))
    assert (rows["S/10"], rows["S/30"][1]) == (("SAW", 95, 115, "planned"), 115)
    assert_passes_the_check(site)


@either_tracking
@pytest.mark.parametrize("status", ["running", "paused"])
def test_missed_steps_of_a_new_job_are_done_one_after_the_other(tracking, status):
    site = ReplannedShop(tracking, shaft(SAW, BENCH, LATHE), report(110, 20, status, start=100))
    assert [site.rows[name][1:] for name in ("S/10", "S/15")] == [(55, 75, "done"), (75, 100, "done")]
    assert_passes_the_check(site)


@either_tracking
def test_a_missed_step_that_was_planned_for_later_holds_nothing_up(tracking):
    site = ReplannedShop(tracking, shaft(SAW, LATHE), "downtime: [{machine: SAW, from: 0, to: 500}]")
    assert site.drop(report(50, 20, "running", start=40))["S/10"][2:] == (40, "done")


def test_the_setup_of_a_later_step_proves_nothing():
    site = ReplannedShop(shaft(SAW, LATHE), report(5, 20, "setup", start=0))
    assert site.rows["S/10"] == ("SAW", 5, 25, "planned")


@either_tracking
def test_rework_waits_for_running_work_and_can_be_missed_in_turn(tracking):
    site = ReplannedShop(tracking, shaft(SAW, LATHE, MILL))
    site.drop(report(25, 20, "running", start=20, remaining=55))
    rows = site.drop(shaft(SAW, BENCH, LATHE, MILL), "now: 30")
    assert (rows["S/15"], rows["S/30"][1]) == (("BENCH", 80, 105, "planned"), 105)
    assert_passes_the_check(site)
    from_schedule = assess(site.state, 30_000, published=list(site.plan.operations))
    assert rows_of(repair_plan(from_schedule, STAMP)) == rows
    assert site.drop(report(80, 20, "done", end=80))["S/15"] == rows["S/15"]
    assert site.drop(report(110, 30, "running", start=105))["S/15"] == ("BENCH", 80, 105, "done")


LOT = """
    machines: [{id: M, default_setup: 7}, {id: N, default_setup: 7, family: red}]
    jobs: [{id: S, quantity: 10, family: blue, operations: [{machines: {M: 100, N: 200}}]}]
"""


@pytest.mark.parametrize(
    ("status", "keys", "on_m", "on_n"),
    [
        ("paused", {"remaining": 60}, 60, 120),
        ("open", {"remaining": 60}, 60, 120),
        ("paused", {"quantity_done": 7}, 30, 60),
        ("open", {"quantity_done": 7, "remaining": 5}, 5, 10),
        ("paused", {}, 100, 200),
    ],
)
def test_what_is_left_of_paused_work_is_scaled_to_its_machine(status, keys, on_m, on_n):
    site = ReplannedShop(LOT)
    assert site.drop(report(40, 1, status, **keys))["S/1"] == ("M", 40, 40 + on_m, "planned")
    site.drop("downtime: [{machine: M, from: 40}]")
    assert site.drop("format: 1")["S/1"] == ("N", 47, 47 + on_n, "planned")


def test_paused_work_frees_its_machine_and_leaves_it_set_up():
    site = ReplannedShop(LOT, report(40, 1, "paused", machine="N", start=0, remaining=60))
    rows = site.drop("jobs: [{id: RUSH, family: red, due: 50, operations: [{machines: {N: 30}}]}]")
    assert rows["RUSH/1"][1] == 47
    assert_passes_the_check(site)


@pytest.mark.parametrize(("start", "end"), [(70, 130), (0, 135)])
def test_resumed_work_has_only_its_part_left(start, end):
    site = ReplannedShop(LOT, report(40, 1, "paused", machine="M", start=0, remaining=60))
    for now in (75, 90):
        assert site.drop(report(now, 1, "running", start=start))["S/1"] == ("M", start, end, "running")
        assert_passes_the_check(site)


def test_under_assumed_tracking_the_part_left_is_followed():
    site = ReplannedShop("tracking: assumed", LOT, report(40, 1, "paused", machine="M", remaining=60))
    assert site.drop("now: 70")["S/1"] == ("M", 40, 100, "running")
    assert site.drop("now: 170")["S/1"] == ("M", 40, 100, "done")


@pytest.mark.parametrize(
    ("status", "done", "end"),
    [("running", 60, 700), ("running", 120, 500), ("open", 0, 1030), ("open", 1, 995)],
)
def test_what_is_left_is_the_other_pieces_time(status, done, end):
    steps = "{machines: [M], duration: 30, unit_duration: 5}, {machines: [N], quantity: 96, unit_duration: 1}"
    site = ReplannedShop(
        f"jobs: [{{id: S, quantity: 100, operations: [{steps}]}}]", report(500, 1, status, quantity_done=done)
    )
    assert (site.rows["S/1"][2], site.rows["S/2"][1:3]) == (end, (end, end + 96))


SETTING_UP = """
    machines: [{id: M, family: steel, default_setup: 60}, {id: N}]
    jobs: [{id: S, family: brass, operations: [{machines: {M: 30, N: 40}}]}]
"""


@either_tracking
def test_a_reported_setup_goes_on_and_stays_in_the_past(tracking):
    site = ReplannedShop(tracking, SETTING_UP, report(45, 1, "setup", machine="M", start=0))
    assert (site.rows["S/1"], site.setup_start("S/1")) == (("M", 60, 90, "planned"), 0)
    assert_passes_the_check(site)
    assert site.drop(report(70, 1, "running", start=65))["S/1"] == ("M", 65, 95, "running")
    assert site.setup_start("S/1") == 0


def test_a_setup_is_given_up_if_its_machine_breaks_down_for_long():
    site = ReplannedShop(SETTING_UP, report(45, 1, "setup", machine="M", start=0))
    assert site.drop("downtime: [{machine: M, from: 45, to: 900}]")["S/1"][0] == "N"


@pytest.mark.parametrize(
    ("now", "keys", "words"),
    [
        (100, {"status": "done", "end": 6000}, "in the future"),
        (100, {"status": "done", "end": 102}, None),
        (3000, {"status": "running"}, "long after"),
        (3000, {"status": "running", "remaining": 5}, None),
        (80, {"status": "running"}, None),
    ],
)
def test_progress_that_is_hard_to_believe_is_pointed_out(now, keys, words):
    site = ReplannedShop(shaft(LATHE), report(now, 20, start=0, **keys))
    assert site.warned("job S", words) if words else not site.plan.warnings


def plant(days, zone="Europe/Berlin"):
    return f"""
        timezone: {zone}
        clock: files
        calendars: [{{id: c, hours: {{{days}: ["08:00-16:00"]}}}}]
        machines: [{{id: M, calendar: c}}]
    """


@either_tracking
@pytest.mark.parametrize(
    ("days", "edited", "end"), [("mon-fri", "mon-sat", "14:00"), ("mon-sat", "mon-fri", "14:00")]
)
def test_a_changed_calendar_holds_from_now_on(tracking, days, edited, end):
    site, hours = ReplannedShop(), 10 if days == "mon-fri" else 18
    site.accept(plant(days), "plant.yaml")
    site.drop(
        tracking,
        shaft(f"{{machines: {{M: {hours}h}}}}"),
        report("2026-03-06 12:00", 1, "running", start="2026-03-06 12:00", remaining=f"{hours}h"),
    )
    site.accept("now: 2026-03-09 09:00")
    for edit in (edited, "mon-sun", "mon"):
        assert site.drop(plant(edit), name="plant.yaml")["S/1"] == ("M", "Fri 12:00", f"Mon {end}", "running")
        assert not site.plan.warnings


def test_a_changed_zone_moves_no_reported_work():
    site = ReplannedShop()
    site.accept(plant("mon-fri"), "plant.yaml")
    done = report("2026-03-06 15:00", 1, "done", start="2026-03-06 12:00", end="2026-03-06 13:00")
    site.drop(shaft("{machines: {M: 1h}}"), done)
    before = site.plan.operations
    site.drop(plant("mon-fri", "Europe/London"), name="plant.yaml")
    site.drop(done)
    assert site.plan.operations == before


def test_times_that_were_only_guessed_contradict_no_report():
    site = ReplannedShop(
        f"jobs: [{{id: S, operations: [{SAW}, {LATHE}, {MILL}]}}, {{id: T, operations: [{SAW}]}}]",
        """
        now: 200
        progress:
          - {job: S, operation: 10, status: done}
          - {job: T, operation: 10, status: done}
          - {job: S, operation: 20, status: done}
          - {job: S, operation: 30, status: running, start: 150}
        """,
    )
    assert site.warned("no `end`", "job S operation 10") and not site.warned("taken as fact")
    site.drop(report(200, 20, "done", start=130, end=190))
    assert site.warned("operation 30 is reported to have started before operation 20")


@either_tracking
def test_rework_outlasts_a_report_that_comes_after_it_was_added(tracking):
    site = ReplannedShop(tracking, shaft(SAW, LATHE, MILL))
    site.drop(report(20, 10, "done", start=0, end=20))
    site.drop("now: 30", shaft(SAW, BENCH, LATHE, MILL))
    rows = site.drop(report(40, 20, "running", start=20, remaining=60))
    assert (rows["S/15"], site.plan.warnings) == (("BENCH", 100, 125, "planned"), ())
    site.drop(report(130, 20, "done", end=100))
    site.drop(report(130, 15, "done", start=100, end=125))
    assert site.plan.warnings == ()


def test_rework_outlasts_its_job_being_left_out():
    site = ReplannedShop(shaft(SAW, LATHE, MILL), report(25, 20, "running", start=20))
    site.drop(shaft(SAW, BENCH, LATHE, MILL))
    site.drop("cancel: [S]")
    site.drop("now: 30")
    assert site.drop(shaft(SAW, BENCH, LATHE, MILL))["S/15"] == ("BENCH", 80, 105, "planned")


@either_tracking
def test_a_missed_end_does_not_send_the_part_back(tracking):
    site = ReplannedShop(tracking, shaft(SAW, LATHE, MILL), report(10, 10, "running", start=0))
    site.drop(report(90, 20, "done", start=25, end=85))
    assert site.warned("taken as done", "job S operation 10") and not site.warned("taken as fact")
    assert_passes_the_check(site)
    rows = site.drop("downtime: [{machine: SAW, from: 88}]", shaft(SAW.replace("20", "500"), LATHE, MILL))
    assert (rows["S/10"], rows["S/30"]) == (("SAW", 0, 20, "done"), ("MILL", 90, 130, "planned"))
    rows = site.drop("downtime: [{machine: SAW, from: 88, to: 89}]", report(95, 10, "running", remaining=5))
    assert rows["S/10"] == ("SAW", 0, 100, "running")


def test_work_that_overlaps_its_next_step_runs_until_its_machine_goes_on():
    site = ReplannedShop(shaft(SAW, LATHE), report(10, 10, "running", start=0))
    site.drop("jobs: [{id: T, operations: [{machines: {SAW: 50}}]}]")
    assert site.drop(report(40, 20, "running", start=15))["S/10"] == ("SAW", 0, 40, "running")
    assert site.drop(report(45, 1, "running", job="T", start=30))["S/10"] == ("SAW", 0, 15, "done")


def test_a_longer_time_does_not_lengthen_work_that_had_paused_and_ended():
    site = ReplannedShop("downtime: [{machine: SAW, from: 10, to: 20}]", shaft(SAW))
    assert site.drop("now: 100", shaft(SAW.replace("20", "50")))["S/10"] == ("SAW", 0, 30, "done")


@pytest.mark.parametrize("past", ["now: 25", report(25, 10, "done", machine="SAW", start=0, end=20)])
def test_an_edit_casts_no_doubt_on_work_that_was_done_before(past):
    site = ReplannedShop(shaft(SAW, LATHE))
    site.drop(past)
    site.drop(shaft(SAW.replace("SAW", "BAND"), LATHE).replace("id: S,", "id: S, release: 50,"))
    assert site.plan.warnings == ()


def test_doubts_about_done_work_are_shown_for_a_day():
    site = ReplannedShop(shaft(SAW, LATHE))
    site.drop(report(25, 10, "done", machine="LATHE", start=0))
    site.drop("now: 1400")
    assert site.warned("routing does not list") and site.warned("no `end`")
    site.drop("now: 1500")
    assert site.plan.warnings == ()


def test_a_late_report_that_contradicts_an_earlier_one_is_pointed_out():
    site = ReplannedShop(shaft(SAW, LATHE), report(90, 20, "done", start=25, end=85))
    site.drop(report(5000, 10, "done", start=0, end=40))
    assert site.warned("before operation 10 allowed it")


@pytest.mark.parametrize(("machine", "words"), [("SAW", "long after"), ("LATHE", "does not list")])
def test_a_setup_that_is_hard_to_believe_is_pointed_out(machine, words):
    site = ReplannedShop(shaft(SAW, LATHE), report(3000, 10, "setup", machine=machine, start=0))
    assert site.warned(words, "job S operation 10")


def test_running_work_that_comes_back_undoes_nothing_that_its_machine_did_meanwhile():
    site = ReplannedShop("tracking: assumed", shaft(SAW), report(10, 10, "running", start=0))
    site.drop("cancel: [S]\njobs: [{id: T, operations: [{machines: {SAW: 50}}, {machines: {SAW: 50}}]}]")
    site.drop("now: 60")
    for files in (["now: 200", shaft(SAW)], ["now: 210"]):
        rows = site.drop(*files)
        assert (rows["T/1"], rows["T/2"]) == (("SAW", 10, 60, "done"), ("SAW", 60, 110, "done"))
    assert site.warned("Still reported as running", "job S")


@pytest.mark.parametrize("status", ["running", "paused"])
def test_work_that_had_ended_since_its_report_comes_back_done(status):
    site = ReplannedShop("tracking: assumed", shaft(SAW), report(10, 10, status, start=0, remaining=30))
    done = site.drop("now: 100")["S/10"]
    site.drop("cancel: [S]")
    site.drop("now: 150")
    assert site.drop("now: 200", shaft(SAW))["S/10"] == done and done[2:] == (40, "done")
