"""Setups, open time and blocked work, each on a shop that can be solved by hand."""

import pytest

from fjsp_solver import Downtime, Machine, Shifts, Shop
from tests.support.solving import both_algorithms, solved
from tests.support.tiny import by_name, job, on, places, row

pytestmark = both_algorithms
DAYS = Shifts(10, ((0, 6),))


def test_families_are_batched(algorithm):
    jobs = [job(name, on(M=1, family=family)) for name, family in zip("abcd", "xyxy", strict=True)]
    assert solved(Shop(jobs, [Machine("M", default_setup=5)]), algorithm).makespan == 9


def test_a_listed_setup_beats_the_default_in_its_direction_only(algorithm):
    jobs = [job("a", on(M=1, family="x")), job("b", on(M=1, family="y"))]
    result = solved(Shop(jobs, [Machine("M", default_setup=5, setups={("y", "x"): 2})]), algorithm)
    assert list(result.schedule) == [row("b1", "M", 0, 1), row("a1", "M", 3, 4, 1)]


def test_a_setup_may_be_listed_within_a_family(algorithm):
    jobs = [job("a", on(M=1, family="x"), on(M=1, family="x"))]
    assert solved(Shop(jobs, [Machine("M", family="x", setups={("x", "x"): 2})]), algorithm).makespan == 6


def test_the_family_on_the_machine_goes_first(algorithm):
    jobs = [job("a", on(M=1, family="x")), job("b", on(M=1, family="y"))]
    result = solved(Shop(jobs, [Machine("M", family="y", default_setup=5)]), algorithm)
    assert list(result.schedule) == [row("b1", "M", 0, 1), row("a1", "M", 6, 7, 1)]


def test_no_setup_comes_beside_an_operation_without_a_family(algorithm):
    jobs = [job("a", on(M=1, family="x")), job("b", on(M=1, family="y")), job("c", on(M=1))]
    result = solved(Shop(jobs, [Machine("M", default_setup=5)]), algorithm)
    assert (places(result.schedule)["c1"], result.makespan) == (("M", 1, 2), 3)


def test_a_setup_is_done_just_before_the_job_arrives(algorithm):
    shop = Shop([job("a", on(M=1, family="y"), release=8)], [Machine("M", family="x", default_setup=3)])
    assert list(solved(shop, algorithm).schedule) == [row("a1", "M", 8, 9, 5)]


def test_a_setup_pauses_over_closed_time(algorithm):
    machine = Machine("M", calendar=DAYS, family="x", default_setup=3)
    shop = Shop([job("a", on(M=1, family="y"))], [machine], now=4)
    assert list(solved(shop, algorithm).schedule) == [row("a1", "M", 11, 12, 4)]


@pytest.mark.parametrize("machine", [Machine("M", calendar=DAYS), Machine("M", downtime=[Downtime(6, 10)])])
@pytest.mark.parametrize(
    ("now", "interruptible", "span"),
    [(2, True, (2, 6)), (4, True, (4, 12)), (6, True, (10, 14)), (2, False, (2, 6)), (3, False, (10, 14))],
)
def test_work_pauses_or_waits_for_a_long_enough_opening(algorithm, machine, now, interruptible, span):
    shop = Shop([job("a", on(M=4, interruptible=interruptible))], [machine], now=now)
    assert places(solved(shop, algorithm).schedule) == {"a1": ("M", *span)}


def test_the_search_packs_whole_operations_into_the_openings(algorithm):
    jobs = [
        job(name, on(M=work, interruptible=False)) for name, work in zip("abcd", (4, 3, 3, 2), strict=True)
    ]
    assert solved(Shop(jobs, [Machine("M", calendar=DAYS)]), algorithm).makespan == 16


def test_a_lag_runs_on_through_closed_time(algorithm):
    shop = Shop([job("a", on(M=6, lag=4), on(M=1))], [Machine("M", calendar=DAYS)])
    assert places(solved(shop, algorithm).schedule)["a2"] == ("M", 10, 11)


def test_an_operation_of_no_length_needs_no_open_time(algorithm):
    shop = Shop([job("a", on(M=0), release=7)], [Machine("M", calendar=DAYS)])
    assert places(solved(shop, algorithm).schedule) == {"a1": ("M", 7, 7)}


def test_a_calendar_has_no_horizon(algorithm):
    shop = Shop([job("a", on(M=300))], [Machine("M", calendar=Shifts(100, ((0, 1),)))])
    assert solved(shop, algorithm).makespan == 29_901


def test_work_that_ends_in_time_may_use_a_machine_that_is_about_to_stop(algorithm):
    machines = [Machine("M", downtime=[Downtime(4)]), Machine("N")]
    result = solved(Shop([job("a", on(M=4, N=9)), job("b", on(M=4, N=6))], machines), algorithm)
    assert places(result.schedule) == {"a1": ("M", 0, 4), "b1": ("N", 0, 6)}


@pytest.mark.parametrize(
    "machine",
    [Machine("M", downtime=[Downtime(6)]), Machine("M", calendar=DAYS), Machine("M", calendar=Shifts(9, ()))],
    ids=["down", "no stretch fits", "never open"],
)
def test_blocked_work_holds_up_only_what_waits_for_it(algorithm, machine):
    jobs = [
        job("a", on(N=1), on(M=7, interruptible=False), on(N=1), due=0),
        job("b", on(N=1, after=["a"]), due=0),
        job("c", on(N=2), due=0),
    ]
    result = solved(Shop(jobs, [machine, Machine("N")]), algorithm)
    stuck = {name for name, entry in by_name(result.schedule).items() if entry.status == "blocked"}
    assert stuck == {"a2", "a3", "b1"}
    assert (result.makespan, result.weighted_tardiness) == (3, 2)
    assert result.warnings
