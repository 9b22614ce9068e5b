"""Runs that can be solved by hand."""

import pytest

from fjsp_daemon.trials.simulator.simulation import Simulation
from tests.support.trials import ROOT, TWO_JOBS, first_shop, make_trial, simulate

# B is quicker on M1, but can use M3.
SPARE_MACHINE = TWO_JOBS.replace("{M1: 6}", "{M1: 6, M3: 11}")
SETUPS = """
machines: [{id: M1, family: x, default_setup: 4}, {id: M2}]
jobs:
  - {id: A, family: y, operations: [{machines: {M1: 5}}]}
  - {id: B, operations: [{machines: {M2: 1}}]}
"""
SHIFTS = """
timezone: Europe/Berlin
now: 2026-03-02 06:00
calendars: [{id: early, hours: {mon-fri: ["06:00-14:00"]}}]
machines: [{id: M1, calendar: early}]
jobs: [{id: A, operations: [{machines: {M1: 2h}, lag: 1h}, {machines: {M1: 4h}, interruptible: %s}]}]
"""


def run_one(tmp_path, disturbances, policy="right-shift", shop=TWO_JOBS, **files):
    trial = (
        f"replications: 1\nsearch: {{iterations: 1}}\npolicies: [{policy}]\ndisturbances: {{{disturbances}}}"
    )
    return simulate(make_trial(tmp_path, trial, shop, **files).runs[0])


def places(rows):
    return sorted((row.job, row.operation, row.machine, row.setup_start, row.start, row.end) for row in rows)


@pytest.mark.parametrize("files", ["first-shop.yaml", "paper-2x5.fjs", "machine-shop/*.yaml"])
def test_undisturbed_right_shift_executes_the_first_plan_exactly(tmp_path, files):
    paths = ", ".join(f'"{path}"' for path in sorted((ROOT / "examples").glob(files)))
    trial = make_trial(
        tmp_path, f"shops: {{files: [{paths}]}}\npolicies: right-shift\nsearch: {{iterations: 1}}"
    )
    simulation = Simulation(trial.runs[0])
    (only,) = simulation.decisions()
    executed = simulation.simulated.executed_schedule()
    assert places(executed) == places(only.plan.operations)


def test_an_announced_breakdown_under_right_shift(tmp_path):
    # A pauses from 2 to 7 and ends on M1 at 9, on M2 at 12. B runs from 9 to 15.
    measures, _ = run_one(tmp_path, "breakdowns: {machine: M1, at: 2, duration: 5, announced: true}")
    assert (measures.makespan, measures.late_jobs) == (15, 2)
    assert measures.weighted_tardiness == 2 * (12 - 7) + (15 - 10)
    assert measures.flow_time == 2 * 12 + 15
    assert (measures.operations_moved, measures.operations_shifted, measures.replans) == (0, 2, 1)
    assert (measures.start_shift, measures.start_deviation) == (10, 10)


@pytest.mark.parametrize("policy", ["cold", "warm"])
def test_a_replanning_policy_moves_work_off_the_broken_machine(tmp_path, policy):
    # B goes to M3 at 2 and ends at 13.
    breakdown = "breakdowns: {machine: M1, at: 2, duration: 5, announced: true}"
    measures, _ = run_one(tmp_path, breakdown, policy, SPARE_MACHINE)
    assert (measures.makespan, measures.weighted_tardiness) == (13, 2 * 5 + 3)
    assert (measures.operations_moved, measures.operations_shifted, measures.start_shift) == (1, 1, 5 + 2)


@pytest.mark.parametrize("option", ["freeze: 30", "stability: 50%"])
@pytest.mark.parametrize("kind", ["cold", "warm"])
def test_freeze_and_stability_keep_that_work_where_it_was(tmp_path, kind, option):
    breakdown = "breakdowns: {machine: M1, at: 2, duration: 5, announced: true}"
    measures, _ = run_one(
        tmp_path, breakdown, f"{{type: {kind}, {option}}}", SPARE_MACHINE + "objective: makespan\n"
    )
    assert (measures.makespan, measures.operations_moved) == (15, 0)


@pytest.mark.parametrize(("estimate", "replans"), [("off", 2), ("20", 2), ("2", 4)])
def test_right_shift_waits_for_the_true_repair_whatever_it_was_told(tmp_path, estimate, replans):
    measures, _ = run_one(tmp_path, f"breakdowns: {{machine: M1, at: 2, duration: 5, estimate: {estimate}}}")
    assert (measures.makespan, measures.weighted_tardiness, measures.replans) == (15, 15, replans)


def test_work_on_a_machine_down_until_further_notice_starts_over_elsewhere(tmp_path):
    measures, _ = run_one(tmp_path, "breakdowns: {machine: M1, at: 5, duration: 30}", "warm", SPARE_MACHINE)
    assert (measures.makespan, measures.operations_restarted, measures.operations_moved) == (5 + 11, 1, 1)


def test_a_periodic_policy_leaves_a_new_job_until_its_next_replan(tmp_path):
    new = "jobs: [{id: C, operations: [{machines: {M2: 9}}]}]"
    arrival = "arrivals: {at: 1, file: new.yaml}"
    measures, decisions = run_one(tmp_path, arrival, "{type: warm, every: 8}", new=new)
    assert [decision.plan.now for decision in decisions] == [0, 8000]
    assert (measures.makespan, measures.flow_time) == (17, 2 * 7 + 10 + (17 - 1))


