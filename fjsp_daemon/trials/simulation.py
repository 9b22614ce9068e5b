"""One policy lives through one scenario."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fjsp_daemon.plan import Plan
from fjsp_daemon.trials.drop_text import length_text, shop_file
from fjsp_daemon.trials.events import Arrival, Cancellation, Event, Shutdown
from fjsp_daemon.trials.floor import Floor
from fjsp_daemon.trials.messenger import Messenger
from fjsp_daemon.trials.narration import narrate
from fjsp_daemon.trials.policies import Office, Policy
from fjsp_daemon.trials.scenarios import draw_scenario
from fjsp_daemon.trials.setting import File, Setting, opening_name
from fjsp_daemon.trials.station import NEVER
from fjsp_daemon.trials.trial_file import MAX_REPLICATIONS


@dataclass(frozen=True, slots=True)
class Decision:
    """A plan, with the files and the news that led to it."""

    files: Sequence[File]
    news: Sequence[str]
    plan: Plan
    seconds: float


class Simulation:
    """Planning takes no simulated time."""

    def __init__(self, setting: Setting, policy: Policy, seed: int, replication: int) -> None:
        self._timeline = timeline = setting.timeline
        self._first_files = (*setting.files, _policy_file(setting, policy))
        self._period = None if policy.every is None else timeline.length(policy.every)
        self._office = Office(setting.name, policy, search_seed(seed, replication))
        self._office.read(self._first_files, timeline.start)
        self.state = self._office.ledger.state()
        """As it was at the start."""
        self.scenario = draw_scenario(setting, self.state.shop, seed, replication)
        self.floor = Floor(self.state.shop, self.scenario, timeline.length(policy.tolerance), timeline.start)

    def decisions(self) -> Iterator[Decision]:
        """Runs the shop until no work is left that could still be done."""
        timescale, now = self._timeline.timescale, self._timeline.start
        first = self._decide(self._first_files, [], now)
        self.floor.inherit(first.plan.operations, now)
        yield first
        messenger = Messenger(self.floor, self.scenario, timescale, now)
        for number, (now, news) in enumerate(self._moments(messenger), start=1):
            file = File(f"{number:05}.yaml", messenger.drop_file(now))
            self._office.read([file], now)
            yield self._decide([file], news, now)

    def _decide(self, files: Sequence[File], news: Sequence[str], now: int) -> Decision:
        began = time.perf_counter()
        plan = self._office.plan(now)
        seconds = time.perf_counter() - began
        self.floor.follow(plan.operations, now)
        return Decision(files, news, plan, seconds)

    def _moments(self, messenger: Messenger) -> Iterator[tuple[int, list[str]]]:
        """Moves time on, and stops whenever the policy wants a new plan."""
        events, timescale = deque(self.scenario.events), self._timeline.timescale
        news: list[str] = []
        due = NEVER
        while True:
            now = min(events[0].at if events else NEVER, due)
            if surprises := self.floor.run_until(now):
                now = surprises[0].at
                news += [narrate(surprise, timescale) for surprise in surprises]
            if now == NEVER:
                return
            while events and events[0].at == now:
                if self._befall(event := events.popleft()):
                    messenger.note(event)
                    news.append(narrate(event, timescale))
            busy = any(self.floor.is_open(job, now) for job in self.floor.jobs)
            due = self._next_turn(now) if news and busy else NEVER
            if due == now:
                yield now, news
                news, due = [], NEVER

    def _befall(self, event: Event) -> bool:
        """Whether the event is news. The floor needs no telling of breakdowns."""
        match event:
            case Arrival():
                self.floor.add(event.job)
            case Cancellation():
                if event.job not in self.floor.jobs or not self.floor.is_open(event.job, event.at):
                    return False
                self.floor.cancel(event.job, event.at)
            case Shutdown():
                return self.floor.shut(event.machine, event.at)
        return True

    def _next_turn(self, now: int) -> int:
        return now if self._period is None else now + (self._timeline.start - now) % self._period


def search_seed(seed: int, replication: int) -> int:
    """The same for every policy, so that those with the same search start from the same plan."""
    return (seed * MAX_REPLICATIONS + replication) % 2**31


def _policy_file(setting: Setting, policy: Policy) -> File:
    timeline = setting.timeline
    freeze = (
        None if policy.freeze is None else length_text(timeline.length(policy.freeze), timeline.timescale)
    )
    fields = {"tracking": "reported", "stability": policy.stability, "freeze": freeze}
    return File(opening_name(len(setting.files), "policy.yaml"), shop_file(fields))
