from dataclasses import replace

import pytest

from fjsp_daemon.planner import SearchSettings, interim_plan, repair_plan, search_plan
from fjsp_daemon.planner.replanning import planning
from tests.support.replanned_shop import QUICK, STAMP, ReplannedShop, orders, rows_of, single

QUEUE = orders(*(single(f"J{number}", "{M1: 100, M2: 101}", due=5000) for number in range(12)))
RUSH = orders(single("RUSH", "{M1: 30}", due=40, weight=5))
TIMED = SearchSettings(time_limit=3600)


@pytest.mark.parametrize("settings", [QUICK, TIMED, replace(QUICK, algorithm="not even installed")])
def test_a_rush_order_goes_first(settings):
    site = ReplannedShop(QUEUE)
    site.accept(RUSH)
    plan = interim_plan(site.situation(), STAMP, settings)
    assert (rows_of(plan)["RUSH/1"], plan.final) == (("M1", 0, 30, "planned"), False)
    assert rows_of(repair_plan(site.situation(), STAMP))["RUSH/1"][1] == 600


@pytest.mark.parametrize("settings", [QUICK, TIMED])
def test_a_shop_too_large_to_search_still_gets_its_work_off_a_dead_machine(settings, monkeypatch):
    monkeypatch.setattr(planning, "COUNTED_INTERIM_OPERATIONS", 0)
    monkeypatch.setattr(planning, "INTERIM_SECONDS", 0)
    site = ReplannedShop(QUEUE)
    site.accept("downtime: [{machine: M1, from: 0, to: 9000}]")
    assert interim_plan(site.situation(), STAMP, settings).weighted_tardiness == 0


@pytest.mark.parametrize("stability", ["1%", "off"])
def test_a_small_gain_is_left_to_the_final_plan(stability):
    site = ReplannedShop(orders(single("A", "{M1: 1000}")), f"stability: {stability}")
    site.accept(orders(single("A", "{M1: 1000, M2: 970}")))
    interim = interim_plan(site.situation(), STAMP, QUICK)
    final = search_plan(site.situation(), STAMP, QUICK, interim=interim)
    assert (interim.changes, rows_of(final)["A/1"][0]) == ((), "M2")


def test_the_final_plan_gives_up_nothing_that_the_interim_plan_had():
    site = ReplannedShop(orders(single("A", "{M1: 1000}")))
    site.accept(orders(single("A", "{M1: 1000, M2: 995}")))
    situation = site.situation()
    interim = replace(search_plan(situation, STAMP, replace(QUICK, warm=False)), final=False)
    assert search_plan(situation, STAMP, QUICK).changes == ()
    final = search_plan(situation, replace(STAMP, revision=2), QUICK, interim=interim)
    assert (rows_of(final)["A/1"][0], final.final, final.revision) == ("M2", True, 2)
    assert [change.kind for change in final.changes] == ["moved"]


def test_a_first_plan_has_a_repeatable_interim_plan_and_is_searched_from_scratch():
    site = ReplannedShop()
    site.accept(QUEUE)
    site.accept(RUSH)
    interim, again = (interim_plan(site.situation(), STAMP, QUICK) for _ in range(2))
    assert (interim.operations, interim.weighted_tardiness) == (again.operations, 0)
    assert not search_plan(site.situation(), STAMP, QUICK, interim=interim).warm_start
