"""Places, efficiency, own setups, branches and transfer lots, in shops small enough to solve by hand."""

import pytest

from fjsp_solver import Downtime, Frozen, Machine, Pin, Progress, Shop, solve, verify
from tests.support.solving import SEARCHES, both_algorithms, solved
from tests.support.tiny import by_name, job, on, places

pytestmark = both_algorithms

LOTS = {"quantity": 100, "transfer_quantity": 10}
BRANCHES = job("a", on(A=5, lag=1), on(B=3, follows=[]), on(C=2, follows=["1", "2"]))


def singles(*steps):
    return [job(name, step) for name, step in zip("abcdef", steps, strict=False)]


@pytest.mark.parametrize(("capacity", "makespan"), [(1, 17), (2, 9), (3, 6), (None, 6), (10**12, 6)])
def test_a_machine_works_at_each_of_its_places(algorithm, capacity, makespan):
    shop = Shop(singles(on(A=6), on(A=6), on(A=3), on(A=2)), [Machine("A", capacity=capacity)])
    assert solved(shop, algorithm).makespan == makespan


@pytest.mark.parametrize(("capacity", "makespan"), [(2, 13), (None, 8)])
def test_each_place_has_its_own_family(algorithm, capacity, makespan):
    jobs = singles(*(on(A=5, family=family) for family in "xyxy"))
    shop = Shop(jobs, [Machine("A", capacity=capacity, family="x", default_setup=3)])
    assert solved(shop, algorithm).makespan == makespan


def test_running_work_takes_one_place_and_leaves_its_family_there(algorithm):
    jobs = singles(on(A=5, family="y"), on(A=5, family="y"), on(A=9, family="x"))
    progress = [Progress("a", "1", "running", "A", 0, place=1)]
    shop = Shop(jobs, [Machine("A", capacity=2, family="x", default_setup=9)], progress=progress, now=1)
    rows = by_name(solved(shop, algorithm).schedule)
    assert [(rows[name].start, rows[name].place) for name in ("b1", "c1")] == [(5, 1), (1, 0)]


@pytest.mark.parametrize(("capacity", "let_go"), [(2, 1), (3, 0)])
def test_as_many_pins_can_share_a_start_as_there_are_places(algorithm, capacity, let_go):
    pins = [Pin(name, "1", start=4) for name in "abc"]
    shop = Shop(singles(*[on(A=5)] * 3), [Machine("A", capacity=capacity)], pins=pins)
    assert len(solved(shop, algorithm).released) == let_go


def test_frozen_work_holds_only_its_own_place(algorithm):
    shop = Shop(singles(on(A=5), on(A=9)), [Machine("A", capacity=2)], frozen=[Frozen("a", "1", "A", 3)])
    assert places(solved(shop, algorithm).schedule) == {"a1": ("A", 3, 8), "b1": ("A", 0, 9)}


@pytest.mark.parametrize(
    ("efficiency", "place"), [(0.7, ("A", 4, 34)), (0.6, ("B", 4, 35)), (2, ("A", 4, 15))]
)
def test_efficiency_scales_the_work_but_not_the_setup(algorithm, efficiency, place):
    shop = Shop(singles(on(A=21, B=31, setup=4)), [Machine("A", efficiency=efficiency), Machine("B")])
    assert places(solved(shop, algorithm).schedule) == {"a1": place}


@pytest.mark.parametrize(("remaining", "end"), [(None, 20), (3, 5)])
def test_reported_remaining_time_is_not_scaled(algorithm, remaining, end):
    progress = [Progress("a", "1", "running", "A", 0, remaining=remaining)]
    shop = Shop(singles(on(A=10)), [Machine("A", efficiency=0.5)], progress=progress, now=2)
    assert solved(shop, algorithm).makespan == end


@pytest.mark.parametrize(("setups", "makespan"), [({}, 105), ({("x", "y"): 1}, 61)])
def test_an_own_setup_is_saved_within_a_family_and_beaten_by_the_matrix(algorithm, setups, makespan):
    jobs = singles(
        *(on(A=10, family=family, setup=ticks) for family, ticks in (("x", 30), ("y", 45), ("x", 30)))
    )
    assert solved(Shop(jobs, [Machine("A", default_setup=2, setups=setups)]), algorithm).makespan == makespan


def test_only_the_step_with_a_release_waits_and_its_setup_does_not(algorithm):
    shop = Shop([job("a", on(A=10), on(B=10, setup=5, release=30))])
    assert places(solved(shop, algorithm).schedule) == {"a1": ("A", 0, 10), "a2": ("B", 30, 40)}


