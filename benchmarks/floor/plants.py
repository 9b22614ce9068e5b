"""Plants in a steady state, as trial files. Times are minutes."""

import random
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import yaml

Entry = dict[str, Any]
CENTRES = (1, 2, 2, 1, 3, 1)
PARTS, FAMILIES = 20, 5
START = "2026-03-02 06:00"
WEEKDAYS = {"early": "06:00-14:00", "late": "14:00-22:00", "both": "06:00-22:00"}


class Plant(NamedTuple):
    load: float
    """Of the mean machine, or of the people if it has any, if every second operation had a setup."""
    allowance: float
    """A job's time until due, over its work."""
    setup: int = 15
    posts: int = 0
    """Operators on each of two shifts, on weekdays. Without any, the machines never close."""


PLANTS = {
    "light": Plant(load=0.7, allowance=1.8),
    "heavy": Plant(load=0.92, allowance=3.2),
    "long-setups": Plant(load=0.88, allowance=3.2, setup=50),
    "shifts": Plant(load=0.85, allowance=3.0, posts=7),
}


def write_trial(folder: Path, plant: Plant, seed: int, orders: int, settings: Entry) -> Path:
    """The parts, which arriving orders copy, differ by seed. `settings` go into the trial file."""
    rng = random.Random(seed)
    # Each centre is visited equally often, and a larger one takes longer, so that all have a like load.
    visits = [centre for _ in range(PARTS) for centre in rng.sample(range(len(CENTRES)), len(CENTRES))]
    open_share, jobs = 80 / 168 if plant.posts else 1, []
    for number in range(PARTS):
        route, visits, lot = (
            visits[: 3 + number % 3],
            visits[3 + number % 3 :],
            rng.lognormvariate(-0.08, 0.4),
        )
        jobs.append(_job(rng, f"part-{number}", [(centre, lot * rng.uniform(0.5, 1.5)) for centre in route]))
    _even_out(jobs)
    for job in jobs:
        job["due"] = (120 + _work(job) * plant.allowance * rng.uniform(0.7, 1.3)) / open_share
    machine_time = sum(_work(job) + len(job["operations"]) * plant.setup / 2 for job in jobs) / PARTS
    gap = machine_time / (plant.posts or sum(CENTRES)) / open_share / plant.load
    (folder / "shop.yaml").write_text(yaml.safe_dump(_shop(plant, jobs)))
    trial = {
        "seed": seed,
        "replications": 1,
        "shops": ["shop.yaml"],
        "horizon": round(orders * gap),
        "warm_up": round(PARTS * gap),
        "floor": "first-ready",
        "disturbances": {"arrivals": [{"every": f"{round(60 * gap)}s"}], "durations": [{"spread": "25%"}]},
    }
    (path := folder / "trial.yaml").write_text(yaml.safe_dump(trial | settings))
    return path


def _job(rng: random.Random, name: str, route: list[tuple[int, float]]) -> Entry:
    steps = [
        {"machines": {f"C{centre}-{at}": size * rng.uniform(1, 1.2) for at in range(CENTRES[centre])}}
        for centre, size in route
    ]
    return {
        "id": name,
        "family": f"F{rng.randrange(FAMILIES)}",
        "weight": rng.choice((1, 1, 2, 4)),
        "operations": steps,
    }


def _even_out(jobs: list[Entry]) -> None:
    """Turns the sizes into minutes, with a mean of 40 for each machine of the centre."""
    for centre, machines in enumerate(CENTRES):
        times = [
            step["machines"]
            for job in jobs
            for step in job["operations"]
            if f"C{centre}-0" in step["machines"]
        ]
        scale = 40 * machines * len(times) / sum(min(each.values()) for each in times)
        for each in times:
            each.update({name: round(scale * size) for name, size in each.items()})


def _work(job: Entry) -> int:
    return sum(min(step["machines"].values()) for step in job["operations"])


def _shop(plant: Plant, jobs: list[Entry]) -> Entry:
    start = datetime.fromisoformat(START)
    crewed = {"calendar": "both", "needs": ["operators"]} if plant.posts else {}
    return {
        "timezone": "UTC",
        "now": START,
        "calendars": [{"id": name, "hours": {"mon-fri": [hours]}} for name, hours in WEEKDAYS.items()],
        "machines": [
            {"id": f"C{centre}-{at}", "default_setup": plant.setup, **crewed}
            for centre, size in enumerate(CENTRES)
            for at in range(size)
        ],
        "resources": [
            {"id": f"{shift}-{number}", "groups": ["operators"], "calendar": shift}
            for shift in ("early", "late")
            for number in range(plant.posts)
        ],
        "jobs": [job | {"due": f"{start + timedelta(minutes=job['due']):%Y-%m-%d %H:%M}"} for job in jobs],
    }
