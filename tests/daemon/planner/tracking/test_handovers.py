"""Work that changes hands or frees its operator, followed from one plan to the next."""

from dataclasses import replace

import pytest

from fjsp_daemon.planner import assess, check_schedule
from fjsp_daemon.store.stored_plan import decode_plan, encode_plan
from fjsp_solver import ScheduledOperation, Segment
from tests.support.replanned_shop import ReplannedShop, either_tracking, orders, report, single

SHIFTS = """
    timezone: UTC
    clock: files
    now: 2026-03-02 06:00
    calendars:
      - {id: early, hours: {mon-fri: ["06:00-14:00"]}}
      - {id: late, hours: {mon-fri: ["14:00-22:00"]}}
    machines: [{id: M, needs: [millers]}, {id: N, needs: [millers]}, {id: K}]
    resources:
      - {id: ANN, groups: [millers], calendar: early}
      - {id: BOB, groups: [millers], calendar: late}
"""
WITH_CY = SHIFTS + "      - {id: CY, groups: [millers], calendar: late}\n"
LONG_JOB = orders(single("A", "{M: 11h}"))
BOB_IS_SLOWER = orders(single("A", "{K: {by: {ANN: 10h, BOB: 20h}}}"))
AS_PLANNED = [("Mon 06:00", "Mon 14:00", "ANN"), ("Mon 14:00", "Mon 17:00", "BOB")]


def at(time, day=2):
    return f"2026-03-{day:02} {time}"


def running(time, job="A", start="06:00", **keys):
    return report(at(time), job, 1, "running", start=at(start), **keys)


def begun(tracking, shop=SHIFTS, jobs=LONG_JOB):
    site = ReplannedShop(tracking, shop, jobs)
    site.drop(running("06:30", resources="[ANN]"))
    return site


def assert_settled(site, *times):
    """Nothing moves while only time passes, also over a restart, and the schedule fits the files."""
    before = {name: (row[:3], site.people(name)) for name, row in site.rows.items()}
    assert check_schedule(site.state, site.plan.operations).faults == []
    for time in times:
        site.plan = decode_plan(encode_plan(site.plan))
        site.drop(f"now: {time}")
        assert {name: (row[:3], site.people(name)) for name, row in site.rows.items()} == before
        assert (site.repaired.changes, site.changes, site.plan.search_seconds) == ((), {}, 0)
        assert check_schedule(site.state, site.plan.operations).faults == []


def test_the_late_shift_carries_on_and_the_plan_is_followed_to_its_end():
    site = ReplannedShop(SHIFTS, LONG_JOB)
    assert site.people("A/1") == AS_PLANNED
    assert_settled(site, at("13:00"), at("14:00"), at("15:00"))
    assert site.row("A/1").resources == ("BOB",)
    assert_settled(site, at("18:00"), at("07:00", day=3))
    assert (site.row("A/1").status, site.row("A/1").resources, site.plan.warnings) == ("done", ("ANN",), ())


@either_tracking
@pytest.mark.parametrize(("jobs", "end"), [(LONG_JOB, "Mon 17:00"), (BOB_IS_SLOWER, "Mon 18:00")])
def test_reported_work_is_handed_over_as_planned(tracking, jobs, end):
    site = begun(tracking, jobs=jobs)
    assert_settled(site, at("14:00"), at("15:00"), at("16:30"))
    assert (site.rows["A/1"][2], site.row("A/1").resources, site.plan.warnings) == (end, ("BOB",), ())


@either_tracking
@pytest.mark.parametrize(
    "keys",
    [
        {"resources": "[ANN]"},
        {"resources": "[BOB]"},
        {"resources": "[ANN, BOB]"},
        {"remaining": "2h"},
        {"resources": "[ANN]", "remaining": "2h"},
        {"resources": "[BOB]", "remaining": "2h"},
    ],
    ids=str,
)
def test_a_report_that_agrees_with_the_hand_over_changes_nothing(tracking, keys):
    site = begun(tracking)
    site.drop(running("15:00", **keys))
    assert (site.people("A/1"), site.changes, site.plan.warnings) == (AS_PLANNED, {}, ())
    assert_settled(site, at("16:00"))


def test_a_report_at_the_change_of_shift_shows_the_new_operator():
    site = begun("tracking: reported")
    site.drop(running("14:00", resources="[BOB]"))
    assert (site.people("A/1"), site.row("A/1").resources, site.changes) == (AS_PLANNED, ("BOB",), {})


