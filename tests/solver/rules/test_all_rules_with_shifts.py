"""Seeded shops with shifts, tools and paused work are planned, carried out in part, and planned again."""

from collections import Counter

from tests.support.shift_shops import check


def test_plans_are_valid_as_time_passes_and_repair_leaves_them_alone():
    seen = Counter()
    for seed in range(40):
        print("seed", seed)  # a failure's output ends with the shop that caused it
        for _, result in check(seed):
            for row in result.schedule:
                seen.update(
                    (row.status, name) for name in ("segments", "setup_segments") if getattr(row, name)
                )
    wanted = [(status, "segments") for status in ("planned", "frozen", "running", "done")]
    assert min(seen[each] for each in (*wanted, ("planned", "setup_segments"))) >= 3, seen
