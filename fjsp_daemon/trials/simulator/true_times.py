"""How long work truly takes, and when it becomes known that this differs from its given time."""

from typing import NamedTuple

from fjsp_daemon.planner.machine_times import work_time
from fjsp_daemon.planner.needs import Needs
from fjsp_daemon.trials.scenarios.events import Scenario
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import OperationKey


class DurationDeviation(NamedTuple):
    key: OperationKey
    ticks: int
    given: int
    is_over: bool


class TrueTimes:
    def __init__(self, scenario: Scenario, needs: Needs, tolerance: int) -> None:
        self._scenario, self._needs, self._tolerance = scenario, needs, tolerance
        self._to_announce = set(scenario.announced)
        self._noticed: set[Work] = set()

    def set_pace(self, work: Work) -> None:
        """For those who have just taken it."""
        machine, names = work.place.machine, work.resources
        given = work.paces.get(names, self._needs.given_times(work.step, machine, names)[0])
        true = given if work.began_before_trial else self._scenario.true_duration(work.key, given)
        work.given, work.whole = work_time(given, machine), work_time(true, machine)

    def at_start(self, work: Work) -> list[DurationDeviation]:
        """Only once for an operation: work that is sent back for being too long could else never start."""
        if work.key not in self._to_announce:
            return []
        self._to_announce.remove(work.key)
        return self._deviations(work, work.whole)

    def at_end(self, work: Work) -> list[DurationDeviation]:
        if work.began_before_trial or work in self._noticed:
            return []
        return self._deviations(work, work.whole + work.ticks_waited(work.end))

    def _deviations(self, work: Work, ticks: int) -> list[DurationDeviation]:
        if abs(ticks - work.given) <= self._tolerance:
            return []
        self._noticed.add(work)
        return [DurationDeviation(work.key, ticks, work.given, work.is_done)]
