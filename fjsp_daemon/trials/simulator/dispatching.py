"""A floor that keeps no planned times: a free place takes the best of the work that has arrived."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from fjsp_daemon.planner.machine_times import longest_setup, setup_before
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.trials.simulator.hours import Hours
from fjsp_daemon.trials.simulator.queues import Queues
from fjsp_daemon.trials.simulator.tasks import Place
from fjsp_daemon.trials.simulator.work import Work
from fjsp_daemon.trials.spec.policy import RuleConstants
from fjsp_solver import OperationKey, Schedule

IsFree = Callable[[Place], bool]


class Offer(NamedTuple):
    """The lowest rank is taken first."""

    rank: float
    work: Work
    place: Place
    preferred: tuple[str, ...] = ()
    """Of the resources."""


class FirstReady:
    """Each place goes by its list in the plan."""

    def __init__(self, queues: Queues) -> None:
        self._queues = queues
        self._listed: dict[OperationKey, Offer] = {}

    def follow(self, schedule: Schedule, work: Mapping[OperationKey, Work]) -> None:
        self._listed = {
            row.key: Offer(rank, each, self._queues.place(row.key, row.machine, row.place), row.resources)
            for rank, row in enumerate(schedule)
            if row.machine is not None and not (each := work[row.key]).has_begun
        }

    def offers(self, work: Work, is_free: IsFree, now: int) -> Iterator[Offer]:
        offer = self._listed.get(work.key)
        if offer is not None and offer.work is work and is_free(offer.place):
            yield offer


class Online:
    """Apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo, 1997), with slack in open time."""

    def __init__(self, index: ShopIndex, queues: Queues, hours: Hours, constants: RuleConstants) -> None:
        self._index, self._queues, self._hours, self._constants = index, queues, hours, constants
        self._later_work: dict[OperationKey, int] = {}
        self._mean, self._steps = 1.0, 0

    def follow(self, schedule: Schedule, work: Mapping[OperationKey, Work]) -> None:
        """It has no use for a plan."""

    def offers(self, work: Work, is_free: IsFree, now: int) -> Iterator[Offer]:
        for name in work.step.durations.keys() & self._index.machines.keys() - self._hours.closed:
            for place in filter(is_free, self._places(work, name)):
                yield Offer(-self._log_urgency(work, place, now), work, place)

    def _places(self, work: Work, machine: str) -> Iterable[Place]:
        capacity = self._index.capacity(machine)
        numbers = [None] if capacity in (None, 1) else range(capacity or 0)
        return (self._queues.place(work.key, machine, number) for number in numbers)

    def _log_urgency(self, work: Work, place: Place, now: int) -> float:
        """A job without a due date has all the time in the world, and so comes last."""
        index, machine, (lookahead, setup_scale, waiting) = self._index, place.machine, self._constants
        job, setup = index.jobs[work.key[0]], setup_before(work.step, machine, place.family)
        own = index.duration(work.key, machine.id)
        urgency = math.log(max(job.weight, 1e-9) / max(1, own + setup))
        urgency -= setup / max(1, longest_setup(work.step, machine)) / setup_scale
        needed = own + waiting * self._work_after(work.key)
        if job.due is None:
            return urgency - 1e9 * any(other.due is not None for other in index.jobs.values())
        left = self._hours.shifts(machine.id).between(now, job.due)
        return urgency - max(0.0, left - needed) / (lookahead * self._mean_duration())

    def _work_after(self, key: OperationKey) -> int:
        if key not in self._later_work:
            later = self._index.routing(key[0]).descendants(key[1])
            steps = (self._index.operations[key[0], name] for name in later)
            self._later_work[key] = sum(min(step.durations.values()) + step.lag for step in steps)
        return self._later_work[key]

    def _mean_duration(self) -> float:
        """Of all the operations that the shop has had."""
        if self._steps != len(steps := self._index.operations):
            self._steps = len(steps)
            self._mean = max(1.0, sum(min(step.durations.values()) for step in steps.values()) / len(steps))
        return self._mean
