"""How a plan's jobs end. One pass over the plan, so that the log can afford it for every plan."""

from dataclasses import dataclass
from typing import NamedTuple

from fjsp_daemon.plan import Plan, PlannedJob
from fjsp_solver import Status


class JobEnd(NamedTuple):
    job: PlannedJob
    end: int
    finished: bool

    @property
    def late_by(self) -> int:
        return 0 if self.job.due is None else max(0, self.end - self.job.due)

    @property
    def unavoidable(self) -> int:
        """The lateness that it would have even in an empty shop."""
        if self.job.due is None or self.job.earliest_end is None:
            return 0
        return min(self.late_by, max(0, self.job.earliest_end - self.job.due))


def job_ends(plan: Plan) -> dict[str, JobEnd]:
    """A job with blocked work has no end, and is left out."""
    blocked = {row.job for row in plan.operations if row.status == "blocked"}
    unfinished = {row.job for row in plan.operations if row.status != "done"}
    ends: dict[str, int] = {}
    for row in plan.operations:
        if row.end is not None and row.end >= ends.get(row.job, row.end):
            ends[row.job] = row.end
    return {
        job.id: JobEnd(job, ends[job.id], job.id not in unfinished)
        for job in plan.jobs
        if job.id in ends and job.id not in blocked
    }


@dataclass(frozen=True, slots=True, kw_only=True)
class Outcome:
    ahead: list[JobEnd]
    """The jobs that are neither finished nor blocked."""
    late: list[JobEnd]
    """Of those ahead."""
    finished_late: int
    blocked: int
    has_due_dates: bool
    statuses: frozenset[Status]

    @property
    def at_risk(self) -> list[JobEnd]:
        """On time in the plan, but not by their safe end. The likeliest to be late comes first."""
        on_time = (each for each in self.ahead if each.job.due is not None and not each.late_by)
        risky = (each for each in on_time if (each.job.safe_end or each.end) > (each.job.due or 0))
        return sorted(risky, key=lambda each: (each.job.on_time_chance or 0, each.job.due or 0))

    @property
    def lateness(self) -> int:
        return sum(each.late_by for each in self.late)

    @property
    def unavoidable(self) -> int:
        return sum(each.unavoidable for each in self.late)

    @property
    def weighted(self) -> bool:
        return len({each.job.weight for each in self.ahead}) > 1


def outcome_of(plan: Plan) -> Outcome:
    ends = job_ends(plan).values()
    ahead = [each for each in ends if not each.finished]
    return Outcome(
        ahead=ahead,
        late=[each for each in ahead if each.late_by],
        finished_late=sum(each.finished and each.late_by > 0 for each in ends),
        blocked=len({row.job for row in plan.operations if row.status == "blocked"}),
        has_due_dates=any(job.due is not None for job in plan.jobs),
        statuses=frozenset(row.status for row in plan.operations),
    )
