"""What a file changed, in a few words for an operator."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Machine, Resource

_MAX_NAMED = 2
_SETTINGS = ("timescale", "clock", "stability", "freeze", "hold", "anticipate", "spread")
_DETAILS = ("names", "job_extra", "operation_details")


def describe_change(before: ShopState, after: ShopState) -> str:
    """Such as "3 jobs added, LATHE-1 down"."""
    old, new = before.shop, after.shop
    first_jobs = not old.machines and bool(new.jobs)
    phrases = [*_jobs(before, after)]
    if not first_jobs:
        phrases += _declared("machine", old.machines, new.machines)
        phrases += _declared("resource", old.resources, new.resources)
    phrases += _downtime("machine", "down", old.machines, new.machines)
    phrases += _downtime("resource", "unavailable", old.resources, new.resources)
    phrases += _reports(before, after)
    if before.shop.jobs or before.shop.machines:
        settings = any(getattr(before, key) != getattr(after, key) for key in _SETTINGS)
        tracking = before.tracking != after.tracking and before.progress == after.progress
        if settings or tracking or (old.objective, old.handover) != (new.objective, new.handover):
            phrases.append("settings changed")
    if not phrases and after.now is not None and after.now != before.now:
        phrases.append(f"time moved to {after.timescale.text(after.now)}")
    if not phrases and any(getattr(before, key) != getattr(after, key) for key in _DETAILS):
        phrases.append("names or extra fields changed")
    return ", ".join(phrases) or "no change to the work"


def _phrase(names: Collection[str], noun: str, verb: str) -> Iterator[str]:
    if len(names) > _MAX_NAMED:
        yield f"{len(names):,} {noun}s {verb}"
    elif names:
        yield f"{noun}{'s' * (len(names) > 1)} {' and '.join(names)} {verb}"


def _jobs(before: ShopState, after: ShopState) -> Iterator[str]:
    old, new = ({job.id: job for job in state.shop.jobs} for state in (before, after))
    yield from _phrase([name for name in new if name not in old], "job", "added")
    yield from _phrase([name for name in new if new[name] != old.get(name, new[name])], "job", "changed")
    yield from _phrase([name for name in old if name not in new], "job", "withdrawn")


def _declared(
    noun: str, before: Sequence[Machine | Resource], after: Sequence[Machine | Resource]
) -> Iterator[str]:
    old, new = ({each.id: replace(each, downtime=()) for each in listed} for listed in (before, after))
    yield from _phrase([name for name in new if name not in old], noun, "added")
    yield from _phrase([name for name in new if new[name] != old.get(name, new[name])], noun, "changed")
    yield from _phrase([name for name in old if name not in new], noun, "removed")


def _downtime(
    noun: str, gone: str, before: Sequence[Machine | Resource], after: Sequence[Machine | Resource]
) -> Iterator[str]:
    earlier = {each.id: each.downtime for each in before}
    verbs: dict[str, list[str]] = {gone: [], "back": [], "given other downtime": []}
    for each in after:
        old = {down.start: down.end for down in earlier.get(each.id, ())}
        new = {down.start: down.end for down in each.downtime}
        if new.keys() - old.keys():
            verbs[gone].append(each.id)
        elif None in old.values() and None not in new.values():
            verbs["back"].append(each.id)
        elif old != new:
            verbs["given other downtime"].append(each.id)
    for verb, names in verbs.items():
        yield from _phrase(names, noun, verb)


def _reports(before: ShopState, after: ShopState) -> Iterator[str]:
    pinned = {(pin.job, pin.operation) for pin in after.shop.pins}
    counts = {
        "pin{s} set": len(set(after.shop.pins) - set(before.shop.pins)),
        "pin{s} lifted": sum((pin.job, pin.operation) not in pinned for pin in before.shop.pins),
        "progress report{s}": len(_reported(after) - _reported(before)),
    }
    for entries, count in counts.items():
        if count:
            yield f"{count:,} {entries.format(s='s' * (count > 1))}"


def _reported(state: ShopState) -> set[object]:
    """Without the time of reporting, so that a repeated report is no change."""
    return {
        report
        if report.remaining or report.pieces_left
        else replace(report, reported_at=None, resources_inherited=False)
        for report in state.progress
    }
