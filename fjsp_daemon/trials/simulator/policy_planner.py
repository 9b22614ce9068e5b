"""Plans as a policy says, through the daemon's own ledger and planner."""

from collections.abc import Sequence

from fjsp_daemon.ledger import Ledger
from fjsp_daemon.plan import Plan
from fjsp_daemon.planner import (
    PlanHeader,
    Situation,
    assess,
    dispatch_plan,
    interim_plan,
    repair_plan,
    search_plan,
)
from fjsp_daemon.trials.drop_files import File, accept_files
from fjsp_daemon.trials.spec.trial import Run


class PolicyPlanner:
    """It knows only the files that it is given, and nothing of the simulated shop or the scenario."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._revision = 0
        self._reference: Plan | None = None
        self.ledger = Ledger()

    def read(self, files: Sequence[File], now: int) -> None:
        self.ledger = accept_files(self.ledger, files, now)

    def plan(self, now: int) -> Plan:
        self._revision += 1
        situation = assess(self.ledger.state(), now, final=self._reference)
        plan = self._decide(situation, PlanHeader(shop=self._run.shop.name, revision=self._revision))
        if self._run.policy.type != "right-shift" or _places_work(plan, self._reference):
            self._reference = plan
        return plan

    def _decide(self, situation: Situation, header: PlanHeader) -> Plan:
        kind = self._run.policy.type
        if kind == "right-shift" and self._reference is not None:
            return repair_plan(situation, header)
        if kind == "right-shift" or kind == "cold" or kind == "warm":
            search, as_daemon = self._run.search, kind == "warm" or self._reference is None
            interim = interim_plan(situation, header, search) if as_daemon else None
            return search_plan(situation, header, search, interim=interim)
        # The floor takes over from a plan what has begun before the trial, even if it then follows none.
        return dispatch_plan(situation, header, "atc" if kind == "online" else kind)


def _places_work(plan: Plan, reference: Plan | None) -> bool:
    """Right-shift goes on shifting from the last plan that gave work a machine.

    Shifting from its own shifts, it could never take back the wait for a repair that ended early.
    """
    before = {row.key: row.machine for row in reference.operations} if reference else {}
    return any(row.machine not in (None, before.get(row.key)) for row in plan.operations)
