"""The order of a job's steps, which need not be that of their listing."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter

from fjsp_solver import Operation


class Routing:
    def __init__(self, operations: Sequence[Operation]) -> None:
        self.before: Mapping[str, Sequence[str]] = {
            step.id: [each.id for each in operations[max(at - 1, 0) : at]]
            if step.follows is None
            else step.follows
            for at, step in enumerate(operations)
        }
        """The steps that each one follows directly."""
        self.after: dict[str, list[str]] = {step.id: [] for step in operations}
        for name, earlier in self.before.items():
            for other in earlier:
                self.after[other].append(name)
        self.steps = operations
        """Each after all that it follows."""
        if any(step.follows for step in operations):
            by_id = {step.id: step for step in operations}
            self.steps = [by_id[name] for name in TopologicalSorter(self.before).static_order()]

    @property
    def last_steps(self) -> list[str]:
        return [name for name, later in self.after.items() if not later]

    def ancestors(self, step: str) -> list[str]:
        return _reached(self.before, step)

    def descendants(self, step: str) -> list[str]:
        return _reached(self.after, step)


def hands_on_lots(step: Operation) -> bool:
    """Whether what follows it may start before it ends."""
    return step.transfer_quantity is not None and step.transfer_quantity < step.quantity


def _reached(links: Mapping[str, Sequence[str]], step: str) -> list[str]:
    found, seen = [step], {step}
    for name in found:
        for other in links[name]:
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found[1:]
