"""Pins, progress and frozen work, each on a shop that can be solved by hand."""

from dataclasses import replace

import pytest

from fjsp_solver import Downtime, Frozen, Machine, Pin, Progress, Shop
from tests.support.solving import both_algorithms, solved
from tests.support.tiny import by_name, job, on, places, row
from tests.support.verdicts import found

pytestmark = both_algorithms
FAST_OR_SLOW = [job("a", on(M=4, N=9))]
M_DOWN = [Machine("M", downtime=[Downtime(2)]), Machine("N")]
A1 = ("a", "1")


def test_a_machine_pin_beats_the_objective(algorithm):
    result = solved(Shop(FAST_OR_SLOW, pins=[Pin(*A1, machine="N")]), algorithm)
    assert (places(result.schedule), result.released) == ({"a1": ("N", 0, 9)}, set())


def test_other_work_makes_way_for_a_pinned_start(algorithm):
    jobs = [job("a", on(M=2)), job("b", on(M=4)), job("c", on(M=3))]
    result = solved(Shop(jobs, pins=[Pin(*A1, start=3)]), algorithm)
    assert places(result.schedule) == {"c1": ("M", 0, 3), "a1": ("M", 3, 5), "b1": ("M", 5, 9)}


def test_what_a_pinned_operation_waits_for_is_hurried(algorithm):
    jobs = [job("a", on(M=3), on(N=1)), job("b", on(M=1), on(P=20))]
    result = solved(Shop(jobs, pins=[Pin("a", "2", start=3)]), algorithm)
    assert (result.makespan, result.released) == (24, set())


@pytest.mark.parametrize(
    "shop",
    [
        Shop(FAST_OR_SLOW, now=5, pins=[Pin(*A1, start=4)]),
        Shop(FAST_OR_SLOW, M_DOWN, pins=[Pin(*A1, machine="M")]),
        Shop([job("a", on(N=1))], M_DOWN, pins=[Pin(*A1, machine="M")]),
        Shop([job("a", on(M=1))], [Machine("M", downtime=[Downtime(2, 5)])], pins=[Pin(*A1, start=3)]),
    ],
    ids=["in the past", "machine down", "machine not eligible", "machine closed"],
)
def test_an_impossible_pin_is_let_go_with_a_warning(algorithm, shop):
    result = solved(shop, algorithm)
    assert (result.released, result.schedule[0].status) == ({A1}, "planned")
    assert result.warnings


def test_of_two_pins_that_clash_one_is_kept(algorithm):
    pins = [Pin(*A1, start=0), Pin("b", "1", start=1)]
    assert len(solved(Shop([job("a", on(M=4)), job("b", on(M=4))], pins=pins), algorithm).released) == 1


def test_done_work_stays_and_its_lag_runs_from_its_real_end(algorithm):
    done = Progress(*A1, "done", "M", 1, end=3)
    result = solved(Shop([job("a", on(M=9, lag=4), on(M=1))], now=5, progress=[done]), algorithm)
    assert places(result.schedule) == {"a1": ("M", 1, 3), "a2": ("M", 7, 8)}
    assert not result.warnings


@pytest.mark.parametrize(
    ("now", "report", "end"),
    [(2, {}, 7), (20, {}, 20), (2, {"remaining": 1}, 3), (6, {"remaining": 4, "reported_at": 2}, 8)],
)
def test_running_work_pauses_over_downtime_and_holds_its_machine(algorithm, now, report, end):
    shop = Shop(
        [job("a", on(M=4, N=1)), job("b", on(M=0))],
        [Machine("M", downtime=[Downtime(3, 5)]), Machine("N")],
        now=now,
        progress=[Progress(*A1, "running", "M", 1, **report)],
    )
    assert places(solved(shop, algorithm).schedule) == {"a1": ("M", 1, end), "b1": ("M", end, end)}


def test_running_work_starts_over_when_its_machine_is_down_until_further_notice(algorithm):
    result = solved(Shop(FAST_OR_SLOW, M_DOWN, now=3, progress=[Progress(*A1, "running", "M", 0)]), algorithm)
    assert places(result.schedule) == {"a1": ("N", 3, 12)}
    assert result.warnings


