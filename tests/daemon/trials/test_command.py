"""`fjsp trial` with its worker processes."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from fjsp_daemon.cli.trial_run import Options, run_trial
from fjsp_daemon.errors import InputError
from tests.support.commands import fjsp_in_process
from tests.support.daemon import COMMAND, PATIENCE_SECONDS, environment, fjsp, wait_until
from tests.support.trials import (
    BUSY_TRIAL,
    SMALL_TRIAL,
    first_shop,
    install_plugins,
    read_results,
    waiting_at_gate,
    write_trial,
)


def test_failed_runs_and_dead_workers_lose_no_other_run(tmp_path):
    policies = (
        "[{name: dies, type: warm, algorithm: fatal}, {name: '=raises', type: warm, algorithm: raising}, spt]"
    )
    trial = write_trial(tmp_path, f"replications: 1\npolicies: {policies}", first_shop())
    done = fjsp("trial", trial, "--out", tmp_path / "out", "--workers", 1, env=install_plugins(tmp_path))
    rows = read_results(tmp_path / "out")
    assert [(row["policy"], row["status"]) for row in rows] == [
        ("dies", "failed"),
        ("'=raises", "failed"),
        ("spt", "ok"),
    ]
    assert "worker process died" in rows[0]["error"] and "the algorithm gave up" in rows[1]["error"]
    assert done.returncode == 1
    assert "2 of 3 runs failed" in done.stderr and "Traceback" not in done.stderr
    assert "the algorithm gave up" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_an_interrupted_trial_keeps_its_runs_and_resumes(tmp_path, monkeypatch):
    text = BUSY_TRIAL.replace("warm]", "{type: warm, algorithm: gated}]")
    arguments = [
        "trial",
        write_trial(tmp_path, text, first_shop()),
        "--out",
        tmp_path / "out",
        "--workers",
        "1",
    ]
    plugins = install_plugins(tmp_path)
    (tmp_path / "gate").touch()
    with subprocess.Popen(
        [*COMMAND, *arguments], env=environment(**plugins), stderr=subprocess.PIPE, text=True, process_group=0
    ) as process:
        try:
            (worker,) = wait_until(lambda: waiting_at_gate(tmp_path))
        finally:
            os.killpg(process.pid, signal.SIGINT)  # As Ctrl-C does.
        complaints = process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert process.returncode == 1
    assert "Interrupted" in complaints and "Traceback" not in complaints
    assert not Path(f"/proc/{worker}").exists()
    kept = read_results(tmp_path / "out", timed=True)
    assert len(kept) == 2

    (tmp_path / "gate").unlink()
    monkeypatch.syspath_prepend(tmp_path / "plugins")
    done = fjsp_in_process(*arguments)
    assert (done.returncode, "Resuming: 2 of 9" in done.stderr) == (0, True)
    rows = read_results(tmp_path / "out", timed=True)
    assert rows[:2] == kept
    assert [row["status"] for row in rows] == ["ok"] * 9


def test_a_bad_trial_file_ends_with_status_2_and_writes_nothing(tmp_path):
    done = fjsp_in_process("trial", write_trial(tmp_path, "policies: [tepid]"), "--out", tmp_path / "out")
    assert (done.returncode, (tmp_path / "out").exists()) == (2, False)
    assert "trial.yaml, line 1" in done.stderr and "Traceback" not in done.stderr


def test_a_run_that_the_trial_does_not_have_is_refused(tmp_path):
    with pytest.raises(InputError, match="only 4 runs"):
        run_trial(write_trial(tmp_path, SMALL_TRIAL), Options(tmp_path, drops=5))
