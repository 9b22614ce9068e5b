"""Changes of shift, absences, stops and tools on the simulated floor."""

import os
from dataclasses import replace

import pytest
import yaml

from fjsp_daemon.trials.simulator.simulation import Simulation
from fjsp_daemon.trials.simulator.verification import InvalidExecutionError, verify_execution
from tests.support.trials import make_trial, simulate
from tests.support.two_shift_shops import two_shift_shop

CASES = int(os.environ.get("FJSP_TRIAL_CASES", "3"))
NO_REPLAN = "{type: edd, every: 9999}"
ALL_DISTURBANCES = """
replications: 1
seed: %d
search: {iterations: 1}
disturbances:
  breakdowns: [{mtbf: 300%%, mttr: 3h}, {mtbf: 400%%, mttr: 3h, estimate: off}]
  absences: [{mtbf: 300%%, mttr: 8h}, {mtbf: 500%%, mttr: 1h, estimate: off}]
  durations: {spread: 30%%}
tolerance: 3h
policies: [right-shift, {type: warm, freeze: 1h}, {type: atc, every: 12h}]
"""
# EVA is there until 480, and LEO from then on.
SHIFTS = """
resources: [{id: EVA, kind: operator, groups: [turners]}, {id: LEO, kind: operator, groups: [turners]}]
downtime: [{resource: EVA, from: 480, to: 1440}, {resource: LEO, from: 0, to: 480}]
jobs:
  - {id: A, due: 1, operations: [%s]}
"""
ONE_OPERATOR = """
resources: [{id: EVA, kind: operator}, {id: DIE, kind: tool}]
jobs:
  - {id: A, due: 100, operations: [{machines: {M1: 100}, needs: [EVA, DIE]}]}
  - {id: B, due: 200, operations: [{machines: {M2: 100}, needs: [%s]}]}
"""


def played(tmp_path, shop, disturbances="", policy=NO_REPLAN):
    trial = make_trial(tmp_path, f"policies: [{policy}]\ndisturbances: {{{disturbances}}}", shop)
    simulation = Simulation(trial.runs[0])
    decisions = list(simulation.decisions())
    verify_execution(simulation)
    return simulation, decisions


def segments(simulation, job="A", of_setup=False):
    work = simulation.simulated.work[job, "1"]
    task = work.setup if of_setup else work
    return [(start / 1000, end / 1000, *names) for start, end, names in task.segments]


def comparable(row):
    """A setup's only segment says no more than its start and its resources do."""
    return replace(row, status="", setup_segments=row.setup_segments if row.setup_segments[1:] else ())


def progress(decision):
    return yaml.safe_load(decision.files[0].data)["progress"]


@pytest.mark.parametrize("seed", range(CASES))
def test_an_undisturbed_two_shift_shop_executes_its_plan_exactly(tmp_path, seed):
    simulation, (only,) = played(tmp_path, two_shift_shop(seed), policy="{type: warm, iterations: 1}")
    planned = {row.key: comparable(row) for row in only.plan.operations}
    assert any(row.segments for row in planned.values())
    assert {row.key: comparable(row) for row in simulation.simulated.executed_schedule()} == planned


