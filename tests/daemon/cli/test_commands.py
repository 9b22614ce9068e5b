"""The commands in this process, and in their own where signals or a terminal matter."""

import gc
import json
import os
import pty
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from benchmarks.generate import fjs_text, plain_shop
from fjsp_daemon.cli import main
from tests.support.daemon import COMMAND, PATIENCE_SECONDS, environment, fjsp, one_job
from tests.support.service import Served, hard_shop

SOLVE = ("solve", "shop.yaml", "--out", "out", "--iterations", 1)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.setattr(signal, "signal", lambda *_: None)  # The test runner keeps its own handlers.
    Path("shop.yaml").write_text(hard_shop("D"))

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["fjsp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    yield run
    gc.enable()


def plan_in(folder):
    return json.loads(Path(folder, "plan.json").read_bytes())


def test_version(run):
    status, text = run("--version")
    assert (status, text.split()[0]) == (0, "fjsp-daemon")


def test_a_solved_schedule_checks_and_warm_starts(run):
    assert run(*SOLVE)[0] == 0
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "gantt.html",
        "jobs.csv",
        "plan.json",
        "schedule.csv",
        "schedule.xlsx",
    ]
    cold = plan_in("out")
    assert (cold["final"], cold["warm_start"]) == (True, False)
    assert run("check", "shop.yaml", "--schedule", "out/schedule.csv")[0] == 0
    assert run(*SOLVE, "--warm-start", "out/schedule.csv")[0] == 0
    assert plan_in("out")["warm_start"]
    assert plan_in("out")["makespan"] <= cold["makespan"]


def test_a_wrong_schedule_fails_the_check(run):
    Path("a.yaml").write_text(one_job("A", 5))
    Path("s.csv").write_text("job,operation,machine,setup_start,start,end,status\nA,1,M1,,0,4,planned\n")
    status, text = run("check", "a.yaml", "--schedule", "s.csv")
    assert status == 1
    assert "The schedule is wrong: 1 fault." in text


def test_files_apply_in_the_order_given_and_now_beats_theirs(run):
    Path("z.yaml").write_text("now: 10\n" + one_job("A", 5))
    Path("a.yaml").write_text(one_job("A", 7))
    assert run("solve", "z.yaml", "a.yaml", "--out", "out", "--now", 100)[0] == 0
    assert plan_in("out")["makespan"] == 107


