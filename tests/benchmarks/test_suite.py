from pathlib import Path

from benchmarks.instances import Instance
from benchmarks.run_log import OURS, PEER, Run, RunLog, Setting
from benchmarks.suite_tables import bars, results_table

INSTANCES = [Instance("a", Path(), 90, 100), Instance("b", Path(), 200, 200)]


def test_the_log_survives_an_interrupted_write_and_the_later_run_counts(tmp_path):
    path = tmp_path / "runs.jsonl"
    RunLog(path).add(Run("a", OURS, 1, 0, 105, 1.0))
    with path.open("a") as file:
        file.write('{"format": 1, "inst')
    log = RunLog(path)
    assert log.makespans("a", Setting(OURS, 1)) == [105]
    log.add(Run("a", OURS, 1.0, 0, 103, 1.0))
    assert RunLog(path).makespans("a", Setting(OURS, 1)) == [103]


def test_a_mean_gap_never_leaves_out_an_instance_without_saying_so(tmp_path):
    log = RunLog(tmp_path / "runs.jsonl")
    for name, solver, makespan in (("a", OURS, 101), ("b", OURS, 206), ("a", PEER, 110), ("b", PEER, None)):
        log.add(Run(name, solver, 10, 0, makespan, 10.0))
    lines = results_table(INSTANCES, log).splitlines()
    assert "| b | 200 | 206 | no plan |" in lines
    assert "| Mean gap, all 2 |  | 2.00% | - |" in lines
    assert "| Mean gap, the 1 that all planned |  | 1.00% | 10.00% |" in lines


def test_a_target_is_only_judged_once_all_its_runs_are_made(tmp_path):
    log = RunLog(tmp_path / "runs.jsonl")
    for seed in range(3):
        assert [bar.met for bar in bars(INSTANCES, log)[:2]] == [None, None]
        for name, makespan in (("a", 101), ("b", 200)):
            log.add(Run(name, OURS, 1, seed, makespan, 1.0))
            log.add(Run(name, OURS, 10, seed, makespan, 10.0))
    assert [(bar.measured, bar.met) for bar in bars(INSTANCES, log)[:2]] == [
        ("0.50%", False),
        ("0.50%", True),
    ]
