"""Cuts the faults out of a shop file, so that the rest can be checked against its shop in the same pass."""

from fjsp_daemon.formats.shop_model import ShopDocument
from fjsp_daemon.formats.validation.locations import Problem
from fjsp_daemon.formats.validation.model_errors import validate
from fjsp_daemon.formats.validation.tree import Items, Pairs, entries_of, follow

# A cut can leave its entry incomplete, and so on outwards: a time, the machines, the operation, the job.
_MAX_ROUNDS = 8


def salvage(root: Pairs, problems: list[Problem]) -> tuple[ShopDocument | None, frozenset[str]]:
    """What is left of the tree, which is changed, and the names that went with the cuts."""
    lost: set[str] = set()
    _number_operations(root)
    for _ in range(_MAX_ROUNDS):
        _cut(root, problems, lost)
        content, problems = validate(root, ShopDocument)
        if content is not None:
            return content, frozenset(lost)
    return None, frozenset()


def _number_operations(root: Pairs) -> None:
    """So that an operation keeps its default id when one before it is cut."""
    for job in entries_of(root, "jobs"):
        for position, step in enumerate(entries_of(job, "operations"), 1):
            if isinstance(step, Pairs) and "id" not in step:
                step.add("id", str(position), step.line)


def _cut(root: Pairs, problems: list[Problem], lost: set[str]) -> None:
    doomed: dict[int, tuple[Items, set[int]]] = {}
    for problem, steps in [(problem, list(follow(root, problem.path))) for problem in problems]:
        if not steps:
            continue
        parent, (key, node, _) = steps[-2].node if len(steps) > 1 else root, steps[-1]
        if isinstance(parent, Items) and isinstance(key, int):
            doomed.setdefault(id(parent), (parent, set()))[1].add(key)
            if isinstance(node, Pairs):
                lost.update(
                    name for name in (node.get("id"), *entries_of(node, "groups")) if isinstance(name, str)
                )
        elif isinstance(parent, Pairs) and isinstance(key, str):
            # An operation that loses its time would be lost with all that is still to be checked in it.
            if node != "0" and (key in ("duration", "unit_duration") or "<times>" in problem.path):
                parent[key] = "0"
            else:
                parent.pop(key, None)
    for items, positions in doomed.values():
        kept = [position for position in range(len(items)) if position not in positions]
        items[:], items.lines = [items[at] for at in kept], [items.lines[at] for at in kept]
