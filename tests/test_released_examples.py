"""The examples, config and command line of release 1 (commit bd410d0), unchanged, against today's code."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from fjsp_daemon.config import load_config
from tests.support.commands import fjsp_in_process
from tests.support.daemon import PATIENCE_SECONDS, environment, fjsp

FIXTURES = Path(__file__).parent / "fixtures"
EXAMPLES = FIXTURES / "examples-1"


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    run = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def succeeds(*arguments, env=None):
    run = fjsp(*arguments, env=env) if env else fjsp_in_process(*arguments)
    assert run.returncode == 0, run.stdout + run.stderr


def solved_and_checked(files, out, *flags, env=None):
    succeeds("solve", *files, "--out", out, *flags, env=env)
    succeeds("check", *files, "--schedule", out / "schedule.csv")
    return json.loads((out / "plan.json").read_bytes())


def test_the_embedding_example():
    lines = python(EXAMPLES / "embedding.py").splitlines()
    assert lines[0] == "Makespan 7, lower bound 7"
    assert lines[-1] == "After the breakdown: makespan 9, 0 violations"


@pytest.mark.parametrize(
    ("name", "operations", "makespan"), [("first-shop.yaml", 12, 105), ("paper-2x5.fjs", 5, 6)]
)
def test_a_small_shop(name, operations, makespan, tmp_path):
    plan = solved_and_checked([EXAMPLES / name], tmp_path, "--iterations", 3, "--workers", 1)
    assert (len(plan["operations"]), plan["makespan"], plan["warnings"]) == (operations, makespan, [])


def test_the_demo_plans_the_machine_shop_and_its_change(tmp_path):
    python(EXAMPLES / "demo.py", "--scratch", tmp_path, "--time-limit", 0.2)
    shop = tmp_path / "demo/outbox/machine-shop"
    plan = json.loads((shop / "plan.json").read_bytes())
    assert plan["final"]
    assert [cause["file"] for cause in plan["causes"]] == ["4-monday-morning.yaml"]
    assert plan["changes"]["added"] > 0
    assert list(shop.glob("rejected/*")) == []


def test_the_plug_in_installs_and_is_found_by_name(tmp_path):
    # Built from a copy, so that no build folder is left among the fixtures.
    source, site = shutil.copytree(EXAMPLES / "plugin", tmp_path / "source"), tmp_path / "site"
    python(
        "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target", site, source
    )
    flags = ("--algorithm", "hill-climb", "--iterations", 2000)
    plan = solved_and_checked(
        [EXAMPLES / "first-shop.yaml"], tmp_path / "out", *flags, env={"PYTHONPATH": site}
    )
    assert (plan["algorithm"], len(plan["operations"])) == ("hill-climb", 12)


def test_the_trial_with_one_short_replication(tmp_path):
    path = shutil.copytree(EXAMPLES, tmp_path / "examples") / "trial.yaml"
    shorter = {
        "replications: 6": "replications: 1",
        "horizon: 2d": "horizon: 1d",
        "tolerance: 2h": "tolerance: 1w",
    }
    for old, new in shorter.items():
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
    succeeds("trial", path, "--out", tmp_path / "out", "--workers", 1)
    rows = csv.DictReader((tmp_path / "out/results.csv").read_text(encoding="utf-8-sig").splitlines())
    assert sorted(row["policy"] for row in rows) == ["atc", "cold", "right-shift", "warm"]


def test_the_service_config_keeps_its_values():
    path = FIXTURES / "config-1.yaml"
    written, config = yaml.safe_load(path.read_text()), load_config(path)
    assert {key: getattr(config, key) for key in written} == written


def test_every_command_takes_the_same_arguments_and_flags_and_requires_no_new_one():
    released = json.loads((FIXTURES / "commands-1.json").read_bytes())
    today = json.loads(python(FIXTURES / "list_commands.py"))
    for command, parameters in released.items():
        kept = {name: each for name, each in today[command].items() if name in parameters or each["required"]}
        assert kept == parameters, command
