"""A real Dask scheduler and its workers, all on the loopback interface."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

import pytest

from fjsp_daemon.cli.trial_run import Options, run_trial
from fjsp_daemon.errors import InputError
from fjsp_daemon.trials.execution.runs import attempt
from tests.support.daemon import PATIENCE_SECONDS, environment, wait_until
from tests.support.trials import (
    BUSY_TRIAL,
    first_shop,
    install_plugins,
    make_trial,
    read_results,
    waiting_at_gate,
    write_trial,
)

dask = pytest.importorskip("dask")
pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def start_dask(stack, folder, env, *arguments):
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
    log = stack.enter_context((folder / "log").open("ab"))
    process = subprocess.Popen(command, cwd=folder, env=environment(**env), stdout=log, stderr=log)
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


def scheduler_address(path):
    try:
        return json.loads(path.read_text())["address"]
    except (FileNotFoundError, ValueError):
        return None


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(tmp_path, monkeypatch):
    plugins, away = install_plugins(tmp_path), tmp_path / "cluster"
    monkeypatch.syspath_prepend(tmp_path / "plugins")
    text = BUSY_TRIAL.replace("warm]", "warm, {name: gated, type: cold, algorithm: gated}]")
    trial = write_trial(tmp_path / "client", text, first_shop())
    assert run_trial(trial, Options(tmp_path / "local", workers=1)) == 0

    (tmp_path / "gate").touch()
    with ThreadPoolExecutor(1) as background, ExitStack() as stack:
        start_dask(stack, away, plugins, "scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = wait_until(lambda: scheduler_address(away / "scheduler.json"), "the scheduler")
        worker = "worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", "."
        workers = [start_dask(stack, away, plugins, *worker) for _ in range(2)]
        status = background.submit(run_trial, trial, Options(tmp_path / "remote", scheduler=address))
        wait_until(lambda: len(waiting_at_gate(tmp_path)) == 2 or status.done(), "both workers to be mid-run")
        assert sorted(waiting_at_gate(tmp_path)) == sorted(process.pid for process in workers)
        workers[0].kill()
        workers[0].wait()
        (tmp_path / "client" / "shop.yaml").unlink()  # The run that is made again needs no file of ours.
        (tmp_path / "gate").unlink()
        assert status.result(PATIENCE_SECONDS) == 0

    local = read_results(tmp_path / "local")
    assert len({row["makespan"] for row in local}) > 3
    assert read_results(tmp_path / "remote") == local


def test_a_scheduler_that_does_not_answer_gets_a_clear_message(tmp_path, capsys):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert run_trial(write_trial(tmp_path, "policies: spt"), Options(tmp_path, scheduler=address)) == 1
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err


@pytest.mark.parametrize("address", ["pigeon://127.0.0.1:1", " "])
def test_what_is_no_address_is_refused(tmp_path, address):
    with pytest.raises(InputError, match="tcp://HOST:8786"):
        run_trial(write_trial(tmp_path, "policies: spt"), Options(tmp_path, scheduler=address))


def test_without_the_extra_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"fjsp-daemon\[cluster\]"):
        run_trial(write_trial(tmp_path, "policies: spt"), Options(tmp_path, scheduler="unused"))


def test_a_worker_of_another_release_refuses_its_run(tmp_path):
    run = replace(make_trial(tmp_path, "policies: spt").runs[0], version="0.0.1")
    assert "started with 0.0.1" in attempt(run).cause
