"""Operators, tools, places, branches and lots, added at random to the simulation's plain entries."""

import random

from benchmarks.sense.shop_files import Entry

PEOPLE = {
    "ANN": ["operators"],
    "BOB": ["operators"],
    "CY": ["operators", "setters"],
    "DEE": ["setters"],
}


def plant_with_rules(plant: Entry, rng: random.Random) -> Entry:
    def with_rules(machine: Entry) -> Entry:
        if machine["id"] == "OVEN":
            return machine | {"capacity": rng.choice((2, "unlimited"))}
        return (
            machine
            | _sometimes(rng, 0.8, needs=["operators"])
            | _sometimes(rng, 0.4, setup_needs=["setters"])
            | _sometimes(rng, 0.2, capacity=2)
            | _sometimes(rng, 0.3, efficiency=rng.choice(("80%", "125%")))
        )

    people = [
        {"id": name, "groups": groups} | _sometimes(rng, 0.7, calendar=rng.choice("ab"))
        for name, groups in PEOPLE.items()
    ]
    machines = [with_rules(machine) for machine in plant["machines"]]
    return plant | {"machines": machines, "resources": [*people, {"id": "FIXTURE", "capacity": 2}]}


def job_with_rules(job: Entry, rng: random.Random) -> Entry:
    """In some, the first two steps are branches that the third joins."""
    steps = [
        step
        | _sometimes(rng, 0.2, needs=["FIXTURE"])
        | _sometimes(rng, 0.15, setup=rng.choice((10, 45)))
        | _sometimes(rng, 0.2, transfer_quantity=5)
        for step in job["operations"]
    ]
    if len(steps) > 2 and rng.random() < 0.4:
        steps[1]["follows"], steps[2]["follows"] = [], [steps[0]["id"], steps[1]["id"]]
    return job | {"operations": steps}


def _sometimes(rng: random.Random, share: float, **keys: object) -> Entry:
    return keys if rng.random() < share else {}
