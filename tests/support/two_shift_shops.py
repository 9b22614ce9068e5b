"""Random shop files with two shifts of named people. Higher remainders of the seed by 3 have more rules."""

import json
import random


def two_shift_shop(seed, jobs=5):
    rng, rules = random.Random(seed), seed % 3
    machines = ["M0", "M1", "M2"]

    def sometimes(share, least_rules=1, **fields):
        return fields if rng.random() < share and rules >= least_rules else {}

    def time_on_machine():
        minutes = rng.randrange(40, 420)
        by = {"by": {"EVA": minutes, "LEO": minutes + 37, "LIA": minutes - 11}}
        time = sometimes(0.2, 2, **by) or {"duration": minutes}
        return time | sometimes(0.3, 2, unit_duration=7) | sometimes(0.5, 0, setup=rng.choice([25, 95]))

    def operation():
        times = {name: time_on_machine() for name in rng.sample(machines, 2)}
        people = [] if any("by" in time for time in times.values()) else ["turners"]
        return (
            {"machines": times, "needs": people + ["DIE"] * (rng.random() < 0.3 and rules > 0)}
            | sometimes(0.7, 0, family=rng.choice("xy"))
            | sometimes(0.15, interruptible=False)
            | sometimes(0.1, handover=rng.choice(["off", 0, "20h"]))
            | sometimes(0.3, 2, transfer_quantity=rng.choice([1, 4]))
            | sometimes(0.1, 2, lag=45)
        )

    def machine(name):
        return (
            {"id": name}
            | sometimes(0.5, 0, calendar="both")
            | sometimes(0.4, setup_needs=["setters"])
            | sometimes(0.2, 2, needs=["setters"])
            | sometimes(0.2, 2, capacity=2)
        )

    shifts = {"early": ["06:00-10:00", "10:30-14:00"], "late": ["14:00-22:00"], "both": ["06:00-22:00"]}
    people = [
        ("EVA", "early", ["turners"]),
        ("ELI", "early", ["turners", "setters"]),
        ("LEO", "late", ["turners"]),
        ("LIA", "late", ["turners", "setters"]),
    ]
    shop = {
        "timezone": "UTC",
        "now": "2026-03-02 06:00",
        "calendars": [{"id": name, "hours": {"mon-fri": hours}} for name, hours in shifts.items()],
        "resources": [{"id": name, "calendar": shift, "groups": groups} for name, shift, groups in people]
        + [{"id": "DIE", "kind": "tool", "capacity": 1 + seed // 3 % 2}],
        "machines": [machine(name) for name in machines],
        "jobs": [
            {
                "id": f"J{number}",
                "due": f"2026-03-0{rng.randint(3, 5)} 14:00",
                "quantity": 10,
                "operations": [operation() for _ in range(rng.randint(1, 3))],
            }
            for number in range(jobs)
        ],
        "downtime": [
            {"machine": "M0", "from": "2026-03-02 09:00", "to": "2026-03-02 12:00"},
            {"resource": "LEO", "from": "2026-03-03 16:00", "to": "2026-03-03 19:00"},
        ],
    }
    return json.dumps(shop)
