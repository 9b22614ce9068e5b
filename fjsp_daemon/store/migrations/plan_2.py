"""Plan format 2 names the fields that format 1 gave by position."""

from collections.abc import Iterable, Sequence
from typing import Any

_ROW = "job operation machine setup_start start end status"
_REPORT = "job operation status machine start end remaining reported_at"


def upgrade(old: dict[str, Any]) -> dict[str, Any]:
    plan = {name: value for name, value in old.items() if name not in ("format", "memory")}
    memory = old["memory"]
    plan |= {
        "causes": _named("summary file", old["causes"]),
        "timescale": _named("unit timezone", [old["timescale"]])[0],
        "jobs": _named("id name quantity release due weight earliest_end operations", old["jobs"]),
        "machines": _named("id closed downtime setup_digest", old["machines"]),
        "operations": _named(_ROW, old["operations"]),
        "changes": _named("kind job operation before", old["changes"]),
        "carry_over": {
            "stability": memory["stability"],
            "freeze": memory["freeze"],
            "withdrawn": _named(_ROW, memory["withdrawn"]),
            "pins": _named("job operation machine start", memory["pins"]),
            "applied_reports": _named(_REPORT, memory["heeded"]),
            "setup_states": _named("machine start family", memory["leftovers"]),
            "guesses": _named(f"{_REPORT} setup_start", memory["guesses"]),
        },
    }
    for job in plan["jobs"]:
        steps = _named("id family lag after durations interruptible", job["operations"])
        job["operations"] = [step | {"after": tuple(step["after"])} for step in steps]
    for machine in plan["machines"]:
        machine["downtime"] = _named("start end reason", machine["downtime"])
    for change in plan["changes"]:
        change["before"] = change["before"] and _named(_ROW, [change["before"]])[0]
    return {"format": 2, "plan": plan}


def _named(names: str, rows: Iterable[Sequence[Any]]) -> list[dict[str, Any]]:
    fields = names.split()
    return [dict(zip(fields, row, strict=True)) for row in rows]
