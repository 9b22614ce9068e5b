"""The daemon as systemd and an administrator meet it."""

import json
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.generate import fjs_text, plain_shop
from tests.support.daemon import (
    PATIENCE_SECONDS,
    UNHURRIED_STOP,
    Daemon,
    NotifySocket,
    environment,
    fjsp,
    jobs_in,
    one_job,
)
from tests.support.service import hard_shop, install_plugin


def test_a_drop_a_change_a_bad_file_and_a_restart(tmp_path):
    with Daemon(tmp_path, "--iterations", 1) as daemon:
        daemon.drop("a.yaml", hard_shop("D"))
        first = daemon.final_plan()
        assert (first["revision"], first["warm_start"]) == (2, False)
        assert (daemon.outbox / "main/schedule.csv").stat().st_mode == daemon.config.stat().st_mode
        assert "main" in (daemon.outbox / "index.html").read_text()

        daemon.drop("a.yaml", hard_shop("E"))
        second = daemon.final_plan(after=2)
        assert second["warm_start"]
        assert (second["changes"]["added"], second["changes"]["removed"]) == (3, 3)

        daemon.drop("a.yaml", one_job("F", -1))
        assert "a.yaml, line 4" in daemon.wait(lambda: daemon.rejection("a.yaml"))
        assert daemon.plan() == second

        rival = fjsp("watch", daemon.inbox, daemon.outbox, "--once")
        assert rival.returncode == 1
        assert "another daemon" in rival.stderr
        assert daemon.stop() == 0

    (daemon.inbox / "a.yaml").unlink()
    daemon.drop("b.yaml", one_job("G"))
    with daemon:
        third = daemon.final_plan(after=4)
        assert (third["revision"], third["warm_start"]) == (6, True)
        assert jobs_in(third) == {"A", "B", "C", "E", "G"}
        assert daemon.rejection("a.yaml") is None
        assert daemon.stop(signal.SIGINT) == 0
    assert "Traceback" not in daemon.log


def test_notifications_reloads_and_a_watchdog_that_needs_progress(tmp_path):
    plugins = install_plugin(tmp_path)
    settings = "settle_seconds: 0.05\nalgorithm: obedient\n"
    with NotifySocket() as systemd:
        env = {"NOTIFY_SOCKET": systemd.address, "WATCHDOG_USEC": 150_000, "PYTHONPATH": plugins}
        env |= {"STATE_DIRECTORY": f"{tmp_path}/var:/unused"}
        with Daemon(tmp_path, config=settings, env=env, constants=UNHURRIED_STOP) as daemon:

            def hear(line, times=1):
                daemon.wait(lambda: systemd.lines().count(line) >= times, line)

            hear("READY=1")
            daemon.drop("a.yaml", one_job("A"))
            daemon.final_plan()
            hear("STATUS=Watching 1 shop")
            assert (tmp_path / "var/ledger.sqlite3").exists()

            daemon.config.write_text("csv: tabs\n")
            daemon.process.send_signal(signal.SIGHUP)
            hear("READY=1", 2)
            assert "The old config stays" in daemon.log
            daemon.config.write_text(settings + "csv: excel-european\n")
            daemon.process.send_signal(signal.SIGHUP)
            hear("RELOADING=1", 2)
            daemon.wait(lambda: b"job;operation" in (daemon.outbox / "main/schedule.csv").read_bytes())

            daemon.drop("a.yaml", hard_shop("HANG"))
            daemon.wait((plugins / "searching-4").exists)
            daemon.config.write_text(settings + "stall_seconds: 0.3\n")
            daemon.process.send_signal(signal.SIGHUP)
            hear("READY=1", 4)
            stalled = "STATUS=Watching 1 shop; planning: main; stalled: main"
            hear(stalled)
            pings = systemd.lines().count("WATCHDOG=1")
            time.sleep(0.5)
            assert systemd.lines().count("WATCHDOG=1") == pings
            (plugins / "gate").touch()
            hear("WATCHDOG=1", pings + 2)

            assert daemon.stop() == 0
            hear("STOPPING=1")


def test_sigterm_keeps_the_best_so_far_and_the_next_start_finishes(tmp_path):
    plugins = install_plugin(tmp_path)
    flags = "--time-limit", 3600, "--algorithm", "improving"
    easy_to_beat = UNHURRIED_STOP | {"fjsp_daemon.planner.replanning.planning.INTERIM_SECONDS": 0}
    with Daemon(tmp_path, *flags, env={"PYTHONPATH": plugins}, constants=easy_to_beat) as daemon:
        daemon.drop("big.fjs", fjs_text(plain_shop(15, 10)))
        interim = daemon.wait_plan("big")
        daemon.wait((plugins / "improved").exists)
        assert daemon.stop() == 0
    kept = daemon.plan("big")
    assert (kept["revision"], kept["final"]) == (2, False)
    assert kept["makespan"] == int((plugins / "improved").read_text()) / 1000 < interim["makespan"]
    assert fjsp("watch", daemon.inbox, daemon.outbox, "--once", "--time-limit", 0).returncode == 0
    assert daemon.plan("big")["final"]
    assert daemon.plan("big")["makespan"] <= kept["makespan"]


def test_files_are_judged_and_sigterm_is_obeyed_while_compiling(tmp_path):
    with Daemon(tmp_path, env={"NUMBA_CACHE_DIR": tmp_path / "empty"}) as daemon:
        daemon.drop("bad.yaml", "jobs: [")
        daemon.wait_log("Compiling")
        daemon.wait(lambda: daemon.rejection("bad.yaml"))
        assert daemon.stop() == 0
    assert "Ready" not in daemon.log


def test_a_few_sigkills_lose_nothing():
    command = [sys.executable, "-m", "benchmarks.kills", "--kills", "10"]
    run = subprocess.run(
        command, cwd=Path(__file__).parents[4], capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )
    assert run.returncode == 0, run.stderr
    kills, dropped, planned, _, faults = map(int, re.findall(r"\d+", run.stdout)[:5])
    assert (kills, planned, faults) == (10, dropped, 0)
    assert planned > 10


def test_the_demo_ends_with_a_report_of_the_change(tmp_path):
    demo = [sys.executable, Path(__file__).parents[4] / "examples/demo.py", "--time-limit", "0.1"]
    run = subprocess.run(
        demo, cwd=tmp_path, capture_output=True, text=True, env=environment(), timeout=PATIENCE_SECONDS
    )
    assert run.returncode == 0, run.stderr
    report = Path(re.search("The report: (.*)", run.stdout)[1])
    assert report.is_relative_to(tmp_path / "scratch")
    assert json.loads(report.with_name("plan.json").read_bytes())["changes"]["added"] > 0
    assert not report.with_name("rejected").exists()