def test_progress_against_the_routing_is_fact(algorithm):
    skipped = Progress("a", "2", "done", "N", 0, end=1)
    result = solved(Shop([job("a", on(M=5), on(N=1), on(N=1))], now=1, progress=[skipped]), algorithm)
    assert places(result.schedule) == {"a2": ("N", 0, 1), "a1": ("M", 1, 6), "a3": ("N", 6, 7)}
    assert result.warnings


def test_progress_in_closed_time_is_fact(algorithm):
    machines, done = [Machine("M", downtime=[Downtime(0, 9)])], Progress(*A1, "done", "M", 1, end=5)
    result = solved(Shop([job("a", on(M=4))], machines, now=6, progress=[done]), algorithm)
    assert places(result.schedule) == {"a1": ("M", 1, 5)}
    assert result.warnings


def test_the_last_started_operation_sets_the_family(algorithm):
    jobs = [job("a", on(M=1, family="y")), job("b", on(M=1, family="x")), job("c", on(M=1, family="y"))]
    machines, done = [Machine("M", family="x", default_setup=3)], Progress(*A1, "done", "M", 0, end=1)
    result = solved(Shop(jobs, machines, now=2, progress=[done]), algorithm)
    assert places(result.schedule) == {"a1": ("M", 0, 1), "c1": ("M", 2, 3), "b1": ("M", 6, 7)}


def test_a_setup_under_way_is_not_wasted(algorithm):
    jobs = [job("b", on(M=1, family="z")), job("a", on(M=1, family="y"))]
    machines = [Machine("M", family="x", default_setup=5)]
    result = solved(Shop(jobs, machines, now=5, progress=[Progress(*A1, "setup", "M", 2)]), algorithm)
    assert places(result.schedule) == {"a1": ("M", 7, 8), "b1": ("M", 13, 14)}
    assert result.schedule[0].setup_start == 2


def test_frozen_work_keeps_machine_start_and_turn(algorithm):
    result = solved(Shop([*FAST_OR_SLOW, job("b", on(N=1))], frozen=[Frozen(*A1, "N", 2)]), algorithm)
    assert places(result.schedule) == {"a1": ("N", 2, 11), "b1": ("N", 11, 12)}


def test_frozen_work_slips_behind_downtime_in_order(algorithm):
    frozen = [Frozen("b", "1", "M", 0), Frozen(*A1, "M", 2)]
    machines = [Machine("M", downtime=[Downtime(0, 20)]), Machine("N")]
    result = solved(Shop([*FAST_OR_SLOW, job("b", on(M=2))], machines, frozen=frozen), algorithm)
    assert places(result.schedule) == {"b1": ("M", 20, 22), "a1": ("M", 22, 26)}


@pytest.mark.parametrize(
    "shop",
    [
        Shop(FAST_OR_SLOW, M_DOWN),
        Shop([*FAST_OR_SLOW, job("b", on(M=1))], pins=[Pin("b", "1", start=2)]),
        Shop([job("a", on(M=1, after=["b"])), job("b", on(N=1))]),
    ],
    ids=["cannot run there", "would break a pin", "waits for free work"],
)
def test_frozen_work_thaws(algorithm, shop):
    result = solved(replace(shop, frozen=[Frozen(*A1, "M", 0)]), algorithm)
    assert (result.released, by_name(result.schedule)["a1"].status) == ({A1}, "planned")


def test_a_step_ahead_of_running_work_waits_for_it(algorithm):
    shop = Shop(
        [job("a", on(A=5), on(B=20), on(A=1))], now=3, progress=[Progress("a", "2", "running", "B", 0)]
    )
    assert places(solved(shop, algorithm).schedule) == {
        "a1": ("A", 20, 25),
        "a2": ("B", 0, 20),
        "a3": ("A", 25, 26),
    }
    early = [row("a2", "B", 0, 20), row("a1", "A", 3, 8), row("a3", "A", 20, 21)]
    assert found(shop, *early) == ["routing a1"]
