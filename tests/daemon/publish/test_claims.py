"""What the head of the report and the log line lead with, and what they claim."""

import pytest

from fjsp_daemon.publish.analysis.summary import analyse
from fjsp_daemon.publish.claims import claim, describe_plan
from fjsp_daemon.publish.report.key_figures import key_figures
from tests.support.plans import plan_of, row, tick
from tests.support.replanned_shop import ReplannedShop

A = row("A", "1", "M", 0, 10)
BLOCKED = row("X", "1")
FROZEN, PINNED = row("F", "1", "N", 0, 4, status="frozen"), row("P", "1", "N", 4, 8, status="pinned")
FINISHED = row("OLD", "1", "M", -30, -20, status="done")


def due(minutes, earliest=None, **more):
    return {"due": tick(minutes), "earliest_end": tick(earliest), **more}


def claim_of(*rows, **fields):
    plan = plan_of(*rows, **fields)
    return claim(plan, analyse(plan).outcome)


def figures(plan):
    return [figure[:3] for figure in key_figures(plan, analyse(plan))]


@pytest.mark.parametrize(
    ("rows", "jobs", "optimal", "claimed"),
    [
        ([A], {"A": due(10)}, True, "no job is late"),
        ([A, FROZEN, PINNED], {"A": due(10)}, True, "no job is late"),
        ([A, BLOCKED], {"A": due(10), "X": due(0)}, True, "no job is late, not counting 1 blocked job"),
        ([BLOCKED], {"X": due(0)}, True, None),
        ([A, FINISHED], {"A": due(10), "OLD": due(-25)}, True, "no unfinished job is late"),
        ([A], {}, True, None),
        ([A], {"A": due(4, 4)}, False, None),
        ([A], {"A": due(4, 6)}, False, "no plan has less than 2 min of lateness"),
        ([A], {"A": due(4, 6)}, True, "no plan has less lateness"),
        ([A, FROZEN], {"A": due(4, 10)}, True, "no plan has less lateness, given the frozen work"),
        (
            [A, PINNED],
            {"A": due(4, 6, weight=3)},
            True,
            "no plan has less weighted lateness, given the pinned work",
        ),
    ],
)
def test_claims_on_lateness(rows, jobs, optimal, claimed):
    assert claim_of(*rows, jobs=jobs, objective="tardiness", optimal=optimal) == claimed


def test_claims_on_the_makespan_and_flow_time():
    assert claim_of(A, lower_bound=tick(10), optimal=True) == "no plan ends sooner"
    assert claim_of(A, FROZEN, PINNED, BLOCKED, lower_bound=tick(10), optimal=True) == (
        "no plan ends sooner, given the frozen and pinned work and not counting the blocked work"
    )
    assert claim_of(A) == "no plan has a makespan under 8 min"
    assert claim_of(BLOCKED, optimal=True) is None
    assert claim_of(A, objective="flow_time", lower_bound=tick(10)) is None
    assert claim_of(A, objective="flow_time", optimal=True) == "no plan has less flow time"


def test_late_jobs_lead_and_what_cannot_change_is_told_apart():
    rows = A, row("B", "1", "M", 10, 30), row("C", "1", "N", 0, 5), FINISHED, BLOCKED
    jobs = {"A": due(4, 10), "B": due(25, 20), "OLD": due(-1000, -20)}
    plan = plan_of(*rows, jobs=jobs, objective="tardiness", weighted_tardiness=tick(991))
    assert figures(plan)[:3] == [
        ("Late jobs", "2 of 3", "plus 1 blocked, 1 finished late"),
        ("Total lateness", "11 min", "6 min of it unavoidable"),
        ("Finish", "30 min", "without the blocked work"),
    ]
    assert describe_plan(plan) == (
        "5 operations, 2 of 3 jobs late by 11 min in all, 1 job finished late, weighted tardiness 991, "
        "makespan 30, 1 job blocked; no plan has less than 6 min of lateness, not counting the blocked work"
    )


@pytest.mark.parametrize(
    ("objective", "leading", "line"),
    [
        (
            "tardiness",
            ("Late jobs", "0 of 2", "all on time"),
            "2 operations, weighted tardiness 0, makespan 40; no job is late",
        ),
        (
            "flow_time",
            ("Mean flow time", "20 min", "of 2 unfinished jobs"),
            "2 operations, flow time 40, makespan 50; no plan has less flow time",
        ),
        (
            "makespan",
            ("Finish", "40 min", "2 operations"),
            "2 operations, makespan 40 (lower bound 40); no plan ends sooner",
        ),
    ],
)
def test_a_planned_shop_leads_with_its_objective(objective, leading, line):
    release = 20 if objective == "flow_time" else 0
    shop = ReplannedShop(f"""
        objective: {objective}
        jobs:
          - {{id: A, due: 100, operations: [{{id: a, machines: {{M: 10}}}}]}}
          - {{id: B, due: 100, release: {release}, operations: [{{id: b, machines: {{M: 30}}}}]}}
    """)
    assert figures(shop.plan)[0] == leading
    assert ("Above lower bound" in [label for label, *_ in figures(shop.plan)]) == (objective == "makespan")
    assert describe_plan(shop.plan) == line


def test_a_late_job_is_known_to_depend_on_the_fixed_work_of_its_parts():
    rows = PINNED, row("B", "1", "M", 10, 20), A
    plan = plan_of(*rows, jobs={"A": due(0), "B": due(0)}, steps={("B", "1"): {"after": ("P",)}})
    assert {entry.job.id: entry.has_fixed_work for entry in analyse(plan).late} == {"A": False, "B": True}
