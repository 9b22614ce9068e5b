"""Every policy meets the same events, none sees the future, and what is executed keeps the rules."""

import json
import os
import random

import pytest

from fjsp_daemon.trials.simulator.simulation import Simulation
from fjsp_daemon.trials.simulator.verification import InvalidExecutionError, verify_execution
from tests.support.trials import BUSY_TRIAL, first_shop, make_trial, simulate

CASES = int(os.environ.get("FJSP_TRIAL_CASES", "4"))
ALL_DISTURBANCES = """
replications: 1
seed: %d
search: {iterations: 1}
disturbances:
  breakdowns:
    - {mtbf: 150%%, mttr: 10%%}
    - {mtbf: 200%%, mttr: 10%%, estimate: off}
    - {mtbf: 300%%, mttr: 10%%, announced: true}
  arrivals: {every: 60%%}
  rush_orders: {every: 100%%}
  cancellations: {probability: 15%%}
  durations: [{spread: 30%%}, {job: J0, factor: 1.4, announced: true}]
tolerance: 15
policies: [right-shift, atc, {type: cold, every: 25%%}, {type: warm, freeze: 30}]
"""


def shop_with_all_rules(seed):
    rng, dated, names = random.Random(seed), seed % 2, ["M0", "M1", "M2"]

    def instant(minutes):
        return f"2026-03-28 {6 + minutes // 60:02}:{minutes % 60:02}" if dated else minutes

    def operation(job):
        return {
            "machines": {
                name: rng.choice([0, 20, 45, 70, 90]) for name in rng.sample(names, rng.randint(1, 2))
            },
            "family": rng.choice(["x", "y", None]),
            "lag": rng.choice([0, 0, 25]),
            "interruptible": rng.random() < 0.7,
            "after": [f"J{rng.randrange(job)}"] if job and rng.random() < 0.15 else [],
        }

    jobs = [
        {
            "id": f"J{job}",
            "release": instant(rng.choice([30, 30, 120])),
            "due": instant(rng.randrange(100, 600)),
            "operations": [operation(job) for _ in range(rng.randint(1, 3))],
        }
        for job in range(5)
    ]
    running = {"job": "J0", "operation": 1, "status": "running", "start": instant(20), "remaining": 30}
    shop = {
        "now": instant(30),
        "machines": [{"id": name, "family": "x", "default_setup": rng.choice([0, 15])} for name in names],
        "jobs": jobs,
        "downtime": [{"machine": "M1", "from": instant(200), "to": rng.choice([instant(260)] * 2 + [None])}],
        "pins": [{"job": "J1", "operation": 1, "start": instant(150)}],
        "progress": [running | {"machine": next(iter(jobs[0]["operations"][0]["machines"]))}],
    }
    if dated:
        # The clocks change in the first night.
        shop["timezone"] = "Europe/Berlin"
        shop["calendars"] = [{"id": "day", "hours": {"mon-sun": ["06:00-09:00", "09:30-12:00"]}}]
        shop["machines"][0]["calendar"] = shop["machines"][2]["calendar"] = "day"
    return json.dumps(shop)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(CASES))
def test_all_rules_and_all_disturbances_at_once(tmp_path, seed):
    shop, replans = shop_with_all_rules(seed), 0
    for run in make_trial(tmp_path, ALL_DISTURBANCES % seed, shop).runs:
        measures, decisions = simulate(run)  # It raises if the executed schedule breaks a rule.
        assert measures.operations_unfinished == 0 or '"to": null' in shop
        times = [decision.plan.now for decision in decisions]
        assert times == sorted(times)
        replans += measures.replans
    assert replans > 0


def test_every_policy_meets_the_same_events_and_replications_differ(tmp_path):
    runs = make_trial(tmp_path, BUSY_TRIAL, first_shop()).runs
    scenarios = [Simulation(run).scenario for run in runs]
    assert scenarios[0].events and scenarios[0].factors
    assert scenarios[0] == scenarios[1] == scenarios[2] != scenarios[3]


@pytest.mark.parametrize("policy", ["right-shift", "atc", "cold", "warm"])
def test_scenarios_that_differ_only_after_an_instant_give_the_same_files_and_plans_until_then(
    tmp_path, policy
):
    def history(repair, factor, rush):
        trial = f"""
            search: {{iterations: 1}}
            policies: {policy}
            disturbances:
              breakdowns: {{machine: SAW, at: 3, duration: {repair}, estimate: 8}}
              durations: {{job: housing, operation: mill, factor: {factor}}}
              rush_orders: [{{at: 12, like: shaft}}, {{at: {rush}, like: flange}}]
        """
        decisions = simulate(make_trial(tmp_path, trial, first_shop()).runs[0])[1]
        return [(one.plan.now, one.files, one.plan.operations) for one in decisions]

    one, other = history(repair=37, factor=0.8, rush=45), history(repair=90, factor=3, rush=41)
    before = sum(now < 40_000 for now, _, _ in one)
    assert before >= 6
    assert one[:before] == other[:before]
    assert one[before] != other[before]


@pytest.mark.parametrize(
    ("key", "change", "complaint"),
    [
        (("A", "1"), {"end": 4000}, "its work on M1 lasts"),
        (("A", "2"), {"start": 8000, "end": 11000}, "before job A operation 1 ends"),
        (("B", "1"), {"end": 15000}, "its work on M1 lasts"),
    ],
    ids=["through the breakdown", "out of routing", "without its overrun"],
)
def test_an_execution_that_breaks_the_realised_shop_is_caught(tmp_path, key, change, complaint):
    disturbances = "{breakdowns: {machine: M1, at: 2, duration: 5}, durations: {job: B, factor: 2}}"
    trial = make_trial(tmp_path, f"policies: right-shift\ndisturbances: {disturbances}")
    simulation = Simulation(trial.runs[0])
    list(simulation.decisions())
    simulated = simulation.simulated
    verify_execution(simulation)
    simulated.work[key].segments[0] = simulated.work[key].segments[0]._replace(**change)
    with pytest.raises(InvalidExecutionError, match=complaint):
        verify_execution(simulation)