def test_a_rush_order_goes_ahead_of_waiting_work(tmp_path):
    # It is due at 1 + 1.5 x 6 = 10, and runs from 4 to 10. B ends at 16.
    measures, _ = run_one(tmp_path, "rush_orders: {at: 1, like: B}", "warm")
    assert (measures.makespan, measures.weighted_tardiness, measures.late_jobs) == (16, 6, 1)


def test_a_cancellation_frees_its_machine_at_once(tmp_path):
    measures, _ = run_one(tmp_path, "cancellations: {job: A, at: 1}", "{type: warm, stability: off}")
    assert (measures.makespan, measures.flow_time, measures.operations_restarted) == (7, 7, 0)


def test_an_assembly_no_longer_waits_for_a_cancelled_part(tmp_path):
    assembly = TWO_JOBS.replace("{M1: 6}", "{M1: 6}, after: A")
    measures, _ = run_one(tmp_path, "cancellations: {job: A, at: 1}", "spt", assembly)
    assert (measures.makespan, measures.operations_unfinished) == (7, 0)


@pytest.mark.parametrize("name", ['"null"', '"0010"', '"a: b # c"', '"Größe \\"1\\" 零\\t~"'])
def test_any_id_survives_the_drop_files(tmp_path, name):
    shop = TWO_JOBS.replace("id: A", f"id: {name}").replace("M1", name)
    measures, _ = run_one(tmp_path, f"breakdowns: {{machine: {name}, at: 2, duration: 5}}", shop=shop)
    assert measures.makespan == 15


def test_a_job_cancelled_after_its_end_counts_no_more_than_one_cancelled_before(tmp_path):
    measures, _ = run_one(tmp_path, "cancellations: {job: A, at: 8}")
    assert (measures.flow_time, measures.replans) == (10, 0)


@pytest.mark.parametrize(("announced", "known_at"), [("false", 6000), ("true", 0)])
def test_an_overrun_is_known_at_its_end_unless_announced(tmp_path, announced, known_at):
    overrun = f"durations: {{job: A, operation: 1, factor: 1.5, announced: {announced}}}"
    measures, decisions = run_one(tmp_path, overrun)
    assert (measures.makespan, measures.weighted_tardiness) == (12, 2 * 2 + 2)
    assert [(one.plan.now, one.plan.makespan) for one in decisions] == [(0, 10000), (known_at, 12000)]


def test_an_overrun_within_the_tolerance_delays_the_work_without_a_replan(tmp_path):
    overrun = "durations: {job: A, operation: 1, factor: 1.5}"
    measures, _ = run_one(tmp_path, overrun, "{type: warm, tolerance: 2}")
    assert (measures.makespan, measures.replans, measures.start_shift, measures.start_deviation) == (
        12,
        0,
        0,
        4,
    )


def test_a_setup_under_way_is_not_begun_again_by_a_replan(tmp_path):
    elsewhere = "breakdowns: {machine: M2, at: 3, duration: 1, announced: true}"
    measures, _ = run_one(tmp_path, elsewhere, shop=SETUPS)
    assert (measures.makespan, measures.replans) == (9, 1)


def test_a_setup_pauses_over_a_breakdown(tmp_path):
    measures, _ = run_one(
        tmp_path, "breakdowns: {machine: M1, at: 3, duration: 2, announced: true}", shop=SETUPS
    )
    assert measures.makespan == 11


@pytest.mark.parametrize(("interruptible", "hours"), [("true", 25), ("false", 28)])
def test_delayed_work_meets_the_end_of_the_shift(tmp_path, interruptible, hours):
    # The first operation ends at 10:00, so after the lag three of the next one's four hours fit the day.
    breakdown = "breakdowns: {machine: M1, at: 2026-03-02 07:00, duration: 2h}"
    measures, _ = run_one(tmp_path, breakdown, "{type: warm, every: 1w}", SHIFTS % interruptible)
    assert measures.makespan == hours * 60


@pytest.mark.parametrize("announced", ["false", "true"])
def test_work_delayed_past_a_machines_closing_is_counted_as_unfinished(tmp_path, announced):
    closing = TWO_JOBS + "downtime: [{machine: M1, from: 11}]"
    measures, _ = run_one(tmp_path, f"durations: {{job: B, factor: 2, announced: {announced}}}", shop=closing)
    assert (measures.makespan, measures.operations_unfinished) == (7, 1)


def test_policies_with_the_same_search_start_from_the_same_plan(tmp_path):
    trial = make_trial(tmp_path, "search: {iterations: 1}\npolicies: [right-shift, cold, warm]", first_shop())
    first_plans = [places(simulate(run)[1][0].plan.operations) for run in trial.runs[:3]]
    assert first_plans[0] == first_plans[1] == first_plans[2]


def test_a_cold_policy_starts_from_scratch_and_a_warm_one_does_not(tmp_path):
    arrival = "arrivals: {at: 1, like: B}"
    replans = [run_one(tmp_path, arrival, policy)[1][-1].plan for policy in ("cold", "warm", "edd")]
    assert [(plan.algorithm, plan.warm_start) for plan in replans] == [
        ("glvssa-tabu", False),
        ("glvssa-tabu", True),
        ("edd", False),
    ]
