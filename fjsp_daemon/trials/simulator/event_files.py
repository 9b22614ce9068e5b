"""Events and progress as an MES would report them: drop files for the planner, sentences for people."""

from collections.abc import Collection
from typing import NamedTuple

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
from fjsp_daemon.trials.simulator.shop import DurationDeviation, SimulatedShop
from fjsp_solver import Job, OperationKey


class _State(NamedTuple):
    status: str
    machine: str
    start: int
    resources: tuple[str, ...]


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
                self._downtime[event.subject, event.at] = event.expected_end
            case StillDown():
                self._downtime[event.subject, event.since] = event.expected_end
            case Repaired():
                self._downtime[event.subject, event.since] = event.at

    def drop_file(self, now: int) -> bytes:
        """All that has happened since the last one."""
        text = self._timescale.text
        fields = {
            "now": text(now),
            "jobs": [job_fields(job, self._timescale) for job in self._jobs.values()],
            "cancel": [Id(job) for job in self._cancelled],
            "downtime": [self._outage(*key, end) for key, end in self._downtime.items()],
            "progress": self._progress(now),
        }
        self._jobs, self._cancelled, self._downtime = {}, [], {}
        return shop_file(fields)

    def describe(self, event: Event | DurationDeviation) -> str:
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

    def _work_states(self, now: int) -> dict[OperationKey, _State]:
        states = {
            row.key: _State("setup", row.machine or "", setup.start, setup.resources)
            for row, setup in self._simulated.setups_under_way()
            if setup.start < now
        }
        return states | {
            key: _State("done" if each.end <= now else "running", each.machine, each.start, each.resources)
            for key, each in self._simulated.work.items()
        }

    def _progress(self, now: int) -> list[Fields]:
        reported, self._reported = self._reported, self._work_states(now)
        lost = [key for key in reported if key not in self._reported and key[0] in self._simulated.jobs]
        changed = {key: state for key, state in self._reported.items() if reported.get(key) != state}
        return [_entry(key, "open") for key in lost] + [self._report(*item, now) for item in changed.items()]

    def _report(self, key: OperationKey, state: _State, now: int) -> Fields:
        entry = _entry(key, state.status) | {
            "machine": Id(state.machine),
            "start": self._timescale.text(state.start),
        }
        if state.resources:
            entry["resources"] = [Id(name) for name in state.resources]
        if state.status == "done":
            entry["end"] = self._timescale.text(self._simulated.work[key].end)
        elif state.status == "running" and key in self._announced:
            work = self._simulated.work[key]
            worked = self._simulated.timer.true_time(work.machine, work.resources).between(work.start, now)
            entry["remaining"] = length_value(max(0, work.ticks - work.waited - worked), self._timescale)
        return entry


def _entry(key: OperationKey, status: str) -> Fields:
    return {"job": Id(key[0]), "operation": Id(key[1]), "status": status}


def _described(event: Event | DurationDeviation, timescale: Timescale, resources: Collection[str]) -> str:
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
        case DurationDeviation(work=work):
            takes = "took" if event.at == work.end else "will take"
            job_id, step = work.key
            return f"Job {job_id} operation {step} {takes} {length(work.ticks)}, not {length(work.given)}."
