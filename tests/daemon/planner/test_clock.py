from datetime import UTC, datetime

from fjsp_daemon.planner import solve_now
from tests.support.floor import TWO_JOBS, TWO_JOBS_PLAN, Floor

MONDAY_SIX = datetime(2026, 3, 2, 6, tzinfo=UTC).timestamp()
DATED = "timezone: UTC"


def test_the_wall_clock_moves_a_dated_shop_on():
    floor = Floor(DATED, TWO_JOBS, "now: 2020-01-01 00:00", wall=MONDAY_SIX)
    assert floor.rows["A/1"] == ("M1", "Mon 06:00", "Mon 06:10", "planned")
    floor.wall += 15 * 60
    assert floor.replan()["B/1"] == ("M1", "Mon 06:10", "Mon 06:30", "running")
    assert (floor.plan.changes, floor.plan.makespan) == ((), 25 * 60)


def test_the_files_clock_stands_still_until_a_file_moves_it():
    floor = Floor(DATED, TWO_JOBS, "clock: files", wall=MONDAY_SIX)
    floor.wall += 3600
    assert floor.replan()["A/1"] == ("M1", "Mon 06:00", "Mon 06:10", "planned")
    assert floor.drop("now: 2026-03-02 06:05")["A/1"][3] == "running"


def test_a_single_run_goes_by_the_flag_then_the_file_then_the_real_clock():
    floor = Floor()
    floor.accept(TWO_JOBS)
    assert solve_now(floor.state, 99.5) == 0
    floor.accept(DATED)
    assert solve_now(floor.state, 99.5) == 100
    floor.accept("now: 2026-03-02 06:00")
    assert solve_now(floor.state, 99.5) == MONDAY_SIX
    assert solve_now(floor.state, 99.5, given=7) == 7


def test_time_does_not_go_back_over_started_work():
    floor = Floor(TWO_JOBS)
    before = floor.drop("now: 15", name="now.yaml")
    assert floor.drop("now: 5", name="now.yaml") == before
    assert floor.plan.now == 15_000
    assert floor.warned("stays at 15", "back to 5")


def test_a_wall_clock_that_steps_back_undoes_nothing():
    floor = Floor(DATED, TWO_JOBS, wall=MONDAY_SIX)
    floor.wall += 900
    before = floor.replan()
    floor.wall -= 600
    assert floor.replan() == before


def test_a_mistyped_now_can_be_mended():
    floor = Floor(TWO_JOBS)
    floor.drop("now: 5000", name="now.yaml")
    assert floor.drop("now: 0", "tracking: reported", name="now.yaml") == TWO_JOBS_PLAN


def test_a_shop_that_becomes_dated_keeps_its_order_and_has_started_nothing():
    floor = Floor(TWO_JOBS, wall=MONDAY_SIX)
    rows = floor.drop(DATED)
    assert (rows["A/1"], rows["B/2"][2]) == (("M1", "Mon 06:00", "Mon 06:10", "planned"), "Mon 06:40")
    assert floor.plan.warm_start
    assert {(change.kind, change.before) for change in floor.plan.changes} == {("shifted", None)}


def test_another_unit_or_zone_leaves_started_work_where_it_was():
    floor = Floor(DATED, TWO_JOBS, wall=MONDAY_SIX)
    floor.wall += 600
    rows = floor.drop("timezone: Europe/Berlin", "unit: hour")
    assert rows["A/1"] == ("M1", "Mon 07:00", "Mon 07:10", "done")


def test_closed_time_is_recorded_from_a_day_before_to_a_day_after():
    calendar = """
        calendars: [{id: days, hours: {mon-sun: ["06:00-18:00"]}}]
        machines: [{id: M1, calendar: days}]
        jobs: [{id: A, operations: [{machines: {M1: 1h}}]}]
    """
    [machine] = Floor(DATED, calendar, wall=MONDAY_SIX).plan.machines
    assert [[(tick - MONDAY_SIX) / 3600 for tick in span] for span in machine.closed] == [[-12, 0], [12, 24]]


def test_a_plain_shops_new_unit_may_convert_its_numbers():
    floor = Floor("unit: minute", TWO_JOBS)
    floor.drop("unit: minute", "now: 15")
    rows = floor.drop("unit: second")
    assert (rows["B/1"], floor.changes) == (("M1", 600, 1800, "running"), {})


def test_a_plain_shops_new_unit_may_only_rename_its_numbers():
    floor = Floor(TWO_JOBS)
    floor.drop("now: 15")
    assert (floor.drop("unit: hour")["B/1"], floor.changes) == (("M1", 10, 30, "running"), {})
