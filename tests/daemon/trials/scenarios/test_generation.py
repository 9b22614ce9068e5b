from dataclasses import replace
from statistics import fmean, stdev

import pytest

from fjsp_daemon.trials.scenarios.events import Arrival
from fjsp_daemon.trials.simulator.simulation import Simulation
from tests.support.trials import TWO_JOBS, make_trial


def draw(tmp_path, disturbances, shop=TWO_JOBS, horizon=4000, seed=0, **files):
    text = f"horizon: {horizon}\npolicies: spt\ndisturbances: {{{disturbances}}}"
    trial = make_trial(tmp_path, text, shop, **files)
    return Simulation(replace(trial.runs[0], seed=seed)).scenario


def arrivals(scenario):
    return [event for event in scenario.events if isinstance(event, Arrival)]


def test_breakdowns_keep_their_mean_times(tmp_path):
    outages = draw(tmp_path, "breakdowns: {machines: M1, mtbf: 3, mttr: 1}").breakdowns
    assert {outage.subject for outage in outages} == {"M1"}
    assert fmean(one.end - one.at for one in outages) == pytest.approx(1000, rel=0.1)
    assert len(outages) == pytest.approx(4000 / (3 + 1), rel=0.1)
    assert {one.expected_end - one.at for one in outages} == {1000}


def test_arrivals_durations_and_cancellations_keep_their_rates(tmp_path):
    random_orders = (
        "arrivals: {every: 4}, durations: {spread: 30%, factor: 1.2}, cancellations: {probability: 20%}"
    )
    scenario = draw(tmp_path, random_orders)
    count, factors = len(arrivals(scenario)), list(scenario.factors.values())
    assert count == pytest.approx(1000, rel=0.1)
    assert len(scenario.cancelled) / count == pytest.approx(0.2, rel=0.2)
    assert (fmean(factors), stdev(factors)) == pytest.approx((1.2, 0.36), rel=0.1)


def test_another_disturbance_leaves_the_draws_alone_but_another_seed_does_not(tmp_path):
    breakdowns = "breakdowns: {mtbf: 20%, mttr: 2%}"
    alone = draw(tmp_path, breakdowns).breakdowns
    assert alone == draw(tmp_path, f"{breakdowns}, arrivals: {{every: 10%}}").breakdowns
    assert alone != draw(tmp_path, breakdowns, seed=1).breakdowns


@pytest.mark.parametrize(
    ("entry", "due", "weight"),
    [
        ("arrivals: {at: 50%, like: B}", 60, 1),
        ("arrivals: {at: 50, like: B, due_factor: 3, weight: 4}", 68, 4),
        ("rush_orders: {at: 50, like: B}", 59, 5),
        ("rush_orders: {at: 50, like: B, due_in: 1h}", 110, 5),
        ("rush_orders: {at: 50, file: new.yaml}", 80, 3),
    ],
)
def test_the_due_date_and_weight_of_an_arrival(tmp_path, entry, due, weight):
    new = "jobs: [{id: C, due: 80, weight: 3, operations: [{machines: {M2: 9}}]}]"
    (arrival,) = arrivals(draw(tmp_path, entry, horizon=100, new=new))
    assert (arrival.job.release, arrival.job.due, arrival.job.weight) == (50_000, due * 1000, weight)


def test_a_copy_takes_no_id_that_the_shop_has(tmp_path):
    (arrival,) = arrivals(draw(tmp_path, "arrivals: {at: 1}", TWO_JOBS.replace("id: B", "id: new-1")))
    assert arrival.job.id == "new-2"


def test_a_part_of_an_assembly_is_not_cancelled_at_random(tmp_path):
    assembly = TWO_JOBS.replace("{M1: 6}", "{M1: 6}, after: A")
    assert draw(tmp_path, "cancellations: {probability: 100%}", assembly).cancelled == {"B"}
