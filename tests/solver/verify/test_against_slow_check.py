import random
from collections import Counter
from dataclasses import replace
from typing import get_args

import pytest

from fjsp_solver import repair, verify
from fjsp_solver.verify.audit import Kind
from tests.support.shops import random_shop
from tests.support.slow_check import slow_faults

pytestmark = pytest.mark.long


def damaged(shop, schedule, rng):
    """One row changed a little, which often leaves the schedule valid."""
    index = rng.randrange(len(schedule))
    row, shift = schedule[index], rng.choice([-3, -2, -1, 1, 2, 5])
    machine = rng.choice(shop.machines).id
    if row.machine is None:
        changes = [{"machine": machine, "start": 50, "end": 50 + abs(shift), "status": "planned"}]
    else:
        changes = [
            {"start": row.start + shift, "end": row.end + shift},
            {"start": row.start + shift, "end": row.end + shift, "setup_start": None},
            {"end": max(row.start, row.end + shift)},
            {"setup_start": (row.start if row.setup_start is None else row.setup_start) + shift},
            {"machine": machine},
            {"machine": None, "start": None, "end": None, "setup_start": None, "status": "blocked"},
        ]
    return [*schedule[:index], replace(row, **rng.choice(changes)), *schedule[index + 1 :]]


def test_verify_and_the_slow_check_agree_on_damaged_schedules():
    rng, kinds = random.Random(0), Counter()
    for seed in range(120):
        shop = random_shop(seed)
        result = repair(shop)
        for _ in range(20):
            schedule = damaged(shop, result.schedule, rng)
            violations = verify(shop, schedule, released=result.released)
            faults = slow_faults(shop, schedule, result.released)
            assert bool(violations) == bool(faults), (seed, violations, faults)
            kinds.update([violation.kind for violation in violations] or ["valid"])
    elsewhere = {"missing", "duplicate", "unknown", "malformed", "resource", "capacity", "transfer"}
    assert set(kinds) == {"valid", *get_args(Kind)} - elsewhere
    assert kinds["valid"] > 200
