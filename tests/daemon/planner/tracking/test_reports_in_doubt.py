"""Work whose end was never reported, and reports that leave no time for the steps before."""

import pytest

from fjsp_daemon.planner import check_schedule
from tests.support.replanned_shop import ReplannedShop, either_tracking, orders, report, single

DRILL = """
    resources: [{id: ANN, groups: [drillers]}, {id: BOB, groups: [drillers]}]
    machines: [{id: M, needs: [drillers]}]
"""
TWO_ORDERS = orders(single("A", "{M: 40}"), single("B", "{M: 300}"))


def first_running(*texts, **keys):
    return ReplannedShop(*texts, TWO_ORDERS, report(10, "A", 1, "running", start=0, **keys))


@either_tracking
@pytest.mark.parametrize(("start", "end"), [(45, 40), (35, 35)])
@pytest.mark.parametrize(("plant", "names"), [(DRILL, {"resources": "[ANN]"}), (DRILL, {}), ("", {})])
def test_work_is_over_when_its_machine_and_operator_have_gone_on(tracking, start, end, plant, names):
    site = first_running(tracking, plant, **names)
    rows = site.drop(report(100, "B", 1, "running", start=start, **names))
    assert (rows["A/1"], rows["B/1"][1:3]) == (("M", 0, end, "done"), (start, start + 300))
    assert site.warned("taken as done", "job A") and len(site.plan.warnings) == 1
    assert check_schedule(site.state, site.plan.operations).faults == []
    assert site.drop("now: 110\ncancel: [B]")["A/1"] == rows["A/1"]


@pytest.mark.parametrize(
    ("plant", "now", "name"),
    [(DRILL, 100, "BOB"), (DRILL, 30, "ANN"), (DRILL.replace("id: M,", "id: M, capacity: 2,"), 100, "ANN")],
    ids=["another operator", "time is left", "another place"],
)
def test_work_runs_on_without_all_the_signs_of_its_end(plant, now, name):
    site = first_running(plant, resources="[ANN]")
    assert site.drop(report(now, "B", 1, "running", start=25, resources=f"[{name}]"))["A/1"][3] == "running"


def test_a_newer_remaining_keeps_work_running():
    site = first_running(DRILL, resources="[ANN]")
    site.drop(report(100, "B", 1, "done", start=45, end=90, resources="[ANN]"))
    assert site.drop(report(100, "A", 1, "running", remaining=15))["A/1"] == ("M", 0, 115, "running")


@either_tracking
@pytest.mark.parametrize(
    ("release", "start", "doubted"), [(900, 500, True), (0, 100, True), (0, 200, False), (400, 500, True)]
)
def test_unreported_steps_that_had_no_time_are_pointed_out(tracking, release, start, doubted):
    steps = "{machines: {M: 30}}, {machines: {N: 400, K: 170}}, {machines: {L: 10}}"
    site = ReplannedShop(tracking, f"jobs: [{{id: A, release: {release}, operations: [{steps}]}}]")
    for files in (report(600, "A", 3, "done", start=start, end=start + 10), "now: 610"):
        assert {row[3] for row in site.drop(files).values()} == {"done"}
        assert site.warned("no time", "job A operation 2") == doubted


def test_work_that_was_taken_as_done_stays_so_without_the_report_that_showed_it():
    site = first_running("tracking: reported")
    site.drop(report(100, "B", 1, "running", start=45))
    assert site.drop(report(110, "B", 1, "open"))["A/1"] == ("M", 0, 40, "done")
    assert site.drop(report(120, "A", 1, "running", remaining=5))["A/1"] == ("M", 0, 125, "running")
