"""The event loop of one run: time advances, events happen, and the policy replans."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from fjsp_daemon.plan import Plan
from fjsp_daemon.planner import assess
from fjsp_daemon.trials.drop_files import File, initial_file_name, length_value, shop_file
from fjsp_daemon.trials.scenarios.events import Arrival, Cancellation, Event, Shutdown
from fjsp_daemon.trials.scenarios.generation import draw_scenario
from fjsp_daemon.trials.simulator.clock import NEVER
from fjsp_daemon.trials.simulator.event_files import EventFiles
from fjsp_daemon.trials.simulator.policy_planner import PolicyPlanner
from fjsp_daemon.trials.simulator.shop import SimulatedShop
from fjsp_daemon.trials.spec.trial import Run


@dataclass(frozen=True, slots=True)
class Decision:
    """A plan, with the files and the events that led to it."""

    files: Sequence[File]
    event_texts: Sequence[str]
    plan: Plan
    seconds: float


class Simulation:
    """Planning takes no simulated time."""

    def __init__(self, run: Run) -> None:
        shop, policy = run.shop, run.policy
        self.timeline = timeline = shop.timeline
        self._first_files = (*shop.files, _policy_file(run))
        self._period = None if policy.every is None else timeline.length(policy.every)
        self._planner = PolicyPlanner(run)
        self._planner.read(self._first_files, timeline.start)
        self.state = self._planner.ledger.state()
        """As it was at the start."""
        self.scenario = draw_scenario(shop, self.state.shop, run.seed, run.replication)
        self.shop = assess(self.state, timeline.start).shop
        """With only what is left of work that was paused before the trial."""
        self.simulated = SimulatedShop(self.shop, self.scenario, timeline.length(policy.tolerance), policy)
        self._replans = policy.type != "online"

    def decisions(self) -> Iterator[Decision]:
        """Runs the shop until no work is left that could still be done."""
        timescale, now = self.timeline.timescale, self.timeline.start
        first = self._decide(self._first_files, [], now)
        self.simulated.take_over(first.plan.operations)
        self.simulated.follow(first.plan.operations)
        yield first
        event_files = EventFiles(self.simulated, self.scenario, timescale)
        numbers = count(1)
        for now, event_texts in self._replan_times(event_files):
            file = File(f"{next(numbers):05}.yaml", event_files.drop_file())
            self._planner.read([file], now)
            decision = self._decide([file], event_texts, now)
            self.simulated.follow(decision.plan.operations)
            yield decision
        self.simulated.give_up()

    def _decide(self, files: Sequence[File], event_texts: Sequence[str], now: int) -> Decision:
        began = time.perf_counter()
        plan = self._planner.plan(now)
        return Decision(files, event_texts, plan, time.perf_counter() - began)

    def _replan_times(self, event_files: EventFiles) -> Iterator[tuple[int, list[str]]]:
        """Moves time on, and stops whenever the policy wants a new plan."""
        events = deque(self.scenario.events)
        event_texts: list[str] = []
        due = NEVER
        while True:
            now = min(events[0].at if events else NEVER, due)
            if notices := self.simulated.run_until(now):
                now = self.simulated.clock.now
                event_texts += [event_files.describe(notice) for notice in notices]
            if now == NEVER:
                return
            while events and events[0].at == now:
                if self._apply(event := events.popleft()):
                    event_files.add(event)
                    event_texts.append(event_files.describe(event))
            busy = any(self.simulated.is_open(job) for job in self.simulated.jobs)
            due = self._next_replan(now) if event_texts and busy and self._replans else NEVER
            if due == now:
                yield now, event_texts
                event_texts, due = [], NEVER

    def _apply(self, event: Event) -> bool:
        """Returns whether the planner is told."""
        match event:
            case Arrival():
                self.simulated.add(event.job)
            case Cancellation():
                if event.job not in self.simulated.jobs or not self.simulated.is_open(event.job):
                    return False
                self.simulated.cancel(event.job)
            case Shutdown():
                return self.simulated.shut(event.subject)
            case _:
                self.simulated.hours.learn(event.subject, event.as_known)
        return True

    def _next_replan(self, now: int) -> int:
        return now if self._period is None else now + (self.timeline.start - now) % self._period


def _policy_file(run: Run) -> File:
    policy, timeline = run.policy, run.shop.timeline
    freeze = (
        None if policy.freeze is None else length_value(timeline.length(policy.freeze), timeline.timescale)
    )
    fields = {
        "tracking": "reported",
        "stability": policy.stability,
        "freeze": freeze,
        "anticipate": policy.anticipate,
    }
    return File(initial_file_name(len(run.shop.files), "policy.yaml"), shop_file(fields))
