"""What an algorithm is, and how one is found by name, built in or installed."""

from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import EntryPoint, entry_points
from typing import Protocol, cast

from fjsp_solver.model import OperationKey, Shop

GROUP = "fjsp_solver.algorithms"
DEFAULT_ALGORITHM = "glvssa-tabu"

# Listed here and not in the distribution's metadata, so that a copied or frozen kernel has them too.
_BUILT_IN = {
    DEFAULT_ALGORITHM: EntryPoint(DEFAULT_ALGORITHM, "fjsp_solver:GlvssaTabu", GROUP),
    "glvssa": EntryPoint("glvssa", "fjsp_solver:Glvssa", GROUP),
}

Step = tuple[OperationKey, str | None]
"""An operation and its machine; with None, the machine on which it ends first."""


class Search(Protocol):
    """What an algorithm works with. The kernel times each plan under the shop's rules and keeps the best."""

    @property
    def shop(self) -> Shop: ...

    @property
    def seed(self) -> int: ...

    @property
    def workers(self) -> int: ...

    @property
    def choices(self) -> Mapping[OperationKey, Mapping[str, int]]:
        """The operations left to plan, each with its duration on the machines that it may use."""

    @property
    def best(self) -> Sequence[Step]:
        """The best plan so far; at first the warm start or a constructed plan."""

    def offer(self, steps: Iterable[Step]) -> float:
        """Puts each operation, in this order, into the first gap that fits, after all that it waits for.

        Returns the plan's objective: infinity if it breaks a pin or outlasts a machine.
        """

    def next_generation(self) -> bool:
        """Whether to go on. Call it before each round: it counts iterations and applies the stop rules."""


class Algorithm(Protocol):
    def __call__(self, search: Search, /) -> None:
        """Offers plans until `search.next_generation()` says no, or until it has no more to offer."""


class UnknownAlgorithmError(ValueError):
    """No algorithm of that name is installed, or it cannot be loaded."""


def algorithms() -> list[str]:
    """The names that `solve` accepts, the default first."""
    return list(dict.fromkeys([*_BUILT_IN, *sorted(entry_points(group=GROUP).names)]))


def find_algorithm(algorithm: str | Algorithm) -> tuple[str, Algorithm]:
    """An entry point names an algorithm, or a class that makes one without arguments."""
    if not isinstance(algorithm, str):
        name = getattr(algorithm, "name", None) or getattr(algorithm, "__name__", type(algorithm).__name__)
        return str(name), _instance(algorithm)
    point = _BUILT_IN.get(algorithm) or next(iter(entry_points(group=GROUP, name=algorithm)), None)
    if point is None:
        raise UnknownAlgorithmError(f"unknown algorithm {algorithm!r}; installed: {', '.join(algorithms())}")
    try:
        found = point.load()
    except (ImportError, AttributeError) as error:
        raise UnknownAlgorithmError(f"algorithm {algorithm!r} cannot be loaded: {error}") from error
    return algorithm, _instance(found)


def _instance(found: object) -> Algorithm:
    return cast(Algorithm, found() if isinstance(found, type) else found)
