"""No figure counts until its schedule has been verified."""

from typing import Any

from fjsp_solver import Result, Schedule, Shop, solve, verify


def verified_makespan(shop: Shop, schedule: Schedule) -> int:
    """The makespan in ticks, taken from the rows and not from whoever made them."""
    if violations := verify(shop, schedule):
        raise AssertionError(f"the schedule breaks {len(violations)} rules, first: {violations[0]}")
    return max(row.end or 0 for row in schedule) - shop.origin


def verified(shop: Shop, result: Result) -> Result:
    if (makespan := verified_makespan(shop, result.schedule)) != result.makespan:
        raise AssertionError(f"the result claims a makespan of {result.makespan}, but has {makespan}")
    return result


def verified_solve(shop: Shop, **options: Any) -> Result:
    return verified(shop, solve(shop, **options))
