"""What a run is judged by. Lengths of time are in the shop's unit."""

from dataclasses import dataclass

from fjsp_daemon.planner.replanning.plan_changes import has_moved
from fjsp_daemon.trials.scenarios.events import Arrival
from fjsp_daemon.trials.simulator.simulation import Decision, Simulation
from fjsp_daemon.trials.spec.trial import Run
from fjsp_solver import MAX_TICKS, OperationKey, ScheduledOperation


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


class MeasureTracker:
    """Adds up how each plan differs from the one before, in the work that is still to start."""

    def __init__(self, run: Run) -> None:
        timeline, self._follows_plans = run.shop.timeline, run.policy.type != "online"
        warm_up = timeline.length(run.policy.warm_up)
        self._counted_from = timeline.start + warm_up if warm_up else -MAX_TICKS
        self._last_planned: dict[OperationKey, ScheduledOperation] = {}
        self._first_starts: dict[OperationKey, int] = {}
        self._moved = self._shifted = self._shift = 0
        self._seconds: list[float] = []

    def add(self, decision: Decision) -> None:
        """Work that was blocked in between is compared with its last row."""
        self._seconds.append(decision.seconds)
        counts = decision.plan.now >= self._counted_from
        for row in decision.plan.operations if self._follows_plans else ():
            if row.machine is None or row.start is None:
                continue
            last = self._last_planned.get(row.key, row)
            assert last.start is not None
            if counts and row.status not in ("running", "done"):
                self._moved += has_moved(last, row)
                self._shifted += not has_moved(last, row) and last.start != row.start
                self._shift += abs(row.start - last.start)
            self._last_planned[row.key] = row
            self._first_starts.setdefault(row.key, row.start)

    def measures(self, simulation: Simulation) -> Measures:
        """A cancelled job counts for no policy, not even one that had finished it, so that pairs compare."""
        simulated, timeline = simulation.simulated, simulation.timeline
        timescale, cancelled = timeline.timescale, simulation.scenario.cancelled | self._too_early(simulation)
        origin = timeline.start if timescale.dated else 0
        undone = [key for key in simulated.unfinished() if key[0] not in cancelled]
        done = [work for key, work in simulated.work.items() if work.is_done and key[0] not in cancelled]
        left_out = cancelled | {job for job, _ in undone}
        ends = [
            (job, max(simulated.work[job.id, step.id].end for step in job.operations))
            for job in simulated.jobs.values()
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
                sum(abs(work.start - self._first_starts.get(work.key, work.start)) for work in done)
            ),
            operations_restarted=sum(work.key[0] not in cancelled for work in simulated.taken_off),
            operations_unfinished=len(undone),
            replans=len(self._seconds) - 1,
            planning_seconds=round(sum(self._seconds), 4),
            longest_planning_seconds=round(max(self._seconds), 4),
        )

    def _too_early(self, simulation: Simulation) -> set[str]:
        """The jobs of the warm-up."""
        events, start = simulation.scenario.events, simulation.timeline.start
        came = {event.job.id: event.at for event in events if isinstance(event, Arrival)}
        return {job for job in simulation.simulated.jobs if came.get(job, start) < self._counted_from}
