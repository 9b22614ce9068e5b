"""Events as sentences, for the report and a replay's README."""

from fjsp_daemon.publish.report.time_text import length_text
from fjsp_daemon.time.timescale import Timescale
from fjsp_daemon.trials.scenarios.events import (
    Arrival,
    Breakdown,
    Cancellation,
    Event,
    Repaired,
    Shutdown,
    StillDown,
)
from fjsp_daemon.trials.simulator.shop import DurationDeviation


def describe_event(event: Event | DurationDeviation, timescale: Timescale) -> str:
    def length(ticks: int) -> str:
        return length_text(timescale, ticks)

    match event:
        case Arrival(job=job, rush=rush):
            return f"{'Rush order' if rush else 'Job'} {job.id} arrives."
        case Cancellation(job=name):
            return f"Job {name} is cancelled."
        case Breakdown(expected_end=expected):
            if expected is None:
                return f"{event.machine} breaks down, until further notice."
            return f"{event.machine} breaks down, and is expected back in {length(expected - event.at)}."
        case StillDown():
            more = length(event.expected_end - event.at)
            return f"{event.machine} is still down, and is expected back in {more}."
        case Repaired():
            return f"{event.machine} is back after {length(event.at - event.since)}."
        case Shutdown():
            return f"{event.machine} closes with work left on it."
        case DurationDeviation(work=work):
            takes = "took" if event.at == work.end else "will take"
            job_id, step = work.key
            return f"Job {job_id} operation {step} {takes} {length(work.ticks)}, not {length(work.given)}."
