"""A policy at work: files in, plans out, through the daemon's own ledger and planner."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fjsp_daemon.errors import InputError
from fjsp_daemon.ledger import IncomingFile, Ledger
from fjsp_daemon.plan import Plan
from fjsp_daemon.planner import (
    PlanHeader,
    SearchSettings,
    Situation,
    assess,
    dispatch_plan,
    repair_plan,
    search_plan,
)
from fjsp_daemon.trials.setting import File
from fjsp_daemon.trials.trial_file import PolicyEntry, PolicyType, TrialFile

DEFAULT_ITERATIONS = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class Policy:
    """A policy of the trial file with its defaults filled in. Lengths are as `Timeline` reads them."""

    name: str
    type: PolicyType
    search: SearchSettings
    stability: str | None
    """As a shop file spells it. None keeps the shop's own, and so it is with `freeze`."""
    freeze: str | None
    every: str | None
    tolerance: str


def policy_of(entry: PolicyEntry, file: TrialFile) -> Policy:
    """A warm policy that says nothing plans as the daemon would. The others owe the old plan nothing."""
    stability, freeze = (None, None) if entry.type == "warm" else ("off", "0")
    if "stability" in entry.model_fields_set:
        stability = entry.model_dump()["stability"]
    budget = entry if entry.iterations or entry.time_limit else file.search
    search = SearchSettings(
        algorithm=entry.algorithm or file.search.algorithm or SearchSettings().algorithm,
        iterations=budget.iterations or (None if budget.time_limit else DEFAULT_ITERATIONS),
        time_limit=budget.time_limit,
        workers=entry.workers or file.search.workers or 1,
        warm=entry.type != "cold",
        stable=entry.type != "cold" or stability != "off",
    )
    return Policy(
        name=entry.label,
        type=entry.type,
        search=search,
        stability=stability,
        freeze=entry.freeze or freeze,
        every=entry.every,
        tolerance=entry.tolerance or file.tolerance,
    )


def accept_files(ledger: Ledger, files: Sequence[File], arrival: float) -> Ledger:
    ledger, refused = ledger.accept_all([IncomingFile(file.name, file.data, arrival) for file in files])
    if refused:
        raise InputError(fault for error in refused.values() for fault in error.faults)
    return ledger


class Office:
    """It has no sight of the floor or the scenario."""

    def __init__(self, shop: str, policy: Policy, seed: int) -> None:
        self._shop, self._policy = shop, policy
        self._search = replace(policy.search, seed=seed)
        self._revision = 0
        self._reference: Plan | None = None
        self.ledger = Ledger()

    def read(self, files: Sequence[File], now: int) -> None:
        self.ledger = accept_files(self.ledger, files, now)

    def plan(self, now: int) -> Plan:
        self._revision += 1
        situation = assess(self.ledger.state(), now, final=self._reference)
        plan = self._decide(situation, PlanHeader(shop=self._shop, revision=self._revision))
        if self._policy.type != "right-shift" or _places_work(plan, self._reference):
            self._reference = plan
        return plan

    def _decide(self, situation: Situation, stamp: PlanHeader) -> Plan:
        kind = self._policy.type
        if kind == "right-shift" and self._reference is not None:
            return repair_plan(situation, stamp)
        if kind == "right-shift" or kind == "cold" or kind == "warm":
            return search_plan(situation, stamp, self._search)
        return dispatch_plan(situation, stamp, kind)


def _places_work(plan: Plan, reference: Plan | None) -> bool:
    """Right-shift goes on shifting from the last plan that gave work a machine.

    Shifting from its own shifts, it could never take back the wait for a repair that ended early.
    """
    before = {row.key: row.machine for row in reference.operations} if reference else {}
    return any(row.machine not in (None, before.get(row.key)) for row in plan.operations)
