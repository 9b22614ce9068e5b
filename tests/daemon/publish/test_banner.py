from dataclasses import replace

from fjsp_daemon.publish.report.banner import plan_alerts, rejection_alerts
from tests.support.replanned_shop import ReplannedShop


def test_a_file_accepted_in_part_is_not_called_rejected():
    whole, partial = rejection_alerts(
        {"a.yaml": "a.yaml, line 2: no job X.\nThe rest of the file was accepted.\n", "b.fjs": "cut off"}
    )
    assert (whole.title, whole.lines) == ("1 file rejected", ["b.fjs: cut off"])
    assert (partial.title, partial.lines) == ("Entries left out of 1 file", ["a.yaml, line 2: no job X."])
    assert "Correct" in whole.advice
    assert "reject" not in partial.advice


def test_blocked_jobs_come_by_due_date_with_their_cause_and_are_not_repeated_as_warnings():
    plan = ReplannedShop("""
        timezone: Europe/Berlin
        clock: files
        now: 2026-03-02 08:00
        downtime: [{machine: OVEN, from: 2026-03-02 07:00}]
        jobs:
          - {id: PART, operations: [{id: cut, machines: {SAW: 5}}, {id: bake, machines: {OVEN: 5}}]}
          - {id: PUMP, name: P40, due: 2026-03-04, operations: [{id: fit, machines: {SAW: 5}, after: [PART]}]}
    """).plan
    assert any("is blocked" in warning for warning in plan.warnings)
    blocked, warnings = plan_alerts(replace(plan, warnings=("Z first.", *plan.warnings, "A last.")))
    assert blocked.lines == [
        "Job PUMP (P40, due Wed 4 Mar) stops at operation fit: it waits for job PART, which is blocked.",
        "Job PART stops at operation bake: OVEN is down until further notice.",
    ]
    assert "another machine" in blocked.advice
    assert warnings.lines == ["Z first.", "A last."]


def test_work_that_is_blocked_by_a_resource_names_it_in_whatever_order_the_steps_are_listed():
    plan = ReplannedShop("""
        resources: [{id: DIE}]
        downtime: [{resource: DIE, from: 0}]
        jobs:
          - id: A
            operations:
              - {id: pack, follows: [press], machines: {M: 5}}
              - {id: press, follows: [], machines: {M: 5}, needs: [DIE]}
    """).plan
    blocked = plan_alerts(plan)[0]
    assert blocked.lines == ["Job A stops at operation press: DIE is down until further notice."]
    assert "or resource" in blocked.advice
