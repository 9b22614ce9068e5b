"""Where a late job's time went, and which cause to name first."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice
from typing import NamedTuple

from fjsp_daemon.plan import PlannedJob
from fjsp_daemon.publish.analysis.placed import PlacedOperation
from fjsp_daemon.publish.analysis.plan_index import PlanIndex
from fjsp_daemon.publish.analysis.time_account import Charge, Delays, TimeAccount, Use
from fjsp_daemon.publish.analysis.waits import Ready, ready
from fjsp_daemon.publish.analysis.working_time import WorkingTime
from fjsp_solver import OperationKey

# Bounds that keep a large plan's report quick to write, in operations, and a card short, in jobs.
OPERATIONS_IN_FULL = 1000
OPERATIONS_TRACED = 10_000
NAMED_JOBS = 6

WORTH_NAMING = 0.25
"""The share of a job's lateness from which an outage is named beside the main cause."""

_OWN_WORK: tuple[Use, ...] = ("work", "setup", "lag", "assembly", "lots")


class Part(NamedTuple):
    use: Use
    owner: str | None
    job: str | None
    operation: str | None
    ticks: int
    reason: str | None = None
    outages: tuple[tuple[int, int | None], ...] = ()
    """Those of one machine or resource that have the same reason make one part."""
    knock_on: int = 0


@dataclass(frozen=True, slots=True)
class LateJob:
    job: PlannedJob
    since: int
    end: int
    late_by: int
    parts: tuple[Part, ...]
    """In open time, the longest first. The rest of `end - since` is closed time."""
    causes: tuple[tuple[Part, ...], ...]
    """What is most to blame, and perhaps an outage besides. Each is parts of one kind, or its own work."""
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
    if not ends:
        return []
    ends.sort(key=lambda end: (end.finished, -end.late_by))
    time = WorkingTime(index)
    delays = _delays(index, time)
    before = accumulate((len(end.job.operations) for end in ends), initial=0)
    return [
        _explain(index, time, delays, end.job, brief=count >= OPERATIONS_IN_FULL)
        for end, count in zip(ends, before, strict=False)
    ]


def _delays(index: PlanIndex, time: WorkingTime) -> Delays:
    """In order of time, so that each operation finds the delays of the work ahead of it."""
    delays: dict[OperationKey, dict[Charge, int]] = {}
    starts = (outage.start for owner in index.owners.values() for outage in owner.downtime)
    first = min(starts, default=index.finish)
    for operation in islice((each for each in index.placed if each.end > first), OPERATIONS_TRACED):
        tick, giver = ready(index, operation)
        account = TimeAccount(index, time, delays, max(tick, _since(index, operation.job)), brief=True)
        if giver:
            account.ticks.update(delays.get(giver.key, {}))
        account.follow(operation, operation.end, Charge("work"))
        delays[operation.key] = {charge: ticks for charge, ticks in account.ticks.items() if charge.outage}
    return delays


def _since(index: PlanIndex, job: str) -> int:
    known = index.jobs[job].waiting_since
    first_parts = (index.earlier_parts.get(each.key, [each])[0] for each in index.routes[job])
    return min(index.now if known is None else known, *(each.start for each in first_parts))


