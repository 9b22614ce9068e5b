"""Open time, overlap and setups."""

import pytest

from fjsp_solver import Downtime, Machine, Shifts, Shop
from tests.support.tiny import job, on, row
from tests.support.verdicts import found

DAYS = Shifts(10, ((0, 6),))


@pytest.mark.parametrize(
    "machine",
    [Machine("M", calendar=DAYS), Machine("M", downtime=[Downtime(7, 10), Downtime(6, 9), Downtime(7, 8)])],
)
@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (2, 6, []),
        (4, 12, []),
        (4, 8, ["duration a1"]),
        (2, 10, ["duration a1"]),
        (9, 14, ["calendar a1"]),
    ],
)
def test_work_pauses_over_closed_time(machine, start, end, expected):
    assert found(Shop([job("a", on(M=4))], [machine]), row("a1", "M", start, end)) == expected


def test_calendar_and_downtime_add_up_however_far_ahead():
    far = 10**15
    shop = Shop([job("a", on(M=4))], [Machine("M", calendar=DAYS, downtime=[Downtime(3, far + 4)])])
    assert found(shop, row("a1", "M", 2, far + 11)) == []
    assert found(shop, row("a1", "M", 2, far + 7)) == ["duration a1"]


def test_work_must_end_before_downtime_without_an_end():
    shop = Shop([job("a", on(M=4))], [Machine("M", downtime=[Downtime(5)])])
    assert found(shop, row("a1", "M", 1, 5)) == []
    assert found(shop, row("a1", "M", 2, 6)) == ["calendar a1"]


def test_no_work_fits_a_calendar_that_never_opens():
    shop = Shop([job("a", on(M=4))], [Machine("M", calendar=Shifts(10, ()))])
    assert found(shop, row("a1", "M", 0, 4)) == ["calendar a1"]


def test_work_that_may_not_pause_may_cross_touching_shifts():
    machine = Machine("M", calendar=Shifts(10, ((0, 3), (3, 6))))
    shop = Shop([job("a", on(M=4, interruptible=False))], [machine])
    assert found(shop, row("a1", "M", 2, 6)) == []
    assert found(shop, row("a1", "M", 3, 11)) == ["interrupted a1"]


def test_a_long_operation_overlaps_everything_under_it():
    shop = Shop([job("a", on(M=9)), job("b", on(M=1)), job("c", on(M=1))])
    long = row("a1", "M", 0, 9)
    assert found(shop, long, row("b1", "M", 9, 10), row("c1", "M", 10, 11)) == []
    assert found(shop, row("c1", "M", 8, 9), row("b1", "M", 1, 2), long) == ["overlap b1", "overlap c1"]


@pytest.mark.parametrize(("time", "expected"), [(0, []), (1, ["overlap b1"]), (3, []), (8, [])])
def test_work_of_no_length_sits_anywhere_but_inside_other_work(time, expected):
    shop = Shop([job("a", on(M=3)), job("b", on(M=0))], [Machine("M", calendar=DAYS)])
    assert found(shop, row("a1", "M", 0, 3), row("b1", "M", time, time)) == expected


def pair(first, second, **machine):
    return Shop(
        [job("a", on(M=2, family=first)), job("b", on(M=1, family=second))], [Machine("M", **machine)]
    )


@pytest.mark.parametrize(
    ("first", "second", "setup"),
    [("x", "y", 5), ("y", "x", 3), ("x", "x", 1), ("y", "y", 0), (None, "y", 0), ("x", None, 0)],
)
def test_a_setup_needs_room(first, second, setup):
    shop = pair(first, second, default_setup=3, setups={("x", "y"): 5, ("x", "x"): 1})
    assert found(shop, row("a1", "M", 0, 2), row("b1", "M", 2 + setup, 3 + setup)) == []
    too_soon = found(shop, row("a1", "M", 0, 2), row("b1", "M", 1 + setup, 2 + setup))
    assert too_soon == ["setup b1" if setup else "overlap b1"]


@pytest.mark.parametrize(
    ("setup_start", "expected"), [(1, ["setup b1"]), (2, []), (4, []), (5, ["setup b1"])]
)
def test_a_stated_setup_follows_the_last_operation_and_has_its_open_time(setup_start, expected):
    shop = pair("x", "y", default_setup=3, calendar=DAYS)
    assert found(shop, row("a1", "M", 0, 2), row("b1", "M", 11, 12, setup_start)) == expected


def test_closed_time_is_no_room_for_a_setup():
    shop = pair("x", "y", default_setup=3, calendar=DAYS)
    assert found(shop, row("a1", "M", 2, 4), row("b1", "M", 10, 11)) == ["setup b1"]


def test_the_first_setup_starts_at_now_or_later_but_needs_no_release():
    shop = Shop(
        [job("a", on(M=1, family="y"), release=7)], [Machine("M", family="x", default_setup=3)], now=5
    )
    assert found(shop, row("a1", "M", 8, 9, 5)) == []
    assert found(shop, row("a1", "M", 8, 9, 4)) == ["setup a1"]
    assert found(shop, row("a1", "M", 7, 8)) == ["setup a1"]


def test_operations_that_tie_run_in_the_order_listed():
    jobs = [job("a", on(M=0, family="x")), job("b", on(M=0, family="y"))]
    shop = Shop(jobs, [Machine("M", setups={("y", "x"): 1})])
    assert found(shop, row("a1", "M", 0, 0), row("b1", "M", 0, 0)) == []
    assert found(shop, row("b1", "M", 0, 0), row("a1", "M", 0, 0)) == ["setup a1"]
