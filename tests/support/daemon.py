"""Runs the real command and the real daemon, each in its own process."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time

COMMAND = (sys.executable, "-m", "fjsp_daemon")
PATIENCE_SECONDS = 240
"""Enough for a first compile on a loaded machine. Only a failing test waits this long."""
UNHURRIED_STOP = {"fjsp_daemon.watch.service.signals.STOP_SECONDS": PATIENCE_SECONDS}
"""For `Daemon(constants=...)`: a stop otherwise gives up what a loaded machine is slow to finish."""


def environment(**extra):
    """Ours, without what a service manager running the tests may have put there."""
    managed = ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID", "STATE_DIRECTORY", "JOURNAL_STREAM")
    inherited = {name: value for name, value in os.environ.items() if name not in managed}
    return inherited | {name: str(value) for name, value in extra.items()}


def fjsp(*arguments, env=None, cwd=None):
    """Runs one command to its end and returns the CompletedProcess, with text output."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
        env=environment(**(env or {})),
        cwd=cwd,
    )


def wait_until(condition, what="the condition", *, seconds=PATIENCE_SECONDS):
    """Polls until `condition` gives something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.01)
    return value


def one_job(job, minutes=5, machine="M1"):
    return f"jobs:\n  - id: {job}\n    operations:\n      - machines: {{{machine}: {minutes}}}\n"


def jobs_in(plan):
    return {row["job"] for row in plan["operations"]}


class Folders:
    """An inbox and an outbox under `root`, as a user sees them."""

    def __init__(self, root):
        self.root = root
        self.inbox = root / "inbox"
        self.outbox = root / "outbox"
        self.state = self.outbox / ".state"
        self.inbox.mkdir(parents=True, exist_ok=True)

    def drop(self, name, content):
        """Renames a finished file into the inbox. `name` may start with a shop's folder."""
        target = self.inbox / name
        target.parent.mkdir(exist_ok=True)
        staged = self.root / "staged"
        staged.write_bytes(content.encode() if isinstance(content, str) else content)
        return staged.replace(target)

    def plan(self, shop="main"):
        """The shop's plan.json, or None."""
        try:
            return json.loads((self.outbox / shop / "plan.json").read_bytes())
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None

    def rejection(self, name, shop="main"):
        """Why that file was rejected, or None."""
        try:
            return (self.outbox / shop / "rejected" / f"{name}.txt").read_text(encoding="utf-8-sig")
        except FileNotFoundError:
            return None

    def wait(self, condition, what="the condition"):
        return wait_until(condition, what)

    def wait_plan(self, shop="main", *, after=0, where=lambda plan: True):
        """Waits for a plan with a revision above `after` that satisfies `where`."""

        def wanted():
            plan = self.plan(shop)
            return plan if plan and plan["revision"] > after and where(plan) else None

        return self.wait(wanted, f"a plan of {shop} after revision {after}")

    def final_plan(self, shop="main", *, after=0, jobs=None):
        return self.wait_plan(
            shop, after=after, where=lambda plan: plan["final"] and jobs in (None, jobs_in(plan))
        )

    def lists(self, plan):
        """Whether the index shows this revision. It is written after plan.json, and nothing follows it."""
        index = self.outbox / "index.html"
        return index.exists() and f">Revision {plan['revision']}<" in index.read_text(encoding="utf-8")


def _command_with(constants):
    lines = []
    for name, value in constants.items():
        # Reading it first fails the test if the constant has been renamed.
        lines += [f"import {name.rpartition('.')[0]}", name, f"{name} = {value!r}"]
    return sys.executable, "-c", "\n".join([*lines, "from fjsp_daemon.cli import main", "main()"])


class Daemon(Folders):
    """`with Daemon(tmp_path, "--iterations", 2) as daemon:` runs `fjsp watch`. It can be started again."""

    def __init__(self, root, *flags, config="settle_seconds: 0.05\n", env=None, constants=None):
        """`constants` gives new values to the daemon's own, by their dotted names."""
        super().__init__(root)
        self.command = _command_with(constants) if constants else COMMAND
        self.flags = flags
        self.env = env or {}
        self.config = root / "config.yaml"
        self.config.write_text(config)
        self._log = root / "daemon.log"
        self._log.touch()
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *exception):
        if self.process.poll() is None:
            self.stop(signal.SIGKILL)

    def start(self):
        arguments = ["watch", self.inbox, self.outbox, "--config", self.config, *self.flags]
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.command, *map(str, arguments)], stdout=log, stderr=log, env=environment(**self.env)
            )
        return self

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(how)
        return self.process.wait(PATIENCE_SECONDS)

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def wait(self, condition, what="the condition"):
        """Fails at once, with the log, if the daemon ends first."""

        def alive_and_met():
            ended = self.process.poll() is not None
            value = condition()
            if ended and not value:
                raise RuntimeError(f"the daemon ended while we waited for {what}:\n{self.log}")
            return value

        try:
            return wait_until(alive_and_met, what)
        except TimeoutError as error:
            raise TimeoutError(f"{error}:\n{self.log}") from None

    def wait_log(self, text):
        self.wait(lambda: text in self.log, f"{text!r} in the log")


class NotifySocket:
    """Stands where systemd would, under a name of its own in the abstract namespace."""

    def __init__(self):
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind("")
        self._socket.setblocking(False)
        self.address = "@" + self._socket.getsockname()[1:].decode()
        self._lines = []
        self._reading, self._closing = threading.Lock(), threading.Event()
        self._reader = threading.Thread(target=self._keep_reading)

    def __enter__(self):
        self._reader.start()
        return self

    def __exit__(self, *exception):
        self._closing.set()
        self._reader.join()
        self._socket.close()

    def lines(self):
        """All that has been sent so far."""
        with self._reading:
            try:
                while True:
                    self._lines += self._socket.recv(4096).decode().splitlines()
            except BlockingIOError:
                return list(self._lines)

    def _keep_reading(self):
        """Linux may queue as few as ten messages, and the daemon drops what does not fit."""
        while not self._closing.wait(0.02):
            self.lines()
