"""Kills the daemon at random moments among drops, and checks what each kill leaves behind."""

import argparse
import csv
import random
import signal
import tempfile
import time
from pathlib import Path

from benchmarks.markdown import note, table
from tests.support.daemon import Daemon, jobs_in, one_job

SHARE_OF_KILLS_AT_START = 0.15


class KillTest:
    """A job's file is deleted once a plan has shown the job, so that only the store can bring it back."""

    def __init__(self, root: Path, seed: int = 0) -> None:
        self.daemon = Daemon(root, "--time-limit", 0.1, "--workers", 1, config="settle_seconds: 0.02\n")
        self.dropped: set[str] = set()
        self.accepted: set[str] = set()
        self.revision = 0
        self.faults: list[str] = []
        self._rng = random.Random(seed)
        self._start_seconds = 0.0

    def start_and_kill(self) -> None:
        starts, began = self.daemon.log.count("Ready"), time.monotonic()
        with self.daemon:
            if self._start_seconds and self._rng.random() < SHARE_OF_KILLS_AT_START:
                self._drop_for(self._rng.uniform(0.5, 1) * self._start_seconds)
            else:
                self.daemon.wait(lambda: self.daemon.log.count("Ready") > starts, "the start")
                self._start_seconds = time.monotonic() - began
                self._drop_for(self._rng.uniform(0.05, 0.8))
            if self.daemon.stop(signal.SIGKILL) != -signal.SIGKILL:
                self.faults.append("the daemon ended by itself")
        self._inspect_plan()
        self._inspect_other_outputs()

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
        self.daemon.drop(f"{job}.yaml", one_job(job, self._rng.randint(1, 99), f"M{self._rng.randint(1, 5)}"))
        self.dropped.add(job)
        return job

    def _drop_for(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._drop()
            time.sleep(min(left, self._rng.uniform(0, 0.3)))
            if time.monotonic() < end:
                self._inspect_plan()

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
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        kill_test = KillTest(Path(folder), arguments.seed)
        for kill in range(1, arguments.kills + 1):
            kill_test.start_and_kill()
            if kill % 20 == 0:
                note(f"{kill} kills, {len(kill_test.faults)} faults")
        kill_test.finish()
    row = [
        arguments.kills,
        len(kill_test.dropped),
        len(kill_test.accepted),
        kill_test.revision,
        len(kill_test.faults),
    ]
    print(table(["SIGKILLs", "Jobs dropped", "Jobs planned", "Last revision", "Faults"], [row]))
    if kill_test.faults:
        raise SystemExit("\n".join(kill_test.faults))


if __name__ == "__main__":
    main()