def test_work_that_has_not_advanced_since_its_operator_left_was_not_handed_over():
    site = begun("tracking: reported")
    site.drop(running("15:00", resources="[ANN]", remaining="3h"))
    assert site.people("A/1") == [AS_PLANNED[0], ("Mon 15:00", "Mon 18:00", "BOB")]
    assert_settled(site, at("16:00"))


@pytest.mark.parametrize("names", [{}, {"resources": "[ANN]"}, {"resources": "[BOB]"}], ids=str)
def test_the_pieces_left_take_the_time_of_whoever_has_them(names):
    site = begun("tracking: reported", jobs=BOB_IS_SLOWER.replace("id: A,", "id: A, quantity: 20,"))
    assert site.drop(running("15:00", quantity_done=17, **names))["A/1"][2] == "Mon 18:00"
    assert_settled(site, at("16:00"))


@either_tracking
def test_another_reliever_is_a_move_and_loses_no_time(tracking):
    site = begun(tracking, WITH_CY)
    [other] = {"BOB", "CY"} - {site.people("A/1")[1][2]}
    site.drop(running("15:00", resources=f"[{other}]"))
    assert site.people("A/1") == [AS_PLANNED[0], ("Mon 14:00", "Mon 17:00", other)]
    assert site.changes == {"A/1": "moved"}
    assert_settled(site, at("16:00"))


def test_a_first_report_from_the_late_shift_keeps_what_the_early_one_did():
    site = ReplannedShop(
        SHIFTS.replace("now: 2026-03-02 06:00", ""), LONG_JOB, running("15:00", resources="[BOB]")
    )
    assert site.people("A/1") == AS_PLANNED
    assert_settled(site, at("16:00"))


def test_work_that_is_reported_with_someone_off_shift_is_carried_on_as_planned():
    site = ReplannedShop(SHIFTS, LONG_JOB)
    site.drop(running("06:00", resources="[BOB]"))
    assert site.rows["A/1"] == ("M", "Mon 06:00", "Mon 17:00", "running")
    assert_settled(site, at("07:00"), at("15:00"))


def test_a_late_start_confirmation_is_not_put_down_to_the_shift_that_was_planned():
    site = ReplannedShop("tracking: reported", SHIFTS, LONG_JOB)
    site.drop(f"now: {at('14:00')}")
    site.drop(running("14:00"))
    assert site.people("A/1") == AS_PLANNED


@pytest.mark.parametrize(("keys", "end"), [({}, 80), ({"remaining": 30}, 50)], ids=str)
def test_a_colleague_who_takes_over_works_at_his_own_pace_from_then_on(keys, end):
    site = ReplannedShop(
        "resources: [{id: ANN, kind: operator}, {id: BOB, kind: operator}]",
        orders(single("A", "{M: {by: {ANN: 50, BOB: 100}}}")),
        report(5, "A", 1, "running", start=0, resources="[ANN]"),
    )
    site.drop(report(20, "A", 1, "running", resources="[BOB]", **keys))
    assert (site.people("A/1"), site.row("A/1").resources) == ([(0, 20, "ANN"), (20, end, "BOB")], ("BOB",))
    assert_settled(site, 20, 30)


@either_tracking
def test_an_absence_that_is_told_late_costs_only_its_own_time(tracking):
    site = begun(tracking)
    site.drop(f"now: {at('15:00')}")
    site.drop(f"now: {at('16:00')}", f"downtime: [{{resource: BOB, from: {at('14:00')}, to: {at('15:30')}}}]")
    assert site.people("A/1") == [AS_PLANNED[0], ("Mon 15:30", "Mon 18:30", "BOB")]
    assert_settled(site, at("17:30"))


def test_assumed_work_is_not_done_if_its_reliever_never_came():
    site = ReplannedShop(SHIFTS, LONG_JOB)
    rows = site.drop(f"now: {at('20:00')}", f"downtime: [{{resource: BOB, from: {at('12:00')}}}]")
    assert rows["A/1"] == ("M", "Mon 06:00", "Tue 09:00", "running")


@either_tracking
def test_a_reliever_who_is_reported_at_other_work_carries_on_after_it(tracking):
    site = begun(tracking)
    other = report(at("17:30"), "B", 1, "done", start=at("14:00"), end=at("15:00"), resources="[BOB]")
    site.drop(other, orders(single("B", "{N: 1h}")))
    assert site.people("A/1") == [AS_PLANNED[0], ("Mon 15:00", "Mon 18:00", "BOB")]
    assert site.rows["A/1"][3] == "running"


