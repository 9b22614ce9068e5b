"""Two shifts of named people, tools, places, branches and lots, added at random to the plain entries."""

import random

from benchmarks.sense.shop_files import Entry, ShopFiles

SHIFTS = {
    "a": (["06:00-22:00"], ["06:00-22:00"], ["06:00-12:00", "12:30-20:00"], ["08:00-18:00"]),
    "b": (["06:00-22:00"], ["05:00-23:00"], ["06:00-14:00", "16:00-22:00"]),
    "early": (["06:00-14:00"], ["06:00-10:00", "10:30-14:00"], ["06:00-14:30"]),
    "late": (["14:00-22:00"], ["14:00-18:00", "18:30-22:00"], ["15:00-23:00"]),
}
"""The hours that each calendar may have. The first two are for machines."""
CREWS = {"early": ("ANN", "BOB", "CY"), "late": ("DEE", "ED", "FAY")}
SKILLS = {"SAW": "sawyers", "LATHE": "turners", "MILL": "millers"}
TOOLS = ({"id": "DIE", "kind": "tool"}, {"id": "CHUCK", "kind": "tool", "capacity": 2}, {"id": "CRANE"})


def plant_with_rules(plant: Entry, rng: random.Random) -> Entry:
    def with_rules(machine: Entry) -> Entry:
        if machine["id"] == "OVEN":
            return machine | {"capacity": rng.choice((2, "unlimited"))}
        return (
            {key: value for key, value in machine.items() if key != "calendar" or rng.random() < 0.7}
            | _sometimes(rng, 0.8, needs=[SKILLS[machine["id"].split("-")[0]]])
            | _sometimes(rng, 0.4, setup_needs=["setters"])
            | _sometimes(rng, 0.15, capacity=2)
            | _sometimes(rng, 0.3, efficiency=rng.choice(("80%", "125%")))
        )

    return plant | {
        "handover": rng.choice((20, 60, 60, 60, 120)),
        "machines": [with_rules(machine) for machine in plant["machines"]],
        "resources": [*_people(rng), *TOOLS],
    }


def job_with_rules(job: Entry, files: ShopFiles, rng: random.Random) -> Entry:
    """In some, the first two steps are branches that the third joins."""
    steps = [_step_with_rules(step, files, rng) for step in job["operations"]]
    if len(steps) > 2 and rng.random() < 0.3:
        steps[1]["follows"], steps[2]["follows"] = [], [steps[0]["id"], steps[1]["id"]]
    return job | {"operations": steps}


def _people(rng: random.Random) -> list[Entry]:
    """In half of the shops all can run every machine. In the others a shift may lack a skill."""
    skills, equal, size = [*SKILLS.values()], rng.random() < 0.5, rng.choice((2, 2, 3))
    people: list[Entry] = [
        {"id": name, "calendar": shift, "groups": ["operators", *rng.sample(skills, 3 if equal else 1)]}
        for shift, names in CREWS.items()
        for name in names[:size]
    ]
    for skill in skills:
        if unskilled := [person for person in people if skill not in person["groups"]]:
            rng.choice(unskilled)["groups"].append(skill)
    people.append({"id": "SID", "calendar": "early", "groups": ["setters"]})
    if equal:
        people.append({"id": "SUE", "calendar": "late", "groups": ["setters"]})
    else:
        rng.choice(people[:-1])["groups"].append("setters")
    return people


def _step_with_rules(step: Entry, files: ShopFiles, rng: random.Random) -> Entry:
    needs = [tool["id"] for tool in TOOLS if rng.random() < 0.1]
    unmanned = [name for name in step["machines"] if "needs" not in files.machines[name]]
    if unmanned and rng.random() < 0.4:
        minutes = step["machines"][unmanned[0]]
        by = {"operators": minutes, rng.choice(("ANN", "DEE")): round(minutes * rng.choice((0.6, 1.5)))}
        step = step | {"machines": step["machines"] | {unmanned[0]: {"by": by}}}
    elif rng.random() < 0.04:
        needs.append("operators")
    return (
        step
        | ({"needs": needs} if needs else {})
        | _sometimes(rng, 0.5 if needs else 0.1, setup=rng.choice((10, 45)))
        | _sometimes(rng, 0.3, transfer_quantity=rng.choice((4, 5)))
        | _sometimes(rng, 0.04, handover="off")
    )


def _sometimes(rng: random.Random, share: float, **keys: object) -> Entry:
    return keys if rng.random() < share else {}
