"""Progress, pins and frozen work."""

from dataclasses import replace

import pytest

from fjsp_solver import Downtime, Frozen, Machine, Pin, Progress, Shifts, Shop
from tests.support.tiny import blocked, job, on, row
from tests.support.verdicts import found

TWO = Shop([job("a", on(M=4, N=4)), job("b", on(M=2, N=2))])


@pytest.mark.parametrize(
    "moved", [row("a1", "N", 1, 3), row("a1", "M", 0, 3), row("a1", "M", 1, 5), blocked("a1")]
)
def test_done_work_never_moves(moved):
    shop = Shop([job("a", on(M=4, N=4))], now=9, progress=[Progress("a", "1", "done", "M", 1, end=3)])
    assert found(shop, row("a1", "M", 1, 3)) == []
    assert found(shop, moved) == ["progress a1"]


@pytest.mark.parametrize(
    ("now", "report", "end"),
    [
        (2, {}, 7),
        (20, {}, 20),
        (2, {"remaining": 1}, 3),
        (6, {"remaining": 4, "reported_at": 2}, 8),
        (9, {"remaining": 4, "reported_at": 2}, 9),
    ],
)
def test_the_end_of_running_work(now, report, end):
    machines = [Machine("M", downtime=[Downtime(3, 5)])]
    running = Progress("a", "1", "running", "M", 1, **report)
    shop = Shop([job("a", on(M=4, interruptible=False))], machines, now=now, progress=[running])
    assert found(shop, row("a1", "M", 1, end)) == []
    assert (
        found(shop, row("a1", "M", 1, end + 1)) == found(shop, row("a1", "M", 1, end - 1)) == ["progress a1"]
    )


@pytest.mark.parametrize(
    ("down", "kept", "restarted"), [(4, [], ["progress a1"]), (3, ["now a1", "calendar a1"], [])]
)
def test_running_work_starts_over_only_if_its_machine_stops_for_good_before_its_end(down, kept, restarted):
    machines = [Machine("M", downtime=[Downtime(down)]), Machine("N")]
    shop = Shop(TWO.jobs[:1], machines, now=2, progress=[Progress("a", "1", "running", "M", 0)])
    assert found(shop, row("a1", "M", 0, 4)) == kept
    assert found(shop, row("a1", "N", 2, 6)) == restarted


def test_progress_that_contradicts_the_rules_is_no_violation():
    machines = [Machine("M", calendar=Shifts(10, ())), Machine("N")]
    progress = [Progress("a", "2", "done", "M", 0, end=3), Progress("a", "1", "done", "M", 2, end=4)]
    jobs = [job("a", on(N=9, lag=9), on(N=9), release=50)]
    shop = Shop(jobs, machines, now=5, progress=progress, pins=[Pin("a", "1", machine="N", start=7)])
    assert found(shop, row("a1", "M", 2, 4), row("a2", "M", 0, 3)) == []


def test_open_work_waits_for_an_operation_that_progress_has_skipped():
    shop = Shop(
        [job("a", on(M=5), on(N=1), on(N=1))], now=1, progress=[Progress("a", "2", "done", "N", 0, end=1)]
    )
    earlier = row("a1", "M", 1, 6), row("a2", "N", 0, 1)
    assert found(shop, *earlier, row("a3", "N", 6, 7)) == []
    assert found(shop, *earlier, row("a3", "N", 5, 6)) == ["routing a3"]


def test_open_work_waits_for_all_started_work_on_its_machine():
    shop = replace(TWO, progress=[Progress("a", "1", "running", "M", 5)])
    assert found(shop, row("a1", "M", 5, 9), row("b1", "M", 9, 11)) == []
    assert found(shop, row("a1", "M", 5, 9), row("b1", "M", 0, 2)) == ["overlap b1"]


def test_started_work_leaves_its_family_on_the_machine():
    jobs = [job("a", on(M=1, family="y")), job("b", on(M=1, family="x"))]
    done = Progress("a", "1", "done", "M", 0, end=1)
    shop = Shop(jobs, [Machine("M", family="x", default_setup=3)], now=5, progress=[done])
    assert found(shop, row("a1", "M", 0, 1), row("b1", "M", 8, 9)) == []
    assert found(shop, row("a1", "M", 0, 1), row("b1", "M", 7, 8)) == ["setup b1"]


