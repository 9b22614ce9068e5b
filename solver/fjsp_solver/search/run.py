"""One solve in progress: its budget, its stop rules and its best plan. Algorithms see it as a `Search`."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fjsp_solver.engine.arrays import INDEX, Candidate, Flag
from fjsp_solver.engine.dispatch_rules import any_machine
from fjsp_solver.model import OperationKey, Shop
from fjsp_solver.modes.decoding import Decoder
from fjsp_solver.plugins import Step
from fjsp_solver.problem.preparation import Prepared
from fjsp_solver.schedule import Improvement, SearchState
from fjsp_solver.search.anticipation import Anticipator

POLL_SECONDS = 0.01
PROGRESS_SECONDS = 0.1


@dataclass(kw_only=True)
class Run:
    prepared: Prepared
    time_limit: float | None
    iterations: int | None
    stop: Callable[[SearchState], bool] | None
    on_progress: Callable[[SearchState], None] | None
    cancel: threading.Event | None
    seed: int
    workers: int
    began: float
    anticipator: Anticipator | None = None
    """With one, the objective in a plan's cost is its price, and not that on paper."""
    enough: float = -math.inf
    """An objective that ends the run."""
    time_share: float = 1.0
    """How much of the time limit may be gone when the present phase ends."""
    phase: Literal["searching", "calming"] = "searching"
    incumbent: Candidate | None = None
    history: list[Improvement] = field(default_factory=list)
    generation: int = 0
    moves: int = 0
    interrupted: bool = False
    halt: Flag = field(default_factory=lambda: np.zeros(1, bool))
    reported_at: float = -math.inf

    @property
    def shop(self) -> Shop:
        return self.prepared.fixed.shop

    @property
    def suits_tabu(self) -> bool:
        """Tabu search knows machines alone, and only the objective on paper."""
        return not self.prepared.modes.needed and self.anticipator is None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def seconds_left(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit * self.time_share - self.seconds

    @property
    def fraction(self) -> float:
        """Of the present phase's budget; by generations if they are counted, which keeps runs repeatable."""
        if self.iterations is not None:
            return self.generation / max(1, self.iterations)
        return self.seconds / (self.seconds + max(self.seconds_left, 1e-9))

    @property
    def plan(self) -> Candidate:
        return self.incumbent or self.prepared.start

    @property
    def objective(self) -> float:
        """Of the best plan, on paper."""
        return self.history[-1].objective if self.history else self.plan.cost[1]

    def new_decoder(self) -> Decoder:
        """For one thread. It gives the costs that this run goes by."""
        decoder = self.prepared.decoder.for_another_thread()
        decoder.price = self.anticipator.cost if self.anticipator else None
        return decoder

    def priced(self, plan: Candidate) -> tuple[Candidate, float]:
        """With the cost that this run goes by, wherever it comes from; and its objective on paper."""
        if self.anticipator is None:
            return plan, plan.cost[1]
        cost = self._on_paper.load(plan)
        return plan._replace(cost=self.anticipator.cost(self._on_paper.mode_graph, cost)), cost[1]

    @cached_property
    def _on_paper(self) -> Decoder:
        return self.prepared.decoder.for_another_thread()

    def accept(self, plan: Candidate) -> None:
        """Keeps a plan if it is valid and the best so far. One thread at a time."""
        best, (plan, objective) = self.incumbent, self.priced(plan)
        if plan.cost[0] > 0 or (best is not None and (plan.cost, plan.work) >= (best.cost, best.work)):
            return
        self.incumbent = plan
        if best is None or plan.cost < best.cost:
            self.history.append(Improvement(self.seconds, self.generation, objective, int(plan.cost[2])))
            proven = self.anticipator is None and plan.cost <= self.prepared.bounds.cost
            if proven or plan.cost[1] <= self.enough:
                self.halt[0] = True

    def until_no_job_is_late(self, share: float) -> "Run":
        """A run for a share of this one's budget, that goes by the lateness on paper."""
        return replace(
            self,
            anticipator=None,
            incumbent=None,
            history=[],
            halt=np.zeros(1, bool),
            time_share=share,
            iterations=self.iterations and math.ceil(share * self.iterations),
            enough=0.0,
            moves=0,
        )

    def take_over(self, other: "Run") -> None:
        self.accept(other.plan)
        self.moves, self.interrupted = self.moves + other.moves, other.interrupted

    def begin_phase(self, time_share: float) -> bool:
        """Goes on after a phase has halted, unless the host has ended the run or no time is left."""
        self.time_share, self.halt[0] = time_share, False
        return self.running()

    def running(self) -> bool:
        """Applies the host's stop rules and reports progress. Only for the thread that called `solve`."""
        cost, seconds = self.plan.cost, self.seconds
        spent = max(self.generation / (self.iterations or math.inf), seconds / (self.time_limit or math.inf))
        state = SearchState(
            phase=self.phase,
            seconds=seconds,
            generation=self.generation,
            fraction=min(1.0, spent),
            objective=self.objective,
            makespan=int(cost[2]),
            lower_bound=self.prepared.bounds.makespan,
        )
        if self.on_progress and seconds - self.reported_at >= PROGRESS_SECONDS:
            self.reported_at = seconds
            self.on_progress(state)
        if (self.cancel and self.cancel.is_set()) or (self.stop and self.stop(state)):
            self.interrupted = True
        if self.interrupted or self.seconds_left <= 0:
            self.halt[0] = True
        return not self.halt[0]

    def supervise(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Runs tasks that end soon after `halt` is set, while this thread handles signals and stop rules."""
        with ThreadPoolExecutor(len(tasks), "fjsp-search") as pool:
            try:
                pending = {pool.submit(task) for task in tasks}
                while pending:
                    timeout = min(POLL_SECONDS, max(self.seconds_left, 0.001))
                    finished, pending = wait(pending, timeout, FIRST_EXCEPTION)
                    for future in finished:
                        future.result()
                    self.running()
            except BaseException:
                self.halt[0] = True
                raise

    def begin_generation(self) -> bool:
        if self.halt[0] or self.generation == self.iterations:
            return False
        self.generation += 1
        return True

    def next_generation(self) -> bool:
        return self.running() and self.begin_generation()

    @cached_property
    def choices(self) -> Mapping[OperationKey, Mapping[str, int]]:
        return {
            key: dict(self.prepared.work.operations[number].durations)
            for key, number in self.prepared.numbers.items()
        }

    @property
    def best(self) -> Sequence[Step]:
        prepared, plan = self.prepared, self.plan
        keys, machines = list(prepared.numbers), prepared.problem.options["machine"][plan.choice].tolist()
        return [
            (keys[number], prepared.fixed.machines[machines[number]].id) for number in plan.order.tolist()
        ]

    def offer(self, steps: Iterable[Step]) -> float:
        prepared, listed = self.prepared, list(steps)
        if len(listed) != len(prepared.numbers) or {key for key, _ in listed} != prepared.numbers.keys():
            raise ValueError("a plan must list each operation of `search.choices` exactly once")
        chain = np.array([prepared.numbers[key] for key, _ in listed], INDEX)
        choice, first_option = any_machine(prepared.problem), prepared.problem.operations["first_option"]
        for number, (key, machine) in zip(chain.tolist(), listed, strict=True):
            if machine is not None:
                machines = list(prepared.work.operations[number].durations)
                if machine not in machines:
                    raise ValueError(f"job {key[0]}, operation {key[1]} may not use machine {machine}")
                choice[number] = first_option[number] + machines.index(machine)
        plan = prepared.decoder.inserted(chain, choice)
        self.accept(plan)
        return plan.cost[1] if plan.cost[0] == 0 else math.inf