def test_a_flag_beats_the_config_file(run):
    Path("c.yaml").write_text("algorithm: glvssa\ncsv: excel-european\n")
    run(*SOLVE, "--config", "c.yaml")
    assert plan_in("out")["algorithm"] == "glvssa"
    assert b"job;operation" in Path("out/schedule.csv").read_bytes()
    run(*SOLVE, "--config", "c.yaml", "--algorithm", "glvssa-tabu")
    assert plan_in("out")["algorithm"] == "glvssa-tabu"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("check", "missing.yaml"), "missing.yaml: cannot be read"),
        (("check", "."), "cannot be read"),
        (("check", "shop.yaml", "--schedule", "shop.yaml"), "shop.yaml, line 1"),
        ((*SOLVE, "--algorithm", "magic"), "glvssa-tabu"),
        ((*SOLVE, "--time-limit", "nan"), "--time-limit"),
        ((*SOLVE, "--time-limit", "-1"), "--time-limit"),
        ((*SOLVE, "--workers", 0), "--workers"),
        ((*SOLVE, "--now", "2026-03-02"), "--now"),
        ((*SOLVE, "--config", "shop.yaml"), "shop.yaml, line 1"),
        (("solve", "shop.yaml", "--out", "shop.yaml"), "is a file"),
        (("history",), "--state is needed"),
        (("history", "--state", "."), "no ledger.sqlite3"),
        (("history", "--state", ".", "--export", 1), "go together"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_written(run, arguments, message):
    status, text = run(*arguments)
    assert status == 2
    assert message in text
    assert [path.name for path in Path().iterdir()] == ["shop.yaml"]


def test_an_output_folder_that_cannot_be_made_fails_the_run(run):
    assert run("solve", "shop.yaml", "--out", "shop.yaml/out") == (
        1,
        "fjsp: shop.yaml/out: Not a directory\n",
    )


def test_history_lists_and_exports_beside_a_running_daemon(run, tmp_path):
    with Served(tmp_path) as site:
        site.drop("north/[b]first.yaml", one_job("A"))
        site.final_plan("north")
        published = {
            name: (site.outbox / "north" / name).read_bytes() for name in ("schedule.csv", "plan.json")
        }
        site.drop("north/second.yaml", one_job("B"))
        site.drop("south/other.yaml", one_job("C"))
        site.final_plan("north", after=2)
        site.final_plan("south")

        status, text = run("history", "north", "--state", site.state)
        assert (status, len(text.splitlines())) == (0, 5)
        assert text.splitlines()[2].endswith("[b]first.yaml: job A added")
        assert "other.yaml" in run("history", "--state", site.state)[1]
        assert run("history", "north", "--state", site.state, "--export", 2, "--out", "old")[0] == 0
        assert {name: Path("old", name).read_bytes() for name in published} == published
        for mistake in (["west"], ["north", "--export", 9, "--out", "x"], ["--export", 2, "--out", "x"]):
            assert run("history", "--state", site.state, *mistake)[0] == 2


def test_history_of_a_damaged_store_fails_plainly(run):
    Path("ledger.sqlite3").write_text("not a database" * 100)
    status, text = run("history", "--state", ".")
    assert status == 1
    assert "is damaged" in text


def test_watch_once_says_by_its_status_that_a_file_was_rejected(tmp_path):
    site = Served(tmp_path)
    site.drop("good.yaml", one_job("A"))
    site.drop("bad.yaml", "jobs: [")
    result = fjsp("watch", site.inbox, site.outbox, "--once", "--state", tmp_path / "state")
    assert result.returncode == 2
    assert site.plan()["final"]
    assert not site.state.exists()


def test_watch_refuses_an_outbox_in_its_inbox(tmp_path):
    result = fjsp("watch", tmp_path, tmp_path / "out")
    assert result.returncode == 2
    assert "lies in the inbox" in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_so_far(tmp_path):
    (tmp_path / "big.fjs").write_text(fjs_text(plain_shop(15, 10)))
    screen, terminal = pty.openpty()
    command = [
        *COMMAND,
        "solve",
        "big.fjs",
        "--out",
        "out",
        "--iterations",
        str(10**9),
        "--algorithm",
        "glvssa",
    ]
    process = subprocess.Popen(
        command, cwd=tmp_path, stderr=terminal, env=environment(TERM="xterm", COLUMNS=100)
    )
    os.close(terminal)
    try:
        shown = b""
        while b"makespan" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # To the end, since a terminal that is full blocks the command.
            while os.read(screen, 4096):
                pass
        assert process.wait(PATIENCE_SECONDS) == 0
    finally:
        process.kill()
        os.close(screen)
    plan = plan_in(tmp_path / "out")
    assert (plan["shop"], plan["final"], len(plan["operations"])) == ("big", True, 150)


def test_a_retired_shop_stays_away_and_the_others_stay(run, tmp_path):
    site = Served(tmp_path)
    site.drop("a.yaml", one_job("A"))
    stray = site.drop("stray.fjs", "1 1\n1 1 1 4\n")
    with site:
        site.final_plan()
        site.final_plan("stray")
        status, text = run("retire", "stray", "--state", site.state)
        assert (status, "another daemon" in text) == (1, True)
    assert run("retire", "astray", "--state", site.state)[0] == 2
    assert run("retire", "stray", "--state", site.state)[0] == 0
    aside = stray.rename(tmp_path / stray.name)
    shutil.rmtree(site.outbox / "stray")
    assert site.once() == "done"
    assert (site.plan("stray"), site.history("stray"), len(site.history())) == (None, [], 2)
    assert "stray" not in (site.outbox / "index.html").read_text()
    aside.rename(stray)
    site.once()
    assert site.plan("stray")["makespan"] == 4