def test_a_setup_under_way_counts_only_for_the_next_operation():
    jobs = [job("a", on(M=1, family="y")), job("b", on(M=0, family="x"))]
    under_way = Progress("a", "1", "setup", "M", 2)
    shop = Shop(jobs, [Machine("M", family="x", default_setup=5)], now=5, progress=[under_way])
    assert found(shop, row("a1", "M", 7, 8, 2), row("b1", "M", 13, 13)) == []
    assert found(shop, row("a1", "M", 6, 7), row("b1", "M", 13, 13)) == ["setup a1"]
    assert found(shop, row("b1", "M", 5, 5), row("a1", "M", 7, 8)) == ["setup a1"]


def test_a_pinned_start_holds_unless_it_is_released():
    shop = Shop(TWO.jobs[:1], pins=[Pin("a", "1", start=3)])
    assert found(shop, row("a1", "N", 3, 7)) == []
    assert found(shop, row("a1", "N", 2, 6)) == found(shop, row("a1", "N", 4, 8)) == ["pin a1"]
    assert found(shop, row("a1", "N", 4, 8), released=["a1"]) == []


@pytest.mark.parametrize(("downtime", "when_released"), [(Downtime(0, 99), ["pin a1"]), (Downtime(0), [])])
def test_a_machine_pin_is_only_released_from_a_machine_that_is_not_usable(downtime, when_released):
    machines = [Machine("M", downtime=[downtime]), Machine("N")]
    shop = Shop(TWO.jobs[:1], machines, pins=[Pin("a", "1", machine="M")])
    assert found(shop, row("a1", "N", 0, 4)) == ["pin a1"]
    assert found(shop, row("a1", "N", 0, 4), released=["a1"]) == when_released


@pytest.mark.parametrize(
    "rows",
    [
        (row("a1", "N", 2, 6), row("b1", "M", 7, 9)),
        (row("a1", "M", 1, 5), row("b1", "M", 7, 9)),
        (row("a1", "M", 3, 7), row("b1", "M", 7, 9)),
        (row("a1", "M", 2, 6), row("b1", "M", 0, 2)),
    ],
    ids=["moved", "early", "late", "overtaken"],
)
def test_frozen_work_keeps_machine_start_and_turn_unless_it_thawed(rows):
    shop = replace(TWO, frozen=[Frozen("a", "1", "M", 2)])
    assert found(shop, row("a1", "M", 2, 6), row("b1", "M", 7, 9)) == []
    assert found(shop, *rows) == ["frozen a1"]
    assert found(shop, *rows, released=["a1"]) == []


def test_frozen_work_slips_in_order_and_no_further_than_it_must():
    frozen = [Frozen("a", "1", "M", 0), Frozen("b", "1", "M", 4)]
    shop = Shop(TWO.jobs, [Machine("M", downtime=[Downtime(0, 5)]), Machine("N")], frozen=frozen)
    assert found(shop, row("a1", "M", 5, 9), row("b1", "M", 9, 11)) == []
    assert found(shop, row("a1", "M", 5, 9), row("b1", "M", 10, 12)) == ["frozen b1"]
    assert found(shop, row("b1", "M", 5, 7), row("a1", "M", 7, 11)) == ["frozen a1"]


def test_a_pinned_start_beats_a_frozen_one():
    shop = Shop(TWO.jobs[:1], pins=[Pin("a", "1", start=1)], frozen=[Frozen("a", "1", "M", 5)])
    assert found(shop, row("a1", "M", 1, 5)) == []
    assert found(shop, row("a1", "M", 5, 9)) == ["pin a1"]


def test_a_machine_that_has_left_the_shop_keeps_its_done_work_but_not_its_running_work():
    progress = [Progress("a", "1", "done", "gone", 0, end=1), Progress("b", "1", "running", "gone", 1)]
    shop = Shop(TWO.jobs, [Machine("M"), Machine("N")], now=2, progress=progress)
    assert found(shop, row("a1", "gone", 0, 1), row("b1", "M", 2, 4)) == []
