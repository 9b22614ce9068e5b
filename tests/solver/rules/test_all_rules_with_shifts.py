"""Seeded shops with shifts, tools and paused work are planned, carried out in part, and planned again."""

from tests.support.shift_shops import check


def test_plans_are_valid_as_time_passes_and_repair_leaves_them_alone():
    seen = set()
    for seed in range(3, 10):
        print("seed", seed)  # a failure's output ends with the shop that caused it
        for _, result in check(seed, iterations=int(seed % 4 == 0)):
            seen.update(row.status for row in result.schedule if row.segments)
            seen.update("setup" for row in result.schedule if row.setup_segments)
    assert seen >= {"planned", "frozen", "running", "done", "setup"}
