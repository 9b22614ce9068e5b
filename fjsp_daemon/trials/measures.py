"""What a run is judged by. Lengths of time are in the shop's unit."""

from dataclasses import dataclass

from fjsp_daemon.plan import Plan
from fjsp_daemon.trials.events import Scenario
from fjsp_daemon.trials.floor import Floor
from fjsp_daemon.trials.lengths import Timeline
from fjsp_daemon.trials.realised import unfinished
from fjsp_daemon.trials.simulation import Decision
from fjsp_solver import OperationKey


@dataclass(frozen=True, slots=True, kw_only=True)
class Measures:
    """The fields are columns of results.csv."""

    makespan: float
    weighted_tardiness: float
    late_jobs: int
    flow_time: float
    operations_moved: int
    operations_shifted: int
    start_shift: float
    start_deviation: float
    operations_restarted: int
    operations_unfinished: int
    replans: int
    planning_seconds: float
    longest_planning_seconds: float


class Tally:
    """Adds up how each plan differs from the one before, in the work that is still to start."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._places: dict[OperationKey, tuple[str, int]] = {}
        self._promised: dict[OperationKey, int] = {}
        self._moved = self._shifted = self._shift = 0
        self._seconds: list[float] = []

    def add(self, decision: Decision) -> None:
        self._seconds.append(decision.seconds)
        self._compare(decision.plan)

    def _compare(self, plan: Plan) -> None:
        """Work that was blocked in between is compared with the last place that it had."""
        for row in plan.operations:
            if row.machine is None or row.start is None:
                continue
            machine, start = self._places.get(row.key, (row.machine, row.start))
            if row.status not in ("running", "done"):
                self._moved += machine != row.machine
                self._shifted += machine == row.machine and start != row.start
                self._shift += abs(row.start - start)
            self._places[row.key] = row.machine, row.start
            self._promised.setdefault(row.key, row.start)

    def measures(self, floor: Floor, scenario: Scenario) -> Measures:
        """A cancelled job counts for no policy, not even one that had finished it, so that pairs compare."""
        timescale, cancelled = self._timeline.timescale, scenario.cancelled
        origin = self._timeline.start if timescale.dated else 0
        undone = [key for key in unfinished(floor) if key[0] not in cancelled]
        done = [work for key, work in floor.work.items() if key[0] not in cancelled]
        left_out = cancelled | {job for job, _ in undone}
        ends = [
            (job, floor.work[job.id, job.operations[-1].id].end)
            for job in floor.jobs.values()
            if job.id not in left_out
        ]
        delays = [(job, end - job.due) for job, end in ends if job.due is not None and end > job.due]
        flow = (
            job.weight * max(end - (origin if job.release is None else job.release), 0) for job, end in ends
        )
        return Measures(
            makespan=timescale.length(max([origin, *(work.end for work in done)]) - origin),
            weighted_tardiness=timescale.length(sum(job.weight * delay for job, delay in delays)),
            late_jobs=len(delays),
            flow_time=timescale.length(sum(flow)),
            operations_moved=self._moved,
            operations_shifted=self._shifted,
            start_shift=timescale.length(self._shift),
            start_deviation=timescale.length(
                sum(abs(work.start - self._promised[work.key]) for work in done)
            ),
            operations_restarted=sum(work.key[0] not in cancelled for work in floor.abandoned),
            operations_unfinished=len(undone),
            replans=len(self._seconds) - 1,
            planning_seconds=round(sum(self._seconds), 4),
            longest_planning_seconds=round(max(self._seconds), 4),
        )
