from dataclasses import replace
from datetime import UTC, datetime

from fjsp_daemon.planner import check_schedule
from tests.support.replanned_shop import TWO_JOBS, ReplannedShop

MONDAY_SIX = datetime(2026, 3, 2, 6, tzinfo=UTC).timestamp()
RUNNING = "progress: [{job: A, operation: 1, status: running, machine: M1, start: 0}]"


def edited(site, name, **fields):
    return [replace(row, **fields) if "/".join(row.key) == name else row for row in site.plan.operations]


def foreign(site):
    return [replace(row, status="planned", setup_start=None) for row in site.plan.operations]


def faults(site, rows, now=None):
    return check_schedule(site.state, rows, now).faults


def test_faults_are_spelled_in_the_shops_own_time():
    plain = ReplannedShop(TWO_JOBS)
    assert "starts at 9.5," in faults(plain, edited(plain, "A/2", start=9500, end=29_500))[0]
    dated = ReplannedShop("timezone: Europe/Berlin", TWO_JOBS, wall=MONDAY_SIX)
    start = int(MONDAY_SIX) + 60
    assert (
        "2026-03-02T07:01:00+01:00" in faults(dated, edited(dated, "A/2", start=start, end=start + 1200))[0]
    )


def test_our_schedule_passes_from_the_middle_of_a_shop_whose_files_give_no_time():
    site = ReplannedShop("timezone: UTC", TWO_JOBS, wall=MONDAY_SIX)
    site.wall += 900
    site.replan()
    assert check_schedule(site.state, site.plan.operations) == ([], [])


def test_work_before_now_has_to_be_marked_as_started():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 5")
    assert not faults(site, site.plan.operations)
    assert faults(site, foreign(site)) == ["Job A operation 1 starts at 0, but it is already 5."]
    assert not faults(site, foreign(site), now=0)


def test_a_status_is_no_excuse_under_reported_tracking():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 5")
    site.accept("tracking: reported")
    assert "already 5" in faults(site, site.plan.operations)[0]


def test_work_marked_as_done_may_not_share_a_machine_and_its_oddities_are_noted():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 99")
    assert "on M1, before job A operation 1" in faults(site, edited(site, "B/1", start=5000, end=25_000))[0]
    verdict = check_schedule(site.state, edited(site, "B/2", end=31_000))
    assert not verdict.faults
    assert "Job B operation 2 ends at 31" in verdict.notes[0]


def test_another_tool_needs_no_status_or_setup_start_but_has_to_leave_room_for_setups():
    site = ReplannedShop("""
        now: 12
        machines: [{id: M1, default_setup: 5}]
        jobs:
          - {id: A, family: steel, operations: [{machines: {M1: 10}}]}
          - {id: B, family: brass, operations: [{machines: {M1: 10}}]}
        progress: [{job: A, operation: 1, status: done, end: 11}]
    """)
    done, planned = foreign(site)
    assert not faults(site, [replace(done, start=3000), planned]), "no file says when it started"
    assert "setup" in faults(site, [done, replace(planned, start=16_000, end=26_000)])[0]
    assert "is done on M1" in faults(site, [replace(done, end=10_000), planned])[0]


def test_an_overrun_shows_when_the_schedule_was_made():
    site = ReplannedShop(TWO_JOBS, RUNNING)
    files = site.state
    site.drop("now: 25")
    assert check_schedule(files, site.plan.operations) == (
        [],
        ["The schedule is taken to have been made at 25."],
    )
    assert check_schedule(files, site.plan.operations, now=5000).faults


def test_only_an_impossible_pin_may_be_let_go():
    site = ReplannedShop(TWO_JOBS)
    site.accept("pins: [{job: B, operation: 2, start: 35}]")
    assert faults(site, site.plan.operations) == ["Job B operation 2 starts at 30, but is pinned to 35."]
    site.accept("pins: [{job: B, operation: 2, start: 1}]")
    verdict = check_schedule(site.state, site.plan.operations)
    assert not verdict.faults
    assert "cannot be kept" in verdict.notes[0]


def test_missing_unknown_and_needlessly_blocked_rows_are_faults():
    site = ReplannedShop(TWO_JOBS)
    assert len(faults(site, [])) == 4
    assert any("not in the shop" in fault for fault in faults(site, edited(site, "B/2", job="Z")))
    blocked = edited(site, "B/2", machine=None, start=None, end=None, status="blocked")
    assert "could run on M2" in faults(site, blocked)[0]
