from pathlib import Path

from benchmarks.instances import Instance, best_rivals
from benchmarks.run_log import OURS, PEER, Run, RunLog, Setting
from benchmarks.suite_tables import against_peer, results_table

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


def test_only_instances_that_both_solvers_ran_are_compared(tmp_path):
    log = RunLog(tmp_path / "runs.jsonl")
    for name, makespan in (("a", 101), ("b", 200)):
        log.add(Run(name, OURS, 1, 0, makespan, 1.0))
    log.add(Run("a", PEER, 60, 0, 100, 60.0))
    assert against_peer(INSTANCES, log).value == "0 of 1"
    log.add(Run("b", PEER, 60, 0, None, 60.0))
    assert against_peer(INSTANCES, log).value == "1 of 2"


def test_the_best_rival_is_chosen_for_each_instance_with_its_ties(tmp_path):
    (tmp_path / "paper-rivals.tsv").write_text("method\ta\tb\nX\t100\t7\nY\t99\t7\nZ\t101\t8\n")
    assert best_rivals(tmp_path) == {"a": (99, ["Y"]), "b": (7, ["X", "Y"])}
