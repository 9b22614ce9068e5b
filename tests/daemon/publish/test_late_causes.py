"""The cause that heads a late job's card, in shops that are really planned."""

from dataclasses import replace

import pytest

from fjsp_daemon.planner.replanning import kept_waits
from fjsp_daemon.publish.analysis.summary import analyse
from fjsp_daemon.store.stored_plan import decode_plan, encode_plan
from tests.support.replanned_shop import ReplannedShop

HOUR = 3600
# 4 May 2026 is a Monday.
PLANT = """
    timezone: UTC
    clock: files
    calendars:
      - {id: early, hours: {mon-fri: ["06:00-14:00"]}}
      - {id: late, hours: {mon-fri: ["14:00-22:00"]}}
    resources:
      - {id: ANN, groups: [millers, welders], calendar: early}
      - {id: BOB, groups: [millers], calendar: late}
      - {id: JIG, kind: tool}
    machines:
      - {id: MILL, needs: [millers]}
      - {id: WELD, needs: [welders]}
      - {id: OVEN}
      - {id: OVEN-2}
"""
MONDAY = "now: 2026-05-04 06:00"


def job(name, due, machines, more=""):
    return f"{{id: {name}, due: 2026-05-{due}, operations: [{{machines: {{{machines}}}, {more}}}]}}"


def planned(*jobs, now=MONDAY, floor=""):
    return ReplannedShop(PLANT, now, f"jobs: [{', '.join(jobs)}]", floor)


def entry(plan, name="A"):
    (late,) = [each for each in analyse(plan).late if each.job.id == name]
    return late


def cause(plan, name="A"):
    """Its use, whom and what it names, and its open hours."""
    parts = entry(plan, name).causes[0]
    return [(*filter(None, (*part[:3], part.reason)), part.ticks / HOUR) for part in parts]


SICK = "downtime: [{resource: ANN, from: 2026-05-04 06:00, to: 2026-05-07 06:00, reason: flu}]"
CASES = {
    "own work, over a weekend": (
        {"now": "now: 2026-05-08 18:00"},
        [job("A", "08", "MILL: 6h")],
        [("work", 6)],
    ),
    "own work that runs unattended once it is set up": (
        {},
        [job("A", "04", "OVEN: 30h", "setup: 1h, setup_needs: [millers]")],
        [("work", 30), ("setup", 1)],
    ),
    "a short queue that makes it miss the weekend": (
        {"now": "now: 2026-05-08 18:00"},
        [job("A", "08", "MILL: 4h"), job("RUSH", "08 19:00", "MILL: 1h")],
        [("queue", "MILL", "RUSH", 1)],
    ),
    "a person who is busy elsewhere": (
        {},
        [job("A", "04 10:00", "WELD: 4h"), job("RUSH", "04 07:00", "MILL: 1h")],
        [("queue", "ANN", "RUSH", 1)],
    ),
    "nobody to take over": ({}, [job("A", "04", "WELD: 10h")], [("relief", "ANN", 8)]),
    "sickness": ({"floor": SICK}, [job("A", "05", "WELD: 2h")], [("outage", "ANN", "flu", 48)]),
    "sickness, behind other work": (
        {"floor": SICK},
        [job("A", "05", "WELD: 3h"), job("FIRST", "04", "WELD: 1h")],
        [("outage", "ANN", "flu", 48)],
    ),
    "sickness, behind work that comes only afterwards": (
        {"floor": SICK},
        [
            job("A", "07 10:00", "WELD: 5h"),
            job("FIRST", "04", "WELD: 1h"),
            job("RUSH", "07 08:00", "WELD: 1h", "release: 2026-05-07 07:00"),
        ],
        [("outage", "ANN", "flu", 48)],
    ),
    "sickness, though the other shift does the work": (
        {"floor": SICK},
        [job("A", "04 15:00", "MILL: 2h")],
        [("outage", "ANN", "flu", 8)],
    ),
    "a broken tool": (
        {"floor": "downtime: [{resource: JIG, from: 2026-05-04 07:00, to: 2026-05-05 07:00, reason: bent}]"},
        [job("A", "04", "MILL: 3h", "needs: [JIG]")],
        [("outage", "JIG", "bent", 16)],
    ),
    "the backlog of a breakdown that is over before it arrives": (
        {"floor": "downtime: [{machine: OVEN, from: 2026-05-04 07:00, to: 2026-05-05 07:00, reason: fan}]"},
        [job("A", "05 12:00", "OVEN: 4h", "release: 2026-05-05 08:00"), job("FIRST", "04", "OVEN: 4h")],
        [("outage", "OVEN", "fan", 2)],
    ),
    "the queue on the machine that is left": (
        {"floor": "downtime: [{machine: OVEN-2, from: 2026-05-04 06:00, reason: fire}]"},
        [job("A", "04 12:00", "OVEN: 5h, OVEN-2: 5h"), job("FIRST", "04 08:00", "OVEN: 2h")],
        [("outage", "OVEN-2", "fire", 1)],
    ),
    "material": (
        {},
        [job("A", "05", "MILL: 2h", "release: 2026-05-06 06:00")],
        [("material", "A", 32)],
    ),
    "a release that leaves enough time": (
        {},
        [
            job("A", "06 11:00", "MILL: 4h", "release: 2026-05-06 06:00"),
            job("RUSH", "06 08:00", "MILL: 2h", "release: 2026-05-06 06:00"),
        ],
        [("queue", "MILL", "RUSH", 2)],
    ),
    "its pin": (
        {"floor": "pins: [{job: A, operation: 1, start: 2026-05-05 08:00}]"},
        [job("A", "04", "MILL: 2h")],
        [("pin", "MILL", "A", 18)],
    ),
    "another job's pin": (
        {"floor": "pins: [{job: B, operation: 1, start: 2026-05-04 07:00}]"},
        [job("A", "04 10:00", "OVEN: 2h"), job("B", "08", "OVEN: 3h")],
        [("pin", "OVEN", "B", 4)],
    ),
}


