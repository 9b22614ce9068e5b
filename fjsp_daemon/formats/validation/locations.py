"""Where in a file a fault lies: its line, and the entry in the user's own words."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fjsp_daemon.errors import Fault, quoted
from fjsp_daemon.formats.validation.places import from_tables, where
from fjsp_daemon.formats.validation.tree import Items, KeyPath, Pairs, Step, follow

_NAMING_KEYS = ("job", "operation", "machine", "resource")
# By their causes, the faults whose mends speak of YAML: the key of a table's column, and a mend for that.
_IN_TABLES = {
    "no time is given": ("duration", "Give a duration or a unit_duration."),
    "no machine is named": ("machine", "Name a machine or a group."),
    "'machine' is missing": ("machine", "Name a machine or a resource."),
    "'id' is missing": ("id", "Give it in every row."),
    "'by' gives nobody a time": ("duration", "Give a duration."),
    "it fixes nothing": ("machine", "Give a machine, a start or resources."),
}


@dataclass(frozen=True, slots=True)
class Problem:
    """A fault that knows its path, but not yet its line."""

    path: KeyPath
    cause: str
    mend: str = ""
    awaited: tuple[str, ...] = ()
    """An unknown name, after its kind."""


def locate(name: str, root: Pairs, problem: Problem) -> Fault:
    steps = list(follow(root, problem.path))
    place = ", ".join(_words(steps))
    cause = f"{place}: {problem.cause}" if place else problem.cause
    line = steps[-1].line if steps else root.line
    entry = (str(steps[0].key), steps[1].key) if len(steps) > 1 and isinstance(steps[1].key, int) else None
    fault = Fault(name, line, cause, problem.mend, bool(problem.awaited), entry, problem.awaited)
    if not from_tables(root):
        return fault
    reworded = (words for start, words in _IN_TABLES.items() if problem.cause.startswith(start))
    key, mend = next(reworded, (str(problem.path[-1]) if problem.path else None, problem.mend))
    if problem.cause.startswith("'id' is missing"):  # No column is called so, and no row is "job 2".
        fault = replace(fault, cause="the cell is empty")
    cell = where(root, line, key)
    return replace(fault, line=line if cell else None, mend=mend, where=cell)


def in_order(faults: Iterable[Fault]) -> list[Fault]:
    """By line, each once, and with a mend even if it is only to look."""
    mended = (fault if fault.mend else replace(fault, mend="Correct it.") for fault in faults)
    return sorted(dict.fromkeys(mended), key=lambda fault: fault.line or 0)


def _words(steps: list[Step]) -> list[str]:
    """Such as: job '7', operation '10', machines, M1."""
    words: list[str] = []
    for before, step in zip([None, *steps], steps, strict=False):
        if isinstance(step.key, str):
            words.append(step.key if step.key.isidentifier() and len(step.key) < 40 else quoted(step.key))
        elif isinstance(step.node, Pairs) and before and isinstance(before.node, Items) and words:
            words[-1] = _entry(words[-1], step.node, step.key)
    return words


def _entry(listed_in: str, entry: Pairs, position: int) -> str:
    noun = (
        listed_in if listed_in.endswith(("ss", "ies")) else listed_in.removesuffix("s").removesuffix("_row")
    )
    if isinstance(name := entry.get("id"), str):
        return f"{noun} {quoted(name)}"
    names = [f"{key} {quoted(name)}" for key in _NAMING_KEYS if isinstance(name := entry.get(key), str)]
    return f"{noun} of {', '.join(names[:2])}" if names else f"{noun} {position + 1}"


def repeated_key(name: str, key: str, line: int, first_line: int) -> Fault:
    cause = f"duplicate key {quoted(key)}: it is also given on line {first_line}"
    return Fault(name, line, cause, "Keep one of them, or begin a new entry with '- '.")
