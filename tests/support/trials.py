"""Trials from text, and the algorithms with which their tests make runs fail."""

import csv
import os
import shutil
import signal
import time
from dataclasses import replace
from pathlib import Path
from textwrap import dedent

from fjsp_daemon.trials.execution.result_cache import ResultCache
from fjsp_daemon.trials.execution.runs import perform
from fjsp_daemon.trials.loading import load_trial, read_trial_file

ROOT = Path(__file__).resolve().parents[2]

# The one best plan: A on M1 0-4 and on M2 4-7; B on M1 4-10.
TWO_JOBS = """
jobs:
  - {id: A, due: 7, weight: 2, operations: [{machines: {M1: 4}}, {machines: {M2: 3}}]}
  - {id: B, due: 10, operations: [{machines: {M1: 6}}]}
"""

SMALL_TRIAL = "replications: 2\npolicies: [spt, warm]\ndisturbances: {durations: {spread: 10%}}"

BUSY_TRIAL = """
replications: 3
search: {iterations: 1}
horizon: 3h
disturbances:
  breakdowns: {mtbf: 4h, mttr: 30m}
  rush_orders: {every: 2h}
  durations: {spread: 20%}
tolerance: 10
policies: [right-shift, spt, warm]
"""


def first_shop():
    return (ROOT / "examples" / "first-shop.yaml").read_text()


def write_trial(folder, trial, shop=TWO_JOBS, **files):
    """`trial` is all of a trial file but its `shops`. Further files are given by their stems."""
    folder.mkdir(exist_ok=True)
    trial = dedent(trial)
    for stem, text in {"shop": shop, **files}.items():
        (folder / f"{stem}.yaml").write_text(text, encoding="utf-8")
    path = folder / "trial.yaml"
    path.write_text(trial if "shops:" in trial else f"{trial}\nshops: shop.yaml\n", encoding="utf-8")
    return path


def make_trial(folder, trial, shop=TWO_JOBS, **files):
    return load_trial(read_trial_file(write_trial(folder, trial, shop, **files)))


def released_trial(folder):
    """A trial that release 0.1.0 left half done: the trial, its runs as of that release, and those stored."""
    shutil.copytree(ROOT / "tests" / "fixtures" / "trial-format-1", folder, dirs_exist_ok=True)
    trial = load_trial(read_trial_file(folder / "trial.yaml"))
    runs = [replace(run, version="0.1.0") for run in trial.runs]
    return trial, runs, ResultCache(folder).get_all(runs)


def simulate(run):
    """Makes the run, and returns its measures and decisions."""
    decisions = []
    return perform(run, decisions.append).measures, decisions


def read_results(out, timed=False):
    with (out / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    return [{key: cell for key, cell in row.items() if timed or "seconds" not in key} for row in rows]


def install_plugins(folder):
    """Returns the environment in which a process finds the algorithms below."""
    info = folder / "plugins" / "trial_plugins-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: trial-plugins\nVersion: 1\n")
    points = "".join(f"{name} = tests.support.trials:{name}\n" for name in ("raising", "fatal", "gated"))
    (info / "entry_points.txt").write_text(f"[fjsp_solver.algorithms]\n{points}")
    return {"PYTHONPATH": f"{info.parent}{os.pathsep}{ROOT}", "TRIAL_GATE": str(folder / "gate")}


def raising(search):
    raise RuntimeError("the algorithm gave up")


def fatal(search):
    os.kill(os.getpid(), signal.SIGKILL)


def gated(search):
    """Keeps the plan it is given. While the gate is there, it says which process waits at it."""
    gate = Path(os.environ.get("TRIAL_GATE", "no gate"))
    while gate.exists():
        gate.with_name(f"waiting-{os.getpid()}").touch()
        time.sleep(0.05)


def waiting_at_gate(folder):
    return [int(path.name.removeprefix("waiting-")) for path in folder.glob("waiting-*")]
