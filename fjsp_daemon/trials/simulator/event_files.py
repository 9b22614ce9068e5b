"""Events and progress as an MES would report them: drop files for the planner, sentences for people."""

from fjsp_daemon.publish.report.time_text import length_text
from fjsp_daemon.time.timescale import Timescale
from fjsp_daemon.trials.drop_files import (
    Fields,
    Id,
    given,
    instant_value,
    job_fields,
    length_value,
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
from fjsp_daemon.trials.simulator.machine import Work
from fjsp_daemon.trials.simulator.shop import DurationDeviation, SimulatedShop
from fjsp_solver import Job, OperationKey


class EventFiles:
    """The planner learns nothing in any other way."""

    def __init__(self, simulated: SimulatedShop, scenario: Scenario, timescale: Timescale, now: int) -> None:
        self._simulated, self._announced, self._timescale = simulated, scenario.announced, timescale
        self._jobs: dict[str, Job] = {}
        self._cancelled: list[str] = []
        self._downtime: dict[tuple[str, int], int | None] = {}
        self._reported = self._work_states(now)

    def add(self, event: Event) -> None:
        match event:
            case Arrival():
                self._jobs[event.job.id] = event.job
            case Cancellation() if self._jobs.pop(event.job, None) is None:
                self._cancelled.append(event.job)
            case Breakdown():
                self._downtime[event.machine, event.at] = event.expected_end
            case StillDown():
                self._downtime[event.machine, event.since] = event.expected_end
            case Repaired():
                self._downtime[event.machine, event.since] = event.at

    def drop_file(self, now: int) -> bytes:
        """All that has happened since the last one."""
        text = self._timescale.text
        downtime = [
            given({"machine": Id(machine), "from": text(since), "to": instant_value(end, self._timescale)})
            for (machine, since), end in self._downtime.items()
        ]
        fields = {
            "now": text(now),
            "jobs": [job_fields(job, self._timescale) for job in self._jobs.values()],
            "cancel": [Id(job) for job in self._cancelled],
            "downtime": [entry | {"reason": "breakdown"} for entry in downtime],
            "progress": self._progress(now),
        }
        self._jobs, self._cancelled, self._downtime = {}, [], {}
        return shop_file(fields)

    def _work_states(self, now: int) -> dict[OperationKey, tuple[int, bool]]:
        return {key: (work.start, work.end <= now) for key, work in self._simulated.work.items()}

    def _progress(self, now: int) -> list[Fields]:
        reported, self._reported = self._reported, self._work_states(now)
        lost = [key for key in reported if key not in self._reported and key[0] in self._simulated.jobs]
        changed = [
            self._simulated.work[key] for key, state in self._reported.items() if reported.get(key) != state
        ]
        return [_entry(key, "open") for key in lost] + [self._report(work, now) for work in changed]

    def _report(self, work: Work, now: int) -> Fields:
        place = {"machine": Id(work.machine), "start": self._timescale.text(work.start)}
        if work.end <= now:
            return _entry(work.key, "done") | place | {"end": self._timescale.text(work.end)}
        if work.key in self._announced:
            remaining = work.ticks - self._simulated.machines[work.machine].time.between(work.start, now)
            place["remaining"] = length_value(remaining, self._timescale)
        return _entry(work.key, "running") | place


def _entry(key: OperationKey, status: str) -> Fields:
    return {"job": Id(key[0]), "operation": Id(key[1]), "status": status}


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
