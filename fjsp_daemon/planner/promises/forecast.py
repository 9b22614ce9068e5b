"""When each job will really end: its time to go in the plan, stretched by a log-normal factor."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist, fmean
from typing import NamedTuple

from fjsp_daemon.plan import Experience
from fjsp_daemon.planner.machine_times import longest_setup
from fjsp_daemon.planner.previous_plan import Placed, placed_rows
from fjsp_daemon.planner.promises.working_hours import WorkingHours
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.worked_time import WorkedTime
from fjsp_solver import Job, Schedule, Shop

SAFE = NormalDist().inv_cdf(0.9)
PRIOR_REPORTS = 10
"""A machine's routing times count as so many reports that agree with them."""


@dataclass(frozen=True, kw_only=True)
class Interference:
    """What later orders add to the factor's logarithm, if they would use all of the job's machines' time.

    Fitted to simulated shops (docs/algorithm.md).
    """

    queues: float = 0.83
    """For a job with many steps to go. Each waits in a queue that the plan does not have yet."""
    planned_waits: float = -1.3
    """Times the share of its time that the plan has it wait already."""
    slack: float = 0.16
    """Times the logarithm of its time until due over that to go: replanning spends slack on other jobs."""
    weight: float = -0.12
    """Times the logarithm of its weight over the mean."""
    variance: float = 0.12
    weight_variance: float = -0.06


INTERFERENCE = Interference()
MOST_SLACK, MOST_WEIGHT, MOST_LOAD = 1.2, 1.0, 1.1
"""The fit does not reach beyond these."""


class Promise(NamedTuple):
    on_time_chance: float | None
    safe_end: int


class Outlook(NamedTuple):
    """Of an unfinished job, in its working hours from `since`."""

    since: int
    to_go: int
    until_due: int | None
    steps: int
    """That have not started."""
    work: float
    load: float
    """Of its machines or people, by the orders that have come."""
    weight: float
    delay: float
    variance: float
    """These two come of real times and of breakdowns."""


def promises(shop: Shop, schedule: Schedule, seen: Experience) -> dict[str, Promise]:
    """For each job that is not blocked."""
    forecast = Forecast(shop, schedule, seen)
    return {job.id: forecast.promise(job) for job in shop.jobs if job.id in forecast.rows}


