"""Many places, many people, and calendars that seldom or never meet."""

import random

import pytest

from fjsp_solver import Job, Machine, Operation, Resource, Shifts, Shop, repair, solve, verify

DAY = 1440
SHIFTS = [Shifts(DAY, (span,)) for span in ((0, 600), (480, 960), (900, DAY))]
PEOPLE = [
    Resource(f"P{number}", groups=[f"G{number % 4}", "all"], calendar=SHIFTS[number % 3])
    for number in range(40)
]


def shop_of(jobs, places, needs=(), resources=()):
    rng = random.Random(0)

    def route():
        return [Operation(str(step), {"B": rng.randint(20, 200)}, needs=needs) for step in range(3)]

    listed = [Job(str(number), route()) for number in range(jobs)]
    return Shop(listed, [Machine("B", capacity=places)], resources=resources)


def test_with_a_bench_for_each_job_none_waits():
    shop = shop_of(300, 300)
    result = repair(shop)
    assert verify(shop, result.schedule) == []
    assert result.makespan == max(result.earliest_ends.values())


@pytest.mark.parametrize(
    "shop",
    [
        shop_of(30, 300, ["G0", "G1", "all"], PEOPLE),
        shop_of(3, 5, {"G0": 4, "all": 15}, PEOPLE),
        shop_of(30, 10**12, {"T": 3}, [Resource("T", capacity=10**15)]),
        shop_of(2, 2, ["T"], [Resource("T", calendar=Shifts(7 * DAY, ((5, 6),)))]),
    ],
    ids=["three needs", "a crew", "huge capacities", "a tick a week"],
)
def test_all_is_planned_and_stays(shop):
    result = solve(shop, iterations=0, workers=1)
    assert verify(shop, result.schedule) == [] and all(row.machine for row in result.schedule)
    assert set(repair(shop, result.schedule).schedule) == set(result.schedule)


@pytest.mark.parametrize(
    ("count", "reason"), [(41, "too few resources for 41 of all"), (35, "never open together")]
)
def test_a_crew_that_is_never_there_at_once_is_blocked(count, reason):
    result = repair(shop_of(1, 1, {"all": count}, PEOPLE))
    assert {row.status for row in result.schedule} == {"blocked"} and reason in result.warnings[0]
