"""The commands in a Python that lacks what Windows lacks. Nothing here has run on Windows itself."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.daemon import PATIENCE_SECONDS, environment, one_job

STATE = Path(__file__).parents[2] / "fixtures" / "state-1"
# Libraries are imported before the platform changes, or they would look for Windows's own modules.
AS_ON_WINDOWS = """
import os, signal, sys
import typer, zoneinfo
if sys.argv[1] in ("solve", "check", "history", "backup"):
    import asyncio, fjsp_solver, jinja2, pydantic, tzlocal, yaml
if sys.argv[1] == "solve":
    fjsp_solver.precompile()
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "termios"]))
for name in ("SIGHUP", "SIGKILL", "pthread_sigmask"):
    delattr(signal, name)
for name in ("O_DIRECTORY", "O_NOFOLLOW", "O_NONBLOCK", "fork", "getuid", "sched_getaffinity"):
    vars(os).pop(name, None)
sys.platform = "win32"
from fjsp_daemon.cli import main
main()
"""


def run(folder, *arguments):
    (folder / "a.yaml").write_text(one_job("A"))
    (folder / "ledger.sqlite3").write_bytes((STATE / "ledger.sqlite3").read_bytes())
    command = [sys.executable, "-c", AS_ON_WINDOWS, *arguments]
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, env=environment(), timeout=PATIENCE_SECONDS
    )


@pytest.mark.parametrize("command", ["watch . out", "trial a.yaml --out out", "retire plain --state ."])
def test_these_say_in_one_line_that_they_need_linux(tmp_path, command):
    done = run(tmp_path, *command.split())
    [line] = done.stderr.splitlines()
    assert done.returncode == 1
    assert f"`fjsp {command.split()[0]}` needs Linux" in line


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("solve a.yaml --out out --iterations 1", "Planned 1 operation"),
        ("check a.yaml", "The input is valid"),
        ("history --state .", "REVISION"),
        ("backup copies/state --state .", "Backup: "),
    ],
)
def test_these_work(tmp_path, command, said):
    done = run(tmp_path, *command.split())
    assert (done.returncode, done.stderr) == (0, "")
    assert said in done.stdout
