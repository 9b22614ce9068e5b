"""Rules about jobs, each on a shop that can be solved by hand."""

import pytest

from fjsp_solver import Frozen, Job, Operation, Shop, verify
from tests.support.solving import both_algorithms, solved
from tests.support.tiny import job, on, places

pytestmark = both_algorithms


def test_a_slower_machine_is_used_when_it_pays(algorithm):
    result = solved(Shop([job("a", on(M=4, N=5)), job("b", on(M=4))]), algorithm)
    assert places(result.schedule)["a1"] == ("N", 0, 5)
    assert result.makespan == 5


def test_routing_order_decides_who_goes_first(algorithm):
    result = solved(Shop([job("a", on(M=5), on(N=1)), job("b", on(M=1), on(N=5))]), algorithm)
    assert places(result.schedule) == {
        "b1": ("M", 0, 1),
        "a1": ("M", 1, 6),
        "b2": ("N", 1, 6),
        "a2": ("N", 6, 7),
    }


def test_a_machine_waits_for_a_release_when_it_pays(algorithm):
    result = solved(Shop([job("a", on(M=4)), job("b", on(M=1), on(N=6), release=1)]), algorithm)
    assert places(result.schedule)["b1"] == ("M", 1, 2)
    assert result.makespan == 8


@pytest.mark.parametrize("frozen", [(), (Frozen("a", "1", "M", 0), Frozen("a", "2", "N", 2))])
def test_an_operation_waits_for_its_own_release(algorithm, frozen):
    def shop(release):
        return Shop(
            [Job("a", [Operation("1", {"M": 2}), Operation("2", {"N": 3}, release=release)])], frozen=frozen
        )

    assert places(solved(shop(7), algorithm).schedule) == {"a1": ("M", 0, 2), "a2": ("N", 7, 10)}
    assert "release" in [fault.kind for fault in verify(shop(7), solved(shop(None), algorithm).schedule)]


def test_nothing_starts_before_now_and_the_makespan_counts_from_the_origin(algorithm):
    result = solved(Shop([job("a", on(M=3), release=2)], now=10, origin=4), algorithm)
    assert places(result.schedule) == {"a1": ("M", 10, 13)}
    assert result.makespan == 9


def test_a_lag_holds_the_job_but_not_the_machine(algorithm):
    result = solved(Shop([job("b", on(M=5)), job("a", on(M=1, lag=5), on(M=1))]), algorithm)
    assert places(result.schedule) == {"a1": ("M", 0, 1), "b1": ("M", 1, 6), "a2": ("M", 6, 7)}


def test_a_last_lag_is_no_part_of_the_makespan(algorithm):
    assert solved(Shop([job("a", on(M=2, lag=9))]), algorithm).makespan == 2


def test_assembly_waits_for_all_its_jobs_and_their_lags(algorithm):
    jobs = [job("c", on(P=1), on(P=2, after=["a", "b"])), job("a", on(M=3)), job("b", on(M=2, lag=4))]
    result = solved(Shop(jobs), algorithm)
    assert places(result.schedule)["c2"] == ("P", 6, 8)
    assert result.earliest_ends == {"a": 3, "b": 2, "c": 8}


def test_operations_of_no_length_keep_their_routing(algorithm):
    jobs = [job("a", on(M=0), on(N=0), on(M=2)), job("b", on(N=0), on(M=0), on(N=2))]
    assert solved(Shop(jobs), algorithm).makespan == 2


@pytest.mark.parametrize(("weight", "first", "tardiness"), [(1, "b", 2), (4, "a", 3)])
def test_weights_decide_who_is_late(algorithm, weight, first, tardiness):
    result = solved(Shop([job("a", on(M=3), due=3, weight=weight), job("b", on(M=2), due=2)]), algorithm)
    assert (result.schedule[0].job, result.objective) == (first, tardiness)


def test_equal_tardiness_goes_to_the_shorter_makespan(algorithm):
    jobs = [job("a", on(M=5), on(N=1), due=50), job("b", on(M=1), on(N=5), due=99)]
    result = solved(Shop(jobs), algorithm)
    assert (result.objective, result.makespan) == (0, 7)


def test_the_makespan_objective_pays_no_heed_to_due_dates(algorithm):
    jobs = [job("a", on(M=5), on(N=1), due=6), job("b", on(M=1), on(N=5))]
    assert solved(Shop(jobs), algorithm).makespan == 11
    result = solved(Shop(jobs, objective="makespan"), algorithm)
    assert (result.makespan, result.weighted_tardiness) == (7, 1)


def test_flow_time_is_weighted_and_counts_from_the_release(algorithm):
    jobs = [job("a", on(M=1), release=10), job("b", on(M=4), release=10, weight=5), job("c", on(M=2))]
    result = solved(Shop(jobs, objective="flow_time"), algorithm)
    assert [row.job for row in result.schedule] == ["c", "b", "a"]
    assert result.objective == 2 + 5 * 4 + 5


def test_a_shop_without_jobs_has_an_empty_plan(algorithm):
    result = solved(Shop([]), algorithm)
    assert (list(result.schedule), result.makespan) == ([], 0)