def test_branches_run_side_by_side(algorithm):
    assert places(solved(Shop([BRANCHES]), algorithm).schedule) == {
        "a1": ("A", 0, 5),
        "a2": ("B", 0, 3),
        "a3": ("C", 6, 8),
    }


def test_a_step_may_be_listed_before_the_one_that_it_follows(algorithm):
    shop = Shop([job("a", on(A=5, follows=["2"]), on(B=3, follows=[]))])
    assert places(solved(shop, algorithm).schedule) == {"a2": ("B", 0, 3), "a1": ("A", 3, 8)}


def test_a_job_ends_with_its_longest_branch(algorithm):
    jobs = [job("a", on(A=9), on(B=3, follows=[]), due=4), job("b", on(C=1, after=["a"]))]
    result = solved(Shop(jobs), algorithm)
    assert (result.weighted_tardiness, places(result.schedule)["b1"]) == (5, ("C", 9, 10))


@pytest.mark.parametrize(("running", "machine", "start"), [("1", "A", 1), ("3", "C", 2)])
def test_a_branch_waits_for_a_started_join_but_not_for_another_branch(algorithm, running, machine, start):
    shop = Shop([BRANCHES], progress=[Progress("a", running, "running", machine, 0)], now=1)
    assert by_name(solved(shop, algorithm).schedule)["a2"].start == start


def test_a_blocked_branch_leaves_the_other_planned(algorithm):
    shop = Shop([BRANCHES], [Machine("A", downtime=[Downtime(0)]), Machine("B"), Machine("C")])
    assert [each.operation for each in solved(shop, algorithm).schedule if each.machine] == ["2"]


def test_a_frozen_branch_needs_no_other_to_be_frozen(algorithm):
    result = solved(Shop([BRANCHES], frozen=[Frozen("a", "2", "B", 2)]), algorithm)
    assert (places(result.schedule)["a2"], result.released) == (("B", 2, 5), set())


@pytest.mark.parametrize(
    ("first", "second", "start"),
    [
        ({}, {"B": 100}, 10),
        ({}, {"B": 50}, 55),
        ({"lag": 7}, {"B": 50}, 62),
        ({"transfer_quantity": 30}, {"B": 50}, 60),
        ({"fixed_durations": {"A": 50}}, {"B": 100}, 55),
        ({}, {"B": 50, "fixed_durations": {"B": 20}}, 53),
        ({}, {"A": 100}, 100),
    ],
)
def test_a_follower_starts_as_soon_as_it_cannot_run_out_of_pieces(algorithm, first, second, start):
    shop = Shop([job("a", on(A=100, **LOTS | first), on(**second))])
    assert by_name(solved(shop, algorithm).schedule)["a2"].start == start


@pytest.mark.parametrize(("quantity", "lot"), [(10**6, 1), (10**9, 1), (1e12, 0.001)])
@pytest.mark.parametrize(("ticks", "start"), [(50, 51), (200, 1)])
def test_the_smallest_lots_still_take_time(algorithm, quantity, lot, ticks, start):
    """They are too many to check tick by tick."""
    shop = Shop([job("a", on(A=100, quantity=quantity, transfer_quantity=lot), on(B=ticks))])
    result = solve(shop, workers=1, **SEARCHES[algorithm])
    assert (by_name(result.schedule)["a2"].start, verify(shop, result.schedule)) == (start, [])


def test_a_follower_whose_pieces_take_no_time_still_ends_after_its_giver(algorithm):
    steps = on(A=100, **LOTS), on(B=20, fixed_durations={"B": 20})
    shop = Shop([job("a", *steps)], [Machine("A"), Machine("B", downtime=[Downtime(90, 110)])])
    assert by_name(solved(shop, algorithm).schedule)["a2"].end == 111


def test_a_pause_of_the_step_before_does_not_starve_the_follower(algorithm):
    shop = Shop(
        [job("a", on(A=100, **LOTS), on(B=200))], [Machine("A", downtime=[Downtime(40, 90)]), Machine("B")]
    )
    assert by_name(solved(shop, algorithm).schedule)["a2"].start == 20


@pytest.mark.parametrize(
    "fixed",
    [
        {},
        {"progress": [Progress("a", "1", "running", "A", 0)]},
        {"frozen": [Frozen("a", "1", "A", 0), Frozen("a", "2", "B", 10)]},
        {"pins": [Pin("a", "2", start=10)]},
    ],
)
def test_lots_pass_along_a_chain_but_not_to_another_job(algorithm, fixed):
    jobs = [job("a", on(A=100, **LOTS), on(B=100, **LOTS), on(C=100, **LOTS)), job("b", on(A=1, after=["a"]))]
    result = solved(Shop(jobs, **fixed), algorithm)
    assert ([each.start for each in result.schedule], result.released) == ([0, 10, 20, 120], set())
