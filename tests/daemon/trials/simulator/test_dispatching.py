"""Floors that keep no planned times, and what a long trial counts."""

import pytest

from benchmarks.floor.plants import PLANTS, write_trial
from fjsp_daemon.errors import InputError
from fjsp_daemon.trials.execution.runs import perform
from fjsp_daemon.trials.loading import load_trial, read_trial_file
from tests.support.replanned_shop import orders, single
from tests.support.trials import ROOT, make_trial, simulate

# The plan has B wait on M2 for A, whose first step then takes 30 and not 10.
OVERRUN = """
jobs:
  - {id: A, due: 20, weight: 9, operations: [{machines: {M1: 10}}, {machines: {M2: 10}}]}
  - {id: B, due: 40, release: 5, operations: [{machines: {M2: 20}}]}
"""
ONCE = "replications: 1\ntolerance: 1000\n"


def measures(folder, trial, shop):
    return [simulate(run)[0] for run in make_trial(folder, ONCE + trial, shop).runs]


@pytest.mark.parametrize(("floor", "makespan"), [("strict", 60), ("first-ready", 40)])
def test_a_first_ready_machine_does_not_wait_for_the_first_on_its_list(tmp_path, floor, makespan):
    trial = (
        f"floor: {floor}\npolicies: [warm]\ndisturbances: {{durations: {{job: A, operation: 1, factor: 3}}}}"
    )
    assert measures(tmp_path, trial, OVERRUN)[0].makespan == makespan


def test_of_two_jobs_that_are_there_it_takes_the_one_listed_first(tmp_path):
    shop = orders(single("A", "{M: 9}", due=99), single("B", "{M: 20}", due=20))
    assert [
        each.late_jobs for each in measures(tmp_path, "floor: first-ready\npolicies: [spt, edd]", shop)
    ] == [1, 0]


def test_online_takes_an_arrival_at_once_and_never_plans(tmp_path):
    shop = "jobs: [{id: A, due: 10, operations: [{machines: {M: 10, N: 10}}]}]"
    [run] = measures(tmp_path, "policies: [online]\ndisturbances: {arrivals: {at: 3}}", shop)
    assert (run.makespan, run.late_jobs, run.replans, run.operations_moved) == (13, 0, 0, 0)


@pytest.mark.parametrize(
    ("constants", "late"), [("setup_scale: 0.1", 1), ("setup_scale: 99, lookahead: 1", 0)]
)
def test_online_weighs_urgency_against_setups(tmp_path, constants, late):
    shop = """
machines: [{id: M, family: X, default_setup: 10}]
jobs:
  - {id: A, family: X, due: 50, operations: [{machines: {M: 10}}]}
  - {id: B, family: Y, due: 20, operations: [{machines: {M: 10}}]}
"""
    assert measures(tmp_path, f"policies: [{{type: online, {constants}}}]", shop)[0].late_jobs == late


def test_the_jobs_of_the_warm_up_are_not_counted(tmp_path):
    shop = "jobs: [{id: A, due: 0, operations: [{machines: {M: 10}}]}]"
    trial = (
        "policies: [online]\ndisturbances: {arrivals: [{at: 20, due_in: 7}, {at: 40, due_in: 8}]}\nwarm_up: "
    )
    counted = [measures(tmp_path, trial + length, shop)[0].weighted_tardiness for length in ("0", "5", "30")]
    assert counted == [15, 5, 2]


@pytest.mark.parametrize(
    "policy", ["{type: online, every: 1h}", "{type: atc, lookahead: 2}", "{type: spt, anticipate: on}"]
)
def test_a_key_that_a_policy_has_no_use_for_is_refused(tmp_path, policy):
    with pytest.raises(InputError, match=r"trial\.yaml"):
        make_trial(tmp_path, f"policies: [{policy}]")


@pytest.mark.parametrize("policy", ["online", "atc"])
def test_what_the_floor_does_with_people_tools_and_breakdowns_is_valid(tmp_path, policy):
    files = [str(path) for path in sorted((ROOT / "examples" / "machine-shop").glob("*.yaml"))]
    trial = f"""
        shops: [{{files: {files}}}]
        floor: first-ready
        replications: 1
        tolerance: 1d
        horizon: 8h
        policies: [{policy}]
        disturbances:
          breakdowns: {{mtbf: 4d, mttr: 3h}}
          absences: {{mtbf: 9d, mttr: 5h}}
          durations: {{spread: 20%}}
    """
    [run] = make_trial(tmp_path, trial).runs
    assert perform(run).measures.operations_unfinished == 0


def test_finished_jobs_leave_the_plans_of_a_long_trial_but_not_its_measures(tmp_path):
    settings = {"policies": [{"type": "edd", "every": "4h"}], "warm_up": 0}
    [run] = load_trial(read_trial_file(write_trial(tmp_path, PLANTS["light"], 0, 50, settings))).runs
    result, decisions = simulate(run)
    planned = {job.id for each in decisions for job in each.plan.jobs}
    assert len(decisions[-1].plan.jobs) < len(planned) - 20
    assert result.late_jobs > len(decisions[-1].plan.jobs) and result.operations_unfinished == 0
