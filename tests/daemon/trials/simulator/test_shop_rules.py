"""Operators, tools, places, branches and lots on the simulated floor."""

import os
from dataclasses import replace

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.trials.simulator.simulation import Simulation
from fjsp_daemon.trials.simulator.verification import InvalidExecutionError, verify_execution
from tests.support.mixed_shops import mixed_shop
from tests.support.trials import make_trial, simulate

CASES = int(os.environ.get("FJSP_TRIAL_CASES", "4"))
ALL_DISTURBANCES = """
replications: 1
seed: %d
search: {iterations: 1}
disturbances:
  breakdowns: [{mtbf: 250%%, mttr: 10%%}, {mtbf: 300%%, mttr: 10%%, estimate: off}]
  absences:
    - {mtbf: 300%%, mttr: 10%%}
    - {resources: turners, mtbf: 200%%, mttr: 10%%, estimate: off}
    - {resource: setters, at: 20%%, duration: 10%%, announced: true}
  arrivals: {every: 60%%}
  cancellations: {probability: 20%%}
  durations: [{spread: 30%%}, {job: J0, factor: 1.4, announced: true}]
tolerance: 15
policies: [right-shift, atc, {type: cold, every: 25%%}, {type: warm, freeze: 30}]
"""
TWO_TURNERS = """
machines: [{id: M1, needs: [turners]}, {id: M2, needs: [turners]}]
resources: [{id: ANN, groups: [turners]}, {id: BOB, groups: [turners]}]
jobs:
  - {id: A, operations: [{machines: {M1: 10}}]}
  - {id: B, operations: [{machines: {M2: 10}}]}
"""
OVERLAP = """
jobs:
  - id: A
    quantity: 10
    operations: [{machines: {M1: 10, M3: 20}, transfer_quantity: 2}, {machines: {M2: 10}}]
"""


def executed(tmp_path, disturbances, policy="right-shift", shop=TWO_TURNERS):
    trial = f"search: {{iterations: 1}}\npolicies: [{policy}]\ndisturbances: {{{disturbances}}}"
    run = make_trial(tmp_path, trial, shop).runs[0]
    simulation = Simulation(run)
    texts = [text for decision in simulation.decisions() for text in decision.event_texts]
    verify_execution(simulation)
    times = {"/".join(key): (w.start / 1000, w.end / 1000) for key, w in simulation.simulated.work.items()}
    return times, simulate(run)[0], texts


@pytest.mark.long
@pytest.mark.parametrize("seed", range(CASES))
def test_the_verifier_confirms_what_is_executed_under_all_rules_and_disturbances(tmp_path, seed):
    for run in make_trial(tmp_path, ALL_DISTURBANCES % seed, mixed_shop(seed)).runs:
        measures, decisions = simulate(run)  # It raises if the executed schedule breaks a rule.
        assert measures.replans > 0
        assert any(row.resources for row in decisions[-1].plan.operations)


@pytest.mark.parametrize("seed", range(CASES))
def test_an_undisturbed_shop_executes_its_plan_exactly(tmp_path, seed):
    shop = mixed_shop(seed).replace('"to": null', '"to": 999' if seed % 2 == 0 else '"to": "2026-03-29"')
    simulation = Simulation(make_trial(tmp_path, "policies: warm\nsearch: {iterations: 1}", shop).runs[0])
    (only,) = simulation.decisions()
    planned = {row.key: replace(row, status="") for row in only.plan.operations}
    assert {row.key: replace(row, status="") for row in simulation.simulated.executed_schedule()} == planned


@pytest.mark.parametrize("seed", range(CASES))
def test_a_generated_job_reaches_the_planner_with_every_field(tmp_path, seed):
    arrivals = ", ".join(f"{{at: 1h, like: J{number}, id: copy-{number}}}" for number in range(5))
    trial = make_trial(tmp_path, f"policies: spt\ndisturbances: {{arrivals: [{arrivals}]}}", mixed_shop(seed))
    decisions = Simulation(trial.runs[0]).decisions()
    began, plan = next(decisions).plan.now, next(decisions).plan
    jobs = {job.id: job.operations for job in plan.jobs}
    for number in range(5):
        for step, copy in zip(jobs[f"J{number}"], jobs[f"copy-{number}"], strict=True):
            release = None if step.release is None else plan.now + max(0, step.release - began)
            assert copy == replace(step, after=(), release=release)


def test_work_pauses_while_its_operator_is_away(tmp_path):
    times, measures, texts = executed(
        tmp_path, "absences: {resource: ANN, at: 4, duration: 3, announced: true}"
    )
    assert sorted(times.values()) == [(0, 10), (0, 13)]
    assert (measures.operations_moved, measures.operations_restarted) == (0, 0)
    assert texts[0].startswith("ANN is absent, and is expected back in 3")


def test_another_operator_takes_over_from_one_who_is_away_until_further_notice(tmp_path):
    times, measures, _ = executed(tmp_path, "absences: {resource: turners, at: 4, duration: 99}", "warm")
    assert sorted(times.values()) == [(0, 10), (10, 20)]
    assert (measures.operations_moved, measures.operations_restarted) == (1, 1)


def test_an_overrun_holds_up_the_next_machine_of_its_operator(tmp_path):
    shop = TWO_TURNERS.replace(", {id: BOB, groups: [turners]}", "")
    times, measures, _ = executed(tmp_path, "durations: {factor: 1.5}", "{type: warm, tolerance: 99}", shop)
    assert (sorted(times.values()), measures.replans) == ([(0, 15), (15, 30)], 0)


