"""A trial that is ready to run: its shops, its policies and its runs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from itertools import product
from typing import Any, NamedTuple

from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.planner import SearchSettings
from fjsp_daemon.trials.drop_files import File
from fjsp_daemon.trials.spec.disturbances import Disturbances
from fjsp_daemon.trials.spec.policy import Policy
from fjsp_daemon.trials.spec.timeline import Timeline
from fjsp_daemon.trials.spec.trial_file import MAX_REPLICATIONS
from fjsp_solver import Job

VERSION = version("fjsp-daemon")


class Source(NamedTuple):
    """Disturbances, and where in the trial file they stand."""

    path: KeyPath
    disturbances: Disturbances


def entries_of(sources: Iterable[Source], *kinds: str) -> Iterator[tuple[KeyPath, Any]]:
    """The disturbances of these kinds, each with its path in the trial file."""
    for source, kind in product(sources, kinds):
        for index, entry in enumerate(getattr(source.disturbances, kind)):
            yield (*source.path, kind, index), entry


@dataclass(frozen=True, slots=True, kw_only=True)
class TrialShop:
    """One shop with all that its runs need, so that a worker has no file to read."""

    name: str
    files: tuple[File, ...]
    """The shop's own, then one that puts it on simulated time."""
    timeline: Timeline
    sources: tuple[Source, ...]
    arriving: Mapping[str, tuple[Job, ...]]
    """The jobs of each file that an arrival names."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Run:
    """One policy on one shop in one replication. This is what a worker is sent."""

    number: int
    shop: TrialShop
    policy: Policy
    seed: int
    replication: int
    version: str = VERSION

    @property
    def search(self) -> SearchSettings:
        """Every policy gets the same seed, so that those with the same search start from the same plan."""
        return replace(self.policy.search, seed=(self.seed * MAX_REPLICATIONS + self.replication) % 2**31)

    @property
    def label(self) -> str:
        return f"run {self.number} ({self.shop.name}, {self.policy.name}, replication {self.replication})"


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial:
    title: str
    shops: tuple[TrialShop, ...]
    policies: tuple[Policy, ...]
    baseline: str
    replications: int
    seed: int
    warnings: tuple[str, ...]

    @property
    def runs(self) -> list[Run]:
        """Replication by replication, so that a trial that is cut short still has complete pairs."""
        every = product(range(1, self.replications + 1), self.shops, self.policies)
        return [
            Run(number=number, shop=shop, policy=policy, seed=self.seed, replication=replication)
            for number, (replication, shop, policy) in enumerate(every, start=1)
        ]
