"""The floor's progress as an MES would report it, which books time and counts pieces."""

import math
from collections.abc import Collection

from fjsp_daemon.planner.machine_times import exact
from fjsp_daemon.time.timescale import Timescale
from fjsp_daemon.trials.drop_files import Fields, Id, given, length_value
from fjsp_daemon.trials.simulator.shop import SimulatedShop
from fjsp_daemon.trials.simulator.tasks import Task
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import OperationKey

_OPEN: Fields = {"status": "open"}


class ProgressReports:
    def __init__(
        self, shop: SimulatedShop, announced: Collection[OperationKey], timescale: Timescale
    ) -> None:
        self._shop, self._announced, self._timescale = shop, announced, timescale
        self._done: set[OperationKey] = set()
        self._reported = self._reports()

    def news(self) -> list[Fields]:
        """A `remaining` is sent each time, even if it is the same, or the work would seem to have gone on."""
        reported, self._reported = self._reported, self._reports()
        return [
            {"job": Id(key[0]), "operation": Id(key[1])} | report
            for key, report in self._reported.items()
            if report != reported.get(key, _OPEN) or "remaining" in report
        ]

    def _reports(self) -> dict[OperationKey, Fields]:
        """Of all but the work that was reported as done before."""
        shop = self._shop
        setups = {each.key: each for each in shop.setups if each.place.prepared is each}
        setups |= {each.key: each for each in shop.under_way if each.start < shop.clock.now}
        last_runs = {work.key: work for work in shop.taken_off}
        reports = {}
        for key, work in shop.work.items():
            if key in self._done:
                continue
            if work.is_done:
                self._done.add(key)
                reports[key] = self._begun("done", work)
            elif work.has_begun:
                reports[key] = self._begun("running", work) | self._amount(work)
            elif key in setups:
                reports[key] = self._setup(setups[key])
            else:
                reports[key] = self._waiting(work, last_runs.get(key))
        return reports

    def _begun(self, status: str, task: Task) -> Fields:
        return given(
            {
                "status": status,
                "machine": Id(task.machine),
                "start": self._timescale.text(task.start),
                "end": self._timescale.text(task.end) if task.is_done else None,
                "resources": [Id(name) for name in task.resources],
            }
        )

    def _setup(self, setup: Task) -> Fields:
        report = self._begun("setup", setup)
        return (
            report if setup.is_done or _is_unbroken(setup) else report | self._remaining(setup, setup.whole)
        )

    def _waiting(self, work: Work, last_run: Work | None) -> Fields:
        if work.step.paused_at is None:
            return _OPEN
        where = self._begun("paused", last_run) if last_run else {"status": "paused"}
        return where | {"quantity_done": work.step.quantity_done}

    def _amount(self, work: Work) -> Fields:
        """Nothing, if its start and its resources tell how far it should be."""
        shop, now = self._shop, self._shop.clock.now
        needed = [name for name in work.holders(work.crew) if not shop.crews.can_be_replaced(work, name)]
        if any(down.end is None and down.start <= now for down in shop.hours.time(needed).downtime):
            # It may have to go elsewhere, where only whole pieces count.
            pieces = work.pieces_made(now) * exact(work.step.quantity)
            return {"quantity_done": float(pieces)} if pieces else {}
        if work.key in self._announced:
            return self._remaining(work, work.whole)
        is_plain = _is_unbroken(work) and work.step.paused_at is None and not work.ticks_waited(now)
        return {} if is_plain else self._remaining(work, work.given)

    def _remaining(self, task: Task, expected: int) -> Fields:
        booked = task.share_done(self._shop.clock.now) * task.whole
        return {"remaining": length_value(max(0, math.ceil(expected - booked)), self._timescale)}


def _is_unbroken(task: Task) -> bool:
    return task.crew.is_held and len(task.segments) == 1 and not task.began_before_trial
