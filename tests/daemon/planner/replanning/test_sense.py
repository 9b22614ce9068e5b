"""Plans that are valid can still be foolish. Each test is one kind."""

import pytest

from tests.support.replanned_shop import ReplannedShop, orders, single

FAR = single("FAR", "{M: 60}", release=20000, due=30000)
TWINS = orders(*(single(name, "{M1: 30, M2: 200}", release=10, due=1000) for name in "ABC"))


def test_frozen_work_leaves_a_machine_that_is_down_beyond_the_window():
    site = ReplannedShop("freeze: 2h", TWINS)
    rows = site.drop("{now: 5, downtime: [{machine: M1, from: 5, to: 10085}]}")
    assert {(machine, status) for machine, _, _, status in rows.values()} == {("M2", "planned")}
    assert "frozen" not in {row.status for row in site.repaired.operations}


def test_a_short_stop_thaws_only_what_it_pushes_out_of_the_window():
    site = ReplannedShop("freeze: 2h", TWINS)
    rows = site.drop("{now: 5, downtime: [{machine: M1, from: 5, to: 70}]}")
    assert sorted((start, status) for _, start, _, status in rows.values()) == [
        (70, "frozen"),
        (100, "frozen"),
        (130, "planned"),
    ]


def test_a_finished_late_job_does_not_make_a_rush_order_wait():
    waiting = (single(name, "{M: 150}", release=60010, due=70000) for name in "ABC")
    site = ReplannedShop(
        "now: 60000",
        orders(single("OLD", "{M: 60}", due=100), *waiting),
        "progress: [{job: OLD, operation: 1, status: done, start: 59900, end: 59960}]",
    )
    assert site.drop(orders(single("RUSH", "{M: 30}", release=60010, due=60040)))["RUSH/1"][1] == 60010


@pytest.mark.parametrize("change", ["cancel: [A]", orders(single("A", "{M: 60}", release=500, due=5000))])
def test_ready_work_fills_the_time_that_other_work_leaves(change):
    first, second = single("A", "{M: 420}", release=10, due=430), single("B", "{M: 60}", release=10, due=5000)
    site = ReplannedShop(orders(first, second, FAR))
    assert site.rows["B/1"][1] == 430
    assert site.drop(change)["B/1"][1] == 10


@pytest.mark.parametrize(("end", "due", "start"), [(55, 5000, 60), (44, 5000, 44), (55, 100, 55)])
def test_a_small_gain_moves_nothing_unless_the_job_is_late(end, due, start):
    site = ReplannedShop(orders(single("A", "{M: 60}", due=60, weight=99), single("B", "{M: 600}", due=due)))
    rows = site.drop(f"{{now: {end}, progress: [{{job: A, operation: 1, status: done, end: {end}}}]}}")
    assert rows["B/1"][1] == start
    assert site.drop("hold: 0")["B/1"][1] == end


@pytest.mark.parametrize(
    ("setting", "keys", "words"),
    [
        ("", {}, "objective: flow_time"),
        ("objective: makespan", {"due": 5}, "the objective is the makespan"),
        ("", {"due": 5}, None),
        ("objective: flow_time", {}, None),
    ],
)
def test_a_weight_that_counts_for_nothing_is_pointed_out(setting, keys, words):
    site = ReplannedShop(
        setting, orders(single("A", "{M: 60}"), single("URGENT", "{M: 60}", weight=10, **keys))
    )
    assert site.warned("URGENT", words) if words else not site.plan.warnings


def test_warnings_come_most_urgent_first():
    site = ReplannedShop(
        "colour: red\nnow: 3000",
        orders(single("A", "{M: 60}"), single("B", "{N: 60}"), single("C", "{M: 5}", weight=2)),
        "progress: [{job: A, operation: 1, status: running, start: 0}]",
        "downtime: [{machine: N, from: 0}]",
    )
    words = ["is blocked", "long after", "weight", "colour"]
    assert [word in warning for word, warning in zip(words, site.plan.warnings, strict=True)] == [True] * 4


@pytest.mark.parametrize(
    ("back", "row"), [(10085, ("M2", 10, 50, "planned")), (75, ("M1", 10, 100, "frozen"))]
)
def test_frozen_work_does_not_start_just_before_a_long_stop(back, row):
    site = ReplannedShop("freeze: 2h", orders(single("A", "{M1: 30, M2: 40}", release=10, due=500)))
    assert site.drop(f"{{now: 5, downtime: [{{machine: M1, from: 15, to: {back}}}]}}")["A/1"] == row


def test_a_machine_that_is_set_up_does_not_wait_for_material_beyond_hold():
    site = ReplannedShop(
        "now: 70\nmachines: [{id: M, family: steel, default_setup: 60}]",
        orders(single("A", "{M: 30}", release=140, family="brass"), single("B", "{M: 30}", due=100)),
        "progress: [{job: A, operation: 1, status: setup, machine: M, start: 0}]",
    )
    assert (site.rows["B/1"][1], site.rows["A/1"][1]) == (70, 140)
