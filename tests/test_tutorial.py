"""Runs the commands of docs/tutorial.md, and compares what they print with what the page shows.

Each of its steps has only one best plan, and the page sorts the rows, so any search that finds it passes.
"""

import re
import shlex
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support.daemon import PATIENCE_SECONDS, Folders, NotifySocket, environment, wait_until

CHECKOUT = Path(__file__).parents[1]
PROGRAMS = Path(sys.executable).parent


def code_blocks(text):
    return re.findall(r"^```(sh|console)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def user_environment(**extra):
    return environment(PATH=f"{PROGRAMS}:{environment()['PATH']}", CLONE=CHECKOUT, **extra)


def shell(script, folder):
    run = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=folder,
        env=user_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8-sig",
        timeout=PATIENCE_SECONDS,
    )
    assert run.returncode == 0, f"{script}\n{run.stdout}"
    return run.stdout


def assert_prints_as_shown(block, folder):
    command, shown = block.removeprefix("$ ").split("\n", 1)
    assert shell(command, folder) == shown, command


@contextmanager
def running(command, folder, stop_signal, **variables):
    with subprocess.Popen(shlex.split(command), cwd=folder, env=user_environment(**variables)) as daemon:
        try:
            yield daemon
        finally:
            daemon.send_signal(stop_signal)
    assert daemon.returncode == 0


def wait_for_final_plan(daemon, folder, shop):
    """The one that the last file in its inbox caused."""
    site = Folders(folder)
    inbox = site.inbox if shop == "main" else site.inbox / shop
    newest = max(path.name for path in inbox.iterdir() if path.is_file())

    def planned():
        assert daemon.poll() is None
        assert site.rejection(newest, shop) is None
        plan = site.plan(shop)
        return plan and plan["final"] and newest in [cause["file"] for cause in plan["causes"]]

    wait_until(planned, f"the final plan after {newest}")


def follow_in_terminal(blocks, folder):
    with ExitStack() as stack:
        for kind, block in blocks:
            if block.startswith("fjsp watch"):
                daemon = stack.enter_context(running(block, folder, signal.SIGINT))
            elif kind == "sh":
                shell(block, folder)
            else:
                for shop in re.findall(r"outbox/(\w+)/", block):
                    wait_for_final_plan(daemon, folder, shop)
                assert_prints_as_shown(block, folder)


def follow_as_service(blocks, folder, root):
    """Installs the files under `root`, and starts the unit's command as systemd would, but as this user."""

    def under_root(text):
        text = re.sub(r"(?<= )/(?=etc/|srv/)", f"{root}/", text).replace("/opt/fjsp-daemon/bin/", "")
        assert all(word.startswith(str(root)) for word in text.split() if word.startswith("/")), text
        return text

    (_, installation), *_ = code_blocks((CHECKOUT / "docs/install.md").read_text())
    (root / "etc/systemd/system").mkdir(parents=True)
    for line in installation.splitlines():
        if line.startswith("install "):
            shell(under_root(line.replace(" -o fjsp -g fjsp", "")), CHECKOUT)
    (name,) = re.findall(r"systemctl enable --now (\S+)", installation)
    unit = (root / f"etc/systemd/system/{name}.service").read_text()
    (command,) = re.findall(r"^ExecStart=(.*)", unit, re.MULTILINE)
    (_, configure), (_, drop), (_, result) = blocks
    with NotifySocket() as systemd:
        variables = {"NOTIFY_SOCKET": systemd.address, "STATE_DIRECTORY": root / "state"}
        with running(f"{under_root(command)} --time-limit 1", root, signal.SIGTERM, **variables) as daemon:
            wait_until(lambda: "READY=1" in systemd.lines() or daemon.poll() is not None, "the start")
            reload = f"kill -HUP {daemon.pid}"
            shell(under_root(configure).replace(f"systemctl reload {name}", reload), folder)
            wait_until(lambda: systemd.lines().count("READY=1") == 2, "the reload")
            shell(under_root(drop), folder)
            site = Folders(root / "srv/fjsp")
            site.final_plan(jobs={"00417", "00418"})
            dates, finish = site.outbox / "main/dates.csv", result.splitlines()[-2]
            # On a slow machine the outputs may follow the plan.
            wait_until(lambda: dates.exists() and finish in dates.read_text(), finish)
            assert_prints_as_shown(under_root(result), folder)


def test_the_tutorial_gives_the_outputs_that_it_shows(tmp_path):
    page = (CHECKOUT / "docs/tutorial.md").read_text()
    terminal, service = map(code_blocks, re.split(r"## \d+\. Run it as a service", page))
    folder = tmp_path / "tutorial"
    folder.mkdir()
    follow_in_terminal(terminal, folder)
    assert {row["job"] for row in Folders(folder).plan()["operations"]} == {
        "shaft",
        "bracket",
        "housing",
        "flange",
    }
    assert (folder / "outbox/main/gantt.html").is_file()
    follow_as_service(service, folder, tmp_path / "root")
