"""What a file changed, in a few words for an operator."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from fjsp_daemon.shop_state import ShopState

_MAX_NAMED = 2
_SETTINGS = ("timescale", "clock", "stability", "freeze", "hold")


def describe_change(before: ShopState, after: ShopState) -> str:
    """Such as "3 jobs added, LATHE-1 down"."""
    phrases = [*_jobs(before, after), *_machines(before, after), *_downtime(before, after)]
    phrases += _reports(before, after)
    if before.shop.jobs or before.shop.machines:
        settings = any(getattr(before, key) != getattr(after, key) for key in _SETTINGS)
        tracking = before.tracking != after.tracking and before.progress == after.progress
        if settings or tracking or before.shop.objective != after.shop.objective:
            phrases.append("settings changed")
    if not phrases and after.now is not None and after.now != before.now:
        phrases.append(f"time moved to {after.timescale.text(after.now)}")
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


def _machines(before: ShopState, after: ShopState) -> Iterator[str]:
    old, new = (
        {machine.id: replace(machine, downtime=()) for machine in state.shop.machines}
        for state in (before, after)
    )
    if old or not after.shop.jobs:
        yield from _phrase([name for name in new if name not in old], "machine", "added")
    yield from _phrase([name for name in new if new[name] != old.get(name, new[name])], "machine", "changed")
    yield from _phrase([name for name in old if name not in new], "machine", "removed")


def _downtime(before: ShopState, after: ShopState) -> Iterator[str]:
    earlier = {machine.id: machine.downtime for machine in before.shop.machines}
    verbs: dict[str, list[str]] = {"down": [], "back": [], "given other downtime": []}
    for machine in after.shop.machines:
        old = {down.start: down.end for down in earlier.get(machine.id, ())}
        new = {down.start: down.end for down in machine.downtime}
        if new.keys() - old.keys():
            verbs["down"].append(machine.id)
        elif None in old.values() and None not in new.values():
            verbs["back"].append(machine.id)
        elif old != new:
            verbs["given other downtime"].append(machine.id)
    for verb, names in verbs.items():
        yield from _phrase(names, "machine", verb)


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
        report if report.remaining or report.pieces_left else replace(report, reported_at=None)
        for report in state.progress
    }
