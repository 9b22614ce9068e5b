"""One run of a plant: through the trials' floor and the daemon's planner, or through `closed_loop.py`."""

import importlib.util
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from benchmarks.floor.plants import PLANTS, Entry, write_trial
from fjsp_daemon.plan import Experience
from fjsp_daemon.planner.promises.experience import with_orders
from fjsp_daemon.planner.promises.forecast import Promise, promises
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.trials.loading import load_trial, read_trial_file
from fjsp_daemon.trials.scenarios.events import Arrival
from fjsp_daemon.trials.simulator.simulation import Simulation
from fjsp_daemon.trials.simulator.verification import verify_execution
from fjsp_solver import Result, Shop, solve


class Order(NamedTuple):
    """One that counts, as it really ended."""

    weight: float
    due: int
    end: int
    promise: Promise | None
    """Of its first plan."""


def weighted_tardiness(orders: Iterable[Order]) -> float:
    return sum(order.weight * max(0, order.end - order.due) for order in orders)


def run_plant(name: str, seed: int, orders: int, policy: Entry) -> list[Order]:
    with TemporaryDirectory() as folder:
        path = write_trial(Path(folder), PLANTS[name], seed, orders, {"policies": [policy]})
        [run] = load_trial(read_trial_file(path)).runs
    simulation, first = Simulation(run), dict[str, Promise]()
    for decision in simulation.decisions():
        for job in decision.plan.jobs:
            if job.safe_end is not None:
                first.setdefault(job.id, Promise(job.on_time_chance, job.safe_end))
    verify_execution(simulation)
    timeline, work = simulation.timeline, simulation.simulated.work
    margin = timeline.length(run.policy.warm_up)
    arrivals = (event for event in simulation.scenario.events if isinstance(event, Arrival))
    # The last orders meet a shop that is draining.
    jobs = [event.job for event in arrivals if timeline.start + margin <= event.at < timeline.end - margin]
    return [
        Order(
            job.weight, job.due, max(work[job.id, step.id].end for step in job.operations), first.get(job.id)
        )
        for job in jobs
    ]


def run_script(path: Path, seed: int, policy: str) -> list[Order]:
    """The script calls the kernel, so the promises are made here, as the daemon makes them."""
    spec = importlib.util.spec_from_file_location("closed_loop", path)
    script: Any = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    plant, seen, first = script.Plant(), Experience(since=0), dict[str, Promise]()
    orders = list(script.orders(plant, seed))

    def solve_and_promise(shop: Shop, **options: Any) -> Result:
        nonlocal seen
        result, new = solve(shop, **options), [job for job in shop.jobs if job.id not in first]
        seen = with_orders(seen, new, ShopIndex(shop), shop.now - seen.since)
        seen = replace(seen, since=shop.now)
        if new:
            promised = promises(replace(shop, spread=plant.spread), result.schedule, seen)
            first.update((job.id, promised[job.id]) for job in new)
        return result

    script.orders, script.solve = lambda *_: orders, solve_and_promise
    script.simulate(policy, seed, plant)
    return [Order(order.weight, order.due, order.end, first.get(order.id)) for order in orders[30:-30]]
