"""Where a late job's time went. Every tick from its beginning to its end is counted exactly once."""

from dataclasses import dataclass
from itertools import accumulate

from fjsp_daemon.plan import PlannedJob
from fjsp_daemon.publish.analysis.handover import Handover, handover
from fjsp_daemon.publish.analysis.plan_index import PlanIndex
from fjsp_daemon.publish.analysis.time_account import Part, TimeAccount
from fjsp_daemon.publish.analysis.timeline import PlacedOperation

# Waits for resources are slow to trace, so only the latest jobs get them in full.
OPERATIONS_IN_FULL = 500


@dataclass(frozen=True, slots=True)
class LateJob:
    job: PlannedJob
    since: int
    """Now, or the first start of its deciding branch if that is earlier."""
    end: int
    late_by: int
    parts: tuple[Part, ...]
    """Longest first. They add up to `end - since`."""
    branch: tuple[str, ...]
    """The operations that the parts are about, if the job has others beside them."""
    finished: bool
    has_fixed_work: bool
    """Whether it or one of its parts has frozen or pinned work, which its earliest end leaves in place."""

    @property
    def avoidable(self) -> bool | None:
        """Whether it would be on time in an otherwise empty shop, if that is known."""
        if self.job.earliest_end is None or self.job.due is None:
            return None
        return self.job.earliest_end <= self.job.due


def late_jobs(index: PlanIndex) -> list[LateJob]:
    """The latest first; those that are already finished come last."""
    ends = [end for end in index.ends.values() if end.late_by]
    ends.sort(key=lambda end: (end.finished, -end.late_by))
    before = accumulate((len(end.job.operations) for end in ends), initial=0)
    return [
        _explain(index, end.job, brief=bool(index.resources) and count >= OPERATIONS_IN_FULL)
        for end, count in zip(ends, before, strict=False)
    ]


def _explain(index: PlanIndex, job: PlannedJob, *, brief: bool) -> LateJob:
    chain, end = _deciding_chain(index, job), index.ends[job.id]
    first = chain[0][0]
    since = min(index.now, *(operation.start for operation, _ in chain))
    account = TimeAccount(index, since, end.end, brief=brief)
    if job.release is not None:
        account.wait(min(job.release, first.start), "release")
    for operation, given in chain:
        if given is not None:
            ready = min(given.ready, operation.start)
            account.work(given.giver, given.first_lot)
            account.further_lots(given.giver, min(given.giver.end, ready - given.giver.step.lag))
            account.wait(ready, "lag")
        if operation.step.release is not None:
            account.wait(min(operation.step.release, operation.start), "material", operation.step.id)
        for component in sorted(index.components(operation), key=lambda last: -last.end - last.step.lag):
            account.wait(min(component.end + component.step.lag, operation.start), "assembly", component.job)
        account.lead_up(operation)
    account.work(chain[-1][0], end.end)
    branches = any(step.follows is not None for step in job.operations) and len(chain) < len(job.operations)
    branch = tuple(operation.step.id for operation, _ in chain) if branches else ()
    fixed = _has_fixed_work(index, job)
    return LateJob(job, since, end.end, end.late_by, account.parts(), branch, end.finished, fixed)


def _deciding_chain(index: PlanIndex, job: PlannedJob) -> list[tuple[PlacedOperation, Handover | None]]:
    """Leads to the step that ends last. Each comes with the last of its predecessors to let it start."""
    operation = max(reversed(index.routes[job.id]), key=lambda step: step.end)
    chain = []
    while True:
        handovers = (handover(index, before, operation) for before in index.predecessors(operation))
        given = max(handovers, key=lambda each: each.ready, default=None)
        chain.append((operation, given))
        if given is None:
            return chain[::-1]
        operation = given.giver


def _has_fixed_work(index: PlanIndex, job: PlannedJob) -> bool:
    waiting, seen = [job.id], {job.id}
    while waiting:
        for operation in index.routes.get(waiting.pop(), ()):
            if operation.status in ("frozen", "pinned"):
                return True
            waiting += set(operation.step.after) - seen
            seen.update(operation.step.after)
    return False
