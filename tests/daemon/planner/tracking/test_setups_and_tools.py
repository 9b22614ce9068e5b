"""Setups that are finished, and tools that have to be mounted."""

import pytest

from fjsp_daemon.planner import check_schedule
from tests.support.replanned_shop import ReplannedShop, either_tracking, orders, report, single

PRESS = """
    resources: [{id: SAM}, {id: OLA}]
    machines: [{id: M, needs: [OLA], setup_needs: [SAM]}]
    jobs: [{id: A, operations: [{machines: {M: 70}, setup: 40}]}]
"""
BOTH_AWAY = "downtime: [{resource: OLA, from: 40, to: 300}, {resource: SAM, from: 40, to: 800}]"


def set_up(now=40, **keys):
    return report(now, "A", 1, "setup", machine="M", resources="[SAM]", **keys)


@either_tracking
@pytest.mark.parametrize(
    "keys", [{"start": 0, "end": 40}, {"start": 0, "remaining": 0}, {"end": 40}], ids=str
)
def test_a_finished_setup_needs_its_setter_no_more(tracking, keys):
    site = ReplannedShop(tracking, PRESS)
    for files in ([set_up(**keys), BOTH_AWAY], ["now: 290"]):
        assert (site.drop(*files)["A/1"], site.plan.warnings) == (("M", 300, 370, "planned"), ())
        assert site.situation().shop.frozen == ()
        assert check_schedule(site.state, site.plan.operations).faults == []


def test_an_assumed_setup_is_finished_once_its_time_is_up():
    site = ReplannedShop(PRESS)
    for files in (["now: 40", BOTH_AWAY], ["now: 290"]):
        assert (site.drop(*files)["A/1"], site.setup_start("A/1")) == (("M", 300, 370, "planned"), 0)
        assert check_schedule(site.state, site.plan.operations).faults == []


def test_a_machine_that_is_set_up_and_waiting_is_not_overdue():
    site = ReplannedShop(PRESS, set_up(5000, start=0, end=40))
    assert (site.rows["A/1"][1], site.plan.warnings) == (5000, ())


def test_other_work_undoes_a_finished_setup_even_after_it_has_left_the_shop():
    site = ReplannedShop(PRESS, set_up(start=0, end=40))
    site.drop(orders(single("B", "{M: 10}")), report(60, "B", 1, "done", start=45, end=55))
    assert site.rows["A/1"][1] == 100
    assert site.drop("cancel: [B]")["A/1"][1] == 100


def moulded(name, machines, *after):
    step = f"{{machines: {machines}, setup: 25, needs: [MOULD], after: [{', '.join(after)}]}}"
    return f"{{id: {name}, family: lid, operations: [{step}]}}"


def test_a_tool_that_has_been_elsewhere_is_mounted_again_and_that_setup_is_followed():
    site = ReplannedShop(
        "resources: [{id: MOULD, kind: tool}]",
        orders(moulded("A", "{M: 50}"), moulded("B", "{N: 50}", "A"), moulded("C", "{M: 50}", "B")),
    )
    for now in (100, 155, 160, 174):
        assert (site.drop(f"now: {now}")["C/1"][1:3], site.setup_start("C/1")) == ((175, 225), 150)


def test_a_tool_is_not_mounted_while_it_works_elsewhere():
    site = ReplannedShop(
        "resources: [{id: MOULD, kind: tool}, {id: SAM}]",
        "machines: [{id: M, setup_needs: [SAM]}, {id: N, setup_needs: [SAM]}]",
        orders(moulded("A", "{M: 50}"), moulded("B", "{N: 50}")),
    )
    assert max(row[2] for row in site.rows.values()) == 150


def test_work_without_a_family_that_hides_a_changeover_is_pointed_out():
    site = ReplannedShop(
        "machines: [{id: M, family: oak, default_setup: 45}]",
        orders(
            single("A", "{M: 30}", family="oak"),
            single("B", "{M: 30}", family="ash"),
            single("OIL", "{M: 5}"),
        ),
    )
    assert site.warned("OIL", "family")


def test_an_assumed_setup_still_counts_once_other_work_has_taken_its_place():
    site = ReplannedShop(
        """
        timezone: UTC
        clock: files
        now: 2026-03-02 13:00
        calendars: [{id: early, hours: {mon-fri: ["06:00-14:00"]}}]
        machines: [{id: M, family: X, default_setup: 1h, needs: [ANN]}]
        resources: [{id: ANN, calendar: early}]
        jobs: [{id: A, family: Y, due: 2026-03-05, operations: [{machines: {M: 2h}}]}]
        """
    )
    rush = single("B", "{M: 1h}", family="Y", due="2026-03-03 07:00")
    rows = site.drop("now: 2026-03-02 15:00", orders(rush))
    assert rows["B/1"][1] == "Tue 06:00"
    assert site.drop("now: 2026-03-02 16:00") == rows
