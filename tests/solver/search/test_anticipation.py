"""Planning for the lateness to expect."""

from dataclasses import replace

import pytest

from benchmarks.generate import real_shop, staffed_shop
from fjsp_solver import Machine, Shifts, Shop, ShopError, repair, solve, verify
from tests.support.tiny import by_name, job, on


def anticipated(shop, **options):
    result = solve(shop, **{"iterations": 3, "workers": 1, "anticipate": True, **options})
    assert verify(shop, result.schedule, released=result.released) == []
    return result


def tardiness(shop, result):
    ends = {row.job: row.end for row in sorted(result.schedule, key=lambda row: row.end)}
    return sum(each.weight * max(0, ends[each.id] - each.due) for each in shop.jobs)


def test_an_order_due_today_goes_before_one_due_next_month():
    shop = Shop([job("a", on(SAW=400), on(MILL=500), due=40_000), job("t", on(SAW=60), due=461)])
    assert by_name(solve(shop, iterations=3).schedule)["t1"].start == 400
    assert by_name(anticipated(shop).schedule)["t1"].start == 0


def test_orders_with_weeks_to_spare_share_one_setup():
    jobs = [job(name, on(L1=100, L2=100, setup=90, family="X"), due=20_000) for name in "ab"]
    shop = Shop(jobs, [Machine("L1", family="X"), Machine("L2", family="Y")])
    assert {row.machine for row in solve(shop, iterations=3).schedule} == {"L1", "L2"}
    assert {row.machine for row in anticipated(shop).schedule} == {"L1"}


def test_slack_counts_in_working_time():
    """Over the weekend, the job that is due on Monday has hardly more time than the one due on Friday."""
    week = Machine("M", calendar=Shifts(1000, ((0, 210),)))
    jobs = [job("f", on(M=50), due=209), job("m", on(M=50), due=1001, weight=4)]
    assert by_name(anticipated(Shop(jobs, [week], now=100)).schedule)["m1"].start == 100
    assert by_name(anticipated(Shop(jobs, now=100)).schedule)["f1"].start == 100


@pytest.mark.parametrize("uncertain", "ab")
def test_the_job_whose_time_varies_more_gets_the_slack(uncertain):
    jobs = [job(name, on(M=100, spread=1.0 * (name == uncertain)), due=400) for name in "ab"]
    assert by_name(anticipated(Shop(jobs)).schedule)[f"{uncertain}1"].start == 0


def test_no_job_is_late_if_none_need_be():
    """The heavy job would gain more by going first than the light one would lose."""
    shop = Shop([job("h", on(M=10), due=111, weight=50), job("l", on(M=100), due=100)])
    assert anticipated(shop).weighted_tardiness == 0
    late_anyway = replace(shop, jobs=[*shop.jobs, job("x", on(N=5), due=0)])
    assert by_name(anticipated(late_anyway).schedule)["h1"].start == 0


@pytest.mark.parametrize("shop", [real_shop(60), staffed_shop(40)], ids=["setups", "people"])
def test_the_figures_are_those_on_paper_and_can_be_repeated(shop):
    result = anticipated(shop, iterations=1, workers=2)
    assert result.objective == result.weighted_tardiness == tardiness(shop, result)
    assert result.schedule == anticipated(shop, iterations=1, workers=2).schedule


def test_the_search_of_a_small_shop_ends_by_itself():
    shop = Shop([job(name, on(M=10, N=12), on(K=5), due=100) for name in "abc"])
    assert 0 < anticipated(shop, iterations=10**6).generations < 1000


@pytest.mark.parametrize("objective", ["makespan", "flow_time"])
def test_other_objectives_are_planned_as_ever(objective):
    shop = replace(real_shop(30), objective=objective)
    assert anticipated(shop).schedule == solve(shop, iterations=3, workers=1).schedule


def test_a_small_gain_is_worth_a_change_only_without_stability():
    before = repair(Shop([job("a", on(M=100, N=101), due=0)])).schedule
    shop = Shop([job("a", on(M=100, N=95), due=0)])
    machines = [
        anticipated(shop, warm_start=before, stability=stability).schedule[0].machine
        for stability in (None, 0, 0.01)
    ]
    assert machines == ["N", "N", "M"]
    much_faster = Shop([job("a", on(M=100, N=20), due=0)])
    assert anticipated(much_faster, warm_start=before, stability=0.01).schedule[0].machine == "N"


def test_a_change_costs_more_the_sooner_the_work_is_to_start():
    def machine(release):
        before = repair(Shop([job("a", on(M=100, N=101), release=release, due=0)])).schedule
        shop = Shop([job("a", on(M=100, N=75), release=release, due=0)])
        return anticipated(shop, warm_start=before, stability=0.01).schedule[0].machine

    assert (machine(0), machine(5000)) == ("M", "N")


@pytest.mark.parametrize("spread", [-0.1, 11, float("nan"), "20%"])
def test_a_spread_that_is_none_is_refused(spread):
    for shop in (
        Shop([job("a", on(M=1))], spread=spread),
        Shop([job("a", on(M=1))], [Machine("M", spread=spread)]),
        Shop([job("a", on(M=1, spread=spread))]),
    ):
        with pytest.raises(ShopError, match="spread"):
            repair(shop)
