"""Random shop files that mix all the rules. Those with odd seeds are dated."""

import json
import random


def mixed_shop(seed):
    rng, dated, names = random.Random(seed), seed % 2, ["M0", "M1", "M2", "M3"]

    def instant(minutes):
        return f"2026-03-28 {6 + minutes // 60:02}:{minutes % 60:02}" if dated else minutes

    def sometimes(share, **fields):
        return fields if rng.random() < share else {}

    def time_on_machine():
        by = {"by": {"ANN": rng.choice([10, 50]), "turners": 35}}
        time = by if rng.random() < 0.15 else {"duration": rng.choice([0, 20, 45, 70])}
        return time | sometimes(0.4, unit_duration=rng.choice([0.7, 3])) | sometimes(0.2, setup=12)

    def operation(job, number):
        return (
            {"id": number, "machines": {name: time_on_machine() for name in rng.sample(names, 2)}}
            | sometimes(0.7, family=rng.choice("xy"))
            | sometimes(0.2, lag=25)
            | sometimes(0.2, interruptible=False)
            | sometimes(0.1 * bool(job), after=[f"J{rng.randrange(job or 1)}"])
            | sometimes(0.4, follows=rng.sample(range(number), min(number, rng.randrange(3))))
            | sometimes(0.15, release=instant(rng.randrange(300)))
            | sometimes(0.3, needs=rng.choice([["DIE"], {"DIE": 2}, ["RACK", "DIE"]]))
            | sometimes(0.1, setup_needs=rng.choice([[], ["DIE"]]))
            | sometimes(0.35, transfer_quantity=rng.choice([1, 3, 5]))
        )

    def job(number):
        steps = [operation(number, step) for step in range(rng.randint(1, 4))]
        if rng.random() < 0.3:
            steps = [{"follows": [step["id"] - 1] if step["id"] else []} | step for step in reversed(steps)]
        return {
            "id": f"J{number}",
            "due": instant(rng.randrange(100, 600)),
            "quantity": 7,
            "operations": steps,
        }

    def machine(name):
        return (
            {"id": name, "family": "x", "default_setup": rng.choice([0, 15, 15])}
            | sometimes(0.35, capacity=rng.choice([2, 3, "unlimited"]))
            | sometimes(0.3, efficiency=rng.choice(["70%", "130%"]))
            | sometimes(0.5, needs=["turners"])
            | sometimes(0.4, setup_needs=["setters"])
            | sometimes(0.4 * dated, calendar="day")
        )

    people = {"ANN": ["turners"], "BOB": ["turners", "setters"], "CY": ["turners"], "DEE": ["setters"]}
    resources = [
        {"id": name, "groups": groups} | sometimes(0.5 * dated, calendar=rng.choice(["day", "late"]))
        for name, groups in people.items()
    ]
    shop = {
        "now": instant(30),
        "machines": [machine(name) for name in names],
        "resources": [*resources, {"id": "DIE", "capacity": 3}, {"id": "RACK", "capacity": "unlimited"}],
        "jobs": [job(number) for number in range(5)],
        "downtime": [{"resource": "CY", "from": instant(200), "to": rng.choice([instant(260), None])}],
    }
    if rng.random() < 0.5:
        shop["progress"] = [{"job": "J0", "operation": 0, "status": "running", "start": instant(25)}]
    if dated:
        shop["timezone"] = "Europe/Berlin"
        shop["calendars"] = [
            {"id": "day", "hours": {"mon-sun": ["06:00-09:00", "09:30-14:00"]}},
            {"id": "late", "hours": {"mon-sat": ["08:00-16:00"]}},
        ]
    return json.dumps(shop)
