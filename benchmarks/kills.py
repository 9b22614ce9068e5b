"""Kills the daemon at random moments among drops, and checks what each kill leaves behind.

Each daemon is the real `fjsp watch`, forked from this process, which has loaded the libraries and the solver.
"""

import argparse
import csv
import gc
import os
import random
import re
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import fjsp_daemon.formats.yaml.shop
import fjsp_daemon.watch.service.loop  # noqa: F401 (loaded once, for every daemon)
from benchmarks.markdown import note, table
from fjsp_daemon import cli
from fjsp_daemon.publish import warm_up
from fjsp_solver import precompile
from tests.support.daemon import Daemon, environment, jobs_in

KILLS_PER_SITE = 25
"""Then all is checked and a new site begins, since a shop that only grew would soon be seldom published."""
LONGEST_RUN = 0.25
"""Seconds from being ready to being killed."""
SHARE_OF_KILLS_AT_START = 0.1
SHARE_OF_AIMED_KILLS = 0.2
"""These wait for a transaction, which is too short for chance to hit it often."""
MOMENTS = ("starting", "storing", "publishing", "planning", "taking files in", "idle")


class Forked:
    """As much of a Popen as Daemon uses."""

    def __init__(self, arguments: list[str], log: Path) -> None:
        self.returncode: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            try:
                os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), 2)
                sys.argv = ["fjsp", *arguments]
                cli.main()
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)

    def poll(self, flags: int = os.WNOHANG) -> int | None:
        if self.returncode is None and (ended := os.waitpid(self.pid, flags))[0]:
            self.returncode = os.waitstatus_to_exitcode(ended[1])
        return self.returncode

    def wait(self, timeout: float) -> int | None:
        return self.poll(0)

    def send_signal(self, number: int) -> None:
        if self.returncode is None:
            os.kill(self.pid, number)


class ForkedDaemon(Daemon):
    def start(self) -> "ForkedDaemon":
        arguments = ["watch", self.inbox, self.outbox, "--config", self.config, *self.flags]
        self.process = Forked(list(map(str, arguments)), self._log)
        return self