class Forecast:
    def __init__(self, shop: Shop, schedule: Schedule, seen: Experience) -> None:
        self._shop, self._index = shop, ShopIndex(shop)
        blocked = {row.job for row in schedule if row.machine is None}
        self.rows: defaultdict[str, list[Placed]] = defaultdict(list)
        for row in placed_rows(schedule).values():
            if row.key[0] not in blocked:
                self.rows[row.key[0]].append(row)
        ahead = [row for rows in self.rows.values() for row in rows if row.status != "done"]
        self._hours = WorkingHours(self._index, shop.now, max((row.end for row in ahead), default=shop.now))
        self._durations = {
            row.key: self._index.duration(row.key, row.machine, row.resources) for row in ahead
        }
        self._mean_duration = fmean(self._durations.values() or [0])
        self._mean_weight = fmean([self._index.jobs[row.key[0]].weight for row in ahead] or [0])
        self._loads = self._ordered_loads(seen, ahead)
        self._overruns = {t.machine: (t.mean - 1) * t.count / (t.count + PRIOR_REPORTS) for t in seen.times}
        self._lost: defaultdict[str, list[int]] = defaultdict(list)
        for breakdown in seen.breakdowns:
            self._lost[breakdown.machine].append(breakdown.lost)
        self._observed = shop.now - seen.since

    def promise(self, job: Job) -> Promise:
        last = max(self.rows[job.id], key=lambda row: row.end)
        mean = deviation = 0.0
        if (outlook := self.outlook(job)) is not None:
            mean, deviation = _log_factor(outlook)
        if outlook is None or mean == deviation == 0:
            return Promise(None if job.due is None else float(last.end <= job.due), last.end)
        ticks = math.ceil(outlook.to_go * math.exp(mean + SAFE * deviation))
        safe_end = max(last.end, self._hours.closed_for(last).forward(outlook.since, ticks))
        if job.due is None or not outlook.until_due:
            return Promise(None if job.due is None else 0.0, safe_end)
        score = (math.log(outlook.until_due / outlook.to_go) - mean) / max(deviation, 1e-9)
        # Rounded down, so that 0.9 or more means that the safe end is in time.
        return Promise(math.floor(100 * NormalDist().cdf(score) + 0.5 * (score > 2.5)) / 100, safe_end)

    def outlook(self, job: Job) -> Outlook | None:
        """None if it has no time to go."""
        index, last = self._index, max(self.rows[job.id], key=lambda row: row.end)
        if not (ahead := [row for row in self.rows[job.id] if row.status != "done"]):
            return None
        waiting = [row for row in ahead if row.status != "running"]
        releases = [job.release, *(index.operations[row.key].release for row in waiting)] if waiting else []
        since, closed = (
            max([self._shop.now, *(t for t in releases if t is not None)]),
            self._hours.closed_for(last),
        )
        if (to_go := closed.free(since, last.end)) == 0:
            return None
        left = [self._left(row) for row in ahead]
        # Branches and transfer lots overlap.
        own = [ticks * min(1.0, to_go / max(1, sum(left))) for ticks in left]
        wait = max(0.0, to_go - sum(own)) / len(ahead)
        effects = [self._disturbance(row, ticks, wait, to_go) for row, ticks in zip(ahead, own, strict=True)]
        return Outlook(
            since=since,
            to_go=to_go,
            until_due=None if job.due is None else closed.free(since, job.due),
            steps=len(waiting),
            work=sum(own),
            load=fmean(max(self._loads.get(n, 0.0) for n in (row.machine, *row.resources)) for row in ahead),
            weight=job.weight / self._mean_weight if self._mean_weight else 1.0,
            delay=sum(delay for delay, _ in effects),
            variance=sum(variance for _, variance in effects),
        )

    def _left(self, row: Placed) -> int:
        whole = self._durations[row.key]
        if row.status != "running":
            return whole
        return min(whole, WorkedTime.of_row(self._index, row).between(self._shop.now, row.end))

    def _disturbance(self, row: Placed, own: float, wait: float, to_go: int) -> tuple[float, float]:
        """The mean and variance of what a step takes longer, and so does the work that it waits behind."""
        machine, step = self._index.machine(row.machine), self._index.operations[row.key]
        others = self._shop.spread if machine.spread is None else machine.spread
        variance = self._shop.spread_of(step, machine) ** 2 * own * max(own, self._durations[row.key])
        variance += others**2 * wait * min(wait, self._mean_duration)
        delay = self._overruns.get(row.machine, 0.0) * (own + wait)
        if lost := self._lost.get(row.machine):
            exposure = (own + wait) / max(to_go, self._hours.share(row.machine) * self._observed)
            delay, variance = delay + exposure * sum(lost), variance + exposure * sum(t * t for t in lost)
        return delay, variance

    def _ordered_loads(self, seen: Experience, ahead: Sequence[Placed]) -> dict[str, float]:
        """A short history counts as that of a longer time, so that one early order is no flood."""
        index, work = self._index, sum(self._durations.values())
        setups = sum(
            min(row.start - row.begins, longest_setup(index.operations[row.key], index.machine(row.machine)))
            for row in ahead
            if row.status != "running" and row.begins < row.start
        )
        scale = (1 + setups / max(1, work)) / max(1.0, seen.ordered_over, 5 * self._mean_duration)
        return {
            name: scale * ticks / places / self._hours.share(name)
            for name, ticks in seen.ordered_work.items()
            if (places := index.capacity(name))
        }


def _log_factor(outlook: Outlook) -> tuple[float, float]:
    """The mean and the standard deviation of the logarithm of the real time to go over the planned one."""
    mean_factor = max(0.1, 1 + outlook.delay / outlook.to_go)
    variance = math.log1p(outlook.variance / (mean_factor * outlook.to_go) ** 2)
    mean, fit = math.log(mean_factor) - variance / 2, INTERFERENCE
    queues, waits, slack, weight = exposure_to_orders(outlook)
    mean += max(
        0.0, fit.queues * queues + fit.planned_waits * waits + fit.slack * slack + fit.weight * weight
    )
    variance += max(0.0, fit.variance * queues + fit.weight_variance * weight)
    return mean, math.sqrt(variance)


def exposure_to_orders(outlook: Outlook) -> tuple[float, float, float, float]:
    """What the four kinds of coefficient of `Interference` are multiplied by."""
    load = min(outlook.load, MOST_LOAD) * (outlook.steps > 0)
    queues = load * (1 - 1 / (0.5 + max(1, outlook.steps)))
    slack = MOST_SLACK if outlook.until_due is None else math.log(max(1.0, outlook.until_due / outlook.to_go))
    weight = max(-MOST_WEIGHT, min(math.log(max(outlook.weight, 1e-9)), MOST_WEIGHT))
    return queues, queues * (1 - outlook.work / outlook.to_go), load * min(slack, MOST_SLACK), queues * weight
