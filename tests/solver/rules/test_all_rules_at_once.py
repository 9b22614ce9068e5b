"""Seeded shops with every rule mixed in. Each result is checked by `verify` and tick by tick."""

from collections import Counter

import pytest

from fjsp_solver import dispatch, repair
from tests.support.shops import STATIC_RULES, mutated, random_shop
from tests.support.solving import both_algorithms, briefly_solved
from tests.support.tiny import places
from tests.support.verdicts import assert_sound


def seeded(count, **options):
    for seed in range(count):
        print("seed", seed)  # a failure's output ends with the shop that caused it
        yield seed, random_shop(seed, **options)


@both_algorithms
def test_searched_plans_are_sound_and_meet_every_kind_of_work(algorithm):
    seen = Counter()
    for seed, shop in seeded(60):
        result = briefly_solved(shop, algorithm, seed=seed, workers=1 + seed % 2)
        seen.update(row.status for row in result.schedule)
        seen.update(released=len(result.released))
    assert set(seen) == {"planned", "pinned", "frozen", "running", "done", "blocked", "released"}
    assert min(seen.values()) >= 10


@both_algorithms
def test_larger_shops_are_sound(algorithm):
    for seed, shop in seeded(3, jobs=16, steps=6, machines=5):
        assert len(briefly_solved(shop, algorithm, seed=seed).schedule) == sum(
            len(job.operations) for job in shop.jobs
        )


@pytest.mark.parametrize("rule", ["spt", "edd", "atc", "mwkr"])
def test_dispatched_plans_are_sound(rule):
    for _, shop in seeded(20):
        assert_sound(shop, dispatch(shop, rule))


def test_repaired_plans_are_sound():
    for seed, shop in seeded(50):
        before, changed = repair(shop), mutated(shop, seed)
        assert_sound(shop, before)
        assert_sound(changed, repair(changed, before.schedule))


def test_repair_moves_nothing_when_nothing_changed():
    compared = 0
    for _, shop in seeded(100):
        before = dispatch(shop, "edd")
        if not before.released and all(row.machine for row in before.schedule):
            assert places(repair(shop, before.schedule).schedule) == places(before.schedule)
            compared += 1
    assert compared >= 10


def test_repair_only_shifts_kept_work_to_the_right():
    for seed, shop in seeded(100, rules=STATIC_RULES - {"uninterruptible"}):
        before, changed = repair(shop).schedule, mutated(shop, seed)
        if any(down.end is None for machine in changed.machines for down in machine.downtime):
            continue
        able = {(job.id, step.id): step.durations for job in changed.jobs for step in job.operations}
        kept = [row for row in before if row.machine in able.get(row.key, ())]
        after = {row.key: row for row in repair(changed, before).schedule}
        assert all(
            after[row.key].machine == row.machine and after[row.key].start >= row.start for row in kept
        )
        for machine in shop.machines:
            starts = [after[row.key].start for row in kept if row.machine == machine.id]
            assert starts == sorted(starts)


@both_algorithms
@pytest.mark.parametrize("stability", [None, 0.0, 0.2])
def test_a_warm_start_from_another_shop_is_sound(algorithm, stability):
    for seed, shop in seeded(10):
        options = {"warm_start": repair(shop).schedule, "stability": stability, "seed": seed}
        changed = mutated(shop, seed)
        rows = briefly_solved(changed, algorithm, **options).schedule
        assert {row.key for row in rows} == {
            (job.id, step.id) for job in changed.jobs for step in job.operations
        }


@both_algorithms
@pytest.mark.parametrize("stability", [None, 0.2])
def test_a_warm_start_is_never_worse_than_its_repair(algorithm, stability):
    for seed, shop in seeded(12, rules=STATIC_RULES | {"progress"}):
        before, changed = repair(shop).schedule, mutated(shop, seed)
        repaired = repair(changed, before)
        if all(row.machine for row in repaired.schedule):
            result = briefly_solved(changed, algorithm, warm_start=before, stability=stability, seed=seed)
            assert result.objective <= repaired.objective + 1e-9
