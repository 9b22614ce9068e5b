"""The problem that the solver is set: the shop as it stands now, and the plans that went before."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fjsp_daemon.plan import Memory, Plan
from fjsp_daemon.planner.clock import steady_now
from fjsp_daemon.planner.leftovers import find_leftovers, with_leftovers
from fjsp_daemon.planner.precedent import Precedent, recall
from fjsp_daemon.planner.routing import Routing, started_keys, with_progress
from fjsp_daemon.planner.tracking import Tracked, track, withdrawn_rows
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Frozen, Schedule, Shop


@dataclass(frozen=True, slots=True, kw_only=True)
class Situation:
    state: ShopState
    shop: Shop
    """With its `now`, its progress and its frozen work."""
    published: Precedent
    final: Precedent
    warnings: tuple[str, ...]
    memory: Memory


def assess(
    state: ShopState,
    now: int,
    *,
    published: Plan | Schedule | None = None,
    final: Plan | Schedule | None = None,
) -> Situation:
    """Work out what has started and what is frozen.

    `published` is the last plan that the shop floor saw: tracking, freezing and repair go by it. `final` is
    the last final plan: changes and stability are measured against it. A final plan, or bare rows, given
    as either one stands for both.
    """
    if published is None:
        published = final
    if final is None and (not isinstance(published, Plan) or published.final):
        final = published
    last = recall(published, state, now)
    asked, now = now, steady_now(state, now, last)
    routing = Routing(state.shop)
    tracked = track(state, routing, last, now)
    memory = _memory(state, routing, last, tracked, now)
    shop = with_leftovers(with_progress(state.shop, tracked.progress, now), routing, memory.leftovers)
    frozen = tuple(_frozen(shop, routing, last, state.freeze))
    clock_warnings = [_held_clock(state, asked, now)] if now != asked else []
    return Situation(
        state=state,
        shop=replace(shop, origin=now if state.timescale.dated else 0, frozen=frozen),
        published=last,
        final=last if final is published else recall(final, state, now),
        warnings=(*state.warnings, *clock_warnings, *tracked.warnings),
        memory=memory,
    )


def _frozen(shop: Shop, routing: Routing, last: Precedent, freeze: int) -> Iterator[Frozen]:
    if freeze <= 0:
        return
    started = started_keys(shop)
    # A repair may push frozen work out of the window. It stays frozen until a final plan has been made.
    interim = last.plan is not None and not last.plan.final
    for key, row in last.placed.items():
        due_soon = row.start < shop.now + freeze or (interim and row.status == "frozen")
        possible = key in routing.operations and row.machine in routing.operations[key].durations
        if due_soon and possible and key not in started and row.status not in ("running", "done"):
            yield Frozen(*key, row.machine, row.start)


def _memory(state: ShopState, routing: Routing, last: Precedent, tracked: Tracked, now: int) -> Memory:
    assumed = state.tracking == "assumed"
    withdrawn = withdrawn_rows(routing, last, now, assumed)
    return Memory(
        stability=state.stability,
        freeze=state.freeze,
        pins=tuple(state.shop.pins),
        heeded=tuple(report for report in state.progress if assumed and report.status != "done"),
        withdrawn=withdrawn,
        leftovers=find_leftovers(routing, last, withdrawn, tracked.progress),
        guesses=tracked.guesses,
    )


def _held_clock(state: ShopState, asked: int, now: int) -> str:
    text = state.timescale.text
    warning = f"The time stays at {text(now)}: going back to {text(asked)} would undo work that has started."
    if state.tracking == "assumed":
        warning += " If the later time was a mistake, set `tracking: reported` for one plan."
    return warning
