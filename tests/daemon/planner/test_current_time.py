from datetime import UTC, datetime

from fjsp_daemon.planner import solve_now
from tests.support.replanned_shop import TWO_JOBS, TWO_JOBS_PLAN, ReplannedShop

MONDAY_SIX = datetime(2026, 3, 2, 6, tzinfo=UTC).timestamp()
DATED = "timezone: UTC"


def test_the_wall_clock_moves_a_dated_shop_on():
    site = ReplannedShop(DATED, TWO_JOBS, "now: 2020-01-01 00:00", wall=MONDAY_SIX)
    assert site.rows["A/1"] == ("M1", "Mon 06:00", "Mon 06:10", "planned")
    site.wall += 15 * 60
    assert site.replan()["B/1"] == ("M1", "Mon 06:10", "Mon 06:30", "running")
    assert (site.plan.changes, site.plan.makespan) == ((), 25 * 60)


def test_the_files_clock_stands_still_until_a_file_moves_it():
    site = ReplannedShop(DATED, TWO_JOBS, "clock: files", wall=MONDAY_SIX)
    site.wall += 3600
    assert site.replan()["A/1"] == ("M1", "Mon 06:00", "Mon 06:10", "planned")
    assert site.drop("now: 2026-03-02 06:05")["A/1"][3] == "running"


def test_a_single_run_goes_by_the_flag_then_the_file_then_the_real_clock():
    site = ReplannedShop()
    site.accept(TWO_JOBS)
    assert solve_now(site.state, 99.5) == 0
    site.accept(DATED)
    assert solve_now(site.state, 99.5) == 100
    site.accept("now: 2026-03-02 06:00")
    assert solve_now(site.state, 99.5) == MONDAY_SIX
    assert solve_now(site.state, 99.5, given=7) == 7


def test_time_does_not_go_back_over_started_work():
    site = ReplannedShop(TWO_JOBS)
    before = site.drop("now: 15", name="now.yaml")
    assert site.drop("now: 5", name="now.yaml") == before
    assert site.plan.now == 15_000
    assert site.warned("stays at 15", "back to 5")


def test_a_wall_clock_that_steps_back_undoes_nothing():
    site = ReplannedShop(DATED, TWO_JOBS, wall=MONDAY_SIX)
    site.wall += 900
    before = site.replan()
    site.wall -= 600
    assert site.replan() == before


def test_a_mistyped_now_can_be_mended():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 5000", name="now.yaml")
    assert site.drop("now: 0", "tracking: reported", name="now.yaml") == TWO_JOBS_PLAN


def test_a_shop_that_becomes_dated_keeps_its_order_and_has_started_nothing():
    site = ReplannedShop(TWO_JOBS, wall=MONDAY_SIX)
    rows = site.drop(DATED)
    assert (rows["A/1"], rows["B/2"][2]) == (("M1", "Mon 06:00", "Mon 06:10", "planned"), "Mon 06:40")
    assert site.plan.warm_start
    assert {(change.kind, change.before) for change in site.plan.changes} == {("shifted", None)}


def test_another_unit_or_zone_leaves_started_work_where_it_was():
    site = ReplannedShop(DATED, TWO_JOBS, wall=MONDAY_SIX)
    site.wall += 600
    rows = site.drop("timezone: Europe/Berlin", "unit: hour")
    assert rows["A/1"] == ("M1", "Mon 07:00", "Mon 07:10", "done")


def test_closed_time_is_recorded_from_a_day_before_to_a_day_after():
    calendar = """
        calendars: [{id: days, hours: {mon-sun: ["06:00-18:00"]}}]
        machines: [{id: M1, calendar: days}]
        jobs: [{id: A, operations: [{machines: {M1: 1h}}]}]
    """
    [machine] = ReplannedShop(DATED, calendar, wall=MONDAY_SIX).plan.machines
    assert [[(tick - MONDAY_SIX) / 3600 for tick in span] for span in machine.closed] == [[-12, 0], [12, 24]]


def test_a_plain_shops_new_unit_may_convert_its_numbers():
    site = ReplannedShop("unit: minute", TWO_JOBS)
    site.drop("unit: minute", "now: 15")
    rows = site.drop("unit: second")
    assert (rows["B/1"], site.changes) == (("M1", 600, 1800, "running"), {})


def test_a_plain_shops_new_unit_may_only_rename_its_numbers():
    site = ReplannedShop(TWO_JOBS)
    site.drop("now: 15")
    assert (site.drop("unit: hour")["B/1"], site.changes) == (("M1", 10, 30, "running"), {})
