"""The verifier, the tick-by-tick check and the search for the optimum are held against each other."""

import random
from collections import Counter
from dataclasses import replace
from itertools import islice

import pytest

from fjsp_solver import Frozen, verify
from tests.support.brute_force import best_figures
from tests.support.optimum import best_plan, random_plan
from tests.support.shops import ALL_RULES, NEW_RULES, random_shop, tiny_shops
from tests.support.slow_check import slow_faults
from tests.support.ticks import Lookup

pytestmark = pytest.mark.long


def damaged(shop, schedule, rng):
    """One row changed a little, and often the hints that a foreign schedule lacks left out."""
    index = rng.randrange(len(schedule))
    row, shift = schedule[index], rng.choice([-3, -2, -1, -1, 1, 2, 5])
    names = [each.id for each in shop.resources]

    def other(held):
        return (*held[rng.random() < 0.8 :], *rng.sample(names, bool(names) and rng.random() < 0.8))

    if row.machine is not None:
        moved = {"start": row.start + shift, "end": row.end + shift}
        changes = [
            moved,
            moved | {"setup_start": None},
            moved | {"setup_start": None},
            {"end": max(row.start, row.end + shift)},
            {"setup_start": (row.start if row.setup_start is None else row.setup_start) + shift},
            {"machine": rng.choice(shop.machines).id},
            {"resources": other(row.resources), "setup_resources": ()},
            {"setup_resources": other(row.setup_resources)},
            {"place": rng.randrange(3)},
            {"machine": None, "start": None, "end": None, "setup_start": None, "status": "blocked"},
        ]
        schedule = [*schedule[:index], replace(row, **rng.choice(changes)), *schedule[index + 1 :]]
    left_out = rng.choice([{}, {"place": None}, {"place": None, "setup_start": None}])
    return [replace(row, **left_out) for row in schedule]


def planned_shop(seed, rng):
    """A shop, a plan, and the pins and frozen work that the plan breaks. Its first rows may be frozen."""
    shop = random_shop(seed, jobs=4, steps=3, rules=ALL_RULES | NEW_RULES)
    plan = random_plan(shop, rng)
    first = [row for row in plan if row.status == "planned"][: rng.choice([0, 3])]
    frozen = [
        Frozen(*row.key, row.machine, row.start, resources=row.resources, setup_resources=row.setup_resources)
        for row in first
    ]
    shop = replace(shop, frozen=frozen or shop.frozen)
    return (
        shop,
        plan,
        {(each.job, each.operation) for each in verify(shop, plan) if each.kind in ("pin", "frozen")},
    )


def compare(seeds):
    kinds = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        shop, plan, released = planned_shop(seed, rng)
        for schedule in [plan, *(damaged(shop, plan, rng) for _ in range(12))]:
            violations = verify(shop, schedule, released=released)
            faults = slow_faults(shop, schedule, released, any_place=True)
            assert bool(violations) == bool(faults), (seed, violations, faults, schedule)
            kinds.update({violation.kind for violation in violations} or ["valid"])
    return kinds


def test_verify_and_the_slow_check_agree_on_damaged_schedules():
    kinds = compare(range(150))
    assert min(kinds[kind] for kind in ("resource", "capacity", "transfer", "setup", "frozen", "pin")) >= 5
    assert kinds["valid"] > 300


def test_the_best_plan_is_valid_and_no_valid_random_plan_beats_it():
    compared = 0
    for seed, shop in islice(tiny_shops(), 40):
        if best := best_plan(shop):
            objective, schedule = best
            assert verify(shop, schedule) == [] and slow_faults(shop, schedule) == [], seed
            for plan in (random_plan(shop, random.Random(attempt)) for attempt in range(5)):
                if all(row.machine for row in plan) and not verify(shop, plan):
                    compared += 1
                    assert Lookup(shop).figures({row.key: row.end for row in plan})[shop.goal] >= objective, (
                        seed
                    )
    assert compared >= 40


def test_branch_and_bound_finds_what_listing_all_plans_does():
    for seed, shop in islice(tiny_shops(ALL_RULES - {"frozen"}), 40):
        best, figures = best_plan(shop), best_figures(shop)
        assert (best and best[0]) == (figures and pytest.approx(figures[shop.goal])), seed
