"""The problem that the solver is set: the shop as it stands now, and the plans that went before."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fjsp_daemon.plan import CarryOver, Plan
from fjsp_daemon.planner.current_time import steady_now
from fjsp_daemon.planner.previous_plan import PreviousPlan, previous_plan
from fjsp_daemon.planner.shop_index import ShopIndex, started_keys, with_progress
from fjsp_daemon.planner.tracking.progress import Tracked, track, withdrawn_rows
from fjsp_daemon.planner.tracking.setup_state import setup_states_left, with_setup_states
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Frozen, Schedule, Shop


@dataclass(frozen=True, slots=True, kw_only=True)
class Situation:
    state: ShopState
    shop: Shop
    """With its `now`, its progress and its frozen work."""
    published: PreviousPlan
    final: PreviousPlan
    warnings: tuple[str, ...]
    carry_over: CarryOver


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
    last = previous_plan(published, state, now)
    asked, now = now, steady_now(state, now, last)
    index = ShopIndex(state.shop)
    tracked = track(state, index, last, now)
    carry_over = _memory(state, index, last, tracked, now)
    shop = with_setup_states(with_progress(state.shop, tracked.progress, now), index, carry_over.setup_states)
    frozen = tuple(_frozen(shop, index, last, state.freeze))
    clock_warnings = [_held_clock(state, asked, now)] if now != asked else []
    return Situation(
        state=state,
        shop=replace(shop, origin=now if state.timescale.dated else 0, frozen=frozen),
        published=last,
        final=last if final is published else previous_plan(final, state, now),
        warnings=(*state.warnings, *clock_warnings, *tracked.warnings),
        carry_over=carry_over,
    )


def _frozen(shop: Shop, index: ShopIndex, last: PreviousPlan, freeze: int) -> Iterator[Frozen]:
    if freeze <= 0:
        return
    started = started_keys(shop)
    # A repair may push frozen work out of the window. It stays frozen until a final plan has been made.
    interim = last.plan is not None and not last.plan.final
    for key, row in last.placed.items():
        due_soon = row.start < shop.now + freeze or (interim and row.status == "frozen")
        possible = key in index.operations and row.machine in index.operations[key].durations
        if due_soon and possible and key not in started and row.status not in ("running", "done"):
            yield Frozen(*key, row.machine, row.start)


def _memory(state: ShopState, index: ShopIndex, last: PreviousPlan, tracked: Tracked, now: int) -> CarryOver:
    assumed = state.tracking == "assumed"
    withdrawn = withdrawn_rows(index, last, now, assumed)
    return CarryOver(
        stability=state.stability,
        freeze=state.freeze,
        pins=tuple(state.shop.pins),
        applied_reports=tuple(report for report in state.progress if assumed and report.status != "done"),
        withdrawn=withdrawn,
        setup_states=setup_states_left(index, last, withdrawn, tracked.progress),
        guesses=tracked.guesses,
    )


def _held_clock(state: ShopState, asked: int, now: int) -> str:
    text = state.timescale.text
    warning = f"The time stays at {text(now)}: going back to {text(asked)} would undo work that has started."
    if state.tracking == "assumed":
        warning += " If the later time was a mistake, set `tracking: reported` for one plan."
    return warning
