"""The simulated shop, which follows the current plan as closely as the disturbances allow.

It moves from one instant to the next at which something ends, opens, closes or may begin. It knows nothing of
what is to come, and times nothing with the kernel.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from fjsp_daemon.planner.routing import hands_on_lots
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.time.timescale import YEAR
from fjsp_daemon.trials.scenarios.events import Scenario
from fjsp_daemon.trials.simulator.clock import NEVER, Clock
from fjsp_daemon.trials.simulator.crews import Crews
from fjsp_daemon.trials.simulator.dispatching import FirstReady, Online
from fjsp_daemon.trials.simulator.hours import Hours
from fjsp_daemon.trials.simulator.material import Material
from fjsp_daemon.trials.simulator.plan_switch import given_up
from fjsp_daemon.trials.simulator.queues import Queues
from fjsp_daemon.trials.simulator.setups import is_prepared, setup_ticks
from fjsp_daemon.trials.simulator.started_work import StartedWork
from fjsp_daemon.trials.simulator.tasks import Task
from fjsp_daemon.trials.simulator.true_times import DurationDeviation, TrueTimes
from fjsp_daemon.trials.simulator.units import Turn, Units
from fjsp_daemon.trials.simulator.work import Work
from fjsp_daemon.trials.spec.policy import Policy
from fjsp_solver import Job, OperationKey, Schedule, ScheduledOperation, Segment, Shop

PATIENCE = YEAR
"""If nothing happens for so long, further shifts will not change that."""


class OutOfPieces(NamedTuple):
    key: OperationKey


Notice = DurationDeviation | OutOfPieces


class SimulatedShop:
    def __init__(self, shop: Shop, scenario: Scenario, tolerance: int, policy: Policy) -> None:
        self._shop = shop
        self.index = ShopIndex(replace(shop, jobs=(), machines=shop.all_machines))
        """It keeps cancelled jobs, and knows of no breakdown."""
        self.jobs: dict[str, Job] = {}
        self.work: dict[OperationKey, Work] = {}
        """Of every operation, begun or not."""
        self.under_way: list[Task] = []
        self.taken_off: list[Work] = []
        """What was put aside or cancelled after it had begun."""
        self.setups: list[Task] = []
        """All that were finished."""
        self.clock, self.hours, self._units = Clock(shop.now), Hours(self.index), Units(self.index.resources)
        self.crews = Crews(shop, self.index, self._units, self.hours, self.clock)
        self._queues = Queues(self.index, self._units, self.hours)
        self._dispatcher: Online | FirstReady | None = None
        """Without one, the floor keeps to the plan's turns and starts."""
        if policy.constants is not None:
            self._dispatcher = Online(self.index, self._queues, self.hours, policy.constants)
        elif policy.floor == "first-ready":
            self._dispatcher = FirstReady(self._queues)
        self._waiting: dict[OperationKey, None] = {}
        """At least the operations that have not begun."""
        self._material = Material(self.index, self.jobs, self.work)
        self._true_times = TrueTimes(scenario, self.index.needs, tolerance)
        self._notices: list[Notice] = []
        self._positions, self._last_change = count(1), shop.now
        self._ranks = {name: rank for rank, name in enumerate(self.index.resources)}
        for job in shop.jobs:
            self.add(job)

    def add(self, job: Job) -> None:
        self.jobs[job.id] = job
        self.index.add(job)
        routing = self.index.routing(job.id)
        for step in routing.steps:
            earlier = (self.work[job.id, name] for name in routing.before[step.id])
            givers = [work for work in earlier if hands_on_lots(work.step)]
            self.work[job.id, step.id] = Work(key=(job.id, step.id), step=step, givers=givers)
            self._waiting[job.id, step.id] = None

    def take_over(self, schedule: Schedule) -> None:
        """Takes over what had begun before the trial."""
        started = StartedWork(self.index, self._queues, self._units, self.clock.now)
        for task in started.taken_over(self.work, schedule, self._shop.progress):
            if not task.is_done:
                self.under_way.append(task)
            elif not isinstance(task, Work):
                self.setups.append(task)

    def is_open(self, job: str) -> bool:
        return not all(self.work[job, step.id].is_done for step in self.jobs[job].operations)

    def follow(self, schedule: Schedule) -> None:
        """Switches to a new plan. What is under way goes on if the plan leaves it where it is."""
        for task in list(given_up(self.under_way, schedule, self.index, self.clock.now)):
            (self._put_aside if isinstance(task, Work) else self._call_off)(self.work[task.key])
        going_on = {task.key for task in self.under_way}
        for work in [work for work in self._queues.waiting if work.key not in going_on]:
            self._call_off(work)
        for task in self.under_way:
            task.forget_plan()
            self.work[task.key].forget_plan()
        if self._dispatcher is None:
            self._queues.follow(schedule, self.work, self.clock.now)
        else:
            self._dispatcher.follow(schedule, self.work)
            self._queues.keep_only(self.work[key] for key in going_on if not self.work[key].has_begun)
        self._last_change = self.clock.now

    def cancel(self, job: str) -> None:
        for step in self.jobs.pop(job).operations:
            work = self.work.pop((job, step.id))
            self._call_off(work)
            self.taken_off += [work] if work.has_begun else []
        self._material = Material(self.index, self.jobs, self.work)

    def shut(self, subject: str) -> bool:
        """A machine or resource closes for good. Returns whether any work is left for it."""
        tasks = [*self.under_way, *(t for work in self._queues.waiting for t in (work, work.setup) if t)]
        is_needed = any(subject in t.holders(crew) for t in tasks for crew in (t.crew, *t.turns))
        for task in list(self.under_way):
            is_lost = subject in task.holders(task.crew) and not self.crews.can_be_replaced(task, subject)
            if is_lost and isinstance(task, Work):
                self._put_aside(task)
        return is_needed

    def give_up(self) -> None:
        """Ends the run. What is still under way can never be finished."""
        for work in [task for task in self.under_way if isinstance(task, Work)]:
            self._put_aside(work)

    def run_until(self, limit: int) -> list[Notice]:
        """Stops at the limit, or at the first notices, before anything more begins."""
        while self.clock.now < limit:
            self.clock.set(self.clock.now)
            self._act()
            if not self._notices:
                if (instant := min(limit, self._next_instant())) >= NEVER:
                    break
                self.clock.set(instant)
                self._end_tasks()
            if self._notices:
                break
        notices, self._notices = self._notices, []
        return notices

    def unfinished(self) -> list[OperationKey]:
        return [key for key, work in self.work.items() if not work.is_done]

    def executed_schedule(self, extra: Iterable[Work] = ()) -> list[ScheduledOperation]:
        done = [*extra, *(work for work in self.work.values() if work.is_done)]
        done.sort(key=lambda work: (work.start, work.segments[-1].end, work.position))
        undone = (ScheduledOperation(*key, None, None, None, status="blocked") for key in self.unfinished())
        return [*(work.row for work in done), *undone]

    def _next_instant(self) -> int:
        now = self.clock.now
        if not (self.under_way or any(self._queues.next_work()) or (self._dispatcher and self._waiting)):
            return NEVER
        if any(task.expected_end() < NEVER for task in self.under_way):
            self._last_change = now
        if now < self._last_change + PATIENCE:
            return min(self.clock.alarm, self.hours.next_change)
        self._last_change = min(self.clock.alarm, self.hours.next_outage_edge(now))
        return self._last_change

    def _act(self) -> None:
        self.hours.advance(self.clock.now)
        for task in self.under_way:
            if task.crew.is_held:
                if not self.hours.closed.isdisjoint(task.holders(task.crew)):
                    task.progress.pause(self.clock.now)
                elif not task.progress.is_running:
                    task.progress.run(self.clock.now, task.whole)
                self.crews.review(task)
        while not self._notices and (
            self._end_tasks() or self._begin_tasks() or self._dispatch() or self._stop_starved_work()
        ):
            self._last_change = self.clock.now

    def _end_tasks(self) -> bool:
        over = [task for task in self.under_way if self.clock.has_reached(task.expected_end())]
        for task in over:
            self._end(task)
        return bool(over)

    def _begin_tasks(self) -> bool:
        """Returns whether anything has changed. A turn that lapses may let another task begin."""
        standing = [task for task in self.under_way if not task.crew.is_held]
        busy = {task.place for task in self.under_way}
        heads = [work for work in self._queues.next_work() if work.place not in busy]
        tasks = [*standing, *heads, *(work.setup for work in heads if work.setup)]
        turns, begun = sum(len(task.turns) for task in tasks), False
        for task in sorted([*standing, *filter(None, map(self._next_task, heads))], key=self._urgency):
            can_begin = not self._notices and task.tools.is_ready and task.kept.is_ready
            if can_begin and (crew := self.crews.next_crew(task)):
                self._begin(task, crew)
                begun = True
        return begun or turns != sum(len(task.turns) for task in tasks)

    def _dispatch(self) -> bool:
        """Lets a free place begin the best offer that can begin at once. Returns whether there was any."""
        if self._dispatcher is None:
            return False
        taken = {task.place for task in (*self.under_way, *self._queues.next_work())}
        offers = [
            offer
            for work in self._arrived()
            for offer in self._dispatcher.offers(work, lambda place: place not in taken, self.clock.now)
        ]
        for _, work, place, preferred in sorted(
            offers, key=lambda offer: (offer.rank, offer.place.machine.id)
        ):
            if self._queues.put_next(work, place, preferred) and self.crews.could_finish(work):
                task = self._next_task(work)
                if task and (crew := self.crews.next_crew(task)):
                    self._begin(task, crew)
                    return True
            self._call_off(work)
        return False

    def _arrived(self) -> Iterator[Work]:
        """And neither begun nor next on a place."""
        self._waiting = {
            key: None for key in self._waiting if key in self.work and not self.work[key].has_begun
        }
        placed = set(self._queues.next_work())
        for work in map(self.work.__getitem__, self._waiting):
            if work not in placed and self.clock.has_reached(self._material.comes_at(work)):
                yield work

    def _urgency(self, task: Task) -> tuple[bool, bool, bool, int]:
        """Who has just set up goes on. Then comes what has no turn, since it waits in no queue."""
        work = self.work[task.key]
        just_set_up = work.setup is not None and work.setup.end == self.clock.now
        return not just_set_up, bool(task.turns), not task.has_begun, work.planned_start

    def _next_task(self, work: Work) -> Task | None:
        """Of the work that is next on a free place. Only now is it certain whether that needs a setup."""
        if not work.tools.is_ready:
            return None
        if (setup := work.setup) and not setup.is_done:
            prepared = is_prepared(work)
            setup.whole = 0 if prepared else setup_ticks(work)
            if setup.whole:
                return setup
            setup.release(self.clock.now)
            work.setup = work.place.prepared if prepared else None
        return work if self.clock.has_reached(self._material.comes_at(work)) else None

    def _begin(self, task: Task, crew: Turn) -> None:
        now, is_new = self.clock.now, not task.has_begun
        if task.turns:
            task.turns.popleft()
        task.crew = crew
        for turn in (task.tools, task.kept, crew):
            turn.take(task.key)
        names = tuple(sorted((*task.equipment, *crew.names), key=self._ranks.__getitem__))
        task.segments.append(Segment(now, NEVER, names))
        if isinstance(task, Work):
            self._true_times.set_pace(task)
        task.progress.run(now, task.whole)
        self.crews.review(task)
        if is_new:
            task.position, task.place.prepared = next(self._positions), None
            self.under_way.append(task)
        if is_new and isinstance(task, Work):
            self._queues.remove(task)
            task.fix_share()
            task.mount()
            self._notices += self._true_times.at_start(task)

    def _end(self, task: Task) -> None:
        task.end = self.clock.now
        self._clear(task)
        if isinstance(task, Work):
            task.tools.release()
            self._notices += self._true_times.at_end(task)
        else:
            task.place.prepared = task
            task.mount()
            self.setups.append(task)
            if self._dispatcher and not task.has_own_setters:
                self.work[task.key].crew = Turn(task.crew.names)

    def _stop_starved_work(self) -> bool:
        """Work without pieces gives up what it holds if its giver lacks a machine or people, maybe these."""
        for work in self.under_way:
            if isinstance(work, Work) and work.progress.is_running:
                ends = (work.runs_out_at(giver, self.clock.now) for giver in self._held_up(work.givers))
                if self.clock.has_reached(min(ends, default=NEVER)):
                    self._put_aside(work)
                    self._notices.append(OutOfPieces(work.key))
                    return True
        return False

    def _held_up(self, givers: Iterable[Work]) -> Iterator[Work]:
        for giver in givers:
            latest = giver.latest
            is_stopped = latest.has_begun and not self.hours.closed.isdisjoint(latest.holders(Turn()))
            if not (latest.is_done or latest.crew.is_held or is_stopped):
                yield giver

    def _put_aside(self, work: Work) -> None:
        self._call_off(work)
        self.taken_off.append(work)
        self.work[work.key] = work.put_aside(self.clock.now)
        self._waiting[work.key] = None
        self._material = Material(self.index, self.jobs, self.work)

    def _call_off(self, work: Work) -> None:
        """It gives up all that it holds and queues for. An unfinished setup is lost."""
        self._queues.remove(work)
        self._clear(work)
        work.tools.release()
        if work.setup and not work.has_begun:
            self._clear(work.setup)
            work.setup = None

    def _clear(self, task: Task) -> None:
        task.release(self.clock.now)
        if task in self.under_way:
            self.under_way.remove(task)