@pytest.mark.parametrize("seed", range(CASES))
def test_a_disturbed_two_shift_shop_keeps_the_rules_and_finishes_its_work(tmp_path, seed):
    runs = make_trial(tmp_path, ALL_DISTURBANCES % seed, two_shift_shop(seed, jobs=4)).runs
    measures, _ = simulate(runs[(seed + seed // 3) % 3])  # It raises if the executed schedule breaks a rule.
    assert measures.replans > 0 and measures.operations_unfinished == 0


@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        ("{machines: {M1: 400}, needs: [turners]}", [(0, 480, "EVA"), (480, 600, "LEO")]),
        ("{machines: {M1: {by: {EVA: 400, LEO: 800}}}}", [(0, 480, "EVA"), (480, 720, "LEO")]),
        ("{machines: {M1: 400}, needs: [turners], handover: off}", [(0, 1560, "EVA")]),
    ],
    ids=["same pace", "own pace", "off"],
)
def test_the_next_shift_carries_on_with_an_overrun(tmp_path, operation, expected):
    simulation, _ = played(tmp_path, SHIFTS % operation, "durations: {factor: 1.5}")
    assert segments(simulation) == expected


def test_an_operator_finishes_his_own_work_before_he_carries_on_and_then_goes_by_his_list(tmp_path):
    shop = """
        resources:
          - {id: EVA, kind: operator, groups: [turners]}
          - {id: LEO, kind: operator, groups: [turners]}
        jobs:
          - {id: B, due: 1, operations: [{machines: {M2: 50}, needs: [LEO]}]}
          - {id: A, due: 2, operations: [{machines: {M1: 100}, needs: [turners]}]}
          - {id: C, due: 3, operations: [{machines: {M2: 50}, needs: [LEO]}]}
    """
    simulation, _ = played(tmp_path, shop, "absences: {resource: EVA, at: 20, duration: 500}")
    assert segments(simulation) == [(0, 20, "EVA"), (50, 130, "LEO")]
    assert segments(simulation, "C") == [(130, 180, "LEO")]


def test_a_setup_that_is_held_up_is_handed_over(tmp_path):
    shop = SHIFTS % "{machines: {M1: 10}, setup: 460, needs: [turners]}"
    simulation, _ = played(tmp_path, shop, "breakdowns: {machine: M1, at: 5, duration: 40, announced: true}")
    assert segments(simulation, of_setup=True) == [(0, 480, "EVA"), (480, 500, "LEO")]
    assert segments(simulation) == [(500, 510, "LEO")]


@pytest.mark.parametrize(
    ("minutes", "needs", "first", "second_start"),
    [
        (70, "EVA", [(0, 40, "EVA", "DIE"), (200, 260, "EVA", "DIE")], 100),
        (59, "EVA", [(0, 159, "EVA", "DIE")], 159),
        (70, "EVA, DIE", [(0, 40, "EVA", "DIE"), (110, 170, "EVA", "DIE")], 170),
    ],
    ids=["long", "short", "same tool"],
)
def test_a_long_stop_frees_the_operator_but_not_the_tool(tmp_path, minutes, needs, first, second_start):
    stop = f"breakdowns: {{machine: M1, at: 40, duration: {minutes}, announced: true}}"
    simulation, _ = played(tmp_path, ONE_OPERATOR % needs, stop)
    assert (segments(simulation), segments(simulation, "B")[0][0]) == (first, second_start)


def test_a_tool_that_comes_from_another_machine_is_mounted_again(tmp_path):
    step = "operations: [{machines: {%s: 10}, setup: 5, needs: [DIE]}]"
    shop = f"""
        resources: [{{id: DIE, kind: tool}}]
        machines: [{{id: M1, family: cap}}, {{id: M2, family: cap}}]
        jobs:
          - {{id: A, family: cap, due: 1, {step % "M1"}}}
          - {{id: B, family: cap, due: 2, {step % "M2"}}}
          - {{id: C, family: cap, due: 3, release: 30, {step % "M2"}}}
    """
    # The plan has B bring the die to M2 for C.
    simulation, _ = played(tmp_path, shop, "cancellations: {job: B, at: 1}")
    assert segments(simulation, "C", of_setup=True) == [(10, 15, "DIE")]


def test_reports_name_the_new_operator_and_do_not_betray_an_overrun(tmp_path):
    shop = SHIFTS % "{machines: {M1: 600}, needs: [turners]}"
    events = "durations: {factor: 2}, breakdowns: {machine: M1, at: 500, duration: 5, announced: true}"
    simulation, decisions = played(tmp_path, shop, events, "edd")
    (report,) = progress(decisions[1])
    assert (report["status"], report["resources"], report["remaining"]) == ("running", ["LEO"], "100")
    assert segments(simulation) == [(0, 480, "EVA"), (480, 1205, "LEO")]


def test_a_finished_setup_is_reported_and_not_done_again(tmp_path):
    shop = """
        resources: [{id: SAM, kind: operator}]
        machines: [{id: M1, setup_needs: [SAM]}, {id: M2}]
        jobs: [{id: A, operations: [{id: 0, machines: {M2: 30}}, {id: 1, machines: {M1: 10}, setup: 30}]}]
    """
    events = "durations: {job: A, operation: 0, factor: 2}, absences: {resource: SAM, at: 40, duration: 500}"
    simulation, decisions = played(tmp_path, shop, events, "edd")
    assert [(each["status"], each.get("end")) for each in progress(decisions[1])] == [
        ("running", None),
        ("setup", "30"),
    ]
    assert segments(simulation) == [(60, 70)]


def test_work_from_before_the_trial_is_handed_over(tmp_path):
    running = "now: 100\nprogress: [{job: A, operation: 1, status: running, start: 0, resources: [EVA]}]"
    simulation, _ = played(tmp_path, SHIFTS % "{machines: {M1: 600}, needs: [turners]}" + running)
    assert segments(simulation) == [(0, 480, "EVA"), (480, 600, "LEO")]


@pytest.mark.parametrize(("report", "start"), [("", 500), (", end: 430", 440)], ids=["under way", "finished"])
def test_a_setup_from_before_the_trial_counts(tmp_path, report, start):
    setup = (
        f"now: 440\nprogress: [{{job: A, operation: 1, status: setup, start: 400, resources: [EVA]{report}}}]"
    )
    simulation, (only,) = played(
        tmp_path, SHIFTS % "{machines: {M1: 9}, setup: 100, needs: [turners]}" + setup
    )
    assert segments(simulation)[0][0] == only.plan.operations[0].start / 1000 == start


def test_a_change_of_operator_without_a_reason_is_caught(tmp_path):
    shop = SHIFTS.replace("from: 0, to: 480", "from: 0, to: 1") % "{machines: {M1: 600}, needs: [turners]}"
    simulation, _ = played(tmp_path, shop + "pins: [{job: A, operation: 1, resources: [EVA]}]")
    work = simulation.simulated.work["A", "1"]
    work.segments = [work.segments[0]._replace(end=300_000), work.segments[1]._replace(start=300_000)]
    with pytest.raises(InvalidExecutionError, match="EVA"):
        verify_execution(simulation)