@either_tracking
def test_an_operator_who_is_gone_for_good_is_relieved_where_she_left_off(tracking):
    site = ReplannedShop(tracking, SHIFTS, LONG_JOB)
    site.drop(running("06:30"))
    rows = site.drop(f"now: {at('13:00')}", f"downtime: [{{resource: ANN, from: {at('12:00')}}}]")
    assert rows["A/1"] == ("M", "Mon 06:00", "Mon 19:00", "running")
    assert_settled(site, at("15:00"))


@pytest.mark.parametrize("names", [{}, {"resources": "[ANN]"}, {"resources": "[BOB]"}], ids=str)
def test_done_work_shows_both_shifts_whomever_its_report_names(names):
    site = begun("tracking: reported")
    site.drop(report(at("17:30"), "A", 1, "done", end=at("17:00"), **names))
    assert (site.people("A/1"), site.changes, site.plan.warnings) == (AS_PLANNED, {}, ())
    assert_settled(site, at("18:00"))


@pytest.mark.parametrize("rule", ["needs", "setup_needs"])
@pytest.mark.parametrize("reported", [False, True])
def test_a_setup_goes_on_over_the_change_of_shift(rule, reported):
    job = "{id: A, operations: [{machines: {M: 1h}, setup: 10h}]}"
    site = ReplannedShop(SHIFTS.replace("M, needs", f"M, {rule}"), orders(job))
    if reported:
        site.drop(report(at("06:30"), "A", 1, "setup", machine="M", start=at("06:00"), resources="[ANN]"))
    assert site.rows["A/1"][1] == "Mon 16:00"
    assert_settled(site, at("13:00"), at("14:00"), at("15:00"))
    assert (site.setup_start("A/1"), site.plan.warnings) == ("Mon 06:00", ())


def test_frozen_work_keeps_its_reliever():
    site = ReplannedShop("freeze: 8h", WITH_CY, orders(single("A", "{M: 4h}", release=at("12:00"))))
    before = site.people("A/1")
    site.drop(orders(single("R", f"{{K: {{by: {{{before[1][2]}: 1h}}}}}}", due=at("15:00"))))
    assert (site.people("A/1"), site.rows["A/1"][3], site.rows["R/1"][1]) == (before, "frozen", "Mon 16:00")


ONE_OPERATOR = """
    resources: [{id: ANN, kind: operator}]
    machines: [{id: M, needs: [ANN]}, {id: N, needs: [ANN]}]
    jobs:
      - {id: A, due: 90, operations: [{machines: {M: 90}}]}
      - {id: B, due: 200, operations: [{machines: {N: 50}}]}
"""
BREAKDOWN = "downtime: [{machine: M, from: 60, to: 500}]"


def test_a_breakdown_frees_the_operator_and_the_plan_is_followed_through_it():
    site = ReplannedShop(ONE_OPERATOR)
    assert site.drop("now: 60", BREAKDOWN)["B/1"][1:3] == (60, 110)
    assert site.people("A/1") == [(0, 60, "ANN"), (500, 530, "ANN")]
    assert_settled(site, 80, 200, 510, 600)
    assert ({row[3] for row in site.rows.values()}, site.plan.warnings) == ({"done"}, ())


@pytest.mark.parametrize("names", [{}, {"resources": "[ANN]"}], ids=str)
def test_stopped_work_waits_for_its_operator_to_end_other_work(names):
    site = ReplannedShop(ONE_OPERATOR)
    site.drop(report(60, "A", 1, "running", start=0, remaining=30, **names), BREAKDOWN)
    site.drop(report(490, "B", 1, "running", start=480, remaining=40, resources="[ANN]"))
    assert (site.people("A/1"), site.plan.warnings) == ([(0, 60, "ANN"), (530, 560, "ANN")], ())
    assert site.drop(report(540, "B", 1, "running", remaining=10))["A/1"][2] == 580


def test_someone_who_is_named_during_a_stop_need_not_be_the_one_to_resume():
    site = ReplannedShop(
        "resources: [{id: ANN, kind: operator}, {id: BOB, kind: operator}]",
        orders(single("A", "{M: {by: {ANN: 90, BOB: 180}}}")),
        report(10, "A", 1, "running", start=0, resources="[ANN]"),
        BREAKDOWN,
    )
    site.drop(report(100, "A", 1, "running", remaining=60, resources="[BOB]"))
    before = site.people("A/1")
    for now in (200, 510):
        site.drop(f"now: {now}")
        assert (site.people("A/1"), site.changes) == (before, {})


