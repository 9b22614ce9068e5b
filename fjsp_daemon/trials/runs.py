"""A run is one policy on one shop in one replication. It is what workers are sent."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version

from fjsp_daemon.trials.film import Film
from fjsp_daemon.trials.measures import Measures, Tally
from fjsp_daemon.trials.policies import Policy
from fjsp_daemon.trials.realised import verify_execution
from fjsp_daemon.trials.setting import Setting
from fjsp_daemon.trials.simulation import Decision, Simulation
from fjsp_solver import Objective, precompile

VERSION = version("fjsp-daemon")


@dataclass(frozen=True, slots=True, kw_only=True)
class Run:
    number: int
    setting: Setting
    policy: Policy
    seed: int
    replication: int
    version: str = VERSION

    @property
    def label(self) -> str:
        return f"run {self.number} ({self.setting.name}, {self.policy.name}, replication {self.replication})"


@dataclass(frozen=True, slots=True, kw_only=True)
class Success:
    measures: Measures
    objective: Objective
    film: str | None
    """Only of the first replication."""


@dataclass(frozen=True, slots=True)
class Failure:
    cause: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"{type(error).__name__}: {error}".removesuffix(": "))


Outcome = Success | Failure
Watcher = Callable[[Decision], None]


def attempt(run: Run, watch: Watcher | None = None) -> Outcome:
    """A failure comes back as text, since a plug-in's own exception may not survive the journey."""
    if run.version != VERSION:
        return Failure(f"the worker has fjsp-daemon {VERSION}, but the trial was started with {run.version}")
    try:
        return perform(run, watch)
    except (Exception, SystemExit) as error:
        return Failure.of(error)


def perform(run: Run, watch: Watcher | None = None) -> Success:
    timeline = run.setting.timeline
    # Loading the kernel would otherwise count as a worker's first planning time.
    precompile(run.policy.search.algorithm)
    simulation = Simulation(run.setting, run.policy, run.seed, run.replication)
    tally, film = Tally(timeline), Film() if run.replication == 1 else None
    for decision in simulation.decisions():
        tally.add(decision)
        if watch:
            watch(decision)
        if film:
            film.add(decision)
    floor, scenario = simulation.floor, simulation.scenario
    verify_execution(simulation.state.shop, scenario, floor, timeline.start, timeline.timescale)
    return Success(
        measures=tally.measures(floor, scenario),
        objective=decision.plan.objective,
        film=film.packed(simulation) if film else None,
    )