def _explain(index: PlanIndex, time: WorkingTime, delays: Delays, job: PlannedJob, *, brief: bool) -> LateJob:
    chain, end = _deciding_chain(index, job), index.ends[job.id]
    since = min(_since(index, job.id), chain[0][0].start)
    account = TimeAccount(index, time, delays, since, brief=brief)

    def follow(operation: PlacedOperation, until: int) -> None:
        work = Charge("work") if operation.job == job.id else Charge("assembly", job=operation.job)
        account.follow(operation, min(until, operation.end), work)

    for operation, (ready_at, giver) in chain:
        tick = min(ready_at, end.end)
        if giver is None:
            step = operation.step.id if ready_at == operation.step.release else None
            account.spend(operation, tick, Charge("material", None, operation.job, step))
        else:
            follow(giver, tick - giver.step.lag)
            account.spend(operation, tick, Charge("lag"))
    follow(chain[-1][0], end.end)

    parts = sorted(_parts(account), key=lambda part: -part.ticks)
    due = end.end - end.late_by
    overdue = sum(closed.free(max(first, due), last) for first, last, closed in account.stretches)
    steps = tuple(operation.step.id for operation, _ in chain if operation.job == job.id)
    branches = any(step.follows is not None for step in job.operations) and len(steps) < len(job.operations)
    return LateJob(
        job=job,
        since=since,
        end=end.end,
        late_by=end.late_by,
        parts=tuple(parts),
        causes=_causes(parts, overdue),
        branch=steps if branches else (),
        finished=end.finished,
        has_fixed_work=_has_fixed_work(index, job),
    )


def _deciding_chain(index: PlanIndex, job: PlannedJob) -> list[tuple[PlacedOperation, Ready]]:
    """Leads to the step that ends last, each from the step or part that is the last to let it start."""
    operation: PlacedOperation | None = max(reversed(index.routes[job.id]), key=lambda step: step.end)
    chain = []
    while operation is not None:
        chain.append((operation, ready(index, operation)))
        operation = chain[-1][1].giver
    return chain[::-1]


def _parts(account: TimeAccount) -> Iterator[Part]:
    ticks = Counter(account.ticks)
    ahead = [charge for charge, _ in ticks.most_common() if charge.use == "queue" and charge.job is not None]
    for charge in ahead[NAMED_JOBS:]:
        ticks[Charge("queue", charge.owner)] += ticks.pop(charge)
    alike: defaultdict[tuple[str | None, str | None], list[Charge]] = defaultdict(list)
    for charge, count in ticks.items():
        if charge.outage is None:
            yield Part(*charge[:4], count, knock_on=account.knock_on[charge])
        else:
            alike[charge.owner, charge.outage.reason].append(charge)
    for (owner, reason), charges in alike.items():
        spans = sorted(
            ((c.outage.start, c.outage.end) for c in charges if c.outage), key=lambda span: span[0]
        )
        lost, knock_on = (sum(each[charge] for charge in charges) for each in (ticks, account.knock_on))
        yield Part("outage", owner, None, None, lost, reason, tuple(spans), knock_on)


def _causes(parts: Sequence[Part], overdue: int) -> tuple[tuple[Part, ...], ...]:
    """What accounts for most of the `overdue` open ticks. Of several that account for all, an outage."""
    own = tuple(part for part in parts if part.use in _OWN_WORK)
    groups: defaultdict[object, list[Part]] = defaultdict(list)
    for part in parts:
        if part.use not in _OWN_WORK:
            groups[part if part.use == "outage" else part.use].append(part)
    lengths = {key: sum(part.ticks for part in group) for key, group in groups.items()}
    # A release is to blame only if the job would be late without any of its other waits.
    if "material" in lengths and overdue <= sum(lengths.values()) - lengths["material"]:
        del lengths["material"]
    main = max(
        lengths,
        key=lambda key: (min(lengths[key], overdue), isinstance(key, Part), lengths[key]),
        default=None,
    )
    first = own if main is None or overdue - sum(lengths.values()) > lengths[main] else tuple(groups[main])
    outages = [part for part in parts if part.use == "outage" and part not in first]
    return (first, (outages[0],)) if outages and outages[0].ticks >= overdue * WORTH_NAMING else (first,)


def _has_fixed_work(index: PlanIndex, job: PlannedJob) -> bool:
    waiting, seen = [job.id], {job.id}
    while waiting:
        for operation in index.routes.get(waiting.pop(), ()):
            if operation.status in ("frozen", "pinned"):
                return True
            waiting += set(operation.step.after) - seen
            seen.update(operation.step.after)
    return False
