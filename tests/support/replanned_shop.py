"""A shop that takes files and is replanned after each, as the daemon does it, but on a clock of its own."""

from textwrap import dedent

import pytest

from fjsp_daemon.ledger import Ledger
from fjsp_daemon.planner import (
    PlanHeader,
    SearchSettings,
    assess,
    daemon_now,
    repair_plan,
    search_plan,
    tracker_for,
)

QUICK = SearchSettings(iterations=2, workers=1)
STAMP = PlanHeader(shop="main")
either_tracking = pytest.mark.parametrize("tracking", ["tracking: reported", "tracking: assumed"])

TWO_JOBS = """
    machines: [{id: M1}, {id: M2}]
    jobs:
      - {id: A, operations: [{machines: {M1: 10}}, {machines: {M2: 20}}]}
      - {id: B, operations: [{machines: {M1: 20}}, {machines: {M2: 10}}]}
"""
TWO_JOBS_PLAN = {
    "A/1": ("M1", 0, 10, "planned"),
    "A/2": ("M2", 10, 30, "planned"),
    "B/1": ("M1", 10, 30, "planned"),
    "B/2": ("M2", 30, 40, "planned"),
}
"""The only best plan, with no slack anywhere."""


def single(name, time, **keys):
    fields = "".join(f"{key}: {value}, " for key, value in keys.items())
    return f"{{id: {name}, {fields}operations: [{{machines: {time}}}]}}"


def orders(*jobs):
    return f"jobs: [{', '.join(jobs)}]"


def report(now, job, operation, status, **keys):
    fields = "".join(f", {key}: {value}" for key, value in keys.items())
    return f"now: {now}\nprogress: [{{job: {job}, operation: {operation}, status: {status}{fields}}}]"


class ReplannedShop:
    def __init__(self, *texts, wall=1_800_000_000.0, settings=QUICK):
        self.ledger, self.wall, self.settings = Ledger(), wall, settings
        self.plan = self.repaired = None
        self._files = 0
        if texts:
            self.drop("\n".join(map(dedent, texts)), name="shop.yaml")

    @property
    def state(self):
        return self.ledger.state()

    def accept(self, text, name=None):
        self._files += 1
        self.ledger = self.ledger.accept(
            name or f"{self._files}.yaml",
            dedent(text).encode(),
            self.wall,
            tracker=tracker_for(self.plan, self.wall),
        )

    def situation(self):
        return assess(self.state, daemon_now(self.state, self.wall, self.plan), published=self.plan)

    def drop(self, *texts, name=None):
        self.accept("\n".join(map(dedent, texts)), name)
        return self.replan()

    def replan(self):
        situation = self.situation()
        self.repaired = repair_plan(situation, STAMP)
        self.plan = search_plan(situation, STAMP, self.settings)
        return rows_of(self.plan)

    @property
    def rows(self):
        return rows_of(self.plan)

    @property
    def changes(self):
        return {f"{change.job}/{change.operation}": change.kind for change in self.plan.changes}

    def row(self, name):
        [row] = [row for row in self.plan.operations if "/".join(row.key) == name]
        return row

    def setup_start(self, name):
        return _spelled(self.plan, self.row(name).setup_start)

    def people(self, name):
        """The start, end and resources of each part of the work."""
        row = self.row(name)
        parts = row.segments or [(row.start, row.end, row.resources)]
        return [(_spelled(self.plan, start), _spelled(self.plan, end), *who) for start, end, who in parts]

    def warned(self, *words):
        return any(all(word in warning for word in words) for warning in self.plan.warnings)


def rows_of(plan):
    """By "job/operation": machine, start, end and status, in the shop's unit or as day and time."""
    return {
        "/".join(row.key): (row.machine, _spelled(plan, row.start), _spelled(plan, row.end), row.status)
        for row in plan.operations
    }


def _spelled(plan, tick):
    if tick is None:
        return None
    scale = plan.timescale
    return scale.moment(tick).strftime("%a %H:%M") if scale.dated else scale.length(tick)
