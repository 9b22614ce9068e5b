"""Events and progress as an MES would report them: drop files for the planner, sentences for people."""

from collections.abc import Collection

from fjsp_daemon.publish.report.time_text import length_text
from fjsp_daemon.time.timescale import Timescale
from fjsp_daemon.trials.drop_files import (
    Fields,
    Id,
    given,
    instant_value,
    job_fields,
    shop_file,
)
from fjsp_daemon.trials.scenarios.events import (
    Arrival,
    Breakdown,
    Cancellation,
    Event,
    Repaired,
    Scenario,
    Shutdown,
    StillDown,
)
from fjsp_daemon.trials.simulator.progress_reports import ProgressReports
from fjsp_daemon.trials.simulator.shop import Notice, OutOfPieces, SimulatedShop
from fjsp_daemon.trials.simulator.true_times import DurationDeviation
from fjsp_solver import Job

MOST_FINISHED_JOBS = 30
"""Then the MES closes them. Each plan of a long trial would else take longer than the last."""


class EventFiles:
    """The planner learns nothing in any other way."""

    def __init__(self, simulated: SimulatedShop, scenario: Scenario, timescale: Timescale) -> None:
        self._simulated, self._timescale = simulated, timescale
        self._jobs: dict[str, Job] = {}
        self._cancelled: list[str] = []
        self._open, self._finished = dict.fromkeys(simulated.jobs), list[str]()
        self._downtime: dict[tuple[str, int], int | None] = {}
        self._reports = ProgressReports(simulated, scenario.announced, timescale)

    def add(self, event: Event) -> None:
        match event:
            case Arrival():
                self._jobs[event.job.id], self._open[event.job.id] = event.job, None
            case Cancellation() if self._jobs.pop(event.job, None) is None:
                self._cancelled.append(event.job)
            case Breakdown() | StillDown() | Repaired():
                self._downtime[event.subject, event.as_known.start] = event.as_known.end

    def drop_file(self) -> bytes:
        """All that has happened since the last one."""
        text = self._timescale.text
        fields = {
            "now": text(self._simulated.clock.now),
            "jobs": [job_fields(job, self._timescale) for job in self._jobs.values()],
            "cancel": [Id(job) for job in (*self._cancelled, *self._closed())],
            "downtime": [self._outage(*key, end) for key, end in self._downtime.items()],
            "progress": self._reports.news(),
        }
        self._jobs, self._cancelled, self._downtime = {}, [], {}
        return shop_file(fields)

    def _closed(self) -> list[str]:
        """Of the jobs that earlier files have reported as finished. The last on a place tells its setup."""
        shop, closed = self._simulated, list[str]()
        if len(self._finished) > MOST_FINISHED_JOBS:
            done = sorted((work for work in shop.work.values() if work.is_done), key=lambda work: work.end)
            last = {user: work.key[0] for work in done for user in (work.place, *work.tools.units)}
            closed = [job for job in self._finished if job not in last.values() and job in shop.jobs]
            self._finished = [job for job in self._finished if job in last.values()]
        finished = [job for job in self._open if job in shop.jobs and not shop.is_open(job)]
        self._open = {job: None for job in self._open if job in shop.jobs and job not in finished}
        self._finished += finished
        return closed

    def describe(self, event: Event | Notice) -> str:
        return _described(event, self._timescale, self._simulated.index.resources)

    def _outage(self, subject: str, since: int, end: int | None) -> Fields:
        absent = subject in self._simulated.index.resources
        return given(
            {
                "resource" if absent else "machine": Id(subject),
                "from": self._timescale.text(since),
                "to": instant_value(end, self._timescale),
                "reason": "absence" if absent else "breakdown",
            }
        )


def _described(event: Event | Notice, timescale: Timescale, resources: Collection[str]) -> str:
    def length(ticks: int) -> str:
        return length_text(timescale, ticks)

    match event:
        case Arrival(job=job, rush=rush):
            return f"{'Rush order' if rush else 'Job'} {job.id} arrives."
        case Cancellation(job=name):
            return f"Job {name} is cancelled."
        case Breakdown(expected_end=expected):
            stops = "is absent" if event.subject in resources else "breaks down"
            if expected is None:
                return f"{event.subject} {stops}, until further notice."
            return f"{event.subject} {stops}, and is expected back in {length(expected - event.at)}."
        case StillDown():
            more = length(event.expected_end - event.at)
            state = "absent" if event.subject in resources else "down"
            return f"{event.subject} is still {state}, and is expected back in {more}."
        case Repaired():
            return f"{event.subject} is back after {length(event.at - event.since)}."
        case Shutdown() if event.subject in resources:
            return f"{event.subject} leaves with work still to do."
        case Shutdown():
            return f"{event.subject} closes with work left on it."
        case DurationDeviation(key=(job_id, step)):
            takes = "took" if event.is_over else "will take"
            return f"Job {job_id} operation {step} {takes} {length(event.ticks)}, not {length(event.given)}."
        case OutOfPieces(key=(job_id, step)):
            return f"Job {job_id} operation {step} runs out of pieces."