@pytest.mark.parametrize(("shop", "jobs", "expected"), CASES.values(), ids=CASES)
def test_the_cause_is_named_with_the_solvers_waits_and_in_an_older_plan_without(shop, jobs, expected):
    plan = planned(*jobs, **shop).plan
    assert ("A", "1") in [(each.job, each.operation) for each in plan.waits]
    assert cause(decode_plan(encode_plan(plan))) == expected
    assert cause(replace(plan, waits=())) == expected


def test_an_absence_that_is_over_still_explains_work_that_could_not_start():
    shop = planned(job("A", "05", "WELD: 2h"), floor="tracking: reported")
    shop.drop("now: 2026-05-07 06:00", SICK)
    assert cause(shop.plan) == [("outage", "ANN", "flu", 48)]

    shop.drop(f"jobs: [{job('NEW', '07 07:00', 'MILL: 2h')}]")
    assert entry(shop.plan, "NEW").since == shop.plan.now


def test_work_that_starts_over_elsewhere_is_late_because_its_machine_failed():
    shop = planned(
        job("A", "04 12:00", "OVEN: 5h, OVEN-2: 5h"),
        floor="progress: [{job: A, operation: 1, status: running, machine: OVEN, start: 2026-05-04 06:00}]",
    )
    shop.drop("now: 2026-05-04 10:00", "downtime: [{machine: OVEN, from: 2026-05-04 10:00, reason: fire}]")
    assert cause(shop.plan) == [("outage", "OVEN", "fire", 4)]


def test_work_that_comes_late_to_a_machine_that_was_kept_busy_passes_no_delay_on():
    shop = planned(
        job("FIRST", "04 12:00", "OVEN: 6h"),
        "{id: B, due: 2026-05-04 13:00, operations: [{machines: {OVEN-2: 1h}}, {machines: {OVEN: 1h}}]}",
        job("A", "04 19:00", "OVEN: 8h"),
        floor="downtime: [{machine: OVEN-2, from: 2026-05-04 06:00, to: 2026-05-04 11:00}]",
    )
    assert cause(shop.plan) == [("queue", "OVEN", "FIRST", 6), ("queue", "OVEN", "B", 1)]


def test_a_breakdown_is_named_beside_a_longer_queue():
    shop = planned(
        job("FIRST", "04 12:00", "OVEN: 6h"),
        job("A", "04 16:00", "OVEN: 8h"),
        floor="downtime: [{machine: OVEN, from: 2026-05-04 13:00, to: 2026-05-04 15:00}]",
    )
    assert [parts[0].use for parts in entry(shop.plan).causes] == ["queue", "outage"]


def test_a_plan_keeps_the_waits_of_its_critical_path_and_latest_jobs_only(monkeypatch):
    monkeypatch.setattr(kept_waits, "MOST_OF_LATE_JOBS", 1)
    shop = planned(
        job("LAST", "08", "OVEN: 20h"),
        job("LATEST", "04 07:00", "OVEN-2: 9h"),
        job("LATE", "04 07:00", "MILL: 2h"),
        job("EARLY", "08", "WELD: 1h"),
    )
    assert {each.job for each in shop.plan.waits} == {"LAST", "LATEST"}
    assert cause(shop.plan, "LATE") == [("work", 2)]


def test_what_was_worked_on_before_a_pause_stays_work_and_the_absence_stays_the_cause():
    shop = planned(job("A", "04 17:00", "MILL: 10h"))
    report = "{job: A, operation: 1, machine: MILL, start: 2026-05-04 06:00, status: running}"
    shop.drop("now: 2026-05-04 13:00", f"progress: [{report}]")
    away = "{resource: BOB, from: 2026-05-04 14:00, to: 2026-05-04 17:00, reason: dentist}"
    shop.drop("now: 2026-05-04 15:00", f"downtime: [{away}]")
    shop.drop("now: 2026-05-04 18:00", "progress: [{job: A, operation: 1, status: paused, remaining: 1h}]")
    shop.drop("now: 2026-05-04 18:00", f"jobs: [{job('LATER', '08', 'OVEN: 1h')}]")
    parts = entry(decode_plan(encode_plan(shop.plan))).parts
    assert [(part.use, part.ticks / HOUR) for part in parts] == [("work", 10), ("outage", 3)]
    assert parts[1].knock_on == 0


def test_a_job_waits_behind_work_that_was_paused_later():
    report = "{job: B, operation: 1, machine: OVEN, start: 2026-05-04 06:00, status: paused, remaining: 1h}"
    shop = planned(job("A", "04 08:00", "OVEN: 2h"), job("B", "08", "OVEN: 5h"))
    shop.drop("now: 2026-05-04 10:00", f"progress: [{report}]")
    assert cause(shop.plan) == [("queue", "OVEN", "B", 4)]


def test_a_queue_is_not_blamed_while_the_tool_is_elsewhere_anyway():
    report = "{job: HOLDER, operation: 1, machine: OVEN-2, start: 2026-05-04 06:00, status: running}"
    shop = planned(
        job("A", "04 08:00", "OVEN: 1h", "needs: [JIG]"),
        job("B", "04 08:00", "OVEN: 2h"),
        job("HOLDER", "08", "OVEN-2: 5h", "needs: [JIG]"),
        floor=f"progress: [{report}]",
    )
    assert cause(shop.plan) == [("queue", "JIG", "HOLDER", 5)]