class KillTest:
    """A job's file is deleted once a plan has shown the job, so that only the store can bring it back."""

    def __init__(self, root: Path, rng: random.Random) -> None:
        self.daemon = ForkedDaemon(
            root, "--time-limit", 0.03, "--workers", 1, config="settle_seconds: 0.01\n"
        )
        self.dropped: set[str] = set()
        self.accepted: set[str] = set()
        self.revision = 0
        self.faults: list[str] = []
        self._rng = rng
        self._start_seconds = 0.03

    def start_and_kill(self) -> str:
        """Returns what the daemon was doing, as far as its remains tell."""
        logged, remains = len(self.daemon.log), self._unfinished_files()
        with self.daemon:
            if self._rng.random() < SHARE_OF_KILLS_AT_START:
                self._drop_for(self._rng.uniform(0, self._start_seconds))
            else:
                began = time.monotonic()
                self.daemon.wait(lambda: "Ready" in self.daemon.log[logged:], "the start")
                self._start_seconds = time.monotonic() - began
                self._drop_for(self._rng.uniform(0, LONGEST_RUN))
                if self._rng.random() < SHARE_OF_AIMED_KILLS:
                    self._await_transaction()
            if self.daemon.stop(signal.SIGKILL) != -signal.SIGKILL:
                self.faults.append("the daemon ended by itself")
        log = self.daemon.log[logged:]
        self.faults += [line for line in log.splitlines() if " ERROR " in line or "Traceback" in line]
        self._inspect_plan()
        self._inspect_other_outputs()
        return self._moment(log, {path.suffix for path, _ in self._unfinished_files() - remains})

    def finish(self) -> None:
        with self.daemon:
            # The plan from before the last kill may be final too, but then it lacks this job.
            last = self._drop()
            self.daemon.wait_plan(where=lambda plan: plan["final"] and last in jobs_in(plan))
            self._inspect_plan()
        if missing := self.dropped - self.accepted:
            self.faults.append(f"never planned: {sorted(missing)}")

    def _drop(self) -> str:
        job = f"J{len(self.dropped):05}"
        steps = ", ".join(
            f"{{machines: {{M{one}: {self._rng.randint(1, 99)}, M{other}: {self._rng.randint(1, 99)}}}}}"
            for one, other in (self._rng.sample(range(1, 6), 2) for _ in range(3))
        )
        self.daemon.drop(f"{job}.yaml", f"jobs: [{{id: {job}, operations: [{steps}]}}]\n")
        self.dropped.add(job)
        return job

    def _drop_for(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        left = seconds
        while left > 0:
            self._drop()
            time.sleep(min(left, self._rng.uniform(0, 0.3)))
            if (left := end - time.monotonic()) > 0:
                self._inspect_plan()

    def _await_transaction(self) -> None:
        self._drop()
        journal, end = self.daemon.state / "ledger.sqlite3-journal", time.monotonic() + LONGEST_RUN
        while time.monotonic() < end and not journal.exists():
            time.sleep(0.0002)
        time.sleep(self._rng.uniform(0, 0.002))

    def _unfinished_files(self) -> set[tuple[Path, int]]:
        paths = (*self.daemon.outbox.glob("**/.fjsp-*.tmp"), *self.daemon.state.glob("*-journal"))
        return {(path, path.stat().st_mtime_ns) for path in paths}

    def _moment(self, log: str, unfinished: set[str]) -> str:
        if ".sqlite3-journal" in unfinished:
            return "storing"
        if "Ready" not in log:
            return "starting"
        if ".tmp" in unfinished:
            return "publishing"
        if re.search(r"added|\(interim\)", log.rpartition("(final)")[2]):
            return "planning"
        return "taking files in" if self.dropped - self.accepted else "idle"

    def _inspect_plan(self) -> None:
        """Raises if plan.json does not parse."""
        plan = self.daemon.plan() or {"revision": 0, "operations": []}
        if plan["revision"] < self.revision:
            self.faults.append(f"the revision fell from {self.revision} to {plan['revision']}")
        if lost := self.accepted - jobs_in(plan):
            self.faults.append(f"revision {plan['revision']} lost {sorted(lost)}")
        for job in jobs_in(plan) - self.accepted:
            (self.daemon.inbox / f"{job}.yaml").unlink()
        self.revision, self.accepted = plan["revision"], self.accepted | jobs_in(plan)

    def _inspect_other_outputs(self) -> None:
        for page in self.daemon.outbox.glob("**/*.html"):
            if not page.read_bytes().rstrip().endswith(b"</html>"):
                self.faults.append(f"{page.name} is cut off")
        for schedule in self.daemon.outbox.glob("*/schedule.csv"):
            rows = list(csv.DictReader(schedule.read_text(encoding="utf-8-sig").splitlines()))
            if not all(row["status"] for row in rows) or self.accepted - {row["job"] for row in rows}:
                self.faults.append("schedule.csv is cut off")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for name in os.environ.keys() - environment().keys():
        del os.environ[name]
    warm_up()
    precompile()
    gc.freeze()
    rng, moments, faults = random.Random(arguments.seed), Counter(), []
    dropped = planned = plans = 0
    while (left := arguments.kills - moments.total()) > 0:
        with tempfile.TemporaryDirectory() as folder:
            kill_test = KillTest(Path(folder), rng)
            moments.update(kill_test.start_and_kill() for _ in range(min(left, KILLS_PER_SITE)))
            kill_test.finish()
        dropped, planned = dropped + len(kill_test.dropped), planned + len(kill_test.accepted)
        plans, faults = plans + kill_test.revision, faults + kill_test.faults
        note(f"{moments.total()} kills, {len(faults)} faults")
    row = [moments.total(), dropped, planned, plans, len(faults)]
    print(table(["SIGKILLs", "Jobs dropped", "Jobs planned", "Plans", "Faults"], [row]))
    print(table(["Killed while", *MOMENTS], [["Kills", *(moments[moment] for moment in MOMENTS)]]))
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