@pytest.mark.parametrize("rule", ["needs", "setup_needs"])
def test_a_setup_with_its_setter_goes_on_through_a_replan(tmp_path, rule):
    shop = f"""
        machines: [{{id: M1, {rule}: [SAM]}}, {{id: M2}}]
        resources: [{{id: SAM}}]
        jobs: [{{id: A, operations: [{{machines: {{M1: 5}}, setup: 6}}]}}]
    """
    times, measures, _ = executed(tmp_path, "breakdowns: {machine: M2, at: 3, duration: 1}", "warm", shop)
    assert (times["A/1"], measures.operations_shifted) == ((6, 11), 0)


def test_a_setup_that_the_plan_lacks_waits_for_a_setter(tmp_path):
    # With A cancelled, B no longer finds M1 set up, and SAM is busy until 30.
    shop = """
        machines: [{id: M1, setup_needs: [SAM]}, {id: M2, needs: [SAM]}]
        resources: [{id: SAM}]
        jobs:
          - {id: A, family: x, due: 1, release: 40, operations: [{machines: {M1: 5}, setup: 6}]}
          - {id: B, family: x, release: 45, operations: [{machines: {M1: 5}, setup: 6}]}
          - {id: C, due: 30, operations: [{machines: {M2: 30}}]}
    """
    disturbances = "cancellations: {job: A, at: 1}, durations: {job: C, factor: 2}"
    times, _, _ = executed(tmp_path, disturbances, "{type: warm, every: 999}", shop)
    assert times == {"C/1": (0, 60), "B/1": (66, 71)}


def test_a_step_whose_lots_come_late_takes_longer(tmp_path):
    # Its last two pieces come at 15.
    stop = "breakdowns: {machine: M1, at: 5, duration: 5, announced: true}"
    times, _, _ = executed(tmp_path, stop, shop=OVERLAP)
    assert times == {"A/1": (0, 15), "A/2": (2, 17)}


def test_whole_pieces_stay_made_when_work_is_moved(tmp_path):
    # Five pieces are made by 5.5, and the other five take two minutes each on M3.
    times, measures, _ = executed(
        tmp_path, "breakdowns: {machine: M1, at: 5.5, duration: 99}", "warm", OVERLAP
    )
    assert (times["A/1"], times["A/2"][1]) == ((5.5, 15.5), 17.5)
    assert measures.operations_restarted >= 1


def test_a_step_without_pieces_makes_way_for_the_one_that_feeds_it(tmp_path):
    # By 6 it has used the four pieces that it got. The other six are made on its machine.
    shop = OVERLAP.replace("M3", "M2")
    times, _, _ = executed(tmp_path, "breakdowns: {machine: M1, at: 4, duration: 99}", "spt", shop)
    assert times["A/1"][1] - times["A/1"][0] == 12
    assert times["A/2"] == (times["A/1"][1], times["A/1"][1] + 6)


def test_a_million_lots_come_through_two_steps(tmp_path):
    step = "{machines: {%s: 1000}, transfer_quantity: 1}"
    shop = f"jobs: [{{id: A, quantity: 1000000, operations: [{step % 'M1'}, {step % 'M2'}, {step % 'M3'}]}}]"
    times, _, _ = executed(
        tmp_path, "breakdowns: {machine: M1, at: 500, duration: 50}", "{type: spt, every: 9999}", shop
    )
    assert [end for _, end in times.values()] == [1050, 1050.001, 1050.002]


def test_work_that_was_paused_before_the_trial_takes_only_the_time_that_is_left(tmp_path):
    paused = (
        "now: 6\nprogress: [{job: A, operation: 1, status: paused, machine: M1, start: 0, quantity_done: 6}]"
    )
    times, _, _ = executed(tmp_path, "", "spt", OVERLAP + paused)
    assert times == {"A/1": (6, 10), "A/2": (6, 16)}


def test_a_job_ends_with_its_longest_branch(tmp_path):
    shop = "jobs: [{id: A, due: 1, operations: [{machines: {M1: 9}}, {machines: {M2: 2}, follows: []}]}]"
    _, measures, _ = executed(tmp_path, "rush_orders: {at: 20, due_factor: 1}", "spt", shop)
    assert (measures.weighted_tardiness, measures.flow_time) == (8, 9 + 5 * 9)


def test_an_operator_in_two_places_is_caught(tmp_path):
    simulation = Simulation(make_trial(tmp_path, "policies: spt", TWO_TURNERS).runs[0])
    list(simulation.decisions())
    work = simulation.simulated.work
    work["A", "1"].segments = work["B", "1"].segments
    with pytest.raises(InvalidExecutionError, match="holds it until"):
        verify_execution(simulation)


def test_random_absences_strike_each_member_of_a_group(tmp_path):
    absences = "absences: {resources: turners, mtbf: 3, mttr: 1}"
    shop = TWO_TURNERS.replace("resources: [", "resources: [{id: DIE}, ")
    trial = make_trial(tmp_path, f"horizon: 2000\npolicies: spt\ndisturbances: {{{absences}}}", shop)
    names = [outage.subject for outage in Simulation(trial.runs[0]).scenario.breakdowns]
    assert (names.count("ANN"), names.count("BOB"), len(names)) == pytest.approx((500, 500, 1000), rel=0.1)


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ("absences: {resource: ANNE, at: 1, duration: 1}", "line 2.*no resource 'ANNE'.*ANN"),
        ("absences: {resource: ANN, at: 1}", "line 2.*scripted absence needs 'duration'"),
        ("breakdowns: {machine: ANN, at: 1, duration: 1}", "line 2.*under 'absences'"),
    ],
)
def test_a_faulty_absence_is_named_with_its_line(tmp_path, entry, complaint):
    with pytest.raises(InputError, match=complaint):
        make_trial(tmp_path, f"policies: spt\ndisturbances: {{{entry}}}", TWO_TURNERS)
