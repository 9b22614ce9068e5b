from benchmarks.graphs import read_graph
from benchmarks.one_machine import read_wt, read_wt_sds
from benchmarks.plants import read_plant
from benchmarks.workers import read_workers
from fjsp_solver import Job, Machine, Operation


def read(reader, folder, text, *options):
    (folder / "instance").write_text(text)
    return reader(folder / "instance", *options)


def test_workers(tmp_path):
    shop = read(read_workers, tmp_path, "1 2 3\n1 2 2 2 1 7 3 5 1 1 2 9\n")
    by = {"M2": {"W1": 7, "W3": 5}, "M1": {"W2": 9}}
    assert shop.jobs == [Job("J1", [Operation("1", {"M2": 5, "M1": 9}, by=by)])]
    assert [each.id for each in shop.resources] == ["W1", "W2", "W3"]


def test_a_graph_falls_into_jobs(tmp_path):
    shop = read(read_graph, tmp_path, "# 2 jobs\n4 2 2\n0 3\n2 3\n1 0 5\n1 1 6\n2 0 7 1 8\n1 1 9\n")
    routings = [{step.id: step.follows for step in job.operations} for job in shop.jobs]
    assert routings == [{"0": [], "2": [], "3": ["0", "2"]}, {"1": []}]
    assert shop.jobs[0].operations[1].durations == {"M0": 7, "M1": 8}


def test_one_machine(tmp_path):
    _, second = read(read_wt, tmp_path, "1 2 3 4 5 6\n7 8 9 10 11 12", 2)
    assert second.jobs[1] == Job("J1", [Operation("1", {"M": 8})], weight=10, due=12)
    text = "Problem Size: 1\nProcess Times:\n8\nWeights:\n2\nDuedates:\n5\nSetup Times:\n-1\t0\t3\nEnd\n"
    shop = read(read_wt_sds, tmp_path, text)
    assert shop.jobs == [Job("J0", [Operation("1", {"M": 8}, family="0")], weight=2, due=5)]
    assert shop.machines == [Machine("M", family="-1", setups={("-1", "0"): 3})]


def test_a_plant(tmp_path):
    text = """
    machines: [{id: M, setups: {F0: {F1: 9}}}]
    jobs: [{id: J, family: F1, weight: 2, due: 30, release: 4, operations: [{id: '1', machines: {M: 7}}]}]
    """
    shop = read(read_plant, tmp_path, text)
    assert shop.jobs == [Job("J", [Operation("1", {"M": 7}, family="F1")], release=4, due=30, weight=2)]
    assert shop.machines == [Machine("M", setups={("F0", "F1"): 9})]