def test_a_new_unit_converts_the_segments_too():
    shop = "unit: %s\nhandover: 1h\nresources: [{id: ANN, kind: operator}]\n"
    shop += "downtime: [{machine: M, from: %s, to: %s}]\n"
    shop += "jobs: [{id: A, operations: [{machines: {M: 2h}, needs: [ANN]}]}]"
    site = ReplannedShop(shop % ("minute", 60, 240))
    site.drop(shop % ("hour", 1, 4), "now: 4.5", name="shop.yaml")
    assert (site.people("A/1"), site.changes) == ([(0, 1, "ANN"), (4, 5, "ANN")], {})


@pytest.mark.parametrize(
    ("old", "new", "searched"),
    [
        ("handover: 1h", "handover: 2h", True),
        ("{M: 5}}", "{M: 5}, handover: off}", True),
        ("kind: operator", "kind: tool", True),
        ("id: ANN,", "id: ANN, name: Anne,", False),
    ],
)
def test_other_rules_for_handing_over_are_a_reason_to_search(old, new, searched):
    shop = "handover: 1h\nresources: [{id: ANN, kind: operator}]\nmachines: [{id: M, needs: [ANN]}]\n"
    shop += orders(single("A", "{M: 5}"))
    site = ReplannedShop(shop)
    site.drop(shop.replace(old, new), name="shop.yaml")
    assert (site.plan.search_seconds > 0) == searched


def test_a_plan_from_before_hand_overs_is_searched_again():
    site = ReplannedShop(SHIFTS, orders(single("A", "{M: 5}")))
    site.plan = replace(
        site.plan,
        resources=tuple(replace(resource, kind=None) for resource in site.plan.resources),
        carry_over=replace(site.plan.carry_over, handover=None),
    )
    site.replan()
    assert site.plan.search_seconds > 0


def test_people_stay_in_the_past_when_the_routing_no_longer_needs_them():
    site = ReplannedShop("tracking: assumed", SHIFTS, BOB_IS_SLOWER)
    site.drop(running("06:30"))
    site.drop(f"now: {at('15:00')}", orders(single("A", "{K: 12h}")))
    assert [each[2:] for each in site.people("A/1")] == [("ANN",), ("BOB",)]


def test_a_relief_is_not_undone_because_a_fixture_is_reported_twice():
    shop = SHIFTS + "      - {id: CRANE}\n"
    jobs = (
        "jobs: [{id: A, operations: [{machines: {M: 11h}, needs: [CRANE]}]}, " + single("B", "{K: 9h}") + "]"
    )
    site = begun("tracking: reported", shop, jobs)
    site.drop(running("13:00", job="B", start="12:00", resources="[CRANE]"))
    site.drop(f"now: {at('15:00')}")
    assert [each[:2] for each in site.people("A/1")] == [each[:2] for each in AS_PLANNED]


def test_work_goes_on_after_a_hand_over_when_its_routing_loses_the_machine():
    site = begun("tracking: reported", jobs=BOB_IS_SLOWER)
    site.drop(running("14:30", resources="[ANN]"))
    site.drop(f"now: {at('15:00')}", orders(single("A", "{N: 12h}")))
    assert [each[2:] for each in site.people("A/1")] == [("ANN",), ("BOB",)]


def test_frozen_work_keeps_its_turn_though_a_later_step_is_set_up_while_it_stands():
    route = "jobs: [{id: A, operations: [{machines: {M: 10h}}, {machines: {N: 1h}, setup: 30}]}]"
    state = ReplannedShop(SHIFTS, "freeze: 9h", route).state
    monday = state.now - 6 * 3600

    def hour(*hours):
        return [monday + round(3600 * each) for each in hours]

    relay = Segment(*hour(14, 22), ("BOB",)), Segment(*hour(30.5, 32.5), ("ANN",))
    rows = [
        ScheduledOperation("A", "1", "M", *hour(14, 32.5), resources=("BOB",), segments=relay),
        ScheduledOperation(
            *("A", "2", "N", *hour(32.5, 33.5, 30)),
            resources=("ANN",),
            setup_resources=("ANN",),
            setup_segments=(Segment(*hour(30, 30.5), ("ANN",)),),
        ),
    ]
    assert assess(state, state.now, published=rows).shop.frozen[0].operation == "1"
