"""A shop that runs to plan keeps its plan, under every rule."""

from dataclasses import replace

import pytest

from fjsp_solver import Frozen, Machine, Progress, Resource, Shop, dispatch, repair, solve
from tests.support.shops import ALL_RULES, NEW_RULES, STATIC_RULES, random_shop
from tests.support.tiny import job, on, row
from tests.support.verdicts import assert_sound


def placed(schedule):
    return {each.key: (each.machine, each.start, each.end, each.resources) for each in schedule}


def setters(schedule):
    return {each.key: each.setup_resources for each in schedule}


def as_planned_at(now, shop, schedule):
    """What was to have begun has, and the rest is frozen."""
    progress, frozen = [], []
    for each in (each for each in schedule if each.machine):
        held = {
            name: getattr(each, name) for name in ("resources", "setup_resources", "place", "setup_start")
        }
        if each.start < now:
            status, end = ("done", each.end) if each.end <= now else ("running", None)
            progress.append(Progress(*each.key, status, each.machine, each.start, end=end, **held))
            continue
        frozen.append(Frozen(*each.key, each.machine, each.start, **held))
        if each.setup_start is not None and each.setup_start < now:
            held = {"setup_resources": each.setup_resources, "place": each.place}
            progress.append(Progress(*each.key, "setup", each.machine, each.setup_start, **held))
    return replace(shop, now=now, progress=progress, frozen=frozen)


@pytest.mark.parametrize("rules", [ALL_RULES, STATIC_RULES], ids=["events", "static"])
def test_repair_moves_nothing(rules):
    compared = 0
    for seed in range(60):
        shop = random_shop(seed, rules=rules | NEW_RULES)
        if not (before := dispatch(shop, "edd")).released:
            after = repair(shop, before.schedule).schedule
            assert (placed(after), setters(after)) == (placed(before.schedule), setters(before.schedule)), (
                seed
            )
            compared += any(setters(after).values())
    assert compared >= 5


def test_a_search_that_may_give_up_anything_for_stability_moves_nothing():
    for seed in range(10):
        shop = random_shop(seed, rules=STATIC_RULES | NEW_RULES)
        before = solve(shop, iterations=1, workers=1, hold=0).schedule
        after = solve(
            shop, iterations=1, workers=1, seed=1, warm_start=before, stability=float("inf")
        ).schedule
        assert (placed(after), setters(after)) == (placed(before), setters(before)), seed


def test_frozen_work_keeps_its_times_as_time_passes():
    for seed in range(45):
        shop = random_shop(seed, jobs=6, rules=STATIC_RULES | NEW_RULES - {"by"})
        before = repair(shop).schedule
        later = as_planned_at(shop.now + seed % 15, shop, before)
        after = repair(later, before)
        assert_sound(later, after)
        assert (placed(after.schedule), after.released) == (placed(before), set()), seed


@pytest.mark.parametrize("ticks", [3, 8])
def test_the_length_of_a_row_tells_which_of_two_decided_it(ticks):
    people = [Resource("P", groups=["all"]), Resource("Q", groups=["all"])]
    shop = Shop([job("a", on(A=1, by={"A": {"P": 3, "Q": 8}}, needs=["all"]))], resources=people)
    before = [row("a1", "A", 0, ticks, held="PQ")]
    assert placed(repair(shop, before).schedule) == placed(before)


def test_two_setters_under_one_name_keep_their_turns():
    steps = on(A=9, setup=2), on(B=1, setup=2, release=12), on(C=1, setup=4)
    machines = [Machine(name, setup_needs=["S"]) for name in "ABC"]
    shop = Shop([*map(job, "abc", steps)], machines, resources=[Resource("S", capacity=2)])
    before = [
        row("c1", "C", 4, 5, 0, setters="S"),
        row("a1", "A", 4, 13, 2, setters="S"),
        row("b1", "B", 12, 13, 0, setters="S"),
    ]
    assert placed(repair(shop, before).schedule) == placed(before)
